//! Bayesian networks in the interchange format BIF, read as the uncertain predicate `value(Variable, State)`.
//!
//! `tokens` cuts up the text, `parser` reads its blocks, and `network` checks those and makes a choice of each table.

mod network;
mod parser;
mod tokens;

use std::path::Path;

use bgl_base::{Diagnostic, FileId};
use bgl_lang::Dialect;
use bgl_lang::ast::{self, Syntax};

use crate::{has_extension, native_items};

/// The dialect.
pub struct Bif {
    /// Whether each number of a table is a parameter to learn.
    pub is_learnt: bool,
}

impl Dialect for Bif {
    fn claims(&self, path: &Path, text: &str) -> bool {
        has_extension(path, "bif") && (parser::starts_with_a_block(text) || native_items(text).is_none())
    }

    fn parse(&self, file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
        let items =
            parser::blocks(file, text, self.is_learnt).map_err(|error| vec![*error]).and_then(network::items);
        let (items, errors) = items.map_or_else(|errors| (Vec::new(), errors), |items| (items, Vec::new()));
        (ast::File { items, syntax: Syntax::Bif, ..ast::File::default() }, errors)
    }
}
