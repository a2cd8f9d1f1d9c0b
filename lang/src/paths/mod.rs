//! The language of path queries, which is pgraph's. A script can have millions of statements, so they are read one at a
//! time, and borrow from its text.

mod ast;
mod format;
mod outline;
mod queries;
mod reader;
mod statements;
mod tokens;

pub use ast::*;
pub use format::format;
pub use outline::{is_statement, is_whole};
pub use statements::statements;
pub use tokens::{KEYWORDS, is_bare};
