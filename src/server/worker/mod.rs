//! A process that does the server's jobs, one at a time.

mod drawing;
mod edits;
mod evidence;
mod folding;
mod following;
mod neighbourhood;
mod state;
mod structure;
mod tasks;
mod wording;
mod workbench;

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{process, thread};

use bgl_engine::internal::input::sandbox;
use bgl_engine::internal::memory_limit;

use super::Allowance;
use super::job::{Head, Job, OUT_OF_MEMORY};
use super::reply::{Replied, Reply};
use crate::Network;
use state::WorkerState;

const PULSE: Duration = Duration::from_millis(5);
/// A run has a quarter of its limit, and this much, to stop by itself and so to name its rule.
const GRACE_BYTES: u64 = 32 << 20;
/// A worker that holds no project is ended if it has kept more than this.
const MOST_LEFT_OVER: u64 = 64 << 20;

pub(crate) fn work(allowance: &Allowance) -> io::Result<()> {
    sandbox::enter(None, Vec::new(), false);
    // The server's own process must not wait for a core while workers have them all.
    #[cfg(unix)]
    let _ = rustix::process::nice(5);
    let jobs = read_jobs()?;
    let is_busy = watch_memory(allowance.memory)?;
    let mut state = None;
    for line in jobs {
        _ = is_busy.send(true);
        let job = serde_json::from_str(&line)?;
        drop(line);
        let (Ok(reply) | Err(reply)) = carry_out(job, &mut state, allowance);
        _ = is_busy.send(false);
        let most = (allowance.memory / 2).min(if state.is_some() { u64::MAX } else { MOST_LEFT_OVER });
        let is_spent = reply.status.is_server_error() || memory_limit::in_use() > most;
        let head = Head { status: reply.status.as_u16(), length: reply.body.len(), is_spent };
        let mut message = serde_json::to_vec(&head)?;
        message.push(b'\n');
        message.extend(reply.body);
        let mut out = io::stdout().lock();
        out.write_all(&message).and_then(|()| out.flush())?;
    }
    Ok(())
}

fn carry_out<'a>(job: Job, state: &mut Option<WorkerState<'a>>, allowance: &'a Allowance) -> Replied {
    match job {
        Job::Paths { graph, query } => {
            let mut network = Network::from_json(&graph)?;
            drop(graph);
            Ok(Reply::ok(&network.query_with(&query, &allowance.options)?).within(allowance.body))
        }
        Job::Program { project, changes, task } => {
            let mut passing = None;
            let state = if task.warms() { state } else { &mut passing };
            if let Some(project) = project {
                *state = Some(WorkerState::new(project, allowance));
            }
            let state = state.as_mut().ok_or_else(|| Reply::broken("the worker holds no program"))?;
            state.catch_up(changes);
            state.carry_out(task)
        }
    }
}

/// The input closes if the server dies, and the process then ends even within a job.
fn read_jobs() -> io::Result<mpsc::Receiver<String>> {
    let (sender, jobs) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        io::stdin().lines().map_while(Result::ok).for_each(|line| _ = sender.send(line));
        process::exit(0)
    })?;
    Ok(jobs)
}

/// Only rules notice the limit. While it is told that there is work, this ends whatever else grows past it.
fn watch_memory(limit: u64) -> io::Result<mpsc::Sender<bool>> {
    let (sender, news) = mpsc::channel();
    let watch = move || {
        let mut is_busy = false;
        loop {
            match news.recv_timeout(if is_busy { PULSE } else { Duration::MAX }) {
                Ok(now) => is_busy = now,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(_) if memory_limit::in_use() > limit.saturating_add(limit / 4 + GRACE_BYTES) => {
                    process::exit(OUT_OF_MEMORY)
                }
                Err(_) => {}
            }
        }
    };
    thread::Builder::new().spawn(watch).map(|_| sender)
}
