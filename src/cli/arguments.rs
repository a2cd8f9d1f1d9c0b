//! The command line's grammar.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use bgl_engine::internal::{Libraries, Preprocessing};
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use crate::cli::quantity;
use crate::cli::serve::Serve;
use crate::output::Format;
use crate::report::Warnings;
use crate::{Context, Dialect, Inputs, Options, Program, instant};

/// A Datalog engine for reasoning about graphs whose facts are uncertain
#[derive(Parser)]
#[command(name = "bgl", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program and print its results
    Eval(Box<Eval>),
    /// Learn a program's parameters from examples or labels, and print it with their values
    Learn(Box<Learn>),
    /// Change and ask a program, at a terminal or from a piped script
    Repl(Box<Repl>),
    /// Read batches of changes on standard input, and print what each does to the results
    Watch(Box<Watch>),
    /// Report a program's errors and warnings, without running it or reading its data
    Check(Input),
    /// Print the strata and the relational IR that a program lowers to
    Explain(Explain),
    /// Rewrite programs in the standard layout, keeping their comments
    Fmt(Fmt),
    /// Answer over HTTP, and show the workbench
    Serve(Box<Serve>),
    /// Speak the Language Server Protocol on standard input and output
    Lsp {
        /// Some editors pass this, and it is the only way
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script that completes this command's words in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Fmt {
    /// Programs, path scripts, or folders of them; - formats standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    pub check: bool,

    /// Also give the actions of Grafial files the spellings that Grafial prefers; .bg and .mg files keep theirs
    #[arg(long)]
    pub fix_style: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum DialectName {
    Bgl,
    Grafial,
    Bif,
    Problog,
    Souffle,
}

#[derive(Args)]
pub struct Input {
    /// The files of one program: beliefs and clauses (.bg, .grafial, .mg, .pl, .bif, .dl), paths (.pgraph), graphs (.json); - is stdin
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// A query such as 'path(1, Y)', in place of the program's own; repeatable
    #[arg(long = "query", value_name = "ATOM")]
    pub queries: Vec<String>,

    /// A path query such as 'MAXPATH FROM a TO b', on the graph of the files or the flows; repeatable
    #[arg(long = "ask", value_name = "QUERY")]
    pub asks: Vec<String>,

    #[command(flatten)]
    pub data: Data,
}

#[derive(Args, Default)]
pub struct Data {
    /// A flow to run; repeat it to run several in order [default: the program's only flow]
    #[arg(long = "flow", value_name = "NAME")]
    flows: Vec<String>,

    /// Read the program in this language [default: by the name and the text of each file]
    #[arg(long, value_name = "NAME")]
    dialect: Option<DialectName>,

    /// Let flows import the graphs and metrics of a snapshot
    #[arg(long, value_name = "FILE")]
    pub load: Option<PathBuf>,

    /// Fill predicates from the data files in DIR that are named after them, or NAME from FILE (- is stdin); repeatable
    #[arg(short = 'F', long, value_name = "DIR|NAME=FILE")]
    facts: Vec<PathBuf>,

    /// Look in DIR too for the files that a Soufflé program includes; repeatable
    #[arg(short = 'I', long = "include-dir", value_name = "DIR")]
    include_folders: Vec<PathBuf>,

    /// Define macros for a Soufflé program, such as 'DEBUG SIZE=4'; repeatable
    #[arg(short = 'M', long = "macro", value_name = "MACROS")]
    macros: Vec<String>,

    /// Take a Soufflé program's functors from the shared library libNAME; repeatable
    #[arg(short = 'l', long = "libraries", value_name = "NAME")]
    libraries: Vec<String>,

    /// Look in DIR for those libraries; repeatable [default: the current folder]
    #[arg(short = 'L', long = "library-dir", value_name = "DIR")]
    library_folders: Vec<PathBuf>,

    #[command(flatten)]
    pub warnings: Warnings,
}

#[derive(Args)]
pub struct Eval {
    #[command(flatten)]
    pub input: Input,

    /// Print how many facts answer each query, in place of the facts
    #[arg(long)]
    pub count: bool,

    /// Write each result, node table and edge table to a file in DIR
    #[arg(short = 'D', long, value_name = "DIR")]
    pub output: Option<PathBuf>,

    /// How to write the results [default: table, or csv with --output]
    #[arg(long)]
    pub format: Option<Format>,

    /// Sort the answers by this column, with `:desc` for the greatest first; repeatable
    #[arg(long, value_name = "COLUMN[:desc]", value_parser = sort_column)]
    pub order_by: Vec<(String, bool)>,

    /// Give only the first rows of each answer
    #[arg(long, value_name = "N", conflicts_with = "count")]
    pub limit: Option<usize>,

    /// Prove a fact or tell the story of a belief, in place of the results; repeatable
    #[arg(long, value_name = "ATOM", conflicts_with_all = ["count", "most_likely"])]
    pub why: Vec<String>,

    /// Name the premise that fails in each rule for a fact, in place of the results; repeatable
    #[arg(long, value_name = "ATOM", conflicts_with_all = ["count", "most_likely"])]
    pub why_not: Vec<String>,

    /// Write a snapshot of the exported graphs and metrics, with those that were loaded
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,

    /// Show the time, rounds and facts of each rule, on standard error
    #[arg(long)]
    pub profile: bool,

    #[command(flatten)]
    pub engine: Engine,

    #[command(flatten)]
    pub machines: Machines,
}

#[derive(Args)]
pub struct Learn {
    /// The files of one program; - is stdin
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    #[command(flatten)]
    pub data: Data,

    /// How to write what was learnt
    #[arg(long, default_value = "program")]
    pub format: LearntFormat,

    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LearntFormat {
    /// Each file that has parameters, with their values in their places
    Program,
    /// One object with the parameters and the log-likelihood
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Several machines")]
pub struct Machines {
    /// Run as one of the processes that FILE lists, one host:port a line; the link is for trusted networks only
    #[arg(long, value_name = "FILE", requires = "process")]
    pub hosts: Option<PathBuf>,

    /// Which of them this is, from 0
    #[arg(long, value_name = "N", requires = "hosts")]
    pub process: Option<usize>,

    /// Fail if another has not started after this long
    #[arg(long, value_name = "TIME", value_parser = quantity::duration, default_value = "30s", requires = "hosts")]
    pub start_timeout: Duration,

    /// Fail if another gives no sign of life for this long
    #[arg(long, value_name = "TIME", value_parser = quantity::duration, default_value = "10s", requires = "hosts")]
    pub peer_timeout: Duration,
}

#[derive(Args)]
pub struct Watch {
    #[command(flatten)]
    pub input: Input,

    /// Print how many facts answer each query, in place of the rows that come and go
    #[arg(long)]
    pub count: bool,

    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub input: Input,

    /// Print the IR as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Default)]
pub struct Repl {
    /// The files that the program starts with
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    #[command(flatten)]
    pub data: Data,

    #[command(flatten)]
    engine: Engine,
}

#[derive(Args, Default)]
pub struct Engine {
    /// How many threads to use; the output is the same for any number [default: all cores]
    #[arg(short = 'j', long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// The time that the run calls now, such as 2024-01-31T09:30:00Z or 2024-01-31 [default: when it starts]
    #[arg(long, value_name = "TIME", value_parser = instant::parse)]
    now: Option<SystemTime>,

    #[command(flatten)]
    probabilities: Probabilities,

    #[command(flatten)]
    searches: Searches,

    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Probabilities")]
struct Probabilities {
    /// Condition the probabilities of clauses on 'p(a)' or '!p(a)'; repeatable
    #[arg(long, value_name = "LITERAL")]
    given: Vec<String>,

    /// Estimate the probabilities of clauses from N random worlds, and give MONTECARLO that many
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    samples: Option<u64>,

    /// The same, with as many worlds as make each 95% interval at most ±E
    #[arg(long, value_name = "E", value_parser = quantity::proper_fraction, conflicts_with = "samples")]
    precision: Option<f64>,

    /// What decides every random draw
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Give each probability its credible interval at this level, such as 0.95
    #[arg(long, value_name = "LEVEL", value_parser = quantity::proper_fraction)]
    interval: Option<f64>,

    /// Rank the edges whose next observation would firm up each probability most
    #[arg(long)]
    advise: bool,

    /// Give the derivative of each probability in each choice that it rests on
    #[arg(long)]
    sensitivity: bool,

    /// Estimate path queries with pgraph's formulas, which take routes to share no edge
    #[arg(long)]
    independent: bool,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Causes, decisions and learning")]
struct Searches {
    /// Answer with the facts of the likeliest world that fits what is given
    #[arg(long, conflicts_with_all = ["interval", "advise", "sensitivity", "samples", "precision"])]
    most_likely: bool,

    /// Take the decisions that maximise the expected sum of the last column, as in 'payoff(_, V)'
    #[arg(long, value_name = "ATOM")]
    maximize: Option<String>,

    /// Take only decisions that make this true, as in 'affordable()'; repeatable
    #[arg(long, value_name = "ATOM")]
    such_that: Vec<String>,

    /// Learn the parameters from a table with a column for each fact, or from ProbLog's evidence file
    #[arg(long, value_name = "FILE")]
    examples: Option<PathBuf>,

    /// Add X to each count in learning, and penalise each squared weight by X/2
    #[arg(long, value_name = "X", value_parser = quantity::non_negative, default_value_t = 0.0)]
    smoothing: f64,

    /// Learn as if the premises of each rule were independent, for a program that is too wide otherwise
    #[arg(long)]
    approximate: bool,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Fail after this long, such as 30, 500ms or 2m (seconds if no unit is given)
    #[arg(long, value_name = "TIME", value_parser = quantity::duration)]
    pub timeout: Option<Duration>,

    /// Fail on using more memory than this, such as 500MB or 2GiB [default: four fifths of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = quantity::bytes)]
    pub max_memory: Option<u64>,

    /// Fail if rules derive more than N facts
    #[arg(long, value_name = "N")]
    max_facts: Option<u64>,

    /// Fail if recursion that computes new values takes more than N rounds [default: 10000000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_rounds: Option<u64>,

    /// Fail if a fixpoint rule changes one belief in N rounds [default: 10000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_changes: Option<u32>,

    /// Fail if an exact probability takes more than N steps [default: 100000000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_steps: Option<u64>,

    /// End a fixpoint rule once a round moves no parameter by more than X [default: 1e-9]
    #[arg(long, value_name = "X", value_parser = quantity::non_negative)]
    tolerance: Option<f64>,
}

impl Input {
    pub fn options(&self) -> Options {
        self.asks.iter().fold(self.queries.iter().fold(self.data.options(), Options::query), Options::ask)
    }
}

impl Data {
    /// The program that these files make.
    pub fn program(&self, files: &[PathBuf]) -> Result<Program, crate::Error> {
        let empty = match self.dialect {
            Some(DialectName::Bgl) => Program::in_dialect(Dialect::Bgl),
            Some(DialectName::Grafial) => Program::in_dialect(Dialect::Grafial),
            Some(DialectName::Bif) => Program::in_dialect(Dialect::Bif),
            Some(DialectName::Problog) => Program::in_dialect(Dialect::ProbLog),
            Some(DialectName::Souffle) => Program::in_dialect(Dialect::Souffle),
            None => Program::default(),
        };
        let macros = self.macros.iter().flat_map(|it| it.split_whitespace()).map(str::to_owned).collect();
        empty
            .with_preprocessing(Preprocessing {
                folders: self.include_folders.clone(),
                macros,
                unsaved: Vec::new(),
            })
            .with_files(files)
    }

    pub fn inputs(&self) -> Result<Inputs, crate::Error> {
        let context = self.load.as_ref().map(Context::load).transpose()?;
        Ok(context.iter().fold(Inputs::new(), Inputs::context))
    }

    /// Whether standard input is among its files, or these of the program.
    pub fn names_standard_input(&self, programs: &[PathBuf]) -> bool {
        let is_named = |facts: &PathBuf| facts.to_string_lossy().ends_with("=-");
        programs.iter().any(|file| file == "-") || self.facts.iter().any(is_named)
    }

    fn options(&self) -> Options {
        let libraries = Libraries { folders: self.library_folders.clone(), names: self.libraries.clone() };
        let options = self.flows.iter().fold(Options::new().libraries(libraries), Options::flow);
        self.facts.iter().fold(options, |options, facts| {
            // A folder's name may hold a `=` too.
            match facts.to_str().and_then(|text| text.split_once('=')).filter(|_| !facts.is_dir()) {
                Some((predicate, file)) => options.facts_file(predicate, file),
                None => options.facts_folder(facts),
            }
        })
    }
}

impl Eval {
    /// Whether no option says what to print, or how.
    pub fn leaves_output_to_the_program(&self) -> bool {
        self.input.queries.is_empty() && self.input.asks.is_empty() && self.format.is_none() && !self.count
    }

    pub fn options(&self) -> Options {
        self.engine.added_to(self.input.options().profile(self.profile))
    }
}

impl Learn {
    pub fn options(&self) -> Options {
        self.engine.added_to(self.data.options())
    }
}

impl Repl {
    pub fn options(&self) -> Options {
        self.engine.for_each_input(self.data.options())
    }
}

impl Engine {
    /// The options of a command that goes on reading, whose time limit applies to each input.
    pub fn for_each_input(&self, options: Options) -> Options {
        self.limits.timeout.into_iter().fold(self.added_to(options), Options::timeout)
    }

    pub fn added_to(&self, options: Options) -> Options {
        let options = options.threads(self.threads.map_or(0, usize::from));
        let options = self.now.into_iter().fold(options, Options::now);
        let options = self.limits.max_memory.into_iter().fold(options, Options::max_memory);
        let options = self.limits.max_facts.into_iter().fold(options, Options::max_facts);
        let options = self.limits.max_rounds.into_iter().fold(options, Options::max_rounds);
        let options = self.limits.max_changes.into_iter().fold(options, Options::max_changes);
        let options = self.limits.max_steps.into_iter().fold(options, Options::max_steps);
        let options = self.searches.added_to(options);
        self.probabilities.added_to(self.limits.tolerance.into_iter().fold(options, Options::tolerance))
    }
}

impl Probabilities {
    fn added_to(&self, options: Options) -> Options {
        let options = self.given.iter().fold(options, Options::given);
        let options = self.samples.into_iter().fold(options, Options::samples);
        let options = self.precision.into_iter().fold(options, Options::precision);
        let options = self.interval.into_iter().fold(options, Options::interval);
        options
            .seed(self.seed)
            .advise(self.advise)
            .sensitivity(self.sensitivity)
            .independent(self.independent)
    }
}

impl Searches {
    fn added_to(&self, options: Options) -> Options {
        let options = self.maximize.iter().fold(options, Options::maximize);
        let options = self.such_that.iter().fold(options, Options::such_that);
        let options = self.examples.iter().fold(options, Options::examples_file);
        options.most_likely(self.most_likely).smoothing(self.smoothing).approximate(self.approximate)
    }
}

/// The name of a column, and whether its greatest value comes first.
fn sort_column(text: &str) -> Result<(String, bool), String> {
    let (name, direction) = text.split_once(':').unwrap_or((text, "asc"));
    match direction.to_lowercase().as_str() {
        "asc" => Ok((name.to_owned(), false)),
        "desc" => Ok((name.to_owned(), true)),
        _ => Err(format!("write `{name}` or `{name}:desc`")),
    }
}
