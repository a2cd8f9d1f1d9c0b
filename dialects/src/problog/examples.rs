//! ProbLog's files of examples: `evidence(…)` facts, with a line of dashes between one example and the next.

use bgl_base::{Diagnostic, FileId, Span};
use bgl_lang::ast::{self, Example, Examples};
use hashbrown::HashMap;

use super::goal::Goal;
use super::term::Term;
use super::{parser, translation};
use crate::Fallible;

/// Whether a text starts as such a file does.
pub fn has_examples(text: &str) -> bool {
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['%', '-']));
    lines.next().is_some_and(|line| line.starts_with("evidence") && line.contains(")."))
}

/// Reads such a file.
pub fn parse_examples(file: FileId, text: &str) -> Result<Examples, Vec<Diagnostic>> {
    let mut blanked = String::with_capacity(text.len());
    let mut separators = Vec::new();
    for line in text.split_inclusive('\n') {
        let is_separator = line.trim_start().starts_with("---");
        separators.extend(is_separator.then_some(blanked.len() as u32));
        blanked.extend(line.chars().map(|letter| if is_separator && letter == '-' { ' ' } else { letter }));
    }
    let (terms, errors) = parser::clauses(file, &blanked);
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut examples = Examples::default();
    let mut columns = HashMap::new();
    let section = |term: &Term| separators.partition_point(|&start| start <= term.span.start);
    for facts in terms.chunk_by(|one, other| section(one) == section(other)) {
        let mut cells = Vec::new();
        for fact in facts {
            let Some((atom, truth)) = observed(fact.clone()).map_err(|error| vec![*error])? else { continue };
            let column = *columns.entry(&text[atom.span.range()]).or_insert(examples.columns.len());
            if column == examples.columns.len() {
                examples.columns.push(body(atom).map_err(|error| vec![*error])?);
            }
            cells.push((column, truth));
        }
        examples.rows.push(Example { cells, span: facts[0].span });
    }
    Ok(examples)
}

/// The atom of `evidence(…)`, and whether it holds, unless that is `none`.
fn observed(fact: Term) -> Fallible<Option<(Term, bool)>> {
    let fault = |span: Span| {
        Box::new(Diagnostic::error(span, "expected `evidence(Atom, true)` or `evidence(Atom, false)`"))
    };
    let (atom, truth) = match fact.into_args("evidence").map_err(|other| other.into_args("evidence")) {
        Ok([atom]) => (atom, true),
        Err(Ok([atom, truth])) => match truth.functor() {
            Some(("none", [])) => return Ok(None),
            Some((word @ ("true" | "false"), [])) => (atom, word == "true"),
            _ => return Err(fault(truth.span)),
        },
        Err(Err(other)) => return Err(fault(other.span)),
    };
    let negated = atom.into_args("\\+").or_else(|other| other.into_args("not"));
    Ok(Some(negated.map_or_else(|atom| (atom, truth), |[atom]| (atom, !truth))))
}

fn body(atom: Term) -> Fallible<ast::Body> {
    let span = atom.span;
    translation::query(&Goal::new(atom, &Default::default())?, span)
}
