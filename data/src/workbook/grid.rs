//! Writes the cells of a sheet as a text in [`Style::Workbook`](crate::dialect::Style::Workbook).

use std::ops::Range;

use calamine::{Data, ExcelDateTime};

use super::limits::{self, Budget};
use crate::comments;

const MILLISECONDS_IN_A_DAY: f64 = 86_400_000.0;

/// A cell that is merged with those below it.
pub(super) struct Merge {
    pub column: u32,
    pub first_row: u32,
    pub last_row: u32,
}

struct Cell {
    /// Its row and its column, from 0.
    position: (u32, u32),
    /// Where it is in [`Grid::written`].
    text: Range<usize>,
}

/// The cells of a sheet that hold anything.
pub(super) struct Grid<'a> {
    cells: Vec<Cell>,
    written: String,
    budget: &'a mut Budget,
}

impl<'a> Grid<'a> {
    pub fn new(budget: &'a mut Budget) -> Self {
        Grid { cells: Vec::new(), written: String::new(), budget }
    }

    pub fn add(&mut self, row: u32, column: u32, value: &Data) -> Result<(), String> {
        // Spaces are dropped, but any number of cells can share a long run of them.
        if let Data::String(text) = value {
            self.budget.spend(0, (text.len() - text.trim().len()) as u64)?;
        }
        let text = written(value);
        if text.is_empty() {
            return Ok(());
        }
        limits::check_extent(u64::from(row) + 1, u64::from(column) + 1)?;
        self.budget.spend(1, text.len() as u64)?;
        let start = self.written.len();
        self.written += &text;
        self.cells.push(Cell { position: (row, column), text: start..self.written.len() });
        Ok(())
    }

    /// A line for each row. The empty columns at the left are left out.
    pub fn into_text(mut self, merges: &[Merge]) -> Result<String, String> {
        self.sort();
        self.fill_down(merges)?;
        let columns = || self.cells.iter().map(|cell| cell.position.1);
        let Some((left, right)) = columns().min().zip(columns().max()) else { return Ok(String::new()) };
        let rows = || self.cells.chunk_by(|one, other| one.position.0 == other.position.0);
        let area = rows().count() as u64 * u64::from(right - left + 1);
        self.budget.spend(area - self.cells.len() as u64, 0)?;
        let mut text = String::new();
        let mut line = 0;
        for row in rows() {
            text.extend((line..row[0].position.0).map(|_| '\n'));
            line = row[0].position.0;
            let mut column = left;
            for cell in row {
                text.extend((column..cell.position.1).map(|_| ','));
                column = cell.position.1;
                text += &self.written[cell.text.clone()];
            }
            text.extend((column..right).map(|_| ','));
        }
        Ok(text)
    }

    /// Of two cells in one position, the first stays.
    fn sort(&mut self) {
        self.cells.sort_by_key(|cell| cell.position);
        self.cells.dedup_by_key(|cell| cell.position);
    }

    /// Repeats a merged cell in each row that it covers, unless that row has nothing else.
    fn fill_down(&mut self, merges: &[Merge]) -> Result<(), String> {
        let mut rows: Vec<u32> = self.cells.iter().map(|cell| cell.position.0).collect();
        rows.dedup();
        let mut copies = Vec::new();
        for &Merge { column, first_row, last_row } in merges {
            let Ok(top) = self.cells.binary_search_by_key(&(first_row, column), |cell| cell.position) else {
                continue;
            };
            let text = &self.cells[top].text;
            let below = &rows[rows.partition_point(|&row| row <= first_row)..];
            for &row in below.iter().take_while(|&&row| row <= last_row) {
                self.budget.spend(1, text.len() as u64)?;
                copies.push(Cell { position: (row, column), text: text.clone() });
            }
        }
        self.cells.append(&mut copies);
        self.sort();
        Ok(())
    }
}

fn written(value: &Data) -> String {
    /// Up to here, a float holds every integer.
    const EXACT: f64 = (1_u64 << 53) as f64;
    match value {
        Data::Empty => String::new(),
        Data::Int(number) => number.to_string(),
        // A spreadsheet has only floats, and shows a whole one as an integer.
        Data::Float(number) if number.fract() == 0.0 && number.abs() <= EXACT => (*number as i64).to_string(),
        Data::Float(number) => format!("{number:?}"),
        Data::Bool(truth) => truth.to_string(),
        Data::DateTime(serial) => serial_time(serial),
        Data::DateTimeIso(time) => bare_or_quoted(time),
        Data::DurationIso(duration) => bare_or_quoted(&duration.replace(['P', 'T'], "").to_lowercase()),
        Data::Error(error) => quoted(&error.to_string()),
        // In quotes, it could not be a comment.
        Data::String(text) if comments::is_prose(text) => bare_or_quoted(text.trim()),
        Data::String(text) => quoted(text.trim_matches([' ', '\u{a0}'])),
    }
}

/// A time of day has no date, so it is the duration since midnight.
fn serial_time(serial: &ExcelDateTime) -> String {
    if serial.is_duration() || serial.as_f64() < 1.0 {
        return format!("{}ms", (serial.as_f64() * MILLISECONDS_IN_A_DAY).round());
    }
    let (year, month, day, hour, minute, second, millisecond) = serial.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match (hour, minute, second, millisecond) {
        (0, 0, 0, 0) => date,
        (.., 0) => format!("{date}T{hour:02}:{minute:02}:{second:02}"),
        _ => format!("{date}T{hour:02}:{minute:02}:{second:02}.{millisecond:03}"),
    }
}

fn bare_or_quoted(text: &str) -> String {
    if text.contains([',', '"', '\\', '\r', '\n']) { quoted(text) } else { text.to_owned() }
}

fn quoted(text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", escaped.replace("\r\n", "\\n").replace(['\r', '\n'], "\\n"))
}
