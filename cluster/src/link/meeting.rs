//! Each process calls those before it, and waits for those after it. They greet each other before timely takes over.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use super::{Hosts, Peers, Vigil};

const MAGIC: u64 = u64::from_be_bytes(*b"bgl link");
const PAUSE: Duration = Duration::from_millis(10);
/// How long one call or one greeting may take.
const PATIENCE: Duration = Duration::from_secs(2);
/// The connections of each pair: one for the data, and one for the vigil.
const LINES: usize = 2;

#[derive(Clone, Copy)]
struct Greeting {
    process: u64,
    /// Which of the pair's connections this is, as the caller says.
    line: u64,
    /// Stands for the program, its options and the version of bgl.
    fingerprint: u64,
    threads: u64,
    /// In nanoseconds since 1970 began.
    now: u64,
}

/// What there is of one process so far.
#[derive(Default)]
struct Met {
    greeting: Option<Greeting>,
    lines: [Option<TcpStream>; LINES],
}

impl Greeting {
    /// Gives the other side's.
    fn exchange(self, stream: &mut TcpStream) -> io::Result<Greeting> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let mut words =
            [MAGIC, self.process, self.line, self.fingerprint, self.threads, self.now].map(u64::to_be_bytes);
        stream.write_all(words.as_flattened())?;
        stream.read_exact(words.as_flattened_mut())?;
        match words.map(u64::from_be_bytes) {
            [MAGIC, process, line, fingerprint, threads, now] if threads > 0 && line < LINES as u64 => {
                Ok(Greeting { process, line, fingerprint, threads, now })
            }
            _ => Err(io::ErrorKind::InvalidData.into()),
        }
    }
}

impl Met {
    fn is_whole(&self) -> bool {
        self.lines.iter().all(Option::is_some)
    }
}

impl Hosts {
    /// Listens on this process's own address until all the others have come. It fails, naming them, if some do not come in
    /// time or have another `fingerprint`.
    ///
    /// If one is lost later, `give_up` gets a message that names it, on another thread. It should end the process, as timely's
    /// threads cannot be ended.
    pub fn meet(
        &self,
        fingerprint: u64,
        threads: usize,
        give_up: impl FnOnce(String) + Send + 'static,
    ) -> Result<Peers, String> {
        let (written, address) = &self.addresses[self.process];
        let listener = TcpListener::bind(address).and_then(|it| it.set_nonblocking(true).map(|()| it));
        let listener = listener
            .map_err(|error| format!("process {} cannot listen on {written}: {error}", self.process))?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64;
        let own =
            Greeting { process: self.process as u64, line: 0, fingerprint, threads: threads as u64, now };
        let met = self.gather(&listener, own);

        let names_of = |is_meant: &dyn Fn(&Met) -> bool| {
            let meant = (0..met.len()).filter(|&process| process != self.process && is_meant(&met[process]));
            Some(Vec::from_iter(meant.map(|process| self.name(process))).join(" and "))
                .filter(|it| !it.is_empty())
        };
        if let Some(names) = names_of(&|it| it.greeting.is_some_and(|it| it.fingerprint != fingerprint)) {
            return Err(format!(
                "the program, its options, the hosts or the version of bgl differ from those of {names}"
            ));
        }
        if let Some(names) = names_of(&|it| !it.is_whole()) {
            return Err(format!(
                "{names} did not start, or could not be reached, within {:?}",
                self.start_time
            ));
        }
        let greetings = || met.iter().map(|it| it.greeting.unwrap_or(own));
        let threads = greetings().map(|it| it.threads as usize).min().unwrap_or(threads);
        let now = SystemTime::UNIX_EPOCH + Duration::from_nanos(greetings().next().unwrap_or(own).now);
        let (streams, pulses) = met.into_iter().map(|it| it.lines.into()).unzip();
        let vigil =
            Vigil::start(pulses, self, give_up).map_err(|error| format!("cannot start a thread: {error}"))?;
        Ok(Peers { process: self.process, streams, threads, vigil, now })
    }

    /// It goes on for a while after meeting one that differs, so that all the others learn of it too.
    fn gather(&self, listener: &TcpListener, own: Greeting) -> Vec<Met> {
        let (start, mut limit) = (Instant::now(), self.start_time);
        let (arrival, arrivals) = mpsc::channel();
        for (process, &(_, address)) in (0..own.process).zip(&self.addresses) {
            let arrival = arrival.clone();
            let call = move |line| {
                let mut stream = TcpStream::connect_timeout(&address, PATIENCE).ok()?;
                // With nobody there, a call to a port of this machine can reach itself.
                let other =
                    Greeting { line, ..own }.exchange(&mut stream).ok().filter(|it| it.process == process)?;
                Some((stream, Greeting { line, ..other }))
            };
            thread::spawn(move || {
                for line in 0..LINES as u64 {
                    while start.elapsed() < limit && call(line).map(|met| arrival.send(met)).is_none() {
                        thread::sleep(PAUSE);
                    }
                }
            });
        }
        let mut met: Vec<Met> = self.addresses.iter().map(|_| Met::default()).collect();
        while met.iter().filter(|it| it.is_whole()).count() + 1 < met.len() && start.elapsed() < limit {
            // Each has a thread, so that a stranger who says nothing holds up nobody.
            while let Ok((mut stream, _)) = listener.accept() {
                let arrival = arrival.clone();
                _ = thread::Builder::new().spawn(move || {
                    let other = own.exchange(&mut stream).ok().filter(|other| other.process > own.process);
                    other.map(|other| arrival.send((stream, other)))
                });
            }
            if let Ok((stream, greeting)) = arrivals.recv_timeout(PAUSE / 4)
                && let Some(other) = met.get_mut(greeting.process as usize)
            {
                if greeting.fingerprint != own.fingerprint {
                    limit = limit.min(start.elapsed() + PATIENCE);
                }
                (other.greeting, other.lines[greeting.line as usize]) = (Some(greeting), Some(stream));
            }
        }
        met
    }
}
