//! Files that have a line for each row.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

use bgl_base::Lint;
use bgl_eval::{Id, SortedRows};
use bgl_lang::ast::interface::{Delimited, Kind};
use memchr::memchr;
use rayon::prelude::*;

use super::cell_writer::Style;
use super::{CellReader, CellWriter};
use crate::problem::{Fault, counted};
use crate::source::Source;
use crate::{Problem, Table};

/// About how much one thread reads at a time, and how much is written at a time.
const CHUNK_BYTES: usize = 1 << 18;

/// The rows of some lines.
#[derive(Default)]
struct Chunk {
    ids: Vec<Id>,
    /// Where each starts, if that is wanted.
    starts: Vec<usize>,
    /// The first cell that no attribute takes.
    surplus: Option<usize>,
}

struct Scanner<'s> {
    /// It ends where the chunk does.
    text: &'s str,
    position: usize,
    options: &'s Delimited,
    reader: CellReader<'s>,
    /// For each cell of a line, the attributes that take it.
    takers: &'s [Vec<usize>],
    /// For each attribute, its last symbol. Those of neighbouring rows are often the same.
    last_symbols: Vec<Option<(&'s str, Id)>>,
}

pub(super) fn read(
    source: &Source,
    options: &Delimited,
    reader: CellReader<'_>,
    numbers_lines: bool,
) -> Result<Table, Vec<Problem>> {
    let text = source.text();
    // It would be one line, which a header would swallow.
    if let Some(end) = text.trim_end().find('\r').filter(|_| !text.trim_end().contains('\n')) {
        let message = "this line ends with a CR alone, and lines must end with LF or CRLF".to_owned();
        return Err(vec![source.error((0..end, message))]);
    }
    let width = reader.layout.attributes.len();
    let places = options.columns.clone().unwrap_or_else(|| (0..width).collect());
    let cell_count = places.iter().max().map_or(0, |last| last.saturating_add(1));
    // No line has more cells than the text has bytes.
    let mut takers = vec![Vec::new(); cell_count.min(text.len() + width + 2)];
    for (attribute, &place) in places.iter().enumerate() {
        let place = place.min(takers.len() - 1);
        takers[place].push(attribute);
    }
    let scan = |range: Range<usize>| {
        let last_symbols = vec![None; width];
        let scanner = Scanner {
            text: &text[..range.end],
            position: range.start,
            options,
            reader,
            takers: &takers,
            last_symbols,
        };
        scanner.rows(numbers_lines)
    };
    let chunks: Vec<Result<Chunk, Fault>> = chunks(text, options).into_par_iter().map(scan).collect();
    let chunks =
        chunks.into_iter().collect::<Result<Vec<_>, _>>().map_err(|fault| vec![source.error(fault)])?;

    let mut table = Table::of_rows(Vec::with_capacity(chunks.iter().map(|chunk| chunk.ids.len()).sum()));
    table.lines = source.lines(chunks.iter().flat_map(|chunk| &chunk.starts).copied());
    if let Some(start) = chunks.iter().find_map(|chunk| chunk.surplus).filter(|_| options.columns.is_none()) {
        let message = format!(
            "only the first {} of a line can be read, and this line has more",
            counted(width, "cell")
        );
        let warning = Problem::warning(Lint::SkippedRows, source.place(start..text.len()), message);
        table.warnings.push(
            warning.with_hint("if that is meant, name the cells with `columns`, as in `columns=\"0:1\"`"),
        );
    }
    chunks.into_iter().for_each(|chunk| table.rows.extend(chunk.ids));
    Ok(table)
}

/// Whole lines, after any header. A quoted cell can have several lines, so a file that has quotes is one chunk.
fn chunks(text: &str, options: &Delimited) -> Vec<Range<usize>> {
    let next_line = |from: usize| {
        text.as_bytes()
            .get(from..)
            .and_then(|rest| memchr(b'\n', rest))
            .map_or(text.len(), |end| from + end + 1)
    };
    let mut start = if options.has_header { next_line(0) } else { 0 };
    let mut chunks = Vec::new();
    while start < text.len() {
        let end = if options.has_quotes { text.len() } else { next_line(start + CHUNK_BYTES) };
        chunks.push(start..end);
        start = end;
    }
    chunks
}

impl<'s> Scanner<'s> {
    fn rows(mut self, numbers_lines: bool) -> Result<Chunk, Fault> {
        let attributes = &self.reader.layout.attributes;
        let can_be_blank = self.takers.len() == 1 && attributes[0].kind == Kind::Symbol;
        let mut chunk = Chunk::default();
        while self.position < self.text.len() {
            if can_be_blank || !self.is_at_line_end() {
                chunk.starts.extend(numbers_lines.then_some(self.position));
                let start = chunk.ids.len();
                chunk.ids.resize(start + attributes.len(), Id::default());
                self.row(&mut chunk.ids[start..])?;
            }
            // A line may end with a delimiter.
            self.skip_delimiter();
            if !self.is_at_line_end() {
                chunk.surplus.get_or_insert(self.position);
            }
            self.position =
                memchr(b'\n', self.rest().as_bytes()).map_or(self.text.len(), |end| self.position + end + 1);
        }
        Ok(chunk)
    }

