//! Warns of cells and rows that are read as they stand, but were hardly meant so.

use std::ops::{ControlFlow, Range};

use bgl_base::Lint;
use bgl_eval::{Id, Interner, Value};
use hashbrown::HashSet;
use rayon::prelude::*;

use super::cell::{self, Meaning};
use super::chunk::{Chunk, Reader, Tally};
use super::dialect::Style;
use super::problem::{Place, shown};
use super::scan::Scanner;
use super::{ColumnType, Problem, Request, numerals};

const NOT_NUMBERS: [&str; 11] = ["n/a", "na", "n.a.", "nan", "null", "none", "nil", "-", "?", "inf", "-inf"];
const TOTALS: [&str; 7] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt"];

/// The `rows` have the missing value for each gap.
pub(super) fn all(reader: &Reader, chunks: &[Chunk], rows: &[Id], interner: &Interner) -> Vec<Problem> {
    let mut warnings = Vec::from_iter(total(reader, chunks));
    for (column, range) in stray_texts(reader, chunks, rows, interner).into_iter().enumerate() {
        if let Some(range) = range {
            let text = reader.source.text()[range.clone()].trim_matches([' ', '\t', '"']);
            warnings.push(text_among_numbers(reader.request, column, text, reader.source.place(range)));
        }
    }
    warnings
}

/// Text joins with no number, and is neither above nor below one.
pub(super) fn text_among_numbers(request: &Request, column: usize, text: &str, place: Place) -> Problem {
    let name = &request.columns[column].name;
    let message =
        format!("{} is read as text, but `{name}` of `{}` has numbers too", shown(text), request.predicate);
    let hint = "give the column a `bound`, such as `/float64` or `/string`; `missing(\"n/a\")` in `descr [...]` names a missing value";
    Problem::warning(Lint::TextAmongNumbers, place, message).with_hint(hint)
}

/// Whether a text stands for a number or for the lack of one. A code such as `007` does neither.
pub(super) fn is_lookalike(text: &str) -> bool {
    if NOT_NUMBERS.iter().any(|word| word.eq_ignore_ascii_case(text)) || cell::is_formula_error(text) {
        return true;
    }
    if text.starts_with(char::is_alphabetic) {
        return false;
    }
    let bare = numerals::undecorated(text.trim_matches(['$', '€', '£'])).0;
    let is_numeral = ['.', ','].into_iter().any(|mark| numerals::plain(&bare, mark).is_some());
    is_numeral && (cell::is_number(text) || !text.bytes().all(|byte| byte.is_ascii_digit()))
}

/// For each untyped column that has numbers, its only text, or else the first that looks like a number.
fn stray_texts(
    reader: &Reader,
    chunks: &[Chunk],
    rows: &[Id],
    interner: &Interner,
) -> Vec<Option<Range<usize>>> {
    let columns = &reader.request.columns;
    let mut strays = vec![None; columns.len()];
    let mut is_open = vec![false; columns.len()];
    for column in (0..columns.len()).filter(|&column| columns[column].is_untyped()) {
        let texts = Tally::total(chunks.iter().map(|chunk| &chunk.texts[column]));
        let present = |chunk: &Chunk| chunk.row_count - chunk.gaps[column].count - chunk.missing[column];
        let has_numbers = chunks.iter().map(present).sum::<usize>() > texts.count;
        match texts.count {
            1 if has_numbers => strays[column] = texts.first,
            2.. if has_numbers => is_open[column] = true,
            _ => {}
        }
    }
    if !is_open.contains(&true) {
        return strays;
    }
    let open_cells = rows.par_iter().enumerate().filter(|(place, _)| is_open[place % columns.len()]);
    let texts = open_cells
        .filter_map(|(_, &id)| matches!(interner.value(id), Value::String(_)).then(|| interner.text(id)));
    let lookalikes = HashSet::<&str>::from_iter(texts.filter(|text| is_lookalike(text)).collect::<Vec<_>>());
    if lookalikes.is_empty() {
        return strays;
    }
    // The same digits are text in a column of strings, and in a workbook's cell of text.
    let is_text = |text: &str, range: &Range<usize>| match reader.dialect.style {
        Style::Workbook if reader.source.text()[range.clone()].starts_with('"') => true,
        _ => cell::meaning(text, ColumnType::Any, reader.locale) == Ok(Meaning::Text),
    };
    reader.visit_cells(|column, text, range| {
        if is_open[column] && lookalikes.contains(text) && is_text(text, &range) {
            strays[column] = Some(range);
            is_open[column] = false;
            if !is_open.contains(&true) {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    });
    strays
}

fn total(reader: &Reader, chunks: &[Chunk]) -> Option<Problem> {
    let start = chunks.iter().rev().find_map(|chunk| chunk.last_row).filter(|_| reader.layout.has_header)?;
    let mut row = Scanner::new(reader.source.text(), reader.dialect, start);
    row.advance().ok()?;
    let place = (0..row.width()).find(|&place| !row.cell(place).is_empty())?;
    TOTALS.contains(&row.cell(place).trim_end_matches(':').to_lowercase().as_str()).then(|| {
        Problem::warning(
            Lint::TotalRow,
            reader.source.place(row.range(place)),
            "the last row looks like a total, and is read as data",
        )
        .with_hint("delete it, or leave it out with a rule")
    })
}
