//! A line on the terminal that says how a long run is getting on.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::Progress;
use crate::report::harmless;

/// A shorter run shows nothing.
const DELAY: Duration = Duration::from_secs(1);
const PULSE: Duration = Duration::from_millis(200);
/// A line that wrapped could not be erased.
const LONGEST_ACTIVITY: usize = 32;
const ERASE_LINE: &str = "\r\x1b[2K";

/// Does a run, showing its progress if standard error is a terminal. The line is gone when this returns.
pub fn while_showing<T>(progress: &Progress, run: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return run();
    }
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        // If the thread cannot start, the run only goes without its line.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let start = Instant::now();
            let mut wait = DELAY;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let _ = write!(io::stderr(), "{ERASE_LINE}{}", line(start.elapsed(), progress));
                wait = PULSE;
            }
            if wait == PULSE {
                let _ = write!(io::stderr(), "{ERASE_LINE}");
            }
        });
        let _running = running;
        run()
    })
}

fn line(elapsed: Duration, progress: &Progress) -> String {
    let seconds = elapsed.as_secs();
    match progress.activity() {
        Some(activity) => {
            let activity: String = harmless(&activity).chars().take(LONGEST_ACTIVITY).collect();
            format!("{seconds} s, {} facts: {activity}", progress.facts())
        }
        None => format!("{seconds} s: reading"),
    }
}