    fn row(&mut self, row: &mut [Id]) -> Result<(), Fault> {
        let line = self.position;
        let CellReader { layout, interner } = self.reader;
        for (place, takers) in self.takers.iter().enumerate() {
            if place > 0 && !self.skip_delimiter() {
                let message =
                    format!("this line has {}, but it needs {}", counted(place, "cell"), self.takers.len());
                return Err((line..self.position, message));
            }
            let start = self.position;
            let cell = self.cell(takers.first().map_or(Kind::Symbol, |&it| layout.attributes[it].kind))?;
            for &taker in takers {
                let attribute = &layout.attributes[taker];
                row[taker] = match (&cell, self.last_symbols[taker]) {
                    (_, Some((last, id))) if last == cell => id,
                    _ => match self.reader.value(&cell, attribute.kind) {
                        Some(value) => interner.id(value),
                        None => return Err((start..self.position, self.reader.misfit(&cell, attribute))),
                    },
                };
                if let (Cow::Borrowed(text), Kind::Symbol) = (&cell, attribute.kind) {
                    self.last_symbols[taker] = Some((text, row[taker]));
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn rest(&self) -> &'s str {
        &self.text[self.position..]
    }

    #[inline]
    fn is_at_line_end(&self) -> bool {
        matches!(self.text.as_bytes()[self.position..], [] | [b'\n', ..] | [b'\r'] | [b'\r', b'\n', ..])
    }

    #[inline]
    fn is_at_delimiter(&self) -> bool {
        let rest = &self.text.as_bytes()[self.position..];
        match self.options.delimiter.as_bytes() {
            [only] => rest.first() == Some(only),
            longer => rest.starts_with(longer),
        }
    }

    #[inline]
    fn skip_delimiter(&mut self) -> bool {
        let is_there = self.is_at_delimiter();
        self.position += if is_there { self.options.delimiter.len() } else { 0 };
        is_there
    }

    #[inline]
    fn cell(&mut self, kind: Kind) -> Result<Cow<'s, str>, Fault> {
        let start = self.position;
        if self.options.has_quotes && self.rest().starts_with('"') {
            return self.quoted_cell().map(Cow::Owned);
        }
        // A record has commas of its own.
        if let Kind::Composite(_) = kind {
            let line = self.rest().split('\n').next().unwrap_or_default();
            self.position +=
                self.reader.leading_value(line, kind).map_or(0, |(_, rest)| line.len() - rest.len());
        }
        let first = self.options.delimiter.as_bytes()[0];
        loop {
            let rest = &self.text.as_bytes()[self.position..];
            self.position += rest
                .iter()
                .position(|&byte| byte == first || byte == b'\n' || byte == b'\r')
                .unwrap_or(rest.len());
            if self.is_at_delimiter() || self.is_at_line_end() {
                return Ok(Cow::Borrowed(&self.text[start..self.position]));
            }
            self.position += 1;
        }
    }

    fn quoted_cell(&mut self) -> Result<String, Fault> {
        let start = self.position;
        let mut cell = String::new();
        loop {
            let Some((piece, rest)) = self.rest()[1..].split_once('"') else {
                return Err((start..self.text.len(), "this quote is not closed".to_owned()));
            };
            cell += piece;
            self.position += piece.len() + 2;
            if rest.starts_with('"') {
                cell.push('"');
            } else if self.is_at_delimiter() || self.is_at_line_end() {
                return Ok(cell);
            } else {
                return Err((
                    self.position..self.text.len(),
                    "a delimiter must follow a quoted cell".to_owned(),
                ));
            }
        }
    }
}

pub(super) fn write(
    rows: &SortedRows,
    options: &Delimited,
    writer: CellWriter<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let attributes = &writer.layout.attributes;
    let mut text = String::new();
    if options.has_header {
        text = super::header(writer.layout, options) + "\n";
    }
    for row in 0..rows.len() {
        for (place, attribute) in attributes.iter().enumerate() {
            text += if place == 0 { "" } else { &options.delimiter };
            let start = text.len();
            match attribute.kind {
                Kind::Composite(_) if options.has_quotes => {
                    writer.write_in(Style::Quoted, rows.value(row, place), attribute.kind, &mut text)
                }
                _ => writer.write(rows.value(row, place), attribute.kind, &mut text),
            }
            if options.has_quotes && matches!(attribute.kind, Kind::Symbol | Kind::Composite(_)) {
                let cell = text.split_off(start);
                text += &format!("\"{}\"", cell.replace('"', "\"\""));
            }
        }
        text += if attributes.is_empty() { "()\n" } else { "\n" };
        if text.len() >= CHUNK_BYTES {
            out.write_all(text.as_bytes())?;
            text.clear();
        }
    }
    out.write_all(text.as_bytes())
}
