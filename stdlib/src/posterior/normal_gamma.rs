//! The Normal-Gamma posterior of a mean, whose observations have a spread that is learned too.

use bgl_base::limits::FORCED;
use bgl_eval::{CallError, Registry};
use bgl_infer::NormalGamma;
use bgl_infer::pooling::fit_normal_gamma;
use bgl_ir::Formula::{self, Call, Number, Operand, Parameter, Statistic, Weighted};
use bgl_ir::intrinsics::{ADD, MULTIPLY, RATIO, REMAINDER};
use bgl_ir::{Family, FamilyArgument, Form, NumberRange, Parameters, Posterior, Prior, UncertainType};

use super::cell_functions::{quantile, summary};
use super::conjugate::{Seen, too_large, totals};
use super::learners::positive;
use super::{Conjugate, Prediction, Summary};
use crate::ExactSum;

/// These take the mean and the count of a cell, and then those of some observations.
const MEAN: &str = "bg:normal_gamma_mean";
const RATE_BETWEEN: &str = "bg:normal_gamma_between";

static NORMAL_GAMMA: Family = Family {
    name: "NormalGammaPosterior",
    tag: "normal_gamma",
    form: Form::NormalGamma,
    attribute_type: UncertainType::Real,
    arguments: &[
        FamilyArgument::new("prior_mean", NumberRange::Any, 0.0).or("mean"),
        FamilyArgument::new("prior_count", NumberRange::Positive, 0.01),
        FamilyArgument::new("shape", NumberRange::AboveOne, 2.0),
        FamilyArgument::new("rate", NumberRange::Positive, 1.0),
    ],
    prior: |arguments| Prior::new(&NORMAL_GAMMA, Parameters::from_iter(arguments.iter().copied())),
    columns: &["Mean", "Count", "Shape", "Rate"],
    is_normal: false,
    values: NumberRange::Any,
    scale: None,
    shortcut: None,
    mean: Parameter(0),
    variance: Call(RATIO, &[SPREAD, Parameter(1)]),
    quantile: Call("bg:student_quantile", &[Parameter(0), Parameter(1), Parameter(2), Parameter(3), Operand]),
    effective_count: Parameter(1),
    observed: &[
        Call(MEAN, WITH_ONE),
        Call(ADD, &[Parameter(1), Weighted(&Number(1.0))]),
        Call(ADD, &[Parameter(2), Weighted(&Number(0.5))]),
        Call(ADD, &[Parameter(3), Call(RATE_BETWEEN, WITH_ONE)]),
    ],
    forced: &[Operand, Call(MULTIPLY, &[SPREAD, Number(FORCED)]), Parameter(2), Parameter(3)],
    moved: &[Operand, Parameter(1), Parameter(2), Parameter(3)],
    sharpened: &[Parameter(0), Call(MULTIPLY, &[Parameter(1), Operand]), Parameter(2), Parameter(3)],
    combined: &[
        Call(MEAN, WITH_MANY),
        Call(ADD, &[Parameter(1), Statistic(1)]),
        Call(ADD, &[Parameter(2), Statistic(2)]),
        Call(ADD, &[Call(ADD, &[Parameter(3), Statistic(3)]), Call(RATE_BETWEEN, WITH_MANY)]),
    ],
    mean_of: |cell| cell[0],
    describe: |cell, show| {
        format!(
            "mean {}, count {}, shape {}, rate {}",
            show(cell[0]),
            show(cell[1]),
            show(cell[2]),
            show(cell[3])
        )
    },
};

/// The expected variance of an observation.
const SPREAD: Formula = Call(RATIO, &[Parameter(3), Call(REMAINDER, &[Parameter(2), Number(1.0)])]);
const WITH_ONE: &[Formula] = &[Parameter(0), Parameter(1), Operand, Weighted(&Number(1.0))];
const WITH_MANY: &[Formula] = &[Parameter(0), Parameter(1), Statistic(0), Statistic(1)];

impl Conjugate for NormalGamma {
    const FAMILY: &'static Family = &NORMAL_GAMMA;
    const CONSTRUCTOR: &'static str = "fn:normal_gamma";
    const LEARNER: Posterior =
        Posterior { reducer: "bg:learn_normal_gamma", prior: &["Mean", "Count", "Shape", "Rate"] };
    const OBSERVATION: &'static str = "a number as an observation";

    /// Σ w, Σ wx and Σ wx²
    type Sums = [ExactSum; 3];

    fn register(registry: &mut Registry) {
        let combined = |[mean, count, seen, weight]: [f64; 4]| {
            let part = |mean, count| NormalGamma { mean, count, shape: 0.0, rate: 0.0 };
            part(mean, count).combined(part(seen, weight))
        };
        summary(registry, MEAN, move |numbers| combined(numbers).mean);
        summary(registry, RATE_BETWEEN, move |numbers| combined(numbers).rate);
        quantile::<Self>(registry, "bg:student_quantile");
    }

    fn from_parameters(parameters: &[f64]) -> Self {
        NormalGamma { mean: parameters[0], count: parameters[1], shape: parameters[2], rate: parameters[3] }
    }

    fn parameters(self) -> Parameters {
        [self.mean, self.count, self.shape, self.rate].into()
    }

    fn check(self) -> Result<(), CallError> {
        positive(Self::CONSTRUCTOR, "count", self.count)?;
        if self.shape <= 1.0 {
            let message =
                format!("the shape of `{}` must be greater than 1, not {}", Self::CONSTRUCTOR, self.shape);
            return Err(CallError::new(message));
        }
        positive(Self::CONSTRUCTOR, "rate", self.rate).map(drop)
    }

    fn weight(self) -> f64 {
        self.count
    }

    #[inline]
    fn observe(
        [weights, values, squares]: &mut Self::Sums,
        Seen { value, weight, .. }: Seen,
    ) -> Result<(), CallError> {
        weights.add(weight);
        let product = weight * value;
        // With what rounding took from the product, if anything.
        for part in [product, weight.mul_add(value, -product)].into_iter().filter(|&part| part != 0.0) {
            values.add(part);
            squares.add_product(part, value);
        }
        Ok(())
    }

    fn update(self, sums: &mut Self::Sums) -> Result<Self, CallError> {
        let [count, total, _] = totals(sums, [0.0; 3])?;
        if count == 0.0 {
            return Ok(self);
        }
        // Σw Σwx² − (Σwx)² is exact, so values such as 10⁶ ± 3 lose nothing to cancellation.
        let [weights, values, squares] = &*sums;
        let mut scatter = ExactSum::default();
        scatter.add_product_of_sums(1.0, weights, squares)?;
        scatter.add_product_of_sums(-1.0, values, values)?;
        let rate = scatter.total().map_err(too_large)?.max(0.0) / count / 2.0;
        Ok(self.combined(NormalGamma { mean: total / count, count, shape: count / 2.0, rate }))
    }

    fn fit(self, cells: &[(Self, f64)]) -> Self {
        fit_normal_gamma(self, cells)
    }

    fn summarise(self, summary: Summary) -> f64 {
        match summary {
            Summary::Mean => self.mean,
            Summary::Variance => self.variance(),
            Summary::Quantile(level) => self.marginal().quantile(level),
            Summary::Cdf(x) => self.marginal().cdf(x),
        }
    }

    fn predict(self, prediction: Prediction, _: f64) -> Option<f64> {
        let next = self.predictive();
        Some(match prediction {
            Prediction::LogDensity(x) => next.ln_density(x),
            Prediction::Cdf(x) => next.cdf(x),
            Prediction::Quantile(level) => next.quantile(level),
        })
    }
}
