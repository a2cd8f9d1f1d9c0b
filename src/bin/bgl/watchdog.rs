//! Enforces `--timeout` and `--max-memory`.

use std::time::{Duration, Instant};
use std::{process, thread};

use bgl::Cancellation;

use crate::report::Failure;

const PULSE: Duration = Duration::from_millis(5);
/// How long a cancelled run has to stop by itself, and so to say which rule it was in.
const GRACE: Duration = Duration::from_secs(2);
/// How far past its limit memory may grow meanwhile.
const GRACE_BYTES: u64 = 256 << 20;

/// Watches the limits, if there are any, for the rest of the process.
pub fn start(timeout: Option<Duration>, max_memory: Option<u64>) -> Result<Cancellation, Failure> {
    let cancellation = Cancellation::new();
    if max_memory.is_some() && memory_in_use().is_none() {
        return Err(Failure::Other("`--max-memory` cannot measure memory on this system".to_owned()));
    }
    if timeout.is_some() || max_memory.is_some() {
        let watchdog = Watchdog { start: Instant::now(), timeout, max_memory, run: cancellation.clone() };
        thread::Builder::new()
            .spawn(move || watchdog.watch())
            .map_err(|error| Failure::Other(format!("cannot start a thread: {error}")))?;
    }
    Ok(cancellation)
}

struct Watchdog {
    start: Instant,
    timeout: Option<Duration>,
    max_memory: Option<u64>,
    run: Cancellation,
}

impl Watchdog {
    fn watch(self) {
        let reason = loop {
            match self.passed_limit() {
                Some(reason) => break reason,
                None => thread::sleep(PULSE),
            }
        };
        self.run.cancel(&reason);

        // Only rules notice a cancellation: parsing, reading data and printing have to be cut short.
        let cancelled = Instant::now();
        while cancelled.elapsed() < GRACE && self.passed_memory_limit(GRACE_BYTES).is_none() {
            thread::sleep(PULSE);
        }
        Failure::Other(reason).report();
        process::exit(1);
    }

    fn passed_limit(&self) -> Option<String> {
        if let Some(timeout) = self.timeout.filter(|&timeout| self.start.elapsed() > timeout) {
            return Some(format!("the time limit of {timeout:?} (`--timeout`) was passed"));
        }
        let megabytes = self.passed_memory_limit(0)? as f64 / 1e6;
        Some(format!("the memory limit of {megabytes:.1} MB (`--max-memory`) was passed"))
    }

    fn passed_memory_limit(&self, margin: u64) -> Option<u64> {
        self.max_memory.filter(|&limit| memory_in_use() > Some(limit.saturating_add(margin)))
    }
}

fn memory_in_use() -> Option<u64> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem as u64)
}
