//! ProbLog programs within Datalog, with ground compound terms and lists.
//!
//! `tokens` and `parser` read the text as Prolog's terms, and `program` makes clauses of those, whose bodies are the
//! goals of `goal`. Its queries and evidence, and the `proofs` that `findall` lists, become further clauses. `modes` finds
//! which arguments always have a value when they are called, and with that `translation` gives each clause in bgl's terms.
//!
//! Prolog runs a body from left to right, and bgl's bodies have no order. They agree if every test and negation has
//! values for its variables when Prolog reaches it, and every answer is ground. Anything else is refused.

mod arithmetic;
mod examples;
mod goal;
mod modes;
mod operators;
mod parser;
mod program;
mod proofs;
mod questions;
mod term;
mod tokens;
mod translation;
mod unification;
mod unsupported;

use std::path::Path;

use bgl_base::{Diagnostic, FileId};
use bgl_lang::Dialect;
use bgl_lang::ast::{self, Syntax};

use crate::{has_extension, native_items};
pub use examples::{has_examples, parse_examples};
use program::Program;

/// The dialect.
pub struct ProbLog;

impl Dialect for ProbLog {
    fn claims(&self, path: &Path, text: &str) -> bool {
        has_extension(path, "pl") && native_items(text).is_none_or(|items| needs_prolog(&items))
    }

    fn parse(&self, file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
        let (terms, mut errors) = parser::clauses(file, text);
        let program = Program::new(terms, text, &mut errors);
        let items = if errors.is_empty() { modes::translate(program, &mut errors) } else { Vec::new() };
        errors.sort_by_key(|error| error.span);
        errors.dedup();
        (ast::File { items, syntax: Syntax::ProbLog, ..ast::File::default() }, errors)
    }
}

/// Whether a text in bgl's own syntax has a meaning only in Prolog: it calls `between`, or states a fact with a variable.
fn needs_prolog(items: &[ast::Item]) -> bool {
    let is_between = |atom: &ast::Atom| atom.predicate.as_str() == "between" && atom.args.len() == 3;
    let is_open = |atom: &ast::Atom| atom.args.iter().any(|term| term.variable().is_some());
    let needs = |body: Option<&ast::Body>, item: &ast::Item| match body {
        Some(body) => body.parts().flat_map(ast::Part::atoms).any(is_between),
        None => item.heads().any(is_open),
    };
    let is_prolog = |item: &ast::Item| match item {
        ast::Item::Clause(clause) => needs(clause.body.as_deref(), item),
        ast::Item::Choice(choice) => needs(choice.body.as_deref(), item),
        _ => false,
    };
    // A declaration can give either a meaning in bgl.
    let is_native = |item: &ast::Item| matches!(item, ast::Item::Decl(_)) || item.heads().any(is_between);
    items.iter().any(is_prolog) && !items.iter().any(is_native)
}

/// Reads a goal such as `path(a, X)` or `\+alarm` as the body of a query.
pub fn parse_query(file: FileId, text: &str) -> Result<ast::Body, Vec<Diagnostic>> {
    let body = parser::goal(file, text).and_then(|term| {
        let span = term.span;
        translation::query(&goal::Goal::new(term, &Default::default())?, span)
    });
    body.map_err(|error| vec![*error])
}
