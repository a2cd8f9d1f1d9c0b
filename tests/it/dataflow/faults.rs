//! Processes that differ, never start, die or freeze.

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::{Running, list_hosts, run_processes, start_process};
use crate::support::{Folder, assert_mentions};

/// It runs for longer than any test waits, and `start` is a file that it reads once the processes have met.
pub const ENDLESS: &str =
    r#"Decl start(N) descr [file("start")]. n(X) :- start(X). n(Y) :- n(X), Y = fn:plus(X, 1)."#;

/// A folder with [`ENDLESS`] as `p.mg`. Each process has a pipe for its file, so that a test can tell when it has begun.
pub struct Endless(pub Folder);

impl Endless {
    pub fn new(processes: usize) -> Self {
        let folder = Folder::with(&[("p.mg", ENDLESS)]);
        (0..processes).for_each(|process| drop(folder.shell(&format!("mkfifo {process}.csv")).success()));
        Endless(folder)
    }

    pub fn arguments(process: usize) -> Vec<String> {
        let words = format!("p.mg -F start={process}.csv -D out -j 1 --peer-timeout 3 --timeout 120");
        words.split(' ').map(str::to_owned).collect()
    }

    fn start(&self, process: usize) -> Running {
        start_process(&self.0, process, &Vec::from_iter(Self::arguments(process).iter().map(String::as_str)))
    }

    /// Returns once these have read their data, and a little later.
    pub fn feed(&self, processes: std::ops::Range<usize>) {
        processes.for_each(|process| fs::write(self.0.path(&format!("{process}.csv")), "1\n").unwrap());
        sleep(Duration::from_millis(300));
    }

    #[track_caller]
    pub fn assert_nothing_is_written(&self) {
        assert_eq!(fs::read_dir(self.0.path("out")).into_iter().flatten().count(), 0);
    }
}

fn signal(process: &Running, signal: Signal) {
    kill_process(Pid::from_raw(process.id() as i32).unwrap(), signal).unwrap();
}

#[test]
fn the_others_name_a_process_that_is_killed_mid_run() {
    for victim in [0, 2] {
        let endless = Endless::new(3);
        let addresses = list_hosts(&endless.0, 3);
        let mut all = Vec::from_iter((0..3).map(|it| endless.start(it)));
        endless.feed(0..3);
        signal(&all.remove(victim), Signal::KILL);
        for ran in all.into_iter().map(Running::finish) {
            assert_eq!(
                ran.failure(1),
                format!("error: process {victim} ({}) ended before the run did\n\n", addresses[victim])
            );
        }
        endless.assert_nothing_is_written();
    }
}

#[test]
fn a_loss_is_noticed_while_data_is_still_being_read() {
    let endless = Endless::new(2);
    let addresses = list_hosts(&endless.0, 2);
    let all = [0, 1].map(|it| endless.start(it));
    endless.feed(1..2);
    let [reader, victim] = all;
    signal(&victim, Signal::KILL);
    assert_mentions(&reader.finish().failure(1), &[&format!("process 1 ({}) ended", addresses[1])]);
}

#[test]
fn a_process_that_freezes_is_lost_and_one_that_is_busy_is_not() {
    let endless = Endless::new(2);
    let addresses = list_hosts(&endless.0, 2);
    let [first, frozen] = [0, 1].map(|it| endless.start(it));
    // The second waits for its data for longer than the limit on silence.
    endless.feed(0..1);
    sleep(Duration::from_secs(5));
    assert_eq!(endless.0.shell(&format!("ps -o stat= -p {} | grep -c Z", first.id())).stdout, "0\n");
    signal(&frozen, Signal::STOP);
    assert_mentions(
        &first.finish().failure(1),
        &[&format!("process 1 ({}) is cut off, or has stopped answering", addresses[1])],
    );
}

#[test]
fn a_process_that_never_starts_is_named_and_an_old_result_loses_its_mark() {
    let folder = Folder::with(&[("p.mg", "p(1)."), ("out/_SUCCESS.0-of-2", "")]);
    let addresses = list_hosts(&folder, 3);
    let all =
        [0, 2].map(|process| start_process(&folder, process, &["p.mg", "-D", "out", "--start-timeout", "4"]));
    for ran in all.map(Running::finish) {
        assert_eq!(
            ran.failure(1),
            format!(
                "error: process 1 ({}) did not start, or could not be reached, within 4s\n\n",
                addresses[1]
            )
        );
    }
    assert!(!folder.path("out/_SUCCESS.0-of-2").exists());
}

