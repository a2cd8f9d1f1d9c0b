//! Times `bgl` against its peers, as whole processes. `docs/performance.md` has the method.

mod answer;
mod datatoad;
mod engine;
mod generate;
mod harness;
mod measure;
mod network;
mod souffle;
mod suites;
mod table;
mod workload;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use engine::Engine;
use harness::Harness;
use suites::Suite;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times bgl against other engines and against itself, and checks the answers.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Options {
    /// Run only the workloads whose name, PROGRAM/DATA, contains one of these
    filter: Vec<String>,
    /// The suites to run [default: all]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    suites: Vec<Suite>,
    /// The folder that holds the public data sets [default: generate inputs]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// A belief program on `rating(Rater, Rated, Score, Time)`, for `updates`, `server` and `processes` [default: trust.bg]
    #[arg(long, value_name = "FILE")]
    ratings_program: Option<PathBuf>,
    /// The engines to run [default: all that are installed]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    engines: Vec<Engine>,
    /// The bgl to measure [default: the one that Cargo has just built]
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_bgl"), hide_default_value = true)]
    bgl: PathBuf,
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
    let harness = Harness::new(options)?;
    for suite in chosen(&options.suites) {
        if let Some(table) = suite.run(&harness) {
            println!("\n{table}\n");
        }
    }
    harness.finish()
}

/// The values that an option lists, in their usual order, or all if it lists none.
fn chosen<T: ValueEnum + Copy + PartialEq>(listed: &[T]) -> impl Iterator<Item = T> {
    T::value_variants().iter().copied().filter(|value| listed.is_empty() || listed.contains(value))
}

/// A file of `benches/programs`, in the language that `extension` stands for.
fn program(name: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(name).with_extension(extension)
}

/// A folder under the target directory, for what the benchmark makes.
fn scratch(name: impl AsRef<Path>) -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers").join(name);
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}
