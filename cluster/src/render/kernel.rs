//! The operator of a stratum that a kernel runs. The first worker of each process does the work, on all its threads.
//!
//! A kernel's results stay in the process as they are. Only for other operators are they spelt out as rows.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use bgl_eval::{Id, RunError};
use differential_dataflow::AsCollection;
use differential_dataflow::consolidation::consolidate;
use serde::{Deserialize, Serialize};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Concatenate, ConnectLoop, Enter, Feedback, Leave, OkErr, Operator};
use timely::order::Product;

use super::Renderer;
use super::operators::{Collection, Epoch, Rows};
use crate::count::Count;
use crate::dataflow_plan::{StratumNode, Version};
use crate::fault::Fault;
use crate::kernel::{Host, Kernel, Message, Share, Step, Subprogram};
use crate::{Copies, Row};

/// A row for an input of a kernel, by the input's place.
type Input = (usize, Row, i64);
/// What a kernel leaves in the worker that ran it. It is freed when the last reader is done with it.
type Slot<T> = Rc<RefCell<Option<T>>>;

#[derive(Clone, Serialize, Deserialize)]
struct Letter {
    process: usize,
    /// The one in which it is read.
    round: u32,
    message: Message,
}

/// A version that a kernel computes.
#[derive(Clone)]
pub(super) struct Computed<'s> {
    share: Slot<Share>,
    /// It has nothing, and ends when the share is there.
    end: StreamVec<'s, Epoch, Input>,
}

/// The first worker's side of one kernel.
struct Driver {
    host: Arc<Host>,
    subprogram: Arc<Subprogram>,
    /// For each input: what another kernel has left, and the rows that have come.
    inputs: Vec<(Slot<Share>, Copies)>,
    kernel: Option<Kernel>,
    /// By the round in which they are read.
    messages: BTreeMap<u32, Vec<Message>>,
    results: Vec<Slot<Share>>,
    fault: Slot<Fault>,
}

impl<'s> Renderer<'s> {
    pub(super) fn kernel(&mut self, node: &StratumNode, subprogram: &Arc<Subprogram>) {
        let outer = self.bodies.unit.scope();
        let threads = (outer.peers() / self.host.processes) as u64;
        let leader = self.host.process as u64 * threads;
        let (given, slots) = self.inputs_of(node);
        let results = Vec::from_iter(node.writes.iter().map(|_| Slot::default()));
        let fault = Slot::default();
        let driver = (outer.index() as u64 == leader).then(|| Driver {
            host: Arc::clone(&self.host),
            subprogram: Arc::clone(subprogram),
            inputs: slots.into_iter().map(|slot| (slot, Vec::new())).collect(),
            kernel: None,
            messages: BTreeMap::new(),
            results: results.clone(),
            fault: Rc::clone(&fault),
        });

        let end = outer.iterative::<u32, _, _>(|scope| {
            let (handle, received) = scope.feedback::<Vec<Letter>>(Product::new(0, 1));
            let to_leader = Exchange::new(move |_: &Input| leader);
            let to_process = Exchange::new(move |letter: &Letter| letter.process as u64 * threads);
            let sent = given.enter(scope).binary_frontier::<_, CapacityContainerBuilder<Vec<_>>, _, _, _, _>(
                received,
                to_leader,
                to_process,
                "Kernel",
                |capability, _| {
                    let mut running = driver.map(|driver| (driver, capability));
                    move |(rows, frontier), (messages, _), output| {
                        let Some((driver, capability)) = &mut running else { return };
                        rows.for_each(|_, rows| {
                            rows.drain(..).for_each(|it| driver.inputs[it.0].1.push((it.1, it.2)))
                        });
                        messages.for_each(|_, letters| {
                            for Letter { round, message, .. } in letters.drain(..) {
                                driver.messages.entry(round).or_default().push(message);
                            }
                        });
                        while let Some(step) =
                            frontier.is_empty().then(|| driver.step(capability.time().inner)).flatten()
                        {
                            match step {
                                Step::Send(all) => {
                                    let round = capability.time().inner + 1;
                                    let letters = all.into_iter().map(|(process, message)| Letter {
                                        process,
                                        round,
                                        message,
                                    });
                                    output.session(&*capability).give_iterator(letters);
                                }
                                Step::Finish(outcome) => {
                                    driver.finish(outcome);
                                    running = None;
                                    return;
                                }
                            }
                            capability.downgrade(&Product::new(0, capability.time().inner + 1));
                        }
                    }
                },
            );
            // The messages are not copied for the stream that only tells of their end.
            let (sent, nothing) = sent.ok_err::<Vec<_>, _, Vec<Input>, _, _>(Ok::<_, Input>);
            sent.connect_loop(handle);
            nothing.leave(outer)
        });

        let stage = self.bodies.stage;
        self.bodies
            .faults
            .push(when_done(end.clone(), fault, move |fault, give| give(fault.at_stage(stage), 1)));
        for (&version, share) in node.writes.iter().zip(results) {
            let computed = Computed { share, end: end.clone() };
            if self.spelt_out.contains(&version) {
                self.define(version, computed.rows(Arc::clone(&self.host)));
            }
            self.computed.insert(version, computed);
        }
    }

