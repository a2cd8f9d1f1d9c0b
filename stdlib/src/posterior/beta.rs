//! The Beta posterior of an independent edge or a `Bool` attribute, which counts how often each outcome was seen.

use bgl_base::limits::{CONCENTRATION_FLOOR, FORCED, RULED_OUT};
use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_infer::Beta;
use bgl_infer::distributions::{beta_cdf, beta_quantile};
use bgl_infer::pooling::fit_beta;
use bgl_ir::Formula::{Call, IfTrue, Operand, Parameter, Statistic, Weighted};
use bgl_ir::{
    Family, FamilyArgument, Form, NumberRange, Parameters, Posterior, Prior, Signature, UncertainType,
    intrinsics,
};

use super::cell_functions::{quantile, summary};
use super::conjugate::{Seen, totals};
use super::learners::positive;
use super::{Conjugate, Prediction, Summary, numbers, observed};
use crate::ExactSum;

static BERNOULLI: Family = Family {
    name: "BernoulliPosterior",
    tag: "beta",
    form: Form::Beta,
    attribute_type: UncertainType::Bool,
    arguments: &[
        FamilyArgument::new("prior", NumberRange::OpenUnit, 0.5),
        FamilyArgument::new("pseudo_count", NumberRange::Positive, 2.0).or("weight"),
    ],
    prior,
    columns: &["Alpha", "Beta"],
    is_normal: false,
    values: NumberRange::Any,
    scale: None,
    shortcut: Some(intrinsics::BETA),
    mean: Call(intrinsics::BETA_MEAN, &[Parameter(0), Parameter(1)]),
    variance: Call(intrinsics::BETA_VARIANCE, &[Parameter(0), Parameter(1)]),
    quantile: Call(intrinsics::BETA_QUANTILE, &[Parameter(0), Parameter(1), Operand]),
    effective_count: Call(intrinsics::BETA_WEIGHT, &[Parameter(0), Parameter(1)]),
    observed: &[
        Call(intrinsics::ADD, &[Parameter(0), Weighted(&IfTrue(1.0, 0.0))]),
        Call(intrinsics::ADD, &[Parameter(1), Weighted(&IfTrue(0.0, 1.0))]),
    ],
    forced: &[IfTrue(FORCED, RULED_OUT), IfTrue(RULED_OUT, FORCED)],
    moved: &[],
    sharpened: &[],
    combined: &[
        Call(intrinsics::ADD, &[Parameter(0), Statistic(0)]),
        Call(intrinsics::ADD, &[Parameter(1), Statistic(1)]),
    ],
    mean_of: |cell| Beta::from_parameters(cell).mean(),
    describe: |cell, show| {
        let mean = Beta::from_parameters(cell).mean();
        format!("probability {}, Beta({}, {})", show(mean), show(cell[0]), show(cell[1]))
    },
};

fn prior(arguments: &[f64]) -> Prior {
    let probability = arguments[0];
    let pseudo_count = arguments[1];
    Prior::new(
        &BERNOULLI,
        [probability, 1.0 - probability].map(|share| (share * pseudo_count).max(CONCENTRATION_FLOOR)),
    )
}

impl Conjugate for Beta {
    const FAMILY: &'static Family = &BERNOULLI;
    const CONSTRUCTOR: &'static str = "fn:beta";
    const LEARNER: Posterior = Posterior { reducer: "bg:learn_beta", prior: &["Alpha", "Beta"] };
    const OBSERVATION: &'static str = "/true or /false as an observation";

    /// The weights of true and of false.
    type Sums = [ExactSum; 2];

    fn register(registry: &mut Registry) {
        registry.add_reducer(intrinsics::BETA, Signature::exactly(2), |prior, _| {
            numbers(prior).map(|[alpha, beta]| BetaUpdate(Beta { alpha, beta }))
        });
        summary(registry, intrinsics::BETA_MEAN, |[alpha, beta]| Beta { alpha, beta }.mean());
        summary(registry, intrinsics::BETA_VARIANCE, |[alpha, beta]| Beta { alpha, beta }.variance());
        summary(registry, intrinsics::BETA_WEIGHT, |[alpha, beta]| alpha + beta);
        quantile::<Self>(registry, intrinsics::BETA_QUANTILE);
    }

