//! Times `bgl` against other Datalog engines, as whole processes. `docs/performance.md` has the method.

mod datatoad;
mod engine;
mod generate;
mod measure;
mod report;
mod souffle;
mod workload;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use engine::{Engine, Job};
use measure::Measurement;
use report::Report;
use workload::{WORKLOADS, Workload};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times bgl against other Datalog engines, and checks that they derive the same numbers of facts.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Options {
    /// Run only the workloads whose name, PROGRAM/DATA, contains one of these
    filter: Vec<String>,
    /// The folder that holds the public data sets [default: generate inputs]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// The engines to run [default: all that are installed]
    #[arg(long, value_delimiter = ',')]
    engines: Vec<Engine>,
    /// Run everything this many times, and keep the fastest
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,
    /// The threads of a parallel run [default: all cores]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<std::num::NonZeroUsize>,
    /// The seed of the generated inputs
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Cargo passes this to every benchmark.
    #[arg(long, hide = true)]
    bench: bool,
    /// Measure this command, on behalf of another copy of this program.
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    launch: Vec<std::ffi::OsString>,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let outcome = match options.launch.split_first() {
        Some((program, arguments)) => measure::launch(program, arguments),
        None if options.bench => run(&options),
        // `cargo test --all-targets` runs this too, without that flag and without optimisation.
        None => Ok(()),
    };
    outcome.inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(options: &Options) -> Result<()> {
    let workloads = options.workloads()?;
    let engines = Engine::select(&options.engines)?;
    let threads = options.threads.map_or_else(std::thread::available_parallelism, Ok)?.get();
    let mut report = Report::new(&engines, threads);
    let mut failures = Vec::new();
    for workload in workloads {
        let name = options.name_of(workload);
        eprintln!("{name}");
        let facts = match &options.data {
            Some(data) => data.join(workload.data),
            None => generate::inputs(workload, options.seed)?,
        };
        let runs = measure_all(&engines, &Job { workload, facts: &facts, threads }, options.repeats);
        let known = options.data.as_ref().map(|_| workload.known_counts());
        match runs.and_then(|runs| measure::check(&runs, known).map(|()| runs)) {
            Ok(runs) => report.add(&name, &runs),
            Err(error) => {
                eprintln!("  error: {error}");
                failures.push(name);
            }
        }
    }
    println!("\n{report}");
    if failures.is_empty() { Ok(()) } else { Err(format!("these failed: {}", failures.join(", ")).into()) }
}

/// Runs every engine on one thread and on all. Repeats take turns, so that a busy spell hits no engine alone.
fn measure_all(engines: &[Engine], job: &Job, repeats: u16) -> Result<Vec<Measurement>> {
    let mut thread_counts = vec![1, job.threads];
    thread_counts.dedup();
    let mut setups = Vec::new();
    for &engine in engines {
        for &threads in &thread_counts {
            setups
                .extend(engine.command(&Job { threads, ..*job })?.map(|command| (engine, threads, command)));
        }
    }
    let mut runs = Vec::new();
    for _ in 0..repeats {
        for (engine, threads, command) in &setups {
            let run = Measurement::take(*engine, *threads, command, job.workload)?;
            eprintln!("  {:<14}{:>8.3} s{:>7} MB", run.label(), run.seconds, run.megabytes);
            runs.push(run);
        }
    }
    Ok(runs)
}

impl Options {
    fn name_of(&self, workload: &Workload) -> String {
        format!(
            "{}/{}",
            workload.program,
            if self.data.is_some() { workload.data } else { workload.stand_in }
        )
    }

    fn workloads(&self) -> Result<Vec<&'static Workload>> {
        let is_wanted =
            |name: String| self.filter.is_empty() || self.filter.iter().any(|part| name.contains(part));
        let workloads: Vec<_> =
            WORKLOADS.iter().filter(|workload| is_wanted(self.name_of(workload))).collect();
        if workloads.is_empty() {
            let names: Vec<_> = WORKLOADS.iter().map(|workload| self.name_of(workload)).collect();
            return Err(format!("no workload matches; the choices are {}", names.join(", ")).into());
        }
        let mut folders =
            workloads.iter().filter_map(|workload| Some(self.data.as_ref()?.join(workload.data)));
        match folders.find(|folder| !folder.is_dir()) {
            Some(folder) => Err(format!("there is no folder {}", folder.display()).into()),
            None => Ok(workloads),
        }
    }
}

/// A folder under the target directory, for what the benchmark makes.
fn scratch(name: impl AsRef<Path>) -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers").join(name);
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}
