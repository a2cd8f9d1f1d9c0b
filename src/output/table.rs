//! Aligned columns for people to read.

use std::borrow::Cow;
use std::fmt::{self, Write as _};
use std::io::{self, Write};

use crate::Value;
use unicode_width::UnicodeWidthStr;

use super::sheet::Sheet;

/// Rows are measured this many at a time. A column widens if a later batch needs it to.
const BATCH_ROWS: usize = 10_000;
/// A longer cell sticks out, and does not widen its whole column.
const WIDEST_COLUMN: usize = 60;
const GAP: usize = 2;

pub fn write_all(sheets: Vec<Sheet>, out: &mut impl Write) -> io::Result<()> {
    for (place, sheet) in sheets.into_iter().enumerate() {
        out.write_all(if place == 0 { b"" } else { b"\n" })?;
        write(sheet, out)?;
    }
    Ok(())
}

pub fn write(sheet: Sheet, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", sheet.title)?;
    let (names, rows) = (sheet.open)();
    let mut rows = rows.peekable();
    if rows.peek().is_none() {
        return writeln!(out, "{:GAP$}(none)", "");
    }
    let mut columns: Vec<Column> = names.iter().map(|name| Column::new(name)).collect();
    let mut header = Some(names);
    while rows.peek().is_some() {
        // The batch's cells, end to end, and the offsets between them.
        let mut text = String::new();
        let mut offsets = vec![0];
        for row in rows.by_ref().take(BATCH_ROWS) {
            for (column, value) in columns.iter_mut().zip(&row) {
                column.append(value, &mut text).map_err(io::Error::other)?;
                offsets.push(text.len());
            }
        }
        if let Some(names) = header.take() {
            write_line(&columns, &mut names.iter(), out)?;
            write_line(&columns, &mut columns.iter().map(|column| "-".repeat(column.width)), out)?;
        }
        let mut cells = offsets.windows(2).map(|ends| &text[ends[0]..ends[1]]);
        while cells.len() > 0 {
            write_line(&columns, &mut cells, out)?;
        }
    }
    Ok(())
}

struct Column {
    width: usize,
    /// Whole numbers line up on the right, and all else on the left.
    is_whole: bool,
}

impl Column {
    fn new(name: &str) -> Self {
        Column { width: name.width(), is_whole: true }
    }

    /// Appends a value's cell to `text`, and makes room for it.
    fn append(&mut self, value: &Value, text: &mut String) -> fmt::Result {
        let start = text.len();
        match value {
            Value::String(string) => text.push_str(&readable_text(string)),
            _ => write!(text, "{}", value.display_with(simplified))?,
        }
        self.width = self.width.max(width(&text[start..]).min(WIDEST_COLUMN));
        self.is_whole &= matches!(value, Value::Int(_) | Value::Null);
        Ok(())
    }
}

/// Takes a cell for each column.
fn write_line(
    columns: &[Column],
    cells: &mut impl Iterator<Item = impl AsRef<str>>,
    out: &mut impl Write,
) -> io::Result<()> {
    // Spaces are written only before a cell, so that no line ends in them.
    let mut owed = 0;
    for (column, cell) in columns.iter().zip(cells) {
        let slack = column.width.saturating_sub(width(cell.as_ref()));
        let (before, after) = if column.is_whole { (slack, 0) } else { (0, slack) };
        (0..owed + GAP + before).try_for_each(|_| out.write_all(b" "))?;
        out.write_all(cell.as_ref().as_bytes())?;
        owed = after;
    }
    out.write_all(b"\n")
}

fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

/// A value as a cell shows it.
pub fn readable(value: &Value) -> String {
    match value {
        Value::String(text) => readable_text(text).into_owned(),
        _ => value.display_with(simplified).to_string(),
    }
}

/// The text of a value that is easier to read than its source.
fn simplified(value: &Value) -> Option<String> {
    match value {
        Value::Null => Some("null".to_owned()),
        Value::Bool(truth) => Some(truth.to_string()),
        Value::Float(number) => Some(rounded(*number)),
        _ => value.time_text(),
    }
}

/// Text as it is, or in quotes if it could be taken for another value or would upset the layout.
pub fn readable_text(text: &str) -> Cow<'_, str> {
    let needs_quotes = matches!(text, "" | "_" | "null" | "true" | "false")
        || text.starts_with(['"', '/', '[', '{'])
        || text.trim() != text
        || text.contains(char::is_control)
        || text.parse().is_ok_and(f64::is_finite);
    if needs_quotes { Value::String(text.to_owned()).to_string().into() } else { text.into() }
}

/// Six decimals, or more where it takes more to show four digits.
fn rounded(number: f64) -> String {
    if number != 0.0 && !(1e-3..1e15).contains(&number.abs()) {
        return format!("{number:.3e}");
    }
    // What matters in a probability near 1 is what it lacks.
    let lack = Some(1.0 - number).filter(|lack| (1e-14..1e-6).contains(lack));
    let text = format!("{number:.*}", lack.map_or(6, |lack| 1 + (-lack.log10()).ceil() as usize));
    let digits = text.trim_end_matches('0');
    format!("{digits}{}", if digits.ends_with('.') { "0" } else { "" })
}

/// `mean ± deviation`, with enough decimals for two digits of the deviation.
pub fn estimate(mean: f64, deviation: f64) -> String {
    if mean.abs() >= 1e15 || deviation < 1e-9 {
        return format!("{} ± {}", rounded(mean), rounded(deviation));
    }
    let decimals = (1.0 - deviation.log10().floor()).max(2.0) as usize;
    format!("{mean:.decimals$} ± {deviation:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_hides_neither_small_numbers_nor_doubt() {
        let shown = [0.0, 2.0, 94.108_420_743, 1.0 - 2.5e-9, 1.234_56e-7, -1e300].map(rounded);
        assert_eq!(shown, ["0.0", "2.0", "94.108421", "0.9999999975", "1.235e-7", "-1.000e300"]);
        assert_eq!(estimate(1.495, 10.0), "1.50 ± 10.00");
        assert_eq!(estimate(3.0, 0.0012), "3.0000 ± 0.0012");
    }

    #[test]
    fn text_is_quoted_only_where_it_could_mislead() {
        let shown = ["Ada Lovelace", "7", "", "null", "/a", "x ", "a\nb", "\u{1b}[2J"].map(readable_text);
        let quoted = [r#""7""#, r#""""#, r#""null""#, r#""/a""#, r#""x ""#, r#""a\nb""#, r#""\u{001b}[2J""#];
        assert_eq!(shown[0], "Ada Lovelace");
        assert_eq!(shown[1..], quoted);
    }
}
