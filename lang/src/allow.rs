//! Comments that silence a kind of warning for one statement: `# bgl: allow(singleton_variable)`.
//!
//! Grafial's `// grafial-lint: ignore(code)` silences one to the end of the block that it is in or precedes.

use std::ops::Range;

use bgl_base::{Diagnostic, FileId, Lint, Span};

use crate::ast::Item;
use crate::parse;

/// The two words that start each kind of comment.
const OWN: [&str; 2] = ["bgl:", "allow"];
const OF_GRAFIAL: [&str; 2] = ["grafial-lint:", "ignore"];

/// The warnings that the comments of one text silence.
#[derive(Clone, Debug, Default)]
pub struct Allowances {
    silenced: Vec<(Lint, Range<u32>)>,
    /// A warning for each comment that tries to silence something and does not.
    pub warnings: Vec<Diagnostic>,
}

impl Allowances {
    /// Reads the comments of a program or of a query.
    pub fn of(file: FileId, text: &str) -> Self {
        let mut allowances = Allowances::default();
        // Few texts have any, and the others need not be parsed again.
        if !text.contains(OWN[0]) && !text.contains(OF_GRAFIAL[0]) {
            return allowances;
        }
        let (tree, errors) = parse(file, text);
        let statements: Vec<Span> = tree.items.iter().flat_map(statements).collect();
        for &comment in &tree.comments {
            if let Some(list) = directive(&text[comment.range()], OF_GRAFIAL) {
                let end = tree.items.iter().map(|item| item.span().end).find(|&end| end > comment.start);
                allowances.add(list, comment, end.map(|end| comment.start..end), true);
            }
            let Some(list) = directive(&text[comment.range()], OWN) else { continue };
            let target = match errors.is_empty() {
                true => statement_for(comment, &statements, text),
                false => Some(lines_for(comment, text)),
            };
            allowances.add(list, comment, target, false);
        }
        allowances
    }

    /// Whether a warning of this kind is silenced at this place.
    pub fn covers(&self, lint: Lint, place: Span) -> bool {
        self.silenced.iter().any(|(other, range)| *other == lint && range.contains(&place.start))
    }

    fn add(&mut self, list: &str, comment: Span, target: Option<Range<u32>>, may_name_all: bool) {
        let warning = |message: String| Diagnostic::warning(Lint::UnknownCode, comment, message);
        let Some((codes, _reason)) = list.strip_prefix('(').and_then(|rest| rest.split_once(')')) else {
            let hint = "write it as `# bgl: allow(singleton_variable)`";
            return self.warnings.push(warning("this comment names no code to allow".into()).with_hint(hint));
        };
        for code in codes.split(',').map(str::trim) {
            match Lint::from_code(code) {
                None if may_name_all && ["*", "all"].contains(&code) => {
                    self.silenced.extend(Lint::ALL.iter().filter_map(|&lint| Some((lint, target.clone()?))));
                }
                Some(lint) => self.silenced.extend(target.clone().map(|range| (lint, range))),
                None => {
                    let unknown = warning(format!("no warning has the code `{code}`"));
                    self.warnings.push(unknown.with_suggestion(code, Lint::ALL.iter().map(|it| it.code())));
                }
            }
        }
    }
}

/// Whether a comment, given with its delimiter, silences something.
pub fn is_allowance(comment: &str) -> bool {
    [OWN, OF_GRAFIAL].into_iter().any(|words| directive(comment, words).is_some())
}

/// What follows the two words in a comment that starts with them.
fn directive<'c>(comment: &'c str, [prefix, verb]: [&str; 2]) -> Option<&'c str> {
    let words = comment.trim_start_matches(['#', '%', '/', '*']).trim_start();
    let rest = words.strip_prefix(prefix)?.trim_start().strip_prefix(verb)?;
    (!rest.starts_with(char::is_alphabetic)).then(|| rest.trim_start())
}

/// The item, and then the statements inside it.
fn statements(item: &Item) -> Vec<Span> {
    let mut all = vec![item.span()];
    match item {
        Item::Evidence(evidence) => {
            all.extend(evidence.observations.iter().map(|observation| observation.span));
            all.extend(evidence.repeats.iter().flat_map(|repeats| &repeats.spans));
        }
        Item::Flow(flow) => all.extend(flow.statements.iter().map(|statement| statement.span)),
        Item::Rule(rule) => all.extend(rule.actions.iter().map(|action| action.span)),
        _ => {}
    }
    all
}

/// The statement on whose line the comment stands. A comment with a line to itself is for the statement below.
fn statement_for(comment: Span, statements: &[Span], text: &str) -> Option<Range<u32>> {
    let line = line_start(comment, text);
    let started = || statements.iter().filter(|it| it.start < comment.start);
    let chosen = if follows_code(comment, text) {
        started().filter(|it| it.end > line).max_by_key(|it| it.start)
    } else {
        let around = started().filter(|it| it.end > comment.end).max_by_key(|it| it.start);
        let is_next = |it: &&Span| it.start >= comment.end && around.is_none_or(|outer| it.end <= outer.end);
        statements.iter().filter(is_next).min_by_key(|it| it.start).or(around)
    };
    chosen.map(|span| span.start..span.end)
}

/// The same in a query or a path script, which has no tree to go by.
fn lines_for(comment: Span, text: &str) -> Range<u32> {
    if follows_code(comment, text) {
        return line_start(comment, text)..comment.start;
    }
    let next = text[comment.end as usize..].trim_start();
    let end = text.len() - next.len() + next.find('\n').unwrap_or(next.len());
    comment.end..end as u32
}

fn line_start(comment: Span, text: &str) -> u32 {
    text[..comment.start as usize].rfind('\n').map_or(0, |end| end as u32 + 1)
}

fn follows_code(comment: Span, text: &str) -> bool {
    !text[line_start(comment, text) as usize..comment.start as usize].trim().is_empty()
}
