//! Runs a dataflow plan on this process's threads, and lets the host feed it and hear from it.

mod worker;

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use bgl_base::Interrupt;
use bgl_eval::{Interner, RunError};
use differential_dataflow::consolidation::consolidate;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::fault::Fault;
use crate::kernel::Host;
use crate::link::Heartbeat;
use crate::{Copies, DataflowPlan, Hosts, Peers, Row, Setup};

/// Values and formulas are walked by recursion. Only the part of a stack that is used takes memory.
const STACK_BYTES: usize = 256 << 20;
const PULSE: Duration = Duration::from_millis(10);

/// Why a run has no results.
#[derive(Debug)]
pub enum Stop {
    /// The program or its data is at fault. Every process has this error, and they can still share things.
    Fault(RunError),
    /// The host's interrupt was raised. The dataflow is of no more use.
    Interrupted,
    /// Another process was lost, a count overflowed, or a thread failed. The dataflow is of no more use.
    Broken(String),
}

enum Command {
    /// Rows for an input, by its place among the dataflow plan's.
    Feed(usize, Copies),
    Settle,
    /// Each worker sends its text to all.
    Share(Option<String>),
}

enum Report {
    Settled(Vec<Copies>, Option<Fault>),
    /// The texts of all the workers, in order.
    Shared(Vec<String>),
    Overflowed,
    Panicked(String),
}

/// A running dataflow plan. Its threads end when it is dropped.
pub struct Dataflow {
    commands: Vec<mpsc::Sender<Command>>,
    reports: mpsc::Receiver<Report>,
    heartbeat: Heartbeat,
    is_dropped: Arc<AtomicBool>,
}

impl Dataflow {
    /// Starts it with its peers, on as many threads as they have agreed on.
    pub fn start(
        dataflow_plan: &Arc<DataflowPlan>,
        setup: &Setup,
        peers: Peers,
        hosts: &Hosts,
    ) -> Result<Self, Stop> {
        let unstarted = |error: String| Stop::Broken(format!("cannot start the threads: {error}"));
        let (builders, heartbeat) = peers.link().map_err(|error| unstarted(error.to_string()))?;
        let pool = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
            pool.map_err(|error| unstarted(error.to_string()))
        };
        let (reporter, reports) = mpsc::channel();
        let mut dataflow = Dataflow { commands: Vec::new(), reports, heartbeat, is_dropped: Arc::default() };
        let mut setup = setup.clone();
        setup.settings.interrupt =
            Interrupt { flag: Some(Arc::clone(&dataflow.is_dropped)), ..Interrupt::default() };
        let host = Arc::new(Host {
            process: hosts.process,
            processes: hosts.addresses.len(),
            interner: Arc::default(),
            threads: pool(builders.len())?,
            setup,
        });
        for builder in builders {
            let (sender, commands) = mpsc::channel();
            dataflow.commands.push(sender);
            let dataflow_plan = Arc::clone(dataflow_plan);
            let host = Arc::clone(&host);
            let reporter = reporter.clone();
            // As the only thread of a pool, a worker does the embedded evaluator's folds itself.
            pool(1)?.spawn(move || {
                let work =
                    AssertUnwindSafe(|| worker::work(builder, &dataflow_plan, &host, &commands, &reporter));
                if let Err(payload) = panic::catch_unwind(work) {
                    let message = payload
                        .downcast_ref::<String>()
                        .map(String::as_str)
                        .or(payload.downcast_ref().copied());
                    _ = reporter.send(Report::Panicked(message.unwrap_or_default().to_owned()));
                }
            });
        }
        Ok(dataflow)
    }

    /// Adds rows to an input, by its place among the dataflow plan's.
    pub fn feed(&self, input: usize, changes: impl IntoIterator<Item = (Row, i64)>) {
        const MOST_AT_ONCE: usize = 1 << 16;
        let mut shares = vec![Vec::new(); self.commands.len()];
        // A thread that has ended has said why.
        let send = |thread: usize, share| drop(self.commands[thread].send(Command::Feed(input, share)));
        for change in changes {
            let thread = (change.0.route() % shares.len() as u64) as usize;
            shares[thread].push(change);
            if shares[thread].len() == MOST_AT_ONCE {
                send(thread, std::mem::take(&mut shares[thread]));
            }
        }
        shares
            .into_iter()
            .enumerate()
            .filter(|(_, share)| !share.is_empty())
            .for_each(|(thread, share)| send(thread, share));
    }

    /// Closes the inputs, and gives the rows of each of the dataflow plan's outputs that come to this process.
    pub fn settle(&mut self, interrupt: &Interrupt) -> Result<Vec<Copies>, Stop> {
        self.commands.iter().for_each(|thread| drop(thread.send(Command::Settle)));
        let mut all = Vec::<Copies>::new();
        let mut faults = Vec::new();
        for _ in 0..self.commands.len() {
            let Report::Settled(outputs, fault) = self.next_report(interrupt)? else { continue };
            all.resize(outputs.len(), Vec::new());
            all.iter_mut().zip(outputs).for_each(|(all, mut own)| all.append(&mut own));
            faults.extend(fault);
        }
        let faults: Vec<Fault> = self.share(&faults, interrupt)?.concat();
        match Fault::least(faults.into_iter(), &Interner::default()) {
            Some(fault) => Err(Stop::Fault(fault.into())),
            None => {
                all.iter_mut().for_each(consolidate);
                Ok(all)
            }
        }
    }

    /// Waits for every process to give something, and gives all of those in order.
    pub fn share<T: Serialize + DeserializeOwned>(
        &mut self,
        own: &T,
        interrupt: &Interrupt,
    ) -> Result<Vec<T>, Stop> {
        let garbled =
            |error: serde_json::Error| Stop::Broken(format!("another process is not understood: {error}"));
        let mut own = Some(serde_json::to_string(own).map_err(garbled)?);
        self.commands.iter().for_each(|thread| drop(thread.send(Command::Share(own.take()))));
        let mut texts = Vec::new();
        for _ in 0..self.commands.len() {
            if let Report::Shared(all) = self.next_report(interrupt)? {
                texts = all;
            }
        }
        texts.iter().map(|text| serde_json::from_str(text).map_err(garbled)).collect()
    }

    /// Waits until no other process needs this one, after the last that they all [share](Self::share).
    pub fn leave(mut self) {
        // One that ends has heard from all, so all have the last share, and its end is no fault.
        self.heartbeat.expect_ends();
        _ = self.share(&(), &Interrupt::default());
    }

    fn next_report(&self, interrupt: &Interrupt) -> Result<Report, Stop> {
        let bug = |what: &str| Stop::Broken(format!("this is a bug in bgl, please report it: {what}"));
        loop {
            match self.reports.recv_timeout(PULSE) {
                Ok(Report::Panicked(message)) => return Err(bug(&message)),
                Ok(Report::Overflowed) => {
                    let message = "a row is derived in more than 2^63 ways; give some of its rule's premises a predicate of their own";
                    return Err(Stop::Broken(message.to_owned()));
                }
                Ok(report) => return Ok(report),
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err(bug("the threads have ended")),
                Err(_) if interrupt.is_due() => return Err(Stop::Interrupted),
                Err(_) if self.heartbeat.is_over() => {
                    return Err(Stop::Broken("another process was lost".to_owned()));
                }
                Err(_) => {}
            }
        }
    }
}

impl Drop for Dataflow {
    fn drop(&mut self) {
        self.is_dropped.store(true, Ordering::Release);
        self.commands.clear();
    }
}
