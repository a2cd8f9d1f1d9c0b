//! The worker processes. One that is dropped is killed, so a job ends when its request does.

use std::ffi::OsString;
use std::io;
use std::process::Stdio;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStdin, ChildStdout, Command};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::collection::lock;
use super::job::{Head, Job, OUT_OF_MEMORY, Task};
use super::reply::{Replied, Reply, blocking};
use super::subject::{Held, Subject};

const LONGEST_IDLE: Duration = Duration::from_secs(300);
const READERS: usize = 4;

pub(super) struct Pool {
    /// A program and its arguments.
    command: Vec<OsString>,
    /// One for each worker that is not at work, whether or not it has been started.
    free: Arc<Semaphore>,
    /// The same for some more, which only read programs. Runs cannot keep an editor waiting.
    free_to_read: Arc<Semaphore>,
    /// The same for those that each follow a program for one client, for as long as that listens.
    free_to_follow: Arc<Semaphore>,
    /// The one that has waited longest is first.
    idle: Mutex<Vec<Worker>>,
}

struct Worker {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// The program that it has loaded and partly worked out.
    holds: Option<Held>,
    /// Whether it last took evidence, for which it works out other things than for questions.
    is_writer: bool,
    /// When it last finished a job, if it has had one.
    last_used: Option<Instant>,
}

/// A worker that is kept from other jobs. It ends if this is dropped.
pub(super) struct Lease {
    /// None, if it is spent.
    worker: Option<Worker>,
    _permit: OwnedSemaphorePermit,
}

impl Lease {
    /// Gives it another task on the program that it holds.
    pub async fn run(&mut self, task: Task) -> Replied {
        let worker = self.worker.as_mut().ok_or_else(out_of_memory)?;
        let (reply, is_spent) =
            worker.carry_out(Job::Program { project: None, changes: Vec::new(), task }).await?;
        self.worker.take_if(|_| is_spent);
        reply.into_result()
    }

