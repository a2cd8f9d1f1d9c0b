//! Priors that are too firm, or whose numbers are extreme.

use bgl_base::{Diagnostic, Lint};
use bgl_lang::ast::{Belief, ExprKind};

use super::{number, unstable_precision};

/// The two names of an argument, the most that leaves room for evidence, and the most that is not extreme.
const WEIGHTS: [([&str; 2], f64, f64); 2] =
    [(["prior_precision", "precision"], 100.0, 1e6), (["pseudo_count", "weight"], FIRMEST_COUNT, 1e9)];
const FIRMEST_COUNT: f64 = 1_000.0;
const LEAST: f64 = 1e-6;

pub(super) fn check(Belief { name, posterior }: &Belief, found: &mut Vec<Diagnostic>) {
    let dominance = |span, what: String| {
        let message = format!("{what}, so evidence will hardly move the prior of `{name}`");
        Diagnostic::warning(Lint::PriorDominance, span, message)
            .with_hint("lower it, unless you are that sure")
    };
    for (names, firmest, most) in WEIGHTS {
        let given = names.into_iter().find_map(|argument| Some((argument, posterior.named(argument)?)));
        let Some((argument, span, size)) =
            given.and_then(|(name, value)| Some((name, value.span, number(value)?)))
        else {
            continue;
        };
        found.extend((size > firmest).then(|| dominance(span, format!("`{argument}` is above {firmest}"))));
        if !(LEAST..=most).contains(&size) {
            let message = format!("`{argument}` is outside {LEAST:e} to {most:e}");
            found.push(
                Diagnostic::warning(Lint::PrecisionOutlier, span, message).with_hint("check its units"),
            );
        }
    }
    if let Some(list) = posterior.named("prior")
        && let ExprKind::List(entries) = &list.kind
        && entries.iter().filter_map(number).sum::<f64>() > FIRMEST_COUNT * entries.len() as f64
    {
        found.push(dominance(list.span, format!("the mean of this list is above {FIRMEST_COUNT}")));
    }
    found.extend(posterior.named("observation_precision").and_then(unstable_precision));
}
