//! Writes each result to a file of its own.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::slice;

use crate::Outcome;

use super::sheet::{Beliefs, Sheet, sheets};
use super::{BUFFER_BYTES, Format, csv, json, parquet, picture, sheet_pairs, table, write_facts};
use crate::cli::report::Failure;

/// Leaves room for a number and an extension within the 255 bytes of common file systems.
const LONGEST_STEM: usize = 200;

pub(super) const IS_INPUT: &str = "this run read it as input; give `--output` another folder";

type Output = BufWriter<File>;

pub fn write_folder(outcome: &Outcome, format: Format, path: &Path) -> Result<(), Failure> {
    let mut folder = Folder::create(path, outcome.files_read())?;
    let mut write_sheets = |beliefs, extension, write: fn(Sheet, &mut Output) -> io::Result<()>| {
        sheets(outcome, beliefs)
            .into_iter()
            .try_for_each(|sheet| folder.write(&sheet.name.clone(), extension, |out| write(sheet, out)))
    };
    match format {
        Format::Table => write_sheets(Beliefs::Summarised, "txt", table::write),
        Format::Json => write_sheets(Beliefs::Exact, "json", json::write_sheet),
        Format::Csv => write_sheets(Beliefs::Exact, "csv", csv::write),
        Format::Facts => outcome
            .answers()
            .iter()
            .try_for_each(|answer| folder.write(answer.predicate(), "mg", |out| write_facts(answer, out))),
        Format::Parquet => sheet_pairs(outcome).into_iter().try_for_each(|pair| {
            folder.write(&pair[0].name.clone(), "parquet", |out| parquet::write(pair, out))
        }),
        Format::Dot | Format::Svg => picture::all(outcome)
            .map_err(|error| cannot_write(path, error))?
            .iter()
            .try_for_each(|one| match format {
                Format::Dot => folder.write(&one.name, "dot", |out| picture::write_dot(one, out)),
                _ => folder.write(&one.name, "svg", |out| picture::write_svg(slice::from_ref(one), out)),
            }),
    }
}

/// The folder itself is made. A missing one above it is more likely a slip, or a disk that is not mounted.
pub fn check(path: &Path) -> Result<(), String> {
    match path.parent().filter(|parent| *parent != "" && !parent.is_dir()) {
        Some(parent) => {
            Err(format!("cannot write `{}`: there is no folder `{}`", path.display(), parent.display()))
        }
        None if path.exists() && !path.is_dir() => {
            Err(format!("cannot write `{}`: it is not a folder", path.display()))
        }
        None => Ok(()),
    }
}

struct Folder<'a> {
    path: &'a Path,
    inputs: HashSet<PathBuf>,
    /// How often each stem has been used, in lower case because some file systems ignore case.
    uses: HashMap<String, usize>,
}

impl<'a> Folder<'a> {
    fn create(path: &'a Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        fs::create_dir_all(path).map_err(|error| cannot_write(path, error))?;
        let inputs = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        Ok(Folder { path, inputs, uses: HashMap::new() })
    }

    fn write(
        &mut self,
        name: &str,
        extension: &str,
        write: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let path = self.path.join(format!("{}.{extension}", self.unused_stem(name)));
        if path.canonicalize().is_ok_and(|path| self.inputs.contains(&path)) {
            return Err(cannot_write(&path, IS_INPUT));
        }
        replace(&path, self.path, write).map_err(|error| cannot_write(&path, error))
    }

    fn unused_stem(&mut self, name: &str) -> String {
        let stem = safe_stem(name);
        let uses = self.uses.entry(stem.to_lowercase()).and_modify(|uses| *uses += 1).or_insert(1);
        // No safe stem holds a `~`, so this cannot be the stem of another name.
        if *uses == 1 { stem } else { format!("{stem}~{uses}") }
    }
}

/// A file name that is neither hidden nor a path, whatever the program called its result.
fn safe_stem(name: &str) -> String {
    let kept = name[..name.floor_char_boundary(LONGEST_STEM)].char_indices().map(|(place, character)| {
        let is_safe = character.is_alphanumeric() || (place > 0 && matches!(character, '.' | '-'));
        if is_safe { character } else { '_' }
    });
    kept.collect()
}

/// The file appears whole or not at all. A link in its place is replaced, since it could lead out of the folder.
fn replace(path: &Path, folder: &Path, write: impl FnOnce(&mut Output) -> io::Result<()>) -> io::Result<()> {
    let draft = tempfile::Builder::new().prefix(".bgl-").make_in(folder, |path| File::create_new(path))?;
    let (file, draft) = draft.into_parts();
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
    write(&mut out).and_then(|()| out.flush())?;
    // Some file systems report a full disk only now.
    out.get_ref().sync_data()?;
    drop(out);
    Ok(draft.persist(path)?)
}

pub(super) fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure::Other(format!("cannot write `{}`: {cause}", path.display()))
}
