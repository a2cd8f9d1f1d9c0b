//! What each edge means to an answer.

use bgl_infer::{
    Advice, Effort, Gradient, InferenceError, Marginal, Problem, Settings, Wanted, infer, rounded,
};

use super::events::{Event, Shared};
use super::grounding::{Grounding, RandomChoice};
use super::scope::Scope;
use super::{Impact, PathResult, independent};

/// A loss that is a smaller share than this of what it was worked out from is only rounding.
const NOISE: f64 = 1e-13;

/// Ranks every edge by how much reachability falls without it.
pub(super) fn sensitivity(
    scope: &Shared<'_>,
    ends: [u32; 2],
    sampling: Option<Effort>,
    settings: &Settings,
) -> Result<PathResult, InferenceError> {
    let links = || (0..scope.index.links.len() as u32).filter(|&link| scope.forced(link) != Some(false));
    let mut found = Marginal::default();
    let mut losses = vec![0.0; scope.index.links.len()];
    let is_by_formula = settings.assumes_independence && sampling.is_none();
    if is_by_formula {
        found.probability = independent::reachability(scope, ends, None);
        for link in links() {
            settings.check_interrupt()?;
            losses[link as usize] = found.probability - independent::reachability(scope, ends, Some(link));
        }
    } else {
        let (Grounding { ground, random_choices, .. }, queries) =
            Grounding::new(&[&Event::Reaches(Shared::clone(scope), ends)]);
        let wanted = Wanted { sampling, gradient: true, ..Wanted::default() };
        infer(&Problem { ground, queries, evidence: Vec::new() }, wanted, settings, &mut |_, it| found = it)?;
        for RandomChoice { choice, links, .. } in &random_choices {
            for (&link, derivative) in links.iter().zip(choice.derivatives(&found.gradient)) {
                losses[link as usize] = scope.chance(link) * derivative;
            }
        }
    }

    let baseline = found.probability;
    let impact = |link: u32| {
        let loss = losses[link as usize];
        let floor = NOISE * baseline;
        let delta = match loss {
            _ if loss.abs() <= floor * (1.0 - baseline) => 0.0,
            _ if loss >= baseline - floor => baseline,
            _ => loss.max(baseline - 1.0),
        };
        let [from, to] =
            [scope.index[link].from, scope.index[link].to].map(|node| scope.node_name(node).to_owned());
        let edge = scope.edge_name(link).to_owned();
        let probability = scope.chance(link);
        Impact { edge, from, to, probability, without: rounded(baseline - delta), delta: rounded(delta) }
    };
    let mut impacts: Vec<Impact> = links().map(impact).collect();
    impacts.sort_by(|one, other| other.delta.total_cmp(&one.delta));
    Ok(PathResult::Sensitivity {
        baseline: rounded(baseline),
        impacts,
        is_estimate: is_by_formula || sampling.is_some(),
    })
}

/// The edges that are worth observing again, the best first.
pub(super) fn advice(scope: &Scope<'_>, random_choices: &[RandomChoice], gradient: &Gradient) -> Vec<Advice> {
    let mut all = Vec::new();
    for RandomChoice { choice, links, mass } in random_choices {
        let Some(reduction) = choice.worth_of_observing(gradient).filter(|&worth| worth > 0.0) else {
            continue;
        };
        all.extend(links.iter().copied().zip(choice.derivatives(gradient)).map(|(link, derivative)| {
            (
                link,
                Advice::new(
                    scope.edge_name(link).to_owned(),
                    scope.index[link].probability / mass,
                    derivative,
                    reduction,
                ),
            )
        }));
    }
    all.sort_by_key(|&(link, _)| link);
    let mut all = all.into_iter().map(|(_, advice)| advice).collect();
    Advice::rank(&mut all);
    all
}
