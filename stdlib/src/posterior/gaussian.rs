//! The Gaussian posterior of a `Real` attribute: a normal belief about a mean, whose observations have known precisions.

use bgl_base::limits::{FORCED, PRECISION_FLOOR};
use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_infer::Gaussian;
use bgl_infer::distributions::normal_quantile;
use bgl_infer::pooling::fit_gaussian;
use bgl_ir::Formula::{self, Call, Number, Operand, Parameter, Statistic, Weighted};
use bgl_ir::{
    Family, FamilyArgument, Form, NumberRange, Parameters, Posterior, Prior, Scale, Signature, UncertainType,
    intrinsics,
};

use super::cell_functions::quantile;
use super::conjugate::{Seen, totals};
use super::learners::positive;
use super::{Conjugate, Prediction, Summary, numbers, observed};
use crate::ExactSum;
use crate::faults::number;

const SHORTCUT: &str = "bg:gaussian";

static GAUSSIAN: Family = Family {
    name: "GaussianPosterior",
    tag: "gaussian",
    form: Form::Gaussian,
    attribute_type: UncertainType::Real,
    arguments: &[
        FamilyArgument::new("prior_mean", NumberRange::Any, 0.0).or("mean"),
        FamilyArgument::new("prior_precision", NumberRange::Positive, 0.01).or("precision"),
        FamilyArgument::new("observation_precision", NumberRange::Positive, 1.0),
        FamilyArgument::new("outlier_threshold", NumberRange::Positive, 10.0),
    ],
    prior,
    columns: &["Mean", "Precision"],
    is_normal: true,
    values: NumberRange::Any,
    scale: Some(Scale::Precision),
    shortcut: Some(SHORTCUT),
    mean: Parameter(0),
    variance: Call(intrinsics::RATIO, &[Number(1.0), Parameter(1)]),
    quantile: Call("bg:normal_quantile", &[Parameter(0), Parameter(1), Operand]),
    effective_count: Call(intrinsics::RATIO, &[Parameter(1), Formula::Scale]),
    observed: &[
        Call("bg:updated_mean", &[Parameter(0), Parameter(1), Operand, Weighted(&Formula::Scale)]),
        Call(intrinsics::ADD, &[Parameter(1), Weighted(&Formula::Scale)]),
    ],
    forced: &[Operand, Number(FORCED)],
    moved: &[Operand, Parameter(1)],
    sharpened: &[Parameter(0), Call(intrinsics::MULTIPLY, &[Parameter(1), Operand])],
    combined: &[
        Call("bg:updated_mean", &[Parameter(0), Parameter(1), Statistic(0), Statistic(1)]),
        Call(intrinsics::ADD, &[Parameter(1), Statistic(1)]),
    ],
    mean_of: |cell| cell[0],
    describe: |cell, show| format!("mean {}, precision {}", show(cell[0]), show(cell[1])),
};

fn prior(arguments: &[f64]) -> Prior {
    Prior {
        default_scale: arguments[2].max(PRECISION_FLOOR),
        outlier_threshold: Some(arguments[3]),
        ..Prior::new(&GAUSSIAN, [arguments[0], arguments[1].max(PRECISION_FLOOR)])
    }
}

impl Conjugate for Gaussian {
    const FAMILY: &'static Family = &GAUSSIAN;
    const CONSTRUCTOR: &'static str = "fn:gaussian";
    const LEARNER: Posterior =
        Posterior { reducer: "bg:learn_gaussian", prior: &["Mean", "Precision", "ObservationPrecision"] };
    const OBSERVATION: &'static str = "a number as an observation";

    /// Σ τ and Σ τx
    type Sums = [ExactSum; 2];

    fn register(registry: &mut Registry) {
        registry.add_reducer(SHORTCUT, Signature::exactly(3), |prior, _| {
            numbers(prior).map(|[mean, precision]| GaussianUpdate(Gaussian { mean, precision }))
        });
        registry.add_function("bg:updated_mean", Signature::exactly(4), updated_mean);
        registry.add_function(intrinsics::STANDARD_SCORE, Signature::exactly(4), |arguments, interner| {
            let value = observed::real(arguments[0], interner)?;
            let precision = observed::precision(arguments[1], interner)?;
            Ok(Value::Float(
                Self::from_parameters(&numbers::<2>(&arguments[2..])?).deviation(value, precision),
            ))
        });
        quantile::<Self>(registry, "bg:normal_quantile");
    }

    fn from_parameters(parameters: &[f64]) -> Self {
        Gaussian { mean: parameters[0], precision: parameters[1] }
    }

    fn parameters(self) -> Parameters {
        [self.mean, self.precision].into()
    }

    fn check(self) -> Result<(), CallError> {
        positive(Self::CONSTRUCTOR, "precision", self.precision).map(drop)
    }