    /// What a kernel reads and is given, as one stream, and for each of those where another kernel leaves it.
    fn inputs_of(&self, node: &StratumNode) -> (StreamVec<'s, Epoch, Input>, Vec<Slot<Share>>) {
        let tagged = |place: usize, rows: Rows<'s, Epoch>| {
            rows.inner.map(move |(row, _, count)| (place, row, count.0))
        };
        let mut streams = Vec::new();
        let mut slots = Vec::new();
        for (place, &(_, version)) in node.reads.iter().enumerate() {
            let computed = self.computed.get(&version).cloned();
            slots.push(computed.as_ref().map(|it| Rc::clone(&it.share)).unwrap_or_default());
            streams.push(computed.map_or_else(|| tagged(place, self.rows(version)), |it| it.end));
        }
        for relation in &self.dataflow_plan.program.strata[node.stratum].relations {
            streams.extend(self.inputs.get(relation).map(|rows| tagged(slots.len(), rows.clone())));
            slots.push(Slot::default());
        }
        (self.bodies.unit.scope().concatenate(streams), slots)
    }

    /// One empty row for each of a version's, if a kernel computes that.
    pub(super) fn counted(&self, version: Version) -> Option<Rows<'s, Epoch>> {
        let Computed { share, end } = self.computed.get(&version)?.clone();
        let host = Arc::clone(&self.host);
        Some(when_done(end, share, move |share, give| give(Row::default(), share.count(&host) as i64)))
    }
}

impl<'s> Computed<'s> {
    fn rows(&self, host: Arc<Host>) -> Rows<'s, Epoch> {
        when_done(self.end.clone(), Rc::clone(&self.share), move |share, give| {
            let interner = &*host.interner;
            share.for_each_row(&host, |row| {
                give(Row::of(row.iter().map(|&id| interner.value(id)), interner), 1)
            });
        })
    }
}

impl Driver {
    /// None, while the messages for that round are not all there.
    fn step(&mut self, round: u32) -> Option<Step> {
        let Some(kernel) = &mut self.kernel else {
            let inputs = self.take_inputs();
            let (kernel, step) = Kernel::start(Arc::clone(&self.host), Arc::clone(&self.subprogram), inputs);
            self.kernel = Some(kernel);
            return Some(step);
        };
        // A process's status comes after its rows.
        let statuses =
            self.messages.get(&round)?.iter().filter(|message| matches!(message, Message::Status(_)));
        (statuses.count() == self.host.processes).then_some(())?;
        Some(kernel.step(self.messages.remove(&round)?))
    }

    fn take_inputs(&mut self) -> Vec<Share> {
        let interner = &*self.host.interner;
        let share = |((slot, mut rows), width): ((Slot<Share>, Copies), usize)| {
            if rows.iter().any(|&(_, count)| count <= 0) {
                consolidate(&mut rows);
            }
            let values = rows.iter().flat_map(|(row, _)| row.values(interner));
            let ids = Vec::<Id>::from_iter(values.map(|value| interner.id(value)));
            slot.borrow().clone().unwrap_or_else(|| Share::of_rows(width, ids))
        };
        std::mem::take(&mut self.inputs).into_iter().zip(self.subprogram.widths()).map(share).collect()
    }

    fn finish(&self, outcome: Result<Option<Vec<Share>>, RunError>) {
        match outcome {
            Ok(shares) => self
                .results
                .iter()
                .zip(shares.into_iter().flatten())
                .for_each(|(slot, it)| _ = slot.replace(Some(it))),
            Err(error) => _ = self.fault.replace(Some(Fault::new(error, &[]))),
        }
    }
}

/// What `make` gives for the contents of a slot, if it has any when a kernel has ended.
fn when_done<'s, T: 'static, D: Clone + 'static>(
    end: StreamVec<'s, Epoch, Input>,
    slot: Slot<T>,
    make: impl FnOnce(&T, &mut dyn FnMut(D, i64)) + 'static,
) -> Collection<'s, Epoch, D> {
    let made = end.unary_frontier::<CapacityContainerBuilder<Vec<_>>, _, _, _>(
        Pipeline,
        "WhenDone",
        |capability, _| {
            let mut waiting = Some((capability, slot, make));
            move |(_, frontier), output| {
                let Some((capability, slot, make)) = waiting.take_if(|_| frontier.is_empty()) else { return };
                let mut session = output.session(&capability);
                let mut give = |item, count| session.give((item, 0, Count(count)));
                if let Some(contents) = &*slot.borrow() {
                    make(contents, &mut give);
                }
            }
        },
    );
    made.as_collection()
}
