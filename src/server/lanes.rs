//! Where a path query runs, so that a slow one holds up no quick one.
//!
//! On a small graph it first gets a moment in a lane that nothing slow stays in. Then it gets about as long as handing its
//! graph to a worker would take. If it needs more time or memory than that, it starts again in a worker.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use bgl_engine::internal::{Request, Threads, memory_limit};
use tokio::sync::Semaphore;

use super::Server;
use super::collection::lock;
use super::graphs::Graph;
use super::job::Job;
use super::payload::SMALL_BYTES;
use super::reply::{Replied, Reply, blocking};
use crate::{Cancellation, Error};

const MOMENT: Duration = Duration::from_millis(20);
const WHILE: Duration = Duration::from_millis(250);
const NANOSECONDS_PER_BYTE: u64 = 30;
/// How much work runs in one lane at once.
const WIDTH: usize = 8;

pub(super) struct Lanes {
    quick: Lane,
    /// For what is not quick, on small graphs.
    patient: Lane,
    large: Lane,
    idle_threads: Mutex<Vec<Threads>>,
}

pub(super) struct Lane(Arc<Semaphore>);

impl Lanes {
    pub fn new() -> Self {
        let lane = || Lane(Arc::new(Semaphore::new(WIDTH)));
        Lanes { quick: lane(), patient: lane(), large: lane(), idle_threads: Mutex::default() }
    }

    /// That for work in proportion to so many bytes.
    pub fn for_bytes(&self, bytes: usize) -> &Lane {
        if bytes > SMALL_BYTES { &self.large } else { &self.quick }
    }
}

impl Lane {
    /// Does the work once there is room for it.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Reply> + Send + 'static,
    ) -> Result<T, Reply> {
        let permit = Arc::clone(&self.0).acquire_owned().await;
        blocking(move || {
            let _until_it_ends = permit;
            work()
        })
        .await
    }
}

struct CancelOnDrop(Cancellation);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel("the client has gone");
    }
}

pub(super) async fn answer(server: &Arc<Server>, graph: Graph, request: Request) -> Replied {
    let lanes = &server.graphs.lanes;
    let bytes = graph.bytes() + request.text().len();
    let time = WHILE + Duration::from_nanos(bytes as u64 * NANOSECONDS_PER_BYTE);
    let attempts: &[_] = if bytes > SMALL_BYTES {
        &[(&lanes.large, time)]
    } else {
        &[(&lanes.quick, MOMENT), (&lanes.patient, time)]
    };
    let client = CancelOnDrop(Cancellation::new());
    let work = Arc::new(Work { server: Arc::clone(server), graph, request, cancellation: client.0.clone() });
    for &(lane, time) in attempts {
        let work = Arc::clone(&work);
        if let Some(reply) = lane.run(move || work.attempt(time)).await? {
            return Ok(reply);
        }
    }
    let job =
        move || Ok(Job::Paths { graph: work.graph.network.to_json(), query: work.request.text().to_owned() });
    server.pool.find_paths(lanes.for_bytes(bytes).run(job).await?).await
}

struct Work {
    server: Arc<Server>,
    graph: Graph,
    request: Request,
    cancellation: Cancellation,
}

impl Work {
    /// Gives nothing if it ran out of time or memory.
    fn attempt(&self, time: Duration) -> Result<Option<Reply>, Reply> {
        let allowance = &self.server.allowance;
        let idle_threads = &self.server.graphs.lanes.idle_threads;
        let memory = memory_limit::in_use().saturating_add(allowance.memory);
        let options = allowance.options.clone().timeout(time.min(allowance.time)).max_memory(memory);
        let threads = lock(idle_threads).pop().unwrap_or_else(|| Threads::new(1));
        let answer = self.request.answer(&self.graph.network, &options, Some(&self.cancellation), &threads);
        lock(idle_threads).push(threads);
        match answer {
            Err(Error::Cancelled(_)) => Ok(None),
            answer => Ok(Some(Reply::ok(&answer?).within(allowance.body))),
        }
    }
}
