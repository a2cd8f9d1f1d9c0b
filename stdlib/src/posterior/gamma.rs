//! The Gamma posterior of a rate, whose observations are Poisson counts over some exposure.

use bgl_base::limits::{CONCENTRATION_FLOOR, FORCED};
use bgl_eval::{CallError, Registry, Value};
use bgl_infer::Gamma;
use bgl_infer::distributions::NegativeBinomial;
use bgl_infer::pooling::fit_gamma;
use bgl_ir::Formula::{self, Call, Number, Operand, Parameter, Statistic, Weighted};
use bgl_ir::intrinsics::{ADD, MAX, MULTIPLY, RATIO};
use bgl_ir::{
    Family, FamilyArgument, Form, NumberRange, Parameters, Posterior, Prior, Scale, Signature, UncertainType,
};

use super::cell_functions::quantile;
use super::conjugate::{Seen, totals};
use super::learners::positive;
use super::{Conjugate, Prediction, Summary, numbers, observed};
use crate::ExactSum;

static GAMMA_POISSON: Family = Family {
    name: "GammaPoissonPosterior",
    tag: "gamma",
    form: Form::Gamma,
    attribute_type: UncertainType::Real,
    arguments: &[
        FamilyArgument::new("shape", NumberRange::Positive, 1.0),
        FamilyArgument::new("rate", NumberRange::Positive, 1.0),
    ],
    prior: |arguments| Prior::new(&GAMMA_POISSON, [arguments[0], arguments[1]]),
    columns: &["Shape", "Rate"],
    is_normal: false,
    values: NumberRange::NonNegative,
    scale: Some(Scale::Exposure),
    shortcut: None,
    mean: MEAN,
    variance: Call(RATIO, &[MEAN, Parameter(1)]),
    quantile: Call("bg:gamma_quantile", &[Parameter(0), Parameter(1), Operand]),
    effective_count: Parameter(1),
    observed: &[
        Call(ADD, &[Parameter(0), Weighted(&Operand)]),
        Call(ADD, &[Parameter(1), Weighted(&Call("bg:gamma_exposure", &[Operand, Formula::Scale]))]),
    ],
    forced: &[
        Call(MAX, &[Call(MULTIPLY, &[Operand, Number(FORCED)]), Number(CONCENTRATION_FLOOR)]),
        Number(FORCED),
    ],
    moved: &[Call(MULTIPLY, &[Operand, MOVED_RATE]), MOVED_RATE],
    sharpened: &[Call(MULTIPLY, &[Parameter(0), Operand]), Call(MULTIPLY, &[Parameter(1), Operand])],
    combined: &[Call(ADD, &[Parameter(0), Statistic(0)]), Call(ADD, &[Parameter(1), Statistic(1)])],
    mean_of: |cell| Gamma::from_parameters(cell).mean(),
    describe: |cell, show| {
        format!("mean {}, Gamma({}, {})", show(cell[0] / cell[1]), show(cell[0]), show(cell[1]))
    },
};

const MEAN: Formula = Call(RATIO, &[Parameter(0), Parameter(1)]);
const MOVED_RATE: Formula = Call("bg:gamma_moved_rate", &[Parameter(0), Parameter(1), Operand]);

impl Conjugate for Gamma {
    const FAMILY: &'static Family = &GAMMA_POISSON;
    const CONSTRUCTOR: &'static str = "fn:gamma";
    const LEARNER: Posterior = Posterior { reducer: "bg:learn_gamma", prior: &["Shape", "Rate"] };
    const OBSERVATION: &'static str = "a count of 0 or more as an observation";

    /// Σ wx and Σ wt
    type Sums = [ExactSum; 2];

    fn register(registry: &mut Registry) {
        quantile::<Self>(registry, "bg:gamma_quantile");
        registry.add_function("bg:gamma_exposure", Signature::exactly(2), |arguments, _| {
            numbers(arguments).and_then(|[count, exposure]| possible(count, exposure)).map(Value::Float)
        });
        registry.add_function("bg:gamma_moved_rate", Signature::exactly(3), |arguments, interner| {
            let mean = observed::within(arguments[2], NumberRange::Positive, "the mean of a rate", interner)?;
            Ok(Value::Float(mean / Self::from_parameters(&numbers::<2>(&arguments[..2])?).variance()))
        });
    }

    fn from_parameters(parameters: &[f64]) -> Self {
        Gamma { shape: parameters[0], rate: parameters[1] }
    }

    fn parameters(self) -> Parameters {
        [self.shape, self.rate].into()
    }

    fn check(self) -> Result<(), CallError> {
        positive(Self::CONSTRUCTOR, "shape", self.shape)?;
        positive(Self::CONSTRUCTOR, "rate", self.rate).map(drop)
    }

    fn weight(self) -> f64 {
        self.rate
    }

    #[inline]
    fn observe([counts, exposures]: &mut Self::Sums, seen: Seen) -> Result<(), CallError> {
        counts.add_product(seen.weight, seen.value);
        exposures.add_product(seen.weight, possible(seen.value, seen.scale)?);
        Ok(())
    }

    fn update(self, sums: &mut Self::Sums) -> Result<Self, CallError> {
        Ok(Self::from_parameters(&totals(sums, [self.shape, self.rate])?))
    }

    fn fit(self, cells: &[(Self, f64)]) -> Self {
        fit_gamma(self, cells)
    }

    fn summarise(self, summary: Summary) -> f64 {
        match summary {
            Summary::Mean => self.mean(),
            Summary::Variance => self.variance(),
            Summary::Quantile(level) => self.quantile(level),
            Summary::Cdf(x) => self.cdf(x),
        }
    }

    fn predict(self, prediction: Prediction, exposure: f64) -> Option<f64> {
        let next = NegativeBinomial { rate: self, exposure };
        Some(match prediction {
            Prediction::LogDensity(count) => next.ln_probability(count),
            Prediction::Cdf(count) => next.cdf(count),
            Prediction::Quantile(level) => next.quantile(level),
        })
    }
}

/// The exposure, if that many events can happen over it.
#[inline]
fn possible(count: f64, exposure: f64) -> Result<f64, CallError> {
    if count > 0.0 && exposure == 0.0 {
        return Err(CallError::new(format!("a count of {count} needs an `exposure` greater than 0")));
    }
    Ok(exposure)
}
