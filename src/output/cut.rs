//! Tables that stop after so many rows, and count the rest.

use std::io::{self, Write};

use crate::{Answer, Graph, Outcome, Value};

use super::sheet::{self, Beliefs, Sheet};
use super::table;

pub fn summaries(outcome: &Outcome) -> Vec<Sheet<'_>> {
    sheet::sheets(outcome, Beliefs::Summarised)
}

pub fn graph_summaries(graph: Graph<'_>) -> Vec<Sheet<'_>> {
    sheet::of_graph(graph, Beliefs::Summarised).collect()
}

/// The start of a sheet.
pub struct Cut {
    pub title: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Value>>,
    /// How many more rows it has.
    pub rest: usize,
}

impl Cut {
    pub fn of(sheet: Sheet<'_>, limit: usize) -> Self {
        let (columns, mut rows) = (sheet.open)();
        Cut { title: sheet.title, columns, rows: rows.by_ref().take(limit).collect(), rest: rows.count() }
    }
}

/// An answer and any advice. Unlike `Cut::of`, this does not sort the rows that it leaves out.
pub fn first_rows(answer: &Answer, limit: usize) -> Vec<Cut> {
    let own = if answer.columns().is_empty() {
        Cut::of(sheet::answer(answer), limit)
    } else {
        let (rows, rest) = answer.first_rows(limit);
        Cut { title: answer.query().to_owned(), columns: answer.columns().to_vec(), rows, rest }
    };
    [own].into_iter().chain(sheet::beside(answer).map(|more| Cut::of(more, limit))).collect()
}

pub fn write_cut(sheets: Vec<Sheet<'_>>, limit: usize, out: &mut impl Write) -> io::Result<()> {
    write(sheets.into_iter().map(|sheet| Cut::of(sheet, limit)), out)
}

pub fn write_first_rows(answer: &Answer, limit: usize, out: &mut impl Write) -> io::Result<()> {
    match limit {
        usize::MAX => {
            table::write_all([sheet::answer(answer)].into_iter().chain(sheet::beside(answer)).collect(), out)
        }
        _ => write(first_rows(answer, limit).into_iter(), out),
    }
}

fn write(cuts: impl Iterator<Item = Cut>, out: &mut impl Write) -> io::Result<()> {
    for (place, Cut { title, columns, rows, rest }) in cuts.enumerate() {
        out.write_all(if place == 0 { b"" } else { b"\n" })?;
        let open = Box::new(|| (columns, Box::new(rows.into_iter()) as sheet::Rows));
        table::write(Sheet { title, name: String::new(), open }, out)?;
        write_rest(rest, "row", out)?;
    }
    Ok(())
}

pub fn write_rest(count: usize, noun: &str, out: &mut impl Write) -> io::Result<()> {
    match count {
        0 => Ok(()),
        _ => writeln!(out, "  … and {count} more {noun}{}", if count == 1 { "" } else { "s" }),
    }
}
