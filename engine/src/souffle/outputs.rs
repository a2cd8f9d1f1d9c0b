//! Writes what a program's `.output` and `.printsize` ask for.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use bgl_data::souffle;
use bgl_lang::ast::interface::{Delimited, Destination, Format, Layout, Output};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::sqlite;
use crate::{Answer, Outcome, Program};

/// The directives of a run's Soufflé files, each with its rows.
pub struct Outputs<'o>(Vec<(&'o Output, &'o Answer)>);

/// One file to write.
pub struct OutputFile<'o> {
    /// It is relative to the folder for outputs.
    pub path: &'o str,
    /// A database has several. In any other file, the last replaces the others.
    outputs: Vec<(&'o Output, &'o Answer)>,
}

impl<'o> Outputs<'o> {
    /// None, if the program has no Soufflé file, or has uncertain results. Soufflé's formats have no place for a probability.
    pub fn of(program: &'o Program, outcome: &'o Outcome) -> Option<Self> {
        let mut trees = program.souffle_trees().peekable();
        trees.peek().filter(|_| !outcome.answers().iter().any(Answer::has_estimates))?;
        let answers: HashMap<&str, &Answer> = outcome.answers().iter().map(|it| (it.query(), it)).collect();
        let outputs = trees.flat_map(|tree| &tree.interface.outputs);
        Some(Outputs(outputs.filter_map(|output| Some((output, *answers.get(&*output.query)?))).collect()))
    }

    /// In the order of their paths.
    pub fn files(&self) -> Vec<OutputFile<'o>> {
        let mut files = BTreeMap::<&str, Vec<_>>::new();
        for &(output, answer) in &self.0 {
            if let Destination::File { path, .. } = &output.destination {
                files.entry(path).or_default().push((output, answer));
            }
        }
        files.into_iter().map(|(path, outputs)| OutputFile { path, outputs }).collect()
    }

    /// Writes what goes to standard output. With `prints_files`, that is everything.
    pub fn print(&self, prints_files: bool, out: &mut dyn Write) -> io::Result<()> {
        for &(Output { relation, destination, layout, .. }, answer) in &self.0 {
            match (destination, &layout.format) {
                (Destination::Size, _) => writeln!(out, "{relation}\t{}", answer.count())?,
                (Destination::Counted, _) => {
                    answer.rows().try_for_each(|row| writeln!(out, "{relation}\t{}", row[0]))?
                }
                (Destination::File { .. }, _) if !prints_files => {}
                (Destination::Printed, Format::Json { .. }) => write(answer, layout, out)?,
                (Destination::Printed, Format::Delimited(options)) => {
                    print_table(relation, answer, layout, options, out)?
                }
                (_, Format::Delimited(options)) => print_table(
                    relation,
                    answer,
                    layout,
                    &Delimited { has_header: true, ..options.clone() },
                    out,
                )?,
                _ => {
                    let tabs = Delimited {
                        delimiter: "\t".to_owned(),
                        has_header: true,
                        has_quotes: false,
                        columns: None,
                    };
                    print_table(relation, answer, layout, &tabs, out)?
                }
            }
        }
        Ok(())
    }
}

impl OutputFile<'_> {
    /// Whether it keeps the tables that it has, and so may be an input too.
    pub fn is_database(&self) -> bool {
        self.outputs.iter().all(|(output, _)| matches!(output.layout.format, Format::Sqlite(_)))
    }

    /// Writes the new contents of the file, which is now at `path` if it exists.
    pub fn write(&self, path: &Path, out: &mut dyn Write) -> io::Result<()> {
        let (Output { destination, layout, .. }, answer) = self.outputs[self.outputs.len() - 1];
        if let Format::Sqlite(_) = layout.format {
            return out.write_all(&self.database(path)?);
        }
        if !matches!(destination, Destination::File { is_compressed: true, .. }) {
            return write(answer, layout, out);
        }
        let mut packed = GzEncoder::new(out, Compression::default());
        write(answer, layout, &mut packed)?;
        packed.finish().map(drop)
    }

    fn database(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut log = path.as_os_str().to_owned();
        log.push("-wal");
        if fs::metadata(log).is_ok_and(|log| log.len() > 0) {
            return Err(io::Error::other("another program has it open"));
        }
        let mut bytes = if path.exists() { fs::read(path)? } else { Vec::new() };
        for (Output { layout, .. }, answer) in &self.outputs {
            if let Format::Sqlite(table) = &layout.format {
                let rows = answer.sorted_facts();
                bytes = sqlite::with_table(bytes, table, &rows, layout, answer.interner())
                    .map_err(io::Error::other)?;
            }
        }
        Ok(bytes)
    }
}

fn write(answer: &Answer, layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    souffle::write(&answer.sorted_facts(), layout, answer.interner(), out)
}

fn print_table(
    name: &str,
    answer: &Answer,
    layout: &Layout,
    options: &Delimited,
    out: &mut dyn Write,
) -> io::Result<()> {
    const RULE: &str = "===============";
    writeln!(out, "---------------\n{name}")?;
    if options.has_header {
        writeln!(out, "{}", souffle::header(layout, options))?;
    }
    writeln!(out, "{RULE}")?;
    let format = Format::Delimited(Delimited { has_header: false, ..options.clone() });
    write(answer, &Layout { format, ..layout.clone() }, out)?;
    writeln!(out, "{RULE}")
}
