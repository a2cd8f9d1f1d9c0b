//! Keeps the results of a program up to date as its facts and observations change.
//!
//! The `ledger` has every row that the dataflow was given, so it can be started again. That is needed after an interrupt,
//! and for a form of observation that the compiled program has no statement for.

mod batch;
mod changes;
mod ledger;
mod lines;
mod observations;

use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;
use std::time::SystemTime;

use bgl_cluster::{Dataflow, Delivery, Setup, Stop};

use super::{DataflowProgram, Wants, takes_rows};
use crate::options::interrupt;
use crate::run::{Build, Forms};
use crate::threads::Threads;
use crate::{Error, Options, Program};
use batch::{Edit, Subject};
use ledger::Ledger;

pub use batch::Batch;
pub use changes::{Changes, RowChanges};

/// A program whose results follow its facts and observations. Made by [`Program::watch`].
pub struct Watch {
    program: Program,
    options: Options,
    /// Whether an answer is only counted, as one empty row.
    is_counted: bool,
    forms: Forms,
    dataflow_program: DataflowProgram,
    ledger: Ledger,
    /// It has been given just what the ledger has.
    dataflow: Option<Dataflow>,
    threads: Arc<Threads>,
}

impl Program {
    /// Runs the program on the dataflow back end and keeps it running. The changes are its first results.
    ///
    /// A time limit applies to each batch, and `now` stays the time of this call.
    ///
    /// ```
    /// use bgl::{Batch, Options, Program, Value};
    ///
    /// let text = "edge(1, 2). path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z).";
    /// let (mut watch, _) = Program::from_text("paths.mg", text)?.watch(&Options::new().query("path(1, Y)"))?;
    /// let changes = watch.apply(&Batch::new().add_facts("edge", [(2, 3)]))?;
    /// assert_eq!(Vec::from_iter(changes.answers()[0].added()), [[Value::Int(3)]]);
    /// # Ok::<(), bgl::Error>(())
    /// ```
    pub fn watch(&self, options: &Options) -> Result<(Watch, Changes), Error> {
        Watch::start(self, options, false)
    }
}

impl Watch {
    #[doc(hidden)]
    pub fn start(program: &Program, options: &Options, is_counted: bool) -> Result<(Self, Changes), Error> {
        let options = options.clone().now(options.now.unwrap_or_else(SystemTime::now));
        let threads = Arc::new(Threads::new(options.threads));
        Arc::clone(&threads).run(|| {
            let mut ledger = Ledger::default();
            let forms = Forms::default();
            let dataflow_program = compile(program, &options, &forms, is_counted, &mut ledger)?;
            let warnings =
                [dataflow_program.warnings.clone(), ledger.read_files(&dataflow_program)?].concat();
            let program = program.clone();
            let mut watch = Watch {
                program,
                options,
                is_counted,
                forms,
                dataflow_program,
                ledger,
                dataflow: None,
                threads,
            };
            let outputs = watch.restart()?;
            let changes = Changes::new(outputs, &watch.dataflow_program, warnings, true);
            Ok((watch, changes))
        })
    }

    /// Applies a batch, and gives what it changes. After an error, nothing has changed, and the watch can go on.
    pub fn apply(&mut self, batch: &Batch) -> Result<Changes, Error> {
        Arc::clone(&self.threads).run(|| {
            let edits = batch.edits(&self.dataflow_program)?;
            let outputs = self.prepare_for(&edits).and_then(|()| self.make(&edits));
            let outputs = outputs.map_err(|error| {
                self.blame_observations(batch).unwrap_or_else(|| match error {
                    Error::Run(faults) => Error::Run(observations::placed(faults, &edits)),
                    other => other,
                })
            })?;
            let mut changes = Changes::new(outputs, &self.dataflow_program, Vec::new(), false);
            changes.warnings = observations::placed(changes.warnings, &edits);
            Ok(changes)
        })
    }

