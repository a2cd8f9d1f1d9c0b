//! A ground program as it is run: rules of two literals, in stages that each read only themselves and earlier ones.

use bgl_base::components;

use crate::boolean::RandomVariable;
use crate::{BooleanProblem, Lists, Literal};

/// `head` holds if both inputs do.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gate {
    pub head: u32,
    pub inputs: [Literal; 2],
}

/// Atoms are numbered by stage, and within one by how soon they can be derived.
pub(super) struct Gates {
    pub gates: Vec<Gate>,
    pub variables: Vec<(u32, RandomVariable)>,
    pub queries: Vec<Literal>,
    pub evidence: Vec<Literal>,
    /// For each atom, its stage if it lies on a cycle.
    pub cycles: Vec<Option<u32>>,
    /// For each stage, where its atoms end, and where its entries end.
    stages: Vec<(usize, usize)>,
    /// The gates that read nothing of their own stage.
    entries: Vec<Gate>,
    /// For each atom, the gates of its own stage that read it.
    readers: Lists<Gate>,
}

impl Gates {
    pub fn new(problem: &BooleanProblem) -> Self {
        let (gates, stage_of, cycles) = split(problem);
        let number_of = numbering(&gates, &stage_of);
        let literal = |old: Literal| old.with(Literal::of(number_of[old.index()]));
        let mut by_number = vec![(0, None); number_of.len()];
        (0..number_of.len())
            .for_each(|old| by_number[number_of[old] as usize] = (stage_of[old], cycles[old]));
        let (stage_of, cycles): (Vec<u32>, Vec<_>) = by_number.into_iter().unzip();
        let renumbered =
            |gate: Gate| Gate { head: number_of[gate.head as usize], inputs: gate.inputs.map(literal) };
        let mut gates: Vec<Gate> = gates.into_iter().map(renumbered).collect();
        gates.sort_by_key(|gate| gate.head);

        let entries: Vec<Gate> =
            gates.iter().copied().filter(|gate| gate.inner(&stage_of).next().is_none()).collect();
        let mut stages = Vec::new();
        let mut end = 0;
        for atoms in stage_of.chunk_by(PartialEq::eq) {
            end += atoms.len();
            stages.push((end, entries.partition_point(|gate| (gate.head as usize) < end)));
        }
        stages.dedup_by_key(|&mut (_, entries_end)| entries_end);
        let variables = problem
            .ground
            .variables
            .iter()
            .zip(&number_of)
            .filter_map(|(&variable, &atom)| Some((atom, variable?)));
        let [queries, evidence] =
            [&problem.queries, &problem.evidence].map(|all| all.iter().copied().map(literal).collect());
        let readers = readers(&gates, &stage_of);
        Gates { variables: variables.collect(), gates, queries, evidence, cycles, stages, entries, readers }
    }

    pub fn atom_count(&self) -> usize {
        self.cycles.len()
    }

    /// Whether the input can in turn rest on the gate's head.
    pub fn is_cyclic(&self, gate: &Gate, input: Literal) -> bool {
        self.cycles[input.index()].is_some() && self.cycles[input.index()] == self.cycles[gate.head as usize]
    }

    /// Whether no gate has two such inputs.
    pub fn is_linear(&self) -> bool {
        self.gates.iter().all(|gate| !gate.inputs.iter().all(|&input| self.is_cyclic(gate, input)))
    }

    /// Fires gates until `fire` says of each that its head gained nothing.
    ///
    /// It sweeps up and down the atoms of a stage, which revisits far fewer of them than a queue would.
    #[inline(always)]
    pub fn saturate(&self, mut fire: impl FnMut(&Gate) -> bool) {
        let mut changed = vec![0_u64; self.atom_count().div_ceil(64)];
        let mut first_atom = 0;
        let mut first_entry = 0;
        for &(end_atom, end_entry) in &self.stages {
            for gate in &self.entries[first_entry..end_entry] {
                mark(&mut changed, gate.head, fire(gate));
            }
            let words = first_atom / 64..end_atom.div_ceil(64);
            let mut is_upwards = true;
            while changed[words.clone()].iter().any(|&word| word != 0) {
                for step in 0..words.len() {
                    let word = if is_upwards { words.start + step } else { words.end - 1 - step };
                    let mut ahead = u64::MAX;
                    while let Some(place) = take(&mut changed[word], &mut ahead, is_upwards) {
                        for gate in &self.readers[word as u32 * 64 + place] {
                            mark(&mut changed, gate.head, fire(gate));
                        }
                    }
                }
                is_upwards = !is_upwards;
            }
            first_atom = end_atom;
            first_entry = end_entry;
        }
    }
}

