//! Compiles a program by following a plan.

use crate::Literal;
use crate::circuit::{Circuit, ONE};
use crate::frontier::outline::{self, Leaf, Totals};
use crate::frontier::plan::Plan;
use crate::frontier::supports::SupportTable;
use crate::frontier::table::{FOUNDED, Join, State, TRUE, Table};
use crate::frontier::{Budget, Halt};
use crate::gates::Gates;

/// What each leaf adds to the budget, so that a narrow program fits however long it is.
const STEPS_FOR_A_LEAF: u64 = 32;

pub(super) fn compile(gates: &Gates, plan: &Plan, budget: &mut Budget<'_>) -> Result<Circuit, Halt> {
    if gates.is_linear() {
        follow::<Table>(gates, plan, budget)
    } else {
        follow::<SupportTable>(gates, plan, budget)
    }
}

fn follow<T: Join>(gates: &Gates, plan: &Plan, budget: &mut Budget<'_>) -> Result<Circuit, Halt> {
    let leaves = outline::leaves(gates);
    let totals = Totals::new(gates, &leaves);
    *budget =
        Budget::new(budget.left.saturating_add(STEPS_FOR_A_LEAF * leaves.len() as u64), budget.settings);
    let mut circuit =
        Circuit::new(gates.variables.iter().map(|&(_, variable)| variable).collect(), gates.queries.len());
    let mut made: Vec<Option<Box<T>>> = Vec::new();
    for join in &plan.joins {
        let [one, other] = join.map(|table| match table.map(|table| table as usize) {
            None => T::of_leaf(table_of(Leaf::Empty, gates, &circuit)),
            Some(leaf) if leaf < leaves.len() => T::of_leaf(table_of(leaves[leaf], gates, &circuit)),
            Some(table) => *made[table - leaves.len()].take().expect("a plan joins each table once"),
        });
        made.push(Some(Box::new(one.join(&other, &totals, &mut circuit, budget)?)));
    }
    if let Some(whole) = made.pop().flatten() {
        circuit.root = whole.first_state().map_or_else(|| circuit.node(), |state| state.node);
    }
    Ok(circuit)
}

fn table_of(leaf: Leaf, gates: &Gates, circuit: &Circuit) -> Table {
    let outline = leaf.outline();
    let place = |atom: u32| outline.iter().position(|member| member.atom == atom);
    let mut cells = Vec::new();
    let mut states = Vec::new();
    for truths in 0..1_u32 << outline.len() {
        let is_true = |atom: u32| place(atom).is_some_and(|place| truths >> place & 1 == 1);
        let holds = |literal: Literal| is_true(literal.atom()) != literal.is_negated();
        let mut state = State { node: ONE, is_faint: false };
        let mut derived = None;
        match leaf {
            Leaf::RandomVariable(variable, atom) => {
                let chance = if is_true(atom) {
                    circuit.variables[variable].yes
                } else {
                    circuit.variables[variable].no
                };
                state =
                    State { node: circuit.variable_input(variable, is_true(atom)), is_faint: chance == 0.0 };
                derived = is_true(atom).then_some((atom, FOUNDED));
            }
            Leaf::Gate(gate) if gate.inputs.into_iter().all(holds) => {
                let cyclic = gate.inputs.into_iter().filter(|&input| gates.is_cyclic(&gate, input));
                let supporters = cyclic.filter_map(|it| place(it.atom())).fold(0, |all, it| all | 1 << it);
                derived = Some((gate.head, if supporters == 0 { FOUNDED } else { supporters }));
            }
            Leaf::Query(query, literal) => state.node = circuit.query_input(query, holds(literal)),
            Leaf::Evidence(literal) if !holds(literal) => continue,
            Leaf::Empty | Leaf::Gate(_) | Leaf::Evidence(_) => {}
        }
        if derived.is_none_or(|(head, _)| is_true(head)) {
            let grounds =
                |atom: u32| derived.filter(|&(head, _)| head == atom).map_or(0, |(_, grounds)| grounds);
            cells.extend(outline.iter().map(|it| if is_true(it.atom) { TRUE | grounds(it.atom) } else { 0 }));
            states.push(state);
        }
    }
    Table { outline, cells, states }
}
