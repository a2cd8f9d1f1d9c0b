//! The Gaussian posterior of a `Real` attribute: a normal belief about a mean, whose observations have known precisions.

use bgl_base::limits::{FORCED, PRECISION_FLOOR};
use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_infer::Gaussian;
use bgl_infer::distributions::normal_quantile;
use bgl_ir::Formula::{self, Call, Number, Operand, Parameter, Precision, Statistic};
use bgl_ir::{
    ArgumentRange, Family, FamilyArgument, Form, Parameters, Posterior, Prior, Signature, UncertainType,
    intrinsics,
};

use super::cell_functions::quantile;
use super::learners::positive;
use super::{Conjugate, Summary, numbers, observed};
use crate::ExactSum;
use crate::arguments::{Arguments, Outcome, add_function};
use crate::faults::number;

static GAUSSIAN: Family = Family {
    name: "GaussianPosterior",
    tag: "gaussian",
    attribute_type: UncertainType::Real,
    arguments: &[
        FamilyArgument { name: "prior_mean", range: ArgumentRange::Any, default: 0.0 },
        FamilyArgument { name: "prior_precision", range: ArgumentRange::Positive, default: 0.01 },
        FamilyArgument { name: "observation_precision", range: ArgumentRange::Positive, default: 1.0 },
        FamilyArgument { name: "outlier_threshold", range: ArgumentRange::Positive, default: 10.0 },
    ],
    prior,
    columns: ["Mean", "Precision"],
    is_normal: true,
    reducer: "bg:gaussian",
    mean: Parameter(0),
    variance: Call(intrinsics::RATIO, &[Number(1.0), Parameter(1)]),
    quantile: Call("bg:normal_quantile", &[Parameter(0), Parameter(1), Operand]),
    effective_count: Call(intrinsics::RATIO, &[Parameter(1), Precision]),
    observed: [
        Call("bg:updated_mean", &[Parameter(0), Parameter(1), Operand, Precision]),
        Call(intrinsics::ADD, &[Parameter(1), Precision]),
    ],
    forced: [Operand, Number(FORCED)],
    combined: [Call(intrinsics::DIVIDE, &[WEIGHTED_SUM, TOTAL_PRECISION]), TOTAL_PRECISION],
    mean_of: |[mean, _]| mean,
    describe: |[mean, precision], show| format!("mean {}, precision {}", show(mean), show(precision)),
};

const TOTAL_PRECISION: Formula = Call(intrinsics::ADD, &[Parameter(1), Statistic(1)]);
const WEIGHTED_SUM: Formula = Call(
    intrinsics::ADD,
    &[
        Call(intrinsics::MULTIPLY, &[Parameter(0), Parameter(1)]),
        Call(intrinsics::MULTIPLY, &[Statistic(0), Statistic(1)]),
    ],
);

fn prior(arguments: &[f64]) -> Prior {
    Prior {
        family: &GAUSSIAN,
        parameters: [arguments[0], arguments[1].max(PRECISION_FLOOR)],
        observation_precision: arguments[2].max(PRECISION_FLOOR),
        outlier_threshold: Some(arguments[3]),
    }
}

impl Conjugate for Gaussian {
    const FAMILY: &'static Family = &GAUSSIAN;
    const FORM: Form = Form::Gaussian;
    const CONSTRUCTOR: &'static str = "fn:gaussian";
    const LEARNER: Posterior =
        Posterior { reducer: "bg:learn_gaussian", prior: &["Mean", "Precision", "ObservationPrecision"] };
    const OBSERVATION: &'static str = "a number as an observation";

    type Statistics = Samples;

