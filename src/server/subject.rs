//! What a worker has to be sent of a program, given what it holds already.

use std::sync::Arc;

use axum::http::StatusCode;
use tokio::sync::watch;

use super::history::{History, Version};
use super::job::{Job, Task};
use super::project::Project;
use super::reply::Reply;

/// The program that a task is about.
pub(super) enum Subject {
    Sent(Arc<Project>),
    /// As of a version, or else as it is when a worker is free.
    Stored(watch::Receiver<History>, Option<Version>),
}

/// The program that a worker has loaded.
#[derive(Clone)]
pub(super) enum Held {
    Sent(Arc<Project>),
    Stored(Version),
}

impl Subject {
    /// The job for a worker that holds that, and what it will then hold. None, if what it holds is of no use.
    pub fn job_for(&self, held: Option<&Held>, task: &Task) -> Option<(Job, Held)> {
        let job = |project, changes| Job::Program { project, changes, task: task.clone() };
        match (self, held) {
            (Subject::Sent(sent), None) => {
                Some((job(Some(Arc::clone(sent)), Vec::new()), Held::Sent(Arc::clone(sent))))
            }
            (Subject::Sent(sent), Some(held @ Held::Sent(it))) if Arc::ptr_eq(it, sent) || it == sent => {
                Some((job(None, Vec::new()), held.clone()))
            }
            (Subject::Stored(history, wanted), None | Some(Held::Stored(_))) => {
                let history = history.borrow();
                let wanted = wanted.unwrap_or(history.latest());
                let (project, from) = match held {
                    Some(&Held::Stored(version)) => (None, version),
                    _ => (Some(Arc::clone(&history.base().project)), history.base().version),
                };
                Some((job(project, history.between(from, wanted)?.to_vec()), Held::Stored(wanted)))
            }
            (Subject::Stored(history, _), Some(Held::Sent(it))) => {
                let base = history.borrow().base().clone();
                let is_base = Arc::ptr_eq(it, &base.project);
                is_base.then(|| self.job_for(Some(&Held::Stored(base.version)), task))?
            }
            _ => None,
        }
    }

    /// The same for a worker that holds nothing.
    pub fn first_job(&self, task: &Task) -> Result<(Job, Held), Reply> {
        let gone = || Reply::refusal(StatusCode::SERVICE_UNAVAILABLE, "the program has moved on; try again");
        self.job_for(None, task).ok_or_else(gone)
    }
}