/// Notes that an atom's readers are yet to hear of a gain. Gains are too irregular for a branch.
#[inline(always)]
fn mark(changed: &mut [u64], atom: u32, has_gained: bool) {
    changed[atom as usize / 64] |= u64::from(has_gained) << (atom % 64);
}

/// Clears the nearest bit of those that are `ahead`, which then moves past it.
#[inline(always)]
fn take(word: &mut u64, ahead: &mut u64, is_upwards: bool) -> Option<u32> {
    let bits = Some(*word & *ahead).filter(|&bits| bits != 0)?;
    let place = if is_upwards { bits.trailing_zeros() } else { bits.ilog2() };
    *ahead = if is_upwards { u64::MAX << place << 1 } else { (1 << place) - 1 };
    *word ^= 1 << place;
    Some(place)
}

impl Gate {
    /// The atoms that it reads of its own stage.
    fn inner(self, stage_of: &[u32]) -> impl Iterator<Item = u32> + Clone {
        let is_inner = move |&atom: &u32| stage_of[atom as usize] == stage_of[self.head as usize];
        self.inputs.into_iter().map(Literal::atom).filter(is_inner)
    }
}

fn readers(gates: &[Gate], stage_of: &[u32]) -> Lists<Gate> {
    Lists::new(
        stage_of.len(),
        gates.iter().flat_map(|&gate| gate.inner(stage_of).map(move |atom| (atom, gate))),
    )
}

/// The gates, with new atoms for the first literals of long bodies. Then for each atom its stage, and that again
/// if it lies on a cycle.
fn split(problem: &BooleanProblem) -> (Vec<Gate>, Vec<u32>, Vec<Option<u32>>) {
    let count = problem.ground.atom_count();
    let mut reads = vec![Vec::new(); count];
    problem
        .ground
        .rules()
        .for_each(|(head, body)| reads[head.index()].extend(body.iter().map(|it| it.index())));
    let mut stage_of = vec![0; count];
    let mut cycles = vec![None; count];
    for (stage, atoms) in (0..).zip(components(&reads)) {
        atoms
            .iter()
            .for_each(|&atom| (stage_of[atom], cycles[atom]) = (stage, (atoms.len() > 1).then_some(stage)));
    }

    let mut gates = Vec::new();
    let mut sorted = Vec::new();
    for (head, body) in problem.ground.rules() {
        let stage = stage_of[head.index()];
        // With the recursive literals last, the new atoms of a linear rule lie on no cycle.
        body.clone_into(&mut sorted);
        sorted.sort_by_key(|literal| stage_of[literal.index()] == stage);
        let mut inputs = [Literal::TRUE; 2];
        for &literal in &sorted {
            if inputs[0] != Literal::TRUE {
                gates.push(Gate { head: stage_of.len() as u32, inputs });
                cycles.push(cycles[inputs[1].index()].filter(|&cycle| cycle == stage));
                inputs[1] = Literal::of(stage_of.len() as u32);
                stage_of.push(stage);
            }
            inputs = [inputs[1], literal];
        }
        gates.push(Gate { head: head.atom(), inputs });
    }
    (gates, stage_of, cycles)
}

/// The new number of each atom: by stage, and then breadth first from the stage's entries.
fn numbering(gates: &[Gate], stage_of: &[u32]) -> Vec<u32> {
    let readers = readers(gates, stage_of);
    let mut is_seen = vec![false; stage_of.len()];
    let mut is_new = |atom: &u32| !std::mem::replace(&mut is_seen[*atom as usize], true);
    let entries = gates.iter().filter(|gate| gate.inner(stage_of).next().is_none());
    let mut order: Vec<u32> = entries.map(|gate| gate.head).filter(&mut is_new).collect();
    let mut next = 0;
    while let Some(&atom) = order.get(next) {
        order.extend(readers[atom].iter().map(|gate| gate.head).filter(&mut is_new));
        next += 1;
    }
    order.extend((0..stage_of.len() as u32).filter(&mut is_new));
    order.sort_by_key(|&atom| stage_of[atom as usize]);
    let mut number_of = vec![0; order.len()];
    (0..).zip(order).for_each(|(number, atom)| number_of[atom as usize] = number);
    number_of
}
