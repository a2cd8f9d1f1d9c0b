//! Learns why the driver is trying a query again.
//!
//! It retries after a transient error for a whole minute, which is longer than most timeouts. Until then it tells of the
//! error only through the `log` crate.

use std::cell::Cell;

/// The part of the driver that logs each retry, and nothing else.
const TARGET: &str = "neo4rs::graph";

thread_local! {
    /// A query is driven by the thread that waits for it.
    static LAST_ERROR: Cell<Option<String>> = const { Cell::new(None) };
}

/// The last error that this thread's driver has retried after, since the last call.
pub(super) fn take_last_error() -> Option<String> {
    LAST_ERROR.take()
}

/// Takes the process's logger, if it has none. So it is for the command and the Python package, and not for a library.
pub fn keep_cypher_retries() {
    if log::set_logger(&Listener).is_ok() {
        log::set_max_level(log::LevelFilter::Debug);
    }
}

struct Listener;

impl log::Log for Listener {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target() == TARGET
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            let line = record.args().to_string();
            let error = line.split_once("due to error: ").map_or(line.as_str(), |(_, error)| error);
            LAST_ERROR.set(Some(error.to_owned()));
        }
    }

    fn flush(&self) {}
}
