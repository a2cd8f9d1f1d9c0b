//! Runs a stratum on the embedded evaluator in every process, each on its share of the rows.
//!
//! The processes go in rounds. They first tell each other how large the inputs are, so that all choose the same `scheme`.
//! Then each gets the rows that it needs, computes its own fixpoint, and sends on the new rows that others need, until
//! there are none. This is the scheme of Ganguly, Silberschatz and Tsur (1990).

mod evaluation;
mod packet;
mod scheme;
mod share;
mod splitting;
mod subprogram;

use std::mem;
use std::sync::Arc;

use bgl_eval::{Interner, Relation, RunError};
use serde::{Deserialize, Serialize};

use crate::Setup;
use evaluation::Evaluation;
use packet::{Outbox, Packet};
use scheme::Scheme;
pub(crate) use share::Share;
pub(crate) use subprogram::Subprogram;

/// A recursion moves to one process after so many rounds in a row in which so few rows were sent, unless it is large.
const MOST_TINY_ROUNDS: usize = 32;
const TINY_ROUND: u64 = 256;

/// What the kernels of one process have in common.
pub(crate) struct Host {
    pub process: usize,
    pub processes: usize,
    pub interner: Arc<Interner>,
    pub threads: rayon::ThreadPool,
    pub setup: Setup,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Message {
    Rows(Packet),
    /// Each process ends each round with one to every process.
    Status(Status),
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Status {
    /// How many rows it has of each relation.
    sizes: Vec<u64>,
    sent: u64,
    has_failed: bool,
}

/// What a process does at the end of a round.
pub(crate) enum Step {
    /// Each with the process that it is for.
    Send(Vec<(usize, Message)>),
    /// Its share of each relation of the stratum, unless another process has failed.
    Finish(Result<Option<Vec<Share>>, RunError>),
}

pub(crate) struct Kernel {
    host: Arc<Host>,
    subprogram: Arc<Subprogram>,
    /// For each relation of that. They are kept only while the recursion could still move to one process.
    inputs: Vec<Share>,
    phase: Phase,
}

enum Phase {
    Sizing,
    /// With what the process has kept of each input.
    Dealing(Scheme, Vec<Arc<Relation>>),
    /// With the number of tiny rounds in a row.
    Exchanging(Box<Evaluation>, usize),
    Failed(RunError),
}

impl Kernel {
    /// Gives the messages of the first round too.
    pub fn start(host: Arc<Host>, subprogram: Arc<Subprogram>, inputs: Vec<Share>) -> (Self, Step) {
        let sizes = inputs.iter().map(Share::most_rows).collect();
        let kernel = Kernel { host, subprogram, inputs, phase: Phase::Sizing };
        let step = kernel.send(Vec::new(), Status { sizes, ..Status::default() });
        (kernel, step)
    }

    /// Takes all the messages of a round.
    pub fn step(&mut self, messages: Vec<Message>) -> Step {
        let mut packets = Vec::new();
        let mut total = Status::default();
        for message in messages {
            match message {
                Message::Rows(packet) => packets.push(packet),
                Message::Status(status) => total.add(&status),
            }
        }
        let host = Arc::clone(&self.host);
        let next = host.threads.install(|| self.advance(&packets, &total));
        next.unwrap_or_else(|error| {
            self.phase = Phase::Failed(error);
            self.send(Vec::new(), Status { has_failed: true, ..Status::default() })
        })
    }

    fn advance(&mut self, packets: &[Packet], total: &Status) -> Result<Step, RunError> {
        let is_small = total.sizes.iter().sum::<u64>() <= scheme::MOST_BROADCAST;
        match mem::replace(&mut self.phase, Phase::Sizing) {
            Phase::Failed(error) => Ok(Step::Finish(Err(error))),
            _ if total.has_failed => Ok(Step::Finish(Ok(None))),
            Phase::Sizing => {
                let step = self.deal(Scheme::choose(&self.subprogram, &total.sizes, self.host.processes));
                if !is_small {
                    self.inputs.clear();
                }
                Ok(step)
            }
            Phase::Dealing(scheme, kept) => {
                let mut evaluation = Evaluation::new(Arc::clone(&self.host), scheme, kept, packets);
                if evaluation.scheme.is_closed {
                    return Ok(Step::Finish(evaluation.finish(&self.subprogram).map(Some)));
                }
                let step = self.exchange(&mut evaluation)?;
                self.phase = Phase::Exchanging(Box::new(evaluation), 0);
                Ok(step)
            }
            Phase::Exchanging(evaluation, _) if total.sent == 0 => {
                Ok(Step::Finish(evaluation.finish(&self.subprogram).map(Some)))
            }
            Phase::Exchanging(_, MOST_TINY_ROUNDS..) if is_small && !self.inputs.is_empty() => {
                Ok(self.deal(Scheme::on_one_process(&self.subprogram)))
            }
            Phase::Exchanging(mut evaluation, tiny_rounds) => {
                evaluation.receive(packets);
                let step = self.exchange(&mut evaluation)?;
                let tiny_rounds = if total.sent < TINY_ROUND { tiny_rounds + 1 } else { 0 };
                self.phase = Phase::Exchanging(evaluation, tiny_rounds);
                Ok(step)
            }
        }
    }

    /// Sends each row of the inputs to the processes that need it.
    fn deal(&mut self, scheme: Scheme) -> Step {
        let host = &*self.host;
        let mut messages = Vec::new();
        let mut kept = Vec::new();
        for (relation, share) in self.inputs.iter().enumerate() {
            let need = &scheme.needs[relation];
            if let Some(rows) = share.in_place_for(need, scheme.processes, host) {
                kept.push(rows);
                continue;
            }
            let mut outbox = Outbox::new(relation, need, scheme.processes, host);
            share.for_each_row(host, |row| outbox.add(row));
            kept.push(outbox.close(share.width(), &mut messages));
        }
        self.phase = Phase::Dealing(scheme, kept);
        self.send(messages, Status::default())
    }

    fn exchange(&self, evaluation: &mut Evaluation) -> Result<Step, RunError> {
        let mut messages = Vec::new();
        let sizes = evaluation.advance(&mut messages)?;
        let sent = messages.iter().map(|(_, packet)| packet.len() as u64).sum();
        Ok(self.send(messages, Status { sizes, sent, has_failed: false }))
    }

    fn send(&self, packets: Vec<(usize, Packet)>, status: Status) -> Step {
        let rows = packets.into_iter().map(|(process, packet)| (process, Message::Rows(packet)));
        let statuses = (0..self.host.processes).map(|process| (process, Message::Status(status.clone())));
        Step::Send(rows.chain(statuses).collect())
    }
}

impl Status {
    fn add(&mut self, other: &Status) {
        self.sizes.resize(self.sizes.len().max(other.sizes.len()), 0);
        self.sizes.iter_mut().zip(&other.sizes).for_each(|(sum, size)| *sum += size);
        self.sent += other.sent;
        self.has_failed |= other.has_failed;
    }
}
