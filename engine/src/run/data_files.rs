//! Which data files fill which predicates.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use bgl_base::Text;
use bgl_data::{self as data, input};
use bgl_ir::{Compiled, Predicate};
use bgl_lang::ast::interface::Layout;

use super::withdrawn;
use crate::source::{Sources, identity};
use crate::{Diagnostic, Error, Options};

/// The files that the options offer, by predicate.
#[derive(Clone)]
pub(crate) struct DataFiles {
    named: Offers,
    in_folders: Offers,
    /// What the paths in a Soufflé program are relative to.
    first_folder: PathBuf,
    /// How the file of each of its predicates is written.
    layouts: BTreeMap<Text, Layout>,
    pub withdrawn: Arc<withdrawn::Rows>,
}

type Offers = BTreeMap<String, Vec<PathBuf>>;

impl DataFiles {
    /// Lists the options' folders, and reads no file.
    pub fn survey(options: &Options) -> Result<Self, Error> {
        let first_folder = options.fact_folders.first().cloned().unwrap_or_default();
        let mut files = DataFiles {
            named: Offers::new(),
            in_folders: Offers::new(),
            first_folder,
            layouts: BTreeMap::new(),
            withdrawn: Arc::new(withdrawn::parse(&options.withdrawn)?),
        };
        for (predicate, file) in &options.fact_files {
            offer(&mut files.named, predicate, file.clone());
        }
        for folder in &options.fact_folders {
            files.add_folder(folder).map_err(|error| {
                let mut message = format!("cannot read the folder `{}`: {error}", folder.display());
                if folder.is_file() {
                    message =
                        format!("`{0}` is a file, so it needs a predicate: `NAME={0}`", folder.display());
                }
                Error::Data(vec![Diagnostic::error(message)])
            })?;
        }
        Ok(files)
    }

    fn add_folder(&mut self, folder: &Path) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            if let Some(predicate) =
                input::unpacked(&entry?.path()).file_stem().and_then(|stem| stem.to_str())
                && let Some(file) = data::find(folder, predicate)
            {
                offer(&mut self.in_folders, predicate, file);
            }
        }
        Ok(())
    }

    pub fn set_layouts<'l>(&mut self, inputs: impl Iterator<Item = &'l (Text, Layout)>) {
        self.layouts = inputs.cloned().collect();
    }

    /// That of its `.input`, unless a file in bgl's own syntax declares it instead.
    pub fn layout_of(&self, predicate: &Predicate, sources: &Sources) -> Option<&Layout> {
        self.layouts.get(predicate.name.as_str()).filter(|_| sources.is_souffle(predicate.span))
    }

    /// Every name that there is a file for.
    pub fn names(&self) -> Vec<String> {
        self.named.keys().chain(self.in_folders.keys()).cloned().collect()
    }

    /// An error for each file that is named for a predicate which cannot take it.
    pub fn misnamed(&self, compiled: &Compiled) -> impl Iterator<Item = bgl_base::Diagnostic> {
        use bgl_base::Diagnostic;
        let fillable = || compiled.predicates.iter().filter(|predicate| !predicate.has_rules);
        self.named.keys().filter_map(move |name| {
            match compiled.predicates.iter().find(|predicate| predicate.name == *name) {
                None => Some(
                    Diagnostic::error(
                        None,
                        format!("a file is given for `{name}`, but the program has no such predicate"),
                    )
                    .with_suggestion(name, fillable().map(|predicate| predicate.name.as_str())),
                ),
                Some(predicate) if predicate.has_rules && predicate.file.is_none() => Some(
                    Diagnostic::error(
                        predicate.span,
                        format!("a file is given for `{name}`, but rules derive it"),
                    )
                    .with_hint("read the file into a predicate of its own, and add a rule that copies that"),
                ),
                Some(_) => None,
            }
        })
    }

    /// The files named for it, or else those in the folders, or else the one that it declares. A Soufflé relation takes
    /// from a folder only what its `.input` names.
    pub fn files_for(&self, predicate: &Predicate, sources: &Sources) -> Vec<PathBuf> {
        if sources.is_souffle(predicate.span) && !self.named.contains_key(&predicate.name) {
            let resolved = |path: &str| if path == "-" { path.into() } else { self.first_folder.join(path) };
            return predicate.file.iter().map(|file| resolved(&file.path)).collect();
        }
        let in_folders = || self.in_folders.get(&predicate.name).filter(|_| !predicate.has_rules);
        self.named.get(&predicate.name).or_else(in_folders).cloned().unwrap_or_else(|| {
            predicate.file.iter().map(|file| sources.resolve_path(&file.path, file.span)).collect()
        })
    }
}

/// A file that is offered twice is read once, or each of its rows would be observed twice.
fn offer(offers: &mut Offers, predicate: &str, file: PathBuf) {
    let files = offers.entry(predicate.to_owned()).or_default();
    if files.iter().all(|other| identity(other) != identity(&file)) {
        files.push(file);
    }
}
