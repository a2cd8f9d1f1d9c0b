//! What to run, on which data and within which limits.

mod libraries;
mod searches;
mod stopping;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use bgl_base::Interrupt;
use bgl_eval::{Registry, Settings};
use bgl_flow::Transforms;
use bgl_infer::{self as inference, Effort};

use crate::examples::ExampleSource;
use crate::external::Given;
use crate::{Cancellation, Diagnostic, Error, Extensions, External, Progress, memory_limit};
pub use libraries::Libraries;
#[cfg(feature = "cluster")]
pub(crate) use stopping::why_interrupted;
pub(crate) use stopping::{failure, fast_path_interrupt, interrupt};

/// How to run a [`Program`](crate::Program).
///
/// ```
/// let options = bgl::Options::new().flow("Compute").query("path(1, Y)").threads(2);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) flows: Vec<String>,
    pub(crate) queries: Vec<String>,
    pub(crate) asks: Vec<String>,
    pub(crate) given: Vec<String>,
    pub(crate) examples: Option<Arc<ExampleSource>>,
    pub(crate) maximize: Option<String>,
    pub(crate) such_that: Vec<String>,
    pub(crate) is_most_likely: bool,
    pub(crate) inference: inference::Settings,
    pub(crate) parameters: Vec<String>,
    pub(crate) fact_folders: Vec<PathBuf>,
    pub(crate) fact_files: Vec<(String, PathBuf)>,
    pub(crate) withdrawn: Vec<String>,
    pub(crate) supplied: Vec<String>,
    pub(crate) externals: Given,
    pub(crate) threads: usize,
    pub(crate) now: Option<SystemTime>,
    pub(crate) settings: Settings,
    pub(crate) timeout: Option<Duration>,
    pub(crate) max_memory: Option<u64>,
    pub(crate) extensions: Extensions,
    pub(crate) libraries: Libraries,
    pub(crate) lints_statistics: bool,
}

impl Options {
    /// Runs the program's only flow and its own queries, on all cores. A program with neither answers with
    /// every predicate that it derives.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a flow to run. Flows run in the order added, and each sees what the earlier ones exported.
    pub fn flow(mut self, name: impl Into<String>) -> Self {
        self.flows.push(name.into());
        self
    }

    /// Adds a query such as `path(1, Y)`, or `path(1, Y), Y > 5`. Added queries replace the program's own.
    pub fn query(mut self, atom: impl Into<String>) -> Self {
        self.queries.push(atom.into());
        self
    }

    /// Adds a path query, or a change, for the last graph of the flows or of the program's graph files.
    pub fn ask(mut self, statement: impl Into<String>) -> Self {
        self.asks.push(statement.into());
        self
    }

    /// Conditions the probabilities of clauses on a literal such as `alarm()` or `!up("a", "b")`.
    pub fn given(mut self, literal: impl Into<String>) -> Self {
        self.given.push(literal.into());
        self
    }

    /// Estimates the probabilities of clauses from this many random worlds. It is also how many `MONTECARLO` takes.
    pub fn samples(mut self, count: u64) -> Self {
        self.inference.effort = Some(Effort::Samples(count));
        self
    }

    /// Like [`samples`](Self::samples), with as many as make each 95% interval at most twice this wide.
    pub fn precision(mut self, half_width: f64) -> Self {
        self.inference.effort = Some(Effort::Precision(half_width));
        self
    }

