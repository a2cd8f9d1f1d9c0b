//! What two processes tell each other on a new connection.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

const MAGIC: u64 = u64::from_be_bytes(*b"bgl link");
/// How long one call or one handshake may take.
pub(super) const PATIENCE: Duration = Duration::from_secs(2);

/// Hashes of what all the processes must agree on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Terms {
    /// Of the version of bgl.
    pub version: u64,
    /// Of the list of hosts.
    pub hosts: u64,
    /// Of the program and its queries.
    pub program: u64,
    /// Of the options that affect the results.
    pub options: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Handshake {
    pub process: usize,
    /// Which of the pair's connections this is, as the caller says.
    pub line: usize,
    pub threads: usize,
    /// In nanoseconds since 1970 began.
    pub now: u64,
    pub terms: Terms,
}

impl Terms {
    /// The first in which the others differ, as a message names it.
    pub(super) fn difference(self, other: Terms) -> Option<&'static str> {
        let all = [
            (self.version != other.version, "another version of bgl"),
            (self.hosts != other.hosts, "another list of hosts"),
            (self.program != other.program, "another program, or other queries"),
            (self.options != other.options, "other options"),
        ];
        all.into_iter().find_map(|(differs, name)| differs.then_some(name))
    }
}

impl Handshake {
    /// Gives the other side's.
    pub fn exchange(self, stream: &mut TcpStream) -> io::Result<Handshake> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let Terms { version, hosts, program, options } = self.terms;
        let [process, line, threads] = [self.process, self.line, self.threads].map(|number| number as u64);
        let mut words =
            [MAGIC, process, line, threads, self.now, version, hosts, program, options].map(u64::to_be_bytes);
        stream.write_all(words.as_flattened())?;
        stream.read_exact(words.as_flattened_mut())?;
        let [MAGIC, process, line @ (0 | 1), threads @ 1..=u64::MAX, now, version, hosts, program, options] =
            words.map(u64::from_be_bytes)
        else {
            return Err(io::ErrorKind::InvalidData.into());
        };
        let [process, line, threads] = [process, line, threads].map(|number| number as usize);
        Ok(Handshake { process, line, threads, now, terms: Terms { version, hosts, program, options } })
    }
}
