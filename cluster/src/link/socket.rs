//! A connection that reports its failure to the host, and never to timely.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::Sender;
use std::thread;

use timely::communication::allocator::zero_copy::stream::Stream;

use super::heartbeat::Loss;

pub(super) struct Socket {
    stream: TcpStream,
    /// The one at the other end.
    process: usize,
    losses: Sender<Loss>,
}

impl Socket {
    pub fn new(stream: TcpStream, process: usize, losses: Sender<Loss>) -> io::Result<Self> {
        stream.set_read_timeout(None)?;
        Ok(Socket { stream, process, losses })
    }

    /// timely's thread then waits for the process to end.
    fn checked<T>(&self, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(|error| {
            _ = self.losses.send(Loss::of(self.process, error.kind()));
            loop {
                thread::park();
            }
        })
    }
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = loop {
            match self.stream.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Ok(0) => break Err(ErrorKind::UnexpectedEof.into()),
                read => break read,
            }
        };
        self.checked(read)
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stream.write_all(bytes).map(|()| bytes.len());
        self.checked(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Socket {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Socket { stream: self.stream.try_clone()?, process: self.process, losses: self.losses.clone() })
    }

    fn set_nonblocking(&self, is_on: bool) -> io::Result<()> {
        self.stream.set_nonblocking(is_on)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        self.checked(self.stream.shutdown(how))
    }
}
