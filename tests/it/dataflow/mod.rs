//! The dataflow back end, on several processes.

mod faults;
#[cfg(target_os = "linux")]
mod partitions;
mod spread;

use std::fs;
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};

use crate::support::{Folder, Ran, command};

/// A process that is killed if its test fails.
pub struct Running(Option<Child>);

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Running(Some(
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap(),
        ))
    }

    pub fn id(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    pub fn finish(mut self) -> Ran {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.iter_mut().for_each(|child| drop((child.kill(), child.wait())));
    }
}

/// Writes the file `hosts`, and gives its lines. The ports are below those that the system hands out, and no two tests share one.
fn list_hosts(folder: &Folder, count: usize) -> Vec<String> {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let first = 10_000 + (std::process::id() % 20) as u16 * 1_000;
    let ports = std::iter::repeat_with(|| first + NEXT.fetch_add(1, Ordering::Relaxed) % 1_000);
    let free =
        ports.map(|port| format!("127.0.0.1:{port}")).filter(|address| TcpListener::bind(address).is_ok());
    let addresses: Vec<String> = free.take(count).collect();
    fs::write(folder.path("hosts"), addresses.join("\n")).unwrap();
    addresses
}

fn start_process(folder: &Folder, process: usize, arguments: &[&str]) -> Running {
    let process = process.to_string();
    Running::start(
        command(&folder.path(""), &["eval", "--hosts", "hosts", "--process", &process]).args(arguments),
    )
}

/// One process for each list of arguments.
fn run_processes(folder: &Folder, arguments: &[&[&str]]) -> Vec<Ran> {
    list_hosts(folder, arguments.len());
    let all: Vec<_> =
        arguments.iter().enumerate().map(|(process, own)| start_process(folder, process, own)).collect();
    all.into_iter().map(Running::finish).collect()
}

/// The first prints what the embedded evaluator does, the others print nothing, and all end as it does.
#[track_caller]
pub fn assert_processes_agree(folder: &Folder, arguments: &[&str], count: usize) -> Ran {
    let alone = folder.bgl(&[&["eval"], arguments].concat());
    let mut all = run_processes(folder, &vec![arguments; count]);
    let program = fs::read_to_string(folder.path(arguments[0])).unwrap();
    for (process, ran) in all.iter().enumerate() {
        let expected = (alone.status, if process == 0 { alone.stdout.as_str() } else { "" });
        assert_eq!(
            (ran.status, ran.stdout.as_str()),
            expected,
            "{program}\n{}\n{}",
            ran.stderr,
            alone.stderr
        );
    }
    all.remove(0)
}