#[test]
fn processes_that_differ_refuse_to_start() {
    let rule = "q(X) :- p(X).";
    let folder = Folder::with(&[("a.mg", &format!("p(1). {rule}")), ("b.mg", &format!("p(2). {rule}"))]);
    for (other, what) in [
        (&["b.mg"][..], "another program"),
        (&["a.mg", "--query", "p(X)"], "another program, or other queries"),
        (&["a.mg", "--now", "2024-01-01"], "other options"),
        (&["a.mg", "--count"], "other options"),
    ] {
        for (process, ran) in run_processes(&folder, &[&["a.mg"], other]).into_iter().enumerate() {
            assert_mentions(
                &ran.failure(1),
                &[&format!("process {} (", 1 - process), &format!(") has {what}")],
            );
        }
    }
    fs::copy(folder.path("a.mg"), folder.path("copy.mg")).unwrap();
    assert_mentions(&run_processes(&folder, &[&["a.mg"], &["copy.mg"]]).remove(0).success(), &["q(X)"]);
}

#[test]
fn a_process_that_is_not_listed_is_not_ignored() {
    let short = Folder::with(&[("p.mg", "p(1).")]);
    let long = Folder::with(&[("p.mg", "p(1).")]);
    fs::write(short.path("hosts"), list_hosts(&long, 3)[..2].join("\n")).unwrap();
    let [first, extra] =
        [start_process(&short, 0, &["p.mg"]), start_process(&long, 2, &["p.mg"])].map(Running::finish);
    assert_mentions(&first.failure(1), &["process 2 (not listed here) has another list of hosts"]);
    assert_mentions(&extra.failure(1), &["process 0 (", "has another list of hosts"]);
}

#[test]
fn a_process_can_be_started_again_until_all_have_met() {
    let folder = Folder::with(&[("p.mg", "p(1). p(X)?")]);
    list_hosts(&folder, 3);
    let second = start_process(&folder, 1, &["p.mg"]);
    let early = start_process(&folder, 0, &["p.mg", "--start-timeout", "3"]).finish();
    assert_mentions(&early.failure(1), &["error: process 2 ("]);
    let [first, third] = [0, 2].map(|process| start_process(&folder, process, &["p.mg"]));
    assert_eq!([first, second, third].map(|it| it.finish().success().is_empty()), [false, true, true]);
}

#[test]
fn a_process_that_has_not_met_the_others_leaves_their_drafts_alone() {
    let folder = Folder::with(&[("p.mg", "p(1)."), ("out/.bgl-1-of-2/p.csv", "1")]);
    list_hosts(&folder, 2);
    start_process(&folder, 1, &["p.mg", "-D", "out", "--start-timeout", "100ms"]).finish().failure(1);
    assert!(folder.path("out/.bgl-1-of-2/p.csv").exists());
    // The next whole run clears them.
    run_processes(&folder, &[&["p.mg", "-D", "out"][..]; 2]).into_iter().for_each(|ran| drop(ran.success()));
    assert_eq!(folder.shell("ls -A out").success(), "_SUCCESS.0-of-2\n_SUCCESS.1-of-2\n");
}

#[test]
fn no_part_is_published_if_one_cannot_be_written() {
    let folder = Folder::with(&[("p.mg", "Decl p(X). q(X) :- p(X)."), ("out/q.1-of-2.csv", "1\n2\n")]);
    let mut all = run_processes(&folder, &[&["p.mg", "-D", "out", "-F", "p=out/q.1-of-2.csv"][..]; 2]);
    assert_mentions(&all.remove(1).failure(1), &["this run read it as input"]);
    assert_mentions(&all.remove(0).failure(1), &["process 1 (", "could not write its part"]);
    assert_eq!(folder.shell("ls -A out").success(), "q.1-of-2.csv\n");
}

#[test]
#[cfg(target_os = "linux")]
fn it_listens_only_on_its_own_address_and_ignores_strangers() {
    let folder = Folder::with(&[("p.mg", "p(1). p(X)?")]);
    let address = list_hosts(&folder, 2).remove(0);
    let start = Instant::now();
    let first = start_process(&folder, 0, &["p.mg"]);
    let _silent = loop {
        match TcpStream::connect(&address) {
            Ok(stream) => break stream,
            Err(error) => assert!(start.elapsed() < Duration::from_secs(30), "{error}"),
        }
        sleep(Duration::from_millis(10));
    };
    TcpStream::connect(&address).unwrap().write_all(&[b'x'; 100]).unwrap();
    assert!(TcpStream::connect(address.replace("127.0.0.1", "127.0.0.2")).is_err());
    start_process(&folder, 1, &["p.mg"]).finish().success();
    assert_mentions(&first.finish().success(), &["p(X)"]);
}
