//! Sends a client the changes to a stored program's results, as server-sent events.
//!
//! Each client has a worker that watches the program. An event's id is a version, so a client that comes back is served by a
//! watch that starts at that version.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::State;
use axum::http::{HeaderMap, Uri, header};
use axum::response::{IntoResponse, Response};
use hyper::body::Frame;
use tokio::sync::{mpsc, watch};
use tokio::task::AbortHandle;

use super::Server;
use super::guard::in_time;
use super::history::{History, Version};
use super::job::{Event, Task};
use super::payload::Name;
use super::pool::Lease;
use super::reply::Reply;
use super::subject::Subject;

/// A comment is sent after so long a silence, to keep proxies from closing the connection.
const LONGEST_SILENCE: Duration = Duration::from_secs(15);
/// How many changes one task takes, as the limits apply to each task.
const MOST_CHANGES: usize = 16;

pub(super) async fn get(
    State(server): State<Arc<Server>>,
    Name(name): Name,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response, Reply> {
    let history = server.programs.get(&name)?.history.subscribe();
    let (queries, asks) = questions(&uri)?;
    let latest = history.borrow().latest();
    let seen = headers.get("last-event-id").and_then(|id| parse_id(id.to_str().ok()?));
    let seen = seen.filter(|&seen| history.borrow().between(seen, latest).is_some());
    let version = seen.unwrap_or(latest);

    let task = Task::Follow {
        queries: queries.clone(),
        asks: asks.clone(),
        is_first: true,
        changes: Vec::new(),
        number: version.number,
    };
    let (reply, lease) =
        server.pool.lease_follower(&Subject::Stored(history.clone(), Some(version)), task).await?;
    let first: Vec<Event> = reply.into_result()?.parsed()?;
    let (sender, chunks) = mpsc::channel(1);
    let follower = Follower { server, history, lease, queries, asks, version, sender };
    let first = first.into_iter().next().filter(|_| seen.is_none());
    let work = tokio::spawn(follower.follow(first)).abort_handle();
    Ok(([(header::CONTENT_TYPE, "text/event-stream")], Body::new(Chunks { chunks, work })).into_response())
}

/// The queries and the path queries in a URL.
fn questions(uri: &Uri) -> Result<(Vec<String>, Vec<String>), Reply> {
    let mut queries = Vec::new();
    let mut asks = Vec::new();
    for (key, value) in url::form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()) {
        match &*key {
            "query" => queries.push(value.into_owned()),
            "ask" => asks.push(value.into_owned()),
            _ => {
                return Err(Reply::malformed(format!(
                    "unknown parameter {key:?}, expected `query` or `ask`"
                )));
            }
        }
    }
    Ok((queries, asks))
}

fn parse_id(id: &str) -> Option<Version> {
    let (lineage, number) = id.split_once('-')?;
    Some(Version { lineage: u64::from_str_radix(lineage, 16).ok()?, number: number.parse().ok()? })
}

struct Follower {
    server: Arc<Server>,
    history: watch::Receiver<History>,
    lease: Lease,
    queries: Vec<String>,
    asks: Vec<String>,
    /// The one that the client has been told of.
    version: Version,
    sender: mpsc::Sender<Bytes>,
}

impl Follower {
    /// It ends if the program is replaced or deleted, or if the client has fallen behind the oldest change that is kept.
    async fn follow(mut self, first: Option<Event>) -> Option<()> {
        match first {
            Some(event) => self.send(&event).await?,
            None => self.sender.send(": resumed\n\n".into()).await.ok()?,
        }
        loop {
            let changes = {
                let history = self.history.borrow_and_update();
                Vec::from_iter(
                    history.between(self.version, history.latest())?.iter().take(MOST_CHANGES).cloned(),
                )
            };
            if changes.is_empty() {
                match tokio::time::timeout(LONGEST_SILENCE, self.history.changed()).await {
                    Ok(news) => news.ok()?,
                    Err(_) => self.sender.send(":\n\n".into()).await.ok()?,
                }
                continue;
            }
            let number = self.version.number + 1;
            let task = Task::Follow {
                queries: self.queries.clone(),
                asks: self.asks.clone(),
                is_first: false,
                changes,
                number,
            };
            let reply = in_time(&self.server, self.lease.run(task)).await;
            match reply.and_then(|reply| reply.parsed::<Vec<Event>>()) {
                Ok(events) => {
                    for event in &events {
                        self.version.number += 1;
                        self.send(event).await?;
                    }
                }
                Err(failure) => return self.give_up(&failure).await,
            }
        }
    }

    async fn send(&self, Event { kind, lines }: &Event) -> Option<()> {
        let Version { lineage, number } = self.version;
        let mut text = format!("id: {lineage:x}-{number}\nevent: {kind}\n");
        text.extend(lines.lines().flat_map(|line| ["data: ", line, "\n"]));
        self.sender.send((text + "\n").into()).await.ok()
    }

    /// The empty id makes a client start afresh when it comes back, and not meet the same limit again.
    async fn give_up(&self, failure: &Reply) -> Option<()> {
        let text = format!("id:\nevent: failure\ndata: {}\n\n", String::from_utf8_lossy(&failure.body));
        self.sender.send(text.into()).await.ok()
    }
}

/// A body that ends its work when the client goes.
struct Chunks {
    chunks: mpsc::Receiver<Bytes>,
    work: AbortHandle,
}

impl HttpBody for Chunks {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.chunks.poll_recv(context).map(|chunk| chunk.map(|bytes| Ok(Frame::data(bytes))))
    }
}

impl Drop for Chunks {
    fn drop(&mut self) {
        self.work.abort();
    }
}
