//! Random ground programs, and all their worlds.

use fastrand::Rng;

use crate::{AnnotatedDisjunction, Ground, Problem};

/// A program in a form that is plain to evaluate. Its atoms are numbered in strata.
#[derive(Clone, Debug)]
pub struct Program {
    pub strata: Vec<usize>,
    /// Each has a body, and some heads with their chances. One without chances is sure of its only head.
    pub clauses: Vec<Clause>,
    pub evidence: Vec<(usize, bool)>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub body: Vec<(usize, bool)>,
    pub heads: Vec<usize>,
    pub chances: Vec<f64>,
}

fn chances(random: &mut Rng, count: usize) -> Vec<f64> {
    let weights = Vec::from_iter((0..=count).map(|_| f64::from(random.u32(..4))));
    let total = weights.iter().sum::<f64>().max(1.0);
    weights[..count].iter().map(|weight| weight / total).collect()
}

/// Clauses of any shape. Within a stratum of several atoms, they may be recursive.
pub fn any_program(random: &mut Rng, stratum_size: usize) -> Program {
    let count = random.usize(3..9);
    let strata = Vec::from_iter((0..count).map(|atom| atom / stratum_size));
    let clause = |random: &mut Rng| {
        let heads = Vec::from_iter((0..random.usize(1..4)).map(|_| random.usize(..count)));
        let stratum = heads.iter().map(|&head| strata[head]).min().unwrap();
        let premise = |random: &mut Rng| {
            let atom = random.usize(..count);
            let is_lower = strata[atom] < stratum;
            (is_lower || strata[atom] == stratum && stratum_size > 1)
                .then(|| (atom, !is_lower || random.u32(..3) > 0))
        };
        let body = (0..random.usize(..6)).filter_map(|_| premise(random)).collect();
        let chances =
            if heads.len() == 1 && random.bool() { Vec::new() } else { chances(random, heads.len()) };
        Clause { body, heads, chances }
    };
    let clauses = (0..random.usize(2..9)).map(|_| clause(random)).collect();
    let evidence = (0..random.usize(..3)).map(|_| (random.usize(..count), random.bool())).collect();
    Program { strata, clauses, evidence }
}

/// Three variables with a table each. A state is an atom, and some rows are left out or have only one head.
pub fn network_program(random: &mut Rng) -> Program {
    let mut clauses = Vec::new();
    for (first, parents) in [(0, &[][..]), (2, &[0]), (4, &[0, 2])] {
        for row in (0..1 << parents.len()).filter(|_| random.u32(..12) > 0).collect::<Vec<usize>>() {
            let body =
                parents.iter().enumerate().map(|(bit, first)| (first + (row >> bit & 1), true)).collect();
            let (heads, chances) = match random.u32(..4) {
                0 => (vec![first + random.usize(..2)], vec![1.0]),
                _ => (vec![first, first + 1], vec![0.25, if random.u32(..6) > 0 { 0.75 } else { 0.5 }]),
            };
            clauses.push(Clause { body, heads, chances });
        }
    }
    let evidence = (0..random.usize(..2)).map(|_| (random.usize(..6), random.bool())).collect();
    Program { strata: Vec::from_iter(0..6), clauses, evidence }
}

/// One of each kind in turn.
pub fn some_program(seed: u64) -> (Program, Rng) {
    let mut random = Rng::with_seed(seed);
    let program = match seed % 4 {
        0 => network_program(&mut random),
        size => any_program(&mut random, size as usize),
    };
    (program, random)
}

pub struct World {
    pub weight: f64,
    /// For each clause, the place of the head that it gives. That is past the last for none.
    pub picked: Vec<usize>,
    pub holds: Vec<bool>,
}

impl World {
    pub fn fits(&self, literals: &[(usize, bool)]) -> bool {
        literals.iter().all(|&(atom, sign)| self.holds[atom] == sign)
    }
}

impl Clause {
    pub fn chance(&self, pick: usize) -> f64 {
        self.chances.get(pick).copied().unwrap_or(1.0 - self.chances.iter().sum::<f64>())
    }
}

impl Program {
    pub fn problem(&self) -> (Problem, Vec<AnnotatedDisjunction>) {
        self.problem_with(|_, chances, ground| ground.choose(chances, Some(7.0)))
    }

    /// Every atom is a query. `choose` makes the choice of the clause at a place.
    pub fn problem_with(
        &self,
        mut choose: impl FnMut(usize, &[f64], &mut Ground) -> AnnotatedDisjunction,
    ) -> (Problem, Vec<AnnotatedDisjunction>) {
        let mut ground = Ground::default();
        let atoms = Vec::from_iter(self.strata.iter().map(|_| ground.atom()));
        let literal = |&(atom, sign): &(usize, bool)| if sign { atoms[atom] } else { !atoms[atom] };
        let mut choices = Vec::new();
        for (number, Clause { body, heads, chances }) in self.clauses.iter().enumerate() {
            let choice = (!chances.is_empty()).then(|| choose(number, chances, &mut ground));
            for (place, &head) in heads.iter().enumerate() {
                ground.rule(
                    atoms[head],
                    body.iter().map(literal).chain(choice.as_ref().map(|it| it.outcome(place))),
                );
            }
            choices.extend(choice);
        }
        (Problem { ground, evidence: self.evidence.iter().map(literal).collect(), queries: atoms }, choices)
    }

    /// Those that fit the evidence.
    pub fn worlds(&self) -> Vec<World> {
        let mut worlds = vec![(1.0, Vec::new())];
        for clause in &self.clauses {
            let picks =
                (0..=clause.chances.len()).map(|pick| (pick, clause.chance(pick))).filter(|it| it.1 > 1e-12);
            let extend = |(weight, picked): &(f64, Vec<usize>)| {
                Vec::from_iter(
                    picks.clone().map(|(pick, chance)| (weight * chance, [&picked[..], &[pick]].concat())),
                )
            };
            worlds = worlds.iter().flat_map(extend).collect();
        }
        let world = |(weight, picked)| {
            let mut world = World { weight, picked, holds: vec![false; self.strata.len()] };
            // Going over each stratum once for each of its atoms reaches its fixpoint.
            for &stratum in &self.strata {
                for (place, clause) in self.clauses.iter().enumerate() {
                    let head =
                        clause.heads.get(world.picked[place]).filter(|&&head| self.strata[head] == stratum);
                    if let Some(&head) = head.filter(|_| world.fits(&clause.body)) {
                        world.holds[head] = true;
                    }
                }
            }
            world
        };
        worlds.into_iter().map(world).filter(|world| world.fits(&self.evidence)).collect()
    }

    /// The probability of each atom, unless the evidence is impossible.
    pub fn by_enumeration(&self) -> Option<Vec<f64>> {
        let worlds = self.worlds();
        let of_atom = |atom: usize| expectation(&worlds, |world| f64::from(world.holds[atom]));
        (0..self.strata.len()).map(of_atom).collect()
    }
}

/// None, if there are no worlds.
pub fn expectation(worlds: &[World], value: impl Fn(&World) -> f64) -> Option<f64> {
    let total: f64 = worlds.iter().map(|world| world.weight).sum();
    (total > 0.0).then(|| worlds.iter().map(|world| world.weight * value(world)).sum::<f64>() / total)
}
