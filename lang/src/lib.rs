//! The syntax of bgl: text in, a tree and its errors out.
//!
//! The `lexer` cuts text into tokens. The `scanner` gathers the tokens of one top-level item, choosing the
//! lexer's mode and deciding which words are keywords. The `parser` builds that item's tree, and `errors`
//! puts into words whatever it could not accept. `format` lays the tokens out again. `paths` is a language of its own.

mod allow;
pub mod ast;
mod dialect;
mod errors;
mod format;
mod lexer;
mod outline;
mod parser;
pub mod paths;
mod remainder;
mod scanner;

pub use allow::{Allowances, is_allowance};
pub use dialect::{Dialect, Native};
pub use format::format;
pub use outline::{Class, Ending, classes, ending, keywords};
pub use parser::{parse, parse_belief, parse_expression, parse_observations, parse_query};
pub use remainder::remainder_warnings;
