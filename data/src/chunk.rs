//! Reads the rows of a file in parallel, a chunk at a time.
//!
//! A chunk numbers its own values and touches nothing shared. So it can be read on the guess that a line end
//! is a row's end, and be thrown away if that line end proves to lie inside quotes. Chunks are read in waves, and
//! each wave is interned while the next is read, so that its values are still in the cache and their memory is reused.

use std::borrow::Cow;
use std::mem;
use std::ops::{ControlFlow, Range};

use bgl_ir::ColumnUse;
use rayon::prelude::*;

use super::cell;
use super::chunk_values::{Code, Context, Memo, Values};
use super::dialect::{Dialect, Style};
use super::fault::{Fault, MOST_FAULTS};
use super::header::Layout;
use super::locale::Locale;
use super::quotes::Quoting;
use super::scan::Scanner;
use super::source::Source;
use super::{Column, ColumnType, Problem, Request};

/// The rows that start within one range of the text.
#[derive(Debug, Default)]
pub(super) struct Chunk<'a> {
    /// From the start of its first row to the start of the row after its last.
    range: Range<usize>,
    /// The rows, laid end to end, until they are interned.
    pub cells: Vec<Code>,
    pub row_count: usize,
    /// Where each row starts, if lines are to be noted.
    pub starts: Vec<usize>,
    pub values: Values<'a>,
    /// For each column, the cells that are neither numbers nor gaps.
    pub texts: Vec<Tally>,
    /// For each column, the cells that may be missing values.
    pub gaps: Vec<Tally>,
    /// For each column, how many cells are declared to be missing values.
    pub missing: Vec<usize>,
    pub quoting: Quoting,
    /// The rows that hold nothing, yet might have been meant as rows.
    pub empty_rows: Tally,
    /// Where its last row starts.
    pub last_row: Option<usize>,
    faults: Vec<Fault>,
}

/// How often something occurs, and where it first does.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub count: usize,
    pub first: Option<Range<usize>>,
}

impl Tally {
    pub fn add(&mut self, range: Range<usize>) {
        self.count += 1;
        self.first.get_or_insert(range);
    }

    pub fn total<'a>(tallies: impl Iterator<Item = &'a Tally> + Clone) -> Tally {
        Tally {
            count: tallies.clone().map(|tally| tally.count).sum(),
            first: tallies.filter_map(|tally| tally.first.clone()).min_by_key(|range| range.start),
        }
    }
}

/// A file, and how it fills a predicate.
pub(super) struct Reader<'a> {
    pub source: &'a Source,
    pub dialect: Dialect,
    pub request: &'a Request,
    pub layout: Layout,
    pub locale: Locale,
}

impl<'a> Reader<'a> {
    /// Reads all the rows in chunks of about `size` bytes, or else gives the first faults. `take` gets the cells and the
    /// values of each chunk in turn.
    pub fn chunks(
        &self,
        size: usize,
        mut take: impl FnMut(Vec<Code>, Values<'a>) + Send,
    ) -> Result<Vec<Chunk<'a>>, Vec<Problem>> {
        let mut chunks: Vec<Chunk> = Vec::new();
        let mut faults = Vec::new();
        let mut position = self.layout.start;
        let mut taken = 0;
        let ranges = self.ranges(size);
        for wave in ranges.chunks(rayon::current_num_threads()).chain([&[][..]]) {
            let hand_over = || {
                for chunk in chunks[taken..].iter_mut().filter(|_| faults.is_empty()) {
                    take(mem::take(&mut chunk.cells), mem::take(&mut chunk.values));
                }
            };
            let read = || wave.par_iter().map(|range| self.chunk(range.clone())).collect::<Vec<_>>();
            let ((), guessed) = rayon::join(hand_over, read);
            taken = chunks.len();
            for (mut chunk, range) in guessed.into_iter().zip(wave) {
                if chunk.range.start != position {
                    chunk = self.chunk(position..range.end);
                }
                position = chunk.range.end;
                faults.append(&mut chunk.faults);
                if faults.len() > MOST_FAULTS {
                    return Err(self.problems(&faults));
                }
                chunks.push(chunk);
            }
        }
        if faults.is_empty() { Ok(chunks) } else { Err(self.problems(&faults)) }
    }

    /// Scans a file that has no faults once more, to find the place of a warning. `visit` gets each cell that is
    /// not declared to be missing, with its column.
    pub fn visit_cells(&self, mut visit: impl FnMut(usize, &str, Range<usize>) -> ControlFlow<()>) {
        let mut row = Scanner::new(self.source.text(), self.dialect, self.layout.start);
        while row.position() < self.source.text().len() && row.advance().is_ok() {
            let places = self.layout.places.iter().enumerate();
            for (column, &place) in places.filter(|&(_, &place)| place < row.width()) {
                let text = row.cell(place);
                if !self.request.declared.is_missing(&text)
                    && visit(column, &text, row.range(place)).is_break()
                {
                    return;
                }
            }
        }
    }

