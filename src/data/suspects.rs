//! Warns of cells and rows that are read as they stand, but were hardly meant so.

use bgl_lang::Lint;
use bgl_planner::Type;

use super::chunk::{Chunk, Reader, Tally};
use super::problem::shown;
use super::scan::Scanner;
use super::{ColumnType, Problem, numerals};

/// One word among this many numbers is more likely a unit or a slip than a value.
const FEWEST_NUMBERS: usize = 3;
const NOT_NUMBERS: [&str; 14] = [
    "n/a", "#n/a", "na", "n.a.", "nan", "null", "none", "nil", "-", "?", "inf", "-inf", "#div/0!", "#value!",
];
const TOTALS: [&str; 7] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt"];

pub(super) fn all(reader: &Reader, chunks: &[Chunk]) -> Vec<Problem> {
    let of_columns =
        (0..reader.request.columns.len()).filter_map(|column| text_among_numbers(reader, chunks, column));
    total(reader, chunks).into_iter().chain(of_columns).collect()
}

/// Text joins with no number, and is neither above nor below one.
fn text_among_numbers(reader: &Reader, chunks: &[Chunk], column: usize) -> Option<Problem> {
    let wanted = Some(&reader.request.columns[column])
        .filter(|it| it.kind == ColumnType::Any && it.bound == Type::Any)?;
    let texts = Tally::total(chunks.iter().map(|chunk| &chunk.texts[column]));
    let others = |chunk: &Chunk| chunk.cells.len() / reader.request.columns.len() - chunk.gaps[column].count;
    let (range, numbers) = (texts.first?, chunks.iter().map(others).sum::<usize>() - texts.count);
    let text = reader.source.text()[range.clone()].trim_matches([' ', '"']);
    let is_numeral =
        |mark| numerals::plain(&numerals::undecorated(text.trim_matches(['$', '€', '£'])).0, mark).is_some();
    let is_lookalike = NOT_NUMBERS.contains(&text.to_lowercase().as_str())
        || !text.bytes().all(|byte| byte.is_ascii_digit()) && (is_numeral('.') || is_numeral(','));
    (numbers > 0 && is_lookalike || texts.count == 1 && numbers >= FEWEST_NUMBERS).then(|| {
        let message = format!("{} is read as text, but `{}` of `{}` has numbers too", shown(text), wanted.name, reader.request.predicate);
        let hint = "give the column a `bound`, such as `/float64` or `/string`; `missing(\"n/a\")` in `descr [...]` names a missing value";
        Problem::warning(Lint::TextAmongNumbers, reader.source.place(range), message).with_hint(hint)
    })
}

fn total(reader: &Reader, chunks: &[Chunk]) -> Option<Problem> {
    let start = chunks.iter().rev().find_map(|chunk| chunk.last_row).filter(|_| reader.layout.has_header)?;
    let mut row = Scanner::new(reader.source.text(), reader.format, start);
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
