//! What only other languages write.

use bgl_base::Span;

use super::{Atom, Body, Choice, Literal, Possibility, Premise, Term, TermKind, Text};

/// The grammar that a text was read with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Syntax {
    /// That of bgl, which Grafial shares.
    #[default]
    Native,
    /// The interchange format for Bayesian networks.
    Bif,
    /// That of Prolog, with ProbLog's probabilities.
    ProbLog,
    /// That of Soufflé.
    Souffle,
}

/// A conditional probability table. It has a row for each way to pick one atom of every condition.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The atoms of one condition have the same predicate, and no variables. The last condition varies fastest.
    pub conditions: Vec<Vec<Atom>>,
    /// For each row in turn, the probability of each head.
    pub chances: Vec<f64>,
    /// If they are to be learnt, where each is written. Those of a default row stand for several.
    pub places: Vec<Span>,
}

/// The item of each condition that the row of this number has.
pub fn picks<T>(conditions: &[Vec<T>], mut row: usize) -> impl Iterator<Item = &T> {
    let mut stride: usize = conditions.iter().map(Vec::len).product();
    conditions.iter().map(move |items| {
        stride /= items.len();
        let place = row / stride;
        row %= stride;
        &items[place]
    })
}

impl Choice {
    /// The plain choices that its table stands for.
    pub fn rows(&self) -> impl Iterator<Item = Choice> {
        let row = |table: &Table, number: usize| {
            let head = |(cell, head): (usize, &Possibility)| {
                let chance = table.chances[cell];
                let chance = match table.places.get(cell).filter(|_| chance > 0.0) {
                    Some(&span) => Term { kind: TermKind::Parameter(Some(chance)), span },
                    None => Term { kind: TermKind::Literal(Literal::Float(chance)), span: head.chance.span },
                };
                Possibility { chance, atom: head.atom.clone() }
            };
            let premises = Vec::from_iter(picks(&table.conditions, number).cloned().map(Premise::Atom));
            let body = (!premises.is_empty()).then(|| {
                Box::new(Body { alternatives: vec![premises], transforms: Vec::new(), span: self.span })
            });
            Choice {
                heads: (number * self.heads.len()..).zip(&self.heads).map(head).collect(),
                body,
                table: None,
                span: self.span,
            }
        };
        self.table
            .iter()
            .flat_map(move |table| (0..table.chances.len() / self.heads.len()).map(move |it| row(table, it)))
    }
}

/// ProbLog's `query(…)`, `evidence(…)` or `utility(…)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Directive {
    /// Which it is.
    pub kind: DirectiveKind,
    /// What is asked or known. Its predicate may be one that the dialect made for the purpose.
    pub atom: Atom,
    /// What answers and messages call it.
    pub text: Text,
}

/// The kinds of [`Directive`].
#[derive(Clone, Debug, PartialEq)]
pub enum DirectiveKind {
    /// Asks for the atom's facts, which are shown under this name.
    Query(Text),
    /// Gives the atom, which has no arguments, as evidence.
    Evidence,
    /// Asks for the decisions that maximise the expected sum of the atom's last argument.
    Maximize,
}

/// The item of a `descr` by which a dialect asks for a predicate's rules to be put in the place of its calls.
pub const INLINE: &str = "bg:inline";

/// The item by which it ends a recursion once a predicate has so many facts.
pub const SIZE_LIMIT: &str = "bg:size_limit";
