//! Runs one program of the benchmark in Ascent, and prints the size of each derived relation.

mod load;
mod programs;

use std::path::Path;
use std::process::ExitCode;

// The allocator of `bgl`, so that the comparison is between engines.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments[..] {
        [mode, program, folder] if mode == "serial" || mode == "parallel" => {
            programs::run(program, mode == "parallel", load::Loader::new(Path::new(folder)))
        }
        _ => Err("usage: ascent-peer serial|parallel PROGRAM FOLDER".to_owned()),
    };
    outcome.inspect_err(|message| eprintln!("{message}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