    fn weight(self) -> f64 {
        self.precision
    }

    #[inline]
    fn observe([precisions, weighted]: &mut Self::Sums, seen: Seen) -> Result<(), CallError> {
        let precision = seen.scale * seen.weight;
        precisions.add(precision);
        weighted.add_product(precision, seen.value);
        Ok(())
    }

    fn update(self, sums: &mut Self::Sums) -> Result<Self, CallError> {
        sums[1].add_product(self.precision, self.mean);
        let [precision, weighted] = totals(sums, [self.precision, 0.0])?;
        Ok(Gaussian { mean: if precision > 0.0 { weighted / precision } else { 0.0 }, precision })
    }

    fn fit(self, cells: &[(Self, f64)]) -> Self {
        fit_gaussian(self, cells)
    }

    fn summarise(self, summary: Summary) -> f64 {
        match summary {
            Summary::Mean => self.mean,
            Summary::Variance => self.variance(),
            Summary::Quantile(level) => normal_quantile(self, level),
            Summary::Cdf(x) => self.cdf(x),
        }
    }

    fn predict(self, prediction: Prediction, precision: f64) -> Option<f64> {
        let next = self.predictive(precision);
        Some(match prediction {
            Prediction::LogDensity(x) => next.ln_density(x),
            Prediction::Cdf(x) => next.cdf(x),
            Prediction::Quantile(level) => normal_quantile(next, level),
        })
    }
}

/// Takes a Gaussian's mean and precision, then an observation and its precision.
fn updated_mean(arguments: &[Value], interner: &Interner) -> Result<Value, CallError> {
    let argument = |place: usize| number(arguments[place], interner);
    let mean = argument(0)?;
    let precision = argument(1)?;
    let seen = argument(2)?;
    let weight = argument(3)?;
    Ok(Value::Float(if weight > 0.0 {
        (precision * mean + weight * seen) / (precision + weight)
    } else {
        mean
    }))
}

/// `bg:gaussian(Value, Precision, Forced)` updates this prior to `(Mean, Precision, Reach)`. No observation has
/// a deviation above `Reach`, which spares most evidence a search for outliers. A cell is forced at most once.
pub(super) struct GaussianUpdate(pub Gaussian);

pub(super) struct Samples {
    sums: [ExactSum; 2],
    least: f64,
    greatest: f64,
    sharpest: f64,
    forced: Option<f64>,
}

impl Default for Samples {
    fn default() -> Self {
        Samples {
            sums: Default::default(),
            least: f64::INFINITY,
            greatest: f64::NEG_INFINITY,
            sharpest: 0.0,
            forced: None,
        }
    }
}

impl Samples {
    #[inline]
    fn widen(&mut self, least: f64, greatest: f64, sharpest: f64) {
        self.least = self.least.min(least);
        self.greatest = self.greatest.max(greatest);
        self.sharpest = self.sharpest.max(sharpest);
    }

    fn merge(&mut self, other: Samples) {
        self.widen(other.least, other.greatest, other.sharpest);
        self.sums.iter_mut().zip(other.sums).for_each(|(own, other)| own.merge(other));
        self.forced = self.forced.or(other.forced);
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
            Gaussian::observe(&mut state.sums, Seen { value, scale: precision, weight: 1.0 })?;
            state.widen(value, value, precision);
        }
        Ok(())
    }

    fn merge(&self, state: &mut Samples, other: Samples, _: &Interner) {
        state.merge(other);
    }

    /// The extremes stay, since `Reach` is only a bound.
    fn subtract(&self, state: &mut Samples, other: Samples, _: &Interner) -> bool {
        state.sums.iter_mut().zip(other.sums).for_each(|(own, other)| own.subtract(other));
        other.forced.is_none()
    }

    fn save(&self, state: Samples) -> Option<Vec<Value>> {
        let extremes = [state.least, state.greatest, state.sharpest].map(Saved::bits);
        let sums = state.sums.into_iter().flat_map(ExactSum::save);
        Some(sums.chain(extremes).chain(state.forced.map(Value::Float)).collect())
    }

    fn load(&self, mut saved: Saved<'_>) -> Samples {
        let sums = std::array::from_fn(|_| ExactSum::load(&mut saved));
        let least = saved.float();
        let greatest = saved.float();
        let sharpest = saved.float();
        Samples { sums, least, greatest, sharpest, forced: saved.value().as_f64() }
    }

    fn finish(&self, mut state: Samples, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        let posterior = match state.forced {
            Some(value) => Gaussian::forced(value),
            None => self.0.update(&mut state.sums)?,
        };
        outputs.extend([posterior.mean, posterior.precision, state.reach(posterior)].map(Value::Float));
        Ok(())
    }
}
