//! The functions that probabilistic clauses lower to. The planner's `probabilistic` pass tells what each is given.

mod answers;
mod grounding;

use std::sync::Arc;

use bgl_base::limits::MOST_IN_A_CHOICE;
use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_infer::{Settings, rounded};
use bgl_ir::{Signature, intrinsics};

pub(crate) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::TOSS, Signature::exactly(4), |random_choice, interner| {
        chance(random_choice[2], interner).map(|_| interner.list(random_choice.iter().copied()))
    });
    registry.add_function(intrinsics::DRAW, Signature::exactly(3), |parts, interner| {
        Ok(interner.list(parts.iter().copied()))
    });
    // Whatever is no probability at all is left for the random choice to refuse.
    registry.add_function(intrinsics::POSSIBLE, Signature::exactly(1), |chance, _| {
        Ok(Value::Bool(chance[0].as_f64() != Some(0.0)))
    });
    registry.add_function(intrinsics::EXCLUSIVE, Signature::at_least(2), |chances, interner| {
        let sum = chances.iter().map(|&it| chance(it, interner)).sum::<Result<f64, _>>()?;
        if sum > MOST_IN_A_CHOICE {
            let message =
                format!("the probabilities of one choice add up to {}, which is more than 1", rounded(sum));
            return Err(CallError::new(message));
        }
        Ok(Value::Bool(true))
    });
    set_inference(registry, Settings::default());
}

/// Makes clauses work out their probabilities with these settings.
pub fn set_inference(registry: &mut Registry, settings: Settings) {
    let settings = Arc::new(settings);
    registry.add_reducer(intrinsics::INFER, Signature::exactly(5), move |parameters, _| {
        Ok(Inference { parameters: parameters.to_vec(), settings: Arc::clone(&settings) })
    });
}

fn chance(value: Value, interner: &Interner) -> Result<f64, CallError> {
    let fault =
        || CallError::new(format!("{} is not a probability, a number from 0 to 1,", interner.show(value)));
    value.as_f64().filter(|chance| (0.0..=1.0).contains(chance)).ok_or_else(fault)
}

/// `(Role, Fact, Needs, Excludes, RandomChoice)`
type Row = [Value; 5];

struct Inference {
    /// Whether intervals and advice are of use, the text of the query, and the names of its columns.
    parameters: Vec<Value>,
    settings: Arc<Settings>,
}

impl Reducer for Inference {
    type State = Vec<Row>;

    fn add(&self, rows: &mut Vec<Row>, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        rows.extend(inputs.first_chunk());
        Ok(())
    }

    fn merge(&self, rows: &mut Vec<Row>, others: Vec<Row>, _: &Interner) {
        rows.extend(others);
    }

    fn finish(&self, rows: Vec<Row>, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError> {
        let grounding = grounding::Grounding::new(&rows, interner);
        drop(rows);
        outputs.push(answers::list(&grounding, &self.parameters, &self.settings, interner)?);
        Ok(())
    }
}

fn items(list: Value, interner: &Interner) -> &[Value] {
    if let Value::List(list) = list { interner.items(list) } else { &[] }
}

fn text(string: Value, interner: &Interner) -> &str {
    if let Value::String(text) = string { interner.text(text) } else { "" }
}
