//! The functions that probabilistic clauses lower to. The planner's `probabilistic` pass tells what each is given.

mod account;
mod answers;
mod chances;
mod grounding;
mod legend;
mod searches;
mod sensitivity;
mod totals;

use std::sync::Arc;

use bgl_base::limits::MOST_IN_A_CHOICE;
use bgl_base::{FileId, Span};
use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_infer::{Settings, rounded};
use bgl_ir::{Signature, intrinsics};

pub use account::{Account, Instance, Proof, account};
pub use legend::Legend;
pub use sensitivity::Influence;

pub(crate) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::TOSS, Signature::exactly(4), |random_choice, interner| {
        if !chances::is_unknown(random_choice[2], interner) {
            chance(random_choice[2], interner)?;
        }
        Ok(interner.list(random_choice.iter().copied()))
    });
    registry.add_function(intrinsics::FORMULA, Signature::at_least(2), chances::formula);
    registry.add_function(intrinsics::TOTAL, Signature::exactly(3), |parts, interner| {
        Ok(interner.list(parts.iter().copied()))
    });
    registry.add_reducer(intrinsics::OUTCOMES, Signature::at_least(1), |parameters, _| {
        Ok(totals::Outcomes(parameters.to_vec()))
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
    set_inference(registry, Settings::default(), Legend::default());
}

/// Makes clauses work out their probabilities with these settings.
pub fn set_inference(registry: &mut Registry, settings: Settings, legend: Legend) {
    let shared = Arc::new((settings, legend));
    let solvers: [(&str, Solver); 4] = [
        (intrinsics::INFER, answers::list),
        (intrinsics::LEARN, searches::learn),
        (intrinsics::DECIDE, searches::decide),
        (intrinsics::LIKELIEST, searches::likeliest),
    ];
    for (name, solve) in solvers {
        let shared = Arc::clone(&shared);
        registry.add_reducer(name, Signature::exactly(5), move |parameters, _| {
            Ok(Inference { solve, parameters: parameters.to_vec(), shared: Arc::clone(&shared) })
        });
    }
}

fn chance(value: Value, interner: &Interner) -> Result<f64, CallError> {
    let fault =
        || CallError::new(format!("{} is not a probability, a number from 0 to 1,", interner.show(value)));
    value.as_f64().filter(|chance| (0.0..=1.0).contains(chance)).ok_or_else(fault)
}

/// `(Role, Fact, Needs, Excludes, RandomChoice)`
type Row = [Value; 5];

/// What one use of a reducer has to work with, apart from its rows.
#[derive(Clone, Copy)]
struct Task<'t> {
    parameters: &'t [Value],
    settings: &'t Settings,
    legend: &'t Legend,
    interner: &'t Interner,
}

type Solver = fn(Vec<Row>, Task<'_>) -> Result<Value, CallError>;

struct Inference {
    solve: Solver,
    parameters: Vec<Value>,
    shared: Arc<(Settings, Legend)>,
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
        let (settings, legend) = &*self.shared;
        outputs.push((self.solve)(rows, Task { parameters: &self.parameters, settings, legend, interner })?);
        Ok(())
    }
}

fn items(list: Value, interner: &Interner) -> &[Value] {
    if let Value::List(list) = list { interner.items(list) } else { &[] }
}

fn text(string: Value, interner: &Interner) -> &str {
    if let Value::String(text) = string { interner.text(text) } else { "" }
}

fn with_role<'r>(
    rows: &'r [Row],
    role: &str,
    interner: &Interner,
) -> impl Iterator<Item = &'r Row> + use<'r> {
    let role = interner.string(role);
    rows.iter().filter(move |row| row[0] == role)
}

/// A whole number that is not negative, or else 0.
fn index(value: Value) -> usize {
    if let Value::Int(number) = value { number.max(0) as usize } else { 0 }
}

/// The inverse of `span_constant`.
fn span(value: Value, interner: &Interner) -> Span {
    let [file, start, end] =
        items(value, interner).first_chunk().map_or([0; 3], |it| it.map(|it| index(it) as u32));
    Span { file: FileId(file), start, end }
}
