//! Reads probabilities, their derivatives and their draws off a circuit.

use std::sync::Arc;

use rayon::prelude::*;

use crate::draws::{CoinDraws, Posteriors, check_spread};
use crate::exact::circuit::Circuit;
use crate::exact::weight::{Weight, Wide};
use crate::{Draws, Finding, Refusal, Settings, Slopes, Wanted};

pub(super) const DRAWS: usize = 4096;
const LANES: usize = 4;
/// Evidence that is less likely than this leaves floats too little room below it.
const FAINT: f64 = 1e-30;

/// A circuit, read with the chances of its coins as they are.
struct Reading<'c, W> {
    circuit: &'c Circuit,
    whole: W,
    derivatives: Vec<[W; 1]>,
}

/// What is found of each of the circuit's queries.
pub(super) fn read(
    mut circuit: Circuit,
    wanted: Wanted,
    posteriors: Option<&Posteriors>,
    settings: &Settings,
) -> Result<Vec<Finding>, Refusal> {
    if wanted.draws || wanted.slopes {
        circuit.trim();
    }
    match Some(Reading::<f64>::new(&circuit, |_| [1.0; 2])).filter(|reading| reading.whole >= FAINT) {
        Some(reading) => reading.findings(wanted, posteriors, settings),
        None => Reading::<Wide>::new(&circuit, |_| [1.0; 2]).findings(wanted, posteriors, settings),
    }
}

impl<'c, W: Weight> Reading<'c, W> {
    fn new(circuit: &'c Circuit, of_query: impl Fn(usize) -> [f64; 2]) -> Self {
        let coins = circuit.coins.iter().map(|coin| [coin.no, coin.yes]);
        let inputs = coins.chain((0..circuit.query_count).map(of_query)).flatten();
        let ([whole], derivatives) = circuit.evaluate(inputs.map(|input| [W::of(input)]));
        Reading { circuit, whole, derivatives }
    }

    fn findings(
        &self,
        wanted: Wanted,
        posteriors: Option<&Posteriors>,
        settings: &Settings,
    ) -> Result<Vec<Finding>, Refusal> {
        if self.whole.log() == f64::NEG_INFINITY {
            return Err(Refusal::ImpossibleEvidence);
        }
        let mut draws = posteriors.map_or(Ok(Vec::new()), |it| self.redraw(it, settings))?.into_iter();
        let finding = |query: usize| {
            let [no, yes] =
                [false, true].map(|side| self.derivative(self.circuit.query_input(query, side), self.whole));
            let slopes =
                wanted.slopes.then(|| settings.check_interrupt().map(|()| self.slopes(query, [no, yes])));
            let (slopes, draws) = (slopes.transpose()?.unwrap_or_default(), draws.next().unwrap_or_default());
            Ok(Finding { probability: yes / (no + yes), tally: None, slopes, draws })
        };
        (0..self.circuit.query_count).map(finding).collect()
    }

    fn derivative(&self, input: u32, unit: W) -> f64 {
        self.derivatives[input as usize][0].over(unit)
    }

    /// How the root changes with the chance of a coin.
    fn slope(&self, coin: usize, unit: W) -> f64 {
        let [down, up] = [false, true].map(|side| self.derivative(self.circuit.coin_input(coin, side), unit));
        up - down
    }

    /// By the quotient rule, these inputs for the query make the root change just as its probability does.
    fn slopes(&self, query: usize, [no, yes]: [f64; 2]) -> Slopes {
        let weighted = Self::new(self.circuit, |other| if other == query { [-yes, no] } else { [1.0; 2] });
        let coins = self.circuit.coins.iter().enumerate();
        Slopes::new(
            coins
                .map(|(place, coin)| (coin.id, weighted.slope(place, self.whole) * coin.slope_factor))
                .collect(),
        )
    }

    fn redraw(&self, posteriors: &Posteriors, settings: &Settings) -> Result<Vec<Draws>, Refusal> {
        let circuit = self.circuit;
        let draws_of = |(place, coin)| posteriors.of(coin).leaning(self.slope(place, self.whole));
        let coins: Vec<CoinDraws<'_>> = circuit.coins.iter().enumerate().map(draws_of).collect();
        let weigh = |first: usize| {
            settings.check_interrupt()?;
            let mut excess = [0.0; LANES];
            let of_coins = coins.iter().flat_map(|coin| {
                let lanes: [_; LANES] = std::array::from_fn(|lane| coin.get(first + lane));
                excess.iter_mut().zip(&lanes).for_each(|(sum, (_, own))| *sum += own);
                [0, 1].map(|side| lanes.map(|(chances, _)| W::of(chances[side])))
            });
            let of_queries = std::iter::repeat_n([W::of(1.0); LANES], 2 * circuit.query_count);
            let (whole, derivatives) = circuit.evaluate(of_coins.chain(of_queries));
            let lane = |lane: usize| {
                let value = |query| {
                    derivatives[circuit.query_input(query, true) as usize][lane].over(whole[lane]).min(1.0)
                };
                (whole[lane].log() - excess[lane], (0..circuit.query_count).map(value).collect::<Vec<_>>())
            };
            Ok(std::array::from_fn::<_, LANES, _>(lane))
        };
        let batches: Vec<_> =
            (0..DRAWS).into_par_iter().step_by(LANES).map(weigh).collect::<Result<_, _>>()?;
        let each = batches.as_flattened();
        let greatest = each.iter().map(|(log, _)| *log).fold(f64::MIN, f64::max);
        let weights: Arc<[f64]> = each.iter().map(|(log, _)| (log - greatest).exp()).collect();
        if circuit.query_count > 0 {
            check_spread(&weights)?;
        }
        let draws = |query: usize| Draws {
            values: each.iter().map(|(_, values)| values[query]).collect(),
            weights: Arc::clone(&weights),
            core: None,
        };
        Ok((0..circuit.query_count).map(draws).collect())
    }
}
