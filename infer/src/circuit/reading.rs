//! Reads probabilities, their derivatives and their draws off a circuit.

use std::sync::Arc;

use rayon::prelude::*;

use crate::boolean::RandomVariable;
use crate::circuit::Circuit;
use crate::circuit::weight::{Weight, Wide};
use crate::draws::{Posteriors, VariableDraws, check_spread};
use crate::{Draws, Gradient, InferenceError, KeptCircuit, Marginal, Settings, Wanted};

pub(crate) const DRAWS: usize = 4096;
const LANES: usize = 4;
/// Evidence that is less likely than this leaves floats too little room below it.
const FAINT: f64 = 1e-30;

/// Gives a random variable its chances of no and of yes.
type Chances<'c> = &'c dyn Fn(&RandomVariable) -> [f64; 2];

/// A circuit, read with some chances.
struct Reading<'c, W> {
    circuit: &'c Circuit,
    whole: W,
    derivatives: Vec<[W; 1]>,
}

/// What is found of each of the circuit's queries.
pub(crate) fn read(
    mut circuit: Circuit,
    wanted: Wanted,
    posteriors: Option<&Posteriors>,
    settings: &Settings,
) -> Result<Vec<Marginal>, InferenceError> {
    if wanted.draws || wanted.gradient || wanted.circuit.is_some() {
        circuit.trim();
    }
    let mut marginals = marginals(&circuit, &own_chances, wanted, posteriors, settings)?;
    if wanted.circuit.is_some() {
        let circuit = Arc::new(circuit);
        (0..)
            .zip(&mut marginals)
            .for_each(|(place, it)| it.circuit = Some(KeptCircuit(Arc::clone(&circuit), place)));
    }
    Ok(marginals)
}

/// The probability of each of the circuit's queries, if its random variables have other chances.
pub(crate) fn read_with(
    circuit: &Circuit,
    chances: Chances<'_>,
    settings: &Settings,
) -> Result<Vec<Marginal>, InferenceError> {
    marginals(circuit, chances, Wanted::default(), None, settings)
}

fn marginals(
    circuit: &Circuit,
    chances: Chances<'_>,
    wanted: Wanted,
    posteriors: Option<&Posteriors>,
    settings: &Settings,
) -> Result<Vec<Marginal>, InferenceError> {
    match Some(Reading::<f64>::new(circuit, chances, |_| [1.0; 2])).filter(|it| it.whole >= FAINT) {
        Some(reading) => reading.marginals(wanted, posteriors, settings),
        None => Reading::<Wide>::new(circuit, chances, |_| [1.0; 2]).marginals(wanted, posteriors, settings),
    }
}

fn own_chances(variable: &RandomVariable) -> [f64; 2] {
    [variable.no, variable.yes]
}

impl<'c, W: Weight> Reading<'c, W> {
    fn new(circuit: &'c Circuit, chances: Chances<'_>, of_query: impl Fn(usize) -> [f64; 2]) -> Self {
        let variables = circuit.variables.iter().map(chances);
        let inputs = variables.chain((0..circuit.query_count).map(of_query)).flatten();
        let ([whole], derivatives) = circuit.evaluate(inputs.map(|input| [W::of(input)]));
        Reading { circuit, whole, derivatives }
    }

    fn marginals(
        &self,
        wanted: Wanted,
        posteriors: Option<&Posteriors>,
        settings: &Settings,
    ) -> Result<Vec<Marginal>, InferenceError> {
        if self.whole.log() == f64::NEG_INFINITY {
            return Err(InferenceError::ImpossibleEvidence);
        }
        let mut draws = posteriors.map_or(Ok(Vec::new()), |it| self.redraw(it, settings))?.into_iter();
        let marginal = |query: usize| {
            let [no, yes] =
                [false, true].map(|side| self.derivative(self.circuit.query_input(query, side), self.whole));
            let gradient =
                wanted.gradient.then(|| settings.check_interrupt().map(|()| self.gradient(query, [no, yes])));
            let gradient = gradient.transpose()?.unwrap_or_default();
            let draws = draws.next().unwrap_or_default();
            Ok(Marginal { probability: yes / (no + yes), gradient, draws, ..Marginal::default() })
        };
        (0..self.circuit.query_count).map(marginal).collect()
    }

    fn derivative(&self, input: u32, unit: W) -> f64 {
        self.derivatives[input as usize][0].over(unit)
    }

    /// How the root changes with the chance of a random variable.
    fn partial(&self, variable: usize, unit: W) -> f64 {
        let [down, up] =
            [false, true].map(|side| self.derivative(self.circuit.variable_input(variable, side), unit));
        up - down
    }

    /// By the quotient rule, these inputs for the query make the root change just as its probability does.
    fn gradient(&self, query: usize, [no, yes]: [f64; 2]) -> Gradient {
        let weighted =
            Self::new(self.circuit, &own_chances, |other| if other == query { [-yes, no] } else { [1.0; 2] });
        let variables = self.circuit.variables.iter().enumerate();
        Gradient::new(
            variables
                .map(|(place, variable)| {
                    (variable.id, weighted.partial(place, self.whole) * variable.partial_factor)
                })
                .collect(),
        )
    }

    fn redraw(&self, posteriors: &Posteriors, settings: &Settings) -> Result<Vec<Draws>, InferenceError> {
        let circuit = self.circuit;
        let draws_of = |(place, variable)| posteriors.of(variable).leaning(self.partial(place, self.whole));
        let variables: Vec<VariableDraws<'_>> = circuit.variables.iter().enumerate().map(draws_of).collect();
        let evaluate_draws = |first: usize| {
            settings.check_interrupt()?;
            let mut excess = [0.0; LANES];
            let of_variables = variables.iter().flat_map(|variable| {
                let lanes: [_; LANES] = std::array::from_fn(|lane| variable.get(first + lane));
                excess.iter_mut().zip(&lanes).for_each(|(sum, (_, own))| *sum += own);
                [0, 1].map(|side| lanes.map(|(chances, _)| W::of(chances[side])))
            });
            let of_queries = std::iter::repeat_n([W::of(1.0); LANES], 2 * circuit.query_count);
            let (whole, derivatives) = circuit.evaluate(of_variables.chain(of_queries));
            let lane = |lane: usize| {
                let value = |query| {
                    derivatives[circuit.query_input(query, true) as usize][lane].over(whole[lane]).min(1.0)
                };
                (whole[lane].log() - excess[lane], (0..circuit.query_count).map(value).collect::<Vec<_>>())
            };
            Ok(std::array::from_fn::<_, LANES, _>(lane))
        };
        let batches: Vec<_> =
            (0..DRAWS).into_par_iter().step_by(LANES).map(evaluate_draws).collect::<Result<_, _>>()?;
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
