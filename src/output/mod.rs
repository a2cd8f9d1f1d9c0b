//! Writes results. Every format streams: none holds more than a few thousand rows as text.

mod changes;
mod csv;
mod cut;
mod file_names;
mod folder;
mod json;
mod json_values;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "cluster")]
mod part;
mod paths;
mod picture;
mod problog;
mod publish;
mod sheet;
pub mod souffle;
mod table;

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use crate::{Answer, Explanation, Outcome, Value};
use clap::ValueEnum;

pub use changes::ChangeLines;
pub use cut::{graph_summaries, summaries, write_cut, write_first_rows, write_rest};
pub use folder::write_folder;
pub use json::write_learning;
#[cfg(feature = "server")]
pub use json_values::Json;
#[cfg(feature = "cluster")]
pub use part::Part;
pub use paths::sheets as path_sheets;
use sheet::{Beliefs, Sheet, sheets};
pub use table::readable;
#[cfg(feature = "server")]
pub use {
    cut::{Cut, first_rows},
    json::write_with_warnings,
    sheet::of_matches,
};

pub const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash, ValueEnum)]
pub enum Format {
    /// Aligned columns with rounded numbers, for reading
    Table,
    /// One object that holds every result
    Json,
    /// Comma-separated values, safe to open in a spreadsheet
    Csv,
    /// The answers to queries, as source text
    Facts,
    /// Parquet, if bgl was built with that feature
    Parquet,
    /// The exported graphs, for Graphviz
    Dot,
    /// The exported graphs, drawn
    Svg,
}

#[cfg(feature = "cluster")]
impl Format {
    /// What `--format` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Format::Table => "table",
            Format::Json => "json",
            Format::Csv => "csv",
            Format::Facts => "facts",
            Format::Parquet => "parquet",
            Format::Dot => "dot",
            Format::Svg => "svg",
        }
    }
}

/// Without the feature, this format is refused before the run.
#[cfg(not(feature = "parquet"))]
mod parquet {
    pub fn write(_: [super::sheet::Sheet; 2], _: &mut impl std::io::Write) -> std::io::Result<()> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}

/// Why the results cannot be written so, as far as that is known before the run.
pub fn check(format: Option<Format>, folder: Option<&Path>) -> Result<(), String> {
    match (format, folder) {
        (Some(Format::Parquet), _) if !cfg!(feature = "parquet") => {
            Err("this build of bgl has no Parquet; build it with `--features parquet`".to_owned())
        }
        (Some(Format::Parquet), None) if io::stdout().is_terminal() => {
            Err("Parquet is not for a terminal; redirect the output, or give `--output` a folder".to_owned())
        }
        (_, folder) => folder.map_or(Ok(()), folder::check),
    }
}

/// Each sheet twice, as Parquet needs the type of a column before its first row.
fn sheet_pairs(outcome: &Outcome) -> Vec<[Sheet<'_>; 2]> {
    sheets(outcome, Beliefs::Exact).into_iter().zip(sheets(outcome, Beliefs::Exact)).map(Into::into).collect()
}

/// One graph as SVG, or else as DOT.
pub fn draw(graph: crate::Graph<'_>, as_svg: bool) -> io::Result<String> {
    let picture = picture::Picture::of(graph);
    let mut text = Vec::new();
    if as_svg { picture::write_svg(&[picture], &mut text) } else { picture::write_dot(&picture, &mut text) }?;
    String::from_utf8(text).map_err(io::Error::other)
}

pub fn is_empty(outcome: &Outcome) -> bool {
    sheets(outcome, Beliefs::Exact).is_empty()
}

pub fn write_all(outcome: &Outcome, format: Format, out: &mut impl Write) -> io::Result<()> {
    match format {
        Format::Table => table::write_all(sheets(outcome, Beliefs::Summarised), out),
        Format::Json => json::write_outcome(Some(outcome), &[], out),
        Format::Csv => csv::write_all(sheets(outcome, Beliefs::Exact), out),
        Format::Facts if outcome.is_problog() => {
            outcome.answers().iter().try_for_each(|answer| problog::write_facts(answer, out))
        }
        Format::Facts => outcome.answers().iter().try_for_each(|answer| write_facts(answer, out)),
        Format::Parquet => match <[_; 1]>::try_from(sheet_pairs(outcome)) {
            Ok([only]) => parquet::write(only, out),
            Err(all) => Err(io::Error::other(format!(
                "a Parquet file holds one result, and there are {}; give `--output` a folder",
                all.len()
            ))),
        },
        Format::Dot => picture::all(outcome)?.iter().try_for_each(|picture| picture::write_dot(picture, out)),
        Format::Svg => picture::write_svg(&picture::all(outcome)?, out),
    }
}

/// Any results, and then each question's explanation.
pub fn write_with_explanations(
    outcome: Option<&Outcome>,
    explanations: &[(String, Explanation)],
    format: Option<Format>,
    out: &mut impl Write,
) -> io::Result<()> {
    if format == Some(Format::Json) {
        return json::write_outcome(outcome, explanations, out);
    }
    outcome.into_iter().try_for_each(|outcome| write_all(outcome, Format::Table, out))?;
    for (place, (_, explanation)) in explanations.iter().enumerate() {
        writeln!(out, "{}{explanation}", if place > 0 || outcome.is_some() { "\n" } else { "" })?;
    }
    Ok(())
}

pub fn write_counts(outcome: &Outcome, format: Format, out: &mut impl Write) -> io::Result<()> {
    if format == Format::Json {
        return json::write_counts(outcome, out);
    }
    outcome
        .answers()
        .iter()
        .try_for_each(|answer| writeln!(out, "{}\t{}", answer.predicate(), answer.count()))
}

fn write_facts(answer: &Answer, out: &mut impl Write) -> io::Result<()> {
    let mut chances = answer.chances();
    for fact in answer.facts() {
        let chance = chances.next();
        if let Some(chance) = chance {
            write!(out, "{}::", Value::Float(chance.probability))?;
        }
        let (arguments, interval) = fact.split_at(fact.len() - if answer.is_temporal() { 2 } else { 0 });
        out.write_all(answer.predicate().as_bytes())?;
        out.write_all(b"(")?;
        for (place, argument) in arguments.iter().enumerate() {
            out.write_all(if place == 0 { b"" } else { b", " })?;
            write!(out, "{argument}")?;
        }
        out.write_all(b")")?;
        if let [start, end] = interval {
            let [start, end] = [start, end].map(|time| time.display_with(Value::time_text));
            write!(out, "@[{start}, {end}]")?;
        }
        out.write_all(b".")?;
        if let Some([low, high]) = chance.and_then(|chance| chance.confidence) {
            write!(out, " # estimate, with 95% confidence from {low} to {high}")?;
        }
        if let Some([low, high]) = chance.and_then(|chance| chance.credible) {
            write!(out, " # credible from {low} to {high}")?;
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}
