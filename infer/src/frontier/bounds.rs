//! Bounds on a probability that is too costly to find.
//!
//! The worlds are split by one random variable after another, the likeliest set first, until the random variables that
//! are fixed in a set decide the query. Whatever is undecided at the end is the gap between the bounds.

use std::collections::BinaryHeap;

use crate::gates::{Gate, Gates};
use crate::{InferenceError, Literal, Settings};

const SURE: u8 = 1;
const POSSIBLE: u8 = 2;
/// How many gates are fired in all, at least and at most.
const WORK: std::ops::RangeInclusive<u64> = 100_000..=20_000_000;

/// For the only query or, with none, for the evidence.
pub(super) fn search(gates: &Gates, settings: &Settings) -> Result<[f64; 2], InferenceError> {
    let (asked, given) = if gates.queries.is_empty() {
        (&gates.evidence, &[][..])
    } else {
        (&gates.queries, &gates.evidence[..])
    };
    // Each set of worlds is an earlier one with one more random variable fixed.
    let mut sets: Vec<(usize, Literal)> = vec![(0, Literal::TRUE)];
    // The bits of positive floats are in the order of the floats.
    let mut undecided = BinaryHeap::from([(1.0_f64.to_bits(), 0)]);
    let mut holding = 0.0;
    let mut failing = 0.0;
    for _ in 0..settings.budget.clamp(*WORK.start(), *WORK.end()) / (gates.gates.len() as u64 + 1) {
        settings.check_interrupt()?;
        let Some((mass, set)) = undecided.pop().map(|(bits, set)| (f64::from_bits(bits), set)) else { break };
        let fixed =
            std::iter::successors(Some(sets[set]), |&(earlier, _)| (earlier > 0).then(|| sets[earlier]));
        let view = View::new(gates, fixed.map(|(_, literal)| literal));
        let open = match (view.all(given), view.all(asked)) {
            (Ok(false), _) => continue,
            (Err(open), _) | (_, Err(open)) => open,
            (Ok(true), Ok(holds)) => {
                *(if holds { &mut holding } else { &mut failing }) += mass;
                continue;
            }
        };
        let atom = view.variable_behind(open);
        let (_, variable) =
            gates.variables.iter().find(|(other, _)| *other == atom).expect("only coins have no reason");
        for (literal, chance) in [(Literal::of(atom), variable.yes), (!Literal::of(atom), variable.no)] {
            undecided.push(((mass * chance).to_bits(), sets.len()));
            sets.push((set, literal));
        }
    }
    let gap: f64 = undecided.into_sorted_vec().into_iter().map(|(bits, _)| f64::from_bits(bits)).sum();
    match holding + failing + gap {
        0.0 => Err(InferenceError::ImpossibleEvidence),
        whole => Ok([holding / whole, (holding + gap) / whole]),
    }
}

/// Which atoms are sure and which are possible, once some random variables are fixed.
struct View {
    flags: Vec<u8>,
    /// The gate that first made each possible.
    reasons: Vec<Option<Gate>>,
}

impl View {
    fn new(gates: &Gates, fixed: impl Iterator<Item = Literal>) -> Self {
        let mut view = View { flags: vec![0; gates.atom_count()], reasons: vec![None; gates.atom_count()] };
        gates.variables.iter().for_each(|&(atom, _)| view.flags[atom as usize] = POSSIBLE);
        fixed.for_each(|variable| {
            view.flags[variable.index()] = if variable.is_negated() { 0 } else { SURE | POSSIBLE }
        });
        gates.saturate(|gate| {
            let gained = view.of(gate.inputs[0]) & view.of(gate.inputs[1]) & !view.flags[gate.head as usize];
            view.flags[gate.head as usize] |= gained;
            if gained & POSSIBLE != 0 {
                view.reasons[gate.head as usize] = Some(*gate);
            }
            gained != 0
        });
        view
    }

    fn of(&self, literal: Literal) -> u8 {
        match self.flags[literal.index()] {
            flags if flags != POSSIBLE && literal.is_negated() => flags ^ (SURE | POSSIBLE),
            flags => flags,
        }
    }

    /// Whether they all hold, or else one that is undecided.
    fn all(&self, literals: &[Literal]) -> Result<bool, Literal> {
        if literals.iter().any(|&literal| self.of(literal) == 0) {
            return Ok(false);
        }
        literals.iter().find(|&&literal| self.of(literal) == POSSIBLE).map_or(Ok(true), |&open| Err(open))
    }

    /// A random variable that is not fixed, in a derivation of an undecided literal.
    fn variable_behind(&self, mut open: Literal) -> u32 {
        while let Some(Err(input)) = self.reasons[open.index()].map(|gate| self.all(&gate.inputs)) {
            open = input;
        }
        open.atom()
    }
}
