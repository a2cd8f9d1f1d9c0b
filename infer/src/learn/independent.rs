//! An approximate likelihood, which takes the premises of each rule, and the rules of each atom, to be independent.
//!
//! Each atom is then a noisy-or of its rules, and a cycle is iterated to its least fixpoint. In an example, each cell is
//! predicted from what the other cells say of its premises (a pseudo-likelihood).

use rayon::prelude::*;

use super::{Data, LearningError, Likelihood, Reading};
use crate::strata::{Strata, Stratum};
use crate::{Ground, InferenceError, Literal, Problem, Settings, aggregate};

const MOST_SWEEPS: usize = 200;
const LEAST_CHANGE: f64 = 1e-13;
/// How many examples make one piece of work, whatever the number of threads.
const BATCH: usize = 64;

pub(super) struct Independent<'d> {
    strata: Strata<'d>,
    data: &'d Data,
    /// For each column, the literal that the rules read.
    columns: Vec<Literal>,
}

/// The program with only rules, which is what [`Independent`] takes.
pub(super) fn plain(ground: &Ground, data: &Data, settings: &Settings) -> Result<Ground, InferenceError> {
    let queries = [&data.columns[..], &data.labels].concat();
    Ok(aggregate::expanded(&Problem { ground: ground.clone(), queries, evidence: Vec::new() }, settings)?
        .ground)
}

/// The probabilities of the atoms in one world.
struct Pass<'p> {
    strata: &'p Strata<'p>,
    derived: Vec<f64>,
    /// What the rules read in place of an atom's probability, if anything.
    known: Vec<Option<bool>>,
}

impl<'d> Independent<'d> {
    pub fn new(ground: &'d Ground, data: &'d Data) -> Self {
        let strata = Strata::new(ground);
        // A column is a copy of its fact, made by one rule.
        let copied = |&column: &Literal| match Vec::from_iter(strata.bodies(column.atom()))[..] {
            [&[fact]] => column.with(fact),
            _ => column,
        };
        Independent { columns: data.columns.iter().map(copied).collect(), strata, data }
    }

    /// Adds the reading of some literals that hold. It fails with the place of one that cannot.
    fn add(
        &self,
        seen: &[Literal],
        is_one_world: bool,
        chances: &[f64],
        sum: &mut Reading,
    ) -> Result<(), usize> {
        let ground = self.strata.ground;
        let slots = || ground.choices.iter().flat_map(|it| it.outcomes().zip(it.chances()));
        let count = ground.atom_count;
        let mut pass = Pass { strata: &self.strata, derived: vec![0.0; count], known: vec![None; count] };
        slots().for_each(|(outcome, slot)| pass.derived[outcome as usize] = chances[slot]);
        seen.iter().filter(|_| is_one_world).for_each(|it| pass.known[it.index()] = Some(!it.is_negated()));
        pass.forwards();
        let mut slopes = vec![0.0; count];
        for (place, &literal) in seen.iter().enumerate() {
            let probability =
                Some(signed(literal, pass.derived[literal.index()])).filter(|&it| it > 0.0).ok_or(place)?;
            sum.0 += probability.ln();
            slopes[literal.index()] += sign(literal) / probability;
        }
        pass.backwards(&mut slopes);
        slots().for_each(|(outcome, slot)| sum.1[slot] += slopes[outcome as usize]);
        Ok(())
    }
}

impl Likelihood for Independent<'_> {
    fn read(&self, chances: &[f64], settings: &Settings) -> Result<Reading, LearningError> {
        let Data { examples, labels, .. } = self.data;
        let nothing = || (0.0, vec![0.0; chances.len()]);
        let of_batch = |(number, batch): (usize, &[Vec<Option<bool>>])| {
            let mut sum = nothing();
            for (place, cells) in (number * BATCH..).zip(batch) {
                settings.check_interrupt()?;
                let seen = self
                    .columns
                    .iter()
                    .zip(cells)
                    .filter_map(|(&it, cell)| Some(if (*cell)? { it } else { !it }));
                self.add(&Vec::from_iter(seen), true, chances, &mut sum)
                    .or(Err(LearningError::ImpossibleExample(place)))?;
            }
            Ok::<_, LearningError>(sum)
        };
        let mut whole = nothing();
        self.add(labels, false, chances, &mut whole).map_err(LearningError::ImpossibleLabel)?;
        for sum in examples.par_chunks(BATCH).enumerate().map(of_batch).collect::<Vec<_>>() {
            let (log_likelihood, slopes) = sum?;
            whole.0 += log_likelihood;
            whole.1.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope);
        }
        Ok(whole)
    }
}

