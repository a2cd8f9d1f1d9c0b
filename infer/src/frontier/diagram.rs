//! Compiles any program by running it on binary decision diagrams: each atom holds the set of worlds that derive it.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};

use crate::Literal;
use crate::circuit::{Circuit, ONE};
use crate::frontier::{Budget, Halt};
use crate::gates::Gates;

const MOST_VARIABLES: usize = 60_000;
/// A node of a diagram takes about as long as this many steps of elimination.
const STEPS_FOR_A_NODE: usize = 4;
/// One operation is never interrupted, so its result must stay small.
const MOST_NODES: usize = 1 << 21;

type Operation = fn(Option<bool>, Option<bool>) -> Option<bool>;

/// A circuit for each query or, with none, one for the evidence.
pub(super) fn compile(gates: &Gates, budget: &mut Budget<'_>) -> Result<Vec<Circuit>, Halt> {
    if gates.variables.len() > MOST_VARIABLES {
        return Err(Halt::Spent);
    }
    let variables = variable_order(gates);
    let bdd_variables = BddVariableSet::new_anonymous(gates.variables.len() as u16);
    let mut worlds = vec![bdd_variables.mk_false(); gates.atom_count()];
    for (bdd_variable, &variable) in variables.iter().enumerate() {
        worlds[gates.variables[variable].0 as usize] =
            bdd_variables.mk_var(BddVariable::from_index(bdd_variable));
    }
    let mut outcome = Ok(());
    gates.saturate(|gate| {
        let mut fire = || {
            let body = both(gate.inputs.map(|input| (&worlds[input.index()], input.is_negated())), budget)?;
            let grown = apply(&worlds[gate.head as usize], &body, op_function::or, budget)?;
            Ok(std::mem::replace(&mut worlds[gate.head as usize], grown) != worlds[gate.head as usize])
        };
        outcome.is_ok() && fire().unwrap_or_else(|halt| std::mem::replace(&mut outcome, Err(halt)).is_err())
    });
    outcome?;

    let within = |known: &Bdd, literal: Literal, budget: &mut Budget<'_>| {
        both([(known, false), (&worlds[literal.index()], literal.is_negated())], budget)
    };
    let evidence =
        gates.evidence.iter().try_fold(bdd_variables.mk_true(), |known, &it| within(&known, it, budget))?;
    let empty = |queries| {
        Circuit::new(variables.iter().map(|&variable| gates.variables[variable].1).collect(), queries)
    };
    if gates.queries.is_empty() {
        let mut circuit = empty(0);
        circuit.root = add_diagram(&evidence, &mut circuit);
        return Ok(vec![circuit]);
    }
    let circuit = |&query: &Literal| {
        budget.spend(variables.len())?;
        let mut circuit = empty(1);
        circuit.root = circuit.node();
        for (literal, is_yes) in [(!query, false), (query, true)] {
            let weight = add_diagram(&within(&evidence, literal, budget)?, &mut circuit);
            circuit.add_product(circuit.root, [weight, circuit.query_input(0, is_yes)]);
        }
        Ok(circuit)
    };
    gates.queries.iter().map(circuit).collect()
}

/// The conjunction of two diagrams, each with whether it is negated.
fn both(sides: [(&Bdd, bool); 2], budget: &mut Budget<'_>) -> Result<Bdd, Halt> {
    match sides {
        [(one, false), (other, false)] => apply(one, other, op_function::and, budget),
        [(one, false), (other, true)] | [(other, true), (one, false)] => {
            apply(one, other, op_function::and_not, budget)
        }
        [(one, true), (other, true)] => apply(one, other, op_function::or, budget).map(Bdd::into_not),
    }
}

fn apply(one: &Bdd, other: &Bdd, operation: Operation, budget: &mut Budget<'_>) -> Result<Bdd, Halt> {
    let limit = (budget.left / STEPS_FOR_A_NODE as u64).min(MOST_NODES as u64) as usize;
    let result = Bdd::binary_op_with_limit(limit, one, other, operation).ok_or(Halt::Spent)?;
    budget.spend(STEPS_FOR_A_NODE * result.size().max(one.size() + other.size()))?;
    Ok(result)
}

/// The node that has the diagram's probability. A diagram lists each of its nodes after those below it.
fn add_diagram(diagram: &Bdd, circuit: &mut Circuit) -> u32 {
    let mut nodes = vec![circuit.node(), ONE];
    for pointer in diagram.pointers().skip(2) {
        let node = circuit.node();
        let variable = diagram.var_of(pointer).to_index();
        for (below, is_yes) in [(diagram.low_link_of(pointer), false), (diagram.high_link_of(pointer), true)]
        {
            circuit.add_product(node, [nodes[below.to_index()], circuit.variable_input(variable, is_yes)]);
        }
        nodes.push(node);
    }
    nodes[diagram.root_pointer().to_index()]
}

/// The places of the random variables, with those that feed the same gates close together. Each round moves every atom
/// to the middle of the gates that it is in (the FORCE heuristic of Aloul, Markov and Sakallah).
fn variable_order(gates: &Gates) -> Vec<usize> {
    const ROUNDS: usize = 24;
    let mut positions: Vec<f64> = (0..gates.atom_count()).map(|atom| atom as f64).collect();
    for _ in 0..ROUNDS {
        let mut pulls = vec![(0.0, 0.0); positions.len()];
        for gate in &gates.gates {
            let atoms = || {
                gate.inputs.map(Literal::index).into_iter().chain([gate.head as usize]).filter(|&it| it != 0)
            };
            let middle = atoms().map(|atom| positions[atom]).sum::<f64>() / atoms().count() as f64;
            atoms().for_each(|atom| pulls[atom] = (pulls[atom].0 + middle, pulls[atom].1 + 1.0));
        }
        let mut atoms: Vec<usize> = (0..positions.len()).collect();
        let pulled = |atom: usize| pulls[atom].0 / f64::max(pulls[atom].1, 1.0);
        atoms.sort_by(|&one, &other| pulled(one).total_cmp(&pulled(other)));
        atoms.into_iter().enumerate().for_each(|(rank, atom)| positions[atom] = rank as f64);
    }
    let mut variables: Vec<usize> = (0..gates.variables.len()).collect();
    variables.sort_by_key(|&variable| positions[gates.variables[variable].0 as usize] as usize);
    variables
}
