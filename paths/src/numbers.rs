//! Probabilities that are worked out from those of events.

use bgl_infer::{Draws, Gradient, Marginal, rounded};
use bgl_lang::paths::Reducer;

/// How to get one probability.
pub(super) enum Number {
    /// That of the event at this place.
    Event(usize),
    /// One that pgraph's formula gives.
    Estimate(f64),
    Of(Formula, Vec<Number>),
}

#[derive(Clone, Copy)]
pub(super) enum Formula {
    /// That all of some independent things happen, and that any does.
    All,
    Any,
    Reduce(Reducer),
}

/// A probability, with whether it is only an estimate.
#[derive(Default)]
pub(super) struct Worked {
    pub found: Marginal,
    pub is_estimate: bool,
}

impl Number {
    /// Takes the findings of its own events.
    pub fn work_out(&self, marginals: &mut [Marginal]) -> Worked {
        let (formula, operands) = match self {
            Number::Event(place) => {
                let mut found = std::mem::take(&mut marginals[*place]);
                found.probability = rounded(found.probability);
                return Worked { is_estimate: found.tally.is_some(), found };
            }
            Number::Estimate(probability) => {
                return Worked {
                    found: Marginal { probability: *probability, ..Marginal::default() },
                    is_estimate: true,
                };
            }
            Number::Of(formula, operands) => (formula, operands),
        };
        let operands: Vec<Worked> = operands.iter().map(|operand| operand.work_out(marginals)).collect();
        let found = || operands.iter().map(|operand| &operand.found);
        let values: Vec<f64> = found().map(|found| found.probability).collect();
        let redrawn =
            |draw: usize| formula.value(&found().map(|found| found.draws.values[draw]).collect::<Vec<_>>());
        let cores: Option<Vec<[f64; 2]>> = found().map(|found| found.draws.core).collect();
        let draws = Draws {
            values: (0..operands[0].found.draws.values.len()).map(redrawn).collect(),
            core: cores.map(|cores| {
                [0, 1].map(|end| formula.value(&Vec::from_iter(cores.iter().map(|it| it[end]))))
            }),
            ..Draws::default()
        };
        let gradient = Gradient::weighted_sum(
            formula.derivatives(&values).into_iter().zip(found().map(|it| &it.gradient)),
        );
        let found =
            Marginal { probability: rounded(formula.value(&values)), gradient, draws, ..Marginal::default() };
        Worked { found, is_estimate: operands.iter().any(|operand| operand.is_estimate) }
    }
}

/// Rounding must not put 0.7 × 0.1 below 0.07.
pub(super) fn reaches(probability: f64, threshold: f64) -> bool {
    rounded(probability) >= rounded(threshold)
}

impl Formula {
    fn value(self, values: &[f64]) -> f64 {
        let each = values.iter().copied();
        let count = values.len() as f64;
        match self {
            Formula::All => each.product(),
            // Unlike 1 − Π(1 − p), this keeps the digits of tiny probabilities.
            Formula::Any => each.fold(0.0, |any, value| any + (1.0 - any) * value),
            Formula::Reduce(Reducer::Mean) => each.sum::<f64>() / count,
            Formula::Reduce(Reducer::Max) => each.fold(0.0, f64::max),
            Formula::Reduce(Reducer::Min) => each.fold(1.0, f64::min),
            Formula::Reduce(Reducer::CountAbove(least)) => {
                each.filter(|&it| reaches(it, least)).count() as f64 / count
            }
        }
    }

    /// Of the value, in each operand.
    fn derivatives(self, values: &[f64]) -> Vec<f64> {
        let is_extreme = matches!(self, Formula::Reduce(Reducer::Max | Reducer::Min));
        let deciding =
            is_extreme.then(|| self.value(values)).and_then(|best| values.iter().position(|&it| it == best));
        match self {
            Formula::All => products_of_others(values.iter().copied()),
            Formula::Any => products_of_others(values.iter().map(|value| 1.0 - value)),
            Formula::Reduce(Reducer::Mean) => vec![1.0 / values.len() as f64; values.len()],
            Formula::Reduce(_) => (0..values.len()).map(|place| f64::from(Some(place) == deciding)).collect(),
        }
    }
}

fn products_of_others(factors: impl DoubleEndedIterator<Item = f64> + Clone) -> Vec<f64> {
    let so_far = |product: &mut f64, factor: f64| Some(std::mem::replace(product, *product * factor));
    let after: Vec<f64> = factors.clone().rev().scan(1.0, so_far).collect();
    factors.scan(1.0, so_far).zip(after.into_iter().rev()).map(|(before, after)| before * after).collect()
}
