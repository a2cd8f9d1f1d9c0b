//! Checks that the blocks of a BIF text make a Bayesian network, and turns each table into a choice.

use std::sync::Arc;

use bgl_base::{Diagnostic, Ident, Span, Text, components};
use bgl_lang::ast::{self, Item, Literal, Term, TermKind};
use hashbrown::HashMap;

use super::parser::{Blocks, Entry, EntryKind, Probability, Variable};
use super::tokens::Token;
use crate::Fallible;

/// A row whose sum is this near to 1 is normalised.
const TOLERANCE: f64 = 0.001 + 1e-12;
/// With `default`, a short text can stand for tables of any size.
const MOST_CELLS: usize = 1 << 25;

/// Names, each with its place among them.
struct Names<'t> {
    places: HashMap<&'t str, usize>,
    tokens: Vec<Token<'t>>,
}

impl<'t> Names<'t> {
    fn new(tokens: Vec<Token<'t>>, kind: &str) -> Fallible<Self> {
        let mut places = HashMap::with_capacity(tokens.len());
        for (place, token) in tokens.iter().enumerate() {
            if let Some(first) = places.insert(token.text, place) {
                let error =
                    Diagnostic::error(token.span, format!("the {kind} `{}` is there twice", token.text));
                return Err(Box::new(error.with_related(tokens[first].span, "the first is here")));
            }
        }
        Ok(Names { places, tokens })
    }

    fn find(&self, name: &Token<'_>, message: impl FnOnce() -> String) -> Fallible<usize> {
        let candidates = self.tokens.iter().map(|it| it.text);
        let unknown =
            || Box::new(Diagnostic::error(name.span, message()).with_suggestion(name.text, candidates));
        self.places.get(name.text).copied().ok_or_else(unknown)
    }
}

struct Network<'t> {
    variables: Names<'t>,
    states: Vec<Names<'t>>,
    /// For each variable, the atom of each state.
    atoms: Vec<Vec<ast::Atom>>,
    /// For each variable, its parents, and where its table starts if it has been seen.
    parents: Vec<Vec<usize>>,
    tables: Vec<Option<Span>>,
    cell_count: usize,
}

pub(super) fn items(blocks: Blocks<'_>) -> Result<Vec<Item>, Vec<Diagnostic>> {
    const MOST_ERRORS: usize = 100;
    let predicate = Text::from("value");
    let mut network = Network::new(blocks.variables, &predicate).map_err(|error| vec![*error])?;
    let mut items = vec![declaration(predicate, blocks.start)];
    let mut errors = Vec::new();
    for table in &blocks.tables {
        match network.choice(table) {
            Ok(choice) => items.push(Item::Choice(choice)),
            Err(error) => errors.push(*error),
        }
        if errors.len() == MOST_ERRORS {
            return Err(errors);
        }
    }
    if errors.is_empty() {
        errors.extend(network.without_tables().chain(network.cycle()));
    }
    if errors.is_empty() { Ok(items) } else { Err(errors) }
}

fn declaration(predicate: Text, span: Span) -> Item {
    let args = ["Variable", "State"].map(|name| Term { kind: TermKind::Variable(name.into()), span }).into();
    let atom = ast::Atom { predicate: Ident { text: predicate, span }, args, timing: None, span };
    Item::Decl(Box::new(ast::Decl {
        atom,
        descr: Vec::new(),
        bounds: Vec::new(),
        is_temporal: false,
        inclusions: Vec::new(),
        span,
    }))
}

fn atoms_of(Variable { name, states }: &Variable<'_>, predicate: &Text) -> Vec<ast::Atom> {
    let string =
        |it: &Token<'_>| Term { kind: TermKind::Literal(Literal::String(it.text.into())), span: it.span };
    let variable = string(name);
    let atom = |state: &Token<'_>| ast::Atom {
        predicate: Ident { text: predicate.clone(), span: name.span },
        args: vec![variable.clone(), string(state)],
        timing: None,
        span: state.span,
    };
    states.iter().map(atom).collect()
}

impl<'t> Network<'t> {
    fn new(variables: Vec<Variable<'t>>, predicate: &Text) -> Fallible<Self> {
        Ok(Network {
            variables: Names::new(variables.iter().map(|it| it.name).collect(), "variable")?,
            atoms: variables.iter().map(|it| atoms_of(it, predicate)).collect(),
            parents: vec![Vec::new(); variables.len()],
            tables: vec![None; variables.len()],
            states: variables
                .into_iter()
                .map(|it| Names::new(it.states, "state"))
                .collect::<Fallible<_>>()?,
            cell_count: 0,
        })
    }

    fn choice(&mut self, written: &Probability<'t>) -> Fallible<ast::Choice> {
        let span = written.span;
        let variable = |name| self.variables.find(name, || format!("no variable is called `{}`", name.text));
        let child = variable(&written.child)?;
        let parents = written.parents.iter().map(variable).collect::<Fallible<Vec<_>>>()?;
        Names::new(written.parents.clone(), "parent")?;
        if let Some(first) = self.tables[child].replace(span) {
            let error = Diagnostic::error(span, format!("`{}` has two tables", written.child.text));
            return Err(Box::new(error.with_related(first, "the first is here")));
        }
        let sizes = parents.iter().chain([&child]).map(|&it| self.atoms[it].len());
        let cells = sizes.fold(1, usize::saturating_mul);
        if cells > MOST_CELLS - self.cell_count {
            let message =
                format!("with this table, the network has more than the limit of {MOST_CELLS} cells");
            return Err(Box::new(Diagnostic::error(span, message)));
        }
        self.cell_count += cells;
        self.parents[child] = parents;

        let (chances, places) = self.chances(written, child, cells)?;
        let conditions = self.parents[child].iter().map(|&parent| self.atoms[parent].clone()).collect();
        let head = |atom: &ast::Atom| ast::Possibility {
            chance: Term { kind: TermKind::Literal(Literal::Int(0)), span },
            atom: atom.clone(),
        };
        let table = Some(Arc::new(ast::Table { conditions, chances, places }));
        Ok(ast::Choice { heads: self.atoms[child].iter().map(head).collect(), body: None, table, span })
    }

