//! What the suites share: the options, the choice of workloads and inputs, and the list of failures.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;

use crate::answer::Expected;
use crate::engine::Engine;
use crate::measure::{self, Entrant, Series};
use crate::workload::Workload;
use crate::{Options, Result, generate};

pub struct Harness<'a> {
    pub options: &'a Options,
    /// The threads of a parallel run.
    pub threads: usize,
    engines: Vec<Engine>,
    offered: RefCell<BTreeSet<String>>,
    failures: RefCell<Vec<String>>,
}

impl<'a> Harness<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        if !options.bgl.is_file() {
            return Err(format!("there is no file {}", options.bgl.display()).into());
        }
        Ok(Harness {
            options,
            threads: options.threads.map_or_else(std::thread::available_parallelism, Ok)?.get(),
            engines: Engine::select(&options.engines)?,
            offered: RefCell::default(),
            failures: RefCell::default(),
        })
    }

    pub fn has(&self, engine: Engine) -> bool {
        self.engines.contains(&engine)
    }

    pub fn rng(&self) -> Rng {
        Rng::with_seed(self.options.seed)
    }

    /// Measures a workload, if the filter lets it through. One that fails does not stop the others.
    pub fn attempt<T>(&self, name: &str, measure: impl FnOnce() -> Result<T>) -> Option<T> {
        self.offered.borrow_mut().insert(name.to_owned());
        if !self.is_wanted(name) {
            return None;
        }
        eprintln!("{name}");
        let note = |error: &_| {
            eprintln!("  error: {error}");
            self.failures.borrow_mut().push(name.to_owned());
        };
        measure().inspect_err(note).ok()
    }

    /// Attempts each Datalog workload, giving `measure` its name, its input and the counts that it must print.
    pub fn attempt_each<'w, T>(
        &self,
        workloads: impl IntoIterator<Item = &'w Workload>,
        mut measure: impl FnMut(&str, &Workload, &Path, &Expected) -> Result<T>,
    ) -> Vec<T> {
        let attempt = |workload: &Workload| {
            let data = workload.data.filter(|_| self.options.data.is_some());
            let name = format!("{}/{}", workload.program, data.unwrap_or(workload.stand_in));
            self.attempt(&name, || match data {
                Some(data) => measure(&name, workload, &self.data_set(data)?, &workload.known_counts()),
                None => {
                    let facts = generate::inputs(workload, self.options.seed)?;
                    measure(&name, workload, &facts, &workload.agreed_counts()?)
                }
            })
        };
        workloads.into_iter().filter_map(attempt).collect()
    }

    /// The folder of a public data set.
    pub fn data_set(&self, name: &str) -> Result<PathBuf> {
        let folder = self.options.data.as_ref().ok_or("there is no `--data`")?.join(name);
        if folder.is_dir() {
            Ok(folder)
        } else {
            Err(format!("there is no folder {}", folder.display()).into())
        }
    }

    /// `bgl eval`, set to print the size of each relation that a program derives.
    pub fn count(&self, source: &Path, facts: &Path, threads: usize) -> Command {
        let mut command = self.eval(source, facts, threads);
        command.arg("--count");
        command
    }

    /// `bgl eval` on all threads, set to print the metrics of a program's flow.
    pub fn flow(&self, source: &Path, facts: &Path) -> Command {
        let mut command = self.eval(source, facts, self.threads);
        command.args(["--format", "csv"]);
        command
    }

    /// `bgl eval`, set to answer path queries on a graph as JSON.
    pub fn ask(&self, graph: &Path, queries: &[&str], threads: usize) -> Command {
        let mut command = Command::new(&self.options.bgl);
        command.arg("eval").arg(graph).args(["--format", "json", "-j", &threads.to_string()]);
        command.args(queries.iter().flat_map(|query| ["--ask", query]));
        command
    }

    /// Runs each entrant as often as was asked for, and checks every answer.
    pub fn race(&self, entrants: &[Entrant], expected: &Expected) -> Result<Vec<Series>> {
        let all = measure::race(entrants, self.options.repeats.into())?;
        expected.check(&all)?;
        Ok(all)
    }

    /// Fails if a workload failed, or if none was run.
    pub fn finish(self) -> Result<()> {
        let offered = Vec::from_iter(self.offered.take());
        let failures = self.failures.take();
        if offered.is_empty() {
            Err("none of these suites runs any of these engines".into())
        } else if !offered.iter().any(|name| self.is_wanted(name)) {
            Err(format!("no workload matches; the choices are {}", offered.join(", ")).into())
        } else if !failures.is_empty() {
            Err(format!("these failed: {}", failures.join(", ")).into())
        } else {
            Ok(())
        }
    }

    fn is_wanted(&self, name: &str) -> bool {
        self.options.filter.is_empty() || self.options.filter.iter().any(|part| name.contains(part))
    }

    /// `bgl eval` on a program and a folder of facts.
    pub fn eval(&self, source: &Path, facts: &Path, threads: usize) -> Command {
        let mut command = Command::new(&self.options.bgl);
        command.arg("eval").arg(source).arg("-F").arg(facts).args(["-j", &threads.to_string()]);
        command
    }
}
