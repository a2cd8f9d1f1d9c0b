//! What the headings and the cells of a table of examples mean.

use std::sync::Arc;

use bgl_base::{Diagnostic, Span};
use bgl_lang::ast::{self, Example, Examples, Item, Literal, Premise, Syntax, TermKind};
use hashbrown::HashMap;

use super::table::{Cell, Table};
use crate::source::{self, Sources};

const TRUE: [&str; 7] = ["true", "/true", "t", "yes", "y", "1", "1.0"];
const FALSE: [&str; 7] = ["false", "/false", "f", "no", "n", "0", "0.0"];
const UNKNOWN: [&str; 8] = ["", "?", "na", "n/a", "nan", "null", "/null", "none"];

/// What a column of the table is about. Each has the place among the facts of its first.
enum Column<'a> {
    Fact(usize),
    /// A variable of a Bayesian network, with a fact for each state.
    Variable(usize, Vec<&'a str>),
    /// It has no heading, as the row numbers of a data frame have not.
    Nameless,
}

fn string(term: &ast::Term) -> Option<&str> {
    if let TermKind::Literal(Literal::String(text)) = &term.kind { Some(text) } else { None }
}

/// The variables of the Bayesian networks, each with its table.
fn variables(trees: &[Arc<ast::File>]) -> HashMap<&str, &ast::Choice> {
    let items = trees.iter().filter(|tree| tree.syntax == Syntax::Bif).flat_map(|tree| &tree.items);
    let tables = items.filter_map(|item| if let Item::Choice(choice) = item { Some(choice) } else { None });
    tables.filter_map(|choice| Some((string(&choice.heads[0].atom.args[0])?, choice))).collect()
}

pub(super) fn examples(
    table: &Table<'_>,
    trees: &[Arc<ast::File>],
    sources: &mut Sources,
) -> Result<Examples, Vec<Diagnostic>> {
    let variables = variables(trees);
    let mut examples = Examples::default();
    let mut columns = Vec::new();
    for (place, heading) in table.header.iter().enumerate() {
        let first = examples.columns.len();
        if let Some(choice) = variables.get(&*heading.text) {
            let body = |atom: &ast::Atom| ast::Body {
                alternatives: vec![vec![Premise::Atom(atom.clone())]],
                transforms: Vec::new(),
                span: heading.span,
            };
            examples.columns.extend(choice.heads.iter().map(|head| body(&head.atom)));
            columns.push(Column::Variable(
                first,
                choice.heads.iter().filter_map(|it| string(&it.atom.args[1])).collect(),
            ));
        } else if heading.text.is_empty()
            && (place == 0 || table.rows.iter().all(|row| row[place].text.is_empty()))
        {
            columns.push(Column::Nameless);
        } else {
            examples.columns.push(fact(heading, trees, variables.keys().copied(), sources)?);
            columns.push(Column::Fact(first));
        }
    }
    for row in &table.rows {
        let mut cells = Vec::new();
        for ((cell, column), heading) in row.iter().zip(&columns).zip(&table.header) {
            column.read(cell, &heading.text, &mut cells).map_err(|error| vec![*error])?;
        }
        examples.rows.push(Example { cells, span: row[0].span.to(row[row.len() - 1].span) });
    }
    Ok(examples)
}

fn fact<'v>(
    heading: &Cell<'_>,
    trees: &[Arc<ast::File>],
    variables: impl ExactSizeIterator<Item = &'v str>,
    sources: &mut Sources,
) -> Result<ast::Body, Vec<Diagnostic>> {
    let (name, line) = sources.line(heading.span).unwrap_or_default();
    // The indent keeps the columns that messages give.
    let before = &sources.text(heading.span.file)[..heading.span.start as usize];
    let indent = " ".repeat(before.chars().rev().take_while(|&it| it != '\n').count());
    let parsed =
        sources.parse(&name, line, &(indent + &heading.text), source::query_parser(trees.iter())).ok();
    let is_atom = |body: &ast::Body| matches!(&body.alternatives.concat()[..], [Premise::Atom(_)]);
    let has_network = variables.len() > 0;
    parsed.filter(|body| is_atom(body) && (!has_network || heading.text.contains('('))).ok_or_else(|| {
        let error =
            |what: &str| Diagnostic::error(heading.span, format!("the heading `{}` is {what}", heading.text));
        let mut variables = Vec::from_iter(variables);
        variables.sort_unstable();
        vec![match has_network {
            true => error("neither a variable of the network nor a fact")
                .with_suggestion(&heading.text, variables),
            false => error("no fact")
                .with_hint("the first row names a fact for each column, such as `wet()` or `ill(7)`"),
        }]
    })
}

impl Column<'_> {
    /// Adds what a cell says of each fact.
    fn read(
        &self,
        cell: &Cell<'_>,
        heading: &str,
        cells: &mut Vec<(usize, bool)>,
    ) -> Result<(), Box<Diagnostic>> {
        let text = &*cell.text;
        let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        match self {
            Column::Variable(first, states) if let Some(own) = state(states, text) => {
                cells.extend((0..states.len()).map(|state| (first + state, state == own)));
            }
            Column::Nameless => {}
            _ if is_among(&UNKNOWN) => {}
            Column::Fact(fact) if is_among(&TRUE) || is_among(&FALSE) => cells.push((*fact, is_among(&TRUE))),
            Column::Fact(_) => {
                return Err(fault(
                    cell.span,
                    format!("`{text}` is neither true nor false"),
                    "an unknown cell is empty",
                ));
            }
            Column::Variable(_, states) => {
                let hint = format!("its states are `{}`", states.join("`, `"));
                return Err(fault(cell.span, format!("`{heading}` has no state `{text}`"), &hint));
            }
        }
        Ok(())
    }
}

/// Spreadsheets and data frames turn `True` into `TRUE`, and `1` into `1.0`.
fn state(states: &[&str], text: &str) -> Option<usize> {
    let is_same_number = |state: &&str| state.parse::<f64>().is_ok_and(|number| text.parse() == Ok(number));
    let is_like = |state: &&str| state.eq_ignore_ascii_case(text) || is_same_number(state);
    states.iter().position(|state| *state == text).or_else(|| states.iter().position(is_like))
}

fn fault(span: Span, message: String, hint: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(span, message).with_hint(hint))
}
