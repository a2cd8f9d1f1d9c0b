//! Writes the products of a junction tree down as a circuit, leaving out those that are always 0.

use hashbrown::HashMap;

use super::kernel::each_cell;
use super::{Junction, Plan};
use crate::InferenceError;
use crate::circuit::{Circuit, ONE};
use crate::network::{Event, SURE};

/// For each cell, its node.
type Table = Vec<Option<u32>>;

pub(super) fn circuit(
    junction: &Junction<'_>,
    plan: &Plan,
    queries: &[Event],
) -> Result<Circuit, InferenceError> {
    let Junction { ground, network, .. } = junction;
    let choices = plan.variables.iter().flat_map(|&variable| &network.variables[variable as usize].choices);
    let choices = choices.map(|&choice| &ground.choices[choice as usize]);
    let mut circuit =
        Circuit::new(choices.clone().flat_map(|it| ground.random_variables(it)).collect(), queries.len());

    let mut chances = HashMap::<usize, u32>::from([(SURE as usize, ONE)]);
    let mut variables = 0..;
    for choice in choices {
        let mut none_yet = ONE;
        // An outcome that cannot come up is in no table, so its variable must not scale the others.
        for (chance, variable) in choice.chances().zip(&mut variables).filter(|it| ground.chances[it.0] > 0.0)
        {
            chances.insert(chance, circuit.product([none_yet, circuit.variable_input(variable, true)]));
            none_yet = circuit.product([none_yet, circuit.variable_input(variable, false)]);
        }
        chances.insert(choice.chances().end, none_yet);
    }

    let mut asked = vec![Vec::new(); plan.variables.len()];
    for (number, &query) in queries.iter().enumerate() {
        asked[plan.place(query.variable).unwrap_or_default()].push((number, query));
    }
    let of_variable = |(&variable, asked): (&u32, &Vec<_>)| {
        query_factors(&mut circuit, network.state_count(variable), asked)
    };
    let factors = Vec::from_iter(plan.variables.iter().zip(&asked).map(of_variable));

    let tree = &plan.tree;
    let mut tables = Vec::<Table>::new();
    for (place, factors) in factors.iter().enumerate() {
        let table = tables.push_mut(vec![None; tree.cell_count(place)]);
        plan.each_entry(network, place, |cell, state, chance| {
            add(&mut circuit, &mut table[cell], [chances[&chance], factors[state as usize]]);
        });
    }
    tables.push(vec![Some(ONE)]);
    for &[one, other] in &tree.joins {
        junction.settings.check_interrupt()?;
        let own = tables.len();
        let mut table = vec![None; tree.cell_count(own)];
        each_cell(&tree.axes([one, other], [own, one, other]), [0; 3], |[cell, first, second]| {
            if let Some(factors) = tables[one][first].zip(tables[other][second]) {
                add(&mut circuit, &mut table[cell], factors.into());
            }
        });
        [one, other].into_iter().filter(|&it| it != tree.unit()).for_each(|it| tables[it] = Vec::new());
        tables.push(table);
    }
    circuit.root = tables[tables.len() - 1][0].unwrap_or_else(|| circuit.node());
    Ok(circuit)
}

/// For each state of a variable, the product of the inputs of the queries about it. A query has the same input in all states
/// but its own, so the products share their beginnings and their ends.
fn query_factors(circuit: &mut Circuit, state_count: u32, queries: &[(usize, Event)]) -> Vec<u32> {
    let count = state_count as usize;
    let mut factors = vec![ONE; count];
    // The last is for the queries about states that the variable has lost.
    let mut elsewhere = vec![ONE; count + 1];
    for &(number, Event { state, is_negated, .. }) in queries {
        let state = count.min(state as usize);
        elsewhere[state] = circuit.product([elsewhere[state], circuit.query_input(number, is_negated)]);
        if let Some(factor) = factors.get_mut(state) {
            *factor = circuit.product([*factor, circuit.query_input(number, !is_negated)]);
        }
    }
    let mut before = elsewhere[count];
    let mut after = ONE;
    for state in 0..count {
        let opposite = count - 1 - state;
        factors[state] = circuit.product([factors[state], before]);
        factors[opposite] = circuit.product([factors[opposite], after]);
        if opposite > 0 {
            before = circuit.product([before, elsewhere[state]]);
            after = circuit.product([after, elsewhere[opposite]]);
        }
    }
    factors
}

fn add(circuit: &mut Circuit, cell: &mut Option<u32>, factors: [u32; 2]) {
    let sum = *cell.get_or_insert_with(|| circuit.node());
    circuit.add_product(sum, factors);
}
