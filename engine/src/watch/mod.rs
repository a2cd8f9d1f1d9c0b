//! Keeps the results of a program up to date as its facts and observations change.
//!
//! A `batch` becomes changes to the `ledger`, which has the rows that the program is given. Then the whole program is run
//! again, by a `live` database whose cache makes that cost only what has changed, and the results are compared with those
//! that were `reported`.

mod batch;
mod changes;
mod choices;
mod ledger;
mod lines;
mod live;
mod observations;
mod reported;
mod restatements;

use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;
use std::time::SystemTime;

use crate::run::Forms;
use crate::store::Store;
use crate::threads::Threads;
use crate::{Context, Error, Options, Program};
use batch::{Edit, Subject};
use ledger::{Entries, Ledger};
use live::{Live, Results};
use reported::Reported;
use restatements::Restatements;

pub use batch::Batch;
pub use changes::{Changes, RowChanges};
pub(crate) use observations::stated;

/// An interner forgets no value. So once it takes this much memory, and this many times what it first did, the watch moves
/// to a new one.
const LEAST_RENEWED_BYTES: usize = 64 << 20;
const GROWTH_UNTIL_RENEWAL: usize = 4;

/// A program whose results follow its facts and observations. Made by [`Program::watch`].
pub struct Watch {
    config: Config,
    store: Store,
    live: Live,
    ledger: Ledger,
    reported: Reported,
    restatements: Restatements,
    /// How much memory the interner may take.
    most_bytes: usize,
}

/// What a watch was started with.
struct Config {
    options: Options,
    context: Option<Context>,
    purpose: Purpose,
}

/// What a watch is to tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The rows of each answer.
    Rows,
    /// How many facts answer each query. An answer then has a row for each.
    Counts,
    /// Only whether the flows succeed and the graph can be built. No query is answered.
    Validity,
}

/// A batch that is ready to be made, or to be taken back.
struct Step {
    entries: Entries,
    /// The program on its other side, if it changes clauses.
    other: Option<Live>,
}

impl Program {
    /// Runs the program and keeps its results, to follow changes. The changes that it gives are the first results.
    ///
    /// A limit applies to each batch, and `now` stays the time of this call.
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
        Watch::start(self, options, None, Purpose::Rows)
    }
}

impl Watch {
    #[doc(hidden)]
    pub fn start(
        program: &Program,
        options: &Options,
        context: Option<Context>,
        purpose: Purpose,
    ) -> Result<(Self, Changes), Error> {
        let options = options.clone().now(options.now.unwrap_or_else(SystemTime::now)).keeping_circuits();
        let threads = Arc::new(Threads::new(options.threads));
        let store = Store { interner: Arc::default(), threads: Arc::clone(&threads) };
        let config = Config { options, context, purpose };
        threads.run(|| {
            let mut live = Live::compile(program.clone(), Forms::default(), &config)?;
            let mut warnings = live.build.warnings.clone();
            warnings.extend(config.context.as_ref().and_then(|it| it.warning(&live.build.registry)));
            let ledger = Ledger::read(&live, &store.interner, &mut warnings)?;
            let results = live.run(&ledger, &config, &store)?;
            let (reported, mut changes) = Reported::first(results, &store);
            changes.warnings.splice(..0, warnings);
            let most_bytes = most_bytes(&store);
            let restatements = Restatements::default();
            Ok((Watch { config, store, live, ledger, reported, restatements, most_bytes }, changes))
        })
    }

    /// Applies a batch, and gives what it changes. After an error, nothing has changed, and the watch can go on.
    pub fn apply(&mut self, batch: &Batch) -> Result<Changes, Error> {
        Arc::clone(&self.store.threads).run(|| {
            if self.store.interner.footprint() >= self.most_bytes {
                self.renew()?;
            }
            let mut edits = batch.edits(&self.live)?;
            let restated = self.restatements.sift(&mut edits, &self.live)?;
            let changes = self.prepare(&edits).and_then(|step| self.make(step));
            let mut changes = changes.map_err(|error| {
                self.blame_observations(batch).unwrap_or_else(|| match error {
                    Error::Run(faults) => Error::Run(observations::placed(faults, &edits)),
                    other => other,
                })
            })?;
            self.restatements.note(restated);
            changes.warnings = observations::placed(changes.warnings, &edits);
            Ok(changes)
        })
    }

