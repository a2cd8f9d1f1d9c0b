//! The entry points of the parser.

use crate::{Diagnostic, FileId, Span, ast};

/// Parses a program. The tree holds whatever parsed, and is complete only if there are no diagnostics.
pub fn parse(file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
    (ast::File::default(), vec![no_grammar(file, text)])
}

/// Parses one atom, such as `path(1, Y)`. A `?` or a `.` may follow it.
pub fn parse_query(file: FileId, text: &str) -> Result<ast::Atom, Vec<Diagnostic>> {
    Err(vec![no_grammar(file, text)])
}

fn no_grammar(file: FileId, text: &str) -> Diagnostic {
    Diagnostic::error(Span { file, start: 0, end: text.len() as u32 }, "this build has no grammar")
}