    /// Leaves a dataflow that has a statement for each of the observations.
    fn prepare_for(&mut self, edits: &[Edit<'_>]) -> Result<(), Error> {
        let mut forms = self.forms.clone();
        let mut removes = false;
        for edit in edits {
            match &edit.subject {
                Subject::Observation { target, form, .. } if edit.is_added => {
                    _ = forms.predicate_for(target, form)
                }
                Subject::Observation { .. } => removes = true,
                Subject::Fact(_) => {}
            }
        }
        let mut program = self.program.clone();
        let mut stated = Ledger::default();
        if removes {
            observations::take_stated(&mut program, &mut forms, &mut stated);
        }
        if forms != self.forms || !stated.is_empty() {
            self.dataflow_program =
                compile(&program, &self.options, &forms, self.is_counted, &mut Ledger::default())?;
            self.forms = forms;
            self.program = program;
            self.dataflow = None;
            self.ledger.absorb(stated);
        }
        if self.dataflow.is_none() {
            self.restart()?;
        }
        Ok(())
    }

    fn make(&mut self, edits: &[Edit<'_>]) -> Result<Vec<bgl_cluster::Changes>, Error> {
        let mut entries = self.ledger.entries_for(edits, &self.forms, &self.dataflow_program)?;
        let outputs = self.advance(&entries);
        if outputs.is_ok() {
            self.ledger.enter(entries);
        } else if self.dataflow.is_some() {
            // The results go back to what they were, so neither step's changes are reported.
            entries.reverse();
            _ = self.advance(&entries).inspect_err(|_| self.dataflow = None);
        }
        outputs
    }

    /// Gives all the results.
    fn restart(&mut self) -> Result<Vec<bgl_cluster::Changes>, Error> {
        let setup = Setup {
            registry: Arc::clone(&self.dataflow_program.build.registry),
            settings: self.options.settings.clone(),
            delivery: Delivery::Gathered,
            counts_answers: self.is_counted,
            is_live: true,
        };
        let started =
            Dataflow::start(&self.dataflow_program.dataflow_plan, &setup, self.threads.count(), None);
        let dataflow = started
            .map_err(|stop| self.dataflow_program.failure(stop, &self.options, None, &Default::default()))?;
        self.ledger.feed(&self.dataflow_program, &dataflow);
        self.settle(dataflow).inspect_err(|_| self.dataflow = None)
    }

    fn advance(&mut self, entries: &ledger::Entries) -> Result<Vec<bgl_cluster::Changes>, Error> {
        let dataflow = self.dataflow.take().expect("the dataflow has been prepared");
        entries.feed(&self.dataflow_program, &dataflow);
        self.settle(dataflow)
    }

    /// Keeps the dataflow, if it can go on.
    fn settle(&mut self, mut dataflow: Dataflow) -> Result<Vec<bgl_cluster::Changes>, Error> {
        let interrupt = interrupt(&self.options, None);
        let outputs = dataflow.settle(&interrupt);
        self.dataflow = matches!(outputs, Ok(_) | Err(Stop::Fault(_))).then_some(dataflow);
        outputs.map_err(|stop| self.dataflow_program.failure(stop, &self.options, None, &interrupt))
    }
}

impl Debug for Watch {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("Watch").finish_non_exhaustive()
    }
}

/// The stated facts move to the ledger, as they can be removed like any others.
fn compile(
    program: &Program,
    options: &Options,
    forms: &Forms,
    is_counted: bool,
    ledger: &mut Ledger,
) -> Result<DataflowProgram, Error> {
    let mut build = Build::of(program, options, forms, false)?;
    let ir = Arc::make_mut(&mut build.compiled.ir);
    for predicate in build.compiled.predicates.iter().filter(|predicate| takes_rows(predicate)) {
        ledger.state(predicate, &std::mem::take(&mut ir[predicate.input].facts));
        predicate.bag.into_iter().for_each(|bag| ir[bag].facts = Default::default());
    }
    DataflowProgram::new(build, options, Wants { graphs: false, facts: is_counted, updates: true })
}