    fn prepare(&mut self, edits: &[Edit<'_>]) -> Result<Step, Error> {
        self.provide_for_observations(edits)?;
        let entries = self.ledger.entries_for(edits, &self.live, &self.store.interner)?;
        let edited = choices::edited(&self.live.program, edits)?;
        let other = edited.map(|program| Live::compile(program, self.live.forms.clone(), &self.config));
        let other = other.transpose()?;
        other.iter().for_each(|live| self.ledger.open(live, &self.store.interner));
        Ok(Step { entries, other })
    }

    /// Leaves a program that has a statement for each form of these observations. Its results stay the same.
    fn provide_for_observations(&mut self, edits: &[Edit<'_>]) -> Result<(), Error> {
        let mut forms = None;
        let mut removes = false;
        for edit in edits {
            let Subject::Observation { target, form, .. } = &edit.subject else { continue };
            removes |= !edit.is_added;
            if edit.is_added && !self.live.forms.has(target, form) {
                forms.get_or_insert_with(|| self.live.forms.clone()).predicate_for(target, form);
            }
        }
        let takes_stated = removes && self.live.states_observations;
        if forms.is_none() && !takes_stated {
            return Ok(());
        }
        let mut forms = forms.unwrap_or_else(|| self.live.forms.clone());
        let mut program = self.live.program.clone();
        let stated =
            if takes_stated { observations::take_stated(&mut program, &mut forms) } else { Vec::new() };
        self.live.hand_over(&mut Live::compile(program, forms, &self.config)?);
        self.ledger.open(&self.live, &self.store.interner);
        self.ledger.add_observations(stated, &self.store.interner);
        Ok(())
    }

    fn make(&mut self, mut step: Step) -> Result<Changes, Error> {
        let mut results = self.take_and_run(&mut step)?;
        let mut deltas = self.reported.deltas(&results, &self.store.interner);
        if deltas.is_none() {
            // An answer cannot tell how it has changed, so its old rows are computed again, to be compared.
            drop(results);
            self.toggle(&mut step);
            let old = self.live.run(&self.ledger, &self.config, &self.store)?;
            results = self.take_and_run(&mut step)?;
            deltas = Some(self.reported.deltas_between(&old, &results, &self.store.interner));
        }
        Ok(self.reported.advance(results, deltas.unwrap_or_default(), &self.store))
    }

    /// Takes the step back if the run fails.
    fn take_and_run(&mut self, step: &mut Step) -> Result<Results, Error> {
        self.toggle(step);
        let results = self.live.run(&self.ledger, &self.config, &self.store);
        results.inspect_err(|_| self.toggle(step))
    }

    /// Takes a step, and turns it into the one that leads back.
    fn toggle(&mut self, step: &mut Step) {
        self.live.release();
        self.ledger.enter(&step.entries, &self.store.interner);
        step.entries.reverse();
        step.other.iter_mut().for_each(|other| self.live.hand_over(other));
    }

    /// Starts again with only the values that are still in use.
    fn renew(&mut self) -> Result<(), Error> {
        let store = Store { interner: Arc::default(), threads: Arc::clone(&self.store.threads) };
        self.ledger = self.ledger.copied(&self.live, &self.store.interner, &store.interner);
        self.live.forget();
        self.store = store;
        // If the run fails, the next batch comes here again.
        self.most_bytes = 0;
        let results = self.live.run(&self.ledger, &self.config, &self.store)?;
        (self.reported, _) = Reported::first(results, &self.store);
        self.most_bytes = most_bytes(&self.store);
        Ok(())
    }
}

fn most_bytes(store: &Store) -> usize {
    LEAST_RENEWED_BYTES.max(GROWTH_UNTIL_RENEWAL * store.interner.footprint())
}

impl Debug for Watch {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("Watch").finish_non_exhaustive()
    }
}
