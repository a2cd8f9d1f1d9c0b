//! What the parser says about typical mistakes.

use std::fmt::Write;

use bgl_base::{FileId, Span};
use bgl_lang::ast::Item;

use crate::{covered, errors};

/// The line of `span`, with the span itself between `«` and `»`.
fn marked(text: &str, span: Span) -> String {
    let before = text[..span.start as usize].rsplit('\n').next().unwrap_or_default();
    let after = text[span.end as usize..].lines().next().unwrap_or_default();
    format!("{}«{}»{after}", before.trim_start(), covered(text, span))
}

/// Every error of each program. Blank lines separate the programs.
fn report(programs: &str) -> String {
    let mut report = String::new();
    for text in programs.split("\n\n") {
        let errors = errors(text);
        assert!(!errors.is_empty(), "no error in {text}");
        for error in errors {
            writeln!(report, "{}\n    {}", marked(text, error.span.unwrap()), error.message).unwrap();
            for (span, label) in error.related {
                writeln!(report, "    {label}: {}", marked(text, span)).unwrap();
            }
            error.hint.iter().for_each(|hint| writeln!(report, "    hint: {hint}").unwrap());
        }
        report.push('\n');
    }
    report
}

#[test]
fn mistakes_in_blocks() {
    insta::assert_snapshot!(report(include_str!("programs/mistakes_in_blocks.txt")));
}

#[test]
fn mistakes_in_clauses() {
    insta::assert_snapshot!(report(include_str!("programs/mistakes_in_clauses.txt")));
}

#[test]
fn what_stands_around_a_mistake_is_kept() {
    let text = "p(1). p(2,,). p(3).\nflow F on M { metric a = 1 metric b = * 2 metric c = 3 }";
    let (file, _) = bgl_lang::parse(FileId(0), text);
    let [Item::Clause(_), Item::Clause(_), Item::Flow(flow)] = &file.items[..] else { panic!("{file:?}") };
    let kept: Vec<_> = flow.statements.iter().map(|statement| covered(text, statement.span)).collect();
    assert_eq!(kept, ["metric a = 1", "metric c = 3"]);
}
