//! The likelihood from circuits, which are compiled once.
//!
//! An example sets the inputs of its columns to 0 or 1. All the labels of one circuit take just two readings: one for their
//! probabilities, and one for the derivatives of the sum of their logarithms.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::{Data, LearningError, Likelihood, Reading};
use crate::circuit::{Circuit, Dual, Scratch, Weight, Wide};
use crate::compiled::{Compiled, compile};
use crate::{Ground, InferenceError, Literal, Problem, Settings, Sharing};

/// How many examples are read at once, if the circuit has at most this many nodes.
const LANES: usize = 8;
const MOST_NODES_FOR_LANES: usize = 1 << 19;
/// The examples are cut into batches of about this many products, whatever the number of threads.
const PRODUCTS_IN_A_BATCH: usize = 1 << 20;
/// This many products take about as long as one step of the budget, which holds for each reading of all the examples.
const PRODUCTS_FOR_A_STEP: f64 = 50.0;
/// An example that is less likely than this is read again with wider numbers.
const FAINT: f64 = 1e-200;

pub(super) struct Exact<'e> {
    ground: &'e Ground,
    batches: Vec<Batch>,
}

/// A circuit, with some of the data about it.
struct Batch {
    circuit: Arc<Circuit>,
    seen: Seen,
}

enum Seen {
    Examples(Vec<Example>),
    /// The place among the labels of each query.
    Labels(Vec<usize>),
}

/// What some examples say of the queries of one circuit.
#[derive(Clone)]
struct Example {
    cells: Vec<Option<bool>>,
    count: f64,
    /// The place of the first of them.
    place: usize,
}

/// The log-likelihood, and its derivatives in the two chances of each random variable of a circuit.
struct Sums {
    log_likelihood: f64,
    slopes: Vec<[f64; 2]>,
}

impl<'e> Exact<'e> {
    pub fn new(ground: &'e Ground, data: &Data, settings: &Settings) -> Result<Self, InferenceError> {
        let circuits = |queries: &[Literal], sharing| match queries {
            [] => Ok(Vec::new()),
            _ => compile(
                &Problem { ground: ground.clone(), queries: queries.to_vec(), evidence: Vec::new() },
                sharing,
                settings,
            ),
        };
        let mut batches = Vec::new();
        let mut products = 0.0;
        for Compiled { circuit, places } in circuits(&data.columns, Sharing::Joint)? {
            let examples = merged(data, &places);
            products += examples.len() as f64 * circuit.step_count() as f64;
            let size = (PRODUCTS_IN_A_BATCH / (circuit.node_count() + circuit.step_count()) + 1)
                .next_multiple_of(LANES);
            let batch = |some: &[Example]| Batch {
                circuit: Arc::clone(&circuit),
                seen: Seen::Examples(some.to_vec()),
            };
            batches.extend(examples.chunks(size).map(batch));
        }
        if products > PRODUCTS_FOR_A_STEP * settings.budget as f64 {
            return Err(InferenceError::TOO_WIDE);
        }
        let of_labels = circuits(&data.labels, Sharing::Any)?.into_iter();
        batches.extend(
            of_labels.map(|Compiled { circuit, places }| Batch { circuit, seen: Seen::Labels(places) }),
        );
        Ok(Exact { ground, batches })
    }
}

/// One for all the examples that agree on the columns at these places.
fn merged(data: &Data, columns: &[usize]) -> Vec<Example> {
    let mut distinct = IndexMap::<Vec<Option<bool>>, (f64, usize), foldhash::fast::RandomState>::default();
    for (place, example) in data.examples.iter().enumerate() {
        let cells = Vec::from_iter(columns.iter().map(|&column| example[column]));
        if cells.iter().any(Option::is_some) {
            distinct.entry(cells).or_insert((0.0, place)).0 += 1.0;
        }
    }
    distinct.into_iter().map(|(cells, (count, place))| Example { cells, count, place }).collect()
}

impl Likelihood for Exact<'_> {
    fn read(&self, chances: &[f64], settings: &Settings) -> Result<Reading, LearningError> {
        let free = || self.ground.choices.iter().filter(|choice| choice.is_free);
        let mut sides = vec![[0.0; 2]; self.ground.atom_count];
        for variable in free().flat_map(|choice| choice.random_variables(chances)) {
            sides[variable.id as usize] = [variable.no, variable.yes];
        }
        let read = |scratch: &mut Scratch<f64, LANES>, batch: &Batch| {
            settings.check_interrupt()?;
            batch.read(&sides, scratch)
        };
        let all: Vec<_> = self.batches.par_iter().map_init(Scratch::default, read).collect();
        let mut log_likelihood = 0.0;
        let mut counts = vec![[0.0; 2]; sides.len()];
        for (batch, sums) in self.batches.iter().zip(all) {
            let sums = sums?;
            log_likelihood += sums.log_likelihood;
            for (variable, slopes) in
                batch.circuit.variables.iter().zip(sums.slopes).filter(|(it, _)| it.is_free)
            {
                let id = variable.id as usize;
                (0..2).for_each(|side| counts[id][side] += sides[id][side] * slopes[side]);
            }
        }

        // A circuit may draw a random variable after an earlier one has decided, or leave out one that changes nothing.
        let mut slopes = vec![0.0; chances.len()];
        let slope = |count: f64, slot: usize| if chances[slot] > 0.0 { count / chances[slot] } else { 0.0 };
        for choice in free() {
            let mut undecided: f64 = counts[choice.outcomes().start as usize].iter().sum();
            for (id, slot) in choice.outcomes().map(|id| id as usize).zip(choice.chances()) {
                let idle = counts[id][0] + counts[id][1] - undecided;
                let [no, yes] = [0, 1].map(|side| counts[id][side] - idle * sides[id][side]);
                slopes[slot] = slope(yes, slot);
                undecided = no;
            }
            slopes[choice.chances().end] = slope(undecided, choice.chances().end);
        }
        Ok((log_likelihood, slopes))
    }
}

