//! The atoms through which a part of a program meets the rest.

use smallvec::SmallVec;

use crate::Literal;
use crate::gates::{Gate, Gates};

/// A table's states have one bit for each of its atoms, beside two flags.
pub(super) const WIDEST: usize = 30;

/// The smallest parts of a program. Random variables and queries come with their places.
#[derive(Clone, Copy)]
pub(super) enum Leaf {
    /// Joining it changes nothing.
    Empty,
    RandomVariable(usize, u32),
    Gate(Gate),
    Query(usize, Literal),
    Evidence(Literal),
}

pub(super) fn leaves(gates: &Gates) -> Vec<Leaf> {
    let variables =
        gates.variables.iter().enumerate().map(|(place, &(atom, _))| Leaf::RandomVariable(place, atom));
    let queries = gates.queries.iter().enumerate().map(|(place, &query)| Leaf::Query(place, query));
    let evidence = gates.evidence.iter().copied().map(Leaf::Evidence);
    variables.chain(gates.gates.iter().copied().map(Leaf::Gate)).chain(queries).chain(evidence).collect()
}

/// An atom, with how many leaves of a part mention it and how many of those can derive it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    pub atom: u32,
    mentions: u32,
    derivers: u32,
}

/// In order of atom.
pub(super) type Outline = SmallVec<[Member; 3]>;

impl Leaf {
    /// The constant atom 0 is in no outline.
    pub fn outline(self) -> Outline {
        let (head, read) = match self {
            Leaf::Empty => (0, [Literal::TRUE; 2]),
            Leaf::RandomVariable(_, atom) => (atom, [Literal::TRUE; 2]),
            Leaf::Gate(gate) => (gate.head, gate.inputs),
            Leaf::Query(_, literal) | Leaf::Evidence(literal) => (0, [literal, Literal::TRUE]),
        };
        let atoms = read.map(Literal::atom).into_iter().chain([head]).filter(|&atom| atom != 0);
        let mut outline: Outline =
            atoms.map(|atom| Member { atom, mentions: 1, derivers: (atom == head).into() }).collect();
        outline.sort_unstable_by_key(|member| member.atom);
        outline.dedup_by_key(|member| member.atom);
        outline
    }
}

/// For each atom, its counts over the whole program.
pub(super) struct Totals(Vec<Member>);

impl Totals {
    pub fn new(gates: &Gates, leaves: &[Leaf]) -> Self {
        let mut totals = vec![Member::default(); gates.atom_count()];
        for member in leaves.iter().flat_map(|leaf| leaf.outline()) {
            totals[member.atom as usize] = member.plus(totals[member.atom as usize]);
        }
        Totals(totals)
    }

    /// Whether the rest of the program mentions it.
    pub fn is_kept(&self, member: &Member) -> bool {
        member.mentions < self.0[member.atom as usize].mentions
    }

    /// Whether the rest of the program can derive it.
    pub fn is_open(&self, member: &Member) -> bool {
        member.derivers < self.0[member.atom as usize].derivers
    }
}

impl Member {
    fn plus(self, other: Member) -> Member {
        Member { mentions: self.mentions + other.mentions, derivers: self.derivers + other.derivers, ..self }
    }
}

/// The atoms of either, in order, each with whether both have it.
pub(super) fn union<'o>(one: &'o [Member], other: &'o [Member]) -> impl Iterator<Item = (Member, bool)> + 'o {
    let mut one = one.iter().copied().peekable();
    let mut other = other.iter().copied().peekable();
    std::iter::from_fn(move || {
        let least = one.peek().into_iter().chain(other.peek()).map(|member| member.atom).min()?;
        match (one.next_if(|it| it.atom == least), other.next_if(|it| it.atom == least)) {
            (Some(first), Some(second)) => Some((first.plus(second), true)),
            (first, second) => Some((first.or(second)?, false)),
        }
    })
}
