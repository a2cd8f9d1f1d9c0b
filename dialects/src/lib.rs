//! Other languages, each read into bgl's syntax tree by a [`Dialect`](bgl_lang::Dialect).

pub mod bif;
mod build;
pub mod grafial;
pub mod problog;
pub mod souffle;

use std::path::Path;

use bgl_base::{Diagnostic, FileId};
use bgl_lang::ast;

/// The result of a step that stops at its first error.
type Fallible<T> = Result<T, Box<Diagnostic>>;

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Release 0.1.0 read every file in bgl's own syntax, so a text that has it keeps its meaning under any name.
fn native_items(text: &str) -> Option<Vec<ast::Item>> {
    let (tree, errors) = bgl_lang::parse(FileId(0), text);
    errors.is_empty().then_some(tree.items)
}
