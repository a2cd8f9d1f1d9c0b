//! Ground programs, whose only uncertainty is independent Boolean random variables.

use std::ops::Not;

use crate::Lists;

/// An atom or its negation. Atom 0 has no rules, and so gives the two constants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    /// Holds in no world.
    pub const FALSE: Literal = Literal(0);
    /// Holds in every world.
    pub const TRUE: Literal = Literal(1);

    pub(super) fn of(atom: u32) -> Self {
        Literal(atom << 1)
    }

    pub(super) fn atom(self) -> u32 {
        self.0 >> 1
    }

    pub(super) fn index(self) -> usize {
        self.atom() as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// What it is once its atom is replaced by `other`.
    pub(super) fn with(self, other: Literal) -> Self {
        Literal(other.0 ^ (self.0 & 1))
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

/// An atom that holds by chance.
#[derive(Clone, Copy, Debug)]
pub(super) struct RandomVariable {
    /// Its atom before any simplification.
    pub id: u32,
    /// The two chances are kept apart, since either may be tiny.
    pub yes: f64,
    pub no: f64,
    /// α + β, if it has a Beta posterior.
    pub concentration: Option<f64>,
    /// Turns a derivative in its chance into one in the chance of the random variable `id`.
    pub partial_factor: f64,
}

/// Rules over numbered atoms. No atom may depend on itself through a negation.
#[derive(Clone, Debug)]
pub struct Ground {
    /// By atom. A random variable has no rules.
    pub(super) variables: Vec<Option<RandomVariable>>,
    heads: Vec<u32>,
    /// Where each rule's body starts, and where the last one ends.
    starts: Vec<u32>,
    bodies: Vec<Literal>,
}

/// A program, with what is asked of it and what is known to hold.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// The program.
    pub ground: Ground,
    /// What the probabilities are wanted of.
    pub queries: Vec<Literal>,
    /// What is known to hold.
    pub evidence: Vec<Literal>,
}

impl Default for Ground {
    fn default() -> Self {
        Ground { variables: vec![None], heads: Vec::new(), starts: vec![0], bodies: Vec::new() }
    }
}

impl Ground {
    /// A new atom, which is false until a rule derives it.
    pub fn atom(&mut self) -> Literal {
        self.add(None)
    }

    /// Adds the rule `head :- body`.
    pub fn rule(&mut self, head: Literal, body: impl IntoIterator<Item = Literal>) {
        self.heads.push(head.atom());
        self.bodies.extend(body);
        self.starts.push(self.bodies.len() as u32);
    }

    /// A literal that holds if all of these do.
    pub fn all_of(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let head = self.atom();
        self.rule(head, parts);
        head
    }

    /// A literal that holds if any of these does.
    pub fn any_of(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let head = self.atom();
        parts.into_iter().for_each(|part| self.rule(head, [part]));
        head
    }

    pub(super) fn add(&mut self, variable: Option<RandomVariable>) -> Literal {
        self.variables.push(variable);
        Literal::of(self.variables.len() as u32 - 1)
    }

    /// The same atoms, with no rules.
    pub(super) fn without_rules(&self) -> Ground {
        Ground { variables: self.variables.clone(), ..Ground::default() }
    }

    pub(super) fn atom_count(&self) -> usize {
        self.variables.len()
    }

    pub(super) fn is_variable(&self, literal: Literal) -> bool {
        self.variables[literal.index()].is_some()
    }

    pub(super) fn head(&self, rule: u32) -> Literal {
        Literal::of(self.heads[rule as usize])
    }

    pub(super) fn body(&self, rule: u32) -> &[Literal] {
        &self.bodies[self.starts[rule as usize] as usize..self.starts[rule as usize + 1] as usize]
    }

    pub(super) fn rules(&self) -> impl ExactSizeIterator<Item = (Literal, &[Literal])> + Clone {
        (0..self.heads.len() as u32).map(|rule| (self.head(rule), self.body(rule)))
    }

    /// For each atom, the numbers of its rules.
    pub(super) fn rules_by_head(&self) -> Lists<u32> {
        Lists::new(self.atom_count(), self.heads.iter().copied().zip(0..))
    }
}

impl Problem {
    /// Its queries and its evidence.
    pub(super) fn roots(&self) -> impl Iterator<Item = Literal> + Clone {
        self.queries.iter().chain(&self.evidence).copied()
    }

    /// The same questions of a program that has the same atoms.
    pub(super) fn with_ground(&self, ground: Ground) -> Problem {
        Problem { ground, queries: self.queries.clone(), evidence: self.evidence.clone() }
    }
}
