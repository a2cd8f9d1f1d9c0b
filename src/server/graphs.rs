//! pgraph's routes.
//!
//! A query first runs here, for about as long as handing its graph to a worker would take. One that needs more time or
//! memory starts again in a worker, so it costs at most about twice what it had to.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::json;
use tokio::sync::Semaphore;

use super::Server;
use super::job::Job;
use super::payload::{Name, Payload, SMALL_BYTES};
use super::reply::{Replied, Reply, blocking};
use super::shelf::{Shelf, lock};
use super::storage::{Kind, Storage};
use crate::networks::Request;
use crate::threads::Threads;
use crate::{Cancellation, Error, Network, memory_limit};

const QUICK: Duration = Duration::from_millis(250);
const NANOSECONDS_PER_BYTE: u64 = 30;
/// How many queries run here at once on small graphs, and how many on large ones.
const LANE_WIDTH: usize = 8;
/// A graph is stored afresh when its changes outweigh both it and this.
const LEAST_CHANGES: usize = 1 << 16;

pub(super) struct Graphs {
    shelf: Shelf<tokio::sync::Mutex<Graph>>,
    lanes: [Arc<Semaphore>; 2],
    idle_threads: Mutex<Vec<Threads>>,
}

#[derive(Clone)]
struct Graph {
    /// A change copies it only while a query still reads it.
    network: Arc<Network>,
    /// The length of its JSON, and of the statements since.
    bytes: usize,
    changed_bytes: usize,
}

impl Graphs {
    pub fn restore(storage: &Storage) -> Result<Self, String> {
        let graphs = storage.restore(Kind::Graph, |text, changes| {
            let mut network = Network::from_json(text)?;
            changes.iter().try_for_each(|change| network.query(change).map(drop))?;
            let (bytes, changed_bytes) = (text.len(), changes.iter().map(String::len).sum());
            Ok(Arc::new(Graph { network: Arc::new(network), bytes, changed_bytes }.into()))
        })?;
        let lanes = [(); 2].map(|()| Arc::new(Semaphore::new(LANE_WIDTH)));
        Ok(Graphs {
            shelf: Shelf::new(Kind::Graph, graphs.into_iter().collect()),
            lanes,
            idle_threads: Mutex::default(),
        })
    }

    async fn current(&self, name: &str) -> Result<Graph, Reply> {
        Ok(self.shelf.get(name)?.lock().await.clone())
    }

    /// Does work in proportion to so many bytes, once there is room for it.
    async fn in_lane<T: Send + 'static>(
        &self,
        bytes: usize,
        work: impl FnOnce() -> Result<T, Reply> + Send + 'static,
    ) -> Result<T, Reply> {
        let permit = Arc::clone(&self.lanes[usize::from(bytes > SMALL_BYTES)]).acquire_owned().await;
        blocking(move || work().inspect(|_| drop(permit))).await
    }
}

pub(super) async fn list(State(server): State<Arc<Server>>) -> Reply {
    Reply::ok(&json!({"graphs": server.graphs.shelf.names()}))
}

pub(super) async fn get(State(server): State<Arc<Server>>, Name(name): Name) -> Replied {
    let graph = server.graphs.current(&name).await?;
    let write = move || Ok(Reply { status: StatusCode::OK, body: graph.network.to_json().into_bytes() });
    server.graphs.in_lane(graph.bytes + graph.changed_bytes, write).await
}

pub(super) async fn put(State(server): State<Arc<Server>>, Name(name): Name, payload: Payload) -> Replied {
    let bytes = payload.text()?.len();
    let parse = move || match Network::from_json(payload.text()?) {
        Ok(network) => Ok((network, payload)),
        Err(error) => Err(Reply::from(error).with_status(StatusCode::BAD_REQUEST)),
    };
    let (network, payload) = server.graphs.in_lane(bytes, parse).await?;
    let turn = server.graphs.shelf.turn(name).await;
    blocking(move || {
        let summary =
            json!({"name": turn.name, "nodes": network.node_count(), "edges": network.edge_count()});
        let graph = Graph { network: Arc::new(network), bytes, changed_bytes: 0 };
        server.graphs.shelf.put(&turn, Arc::new(graph.into()), payload.text()?, &server.storage)?;
        Ok(Reply::new(StatusCode::CREATED, &summary))
    })
    .await
}

