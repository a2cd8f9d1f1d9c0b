//! pgraph's routes.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use bgl_engine::internal::Request;
use serde::Deserialize;
use serde_json::json;

use super::Server;
use super::collection::{Collection, check_room};
use super::lanes::{self, Lanes};
use super::payload::{Name, Payload, SMALL_BYTES};
use super::reply::{Replied, Reply, blocking};
use super::storage::{Kind, Storage};
use crate::Network;

/// A graph is stored afresh when its changes outweigh both it and this.
const LEAST_CHANGES: usize = 1 << 16;

pub(super) struct Graphs {
    collection: Collection<tokio::sync::Mutex<Graph>>,
    pub lanes: Lanes,
}

#[derive(Clone)]
pub(super) struct Graph {
    /// A change copies it only while a query still reads it.
    pub network: Arc<Network>,
    /// The length of its JSON as that was stored, and about how much the changes since have added.
    stored_bytes: usize,
    changed_bytes: usize,
}

impl Graph {
    pub fn bytes(&self) -> usize {
        self.stored_bytes + self.changed_bytes
    }
}

impl Graphs {
    pub fn restore(storage: &Storage) -> Result<Self, String> {
        let graphs = storage.restore(Kind::Graph, |text, changes| {
            let mut network = Network::from_json(text)?;
            changes.iter().try_for_each(|change| network.query(change).map(drop))?;
            let stored_bytes = text.len();
            let changed_bytes = changes.iter().map(String::len).sum();
            Ok(Arc::new(Graph { network: Arc::new(network), stored_bytes, changed_bytes }.into()))
        })?;
        Ok(Graphs {
            collection: Collection::new(Kind::Graph, graphs.into_iter().collect()),
            lanes: Lanes::new(),
        })
    }

    async fn current(&self, name: &str) -> Result<Graph, Reply> {
        Ok(self.collection.get(name)?.lock().await.clone())
    }
}

pub(super) async fn list(State(server): State<Arc<Server>>) -> Reply {
    Reply::ok(&json!({"graphs": server.graphs.collection.names()}))
}

pub(super) async fn get(State(server): State<Arc<Server>>, Name(name): Name) -> Replied {
    let graph = server.graphs.current(&name).await?;
    let lane = server.graphs.lanes.for_bytes(graph.bytes());
    lane.run(move || Ok(Reply { status: StatusCode::OK, body: graph.network.to_json().into_bytes() })).await
}

pub(super) async fn put(State(server): State<Arc<Server>>, Name(name): Name, payload: Payload) -> Replied {
    let stored_bytes = payload.text()?.len();
    let parse = move || match Network::from_json(payload.text()?) {
        Ok(network) => Ok((network, payload)),
        Err(error) => Err(Reply::from(error).with_status(StatusCode::BAD_REQUEST)),
    };
    let (network, payload) = server.graphs.lanes.for_bytes(stored_bytes).run(parse).await?;
    let turn = server.graphs.collection.turn(name).await;
    blocking(move || {
        let summary =
            json!({"name": turn.name, "nodes": network.node_count(), "edges": network.edge_count()});
        let graph = Graph { network: Arc::new(network), stored_bytes, changed_bytes: 0 };
        server.graphs.collection.put(&turn, Arc::new(graph.into()), payload.text()?, &server.storage)?;
        Ok(Reply::new(StatusCode::CREATED, &summary))
    })
    .await
}

pub(super) async fn delete(State(server): State<Arc<Server>>, Name(name): Name) -> Replied {
    let turn = server.graphs.collection.turn(name).await;
    blocking(move || server.graphs.collection.delete(&turn, &server.storage)).await
}

/// Go reads keys in any letter case, and passes over those that it does not know.
#[derive(Deserialize)]
#[serde(expecting = "an object with `dsl`")]
struct Query {
    #[serde(alias = "DSL", alias = "Dsl")]
    dsl: Option<String>,
}

pub(super) async fn query(State(server): State<Arc<Server>>, Name(name): Name, payload: Payload) -> Replied {
    server.graphs.collection.get(&name)?;
    let (Query { dsl }, _room) = payload.json().await?;
    let statement = dsl.unwrap_or_default();
    let is_long = statement.len() > SMALL_BYTES / 64;
    let read = move || {
        let request = Request::new(&statement)?;
        Ok((request.bytes_of_change()?, request))
    };
    match if is_long { blocking(read).await } else { read() }? {
        (Some(bytes), request) => change(server, name, request, bytes).await,
        (None, request) => lanes::answer(&server, server.graphs.current(&name).await?, request).await,
    }
}

async fn change(server: Arc<Server>, name: String, request: Request, bytes: usize) -> Replied {
    if bytes > server.allowance.body {
        let message = format!("the change would add {bytes} bytes, which is over the limit (`--max-body`)");
        return Err(Reply::refusal(StatusCode::PAYLOAD_TOO_LARGE, message));
    }
    let turn = server.graphs.collection.turn(name).await;
    let shared = server.graphs.collection.get(&turn.name)?;
    let mut graph = Arc::clone(&shared).lock_owned().await;
    blocking(move || {
        check_room()?;
        let keep = || server.storage.add_changes(Kind::Graph, &turn.name, &[request.text()]);
        request.apply(Arc::make_mut(&mut graph.network), keep)?;
        graph.changed_bytes += bytes;
        if graph.changed_bytes > graph.stored_bytes.max(LEAST_CHANGES) {
            // Queries can go on meanwhile. Other changes wait for the turn.
            let network = Arc::clone(&graph.network);
            drop(graph);
            let text = network.to_json();
            // If this fails, the changes are still there.
            _ = server.storage.put(Kind::Graph, &turn.name, &text, &[]);
            *shared.blocking_lock() = Graph { network, stored_bytes: text.len(), changed_bytes: 0 };
        }
        // pgraph's clients get this for a change.
        Ok(Reply::ok(&json!({"kind": "unknown", "data": "<nil>"})))
    })
    .await
}
