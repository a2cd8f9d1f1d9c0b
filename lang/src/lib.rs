//! The syntax of bgl: text in, a tree and its errors out.

pub mod ast;
mod diagnostic;
mod parser;
mod span;

pub use diagnostic::{Diagnostic, Severity, closest};
pub use parser::{parse, parse_query};
pub use span::{FileId, Span};