pub(super) async fn delete(State(server): State<Arc<Server>>, Name(name): Name) -> Replied {
    let turn = server.graphs.shelf.turn(name).await;
    blocking(move || server.graphs.shelf.delete(&turn, &server.storage)).await
}

/// Go reads keys in any letter case, and passes over those that it does not know.
#[derive(Deserialize)]
#[serde(expecting = "an object with `dsl`")]
struct Query {
    #[serde(alias = "DSL", alias = "Dsl")]
    dsl: Option<String>,
}

enum Attempt {
    Answered(Reply),
    Outgrew(Arc<Network>, String),
    IsChange(String),
}

struct CancelOnDrop(Cancellation);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel("the client has gone");
    }
}

pub(super) async fn query(State(server): State<Arc<Server>>, Name(name): Name, payload: Payload) -> Replied {
    server.graphs.shelf.get(&name)?;
    let (Query { dsl }, _permit) = payload.json().await?;
    let (statement, graph) = (dsl.unwrap_or_default(), server.graphs.current(&name).await?);
    let (bytes, client) =
        (graph.bytes + graph.changed_bytes + statement.len(), CancelOnDrop(Cancellation::new()));
    let (shared, cancellation) = (Arc::clone(&server), client.0.clone());
    match server.graphs.in_lane(bytes, move || attempt(&shared, graph, statement, &cancellation)).await? {
        Attempt::Answered(reply) => Ok(reply),
        Attempt::IsChange(statement) => change(server, name, statement).await,
        Attempt::Outgrew(network, query) => {
            let graph = server.graphs.in_lane(bytes, move || Ok(network.to_json())).await?;
            server.pool.run(Job::OnGraph { graph, query }).await
        }
    }
}

fn attempt(
    server: &Server,
    graph: Graph,
    statement: String,
    cancellation: &Cancellation,
) -> Result<Attempt, Reply> {
    let request = Request::new(&statement)?;
    if request.is_change()? {
        return Ok(Attempt::IsChange(statement));
    }
    let time =
        QUICK + Duration::from_nanos((graph.bytes + graph.changed_bytes) as u64 * NANOSECONDS_PER_BYTE);
    let memory = memory_limit::in_use().saturating_add(server.allowance.memory);
    let options =
        server.allowance.options.clone().timeout(time.min(server.allowance.time)).max_memory(memory);
    let threads = lock(&server.graphs.idle_threads).pop().unwrap_or_else(|| Threads::new(1));
    let answer = request.answer(&graph.network, &options, Some(cancellation), &threads);
    lock(&server.graphs.idle_threads).push(threads);
    match answer {
        Err(Error::Cancelled(_)) => Ok(Attempt::Outgrew(graph.network, statement)),
        answer => Ok(Attempt::Answered(Reply::ok(&answer?).within(server.allowance.body))),
    }
}

async fn change(server: Arc<Server>, name: String, statement: String) -> Replied {
    let turn = server.graphs.shelf.turn(name).await;
    let mut graph = server.graphs.shelf.get(&turn.name)?.lock_owned().await;
    blocking(move || {
        let (storage, name) = (&server.storage, &turn.name);
        let keep = || storage.add_change(Kind::Graph, name, &statement);
        Request::new(&statement)?.apply(Arc::make_mut(&mut graph.network), keep)?;
        graph.changed_bytes += statement.len();
        if graph.changed_bytes > graph.bytes.max(LEAST_CHANGES) {
            let text = graph.network.to_json();
            // If this fails, the changes are still there.
            _ = storage.put(Kind::Graph, name, &text);
            (graph.bytes, graph.changed_bytes) = (text.len(), 0);
        }
        // pgraph's clients get this for a change.
        Ok(Reply::ok(&json!({"kind": "unknown", "data": "<nil>"})))
    })
    .await
}
