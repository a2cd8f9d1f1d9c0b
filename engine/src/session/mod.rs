//! A program that is changed and asked, one input at a time.
//!
//! The `state` is only text, tables and the names of flows, so an input that fails or is undone just puts back the
//! state before it. Each question compiles that afresh, and the evaluator's cache of strata spares it what is computed already.

mod asking;
mod changing;
mod listing;
mod observing;
mod part;
mod paths;
mod retracting;
mod saving;
mod serving;
mod tables;
mod unchecked;
mod warnings;
mod workspace;

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::fmt::{self, Debug, Formatter};
use std::mem;
use std::sync::Arc;

use bgl_base::FileId;
use bgl_eval::{Registry, Settings};
use bgl_ir::Constant;
use bgl_lang::ast::Conventions;

use crate::evidence::Form;
use crate::networks::Undo;
use crate::run::{Build, DataFiles, Forms, parse_bodies, unknown_flows};
use crate::source::{QueryParser, Sources, query_parser};
use crate::store::Store;
use crate::threads::Threads;
use crate::{Cancellation, Context, Diagnostic, Dialect, Error, Inputs, Options, Program};
pub use asking::Reply;
use part::Part;
use paths::Networks;
pub use serving::{Stage, Staged};
pub(crate) use tables::Table;
use unchecked::Unchecked;
use warnings::SummaryCache;
pub(crate) use workspace::Ran;

/// How many changes can be undone.
const MOST_UNDONE: usize = 100;

/// A program that can be changed and asked many times, as the REPL does. Nothing is computed until it is asked for,
/// and after a change only what depends on that. A call that fails or is cancelled changes nothing.
///
/// ```
/// use bgl::{Inputs, Options, Program, Session};
///
/// let mut session = Session::new(&Program::default(), &Options::new(), &Inputs::new())?;
/// session.add("edge(1, 2). path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z).")?;
/// session.add("edge(2, 3).")?;
/// assert_eq!(session.query("path(1, Y), Y > 2")?.rows_as::<(i64,)>()?, [(3,)]);
///
/// session.retract("edge(1, 2).")?;
/// assert!(!session.why("path(1, 3)")?.holds());
/// # Ok::<(), bgl::Error>(())
/// ```
pub struct Session {
    pub(crate) config: Config,
    pub(crate) store: Store,
    /// The name and the first line that messages give to the next text.
    place: (String, usize),
    cancellation: Option<Cancellation>,
    /// Those of the call under way.
    pub(crate) settings: Settings,

    pub(crate) state: State,
    /// The state compiled. It may lack the latest plain facts, and between calls whatever else is `unchecked`.
    pub(crate) build: Arc<Build>,
    unchecked: Unchecked,
    networks: Networks,
    /// How to take back each of the latest changes. The last is at the back.
    history: VecDeque<Earlier>,
    cache: Cache,
    warnings: Warnings,
}

/// What a session was started with. It never changes.
pub(crate) struct Config {
    pub options: Options,
    pub registry: Arc<Registry>,
    files: DataFiles,
    /// What the host's inputs add to every compilation.
    additions: bgl_lower::Options,
    context: Option<Context>,
    /// Whether only its texts are wanted, so that it reads no data and runs nothing.
    only_edits: bool,
}

/// What earlier calls have worked out, and later ones can reuse.
#[derive(Default)]
struct Cache {
    strata: bgl_eval::Cache,
    /// The predicates that this cache has whole.
    whole: BTreeSet<String>,
    /// Whether any value has an id yet.
    has_interned: bool,
    /// The forms of observation that each block is known to take.
    forms: HashSet<(String, Form)>,
    summaries: SummaryCache,
}

#[derive(Default)]
struct Warnings {
    /// Those that the host has not taken yet.
    untaken: Vec<Diagnostic>,
    /// The text of each one so far, so that none is given twice.
    given: HashSet<String>,
}

/// All that a session has been told.
#[derive(Clone, Default)]
pub(crate) struct State {
    /// That of the files which are read, if it is not left to their names.
    pub dialect: Option<Dialect>,
    pub sources: Sources,
    parts: Vec<Part>,
    pub tables: Vec<Table>,
    withdrawn: Vec<Withdrawn>,
    /// The flows that were run, in order, and any graph that was chosen since.
    flows: Vec<String>,
    chosen_graph: Option<String>,
    /// What those flows left, unless something that they read has changed.
    ran: Option<Arc<Ran>>,
}

/// A row of a table that was retracted.
#[derive(Clone)]
struct Withdrawn {
    predicate: String,
    row: Vec<Constant>,
    /// As the fact was written.
    text: String,
}

