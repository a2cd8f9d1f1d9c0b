//! Each process calls those before it, and waits for those after it, until it has two connections to each: one for the
//! data, and one for the heartbeat.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use super::handshake::{Handshake, PATIENCE};
use super::{Heartbeat, Hosts, Peers, Terms};

const PAUSE: Duration = Duration::from_millis(10);

/// What there is of one process so far.
#[derive(Default)]
struct Met {
    handshake: Option<Handshake>,
    lines: [Option<TcpStream>; 2],
}

impl Met {
    fn is_whole(&self) -> bool {
        self.lines.iter().all(Option::is_some)
    }

    fn has_ended(&self) -> bool {
        let Some(stream) = &self.lines[1] else { return false };
        let peeked = stream.set_nonblocking(true).and_then(|()| stream.peek(&mut [0]));
        let has_ended =
            peeked.map_or_else(|error| error.kind() != ErrorKind::WouldBlock, |length| length == 0);
        stream.set_nonblocking(false).is_err() || has_ended
    }
}

impl Hosts {
    /// Listens on this process's own address until all the others have come. It fails, naming them, if some do not come
    /// in time or have other `terms`.
    ///
    /// If one is lost later, `give_up` gets a message that names it, on another thread. It should end the process, as
    /// timely's threads cannot be ended.
    pub fn meet(
        &self,
        terms: Terms,
        threads: usize,
        give_up: impl FnOnce(String) + Send + 'static,
    ) -> Result<Peers, String> {
        let (written, address) = &self.addresses[self.process];
        let listener = TcpListener::bind(address).and_then(|it| it.set_nonblocking(true).map(|()| it));
        let listener = listener
            .map_err(|error| format!("process {} cannot listen on {written}: {error}", self.process))?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64;
        let own = Handshake { process: self.process, line: 0, threads, now, terms };
        let met = self.gather(&listener, own)?;

        // One that came and went may only have given up sooner on another that never came.
        let mut missing =
            Vec::from_iter((0..met.len()).filter(|&it| it != self.process && !met[it].is_whole()));
        let mut how = "ended before all had met".to_owned();
        if missing.iter().any(|&it| met[it].handshake.is_none()) {
            missing.retain(|&it| met[it].handshake.is_none());
            how = format!("did not start, or could not be reached, within {:?}", self.start_time);
        }
        if !missing.is_empty() {
            return Err(format!(
                "{} {how}",
                Vec::from_iter(missing.into_iter().map(|it| self.name(it))).join(" and ")
            ));
        }
        let greetings = || met.iter().map(|it| it.handshake.unwrap_or(own));
        let threads = greetings().map(|it| it.threads).min().unwrap_or(threads);
        let now = SystemTime::UNIX_EPOCH + Duration::from_nanos(greetings().next().unwrap_or(own).now);
        let (streams, pulses) = met.into_iter().map(|it| it.lines.into()).unzip();
        let heartbeat = Heartbeat::start(pulses, self, give_up)
            .map_err(|error| format!("cannot start a thread: {error}"))?;
        Ok(Peers { process: self.process, streams, threads, heartbeat, now })
    }

    /// Fails if any has other terms. It goes on for a while after meeting one, so that the rest learn of it too.
    fn gather(&self, listener: &TcpListener, own: Handshake) -> Result<Vec<Met>, String> {
        let start = Instant::now();
        let mut limit = self.start_time;
        let (arrival, arrivals) = mpsc::channel();
        (0..self.process).for_each(|process| self.call(process, own, start, arrival.clone()));
        let mut met: Vec<Met> = self.addresses.iter().map(|_| Met::default()).collect();
        let mut differences = BTreeMap::new();
        while met.iter().filter(|it| it.is_whole()).count() + 1 < met.len() && start.elapsed() < limit {
            // Each has a thread, so that a stranger who says nothing holds up nobody.
            while let Ok((mut stream, _)) = listener.accept() {
                let arrival = arrival.clone();
                _ = thread::Builder::new().spawn(move || {
                    let is_expected =
                        |other: &Handshake| other.process > own.process || other.terms != own.terms;
                    if let Some(other) = own.exchange(&mut stream).ok().filter(is_expected) {
                        _ = arrival.send((stream, other));
                    }
                });
            }
            let Ok((stream, handshake)) = arrivals.recv_timeout(PAUSE / 4) else {
                // One that has ended may yet be started again.
                for (process, other) in met.iter_mut().enumerate() {
                    if differences.is_empty() && other.has_ended() {
                        other.lines = Default::default();
                        if process < self.process {
                            self.call(process, own, start, arrival.clone());
                        }
                    }
                }
                continue;
            };
            if let Some(difference) = own.terms.difference(handshake.terms) {
                differences.insert(handshake.process, difference);
                limit = limit.min(start.elapsed() + PATIENCE);
            }
            if let Some(other) = met.get_mut(handshake.process).filter(|_| handshake.process != self.process)
            {
                other.handshake = Some(handshake);
                other.lines[handshake.line] = Some(stream);
            }
        }
        let all = Vec::from_iter(
            differences.into_iter().map(|(process, what)| format!("{} has {what}", self.name(process))),
        );
        if all.is_empty() { Ok(met) } else { Err(all.join(", and ")) }
    }

    /// Keeps calling a process, on another thread, until it has answered twice or the time is up.
    fn call(&self, process: usize, own: Handshake, start: Instant, arrival: Sender<(TcpStream, Handshake)>) {
        let address = self.addresses[process].1;
        let limit = self.start_time;
        let attempt = move |line| {
            let mut stream = TcpStream::connect_timeout(&address, PATIENCE).ok()?;
            let other = Handshake { line, ..own }.exchange(&mut stream).ok()?;
            // With nobody there, a call to a port of this machine can reach itself.
            (other.process == process || other.terms != own.terms)
                .then_some((stream, Handshake { process, line, ..other }))
        };
        _ = thread::Builder::new().spawn(move || {
            let mut line = 0;
            while line < 2 && start.elapsed() < limit {
                match attempt(line) {
                    Some(answer) => {
                        _ = arrival.send(answer);
                        line += 1;
                    }
                    None => thread::sleep(PAUSE),
                }
            }
        });
    }
}
