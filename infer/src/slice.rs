//! Copies what some literals rest on, in time that follows the size of the copy.

use hashbrown::HashMap;

use crate::ground::Aggregate;
use crate::{Ground, Lists, Literal, Problem};

pub(super) struct Slicer<'g> {
    ground: &'g Ground,
    rules: Lists<u32>,
    choices: Vec<Option<u32>>,
    aggregates: Vec<Option<u32>>,
}

/// A problem of its own, with what each of its atoms was.
pub(super) struct Slice {
    pub problem: Problem,
    pub originals: Vec<u32>,
}

struct Copy<'s> {
    from: &'s Slicer<'s>,
    to: Ground,
    atoms: HashMap<u32, Literal>,
    originals: Vec<u32>,
}

impl<'g> Slicer<'g> {
    pub fn new(ground: &'g Ground) -> Self {
        let rules = ground.rules.by_head(ground.atom_count);
        Slicer { ground, rules, choices: ground.choices_by_atom(), aggregates: ground.aggregates_by_atom() }
    }

    pub fn slice(&self, queries: &[Literal], evidence: &[Literal]) -> Slice {
        let atoms = HashMap::from([(0, Literal::FALSE)]);
        let mut copy = Copy { from: self, to: Ground::default(), atoms, originals: vec![0] };
        let [queries, evidence] =
            [queries, evidence].map(|all| all.iter().map(|&it| copy.literal(it)).collect());
        let mut next = 1;
        while let Some(&original) = copy.originals.get(next) {
            for &rule in &self.rules[original] {
                let body = Vec::from_iter(self.ground.rules.body(rule).iter().map(|&it| copy.literal(it)));
                copy.to.rule(Literal::of(next as u32), body);
            }
            let aggregate = self.aggregates[original as usize].map(|it| &self.ground.aggregates[it as usize]);
            if let Some(aggregate) = aggregate.filter(|it| it.first_outcome().atom() == original) {
                copy.aggregate(aggregate);
            }
            next += 1;
        }
        Slice { problem: Problem { ground: copy.to, queries, evidence }, originals: copy.originals }
    }
}

impl Copy<'_> {
    /// An outcome brings the others of its choice or its aggregate with it.
    fn literal(&mut self, original: Literal) -> Literal {
        if let Some(&copied) = self.atoms.get(&original.atom()) {
            return original.with(copied);
        }
        let Slicer { ground, choices, aggregates, .. } = self.from;
        let atoms = if let Some(number) = choices[original.index()] {
            let choice = &ground.choices[number as usize];
            self.to.choose(&ground.chances[choice.chances()], choice.concentration);
            Vec::from_iter(choice.outcomes())
        } else {
            let outcomes = aggregates[original.index()].map(|it| &ground.aggregates[it as usize].outcomes);
            outcomes.map_or(vec![original.atom()], |all| all.iter().map(|(_, it)| it.atom()).collect())
        };
        for atom in atoms {
            self.atoms.insert(atom, Literal::of(self.originals.len() as u32));
            self.originals.push(atom);
        }
        self.to.atom_count = self.originals.len();
        original.with(self.atoms[&original.atom()])
    }

    fn aggregate(&mut self, Aggregate { fold, members, outcomes }: &Aggregate) {
        let [members, outcomes] =
            [members, outcomes].map(|all| all.iter().map(|&(state, it)| (state, self.literal(it))).collect());
        self.to.aggregates.push(Aggregate { fold: fold.clone(), members, outcomes });
    }
}
