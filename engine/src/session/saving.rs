//! Writes a session out as one program.

use std::path::{self, Path};

use bgl_base::Lint;
use bgl_data::whole_file;
use bgl_ir::Constant;
use bgl_lang::ast::{self, Item};

use super::changing::Touched;
use super::part::{Edit, Part};
use super::{Session, State, Table, Withdrawn};
use crate::source::FileKind;
use crate::{Diagnostic, Error};

impl Session {
    /// Writes the program as it is now to one file, whole or not at all. Comments stay, and so do the data files that
    /// it names. It fails if that file could not hold all of it: packages, the retraction of a data file's row, or
    /// facts and evidence from [`Inputs`](crate::Inputs).
    ///
    /// If that is one of the program's files, the program is from then on that file alone.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        self.write(path)?;
        if !self.config.options.fact_files.is_empty() || !self.config.options.fact_folders.is_empty() {
            let message =
                format!("`{}` does not name the data that was given apart, as with `-F`", path.display());
            self.warn([Diagnostic::warning(Lint::IncompleteOutput, message)]);
        }
        let left_out = self.networks.graph_store.names().map(|name| {
            Diagnostic::warning(
                Lint::IncompleteOutput,
                format!(
                    "`{}` does not hold the graph `{name}`, which `save {name} FILE` writes",
                    path.display()
                ),
            )
        });
        self.warn(left_out.collect::<Vec<_>>());
        if self.state.part_from(path).is_none() {
            return Ok(());
        }
        self.call(|session| {
            let mut state = State { parts: Vec::new(), ..session.state.clone() };
            state.read(path)?;
            session.commit(state, Touched::Everything)
        })
    }

    fn write(&self, path: &Path) -> Result<(), Error> {
        let state = &self.state;
        let refuse = |cause: String| {
            Error::Snapshot(vec![Diagnostic::error(format!("cannot write `{}`: {cause}", path.display()))])
        };
        if let Some(package) = state.parts.iter().find_map(Part::package).filter(|_| state.parts.len() > 1) {
            return Err(refuse(format!("package `{package}` needs a file of its own")));
        }
        if state.parts.iter().any(|part| part.tree.syntax != ast::Syntax::Native) {
            return Err(refuse(
                "the program has a BIF, ProbLog or Soufflé file, whose language is not bgl's".to_owned(),
            ));
        }
        if let Some(Withdrawn { predicate: name, .. }) = state.withdrawn.first() {
            return Err(refuse(format!(
                "a row of the data for `{name}` is retracted, which a program cannot say"
            )));
        }
        if state.tables.iter().any(|table| table.path.is_none()) {
            return Err(refuse("the host has given facts or evidence, which it would lose".to_owned()));
        }
        let is_read =
            |table: &&Table| table.path.as_deref().is_some_and(|other| whole_file::is_same(other, path));
        if let Some(Table { predicate, .. }) = state.tables.iter().find(is_read) {
            return Err(refuse(format!("it holds the data for `{predicate}`")));
        }
        if FileKind::of(path) != FileKind::Program {
            return Err(refuse("that name is for a graph or a path script".to_owned()));
        }
        let mut text = String::new();
        for part in &state.parts {
            let original = state.sources.text(part.file);
            let mut part = part.clone();
            part.edits.extend(self.moved_paths(&part, path));
            let own = part.text(original, 0..original.len() as u32);
            text.extend((!own.trim().is_empty()).then(|| format!("{}\n", own.trim_end())));
        }
        whole_file::write(path, text.as_bytes()).map_err(|error| refuse(error.to_string()))
    }

    /// Makes absolute the paths in declarations that would lead elsewhere from `destination`.
    fn moved_paths(&self, part: &Part, destination: &Path) -> Vec<Edit> {
        let declarations = part
            .tree
            .items
            .iter()
            .filter_map(|item| if let Item::Decl(decl) = item { Some(decl) } else { None });
        let items = declarations
            .flat_map(|decl| &decl.descr)
            .filter(|item| matches!(item.predicate.as_str(), "file" | "sqlite"));
        let edit = |item: &ast::Atom| {
            let ast::Term { kind: ast::TermKind::Literal(ast::Literal::String(written)), span } =
                item.args.first()?
            else {
                return None;
            };
            let meant = path::absolute(self.state.sources.resolve_path(written, *span)).ok()?;
            let found = path::absolute(destination.parent()?.join(&**written)).ok()?;
            (found != meant).then(|| Edit {
                replaced: *span,
                text: Constant::string(&meant.to_string_lossy()).to_string(),
                typed_at: None,
            })
        };
        items.filter_map(edit).collect()
    }
}
