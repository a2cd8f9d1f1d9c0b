//! Rules over numbered atoms.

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

/// Rules, numbered in the order that they were added.
#[derive(Clone, Debug)]
pub(super) struct Rules {
    heads: Vec<u32>,
    /// Where each rule's body starts, and where the last one ends.
    starts: Vec<u32>,
    bodies: Vec<Literal>,
}

impl Default for Rules {
    fn default() -> Self {
        Rules { heads: Vec::new(), starts: vec![0], bodies: Vec::new() }
    }
}

impl Rules {
    pub fn add(&mut self, head: Literal, body: impl IntoIterator<Item = Literal>) {
        self.heads.push(head.atom());
        self.bodies.extend(body);
        self.starts.push(self.bodies.len() as u32);
    }

    pub fn head(&self, rule: u32) -> Literal {
        Literal::of(self.heads[rule as usize])
    }

    pub fn body(&self, rule: u32) -> &[Literal] {
        &self.bodies[self.starts[rule as usize] as usize..self.starts[rule as usize + 1] as usize]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Literal, &[Literal])> + Clone {
        (0..self.heads.len() as u32).map(|rule| (self.head(rule), self.body(rule)))
    }

    /// For each of this many atoms, the numbers of its rules.
    pub fn by_head(&self, atom_count: usize) -> Lists<u32> {
        Lists::new(atom_count, self.heads.iter().copied().zip(0..))
    }

    /// How many literals all the heads and bodies have.
    pub fn size(&self) -> usize {
        self.heads.len() + self.bodies.len()
    }
}