/// How to take back a change.
enum Earlier {
    /// With the name of the network that was active.
    State(State, Option<String>),
    Networks(Vec<Undo>),
    /// Copying the state for each of many facts would take quadratic time.
    WithoutLastPart,
    /// So many of the block with that name.
    WithoutLastObservations(usize, String),
}

impl State {
    /// What is typed has Grafial's meaning if a file of the program has.
    fn dialect_of_input(&self) -> Dialect {
        let has_grafial = self.parts.iter().any(|part| part.tree.conventions == Conventions::Grafial);
        if has_grafial || self.dialect == Some(Dialect::Grafial) { Dialect::Grafial } else { Dialect::Bgl }
    }

    pub fn query_parser(&self) -> QueryParser {
        query_parser(self.parts.iter().map(|part| &part.tree))
    }

    pub fn trees(&self) -> Vec<Arc<bgl_lang::ast::File>> {
        self.parts.iter().map(|part| Arc::clone(&part.tree)).collect()
    }
}

impl Session {
    /// Starts from a program, and reads its data files. The flows of the options, or else the program's only flow,
    /// count as run; queries in either, and in path scripts, are left out. Limits apply to each call.
    pub fn new(program: &Program, options: &Options, inputs: &Inputs) -> Result<Self, Error> {
        Session::start(program, options, inputs, false)
    }

    fn start(program: &Program, options: &Options, inputs: &Inputs, only_edits: bool) -> Result<Self, Error> {
        let threads = Arc::new(Threads::new(options.threads));
        threads.run(|| {
            let parts = program.trees.iter().map(|(file, tree)| Part::new(*file, Arc::clone(tree)));
            let sources = program.sources.clone();
            let flows = options.flows.clone();
            let mut state = State {
                sources,
                parts: parts.collect(),
                flows,
                dialect: program.dialect,
                ..State::default()
            };
            let mut additions = bgl_lower::Options {
                is_interactive: true,
                has_context: true,
                has_network: true,
                has_foreign_graph: !program.graphs.is_empty() || !program.scripts.is_empty(),
                ..Default::default()
            };
            additions.given =
                parse_bodies(&options.given, "<given>", state.query_parser(), &mut state.sources)?;
            Forms::of(inputs).add_to(&mut additions, &mut state.sources)?;
            let files = DataFiles::survey(options)?;
            let registry = options.registry()?;
            let trees = state.trees();
            let sources = state.sources.clone();
            let build = Build::new(
                &trees,
                additions.clone(),
                options,
                sources,
                files.clone(),
                Arc::clone(&registry),
            )?;
            if let Some((name, _)) = inputs.parameters.first() {
                let message = format!("a value is given for `{name}`, but a session has no parameters");
                return Err(Error::Data(vec![Diagnostic::error(message)]));
            }
            let unknown: Vec<_> = unknown_flows(&build.compiled, &options.flows).collect();
            if !unknown.is_empty() {
                return Err(build.refuse(unknown));
            }
            let cancellation = inputs.cancellation.clone();
            let context = inputs.context.clone();
            let untaken = Vec::from_iter(context.as_ref().and_then(|context| context.warning(&registry)));
            let mut session = Session {
                config: Config {
                    options: options.clone().keeping_circuits(),
                    registry,
                    files,
                    additions,
                    context,
                    only_edits,
                },
                store: Store { interner: Arc::default(), threads: Arc::clone(&threads) },
                place: ("<input>".to_owned(), 1),
                settings: options.settings_for(cancellation.as_ref(), inputs.progress.as_ref()),
                cancellation,
                state: State::default(),
                build: Arc::new(build),
                unchecked: Unchecked::default(),
                networks: Networks::default(),
                history: VecDeque::new(),
                cache: Cache::default(),
                warnings: Warnings { untaken, given: HashSet::new() },
            };
            session.begin(state, inputs)?;
            if !only_edits {
                session.follow(&program.sources, &program.graphs, &program.scripts, false)?;
            }
            session.history.clear();
            Ok(session)
        })
    }

    /// Lets another thread end the calls from now on, in place of any cancellation before.
    pub fn set_cancellation(&mut self, cancellation: &Cancellation) {
        self.cancellation = Some(cancellation.clone());
    }

    /// Makes messages and proofs place the texts from now on at this line of a file with this name.
    pub fn set_place(&mut self, name: impl Into<String>, line: usize) {
        self.place = (name.into(), line.max(1));
    }

