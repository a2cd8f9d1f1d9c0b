//! The distribution of a fold, from a circuit that is read with polynomials in place of numbers.
//!
//! A product of two polynomials is the convolution of two distributions, so independent rows cost just that.

use super::{Fold, State};
use crate::circuit::ONE;
use crate::compiled::{Compiled, compile};
use crate::{InferenceError, Problem, Settings, Sharing};

/// This many products of terms take about as long as one step of the budget.
const TERMS_FOR_A_STEP: u64 = 16;
/// With less weight than this in all, the terms may have lost digits.
const FAINT: f64 = 1e-200;

/// Each state with its weight. Unless it is tidy, they are in any order and may repeat.
#[derive(Clone, Default)]
struct Polynomial {
    terms: Vec<(State, f64)>,
    /// How many terms it had when it was last tidy.
    tidy_length: usize,
}

struct Convolution<'c> {
    fold: &'c Fold,
    products_left: u64,
    settings: &'c Settings,
}

/// Each state that can occur, in order, with its probability given the evidence. Each query is a row with one of `states`.
pub(super) fn distribution(
    problem: &Problem,
    fold: &Fold,
    states: &[State],
    settings: &Settings,
) -> Result<Vec<(State, f64)>, InferenceError> {
    let mut work =
        Convolution { fold, products_left: settings.budget.saturating_mul(TERMS_FOR_A_STEP), settings };
    let mut whole = Polynomial::of(0, 1.0);
    for compiled in compile(problem, Sharing::Joint, settings)? {
        let own = work.read(&compiled, states)?;
        let mut product = Polynomial::default();
        work.add_product(&mut product, [&whole, &own])?;
        product.tidy();
        whole = product;
    }
    whole.normalise()?;
    Ok(whole.terms)
}

impl Polynomial {
    fn of(state: State, weight: f64) -> Self {
        Polynomial { terms: vec![(state, weight)], tidy_length: 1 }
    }

    /// The terms mostly come in a few sorted runs, which a stable sort only merges.
    fn tidy(&mut self) {
        if self.terms.len() != self.tidy_length {
            self.terms.sort_by_key(|&(state, _)| state);
            self.terms
                .dedup_by(|later, earlier| (later.0 == earlier.0).then(|| earlier.1 += later.1).is_some());
            // Smaller floats are slow to compute with.
            self.terms.retain(|&(_, weight)| weight >= f64::MIN_POSITIVE);
            self.tidy_length = self.terms.len();
        }
    }

    fn normalise(&mut self) -> Result<(), InferenceError> {
        let total: f64 = self.terms.iter().map(|(_, weight)| weight).sum();
        self.terms.iter_mut().for_each(|(_, weight)| *weight /= total);
        if total < FAINT { Err(InferenceError::TOO_WIDE) } else { Ok(()) }
    }
}

impl Convolution<'_> {
    fn read(
        &mut self,
        Compiled { circuit, places }: &Compiled,
        states: &[State],
    ) -> Result<Polynomial, InferenceError> {
        let variables =
            circuit.variables.iter().flat_map(|it| [it.no, it.yes]).map(|it| Polynomial::of(0, it));
        let rows = places.iter().flat_map(|&place| [0, states[place]]).map(|it| Polynomial::of(it, 1.0));
        let mut nodes = Vec::from_iter([Polynomial::of(0, 1.0)].into_iter().chain(variables).chain(rows));
        nodes.resize(circuit.node_count(), Polynomial::default());
        let mut uses = vec![0_u32; nodes.len()];
        let factors = circuit.steps().iter().flat_map(|step| &step[1..]);
        factors.chain([&circuit.root, &ONE]).for_each(|&node| uses[node as usize] += 1);
        for [sum, one, other] in circuit.steps().iter().map(|step| step.map(|node| node as usize)) {
            nodes[one].tidy();
            nodes[other].tidy();
            let mut total = std::mem::take(&mut nodes[sum]);
            self.add_product(&mut total, [&nodes[one], &nodes[other]])?;
            nodes[sum] = total;
            for factor in [one, other] {
                uses[factor] -= 1;
                if uses[factor] == 0 {
                    nodes[factor] = Polynomial::default();
                }
            }
        }
        let mut root = nodes.swap_remove(circuit.root as usize);
        root.tidy();
        root.normalise()?;
        Ok(root)
    }

    fn add_product(
        &mut self,
        sum: &mut Polynomial,
        mut factors: [&Polynomial; 2],
    ) -> Result<(), InferenceError> {
        factors.sort_by_key(|it| it.terms.len());
        let [short, long] = factors.map(|it| &it.terms);
        for &(state, weight) in short {
            let before = self.products_left;
            self.products_left = before.checked_sub(long.len() as u64).ok_or(InferenceError::TOO_WIDE)?;
            if before >> 20 != self.products_left >> 20 {
                self.settings.check_interrupt()?;
            }
            sum.terms.extend(
                long.iter().map(|&(other, factor)| (self.fold.combine(state, other), weight * factor)),
            );
            if sum.terms.len() > 3 * sum.tidy_length.max(long.len()) {
                sum.tidy();
            }
        }
        Ok(())
    }
}
