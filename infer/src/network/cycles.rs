//! Tells which atoms rest on no cycle.

use std::borrow::Cow;

use bgl_base::components;

use crate::rules::Rules;
use crate::{Ground, Lists, Literal, Problem};

pub(crate) struct Acyclic<'p> {
    /// The same problem, in which atoms that only pass truth round to each other are one.
    pub problem: Cow<'p, Problem>,
    /// By atom.
    is_acyclic: Vec<bool>,
    /// For each atom, the least one that rules and choices connect it to.
    parts: Vec<u32>,
}

impl<'p> Acyclic<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let mut problem = Cow::Borrowed(problem);
        let mut is_acyclic = acyclic_atoms(&problem.ground);
        if is_acyclic.contains(&false)
            && let Some(merged) = without_copy_cycles(&problem, &is_acyclic)
        {
            is_acyclic = acyclic_atoms(&merged.ground);
            problem = Cow::Owned(merged);
        }
        Acyclic { parts: problem.ground.connections(|_| true).into_leaders(), problem, is_acyclic }
    }

    /// One that keeps every rule.
    pub fn as_written(problem: &'p Problem) -> Self {
        let parts = problem.ground.connections(|_| true).into_leaders();
        Acyclic { problem: Cow::Borrowed(problem), is_acyclic: acyclic_atoms(&problem.ground), parts }
    }

    pub fn contains(&self, literal: Literal) -> bool {
        self.is_acyclic[literal.index()]
    }

    /// Atoms of different parts are independent.
    pub fn part(&self, atom: u32) -> u32 {
        self.parts[atom as usize]
    }
}

fn acyclic_atoms(ground: &Ground) -> Vec<bool> {
    let reads =
        ground.rules.iter().flat_map(|(head, body)| body.iter().map(move |it| (it.atom(), head.atom())));
    let readers = Lists::new(ground.atom_count, reads);
    let mut waiting = vec![0_u32; ground.atom_count];
    ground.rules.iter().for_each(|(head, body)| waiting[head.index()] += body.len() as u32);
    let mut ready = Vec::from_iter((0..ground.atom_count as u32).filter(|&atom| waiting[atom as usize] == 0));
    while let Some(atom) = ready.pop() {
        for &reader in &readers[atom] {
            waiting[reader as usize] -= 1;
            ready.extend((waiting[reader as usize] == 0).then_some(reader));
        }
    }
    waiting.into_iter().map(|count| count == 0).collect()
}

/// Makes one atom of each ring such as `a :- b.  b :- a.`, and drops the rules that need their own heads. None, if that
/// changes nothing.
fn without_copy_cycles(problem: &Problem, is_acyclic: &[bool]) -> Option<Problem> {
    let ground = &problem.ground;
    let copies = Vec::from_iter(ground.rules.iter().filter_map(|(head, body)| match *body {
        [only] if !only.is_negated() && !is_acyclic[only.index()] => Some([head.atom(), only.atom()]),
        _ => None,
    }));
    let mut atoms = copies.concat();
    atoms.sort_unstable();
    atoms.dedup();
    let mut reads = vec![Vec::new(); atoms.len()];
    for copy in copies {
        let [head, read] = copy.map(|atom| atoms.partition_point(|&other| other < atom));
        reads[head].push(read);
    }
    let rings = Vec::from_iter(components(&reads).into_iter().filter(|ring| ring.len() > 1));
    if rings.is_empty() && !ground.rules.iter().any(|(head, body)| body.contains(&head)) {
        return None;
    }
    let mut same = Vec::from_iter(0..ground.atom_count as u32);
    for ring in rings {
        ring.iter().for_each(|&member| same[atoms[member] as usize] = atoms[ring[0]]);
    }
    let meant = |literal: &Literal| literal.with(Literal::of(same[literal.index()]));
    let mut rules = Rules::default();
    for (head, body) in ground.rules.iter() {
        if body.iter().all(|literal| meant(literal) != meant(&head)) {
            rules.add(meant(&head), body.iter().map(meant));
        }
    }
    let [queries, evidence] =
        [&problem.queries, &problem.evidence].map(|all| all.iter().map(meant).collect());
    let ground = Ground {
        rules,
        choices: ground.choices.clone(),
        chances: ground.chances.clone(),
        aggregates: Vec::new(),
        ..*ground
    };
    Some(Problem { ground, queries, evidence })
}