    fn register(registry: &mut Registry) {
        add_function(registry, Self::CONSTRUCTOR, Signature::exactly(2).learnt_by(Self::LEARNER), construct);
        registry.add_reducer(GAUSSIAN.reducer, Signature::exactly(3), |prior, _| {
            numbers(prior).map(Gaussian::from_parameters).map(GaussianUpdate)
        });
        registry.add_function("bg:updated_mean", Signature::exactly(4), updated_mean);
        registry.add_function(intrinsics::STANDARD_SCORE, Signature::exactly(4), |arguments, interner| {
            let value = observed::real(arguments[0], interner)?;
            let precision = observed::precision(arguments[1], interner)?;
            Ok(Value::Float(Gaussian::from_parameters(numbers(&arguments[2..])?).deviation(value, precision)))
        });
        quantile(registry, "bg:normal_quantile", |[mean, precision], level| {
            normal_quantile(Gaussian { mean, precision }, level)
        });
    }

    fn from_parameters([mean, precision]: Parameters) -> Self {
        Gaussian { mean, precision }
    }

    fn parameters(self) -> Parameters {
        [self.mean, self.precision]
    }

    fn learner_prior(numbers: &[f64]) -> Result<(Self, f64), CallError> {
        Ok((Gaussian { mean: numbers[0], precision: numbers[1] }, numbers[2]))
    }

    fn observe(samples: &mut Samples, value: Value, precision: f64, _: &Interner) -> Option<()> {
        value.as_f64().map(|value| samples.add(value, precision))
    }

    fn merge(samples: &mut Samples, other: Samples) {
        samples.merge(other);
    }

    fn update(self, samples: &mut Samples) -> Result<Self, CallError> {
        samples.add(self.mean, self.precision);
        match (samples.weighted.total(), samples.precision.total()) {
            (Ok(weighted), Ok(precision)) => Ok(Gaussian { mean: weighted / precision, precision }),
            _ => Err(CallError::new("the observations are too large to add up")),
        }
    }

    fn summarise(self, summary: Summary) -> f64 {
        match summary {
            Summary::Mean => self.mean,
            Summary::Variance => self.variance(),
            Summary::Quantile(level) => normal_quantile(self, level),
        }
    }
}

/// `fn:gaussian(Mean, Precision)`
fn construct(call: Arguments) -> Outcome {
    let mean = call.number(0)?;
    let precision = positive(call.name, "precision", call.number(1)?)?;
    Ok(call.interner.compound(Form::Gaussian, [mean, precision].map(Value::Float)))
}

/// Takes a Gaussian's mean and precision, then an observation and its precision.
fn updated_mean(arguments: &[Value], interner: &Interner) -> Result<Value, CallError> {
    let argument = |place: usize| number(arguments[place], interner);
    let mean = argument(0)?;
    let precision = argument(1)?;
    let seen = argument(2)?;
    let weight = argument(3)?;
    Ok(Value::Float((precision * mean + weight * seen) / (precision + weight)))
}

/// `bg:gaussian(Value, Precision, Forced)` updates this prior to `(Mean, Precision, Reach)`. No observation has
/// a deviation above `Reach`, which spares most evidence a search for outliers. A cell is forced at most once.
pub(super) struct GaussianUpdate(pub Gaussian);

pub(crate) struct Samples {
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
    fn add(&mut self, value: f64, precision: f64) {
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

    fn merge(&mut self, other: Samples) {
        self.widen(other.least, other.greatest, other.sharpest);
        self.precision.merge(other.precision);
        self.weighted.merge(other.weighted);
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
            state.add(value, precision);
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
        let precision = ExactSum::load(&mut saved);
        let weighted = ExactSum::load(&mut saved);
        let least = saved.float();
        let greatest = saved.float();
        let sharpest = saved.float();
        Samples { precision, weighted, least, greatest, sharpest, forced: saved.value().as_f64() }
    }

    fn finish(&self, mut state: Samples, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        let posterior = match state.forced {
            Some(value) => Gaussian::forced(value),
            None => self.0.update(&mut state)?,
        };
        outputs.extend([posterior.mean, posterior.precision, state.reach(posterior)].map(Value::Float));
        Ok(())
    }
}
