//! The atoms of a ground program in an order in which they can be derived, and what holds once choices are made.

use bgl_base::components;

use crate::{Ground, Lists, Literal};

/// What is known of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    False,
    Unknown,
    True,
}

impl Truth {
    pub fn of(holds: bool) -> Self {
        if holds { Truth::True } else { Truth::False }
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated && self != Truth::Unknown { Truth::of(self == Truth::False) } else { self }
    }
}

pub(super) fn truth(literal: Literal, atoms: &[Truth]) -> Truth {
    atoms[literal.index()].negated_if(literal.is_negated())
}

pub(super) enum Stratum {
    /// An atom that has rules, and does not rest on itself.
    Single(u32),
    /// Atoms that rest on each other.
    Cycle(Vec<u32>),
    /// The outcomes of the aggregate with this number.
    Aggregate(usize),
}

pub(super) struct Strata<'g> {
    pub ground: &'g Ground,
    pub rules: Lists<u32>,
    /// Each comes after those that it reads.
    pub order: Vec<Stratum>,
    /// For each atom, the heads that read it within its own cycle.
    readers: Lists<u32>,
}

impl<'g> Strata<'g> {
    pub fn new(ground: &'g Ground) -> Self {
        // An aggregate is a node of its own, after the atoms.
        let count = ground.atom_count;
        let mut reads = vec![Vec::new(); count];
        ground
            .rules
            .iter()
            .for_each(|(head, body)| reads[head.index()].extend(body.iter().map(|it| it.index())));
        for (node, aggregate) in (count..).zip(&ground.aggregates) {
            aggregate.outcomes.iter().for_each(|(_, outcome)| reads[outcome.index()].push(node));
            reads.push(aggregate.members.iter().map(|(_, member)| member.index()).collect());
        }
        let rules = ground.rules.by_head(count);
        let mut order = Vec::new();
        let mut inner = Vec::new();
        for nodes in components(&reads) {
            match nodes[..] {
                [node] if node >= count => order.push(Stratum::Aggregate(node - count)),
                [atom] if rules[atom as u32].is_empty() => {}
                [atom] if !reads[atom].contains(&atom) => order.push(Stratum::Single(atom as u32)),
                _ => {
                    for &head in &nodes {
                        let own = reads[head].iter().filter(|read| nodes.binary_search(read).is_ok());
                        inner.extend(own.map(|&read| (read as u32, head as u32)));
                    }
                    order.push(Stratum::Cycle(nodes.into_iter().map(|atom| atom as u32).collect()));
                }
            }
        }
        Strata { ground, rules, order, readers: Lists::new(count, inner.iter().copied()) }
    }

    pub fn bodies(&self, atom: u32) -> impl Iterator<Item = &'g [Literal]> + Clone {
        self.rules[atom].iter().map(|&rule| self.ground.rules.body(rule))
    }

    /// Fills in every atom but the outcomes of choices, which must be there.
    pub fn derive(&self, atoms: &mut [Truth]) {
        for stratum in &self.order {
            match stratum {
                &Stratum::Single(atom) => atoms[atom as usize] = self.best(atom, atoms),
                &Stratum::Aggregate(number) => self.ground.aggregates[number].derive(atoms),
                Stratum::Cycle(members) => {
                    members.iter().for_each(|&atom| atoms[atom as usize] = Truth::False);
                    let mut due = std::collections::BTreeSet::from_iter(members.iter().copied());
                    while let Some(atom) = due.pop_first() {
                        let best = self.best(atom, atoms);
                        if std::mem::replace(&mut atoms[atom as usize], best) != best {
                            due.extend(self.readers[atom].iter().filter(|&&it| atoms[it as usize] < best));
                        }
                    }
                }
            }
        }
    }

    fn best(&self, atom: u32, atoms: &[Truth]) -> Truth {
        let of_body = |body: &[Literal]| body.iter().map(|&it| truth(it, atoms)).min().unwrap_or(Truth::True);
        self.bodies(atom).map(of_body).max().unwrap_or(Truth::False)
    }

    /// For each atom, the union of the marks of all that it rests on, and its own. `through` changes the marks that are
    /// read through a negation, and those that are read through an aggregate.
    pub fn spread(&self, marks: &mut [u8], [negated, aggregated]: [fn(u8) -> u8; 2]) {
        let read = |literal: &Literal, marks: &[u8]| match literal.is_negated() {
            true => negated(marks[literal.index()]),
            false => marks[literal.index()],
        };
        for stratum in &self.order {
            let atoms = match stratum {
                Stratum::Single(atom) => std::slice::from_ref(atom),
                Stratum::Cycle(atoms) => atoms,
                &Stratum::Aggregate(number) => {
                    let aggregate = &self.ground.aggregates[number];
                    let all = aggregate.members.iter().fold(0, |all, (_, member)| all | read(member, marks));
                    aggregate
                        .outcomes
                        .iter()
                        .for_each(|(_, outcome)| marks[outcome.index()] |= aggregated(all));
                    continue;
                }
            };
            let literals = atoms.iter().flat_map(|&atom| self.bodies(atom)).flatten();
            let all = literals.fold(0, |all, literal| all | read(literal, marks));
            atoms.iter().for_each(|&atom| marks[atom as usize] |= all);
        }
    }
}
