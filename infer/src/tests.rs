//! Holds the junction tree, the frontier method and a sum over all worlds together, on random ground programs.

use fastrand::Rng;

use crate::simplify::settled;
use crate::*;

/// A program in a form that is plain to evaluate. Its atoms are numbered in strata.
#[derive(Debug)]
struct Program {
    strata: Vec<usize>,
    /// Each has a body, and some heads with their chances. One without chances is sure of its only head.
    clauses: Vec<Clause>,
    evidence: Vec<(usize, bool)>,
}

#[derive(Debug)]
struct Clause {
    body: Vec<(usize, bool)>,
    heads: Vec<usize>,
    chances: Vec<f64>,
}

fn chances(random: &mut Rng, count: usize) -> Vec<f64> {
    let weights = Vec::from_iter((0..=count).map(|_| f64::from(random.u32(..4))));
    let total = weights.iter().sum::<f64>().max(1.0);
    weights[..count].iter().map(|weight| weight / total).collect()
}

/// Clauses of any shape. Within a stratum of several atoms, they may be recursive.
fn any_program(random: &mut Rng, stratum_size: usize) -> Program {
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
fn network_program(random: &mut Rng) -> Program {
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

impl Program {
    fn problem(&self) -> (Problem, Vec<AnnotatedDisjunction>) {
        let mut ground = Ground::default();
        let atoms = Vec::from_iter(self.strata.iter().map(|_| ground.atom()));
        let literal = |&(atom, sign): &(usize, bool)| if sign { atoms[atom] } else { !atoms[atom] };
        let mut choices = Vec::new();
        for Clause { body, heads, chances } in &self.clauses {
            let choice = (!chances.is_empty()).then(|| ground.choose(chances, Some(7.0)));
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

    /// The probability of each atom, unless the evidence is impossible.
    fn by_enumeration(&self) -> Option<Vec<f64>> {
        let mut worlds = vec![(1.0, Vec::new())];
        for Clause { chances, .. } in &self.clauses {
            let left = 1.0 - chances.iter().sum::<f64>();
            let picks =
                Vec::from_iter(chances.iter().copied().chain([left]).enumerate().filter(|it| it.1 > 1e-12));
            let extend = |(weight, picked): &(f64, Vec<usize>)| {
                Vec::from_iter(
                    picks.iter().map(|&(pick, chance)| (weight * chance, [&picked[..], &[pick]].concat())),
                )
            };
            worlds = worlds.iter().flat_map(extend).collect();
        }
        let mut sums = vec![0.0; self.strata.len()];
        let mut total = 0.0;
        for (weight, picked) in worlds {
            let mut holds = vec![false; self.strata.len()];
            // Going over each stratum once for each of its atoms reaches its fixpoint.
            for &stratum in &self.strata {
                for (clause, &pick) in self.clauses.iter().zip(&picked) {
                    let head = clause.heads.get(pick).filter(|&&head| self.strata[head] == stratum);
                    if let Some(&head) =
                        head.filter(|_| clause.body.iter().all(|&(atom, sign)| holds[atom] == sign))
                    {
                        holds[head] = true;
                    }
                }
            }
            if self.evidence.iter().all(|&(atom, sign)| holds[atom] == sign) {
                total += weight;
                sums.iter_mut().zip(holds).filter(|it| it.1).for_each(|(sum, _)| *sum += weight);
            }
        }
        (total > 0.0).then(|| sums.iter().map(|sum| sum / total).collect())
    }
}

type Infer<'i> = &'i dyn Fn(&mut dyn FnMut(usize, Marginal)) -> Result<(), InferenceError>;

fn found_by(infer: Infer<'_>) -> Option<Vec<Marginal>> {
    let mut found = Vec::new();
    match infer(&mut |place, marginal| found.push((place, marginal))) {
        Err(InferenceError::ImpossibleEvidence) => return None,
        result => result.unwrap(),
    }
    found.sort_by_key(|(place, _)| *place);
    Some(found.into_iter().map(|(_, marginal)| marginal).collect())
}

/// Gives the methods that the usual choice ran.
fn check(program: &Program) -> Vec<String> {
    let (problem, choices) = program.problem();
    let expected = program.by_enumeration();
    let log = MethodLog::default();
    for gradient in [false, true] {
        let wanted = Wanted { gradient, ..Wanted::default() };
        let settings = Settings { log: Some(log.clone()), ..Settings::default() };
        let usual = found_by(&|visit| infer(&problem, wanted, &settings, visit));
        let boolean = settled(&BooleanProblem::of(&problem), gradient);
        let by_frontier = found_by(&|visit| frontier::infer(&boolean, wanted, &Settings::default(), visit));
        for found in [&usual, &by_frontier] {
            assert_eq!(found.as_ref().map(Vec::len), expected.as_ref().map(Vec::len), "{program:?}");
            for (found, expected) in found.iter().flatten().zip(expected.iter().flatten()) {
                assert!(
                    (found.probability - expected).abs() < 1e-12,
                    "{found:?} is not {expected} in {program:?}"
                );
            }
        }
        for (one, other) in usual.iter().flatten().zip(by_frontier.iter().flatten()) {
            for choice in &choices {
                let mut pairs = choice.derivatives(&one.gradient).zip(choice.derivatives(&other.gradient));
                assert!(
                    pairs.all(|(one, other)| (one - other).abs() < 1e-9),
                    "{one:?} {other:?} in {program:?}"
                );
            }
        }
    }
    log.entries().into_iter().map(|(label, _)| label).collect()
}

#[test]
fn without_cycles_both_methods_agree_with_enumeration() {
    for seed in 0..1_500 {
        let random = &mut Rng::with_seed(seed);
        for program in [any_program(random, 1), network_program(random)] {
            let methods = check(&program);
            assert!(methods.iter().all(|label| label.contains("junction tree")), "{methods:?}");
        }
    }
}

#[test]
fn so_they_do_with_cycles() {
    for seed in 0..1_500 {
        check(&any_program(&mut Rng::with_seed(seed), 2 + seed as usize % 4));
    }
}
