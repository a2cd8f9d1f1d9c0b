//! The Beta posterior of an independent edge or a `Bool` attribute, which counts how often each outcome was seen.

use bgl_base::limits::{CONCENTRATION_FLOOR, FORCED, RULED_OUT};
use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_infer::Beta;
use bgl_infer::distributions::beta_quantile;
use bgl_ir::Formula::{Call, IfTrue, Operand, Parameter, Statistic};
use bgl_ir::{
    ArgumentRange, Family, FamilyArgument, Form, Parameters, Posterior, Prior, Signature, UncertainType,
    intrinsics,
};

use super::cell_functions::{quantile, summary};
use super::learners::positive;
use super::{Conjugate, Summary, numbers, observed};
use crate::ExactSum;
use crate::arguments::{Arguments, Outcome, add_function};

static BERNOULLI: Family = Family {
    name: "BernoulliPosterior",
    tag: "beta",
    attribute_type: UncertainType::Bool,
    arguments: &[
        FamilyArgument { name: "prior", range: ArgumentRange::Probability, default: 0.5 },
        FamilyArgument { name: "pseudo_count", range: ArgumentRange::Positive, default: 2.0 },
    ],
    prior,
    columns: ["Alpha", "Beta"],
    is_normal: false,
    reducer: intrinsics::BETA,
    mean: Call(intrinsics::BETA_MEAN, &[Parameter(0), Parameter(1)]),
    variance: Call(intrinsics::BETA_VARIANCE, &[Parameter(0), Parameter(1)]),
    quantile: Call(intrinsics::BETA_QUANTILE, &[Parameter(0), Parameter(1), Operand]),
    effective_count: Call(intrinsics::BETA_WEIGHT, &[Parameter(0), Parameter(1)]),
    observed: [
        Call(intrinsics::ADD, &[Parameter(0), IfTrue(1.0, 0.0)]),
        Call(intrinsics::ADD, &[Parameter(1), IfTrue(0.0, 1.0)]),
    ],
    forced: [IfTrue(FORCED, RULED_OUT), IfTrue(RULED_OUT, FORCED)],
    combined: [
        Call(intrinsics::ADD, &[Parameter(0), Statistic(0)]),
        Call(intrinsics::ADD, &[Parameter(1), Statistic(1)]),
    ],
    mean_of: |[alpha, beta]| Beta { alpha, beta }.mean(),
    describe: |[alpha, beta], show| {
        format!("probability {}, Beta({}, {})", show(alpha / (alpha + beta)), show(alpha), show(beta))
    },
};

fn prior(arguments: &[f64]) -> Prior {
    let probability = arguments[0];
    let pseudo_count = arguments[1];
    let parameters =
        [probability, 1.0 - probability].map(|share| (share * pseudo_count).max(CONCENTRATION_FLOOR));
    Prior { family: &BERNOULLI, parameters, observation_precision: 1.0, outlier_threshold: None }
}

impl Conjugate for Beta {
    const FAMILY: &'static Family = &BERNOULLI;
    const FORM: Form = Form::Beta;
    const CONSTRUCTOR: &'static str = "fn:beta";
    const LEARNER: Posterior = Posterior { reducer: "bg:learn_beta", prior: &["Alpha", "Beta"] };
    const OBSERVATION: &'static str = "/true or /false as an observation";

    type Statistics = Outcomes;

    fn register(registry: &mut Registry) {
        add_function(registry, Self::CONSTRUCTOR, Signature::exactly(2).learnt_by(Self::LEARNER), construct);
        registry.add_reducer(BERNOULLI.reducer, Signature::exactly(2), |prior, _| {
            numbers(prior).map(Beta::from_parameters).map(BetaUpdate)
        });
        summary(registry, intrinsics::BETA_MEAN, |[alpha, beta]| Beta { alpha, beta }.mean());
        summary(registry, intrinsics::BETA_VARIANCE, |[alpha, beta]| Beta { alpha, beta }.variance());
        summary(registry, intrinsics::BETA_WEIGHT, |[alpha, beta]| alpha + beta);
        quantile(registry, intrinsics::BETA_QUANTILE, |[alpha, beta], level| {
            beta_quantile(Beta { alpha, beta }, level)
        });
    }

    fn from_parameters([alpha, beta]: Parameters) -> Self {
        Beta { alpha, beta }
    }

    fn parameters(self) -> Parameters {
        [self.alpha, self.beta]
    }

    fn learner_prior(numbers: &[f64]) -> Result<(Self, f64), CallError> {
        let prior = Beta { alpha: numbers[0], beta: numbers[1] };
        if (prior.alpha + prior.beta).is_infinite() {
            return Err(CallError::new("the prior of `fn:beta` is too large to add up"));
        }
        Ok((prior, 1.0))
    }

    fn observe(outcomes: &mut Outcomes, value: Value, _: f64, interner: &Interner) -> Option<()> {
        observed::truth(value, interner).ok().map(|outcome| outcomes.count(outcome))
    }

    fn merge(state: &mut Outcomes, other: Outcomes) {
        state.yes = state.yes.saturating_add(other.yes);
        state.no = state.no.saturating_add(other.no);
        state.forced = state.forced.or(other.forced);
    }

    fn update(self, outcomes: &mut Outcomes) -> Result<Self, CallError> {
        if outcomes.yes.max(outcomes.no) == u32::MAX {
            return Err(CallError::new("there are too many observations to count"));
        }
        Ok(Beta { alpha: self.alpha + f64::from(outcomes.yes), beta: self.beta + f64::from(outcomes.no) })
    }

    fn summarise(self, summary: Summary) -> f64 {
        match summary {
            Summary::Mean => self.mean(),
            Summary::Variance => self.variance(),
            Summary::Quantile(level) => beta_quantile(self, level),
        }
    }
}

/// `fn:beta(Alpha, Beta)`
fn construct(call: Arguments) -> Outcome {
    let weights =
        [positive(call.name, "alpha", call.number(0)?)?, positive(call.name, "beta", call.number(1)?)?];
    // Every summary divides by their sum, so that must be finite.
    let mut total = ExactSum::default();
    weights.into_iter().for_each(|weight| total.add(weight));
    total.total()?;
    Ok(call.interner.compound(Form::Beta, weights.map(Value::Float)))
}

/// `bg:beta(Outcome, Forced)` updates this prior to `(Alpha, Beta)`. A null outcome only makes the cell exist.
/// A cell is forced at most once.
pub(super) struct BetaUpdate(pub Beta);

/// Small, because a graph has one for each edge while it is built.
#[derive(Default)]
pub(crate) struct Outcomes {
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
        Beta::merge(state, other);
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

    fn finish(&self, mut state: Outcomes, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        let updated = self.0.update(&mut state)?;
        let posterior = state.forced.map_or(updated, Beta::forced);
        outputs.extend([posterior.alpha, posterior.beta].map(Value::Float));
        Ok(())
    }
}
