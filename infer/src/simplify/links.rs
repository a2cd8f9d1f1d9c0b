//! Makes one undirected link of `v :- u, a.` and `u :- v, b.`, where nothing else uses the equal coins `a` and `b`.
//!
//! Whichever of `u` and `v` is derived first, only the coin that leads away from it can matter. So the two may as
//! well be one, and elimination then has partitions for its states where it would have had preorders.

use hashbrown::HashMap;

use crate::ground::Coin;
use crate::{Literal, Problem, Wanted};

pub(super) fn merged(problem: &Problem, wanted: Wanted) -> Problem {
    let ground = &problem.ground;
    let mut uses = vec![0_u32; ground.atom_count()];
    let mentions = ground.rules().flat_map(|(_, body)| body.iter().copied()).chain(problem.roots());
    mentions.for_each(|literal| uses[literal.index()] += 1);
    let own_coin = |literal: Literal| {
        let coin =
            ground.coins[literal.index()].filter(|_| !literal.is_negated() && uses[literal.index()] == 1)?;
        let must_stay_apart =
            wanted.draws && coin.concentration.is_some() || wanted.slopes && wanted.sampling.is_some();
        (!must_stay_apart && coin.no > 0.0).then_some(coin)
    };
    let as_edge = |body: &[Literal]| {
        let &[one, other] = body else { return None };
        let (from, toss) = if ground.is_coin(one) { (other, one) } else { (one, other) };
        Some((from, toss, own_coin(toss)?))
    };

    let (mut merged, mut unpaired) = (ground.without_rules(), HashMap::new());
    for (to, body) in ground.rules() {
        let edge = as_edge(body).map(|(from, toss, coin)| {
            let opposite = unpaired.remove(&(to, from, coin.yes.to_bits()));
            opposite.is_none().then(|| unpaired.insert((from, to, coin.yes.to_bits()), (toss, coin)));
            (from, coin, opposite)
        });
        let Some((from, coin, Some((link, opposite)))) = edge else {
            merged.rule(to, body.iter().copied());
            continue;
        };
        merged.rule(to, [from, link]);
        if wanted.slopes {
            // Each direction's own derivative is that of an edge beside the link, which is never up.
            merged.coins[link.index()] = Some(Coin { slope_factor: 0.0, ..opposite });
            for (Coin { id, no, .. }, from, to) in [(coin, from, to), (opposite, to, from)] {
                let probe = Coin { id, yes: 0.0, no: 1.0, concentration: None, slope_factor: 1.0 / no };
                let probe = merged.add(Some(probe));
                merged.rule(to, [from, probe]);
            }
        }
    }
    problem.with_ground(merged)
}
