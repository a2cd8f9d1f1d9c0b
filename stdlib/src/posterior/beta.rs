//! The Beta posterior of an independent edge or a `Bool` attribute.

use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_infer::Beta;
use bgl_ir::Signature;

use super::{numbers, observed};

pub(super) fn register(registry: &mut Registry) {
    registry.add_reducer("bg:beta", Signature::exactly(2), |prior, _| from_cell(prior).map(BetaUpdate));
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

impl Reducer for BetaUpdate {
    type State = Outcomes;

    #[inline]
    fn add(&self, state: &mut Outcomes, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if inputs[0] == Value::Null {
            return Ok(());
        }
        match (observed::truth(inputs[0], interner)?, inputs[1]) {
            (outcome, Value::Bool(true)) => state.forced = Some(outcome),
            (true, _) => state.yes = state.yes.saturating_add(1),
            (false, _) => state.no = state.no.saturating_add(1),
        }
        Ok(())
    }

    fn merge(&self, state: &mut Outcomes, other: Outcomes, _: &Interner) {
        state.yes = state.yes.saturating_add(other.yes);
        state.no = state.no.saturating_add(other.no);
        state.forced = state.forced.or(other.forced);
    }

    fn save(&self, Outcomes { yes, no, forced }: Outcomes) -> Option<Vec<Value>> {
        Some(vec![Value::Int(yes.into()), Value::Int(no.into()), forced.map_or(Value::Null, Value::Bool)])
    }

    fn load(&self, mut saved: Saved<'_>) -> Outcomes {
        let (yes, no) = (saved.integer() as u32, saved.integer() as u32);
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

fn from_cell(cell: &[Value]) -> Result<Beta, CallError> {
    numbers(cell).map(|[alpha, beta]| Beta { alpha, beta })
}