    /// Divides the text at line ends.
    fn ranges(&self, size: usize) -> Vec<Range<usize>> {
        let bytes = self.source.text().as_bytes();
        let mut ranges = Vec::new();
        let mut start = self.layout.start;
        while start < bytes.len() {
            let least = bytes.len().min(start + size);
            let end = memchr::memchr(b'\n', &bytes[least..]).map_or(bytes.len(), |end| least + end + 1);
            ranges.push(start..end);
            start = end;
        }
        ranges
    }

    fn chunk(&self, range: Range<usize>) -> Chunk<'a> {
        let arity = self.request.columns.len();
        let mut chunk = Chunk {
            texts: vec![Tally::default(); arity],
            gaps: vec![Tally::default(); arity],
            missing: vec![0; arity],
            ..Chunk::default()
        };
        let mut memo = Memo::new(arity);
        let mut row = Scanner::new(self.source.text(), self.dialect, range.start);
        while row.position() < range.end && chunk.faults.len() <= MOST_FAULTS {
            match row.advance() {
                Ok(()) => self.add_row(&row, &mut chunk, &mut memo),
                Err(fault) => chunk.faults.push(Fault::Quote(fault)),
            }
        }
        Chunk { range: range.start..row.position(), ..chunk }
    }

    fn add_row(&self, row: &Scanner<'a>, chunk: &mut Chunk<'a>, memo: &mut Memo<'a>) {
        let width = self.layout.width;
        match row.filled_width() {
            0 if row.width() == 1 && width > 1 => {}
            0 => chunk.empty_rows.add(row.row_range()),
            filled if filled > width => {
                let extra = row.range(width).start..row.row_range().end;
                chunk.faults.push(Fault::Width { range: extra, cells: filled });
            }
            _ if row.width() < width => {
                chunk.faults.push(Fault::Width { range: row.row_range(), cells: row.width() });
            }
            _ => {
                if self.request.numbers_lines {
                    chunk.starts.push(row.row_range().start);
                }
                chunk.row_count += 1;
                chunk.last_row = Some(row.row_range().start);
                if row.has_quoted_cell() {
                    chunk.quoting.add(self.source.text(), row.row_range(), self.dialect.delimiter, width);
                }
                for (column, (&place, wanted)) in
                    self.layout.places.iter().zip(&self.request.columns).enumerate()
                {
                    chunk.add_cell(self, row, place, column, wanted, memo);
                }
            }
        }
    }
}

impl<'a> Chunk<'a> {
    #[inline]
    fn add_cell(
        &mut self,
        reader: &Reader<'a>,
        row: &Scanner<'a>,
        place: usize,
        column: usize,
        wanted: &Column,
        memo: &mut Memo<'a>,
    ) {
        let kind = wanted.kind;
        if matches!(kind, ColumnType::Any | ColumnType::Integer | ColumnType::Numeric)
            && let Some(code) = Code::of_digits(row.written(place))
            && (reader.request.declared.missing.is_empty()
                || !reader.request.declared.is_missing(&row.cell(place)))
        {
            return self.cells.push(code);
        }
        let mut text = row.cell(place);
        let context = match kind {
            _ if reader.request.declared.is_missing(&text) => {
                self.missing[column] += 1;
                text = Cow::Borrowed("");
                if kind.is_interval_end() { Context::Type(kind, ColumnUse::Joined) } else { Context::Missing }
            }
            _ if (kind == ColumnType::Any || kind.takes_gaps()) && cell::is_gap(&text) => {
                self.gaps[column].add(row.range(place));
                Context::Gap(column as u32)
            }
            _ if reader.dialect.style != Style::Workbook => Context::Type(kind, wanted.usage),
            _ if !row.written(place).starts_with(b"\"") => Context::Stored(kind),
            ColumnType::Any => Context::Type(ColumnType::String, wanted.usage),
            _ => Context::Type(kind, wanted.usage),
        };
        match memo.code(column, text, context, |text| self.values.parse(text, context, reader.locale)) {
            Ok(code) => {
                if self.values.is_text(code) {
                    self.texts[column].add(row.range(place));
                }
                self.cells.push(code);
            }
            Err(reason) => {
                let text = row.cell(place).into_owned();
                self.faults.push(Fault::Cell { range: row.range(place), text, column, reason });
            }
        }
    }
}
