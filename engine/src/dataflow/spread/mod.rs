//! One process's side of a run on several.

#[doc(hidden)]
pub mod hosts;
mod outcome;
mod shares;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

use bgl_base::Interrupt;
use bgl_cluster::{Dataflow, Delivery, Hosts, Role, Setup, Stop, Terms};
use bgl_eval::Settings;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::DataflowProgram;
use crate::options::interrupt;
use crate::run::{Build, Forms};
use crate::store::Store;
use crate::threads::Threads;
use crate::{Cancellation, Diagnostic, Error, Options, Outcome, Program};

/// What the processes are to leave.
#[derive(Clone, Copy, Hash, PartialEq, Eq)]
#[doc(hidden)]
pub enum Results {
    /// The first has them all.
    Gathered,
    /// The first has the metrics, and how many facts answer each query.
    Counted,
    /// Each has a part, to write in the format of this name.
    Parts(&'static str),
}

/// A process that has met the others.
#[doc(hidden)]
pub struct Member<'a> {
    dataflow_program: DataflowProgram,
    dataflow: Dataflow,
    hosts: &'a Hosts,
    results: Results,
    options: &'a Options,
    cancellation: &'a Cancellation,
    interrupt: Interrupt,
    threads: Arc<Threads>,
    /// Whether the others are waiting for this one at the same point, so that it can take its leave.
    is_in_step: bool,
}

impl<'a> Member<'a> {
    /// Compiles the program, and waits for the others. See [`Hosts::meet`] for `give_up`.
    pub fn join(
        program: &Program,
        options: &'a Options,
        cancellation: &'a Cancellation,
        hosts: &'a Hosts,
        results: Results,
        give_up: impl FnOnce(String) + Send + 'static,
    ) -> Result<Self, Error> {
        let threads = Arc::new(Threads::new(options.threads));
        let interrupt = interrupt(options, Some(cancellation));
        let wants_graphs = results != Results::Counted;
        let mut dataflow_program = threads.run(|| {
            DataflowProgram::new(
                Build::of(program, options, &Forms::default(), false)?,
                options,
                wants_graphs,
            )
        })?;
        let peers =
            hosts.meet(terms(&dataflow_program.build, options, hosts, results), threads.count(), give_up);
        let peers = peers.map_err(|message| Error::Run(vec![Diagnostic::error(message)]))?;

        if dataflow_program.build.reads_clock && options.now.is_none() {
            // The dataflow plan holds its functions, so it is made again with the clock that all share.
            let mut build = dataflow_program.build;
            bgl_stdlib::set_clock(Arc::make_mut(&mut build.registry), peers.now);
            dataflow_program = threads.run(|| DataflowProgram::new(build, options, wants_graphs))?;
        }
        let setup = Setup {
            registry: Arc::clone(&dataflow_program.build.registry),
            settings: options.settings.clone(),
            delivery: if matches!(results, Results::Parts(_)) { Delivery::Parts } else { Delivery::Gathered },
            counts_answers: results == Results::Counted,
        };
        let dataflow = Dataflow::start(&dataflow_program.dataflow_plan, &setup, peers, hosts)
            .map_err(|stop| dataflow_program.failure(stop, options, Some(cancellation), &interrupt))?;
        Ok(Member {
            dataflow_program,
            dataflow,
            hosts,
            results,
            options,
            cancellation,
            interrupt,
            threads,
            is_in_step: true,
        })
    }

    /// Loads its share of the data, and gives its share of the results.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        let loaded = self.load()?;
        let warnings = [&self.dataflow_program.warnings[..], &loaded.warnings].concat();
        let outputs = self.dataflow.settle(&self.interrupt).map_err(|stop| self.failure(stop));
        let outputs = outputs.map_err(|error| match error {
            Error::Run(faults) => Error::Run([&warnings[..], &faults].concat()),
            other => other,
        })?;
        let answers = self
            .dataflow_program
            .dataflow_plan
            .outputs
            .iter()
            .zip(&outputs)
            .filter(|it| matches!(it.0.role, Role::Answer(_)));
        let own: Vec<i64> = answers.map(|(_, rows)| rows.iter().map(|(_, count)| count).sum()).collect();
        let all = self.share(&own)?;
        let counts: Vec<usize> =
            (0..own.len()).map(|answer| all.iter().map(|it| it[answer] as usize).sum()).collect();

        let store = Store { interner: Arc::default(), threads: Arc::clone(&self.threads) };
        let dataflow_program = &self.dataflow_program;
        let is_first = self.hosts.process == 0;
        let outcome = self
            .threads
            .run(|| outcome::of(outputs, &counts, dataflow_program, self.results, is_first, store));
        let mut outcome = outcome.inspect_err(|_| self.is_in_step = false)?;
        outcome.warnings.splice(..0, if is_first { warnings } else { loaded.warnings });
        outcome.files_read.extend(loaded.files);
        Ok(outcome)
    }

    /// Waits for all to have tried something, and fails, naming it, if another could not. `own` is why this one could not.
    pub fn agree(&mut self, what: &str, own: Option<String>) -> Result<(), Error> {
        let all = self.share(&own)?.into_iter().enumerate();
        let failed = all.filter(|_| own.is_none()).filter_map(|(process, why)| {
            Some(Diagnostic::error(format!("{} could not {what}: {}", self.hosts.name(process), why?)))
        });
        Some(Vec::from_iter(failed)).filter(|it| !it.is_empty()).map_or(Ok(()), |all| Err(Error::Run(all)))
    }

    /// Waits until no other process needs this one.
    pub fn leave(self) {
        if self.is_in_step {
            self.dataflow.leave();
        }
    }

    fn share<T: Serialize + DeserializeOwned>(&mut self, own: &T) -> Result<Vec<T>, Error> {
        self.dataflow.share(own, &self.interrupt).map_err(|stop| self.failure(stop))
    }

    fn failure(&mut self, stop: Stop) -> Error {
        self.is_in_step &= matches!(stop, Stop::Fault(_));
        self.dataflow_program.failure(stop, self.options, Some(self.cancellation), &self.interrupt)
    }
}

/// They leave out the names of files, which may differ from one machine to the next.
fn terms(build: &Build, options: &Options, hosts: &Hosts, results: Results) -> Terms {
    fn hash(value: impl Hash) -> u64 {
        BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
    }
    let Settings { tolerance, max_changes, max_rounds, .. } = options.settings;
    Terms {
        version: hash(env!("CARGO_PKG_VERSION")),
        hosts: hash(Vec::from_iter(hosts.addresses.iter().map(|(written, _)| written))),
        program: hash((Vec::from_iter(build.sources.texts()), build.compiled.to_string())),
        options: hash((results, &options.flows, options.now, tolerance.to_bits(), max_changes, max_rounds)),
    }
}