    /// Row after row, with their places if the parser kept those.
    fn chances(
        &self,
        written: &Probability<'_>,
        child: usize,
        cells: usize,
    ) -> Fallible<(Vec<f64>, Vec<Span>)> {
        let width = self.atoms[child].len();
        let row_count = cells / width;
        // The last row is the default.
        let mut chances = vec![0.0; cells + width];
        let has_places = written.entries.iter().any(|entry| !entry.places.is_empty());
        let mut spans = vec![Span::default(); if has_places { chances.len() } else { 0 }];
        let mut places = vec![None; row_count + 1];
        for entry in &written.entries {
            let rows = match &entry.kind {
                EntryKind::Table => 0..row_count,
                EntryKind::Default => row_count..row_count + 1,
                EntryKind::Row(states) => self.row(child, states, entry.span).map(|row| row..row + 1)?,
            };
            check_count(entry, rows.len() * width, written.child.text)?;
            for (offset, row) in rows.clone().enumerate() {
                let name = || self.row_name(child, row, row_count);
                if let Some(first) = places[row].replace(entry.span) {
                    let error = Diagnostic::error(entry.span, format!("{} is there twice", name()));
                    return Err(Box::new(error.with_related(first, "the first is here")));
                }
                let numbers = entry.numbers[offset..].iter().step_by(rows.len());
                let sum: f64 = numbers.clone().sum();
                if (sum - 1.0).abs() > TOLERANCE {
                    let message =
                        format!("{} adds up to {}, and not to 1", name(), (sum * 1e9).round() / 1e9);
                    return Err(Box::new(Diagnostic::error(entry.span, message)));
                }
                chances[row * width..]
                    .iter_mut()
                    .zip(numbers)
                    .for_each(|(cell, number)| *cell = number / sum);
                let own = entry.places.iter().skip(offset).step_by(rows.len());
                spans.iter_mut().skip(row * width).zip(own).for_each(|(cell, span)| *cell = *span);
            }
        }
        for row in (0..row_count).filter(|&row| places[row].is_none()) {
            let missing = || format!("{} is missing", self.row_name(child, row, row_count));
            places[row_count].ok_or_else(|| Diagnostic::error(written.span, missing()))?;
            chances.copy_within(cells.., row * width);
            if has_places {
                spans.copy_within(cells.., row * width);
            }
        }
        chances.truncate(cells);
        spans.truncate(cells);
        Ok((chances, spans))
    }

    fn row(&self, child: usize, states: &[Token<'_>], span: Span) -> Fallible<usize> {
        let parents = &self.parents[child];
        if states.len() != parents.len() {
            let message =
                format!("a row names one state for each parent: {}, and not {}", parents.len(), states.len());
            return Err(Box::new(Diagnostic::error(span, message)));
        }
        parents.iter().zip(states).try_fold(0, |row, (&parent, state)| {
            let unknown =
                || format!("`{}` has no state `{}`", self.variables.tokens[parent].text, state.text);
            Ok(row * self.atoms[parent].len() + self.states[parent].find(state, unknown)?)
        })
    }

    fn row_name(&self, child: usize, row: usize, row_count: usize) -> String {
        let name = self.variables.tokens[child].text;
        let states = Vec::from_iter(self.parents[child].iter().map(|&it| self.states[it].tokens.clone()));
        match row {
            _ if row == row_count => format!("the default of `{name}`"),
            _ if states.is_empty() => format!("the table of `{name}`"),
            _ => format!(
                "the row `({})` of `{name}`",
                Vec::from_iter(ast::picks(&states, row).map(|it| it.text)).join(", ")
            ),
        }
    }

    fn without_tables(&self) -> impl Iterator<Item = Diagnostic> {
        let names = self.variables.tokens.iter().zip(&self.tables).filter(|(_, table)| table.is_none());
        names.map(|(name, _)| {
            Diagnostic::error(name.span, format!("`{}` has no `probability` block", name.text))
        })
    }

    fn cycle(&self) -> Option<Diagnostic> {
        let is_cycle =
            |members: &Vec<usize>| members.len() > 1 || self.parents[members[0]].contains(&members[0]);
        let member = components(&self.parents).into_iter().find(is_cycle)?.into_iter().min()?;
        let message = format!("`{}` is its own ancestor", self.variables.tokens[member].text);
        Some(Diagnostic::error(self.tables[member], message).with_hint("a Bayesian network has no cycle"))
    }
}

fn check_count(entry: &Entry<'_>, wanted: usize, child: &str) -> Fallible<()> {
    let message = || format!("`{child}` needs {wanted} probabilities here, and not {}", entry.numbers.len());
    if entry.numbers.len() == wanted {
        Ok(())
    } else {
        Err(Box::new(Diagnostic::error(entry.span, message())))
    }
}
