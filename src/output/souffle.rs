//! Relations as Soufflé writes them, where a program's `.output` and `.printsize` say.

use std::io::{self, Write};
use std::path::Path;

use bgl_lang::ast::{Destination, Output};

use super::folder::write_named;
use crate::report::Failure;
use crate::{Answer, Outcome, Value};

/// As a folder, it stands for standard output.
const PRINTED: &str = "-";

fn with_answers<'o>(
    outputs: &'o [Output],
    outcome: &'o Outcome,
) -> impl Iterator<Item = (&'o Output, &'o Answer)> {
    let answers =
        std::collections::HashMap::<_, _>::from_iter(outcome.answers().iter().map(|it| (it.query(), it)));
    outputs.iter().filter_map(move |output| Some((output, *answers.get(&*output.relation)?)))
}

pub fn write_files(outputs: &[Output], outcome: &Outcome, folder: &Path) -> Result<(), Failure> {
    let files = with_answers(outputs, outcome).filter_map(|(output, answer)| match &output.destination {
        Destination::File(name) if folder != PRINTED => {
            Some((name.as_str(), move |out: &mut dyn Write| write_rows(output, answer, out)))
        }
        _ => None,
    });
    write_named(folder, outcome.files_read(), files)
}

/// What does not go to a file in that folder.
pub fn write_printed(
    outputs: &[Output],
    outcome: &Outcome,
    folder: &Path,
    out: &mut impl Write,
) -> io::Result<()> {
    for (output, answer) in with_answers(outputs, outcome) {
        match output.destination {
            Destination::Size => writeln!(out, "{}\t{}", output.relation, answer.count())?,
            Destination::File(_) if folder != PRINTED => {}
            _ => {
                writeln!(out, "---------------\n{}", output.relation)?;
                if output.has_header || output.destination != Destination::Printed {
                    writeln!(out, "{}", answer.variables().join(&output.delimiter))?;
                }
                writeln!(out, "===============")?;
                write_rows(&Output { has_header: false, ..output.clone() }, answer, out)?;
                writeln!(out, "===============")?;
            }
        }
    }
    Ok(())
}

fn write_rows(output: &Output, answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    if output.has_header {
        writeln!(out, "{}", answer.variables().join(&output.delimiter))?;
    }
    for row in answer.facts() {
        for (place, cell) in row.iter().enumerate() {
            out.write_all(if place == 0 { b"" } else { output.delimiter.as_bytes() })?;
            match cell {
                Value::String(text) if output.has_quotes => write!(out, "\"{}\"", text.replace('"', "\"\""))?,
                Value::String(text) => out.write_all(text.as_bytes())?,
                Value::Float(number) => write!(out, "{number}")?,
                other => write!(out, "{other}")?,
            }
        }
        out.write_all(if row.is_empty() { b"()\n" } else { b"\n" })?;
    }
    Ok(())
}
