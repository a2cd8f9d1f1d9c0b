//! Languages that parse to bgl's syntax tree.

use std::path::Path;

use bgl_base::{Diagnostic, FileId, Lint, Span};

use crate::ast;

/// A language that programs can be written in. Everything after parsing is the same for all.
pub trait Dialect: Sync {
    /// Whether a file is in this language. A file with another language's extension may be in bgl's own syntax, so the
    /// name alone should not decide.
    fn claims(&self, path: &Path, text: &str) -> bool;

    /// The tree of a text, and its errors. Every span must point into that text.
    fn parse(&self, file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>);
}

/// bgl's own syntax. It claims every file.
pub struct Native;

impl Dialect for Native {
    fn claims(&self, _: &Path, _: &str) -> bool {
        true
    }

    fn parse(&self, file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
        crate::parse(file, text)
    }
}

/// The warning for a part of a `.grafial` file that keeps bgl's meaning. `in_grafial` says what Grafial would do.
pub fn grafial_difference(span: Span, in_grafial: &str) -> Diagnostic {
    Diagnostic::warning(
        Lint::GrafialDiffers,
        span,
        format!("this has the meaning of a `.bg` file; in Grafial, {in_grafial}"),
    )
    .with_hint("choose one meaning with `--dialect grafial` or `--dialect bgl`")
}
