//! The types that every other crate of bgl shares: places in a text, diagnostics, times and a few small algorithms.

mod cause;
mod components;
mod diagnostic;
mod ident;
mod integers;
mod interrupt;
pub mod limits;
mod lint;
mod panics;
mod span;
mod time;
mod typo;

pub use cause::Cause;
pub use components::components;
pub use diagnostic::{Diagnostic, DiagnosticKind, Severity, closest};
pub use ident::{Ident, Text};
pub use integers::{leading_integer, plain_integer};
pub use interrupt::Interrupt;
pub use lint::Lint;
pub use panics::panic_message;
pub use span::{FileId, Span};
pub use time::{TimeError, parse_duration, parse_time};
pub use typo::is_typo;
