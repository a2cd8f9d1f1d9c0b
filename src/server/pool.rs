//! The worker processes. One that is dropped is killed, so a job ends when its request does.

use std::ffi::OsString;
use std::io;
use std::process::Stdio;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use serde::Deserialize;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStdin, ChildStdout, Command};
use tokio::sync::Semaphore;

use super::collection::lock;
use super::job::{File, Head, Job, OUT_OF_MEMORY, Project, Task};
use super::reply::{Replied, Reply, blocking};

const LONGEST_IDLE: Duration = Duration::from_secs(300);
const READERS: usize = 4;

pub(super) struct Pool {
    /// A program and its arguments.
    command: Vec<OsString>,
    /// One for each worker that is not at work, whether or not it has been started.
    free: Semaphore,
    /// The same for some more, which only read programs. Runs cannot keep an editor waiting.
    free_to_read: Semaphore,
    /// The one that has waited longest is first.
    idle: Mutex<Vec<Worker>>,
}

struct Worker {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// The project that it has loaded and partly worked out.
    holds: Option<Arc<Project>>,
    /// When it last finished a job, if it has had one.
    last_used: Option<Instant>,
}

/// What the task `Evidence` gives.
#[derive(Deserialize)]
struct Grown {
    files: Vec<File>,
    warnings: serde_json::Value,
}

impl Pool {
    pub fn new(
        size: usize,
        mut command: Vec<OsString>,
        arguments: Vec<OsString>,
    ) -> Result<Arc<Self>, String> {
        if command.is_empty() {
            // On Linux this is the running version even after an upgrade has replaced the file.
            let own = Some("/proc/self/exe".into()).filter(|path: &std::path::PathBuf| path.exists());
            let own = own.map_or_else(std::env::current_exe, Ok);
            command.push(own.map_err(|error| format!("cannot find bgl's own executable: {error}"))?.into());
        }
        command.extend(arguments);
        Ok(Arc::new(Pool {
            command,
            free: Semaphore::new(size),
            free_to_read: Semaphore::new(READERS),
            idle: Mutex::default(),
        }))
    }

    /// A job that fails gives an `Err`.
    pub async fn run(&self, job: Job) -> Replied {
        let only_reads = matches!(&job, Job::Program { task, .. } if task.only_reads());
        let _permit = if only_reads { &self.free_to_read } else { &self.free }.acquire().await;
        let (reply, worker) = self.work(job).await?;
        lock(&self.idle).extend(worker);
        if reply.status.is_success() { Ok(reply) } else { Err(reply) }
    }

    /// The project that a task makes of another, and its warnings.
    pub async fn grow(
        &self,
        project: Arc<Project>,
        task: Task,
    ) -> Result<(Arc<Project>, serde_json::Value), Reply> {
        let _permit = self.free.acquire().await;
        let (reply, worker) = self.work(Job::Program { project: Arc::clone(&project), task }).await?;
        if !reply.status.is_success() {
            lock(&self.idle).extend(worker);
            return Err(reply);
        }
        let Grown { files, warnings } =
            blocking(move || serde_json::from_slice(&reply.body).map_err(Reply::broken)).await?;
        let grown = Arc::new(project.with_files(files));
        lock(&self.idle).extend(worker.map(|worker| Worker { holds: Some(Arc::clone(&grown)), ..worker }));
        Ok((grown, warnings))
    }

    /// Gives the worker back too, if it is fit for more.
    async fn work(&self, job: Job) -> Result<(Reply, Option<Worker>), Reply> {
        let wanted = job.project_to_hold();
        let job = Arc::new(job);
        let mut worker = self.take(wanted.as_ref())?;
        let (mut reply, mut is_spent) = worker.carry_out(&job).await?;
        // What earlier jobs left in its memory may be to blame.
        if reply.status == StatusCode::INSUFFICIENT_STORAGE && worker.last_used.is_some() {
            worker = self.start()?;
            (reply, is_spent) = worker.carry_out(&job).await?;
        }
        Ok((reply, (!is_spent).then(|| Worker { holds: wanted, last_used: Some(Instant::now()), ..worker })))
    }

    /// An idle one that holds that project, or else one that holds none.
    fn take(&self, wanted: Option<&Arc<Project>>) -> Result<Worker, Reply> {
        let mut idle = lock(&self.idle);
        let holds = |worker: &Worker| {
            worker
                .holds
                .as_ref()
                .zip(wanted)
                .is_some_and(|(it, wanted)| Arc::ptr_eq(it, wanted) || it == wanted)
        };
        while let Some(place) =
            idle.iter().rposition(holds).or_else(|| idle.iter().rposition(|it| it.holds.is_none()))
        {
            let mut worker = idle.remove(place);
            if matches!(worker.process.try_wait(), Ok(None)) {
                return Ok(worker);
            }
        }
        // Each idle worker stands for a permit that nobody holds.
        let surplus =
            idle.len().saturating_sub(self.free.available_permits() + self.free_to_read.available_permits());
        idle.drain(..surplus);
        drop(idle);
        self.start()
    }

    fn start(&self) -> Result<Worker, Reply> {
        Worker::start(&self.command).map_err(|error| Reply::broken(format!("cannot start a worker: {error}")))
    }

    pub async fn retire_idle_workers(self: Arc<Self>) {
        loop {
            tokio::time::sleep(LONGEST_IDLE / 10).await;
            lock(&self.idle).retain(|worker| worker.last_used.is_some_and(|it| it.elapsed() < LONGEST_IDLE));
        }
    }
}

impl Worker {
    fn start(words: &[OsString]) -> io::Result<Self> {
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).env_remove("BGL_TOKEN").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.kill_on_drop(true).spawn()?;
        let (input, output) =
            process.stdin.take().zip(process.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Worker { process, input, output: BufReader::new(output), holds: None, last_used: None })
    }

    /// The reply, and whether the worker is spent.
    async fn carry_out(&mut self, job: &Arc<Job>) -> Result<(Reply, bool), Reply> {
        let line = match &**job {
            Job::Program { task, .. } if self.holds.is_some() => serde_json::to_vec(&Job::Held(task.clone())),
            // A whole program or graph can take long to write.
            _ => {
                let job = Arc::clone(job);
                blocking(move || Ok(serde_json::to_vec(&job))).await?
            }
        };
        let mut line = line.map_err(Reply::broken)?;
        line.push(b'\n');
        match self.exchange(&line).await {
            Ok(answer) => Ok(answer),
            Err(_) => Ok((self.last_words().await, true)),
        }
    }

    async fn exchange(&mut self, job: &[u8]) -> io::Result<(Reply, bool)> {
        self.input.write_all(job).await?;
        let mut line = String::new();
        self.output.read_line(&mut line).await?;
        let Head { status, length, is_spent } = serde_json::from_str(&line)?;
        let mut body = vec![0; length];
        self.output.read_exact(&mut body).await?;
        Ok((Reply { status: StatusCode::from_u16(status).map_err(io::Error::other)?, body }, is_spent))
    }

    /// Why it gave no answer.
    async fn last_words(&mut self) -> Reply {
        match self.process.wait().await {
            Ok(status) if status.code() == Some(OUT_OF_MEMORY) => Reply::refusal(
                StatusCode::INSUFFICIENT_STORAGE,
                "the memory limit (`--max-memory`) was passed",
            ),
            Ok(status) => Reply::broken(format!("the worker for this request ended early, with {status}")),
            Err(error) => Reply::broken(format!("the worker for this request was lost: {error}")),
        }
    }
}
