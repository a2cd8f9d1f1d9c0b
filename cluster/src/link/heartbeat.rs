//! Keeps watch on the other processes, whatever this one is busy with.
//!
//! Each pair has a connection that carries nothing but a byte now and then. So one that is busy is never taken for
//! lost, and one that is frozen is.

use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::Hosts;

const PULSE: Duration = Duration::from_millis(100);
/// How long a process stays after it has lost another, so that the rest see that loss before they see its own end.
const LINGER: Duration = Duration::from_secs(1);

/// A process that is gone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loss {
    Silent(usize),
    Ended(usize),
}

pub(crate) struct Heartbeat {
    losses: mpsc::Sender<Loss>,
    expects_ends: Arc<AtomicBool>,
    keeper: thread::JoinHandle<()>,
}

impl Loss {
    pub fn of(process: usize, error: ErrorKind) -> Self {
        use ErrorKind::{BrokenPipe, ConnectionReset, NotConnected, UnexpectedEof};
        match error {
            UnexpectedEof | ConnectionReset | BrokenPipe | NotConnected => Loss::Ended(process),
            _ => Loss::Silent(process),
        }
    }

    fn describe(self, hosts: &Hosts) -> String {
        match self {
            Loss::Silent(process) => format!("{} is cut off, or has stopped answering", hosts.name(process)),
            Loss::Ended(process) => format!("{} ended before the run did", hosts.name(process)),
        }
    }
}

impl Heartbeat {
    /// `give_up` gets the names of the processes that are lost, on another thread.
    pub(super) fn start(
        streams: Vec<Option<TcpStream>>,
        hosts: &Hosts,
        give_up: impl FnOnce(String) + Send + 'static,
    ) -> io::Result<Self> {
        let (losses, lost) = mpsc::channel();
        let expects_ends = Arc::new(AtomicBool::new(false));
        for (process, stream) in streams.into_iter().enumerate() {
            let (Some(stream), losses, silence) = (stream, losses.clone(), hosts.silence) else { continue };
            stream.set_read_timeout(Some(PULSE))?;
            thread::Builder::new()
                .spawn(move || losses.send(Loss::of(process, keep_in_touch(stream, silence))))?;
        }
        let hosts = hosts.clone();
        let is_over = Arc::clone(&expects_ends);
        let keeper = thread::Builder::new().spawn(move || {
            let Some(first) = lost.recv().ok().filter(|_| !is_over.load(Ordering::Acquire)) else { return };
            thread::sleep(LINGER);
            // Another's end may only be its giving up, on the same loss or on one that nothing could tell it of sooner.
            let mut all: Vec<Loss> = lost.try_iter().filter(|it| matches!(it, Loss::Silent(_))).collect();
            all.push(first);
            all.sort_unstable();
            all.dedup();
            give_up(Vec::from_iter(all.into_iter().map(|loss| loss.describe(&hosts))).join(", and "));
        })?;
        Ok(Heartbeat { losses, expects_ends, keeper })
    }

    pub(super) fn losses(&self) -> mpsc::Sender<Loss> {
        self.losses.clone()
    }

    /// From now on, nobody is blamed.
    pub fn expect_ends(&self) {
        self.expects_ends.store(true, Ordering::Release);
    }

    /// Whether a process is gone, and the host has been told if it had to be.
    pub fn is_over(&self) -> bool {
        self.keeper.is_finished()
    }
}

/// Returns when the connection fails.
fn keep_in_touch(mut stream: TcpStream, silence: Duration) -> ErrorKind {
    let mut heard = Instant::now();
    loop {
        match stream.write_all(&[0]).and_then(|()| stream.read(&mut [0; 256])).map_err(|error| error.kind()) {
            Ok(0) => return ErrorKind::UnexpectedEof,
            Ok(_) => {
                thread::sleep(PULSE);
                heard = Instant::now();
            }
            Err(ErrorKind::WouldBlock | ErrorKind::TimedOut) if heard.elapsed() < silence => {}
            Err(ErrorKind::Interrupted) => {}
            Err(error) => return error,
        }
    }
}
