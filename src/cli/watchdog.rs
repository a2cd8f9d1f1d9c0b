//! Ends the process at a limit on time or memory, if the run does not end by itself.
//!
//! Only rules notice a limit: parsing, reading data and printing have to be cut short.

use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{process, thread};

use bgl_engine::internal::memory_limit;
use bgl_engine::internal::whole_file::drafts;

use crate::report::{Failure, harmless};
use crate::{Cancellation, Options, Progress};

const PULSE: Duration = Duration::from_millis(5);
/// How long a cancelled run has to stop by itself, and so to say where its rule is.
const GRACE: Duration = Duration::from_secs(2);
/// How far past its limit memory may grow meanwhile, or a tenth of the limit if that is more.
const GRACE_BYTES: u64 = 256 << 20;

/// That of `eval`'s run.
pub static PROGRESS: LazyLock<Progress> = LazyLock::new(Progress::new);

/// Watches a run for the rest of the process.
pub fn start(timeout: Option<Duration>, options: Options) -> Result<Cancellation, Failure> {
    let start = Instant::now();
    let cancellation = Cancellation::new();
    let run = cancellation.clone();
    spawn(move || {
        let (limit, passed) = options.memory_limit();
        let is_late = |&timeout: &Duration| start.elapsed() > timeout;
        wait_until(|| timeout.iter().any(is_late) || memory_limit::in_use() > limit);
        let reason = timeout
            .filter(is_late)
            .map_or(passed, |it| format!("the time limit of {it:?} (`--timeout`) was passed"));
        run.cancel(&reason);
        let cancelled = Instant::now();
        wait_until(|| cancelled.elapsed() > GRACE || memory_limit::in_use() > with_grace(limit));
        give_up(&reason)
    })?;
    Ok(cancellation)
}

/// In the REPL an input fails at the limit, and the process ends only if it cannot.
pub fn start_for_session(options: Options) -> Result<(), Failure> {
    spawn(move || {
        let (limit, passed) = options.memory_limit();
        while memory_limit::in_use() <= with_grace(with_grace(limit)) {
            thread::sleep(10 * PULSE);
        }
        give_up(&passed)
    })
}

pub fn give_up(reason: &str) -> ! {
    drafts::remove_all();
    let activity = PROGRESS.activity().map(|activity| format!(" in {}", harmless(&activity)));
    Failure::Other(format!("{reason}{}", activity.unwrap_or_default())).report();
    process::exit(1)
}

fn spawn(watch: impl FnOnce() + Send + 'static) -> Result<(), Failure> {
    // The first pause spares a short run the cost of finding the default limit.
    let started = thread::Builder::new().stack_size(256 << 10).spawn(|| {
        thread::sleep(PULSE);
        watch()
    });
    started.map(drop).map_err(|error| Failure::Other(format!("cannot start a thread: {error}")))
}

fn wait_until(is_due: impl Fn() -> bool) {
    while !is_due() {
        thread::sleep(PULSE);
    }
}

fn with_grace(limit: u64) -> u64 {
    limit.saturating_add(GRACE_BYTES.max(limit / 10))
}
