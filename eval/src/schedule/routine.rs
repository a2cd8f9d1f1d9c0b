//! Runs a routine for one batch of inputs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bgl_ir::Routine;
use hashbrown::HashMap;

use super::StratumRun;
use crate::answers::Answers;
use crate::storage::Contents;
use crate::{Id, Relation, RunError};

/// What each routine has answered during one stratum, while all that it reads stands still. Without this, routines
/// that call routines would take exponential time.
#[derive(Default)]
pub(crate) struct Answered(Mutex<HashMap<usize, Answers>>);

impl Answered {
    fn lock(&self) -> MutexGuard<'_, HashMap<usize, Answers>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Visits the answers of a routine for the inputs in `asked`, and runs it for those that are new.
pub(super) fn answer(
    caller: &StratumRun<'_>,
    number: usize,
    columns: &[usize],
    asked: &Relation,
    contents: &Contents,
    visit: impl FnMut(&[u32]),
) -> Result<(), RunError> {
    let program = &caller.context.program;
    let earlier = caller.answered.lock().remove(&number);
    let routine = &program.routines[number];
    let mut answers =
        earlier.unwrap_or_else(|| Answers::new(columns, program[routine.answers].columns.len()));
    let missing = answers.missing(asked);
    if !missing.is_empty() {
        let found = run(caller, routine, missing.iter().flatten().copied().map(Id).collect(), contents)?;
        answers.begin(&missing);
        found.each_key(|row| answers.add(row));
    }
    answers.each_row(asked, visit);
    caller.answered.lock().insert(number, answers);
    Ok(())
}

/// The routine's answers. `inputs` are rows laid end to end, and `contents` has all that the routine reads.
pub(super) fn run(
    caller: &StratumRun<'_>,
    routine: &Routine,
    inputs: Vec<Id>,
    contents: &Contents,
) -> Result<Arc<Relation>, RunError> {
    let program = &caller.context.program;
    let mut own = contents.to_vec();
    let asked = Relation::supplied(program[routine.asked].columns.len(), vec![Arc::new(inputs)]);
    own[routine.asked.index()] = Some(Arc::new(asked));
    for &stratum in &routine.strata {
        StratumRun { stratum: &program.strata[stratum], ..*caller }.run(&mut own)?;
    }
    Ok(own[routine.answers.index()].take().expect("a routine's last stratum has its answers"))
}
