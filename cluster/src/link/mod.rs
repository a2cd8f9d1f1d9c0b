//! The connections between processes. timely carries all the data, but it would wait for ever for a process that is
//! missing or silent, and panic at one that has ended. So `meeting` makes its sockets, `socket` keeps their failures
//! from it, and `heartbeat` tells the host of a loss.

mod handshake;
mod heartbeat;
mod meeting;
mod socket;

use std::io;
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, SystemTime};

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks};

pub use handshake::Terms;
pub(crate) use heartbeat::Heartbeat;
use socket::Socket;

/// The processes of one run.
#[derive(Clone, Debug)]
pub struct Hosts {
    /// The address of each, with how it was written.
    pub addresses: Vec<(String, SocketAddr)>,
    /// Which of them this is.
    pub process: usize,
    /// How long to wait for all to start.
    pub start_time: Duration,
    /// How long one may give no sign of life.
    pub silence: Duration,
}

/// Processes that have met, and have the same program.
pub struct Peers {
    process: usize,
    /// For the data, one to each of the others.
    streams: Vec<Option<TcpStream>>,
    /// The least number that any of them has. timely needs all to have as many.
    threads: usize,
    heartbeat: Heartbeat,
    /// The clock of the first.
    pub now: SystemTime,
}

impl Hosts {
    /// What messages call a process.
    pub fn name(&self, process: usize) -> String {
        format!(
            "process {process} ({})",
            self.addresses.get(process).map_or("not listed here", |(written, _)| written)
        )
    }
}

impl Peers {
    pub(crate) fn link(self) -> io::Result<(Vec<AllocatorBuilder>, Heartbeat)> {
        let Peers { process, streams, threads, heartbeat, .. } = self;
        let socket = |(other, stream): (usize, Option<TcpStream>)| {
            stream.map(|stream| Socket::new(stream, other, heartbeat.losses())).transpose()
        };
        let sockets = streams.into_iter().enumerate().map(socket).collect::<io::Result<_>>()?;
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), hooks.spill.clone());
        let (builders, guard) = initialize_networking_from_sockets(local, sockets, process, threads, hooks)?;
        // Dropping it would wait for threads that end only with the process.
        std::mem::forget(guard);
        Ok((builders.into_iter().map(AllocatorBuilder::Tcp).collect(), heartbeat))
    }
}
