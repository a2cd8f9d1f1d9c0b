//! Cuts a problem into those of queries that have work to share.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::groups::Groups;
use crate::{BooleanGround, BooleanProblem, Lists, Literal};

/// Some queries, by their places, with the evidence that bears on them.
#[derive(Default)]
pub(crate) struct Part {
    pub places: Vec<usize>,
    pub evidence: Vec<Literal>,
}

/// Queries go together if they rest on a derived atom in common or, if they are wanted jointly, on any atom. Evidence
/// that bears on none makes parts of its own, which come first.
pub(crate) fn parts(problem: &BooleanProblem, is_joint: bool) -> Vec<Part> {
    let ground = &problem.ground;
    let mut dependent = Groups::new(ground.atom_count());
    let mut sharing = Groups::new(ground.atom_count());
    for (head, body) in ground.rules() {
        for &literal in body {
            dependent.unite(head.atom(), literal.atom());
            if is_joint || !ground.is_variable(literal) {
                sharing.unite(head.atom(), literal.atom());
            }
        }
    }
    let mut evidence = BTreeMap::<u32, Vec<Literal>>::new();
    problem
        .evidence
        .iter()
        .for_each(|&known| evidence.entry(dependent.find(known.atom())).or_default().push(known));

    let mut parts = BTreeMap::<u32, Part>::new();
    let mut unused = evidence.clone();
    for (place, &query) in problem.queries.iter().enumerate() {
        let group = dependent.find(query.atom());
        let bearing = evidence.get(&group).map_or(&[][..], Vec::as_slice);
        unused.remove(&group);
        // A random variable adds little to the evidence about it, which would otherwise be evaluated again for each.
        let leader = bearing.first().filter(|_| ground.is_variable(query)).unwrap_or(&query);
        let new = || Part { places: Vec::new(), evidence: bearing.to_vec() };
        parts.entry(sharing.find(leader.atom())).or_insert_with(new).places.push(place);
    }
    let mut parts: Vec<Part> = parts.into_values().collect();
    parts.sort_by_key(|part| part.places[0]);
    unused.into_values().map(|evidence| Part { places: Vec::new(), evidence }).chain(parts).collect()
}

/// Copies what some literals rest on, in time that follows the size of the copy.
pub(crate) struct Slicer<'p> {
    ground: &'p BooleanGround,
    rules: Lists<u32>,
}

impl<'p> Slicer<'p> {
    pub fn new(problem: &'p BooleanProblem) -> Self {
        Slicer { ground: &problem.ground, rules: problem.ground.rules_by_head() }
    }

    pub fn slice(&self, queries: &[Literal], evidence: &[Literal]) -> BooleanProblem {
        let mut copy = Copy {
            from: self.ground,
            to: BooleanGround::default(),
            atoms: HashMap::new(),
            originals: vec![0],
        };
        copy.atoms.insert(0, Literal::FALSE);
        let [queries, evidence] =
            [queries, evidence].map(|all| all.iter().map(|&it| copy.literal(it)).collect());
        let mut next = 1;
        let mut body = Vec::new();
        while let Some(&original) = copy.originals.get(next) {
            for &rule in &self.rules[original] {
                body.extend(self.ground.body(rule).iter().map(|&literal| copy.literal(literal)));
                copy.to.rule(Literal::of(next as u32), body.drain(..));
            }
            next += 1;
        }
        BooleanProblem { ground: copy.to, queries, evidence }
    }
}

struct Copy<'p> {
    from: &'p BooleanGround,
    to: BooleanGround,
    atoms: HashMap<u32, Literal>,
    originals: Vec<u32>,
}

impl Copy<'_> {
    fn literal(&mut self, original: Literal) -> Literal {
        original.with(*self.atoms.entry(original.atom()).or_insert_with(|| {
            self.originals.push(original.atom());
            self.to.add(self.from.variables[original.index()])
        }))
    }
}