    /// Decides every random draw. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.inference.seed = seed;
        self
    }

    /// Gives each probability its credible interval at this level, under the posteriors of the edges.
    pub fn interval(mut self, level: f64) -> Self {
        self.inference.interval = Some(level);
        self
    }

    /// Whether to rank, for each probability, the edges that are most worth observing again.
    pub fn advise(mut self, is_on: bool) -> Self {
        self.inference.advises = is_on;
        self
    }

    /// Whether to give, for each probability, its derivative in each choice, for
    /// [`Answer::sensitivity`](crate::Answer::sensitivity).
    pub fn sensitivity(mut self, is_on: bool) -> Self {
        self.inference.gives_sensitivity = is_on;
        self
    }

    /// Whether path queries use pgraph's formulas, which take routes to share no edge.
    pub fn independent(mut self, is_on: bool) -> Self {
        self.inference.assumes_independence = is_on;
        self
    }

    /// Fails if an exact probability takes more than this many steps. By default a junction tree is limited only by
    /// memory, and the other methods by 100,000,000 steps.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.inference.budget = steps;
        self.inference.is_budget_chosen = true;
        self
    }

    /// Makes a variable of the queries stand for the value that [`Inputs::parameter`](crate::Inputs::parameter)
    /// gives it in each run. Only what that value needs is computed.
    pub fn parameter(mut self, variable: impl Into<String>) -> Self {
        let variable = variable.into();
        self.parameters.retain(|other| *other != variable);
        self.parameters.push(variable);
        self
    }

    /// Fills each predicate that has no rules from the data file in `folder` that is named after it, in place
    /// of its `file(…)`.
    pub fn facts_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.fact_folders.push(folder.into());
        self
    }

    /// Fills a predicate that has no rules from a data file, in place of its `file(…)` and of any folder.
    pub fn facts_file(mut self, predicate: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        self.fact_files.push((predicate.into(), file.into()));
        self
    }

    /// Leaves the rows that these facts state out of the data files.
    #[doc(hidden)]
    pub fn withdraw(mut self, facts: impl Into<String>) -> Self {
        self.withdrawn.push(facts.into());
        self
    }

    /// Lets the program use a predicate that it does not declare, whose facts [`Inputs`](crate::Inputs) will give.
    pub fn supplies(mut self, predicate: impl Into<String>) -> Self {
        self.supplied.push(predicate.into());
        self
    }

    /// Has a source answer for a predicate that has no rules and no data file, in place of any `sqlite(…)` or
    /// `cypher(…)` and of any source given for it before.
    pub fn external(mut self, predicate: impl Into<String>, source: impl External + 'static) -> Self {
        self.externals.0.insert(predicate.into(), Arc::new(source));
        self
    }

    /// Sets the number of threads, where 0 means one for each core. It never affects a result.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = count;
        self
    }

    /// Sets the time that `now`, `fn:time:now()` and the temporal operators see. By default it is when the run
    /// starts.
    pub fn now(mut self, time: SystemTime) -> Self {
        self.now = Some(time);
        self
    }

    /// Ends a fixpoint rule once a round moves no parameter by more than this. The default is 1e-9.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Fails if a fixpoint rule changes one belief in this many rounds. The default is 10,000.
    pub fn max_changes(mut self, rounds: u32) -> Self {
        self.settings.max_changes = rounds;
        self
    }

    /// Fails if rules derive more than this many facts. By default there is no limit.
    pub fn max_facts(mut self, facts: u64) -> Self {
        self.settings.max_facts = Some(facts);
        self
    }

    /// Fails if recursion that computes new values takes more than this many rounds.
    pub fn max_rounds(mut self, rounds: u64) -> Self {
        self.settings.max_rounds = rounds;
        self
    }

    /// Whether to measure each rule, for [`Outcome::profile`](crate::Outcome::profile). It slows a run a little.
    pub fn profile(mut self, is_on: bool) -> Self {
        self.settings.profile = is_on;
        self
    }

    /// Fails a run that takes longer than this. Only rules and sources notice it: reading a file is not cut short.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.timeout = Some(limit);
        self
    }

    /// Fails a run during which the whole process has more bytes than this resident. The default is four fifths of
    /// the memory of the machine or its container. Like the time limit, only rules and sources notice it.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// What [`max_memory`](Self::max_memory) comes to, and what is said when it is passed.
    #[doc(hidden)]
    pub fn memory_limit(&self) -> (u64, String) {
        let bytes = self.max_memory.unwrap_or_else(memory_limit::default_limit);
        (bytes, format!("the memory limit of {:.1} MB (`--max-memory`) was passed", bytes as f64 / 1e6))
    }

    /// Also warns of doubtful statistics and of Grafial's style, as `bgl check` does.
    pub fn lint_statistics(mut self, is_on: bool) -> Self {
        self.lints_statistics = is_on;
        self
    }

    /// Adds the host's own functions, reducers, lattices, metrics and transforms.
    pub fn extensions(mut self, extensions: Extensions) -> Self {
        self.extensions.absorb(extensions);
        self
    }

    /// Has the functors of Soufflé files looked for in these.
    #[doc(hidden)]
    pub fn libraries(mut self, libraries: Libraries) -> Self {
        self.libraries = libraries;
        self
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let tolerance = Some(self.settings.tolerance).filter(|it| !(0.0..f64::INFINITY).contains(it));
        let fault =
            tolerance.map(|it| format!("the tolerance cannot be {it}")).or_else(|| self.inference.fault());
        let is_at_odds = self.is_most_likely && self.inference.gives_sensitivity;
        let fault = fault.or_else(|| is_at_odds.then(|| "the likeliest world has no sensitivity".to_owned()));
        fault.map_or(Ok(()), |message| Err(Error::Program(vec![Diagnostic::error(message)])))
    }

    /// For one run that is profiled, a copy that notes which methods of inference ran.
    pub(crate) fn with_method_log(&self) -> Option<Self> {
        let mut copy = self.settings.profile.then(|| self.clone())?;
        copy.inference.log = Some(inference::MethodLog::default());
        Some(copy)
    }

    pub(crate) fn inference_for(&self, interrupt: &Interrupt) -> inference::Settings {
        inference::Settings {
            interrupt: interrupt.clone(),
            memory_limit: self.max_memory,
            default_memory_limit: memory_limit::default_limit,
            ..self.inference.clone()
        }
    }

    /// The same, for inference that reports its progress where the evaluator does.
    pub(crate) fn inference_in(&self, run: &Settings) -> inference::Settings {
        let reporter =
            |progress: Arc<bgl_eval::Progress>| inference::Reporter(Arc::new(move |it| progress.begin(it)));
        inference::Settings {
            reporter: run.progress.clone().map(reporter),
            ..self.inference_for(&run.interrupt)
        }
    }

    /// The same options, for a program that is run again and again.
    pub(crate) fn keeping_circuits(mut self) -> Self {
        self.inference.circuits = Some(inference::KeptCircuits::default());
        self
    }

    /// The built-in functions and the host's. Every compilation starts with this, so it checks the settings too.
    pub(crate) fn registry(&self) -> Result<Arc<Registry>, Error> {
        self.check()?;
        let mut registry = bgl_stdlib::registry(self.now.unwrap_or_else(SystemTime::now));
        self.extensions.register(&mut registry)?;
        self.transforms().declare(&mut registry);
        Ok(Arc::new(registry))
    }

    /// Every transform that is a function from a graph to a graph.
    pub(crate) fn transforms(&self) -> Transforms {
        let mut transforms = Transforms::default();
        self.extensions.add_transforms(&mut transforms);
        transforms
    }

    /// The settings of a run that starts now.
    pub(crate) fn settings_for(
        &self,
        cancellation: Option<&Cancellation>,
        progress: Option<&Progress>,
    ) -> Settings {
        let progress = progress.map(|progress| Arc::clone(&progress.0));
        Settings { interrupt: interrupt(self, cancellation), progress, ..self.settings.clone() }
    }
}
