//! The syntax of bgl: text in, a tree and its errors out.
//!
//! The `lexer` cuts text into tokens. The `scanner` gathers the tokens of one top-level item, choosing the
//! lexer's mode and deciding which words are keywords. The `parser` builds that item's tree, and `errors`
//! puts into words whatever it could not accept. `format` lays the tokens out again. `paths` is a language of its own.

mod allow;
pub mod ast;
pub mod block_functions;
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
pub use dialect::{Dialect, Native, grafial_difference};
pub use format::format;
pub use outline::{Class, Ending, classes, ending, is_observation, keywords};
pub use parser::subgoals::widen_subgoals;
pub use parser::{parse, parse_belief, parse_expression, parse_observations, parse_query};
pub use remainder::remainder_warnings;