impl Batch {
    fn read(&self, sides: &[[f64; 2]], scratch: &mut Scratch<f64, LANES>) -> Result<Sums, LearningError> {
        let of_variable = |it: &crate::boolean::RandomVariable| {
            if it.is_free { sides[it.id as usize] } else { [it.no, it.yes] }
        };
        let inputs = Vec::from_iter(self.circuit.variables.iter().flat_map(of_variable));
        let mut sums = Sums { log_likelihood: 0.0, slopes: vec![[0.0; 2]; self.circuit.variables.len()] };
        match &self.seen {
            Seen::Labels(places) => self.add_labels(places, &inputs, &mut sums)?,
            Seen::Examples(examples) => {
                let has_lanes = examples.len() > 1 && self.circuit.node_count() <= MOST_NODES_FOR_LANES;
                let mut single = Scratch::<f64, 1>::default();
                for some in examples.chunks(if has_lanes { LANES } else { 1 }) {
                    let is_read = match has_lanes {
                        true => self.add_examples(scratch, some, &inputs, FAINT.ln(), &mut sums),
                        false => self.add_examples(&mut single, some, &inputs, FAINT.ln(), &mut sums),
                    };
                    for one in some.chunks(1).filter(|_| !is_read) {
                        let mut wide = Scratch::<Wide, 1>::default();
                        let is_possible =
                            self.add_examples(&mut wide, one, &inputs, f64::NEG_INFINITY, &mut sums);
                        is_possible.then_some(()).ok_or(LearningError::ImpossibleExample(one[0].place))?;
                    }
                }
            }
        }
        Ok(sums)
    }

    /// Tells whether it has added them, which it does only if the logarithm of each one's probability is above `least`.
    fn add_examples<W: Weight, const COUNT: usize>(
        &self,
        scratch: &mut Scratch<W, COUNT>,
        examples: &[Example],
        inputs: &[f64],
        least: f64,
        sums: &mut Sums,
    ) -> bool {
        let circuit = &self.circuit;
        let of_query = |query: usize| {
            let cell = |lane: usize| examples.get(lane).and_then(|example| example.cells[query]);
            [false, true].map(|side| std::array::from_fn(|lane| W::of(f64::from(cell(lane) != Some(!side)))))
        };
        let inputs = inputs
            .iter()
            .map(|&input| [W::of(input); COUNT])
            .chain((0..circuit.query_count).flat_map(of_query));
        let wholes = circuit.evaluate_in(scratch, inputs);
        if wholes[..examples.len()].iter().any(|whole| whole.log() <= least) {
            return false;
        }
        sums.log_likelihood +=
            examples.iter().zip(wholes).map(|(it, whole)| it.count * whole.log()).sum::<f64>();
        let of_variables = &scratch.derivatives[circuit.variable_input(0, false) as usize..];
        for (slope, lanes) in sums.slopes.as_flattened_mut().iter_mut().zip(of_variables) {
            let lanes = examples.iter().zip(lanes).zip(wholes);
            *slope += lanes.map(|((example, it), whole)| example.count * it.over(whole)).sum::<f64>();
        }
        true
    }

    fn add_labels(&self, places: &[usize], inputs: &[f64], sums: &mut Sums) -> Result<(), LearningError> {
        let circuit = &self.circuit;
        let plain = inputs.iter().copied().chain(std::iter::repeat_n(1.0, 2 * places.len()));
        let (_, derivatives) = circuit.evaluate(plain.map(|input| [input]));
        let mut weighted = Vec::from_iter(inputs.iter().map(|&input| [Dual::of(input)]));
        for (query, &place) in places.iter().enumerate() {
            let [probability] = derivatives[circuit.query_input(query, true) as usize];
            (probability >= f64::MIN_POSITIVE).then_some(()).ok_or(LearningError::ImpossibleLabel(place))?;
            sums.log_likelihood += probability.ln();
            weighted.extend([[Dual(1.0, 0.0)], [Dual(1.0, 1.0 / probability)]]);
        }
        let (_, derivatives) = circuit.evaluate(weighted.into_iter());
        let of_variables = &derivatives[circuit.variable_input(0, false) as usize..];
        sums.slopes.as_flattened_mut().iter_mut().zip(of_variables).for_each(|(slope, [it])| *slope = it.1);
        Ok(())
    }
}