    fn from_parameters(parameters: &[f64]) -> Self {
        Beta { alpha: parameters[0], beta: parameters[1] }
    }

    fn parameters(self) -> Parameters {
        [self.alpha, self.beta].into()
    }

    fn check(self) -> Result<(), CallError> {
        positive(Self::CONSTRUCTOR, "alpha", self.alpha)?;
        positive(Self::CONSTRUCTOR, "beta", self.beta)?;
        // Every summary divides by their sum, so that must be finite.
        ExactSum::from_iter([self.alpha, self.beta]).total().map(drop)
    }

    fn weight(self) -> f64 {
        self.alpha + self.beta
    }

    #[inline]
    fn observe(sums: &mut Self::Sums, seen: Seen) -> Result<(), CallError> {
        sums[usize::from(seen.value == 0.0)].add(seen.weight);
        Ok(())
    }

    fn update(self, sums: &mut Self::Sums) -> Result<Self, CallError> {
        Ok(Self::from_parameters(&totals(sums, [self.alpha, self.beta])?))
    }

    fn fit(self, cells: &[(Self, f64)]) -> Self {
        fit_beta(self, cells)
    }

    fn summarise(self, summary: Summary) -> f64 {
        match summary {
            Summary::Mean => self.mean(),
            Summary::Variance => self.variance(),
            Summary::Quantile(level) => beta_quantile(self, level),
            Summary::Cdf(x) => beta_cdf(self, x),
        }
    }

    fn predict(self, prediction: Prediction, _: f64) -> Option<f64> {
        let Prediction::LogDensity(outcome) = prediction else { return None };
        Some((if outcome == 0.0 { self.beta } else { self.alpha } / self.weight()).ln())
    }
}

/// `bg:beta(Outcome, Forced)` updates this prior to `(Alpha, Beta)`. A null outcome only makes the cell exist.
/// A cell is forced at most once.
pub(super) struct BetaUpdate(pub Beta);

/// Small, because a graph has one for each edge while it is built.
#[derive(Default)]
pub(super) struct Outcomes {
    yes: u32,
    no: u32,
    forced: Option<bool>,
}

impl Outcomes {
    #[inline]
    fn count(&mut self, outcome: bool) {
        let count = if outcome { &mut self.yes } else { &mut self.no };
        *count = count.saturating_add(1);
    }
}

impl Reducer for BetaUpdate {
    type State = Outcomes;

    #[inline]
    fn add(&self, state: &mut Outcomes, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if inputs[0] == Value::Null {
            return Ok(());
        }
        let outcome = observed::truth(inputs[0], interner)?;
        if inputs[1] == Value::Bool(true) {
            state.forced = Some(outcome);
        } else {
            state.count(outcome);
        }
        Ok(())
    }

    fn merge(&self, state: &mut Outcomes, other: Outcomes, _: &Interner) {
        state.yes = state.yes.saturating_add(other.yes);
        state.no = state.no.saturating_add(other.no);
        state.forced = state.forced.or(other.forced);
    }

    fn subtract(&self, state: &mut Outcomes, other: Outcomes, _: &Interner) -> bool {
        let is_exact = state.yes.max(state.no) < u32::MAX;
        state.yes -= other.yes;
        state.no -= other.no;
        is_exact && other.forced.is_none()
    }

    fn save(&self, Outcomes { yes, no, forced }: Outcomes) -> Option<Vec<Value>> {
        Some(vec![Value::Int(yes.into()), Value::Int(no.into()), forced.map_or(Value::Null, Value::Bool)])
    }

    fn load(&self, mut saved: Saved<'_>) -> Outcomes {
        let yes = saved.integer() as u32;
        let no = saved.integer() as u32;
        Outcomes {
            yes,
            no,
            forced: if let Value::Bool(outcome) = saved.value() { Some(outcome) } else { None },
        }
    }

    fn finish(&self, state: Outcomes, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        if state.yes.max(state.no) == u32::MAX {
            return Err(CallError::new("there are too many observations to count"));
        }
        let updated =
            Beta { alpha: self.0.alpha + f64::from(state.yes), beta: self.0.beta + f64::from(state.no) };
        let posterior = state.forced.map_or(updated, Beta::forced);
        outputs.extend([posterior.alpha, posterior.beta].map(Value::Float));
        Ok(())
    }
}
