//! Makes one undirected link of `v :- u, a.` and `u :- v, b.`, where nothing else uses the random variables `a` and `b`.
//!
//! Whichever of `u` and `v` is derived first, only the random variable that leads away from it can matter. So the two
//! may as well be one, and elimination then has partitions for its states where it would have had preorders. If one
//! is likelier, its direction keeps an edge for the difference, which still leaves far fewer preorders.

use hashbrown::HashMap;

use crate::boolean::RandomVariable;
use crate::{BooleanProblem, Literal, Wanted};

pub(super) fn merged(problem: &BooleanProblem, wanted: Wanted) -> BooleanProblem {
    let ground = &problem.ground;
    let mut uses = vec![0_u32; ground.atom_count()];
    let mentions = ground.rules().flat_map(|(_, body)| body.iter().copied()).chain(problem.roots());
    mentions.for_each(|literal| uses[literal.index()] += 1);
    let own_variable = |literal: Literal| {
        let variable = ground.variables[literal.index()]
            .filter(|_| !literal.is_negated() && uses[literal.index()] == 1)?;
        let must_stay_apart =
            wanted.draws && variable.concentration.is_some() || wanted.gradient && wanted.sampling.is_some();
        (!must_stay_apart && !variable.is_free && variable.no > 0.0).then_some(variable)
    };
    let as_edge = |body: &[Literal]| {
        let &[one, other] = body else { return None };
        let (from, random_choice) = if ground.is_variable(one) { (other, one) } else { (one, other) };
        Some((from, random_choice, own_variable(random_choice)?))
    };

    let mut merged = ground.without_rules();
    let mut unpaired = HashMap::new();
    let pairs_unequal = !wanted.gradient && wanted.sampling.is_none();
    for (to, body) in ground.rules() {
        let edge = as_edge(body).map(|(from, random_choice, variable)| {
            let chance = (!pairs_unequal).then_some(variable.yes.to_bits());
            let opposite = unpaired.remove(&(to, from, chance));
            opposite.is_none().then(|| unpaired.insert((from, to, chance), (random_choice, variable)));
            (from, variable, opposite)
        });
        let Some((from, variable, Some((link, opposite)))) = edge else {
            merged.rule(to, body.iter().copied());
            continue;
        };
        merged.rule(to, [from, link]);
        if variable.yes != opposite.yes {
            let (weak, strong, from, to) = if variable.yes < opposite.yes {
                (variable, opposite, to, from)
            } else {
                (opposite, variable, from, to)
            };
            merged.variables[link.index()] = Some(weak);
            let difference =
                RandomVariable { yes: (strong.yes - weak.yes) / weak.no, no: strong.no / weak.no, ..strong };
            let difference = merged.add(Some(difference));
            merged.rule(to, [from, difference]);
        }
        if wanted.gradient {
            // Each direction's own derivative is that of an edge beside the link, which is never up.
            merged.variables[link.index()] = Some(RandomVariable { partial_factor: 0.0, ..opposite });
            for (RandomVariable { id, no, .. }, from, to) in [(variable, from, to), (opposite, to, from)] {
                let probe = RandomVariable {
                    id,
                    yes: 0.0,
                    no: 1.0,
                    concentration: None,
                    partial_factor: 1.0 / no,
                    is_free: false,
                };
                let probe = merged.add(Some(probe));
                merged.rule(to, [from, probe]);
            }
        }
    }
    problem.with_ground(merged)
}
