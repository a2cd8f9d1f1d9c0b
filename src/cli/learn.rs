//! `bgl learn`.

use std::io::{self, Write};

use super::arguments::{Learn, LearntFormat};
use super::printing::print;
use super::{status, watchdog};
use crate::report::{Failure, harmless};
use crate::{Learning, output};

pub fn run(arguments: &Learn) -> Result<(), Failure> {
    let options = arguments.options();
    let cancellation = watchdog::start(arguments.engine.limits.timeout, options.clone())?;
    let program = arguments.data.program(&arguments.files)?;
    let inputs = arguments.data.inputs()?.cancellation(&cancellation).progress(&watchdog::PROGRESS);
    let (learning, warnings) =
        status::while_showing(&watchdog::PROGRESS, || program.learn(&options, &inputs))?;
    arguments.data.warnings.report(&warnings)?;
    match arguments.format {
        LearntFormat::Json => print(|out| output::write_learning(&learning, out)),
        LearntFormat::Program => {
            let Learning { log_likelihood, iterations, .. } = learning;
            _ = writeln!(io::stderr(), "log-likelihood {log_likelihood:.3} after {iterations} iterations");
            print(|out| write_files(&learning, out))
        }
    }
}

/// Of several, each starts with a comment that names it.
fn write_files(learning: &Learning, out: &mut impl Write) -> io::Result<()> {
    for (name, text) in &learning.files {
        if learning.files.len() > 1 {
            let comment = if name.contains(".bif") { "//" } else { "%" };
            writeln!(out, "{comment} {}", harmless(name))?;
        }
        write!(out, "{text}{}", if text.ends_with('\n') { "" } else { "\n" })?;
    }
    Ok(())
}