fn signed(literal: Literal, of_atom: f64) -> f64 {
    if literal.is_negated() { 1.0 - of_atom } else { of_atom }
}

fn sign(literal: Literal) -> f64 {
    if literal.is_negated() { -1.0 } else { 1.0 }
}

/// For each factor, the product of the others.
fn products_without_each(factors: &[f64]) -> Vec<f64> {
    let mut products =
        Vec::from_iter(factors.iter().scan(1.0, |before, it| Some(std::mem::replace(before, *before * it))));
    let mut after = 1.0;
    for (product, factor) in products.iter_mut().zip(factors).rev() {
        *product *= after;
        after *= factor;
    }
    products
}

impl Pass<'_> {
    fn of(&self, literal: Literal) -> f64 {
        signed(literal, self.known[literal.index()].map_or(self.derived[literal.index()], f64::from))
    }

    fn of_body(&self, body: &[Literal]) -> f64 {
        body.iter().map(|&literal| self.of(literal)).product()
    }

    /// Gives how much it has changed. Only a rule that is sure makes it sure, and rounding never does.
    fn update(&mut self, atom: u32) -> f64 {
        let bodies = self.strata.bodies(atom).map(|body| self.of_body(body));
        let add = |any: f64, own: f64| {
            if own.max(any) == 1.0 { 1.0 } else { (any + own - any * own).min(1.0 - 1e-15) }
        };
        let new = bodies.fold(0.0, add);
        (new - std::mem::replace(&mut self.derived[atom as usize], new)).abs()
    }

    fn forwards(&mut self) {
        for stratum in &self.strata.order {
            match stratum {
                &Stratum::Single(atom) => _ = self.update(atom),
                Stratum::Cycle(atoms) => {
                    // However long the cycle is, it goes on until every atom that can hold has a probability.
                    let mut sweeps_left = MOST_SWEEPS;
                    while sweeps_left > 0 {
                        let zeros = |pass: &Self| {
                            atoms.iter().filter(|&&it| pass.derived[it as usize] == 0.0).count()
                        };
                        let before = zeros(self);
                        let there_and_back = atoms.iter().chain(atoms.iter().rev());
                        let change = there_and_back.map(|&atom| self.update(atom)).fold(0.0, f64::max);
                        if zeros(self) == before {
                            sweeps_left = if change < LEAST_CHANGE { 0 } else { sweeps_left - 1 };
                        }
                    }
                }
                Stratum::Aggregate(_) => {}
            }
        }
    }

    /// Passes the derivative in each derived atom on, until it is all with the outcomes.
    fn backwards(&self, slopes: &mut [f64]) {
        for stratum in self.strata.order.iter().rev() {
            match stratum {
                &Stratum::Single(atom) => _ = self.pass_back(atom, slopes),
                Stratum::Cycle(atoms) => {
                    for _ in 0..MOST_SWEEPS {
                        let there_and_back = atoms.iter().rev().chain(atoms);
                        if there_and_back.map(|&atom| self.pass_back(atom, slopes)).fold(0.0, f64::max)
                            < LEAST_CHANGE
                        {
                            break;
                        }
                    }
                }
                Stratum::Aggregate(_) => {}
            }
        }
    }

    /// Gives the size of what it has passed on.
    fn pass_back(&self, atom: u32, slopes: &mut [f64]) -> f64 {
        let slope = std::mem::take(&mut slopes[atom as usize]);
        if slope == 0.0 {
            return 0.0;
        }
        let failures = Vec::from_iter(self.strata.bodies(atom).map(|body| 1.0 - self.of_body(body)));
        for (body, others_fail) in self.strata.bodies(atom).zip(products_without_each(&failures)) {
            let rests = products_without_each(&Vec::from_iter(body.iter().map(|&literal| self.of(literal))));
            for (&literal, rest) in body.iter().zip(rests).filter(|(it, _)| self.known[it.index()].is_none())
            {
                slopes[literal.index()] += slope * others_fail * rest * sign(literal);
            }
        }
        slope.abs()
    }
}
