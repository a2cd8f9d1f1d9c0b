//! Reads the file that lists the processes of a run.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::Path;

use bgl_base::{Diagnostic, Span};

use crate::Error;
use crate::source::{Source, Sources};

/// Each address as it is written, and what that resolves to. There is one for `process`.
pub fn read(path: &Path, process: usize) -> Result<Vec<(String, SocketAddr)>, Error> {
    let mut sources = Sources::default();
    let (file, text) = sources.add(Source::read(path).map_err(|error| Error::Program(vec![*error]))?);
    let mut addresses = Vec::<(String, SocketAddr)>::new();
    let mut faults = Vec::new();
    for line in text.lines() {
        let written = line.split('#').next().unwrap_or_default().trim();
        let start = written.as_ptr().addr() - text.as_ptr().addr();
        let span = Span { file, start: start as u32, end: (start + written.len()) as u32 };
        match (!written.is_empty()).then(|| resolve(written)) {
            Some(Ok(address)) if addresses.iter().any(|(_, other)| *other == address) => {
                faults.push(
                    Diagnostic::error(span, "this address is listed twice")
                        .with_hint("give each process a port of its own"),
                );
            }
            Some(Ok(address)) => addresses.push((written.to_owned(), address)),
            Some(Err(why)) => faults.push(
                Diagnostic::error(span, why)
                    .with_hint("write one `host:port` a line, such as `10.0.0.1:2101`"),
            ),
            None => {}
        }
    }
    if faults.is_empty() && process >= addresses.len() {
        let message = format!(
            "there is no process {process} among the {} that `{}` lists",
            addresses.len(),
            path.display()
        );
        faults.push(Diagnostic::error(None, message).with_hint("the first is process 0"));
    }
    if faults.is_empty() { Ok(addresses) } else { Err(Error::Program(sources.locate_all(faults))) }
}

/// Of several addresses it takes the least, so that all the processes agree.
fn resolve(written: &str) -> Result<SocketAddr, String> {
    let is_host =
        |host: &str| !host.is_empty() && !host.contains(|it: char| it.is_whitespace() || "/,@".contains(it));
    let port = written
        .rsplit_once(':')
        .filter(|(host, _)| is_host(host))
        .and_then(|(_, port)| port.parse::<u16>().ok());
    if port.is_none_or(|port| port == 0) {
        return Err("this is not a host and a port from 1 to 65535".to_owned());
    }
    let found = written.to_socket_addrs().map_err(|error| format!("cannot find this host: {error}"))?;
    let address = found.min().ok_or("this host has no address")?;
    if address.ip().to_canonical().is_unspecified() {
        return Err(
            "this stands for every address of a machine, and a process listens on only one".to_owned()
        );
    }
    Ok(address)
}
