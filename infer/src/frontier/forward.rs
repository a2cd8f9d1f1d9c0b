//! Compiles a program that has no cycles by running it forwards on all worlds, and merging those that look alike.
//!
//! It meets only the states that can occur. So a variable with many values, each of which is an atom, costs as many
//! states as it has values, where elimination would try every set of them.

use indexmap::IndexMap;
use smallvec::{SmallVec, smallvec};

use crate::Literal;
use crate::circuit::{Circuit, ONE};
use crate::frontier::schedule::{Schedule, Step};
use crate::frontier::{Budget, Halt};
use crate::gates::Gates;

/// So many steps of a schedule take about as long as one of the budget.
const STEPS_FOR_ONE: usize = 16;

type Bits = SmallVec<[u64; 2]>;
/// Each with the node of the circuit that has its weight.
type States = IndexMap<Bits, u32, foldhash::fast::RandomState>;

pub(super) fn compile(gates: &Gates, budget: &mut Budget<'_>) -> Result<Circuit, Halt> {
    let Schedule { steps, bit_count } = Schedule::new(gates, budget)?;
    let mut circuit =
        Circuit::new(gates.variables.iter().map(|&(_, variable)| variable).collect(), gates.queries.len());
    let words = bit_count.div_ceil(64) as usize;
    let mut states = States::from_iter([(smallvec![0; words], ONE)]);
    let mut next = States::default();
    // Each round has one factor, at its start.
    for round in steps.chunk_by(|_, next| !matches!(next, Step::RandomChoice(..) | Step::Ask(..))) {
        for (bits, node) in states.drain(..) {
            budget.spend(2 * (1 + words + round.len() / STEPS_FOR_ONE))?;
            let factors = match round[0] {
                Step::RandomChoice(variable, _) => {
                    [false, true].map(|side| Some(circuit.variable_input(variable, side)))
                }
                Step::Ask(query, literal) => [Some(circuit.query_input(query, holds(&bits, literal))), None],
                _ => [Some(ONE), None],
            };
            for (factor, is_up) in factors.into_iter().flatten().zip([false, true]) {
                if let Some(after) = run(round, bits.clone(), is_up) {
                    let sum = *next.entry(after).or_insert_with(|| circuit.node());
                    circuit.add_product(sum, [node, factor]);
                }
            }
        }
        std::mem::swap(&mut states, &mut next);
    }
    circuit.root = states.first().map_or_else(|| circuit.node(), |(_, &node)| node);
    Ok(circuit)
}

/// The state after some steps, unless it goes against the evidence.
fn run(steps: &[Step], mut state: Bits, is_up: bool) -> Option<Bits> {
    let bits = &mut state[..];
    for &step in steps {
        let (bit, is_set) = match step {
            Step::RandomChoice(_, bit) => (bit, is_up),
            Step::Fire(gate) => (gate.head, holds(bits, gate.inputs[0]) & holds(bits, gate.inputs[1])),
            Step::Clear(bit) => {
                bits[bit as usize / 64] &= !(1 << (bit % 64));
                continue;
            }
            Step::Require(literal) if !holds(bits, literal) => return None,
            Step::Require(_) | Step::Ask(..) => continue,
        };
        bits[bit as usize / 64] |= u64::from(is_set) << (bit % 64);
    }
    Some(state)
}

#[inline]
fn holds(bits: &[u64], literal: Literal) -> bool {
    (bits[literal.index() / 64] >> (literal.index() % 64) & 1 == 1) != literal.is_negated()
}
