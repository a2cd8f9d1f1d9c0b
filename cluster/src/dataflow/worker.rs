//! One timely worker, which does as the host's thread commands.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Instant;

use bgl_eval::Interner;
use differential_dataflow::consolidation::consolidate;
use differential_dataflow::input::InputSession;
use timely::communication::{Allocator, AllocatorBuilder};
use timely::dataflow::operators::vec::Broadcast;
use timely::dataflow::operators::{Exchange, Input, Inspect, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle};
use timely::worker::Worker;

use super::{Command, Copies, PULSE, Report};
use crate::count::Count;
use crate::fault::Fault;
use crate::kernel::Host;
use crate::render::{Epoch, Rows, render};
use crate::{DataflowPlan, Delivery, Output, Row, Setup};

type Inbox<T> = Rc<RefCell<Vec<T>>>;

/// The two ends of a dataflow plan's dataflow.
#[derive(Default)]
struct Ends {
    inputs: Vec<InputSession<Epoch, Row, Count>>,
    outputs: Vec<Inbox<(Row, i64)>>,
    faults: Inbox<(Fault, i64)>,
    probe: ProbeHandle<Epoch>,
}

/// The ends of a dataflow that brings a text from each worker to all.
#[derive(Default)]
struct Talk {
    input: InputHandleVec<Epoch, (Epoch, (usize, String))>,
    heard: Inbox<(Epoch, (usize, String))>,
    probe: ProbeHandle<Epoch>,
}

pub(super) fn work(
    builder: AllocatorBuilder,
    dataflow_plan: &Arc<DataflowPlan>,
    host: &Arc<Host>,
    commands: &Receiver<Command>,
    reports: &Sender<Report>,
) {
    let allocator = match builder {
        AllocatorBuilder::Thread(_) => Allocator::Thread(Default::default()),
        AllocatorBuilder::Process(builder) => Allocator::Process(builder.build()),
        AllocatorBuilder::Tcp(builder) => Allocator::Tcp(builder.build()),
    };
    let mut worker = Worker::new(timely::WorkerConfig::default(), allocator, Some(Instant::now()));
    let mut talk = Talk::new(&mut worker);
    let mut ends = Ends::new(dataflow_plan, host, &mut worker);
    let run_past = |worker: &mut Worker, probe: &ProbeHandle<Epoch>, epoch: Epoch| {
        worker.step_or_park_while(Some(PULSE), || {
            probe.less_equal(&epoch) && !host.setup.settings.interrupt.is_due() && !Count::has_overflowed()
        });
    };
    for command in commands {
        let report = match command {
            Command::Feed(input, changes) => {
                changes.into_iter().for_each(|(row, count)| ends.inputs[input].update(row, Count(count)));
                continue;
            }
            Command::Settle => {
                ends.inputs.clear();
                run_past(&mut worker, &ends.probe, 0);
                if Count::has_overflowed() { Report::Overflowed } else { ends.report() }
            }
            Command::Share(text) => {
                let epoch = *talk.input.time();
                text.into_iter().for_each(|text| talk.input.send((epoch, (worker.index(), text))));
                talk.input.advance_to(epoch + 1);
                run_past(&mut worker, &talk.probe, epoch);
                // A faster worker may have spoken again.
                let mut heard: Vec<_> =
                    talk.heard.borrow_mut().extract_if(.., |(time, _)| *time == epoch).collect();
                heard.sort_unstable();
                Report::Shared(heard.into_iter().map(|(_, (_, text))| text).collect())
            }
        };
        if reports.send(report).is_err() {
            return;
        }
    }
}

impl Talk {
    fn new(worker: &mut Worker) -> Self {
        let mut talk = Talk::default();
        let heard = Rc::clone(&talk.heard);
        worker.dataflow::<Epoch, _, _>(|scope| {
            let said = scope.input_from(&mut talk.input).broadcast();
            said.inspect(move |said| heard.borrow_mut().push(said.clone())).probe_with(&talk.probe);
        });
        talk
    }
}

impl Ends {
    fn new(dataflow_plan: &Arc<DataflowPlan>, host: &Arc<Host>, worker: &mut Worker) -> Self {
        // The last input has the one empty row.
        let mut ends = Ends {
            inputs: (0..=dataflow_plan.inputs.len()).map(|_| InputSession::new()).collect(),
            ..Ends::default()
        };
        worker.dataflow::<Epoch, _, _>(|scope| {
            let mut inputs: Vec<_> = ends.inputs.iter_mut().map(|input| input.to_collection(scope)).collect();
            let unit = inputs.remove(dataflow_plan.inputs.len());
            let (outputs, faults) = render(dataflow_plan, host, inputs, unit);
            for (rows, output) in outputs.into_iter().zip(&dataflow_plan.outputs) {
                let inbox = Rc::clone(ends.outputs.push_mut(Inbox::default()));
                let delivered = deliver(rows, output, &host.setup);
                delivered
                    .inspect(move |(row, _, count)| inbox.borrow_mut().push((row.clone(), count.0)))
                    .probe_with(&ends.probe);
            }
            let inbox = Rc::clone(&ends.faults);
            faults
                .inspect(move |(fault, _, count)| inbox.borrow_mut().push((fault.clone(), count.0)))
                .probe_with(&ends.probe);
        });

        if let (Some(mut unit), 0) = (ends.inputs.pop(), worker.index()) {
            unit.update(Row::default(), Count(1));
        }
        let interner = Interner::default();
        for (input, &relation) in ends.inputs.iter_mut().zip(&dataflow_plan.inputs) {
            let facts = dataflow_plan.program[relation].facts.iter();
            let rows = facts.map(|fact| Row::of_constants(fact, &interner));
            rows.filter(|row| row.route() % worker.peers() as u64 == worker.index() as u64)
                .for_each(|row| input.update(row, Count(1)));
        }
        ends
    }

    fn report(&self) -> Report {
        let mut faults = self.faults.borrow_mut();
        consolidate(&mut faults);
        let least = (!faults.is_empty())
            .then(|| Fault::least(faults.iter().map(|(it, _)| it.clone()), &Interner::default()));
        Report::Settled(
            self.outputs.iter().map(|inbox| -> Copies { inbox.take() }).collect(),
            least.flatten(),
        )
    }
}

fn deliver<'s>(rows: Rows<'s, Epoch>, output: &Output, setup: &Setup) -> Rows<'s, Epoch> {
    let is_counted = output.is_counted(setup);
    let rows = if is_counted { rows.map(|_| Row::default()).consolidate_stream() } else { rows };
    let columns =
        if setup.delivery == Delivery::Parts && !is_counted { output.shared_by.clone() } else { Vec::new() };
    let route = move |(row, ..): &(Row, Epoch, Count)| {
        if columns.is_empty() { 0 } else { row.select(columns.iter().copied()).route() }
    };
    Rows::new(rows.inner.exchange(route))
}
