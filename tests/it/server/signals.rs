//! Ending the server.

use std::cell::RefCell;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value as Json;

use super::{Process, Server, wait_until};

fn serve_under(launcher: &[&str]) -> Server {
    let mut command = Command::new(launcher[0]);
    command.args(&launcher[1..]).args([env!("CARGO_BIN_EXE_bgl"), "serve", "--port", "0"]);
    Server(Process::start(command.env_remove("BGL_TOKEN")).unwrap())
}

fn send(signal: Signal, process: u32) {
    kill_process(Pid::from_raw(process.cast_signed()).unwrap(), signal).unwrap();
}

fn status_of(server: Server) -> ExitStatus {
    let process = RefCell::new(server.0);
    let status = || process.borrow_mut().child.try_wait().unwrap();
    wait_until("the server ended", || status().is_some());
    status().unwrap()
}

#[test]
#[ignore = "takes root"]
fn sigterm_ends_it_as_process_1() {
    let server = serve_under(&["unshare", "--pid", "--fork", "--kill-child"]);
    // The only child of `unshare` is the server itself.
    send(Signal::TERM, server.workers()[0]);
    assert_eq!(status_of(server).code(), Some(128 + Signal::TERM.as_raw()));
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let server = serve_under(&["sh", "-c", r#"trap '' HUP; exec "$@""#, "sh"]);
    send(Signal::HUP, server.0.child.id());
    server.expect(200, "GET /graphs", Json::Null);
    send(Signal::TERM, server.0.child.id());
    assert_eq!(status_of(server).signal(), Some(Signal::TERM.as_raw()));
}