    /// Notes that it has made this many more changes to the stored program that it holds.
    pub fn advance(&mut self, changes: usize) {
        if let Some(Worker { holds: Some(Held::Stored(version)), .. }) = &mut self.worker {
            version.number += changes as u64;
        }
    }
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
            free: Arc::new(Semaphore::new(size)),
            free_to_read: Arc::new(Semaphore::new(READERS)),
            free_to_follow: Arc::new(Semaphore::new(size)),
            idle: Mutex::default(),
        }))
    }

    /// A task that fails gives an `Err`.
    pub async fn run(&self, subject: &Subject, task: Task) -> Replied {
        let (reply, lease) = self.lease(subject, task).await?;
        self.release(lease);
        reply.into_result()
    }

    pub async fn find_paths(&self, job: Job) -> Replied {
        let _permit = self.free.acquire().await;
        let job = Arc::new(job);
        let (reply, worker) = self.work(self.take_empty()?, Arc::clone(&job), || Ok(job)).await?;
        lock(&self.idle).extend(worker);
        reply.into_result()
    }

    /// Does a task, and keeps its worker until that is [released](Self::release).
    pub async fn lease(&self, subject: &Subject, task: Task) -> Result<(Reply, Lease), Reply> {
        let free = if task.only_reads() { &self.free_to_read } else { &self.free };
        let permit = Arc::clone(free).acquire_owned().await.map_err(Reply::broken)?;
        self.lease_with(permit, subject, task).await
    }

    /// The same for a worker that may be kept for ever.
    pub async fn lease_follower(&self, subject: &Subject, task: Task) -> Result<(Reply, Lease), Reply> {
        let message = "as many clients are following programs as `--workers` allows";
        let busy = |_| Reply::refusal(StatusCode::SERVICE_UNAVAILABLE, message);
        self.lease_with(Arc::clone(&self.free_to_follow).try_acquire_owned().map_err(busy)?, subject, task)
            .await
    }

    pub fn release(&self, lease: Lease) {
        lock(&self.idle).extend(lease.worker);
    }

    async fn lease_with(
        &self,
        permit: OwnedSemaphorePermit,
        subject: &Subject,
        task: Task,
    ) -> Result<(Reply, Lease), Reply> {
        let is_writer = matches!(task, Task::Evidence { .. });
        let (worker, (job, mut held)) = match self.take_holder(subject, &task, is_writer) {
            Some(found) => found,
            None => (self.take_empty()?, subject.first_job(&task)?),
        };
        let afresh = || {
            let (job, later) = subject.first_job(&task)?;
            held = later;
            Ok(Arc::new(job))
        };
        let (reply, worker) = self.work(worker, Arc::new(job), afresh).await?;
        let holds = task.warms().then_some(held);
        Ok((reply, Lease { worker: worker.map(|it| Worker { holds, is_writer, ..it }), _permit: permit }))
    }

    /// Gives the worker back too, if it is fit for more. `afresh` is the same job for a new one.
    async fn work(
        &self,
        mut worker: Worker,
        job: Arc<Job>,
        afresh: impl FnOnce() -> Result<Arc<Job>, Reply>,
    ) -> Result<(Reply, Option<Worker>), Reply> {
        let (mut reply, mut is_spent) = worker.carry_out(job).await?;
        // What earlier jobs left in its memory may be to blame.
        if reply.status == StatusCode::INSUFFICIENT_STORAGE && worker.last_used.is_some() {
            worker = self.start()?;
            (reply, is_spent) = worker.carry_out(afresh()?).await?;
        }
        Ok((reply, (!is_spent).then(|| Worker { last_used: Some(Instant::now()), ..worker })))
    }

    /// An idle one that holds the program, if possible for the same kind of work, and its job.
    fn take_holder(&self, subject: &Subject, task: &Task, is_writer: bool) -> Option<(Worker, (Job, Held))> {
        if !task.warms() || matches!(task, Task::Follow { .. }) {
            return None;
        }
        let mut idle = self.living();
        let mut places = Vec::from_iter((0..idle.len()).rev());
        places.sort_by_key(|&place| idle[place].is_writer != is_writer);
        let job_for = |place: usize| Some((place, subject.job_for(Some(idle[place].holds.as_ref()?), task)?));
        let (place, job) = places.into_iter().find_map(job_for)?;
        Some((idle.remove(place), job))
    }

    fn living(&self) -> MutexGuard<'_, Vec<Worker>> {
        let mut idle = lock(&self.idle);
        idle.retain_mut(|worker| matches!(worker.process.try_wait(), Ok(None)));
        idle
    }

    /// One that holds no program.
    fn take_empty(&self) -> Result<Worker, Reply> {
        let mut idle = self.living();
        if let Some(place) = idle.iter().rposition(|worker| worker.holds.is_none()) {
            return Ok(idle.remove(place));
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
        Ok(Worker {
            process,
            input,
            output: BufReader::new(output),
            holds: None,
            is_writer: false,
            last_used: None,
        })
    }

    /// The reply, and whether the worker is spent.
    async fn carry_out(&mut self, job: impl Into<Arc<Job>>) -> Result<(Reply, bool), Reply> {
        let job = job.into();
        let line = match &*job {
            Job::Program { project: None, .. } => serde_json::to_vec(&job),
            // A whole program or graph can take long to write.
            _ => blocking(move || Ok(serde_json::to_vec(&job))).await?,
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
            Ok(status) if status.code() == Some(OUT_OF_MEMORY) => out_of_memory(),
            Ok(status) => Reply::broken(format!("the worker for this request ended early, with {status}")),
            Err(error) => Reply::broken(format!("the worker for this request was lost: {error}")),
        }
    }
}

fn out_of_memory() -> Reply {
    Reply::refusal(StatusCode::INSUFFICIENT_STORAGE, "the memory limit (`--max-memory`) was passed")
}
