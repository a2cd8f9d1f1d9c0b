//! Adds evidence to a stored program, and removes it.
//!
//! A worker tries the change, and then it is appended to the store. Requests that arrive meanwhile go together in the next
//! turn, so that they share one write to the disk.

use std::mem;
use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;
use tokio::sync::oneshot;

use super::Server;
use super::collection::{Turn, check_room, lock};
use super::guard::in_time;
use super::history::{Base, History};
use super::job::{Change, Task, Verdict};
use super::payload::{Name, Payload};
use super::programs::Stored;
use super::reply::{Replied, Reply, blocking};
use super::storage::Kind;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `text` or `remove`")]
struct Request {
    text: Option<String>,
    remove: Option<String>,
}

pub(super) struct Waiting {
    change: Change,
    reply: oneshot::Sender<Reply>,
}

pub(super) async fn post(State(server): State<Arc<Server>>, Name(name): Name, payload: Payload) -> Replied {
    server.programs.get(&name)?;
    let (Request { text, remove }, _room) = payload.json().await?;
    if text.is_none() && remove.is_none() {
        return Err(Reply::malformed("invalid JSON body: missing field `text` or `remove`"));
    }
    let change = Change { text, remove, withdrawn: Vec::new() };
    loop {
        let stored = server.programs.get(&name)?;
        let (reply, replied) = oneshot::channel();
        if join(&stored, Waiting { change: change.clone(), reply }) {
            // The turn serves others too, so it must not end with this request.
            tokio::spawn(take_turn(Arc::clone(&server), name.clone(), stored));
        }
        // There is no reply if the program was replaced before the turn came.
        if let Ok(reply) = replied.await {
            return reply.into_result();
        }
    }
}

/// Tells whether it is the first to wait.
fn join(stored: &Stored, newcomer: Waiting) -> bool {
    let mut waiting = lock(&stored.waiting);
    waiting.push(newcomer);
    waiting.len() == 1
}

async fn take_turn(server: Arc<Server>, name: String, stored: Arc<Stored>) {
    let turn = Arc::new(server.programs.turn(name).await);
    let mut group = mem::take(&mut *lock(&stored.waiting));
    if !server.programs.get(&turn.name).is_ok_and(|current| Arc::ptr_eq(&current, &stored)) {
        return;
    }
    group.retain(|waiting| !waiting.reply.is_closed());
    let writer = Writer { server, stored, turn };
    match writer.make(&group).await {
        Ok(replies) => {
            group.into_iter().zip(replies).for_each(|(waiting, reply)| _ = waiting.reply.send(reply))
        }
        Err(failure) if group.len() == 1 => {
            group.into_iter().for_each(|it| _ = it.reply.send(failure.clone()))
        }
        // One change has passed a limit, and the others are not to fail with it.
        Err(_) => {
            for waiting in group.into_iter().filter(|waiting| !waiting.reply.is_closed()) {
                let replies = writer.make(std::slice::from_ref(&waiting)).await;
                _ = waiting.reply.send(replies.map_or_else(|failure| failure, |mut all| all.remove(0)));
            }
        }
    }
    // If this fails, the changes are still there.
    _ = in_time(&writer.server, writer.compact()).await;
}

#[derive(Clone)]
struct Writer {
    server: Arc<Server>,
    stored: Arc<Stored>,
    turn: Arc<Turn>,
}

impl Writer {
    /// The reply to each. After an `Err`, none was made.
    async fn make(&self, group: &[Waiting]) -> Result<Vec<Reply>, Reply> {
        check_room()?;
        let pool = &self.server.pool;
        let task = Task::Evidence { changes: group.iter().map(|waiting| waiting.change.clone()).collect() };
        let (reply, mut lease) = in_time(&self.server, pool.lease(&self.stored.subject(None), task)).await?;
        let mut verdicts: Vec<Verdict> = reply.into_result()?.parsed()?;
        let made =
            Vec::from_iter(verdicts.iter_mut().filter_map(|verdict| verdict.made.take().map(Arc::new)));
        lease.advance(made.len());
        if !made.is_empty() {
            let Writer { server, turn, .. } = self.clone();
            let texts = texts_of(&made)?;
            blocking(move || server.storage.add_changes(Kind::Program, &turn.name, &texts)).await?;
            self.stored.history.send_modify(|history| history.extend(made));
        }
        pool.release(lease);
        let reply = |Verdict { status, body, .. }| {
            Ok(Reply {
                status: StatusCode::from_u16(status).map_err(Reply::broken)?,
                body: body.into_bytes(),
            })
        };
        verdicts.into_iter().map(reply).collect()
    }

    /// Writes the older changes into the program's text, if there are many.
    async fn compact(&self) -> Result<(), Reply> {
        let Some(version) = self.stored.history.borrow().next_base() else { return Ok(()) };
        let folded = self.server.pool.run(&self.stored.subject(Some(version)), Task::Fold {}).await?;
        let Writer { server, stored, turn } = self.clone();
        blocking(move || {
            let base = Base { version, project: folded.parsed()? };
            let history = stored.history.borrow();
            let later = history.between(version, history.latest()).unwrap_or_default().to_vec();
            drop(history);
            let text = serde_json::to_string(&base).map_err(Reply::broken)?;
            server.storage.put(Kind::Program, &turn.name, &text, &texts_of(&later)?)?;
            stored.history.send_replace(History::new(base, text.len(), later));
            Ok(())
        })
        .await
    }
}

fn texts_of(changes: &[Arc<Change>]) -> Result<Vec<String>, Reply> {
    changes.iter().map(|change| serde_json::to_string(change).map_err(Reply::broken)).collect()
}
