//! Runs long work without the GIL, and answers Ctrl-C meanwhile.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use bgl::Cancellation;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const PULSE: Duration = Duration::from_millis(20);
/// How long an interrupted call waits for its work. Reading a file cannot be cut short, and is left to end by itself.
const GRACE: Duration = Duration::from_millis(500);
/// Programs and values are walked by recursion, and a thread of Python's may have a small stack.
const STACK_BYTES: usize = 64 << 20;

/// Python handles signals only on its main thread, so the work goes to another.
pub fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Cancellation) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let cancellation = Cancellation::new();
    let (sender, receiver) = mpsc::channel();
    let own = cancellation.clone();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work(&own))))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(PULSE) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("this is a bug in bgl; please report it"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Some(Err(signal)) = crate::gate::attach(|py| py.check_signals()) {
                cancellation.cancel("interrupted");
                drop(receiver.recv_timeout(GRACE));
                return Err(signal);
            }
        }
    })
}
