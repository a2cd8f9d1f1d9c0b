//! Just enough of an HTTP client to send what a library would not. The benchmark uses it too.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// A `bgl serve`, which is killed with SIGKILL when this is dropped.
pub struct Process {
    pub child: Child,
    pub port: u16,
}

impl Process {
    /// Starts a command that asks for any free port, and waits until it listens.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let mut process = Process { child: command.stderr(Stdio::piped()).spawn()?, port: 0 };
        let mut log = BufReader::new(process.child.stderr.take().unwrap());
        let mut line = String::new();
        log.read_line(&mut line)?;
        let port =
            line.strip_prefix("bgl is listening on http://127.0.0.1:").and_then(|it| it.trim().parse().ok());
        process.port = port.ok_or_else(|| io::Error::other(line))?;
        std::thread::spawn(move || {
            log.lines().map_while(Result::ok).for_each(|line| eprintln!("server: {line}"))
        });
        Ok(process)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub struct Connection(BufReader<TcpStream>);

impl Connection {
    pub fn open(port: u16) -> io::Result<Self> {
        let stream = TcpStream::connect(("127.0.0.1", port))?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(Duration::from_secs(120)))?;
        Ok(Connection(BufReader::new(stream)))
    }

    /// `route` is a method and a path. `Host` and `Content-Length` are added unless the headers settle them.
    pub fn send(&mut self, route: &str, headers: &[&str], body: &[u8]) -> io::Result<()> {
        let has = |name: &str| headers.iter().any(|header| header.starts_with(name));
        let mut head = format!("{route} HTTP/1.1\r\n");
        head.extend((!has("Host")).then_some("Host: localhost\r\n"));
        let has_length = has("Content-Length") || has("Transfer-Encoding");
        head.extend((!has_length).then(|| format!("Content-Length: {}\r\n", body.len())));
        head.extend(headers.iter().flat_map(|header| [header, "\r\n"]));
        self.0.get_mut().write_all(&[head.as_bytes(), b"\r\n", body].concat())
    }

    /// The status, and the head in lower case.
    pub fn receive_head(&mut self) -> io::Result<(u16, String)> {
        let mut head = String::new();
        while self.0.read_line(&mut head)? > 2 {}
        head.make_ascii_lowercase();
        let status = head.split(' ').nth(1).and_then(|it| it.parse().ok());
        Ok((status.ok_or(io::ErrorKind::UnexpectedEof)?, head))
    }

    /// The next chunk of a body that comes in chunks. The last is empty.
    pub fn receive_chunk(&mut self) -> io::Result<String> {
        let mut size = String::new();
        self.0.read_line(&mut size)?;
        let size = usize::from_str_radix(size.trim(), 16).map_err(io::Error::other)?;
        let mut chunk = vec![0; size + 2];
        self.0.read_exact(&mut chunk)?;
        chunk.truncate(size);
        String::from_utf8(chunk).map_err(io::Error::other)
    }

    /// The status, the head in lower case, and the body.
    pub fn receive(&mut self) -> io::Result<(u16, String, String)> {
        let (status, head) = self.receive_head()?;
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap_or(0)];
        self.0.read_exact(&mut body)?;
        Ok((status, head, String::from_utf8(body).map_err(io::Error::other)?))
    }
}
