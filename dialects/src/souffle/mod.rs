//! Soufflé programs.
//!
//! The `preprocessor` gives the tokens of a file and of all that it includes, and the `parser` makes `syntax` of them.
//! `components` are then instantiated, which leaves one flat `program`. Each of its `rules` is split into conjunctions, given
//! its `scopes` and its `typing`, and put into bgl's syntax by `conjunction`. `relations` adds the declarations, and `files`
//! tells the host what to read and write.

mod components;
mod conjunction;
mod counters;
mod dependencies;
mod expressions;
mod files;
mod lints;
mod operators;
mod options;
mod outline;
mod parser;
mod preprocessor;
mod program;
mod relations;
mod rules;
mod scopes;
mod subsumption;
mod subtypes;
mod syntax;
mod tokens;
mod types;
mod typing;

use std::path::Path;

use bgl_base::{Diagnostic, FileId, Span};
use bgl_lang::{Dialect, ast};

use crate::{Fallible, has_extension, native_items};
pub use outline::Outline;

/// How deeply terms, bodies, components, macro calls and included files can each be nested.
const DEEPEST: usize = 200;

/// The dialect of `.dl` files. As a [`Dialect`] it sees one text alone; [`parse`] can follow includes.
pub struct Souffle;

/// The texts that a program can include.
pub trait Texts {
    /// The text of a file that has a number.
    fn text(&self, file: FileId) -> &str;

    /// Finds a file that is named at a place, or says why it cannot. One file always has the same number.
    fn include(&mut self, name: &str, place: Span) -> Result<FileId, String>;
}

struct Alone<'t>(&'t str);

impl Texts for Alone<'_> {
    fn text(&self, _: FileId) -> &str {
        self.0
    }

    fn include(&mut self, _: &str, _: Span) -> Result<FileId, String> {
        Err("no file can be included here".to_owned())
    }
}

impl Dialect for Souffle {
    fn claims(&self, path: &Path, text: &str) -> bool {
        // To bgl, a line that starts with `#` is a comment.
        let only_includes = |items: Vec<ast::Item>| items.is_empty() && text.contains("#include");
        has_extension(path, "dl") && native_items(text).is_none_or(only_includes)
    }

    fn parse(&self, file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
        parse(&[file], &mut Alone(text))
    }
}

/// Reads these files as one text, so that the earlier ones can define macros for the later ones.
pub fn parse(files: &[FileId], texts: &mut dyn Texts) -> (ast::File, Vec<Diagnostic>) {
    let mut tree = ast::File { syntax: ast::Syntax::Souffle, ..ast::File::default() };
    let mut errors = Vec::new();
    let items =
        preprocessor::tokens(files, texts).and_then(parser::items).and_then(|it| components::flatten(&it));
    if let Err(error) = items.and_then(|items| program::translate(&items, &mut tree, &mut errors)) {
        errors.push(*error);
    }
    // The instances of a component have the same faults.
    for found in [&mut errors, &mut tree.interface.warnings] {
        found.sort_by(|left, right| (left.span, &left.message).cmp(&(right.span, &right.message)));
        found.dedup();
    }
    (tree, errors)
}

/// Reads an atom such as `Edge(x, "a")` as the body of a query.
pub fn parse_query(file: FileId, text: &str) -> Result<ast::Body, Vec<Diagnostic>> {
    let atom = preprocessor::tokens(&[file], &mut Alone(text)).and_then(parser::atom);
    atom.and_then(rules::query).map_err(|error| vec![*error])
}

fn fault<T>(span: Span, message: impl Into<String>) -> Fallible<T> {
    Err(Box::new(Diagnostic::error(span, message)))
}

fn unsupported<T>(span: Span, what: &str) -> Fallible<T> {
    fault(span, format!("bgl does not support {what}"))
}
