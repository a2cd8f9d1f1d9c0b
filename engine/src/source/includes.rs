//! Finds the files that a Soufflé program includes.

use std::path::PathBuf;

use bgl_base::{Diagnostic, FileId, Span};
use bgl_dialects::souffle::{self, Texts};
use bgl_lang::ast;

use super::{Source, Sources, identity};

/// What the preprocessor is told from outside the program.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Preprocessing {
    /// Where to look for a file that is not beside the one that includes it.
    pub folders: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub macros: Vec<String>,
    /// Texts that stand in for files, such as those that an editor has not saved.
    pub unsaved: Vec<(PathBuf, String)>,
}

struct Includes<'i> {
    sources: &'i mut Sources,
    settings: &'i Preprocessing,
    /// Each file so far, by its path without links.
    opened: Vec<(PathBuf, FileId)>,
}

impl Sources {
    /// Parses a file as a Soufflé program, and adds those that it includes.
    pub(crate) fn parse_souffle(
        &mut self,
        file: FileId,
        settings: &Preprocessing,
    ) -> (ast::File, Vec<Diagnostic>) {
        let first_added = self.0.len();
        let definition = |it: &String| {
            let (name, value) = it.split_once('=').unwrap_or((it, "1"));
            format!("#define {name} {value}\n")
        };
        let macros =
            Source::new("<macros>".as_ref(), String::from_iter(settings.macros.iter().map(definition)));
        let files = Vec::from_iter(macros.ok().map(|it| self.add(it).0).into_iter().chain([file]));
        let opened = Vec::from_iter(self.path(file).map(|path| (identity(path), file)));
        let parsed = souffle::parse(&files, &mut Includes { sources: self, settings, opened });
        self.0[first_added..]
            .iter()
            .chain([&self.0[file.0 as usize]])
            .for_each(|source| source.mark_as_souffle());
        parsed
    }
}

impl Texts for Includes<'_> {
    fn text(&self, file: FileId) -> &str {
        self.sources.text(file)
    }

    fn include(&mut self, name: &str, place: Span) -> Result<FileId, String> {
        let beside = self.sources.0[place.file.0 as usize].folder.join(name);
        let mut first_fault = None;
        // Reading is the only test, as that is what a server confines.
        for path in [beside]
            .into_iter()
            .chain(self.settings.folders.iter().map(|folder| folder.join(name)))
            .filter(|path| path != "-")
        {
            let own = identity(&path);
            if let Some(&(_, file)) = self.opened.iter().find(|(other, _)| *other == own) {
                return Ok(file);
            }
            let unsaved = self.settings.unsaved.iter().find(|(other, _)| identity(other) == own);
            match unsaved.map_or_else(|| Source::read(&path), |(path, text)| Source::new(path, text)) {
                Ok(source) => return Ok(self.opened.push_mut((own, self.sources.add(source).0)).1),
                Err(fault) => _ = first_fault.get_or_insert(fault.message().to_owned()),
            }
        }
        Err(first_fault.unwrap_or_else(|| "standard input cannot be included".to_owned()))
    }
}
