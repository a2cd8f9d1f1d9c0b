//! The routes for programs, whether they come with the request or are stored.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::{Map, Value as Json, json};

use super::Server;
use super::collection::{Collection, Turn};
use super::job::{Job, Project, Task};
use super::payload::{Name, Payload};
use super::reply::{Replied, Reply, blocking};
use super::storage::{Kind, Storage};

pub(super) fn restore(storage: &Storage) -> Result<Collection<Project>, String> {
    let programs = storage.restore(Kind::Program, |text, _| Ok(serde_json::from_str(text)?))?;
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
    server.pool.run(Job::Program { project: Arc::new(program.checked()?), task: task(route, fields)? }).await
}

pub(super) async fn on_stored(
    route: &'static str,
    State(server): State<Arc<Server>>,
    Name(name): Name,
    payload: Payload,
) -> Replied {
    let project = server.programs.get(&name)?;
    let (fields, _room) =
        if payload.text()?.is_empty() { Default::default() } else { payload.json().await? };
    server.pool.run(Job::Program { project, task: task(route, fields)? }).await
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
    let project = server.programs.get(&name)?;
    blocking(move || Ok(Reply::ok(&project))).await
}

pub(super) async fn put(State(server): State<Arc<Server>>, Name(name): Name, payload: Payload) -> Replied {
    let (project, _room) = payload.json().await?;
    let project = Arc::new(Project::checked(project)?);
    let warnings =
        server.pool.run(Job::Program { project: Arc::clone(&project), task: Task::Try {} }).await?;
    let turn = server.programs.turn(name).await;
    store(server, turn, project).await.map(|()| warnings.with_status(StatusCode::CREATED))
}

pub(super) async fn delete(State(server): State<Arc<Server>>, Name(name): Name) -> Replied {
    let turn = server.programs.turn(name).await;
    blocking(move || server.programs.delete(&turn, &server.storage)).await
}

/// Evidence becomes part of the program's text, so what is stored is still a program that `bgl eval` can run.
pub(super) async fn add_evidence(
    State(server): State<Arc<Server>>,
    Name(name): Name,
    payload: Payload,
) -> Replied {
    server.programs.get(&name)?;
    let (fields, _room) = payload.json().await?;
    let task = task("evidence", fields)?;
    let turn = server.programs.turn(name).await;
    let (grown, warnings) = server.pool.grow(server.programs.get(&turn.name)?, task).await?;
    store(server, turn, grown).await.map(|()| Reply::ok(&json!({"warnings": warnings})))
}

async fn store(server: Arc<Server>, turn: Turn, project: Arc<Project>) -> Result<(), Reply> {
    blocking(move || {
        let text = serde_json::to_string(&project).map_err(Reply::broken)?;
        server.programs.put(&turn, project, &text, &server.storage)
    })
    .await
}
