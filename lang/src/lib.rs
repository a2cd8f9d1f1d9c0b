//! The syntax of bgl: text in, a tree and its errors out.

mod diagnostic;
mod span;

pub use diagnostic::{Diagnostic, Severity, closest};
pub use span::{FileId, Span};
