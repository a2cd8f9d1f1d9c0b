//! The Gaussian posterior of a `Real` attribute.

use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_infer::Gaussian;
use bgl_ir::Signature;

use super::{numbers, observed};
use crate::ExactSum;

pub(super) fn register(registry: &mut Registry) {
    registry
        .add_reducer("bg:gaussian", Signature::exactly(3), |prior, _| from_cell(prior).map(GaussianUpdate));
    registry.add_function("bg:standard_score", Signature::exactly(4), |arguments, interner| {
        let value = observed::real(arguments[0], interner)?;
        let precision = observed::precision(arguments[1], interner)?;
        Ok(Value::Float(from_cell(&arguments[2..])?.deviation(value, precision)))
    });
}

/// `bg:gaussian(Value, Precision, Forced)` updates this prior to `(Mean, Precision, Reach)`. No observation has
/// a deviation above `Reach`, which spares most evidence a search for outliers. A cell is forced at most once.
pub(super) struct GaussianUpdate(pub Gaussian);

pub(super) struct Samples {
    /// Σ τ
    precision: ExactSum,
    /// Σ τx
    weighted: ExactSum,
    least: f64,
    greatest: f64,
    sharpest: f64,
    forced: Option<f64>,
}

impl Default for Samples {
    fn default() -> Self {
        Samples {
            precision: ExactSum::default(),
            weighted: ExactSum::default(),
            least: f64::INFINITY,
            greatest: f64::NEG_INFINITY,
            sharpest: 0.0,
            forced: None,
        }
    }
}

impl Samples {
    #[inline]
    pub fn weigh(&mut self, value: f64, precision: f64) {
        self.precision.add(precision);
        let product = precision * value;
        self.weighted.add(product);
        // What rounding took from the product.
        self.weighted.add(precision.mul_add(value, -product));
    }

    #[inline]
    fn widen(&mut self, least: f64, greatest: f64, sharpest: f64) {
        self.least = self.least.min(least);
        self.greatest = self.greatest.max(greatest);
        self.sharpest = self.sharpest.max(sharpest);
    }

    pub fn merge(&mut self, other: Samples) {
        self.widen(other.least, other.greatest, other.sharpest);
        self.precision.merge(other.precision);
        self.weighted.merge(other.weighted);
        self.forced = self.forced.or(other.forced);
    }

    pub fn update(&mut self, prior: Gaussian) -> Result<Gaussian, CallError> {
        self.weigh(prior.mean, prior.precision);
        match (self.weighted.total(), self.precision.total()) {
            (Ok(weighted), Ok(precision)) => Ok(Gaussian { mean: weighted / precision, precision }),
            _ => Err(CallError::new("the observations are too large to add up")),
        }
    }

    fn reach(&self, posterior: Gaussian) -> f64 {
        let deviation = |value| posterior.deviation(value, self.sharpest);
        if self.least <= self.greatest { deviation(self.least).max(deviation(self.greatest)) } else { 0.0 }
    }
}

impl Reducer for GaussianUpdate {
    type State = Samples;

    #[inline]
    fn add(&self, state: &mut Samples, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let value = observed::real(inputs[0], interner)?;
        if inputs[2] == Value::Bool(true) {
            state.forced = Some(value);
        } else {
            let precision = observed::precision(inputs[1], interner)?;
            state.weigh(value, precision);
            state.widen(value, value, precision);
        }
        Ok(())
    }

    fn merge(&self, state: &mut Samples, other: Samples, _: &Interner) {
        state.merge(other);
    }

    fn save(&self, state: Samples) -> Option<Vec<Value>> {
        let extremes = [state.least, state.greatest, state.sharpest].map(Saved::bits);
        let sums = state.precision.save().chain(state.weighted.save());
        Some(sums.chain(extremes).chain(state.forced.map(Value::Float)).collect())
    }

    fn load(&self, mut saved: Saved<'_>) -> Samples {
        let (precision, weighted) = (ExactSum::load(&mut saved), ExactSum::load(&mut saved));
        let (least, greatest, sharpest) = (saved.float(), saved.float(), saved.float());
        Samples { precision, weighted, least, greatest, sharpest, forced: saved.value().as_f64() }
    }

    fn finish(&self, mut state: Samples, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        let posterior = match state.forced {
            Some(value) => Gaussian::forced(value),
            None => state.update(self.0)?,
        };
        outputs.extend([posterior.mean, posterior.precision, state.reach(posterior)].map(Value::Float));
        Ok(())
    }
}

fn from_cell(cell: &[Value]) -> Result<Gaussian, CallError> {
    numbers(cell).map(|[mean, precision]| Gaussian { mean, precision })
}
