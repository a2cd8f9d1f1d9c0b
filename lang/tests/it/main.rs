//! Tests of the parser, through its two entry points.

mod blocks;
mod clauses;
mod errors;
mod format;
mod limits;
mod mutations;
mod shape;
mod subgoals;

use bgl_base::{Diagnostic, FileId, Span};
use bgl_lang::ast;

/// A program that uses every form of the grammar.
const ORCHARD: &str = include_str!("programs/orchard.bg");

fn errors(text: &str) -> Vec<Diagnostic> {
    bgl_lang::parse(FileId(0), text).1
}

#[track_caller]
fn parsed(text: &str) -> ast::File {
    let (file, errors) = bgl_lang::parse(FileId(0), text);
    assert_eq!(errors, [], "in {text}");
    file
}

fn covered(text: &str, span: Span) -> &str {
    &text[span.start as usize..span.end as usize]
}

/// A rule over `A`, `B` and `e` with the given condition.
fn rule_where(condition: &str) -> String {
    format!("rule R on M {{ pattern (A)-[e:L]->(B) where {condition} }}")
}

#[track_caller]
fn condition(text: &str) -> ast::Expr {
    match parsed(&rule_where(text)).items.remove(0) {
        ast::Item::Rule(mut rule) => rule.conditions.remove(0),
        other => panic!("not a rule: {other:?}"),
    }
}