    /// The warnings since this was last called. None is given twice.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        mem::take(&mut self.warnings.untaken)
    }

    /// Takes back the last change, and tells whether there was one. The last 100 can be taken back.
    pub fn undo(&mut self) -> Result<bool, Error> {
        self.call_while_behind(Session::take_back)
    }

    fn take_back(&mut self) -> Result<bool, Error> {
        let state = match self.history.back() {
            None => return Ok(false),
            Some(Earlier::Networks(_)) => None,
            Some(Earlier::State(state, _)) => Some(state.clone()),
            Some(Earlier::WithoutLastPart) => {
                let mut state = State { ran: None, ..self.state.clone() };
                state.parts.pop();
                Some(state)
            }
            Some(Earlier::WithoutLastObservations(count, block)) => {
                let mut state = State { ran: None, ..self.state.clone() };
                state.drop_last_observations(*count, block);
                Some(state)
            }
        };
        if let Some(state) = state {
            self.build = Arc::new(self.compile(&state, state.sources.clone(), |_| {})?);
            self.state = state;
            self.unchecked = Unchecked::default();
        }
        match self.history.pop_back() {
            Some(Earlier::Networks(steps)) => self.networks.graph_store.revert(steps),
            Some(Earlier::State(_, active)) => self.networks.graph_store.active = active,
            _ => {}
        }
        self.networks.forget();
        self.cache.whole.clear();
        self.cache.forms.clear();
        Ok(true)
    }

    /// Does the work of one public call.
    pub(crate) fn call<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.call_while_behind(|session| session.catch_up().and_then(|()| work(session)))
    }

    /// The same for work that can do with a compilation that lacks the latest inputs.
    fn call_while_behind<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.settings.interrupt = crate::options::interrupt(&self.config.options, self.cancellation.as_ref());
        self.state.ran.take_if(|ran| ran.is_volatile);
        Arc::clone(&self.store.threads).run(|| work(self))
    }

    /// Compiles the inputs that were added without that, and gives their warnings.
    fn catch_up(&mut self) -> Result<(), Error> {
        let Some(next) = &self.unchecked.next_build else { return Ok(()) };
        self.build = match next.get().cloned().flatten() {
            Some(build) => build,
            None => Arc::new(self.compile(&self.state, self.state.sources.clone(), |_| {})?),
        };
        self.unchecked = Unchecked::default();
        self.warn_about(&Arc::clone(&self.build));
        Ok(())
    }

    /// The state compiled, for what looks at it between calls.
    fn latest_build(&self) -> &Build {
        let compile = || self.compile(&self.state, self.state.sources.clone(), |_| {}).ok().map(Arc::new);
        let next = self.unchecked.next_build.as_ref().and_then(|next| next.get_or_init(compile).as_ref());
        next.unwrap_or(&self.build)
    }

    /// Adds a text of the user's to `sources`, and parses it.
    pub(crate) fn parse<T>(
        &self,
        sources: &mut Sources,
        text: &str,
        parse: impl FnOnce(FileId, &str) -> Result<T, Vec<bgl_base::Diagnostic>>,
    ) -> Result<T, Error> {
        sources.parse(&self.place.0, self.place.1, text, parse)
    }

    /// Compiles a state for a purpose. `sources` are its texts, and those that the purpose adds.
    pub(crate) fn compile(
        &self,
        state: &State,
        sources: Sources,
        purpose: impl FnOnce(&mut bgl_lower::Options),
    ) -> Result<Build, Error> {
        self.compile_trees(&state.trees(), sources, purpose)
    }

    fn compile_trees(
        &self,
        trees: &[Arc<bgl_lang::ast::File>],
        sources: Sources,
        purpose: impl FnOnce(&mut bgl_lower::Options),
    ) -> Result<Build, Error> {
        let mut additions = bgl_lower::Options {
            whole: self.cache.whole.iter().cloned().collect(),
            ..self.config.additions.clone()
        };
        if !self.config.only_edits {
            additions.has_foreign_graph = self.active_network().is_some();
        }
        purpose(&mut additions);
        Build::new(
            trees,
            additions,
            &self.config.options,
            sources,
            self.config.files.clone(),
            Arc::clone(&self.config.registry),
        )
    }

    /// Makes it the state, and lets the one before be restored.
    fn advance_to(&mut self, state: State) {
        let before = mem::replace(&mut self.state, state);
        self.remember(Earlier::State(before, self.networks.graph_store.active.clone()));
    }

    fn remember(&mut self, earlier: Earlier) {
        self.networks.forget_beliefs();
        self.history.push_back(earlier);
        if self.history.len() > MOST_UNDONE {
            self.history.pop_front();
        }
    }
}

impl Debug for Session {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("Session").field("flows", &self.state.flows).finish_non_exhaustive()
    }
}
