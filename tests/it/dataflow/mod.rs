//! The dataflow back end: on several processes, and with live updates.

mod faults;
#[cfg(target_os = "linux")]
mod partitions;
mod spread;
mod watch;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};

use bgl::{Batch, Changes, Error, Options, Outcome, Program, Value, Watch};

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

/// A watch, and what its changes add up to.
pub struct Mirror {
    watch: Watch,
    answers: BTreeMap<usize, BTreeSet<String>>,
    flagged: BTreeMap<usize, BTreeSet<String>>,
    metrics: BTreeMap<(bool, String), Value>,
}

impl Mirror {
    pub fn start(text: &str, options: &Options) -> Result<Self, Error> {
        let (watch, first) = Program::from_text("test.bg", text)?.watch(options)?;
        let mut mirror = Mirror {
            watch,
            answers: Default::default(),
            flagged: Default::default(),
            metrics: Default::default(),
        };
        mirror.follow(&first);
        Ok(mirror)
    }

    pub fn apply(&mut self, batch: &Batch) -> Result<(), Error> {
        self.watch.apply(batch).map(|changes| self.follow(&changes))
    }

    /// Each change must be a real one.
    fn follow(&mut self, changes: &Changes) {
        for (held, all) in [(&mut self.answers, changes.answers()), (&mut self.flagged, changes.flagged())] {
            for (place, changes) in all.iter().enumerate() {
                let rows = held.entry(place).or_default();
                let expected = rows.len() as i64 + changes.growth();
                assert!(Self::set_of(changes.removed()).iter().all(|row| rows.remove(row)), "{changes:?}");
                assert!(Self::set_of(changes.added()).into_iter().all(|row| rows.insert(row)), "{changes:?}");
                assert_eq!(rows.len() as i64, expected);
            }
        }
        for (key, value) in Self::named(changes.metrics(), changes.exported_metrics()) {
            assert_ne!(self.metrics.insert(key, value.clone()), Some(value));
        }
    }

    pub fn set_of(rows: impl Iterator<Item = Vec<Value>>) -> BTreeSet<String> {
        rows.map(|row| format!("{row:?}")).collect()
    }

    fn named<'a>(
        own: impl Iterator<Item = (&'a str, &'a Value)>,
        exported: impl Iterator<Item = (&'a str, &'a Value)>,
    ) -> BTreeMap<(bool, String), Value> {
        let all = own.map(|it| (false, it)).chain(exported.map(|it| (true, it)));
        all.map(|(is_exported, (name, value))| ((is_exported, name.to_owned()), value.clone())).collect()
    }

    pub fn answers(&self) -> Vec<&BTreeSet<String>> {
        self.answers.values().collect()
    }

    #[track_caller]
    pub fn assert_agrees(&self, fresh: &Outcome, about: &str) {
        let answers = fresh.answers().iter().map(|answer| Self::set_of(answer.rows()));
        assert_eq!(self.answers, answers.enumerate().collect(), "{about}");
        let flagged = fresh.flagged().iter().map(|matches| Self::set_of(matches.rows()));
        assert_eq!(self.flagged, flagged.enumerate().collect(), "{about}");
        assert_eq!(self.metrics, Self::named(fresh.metrics(), fresh.exported_metrics()), "{about}");
    }
}
