//! The spellings that Grafial prefers: a nudge, `delete`, and options without parentheses.

use std::ops::Range;

use bgl_base::{Diagnostic, FileId, Lint, Span};
use bgl_lang::Allowances;
use bgl_lang::ast::{self, Action, ActionKind, Item};

/// Something that has a better spelling.
struct Finding {
    lint: Lint,
    span: Span,
    message: &'static str,
    /// What replaces each of some ranges, in order.
    edits: Vec<(Range<usize>, String)>,
}

/// A warning for each spelling that [`fix`] would change. `text` gives the text of a file.
pub fn warnings<'t>(file: &ast::File, text: impl Fn(FileId) -> &'t str) -> Vec<Diagnostic> {
    let warning = |Finding { lint, span, message, .. }| {
        Diagnostic::warning(lint, span, message).with_hint("`bgl fmt --fix-style` rewrites it")
    };
    actions(file).flat_map(|action| findings(action, text(action.span.file))).map(warning).collect()
}

/// The text with the preferred spellings, but where a comment silences the warning or would be lost.
pub fn fix(text: &str) -> String {
    let (file, _) = bgl_lang::parse(FileId(0), text);
    let allowances = Allowances::of(FileId(0), text);
    let has_comment =
        |(range, _): &(Range<usize>, _)| file.comments.iter().any(|it| range.contains(&(it.start as usize)));
    let is_due = |it: &Finding| !allowances.covers(it.lint, it.span) && !it.edits.iter().any(has_comment);
    let mut fixed = String::new();
    let mut position = 0;
    for (range, new) in
        actions(&file).flat_map(|it| findings(it, text)).filter(is_due).flat_map(|it| it.edits)
    {
        fixed += &text[position..range.start];
        fixed += &new;
        position = range.end;
    }
    fixed + &text[position..]
}

fn actions(file: &ast::File) -> impl Iterator<Item = &Action> {
    file.items.iter().flat_map(|item| if let Item::Rule(rule) = item { &rule.actions[..] } else { &[] })
}

fn findings(action: &Action, text: &str) -> Vec<Finding> {
    let span = action.span;
    let Range { start, end } = span.range();
    match &action.kind {
        ActionKind::SetExpectation(ast::Assignment { variable, attribute, value }) => vec![Finding {
            lint: Lint::CanonicalSetExpectation,
            span,
            message: "Grafial writes this as `non_bayesian_nudge … to … variance=preserve`",
            edits: vec![
                (start..value.span.start as usize, format!("non_bayesian_nudge {variable}.{attribute} to ")),
                (end..end, " variance=preserve".to_owned()),
            ],
        }],
        ActionKind::ForceAbsent(edge) => vec![Finding {
            lint: Lint::CanonicalForceAbsent,
            span,
            message: "Grafial writes this as `delete … confidence=high`",
            edits: vec![(start..end, format!("delete {edge} confidence=high"))],
        }],
        _ => {
            let Some(options) = action.options() else { return Vec::new() };
            let without_parentheses = |&span: &Span| {
                let inside = options
                    .all
                    .iter()
                    .filter(|option| span.range().contains(&(option.name.span.start as usize)));
                let bare = inside
                    .map(|option| format!(" {}={}", option.name, &text[option.value.span.range()]))
                    .collect();
                let message = "Grafial writes these options without parentheses";
                Finding { lint: Lint::CanonicalInlineArgs, span, message, edits: vec![(span.range(), bare)] }
            };
            options.parentheses.iter().map(without_parentheses).collect()
        }
    }
}
