//! The routes for programs, whether they come with the request or are stored.

use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::{Map, Value as Json, json};
use tokio::sync::watch;

use super::Server;
use super::collection::Collection;
use super::evidence::Waiting;
use super::history::{Base, History, Version};
use super::job::Task;
use super::payload::{Name, Payload};
use super::project::Project;
use super::reply::{Replied, Reply, blocking};
use super::storage::{Kind, Storage};
use super::subject::Subject;

pub(super) struct Stored {
    /// Those who follow it learn of each change, and of its end when this is dropped.
    pub history: watch::Sender<History>,
    /// The changes that wait for the next turn.
    pub waiting: Mutex<Vec<Waiting>>,
}

impl Stored {
    fn new(history: History) -> Arc<Self> {
        Arc::new(Stored { history: watch::Sender::new(history), waiting: Mutex::default() })
    }

    pub fn subject(&self, version: Option<Version>) -> Subject {
        Subject::Stored(self.history.subscribe(), version)
    }
}

pub(super) fn restore(storage: &Storage) -> Result<Collection<Stored>, String> {
    let programs = storage.restore(Kind::Program, |text, changes| {
        let changes = changes.iter().map(|change| serde_json::from_str(change)).collect::<Result<_, _>>()?;
        Ok(Stored::new(History::new(serde_json::from_str(text)?, text.len(), changes)))
    })?;
    Ok(Collection::new(Kind::Program, programs.into_iter().collect()))
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `program`")]
struct WithProgram {
    program: Project,
    #[serde(flatten)]
    fields: Map<String, Json>,
}

pub(super) async fn on_sent(
    route: &'static str,
    State(server): State<Arc<Server>>,
    payload: Payload,
) -> Replied {
    let (WithProgram { program, fields }, _room) = payload.json().await?;
    server.pool.run(&Subject::Sent(Arc::new(program.checked()?)), task(route, fields)?).await
}

pub(super) async fn on_stored(
    route: &'static str,
    State(server): State<Arc<Server>>,
    Name(name): Name,
    payload: Payload,
) -> Replied {
    let subject = server.programs.get(&name)?.subject(None);
    let (fields, _room) =
        if payload.text()?.is_empty() { Default::default() } else { payload.json().await? };
    server.pool.run(&subject, task(route, fields)?).await
}

fn task(route: &str, fields: Map<String, Json>) -> Result<Task, Reply> {
    let tagged = Map::from_iter([(route.to_owned(), fields.into())]);
    serde_json::from_value(tagged.into())
        .map_err(|error| Reply::malformed(format!("invalid JSON body: {error}")))
}

pub(super) async fn list(State(server): State<Arc<Server>>) -> Reply {
    Reply::ok(&json!({"programs": server.programs.names()}))
}

pub(super) async fn get(State(server): State<Arc<Server>>, Name(name): Name) -> Replied {
    let stored = server.programs.get(&name)?;
    let unchanged = Some(stored.history.borrow())
        .filter(|history| history.latest() == history.base().version)
        .map(|history| Arc::clone(&history.base().project));
    match unchanged {
        Some(project) => blocking(move || Ok(Reply::ok(&project))).await,
        None => server.pool.run(&stored.subject(None), Task::Fold {}).await,
    }
}

pub(super) async fn put(State(server): State<Arc<Server>>, Name(name): Name, payload: Payload) -> Replied {
    let (project, _room) = payload.json().await?;
    let project = Arc::new(Project::checked(project)?);
    let warnings = server.pool.run(&Subject::Sent(Arc::clone(&project)), Task::Try {}).await?;
    let turn = server.programs.turn(name).await;
    blocking(move || {
        let base = Base { version: Version { lineage: fastrand::u64(..), number: 0 }, project };
        let text = serde_json::to_string(&base).map_err(Reply::broken)?;
        let stored = Stored::new(History::new(base, text.len(), Vec::new()));
        server.programs.put(&turn, stored, &text, &server.storage)?;
        Ok(warnings.with_status(StatusCode::CREATED))
    })
    .await
}

pub(super) async fn delete(State(server): State<Arc<Server>>, Name(name): Name) -> Replied {
    let turn = server.programs.turn(name).await;
    blocking(move || server.programs.delete(&turn, &server.storage)).await
}
