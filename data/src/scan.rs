//! Splits a text into rows and cells.
//!
//! The `csv` crate will not do here: it lets an unclosed quote swallow the rest of a file without a word, does
//! not say where a cell is, and copies the cells that nobody asked for.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr2};

use super::dialect::{Dialect, Quotes, Style};
use super::problem::Problem;
use super::source::Source;

/// A quoted cell that is not well formed.
#[derive(Clone, Debug)]
pub(super) enum QuoteFault {
    /// The quote at this offset has no partner.
    Unclosed(usize),
    /// The cell that opens at this offset goes on after its closing quote.
    Trailing(usize),
}

impl QuoteFault {
    pub fn problem(&self, source: &Source) -> Problem {
        let (start, message) = match *self {
            QuoteFault::Unclosed(start) => (start, "this quote is never closed"),
            QuoteFault::Trailing(start) => (start, "this cell goes on after its closing quote"),
        };
        Problem::error(source.place(start..start + 1), message)
            .with_hint("put the whole cell in quotes, and double each quote inside it")
    }
}

/// A cursor over the rows of a text.
pub(super) struct Scanner<'a> {
    text: &'a str,
    dialect: Dialect,
    marks: Marks<'a>,
    /// Where the current row starts.
    start: usize,
    /// Where each of its cells ends.
    ends: Vec<usize>,
    /// Where the next row starts.
    next: usize,
    has_quoted_cell: bool,
}

impl<'a> Scanner<'a> {
    /// A cursor before the row that starts at `start`.
    pub fn new(text: &'a str, dialect: Dialect, start: usize) -> Self {
        let quote = if dialect.quotes == Quotes::None { b'\n' } else { b'"' };
        let marks = Marks::new(text.as_bytes(), [dialect.delimiter, quote, b'\r', b'\n'], start);
        Scanner { text, dialect, marks, start, ends: Vec::new(), next: start, has_quoted_cell: false }
    }

    /// Moves to before the row that starts at `start`.
    pub fn seek(&mut self, start: usize) {
        self.marks.seek(start);
        self.next = start;
    }

    /// Where the next row starts: the length of the text if there is none.
    pub fn position(&self) -> usize {
        self.next
    }

    /// Moves to the next row. A faulty row is passed too, so that the rows after it can be checked.
    #[inline]
    pub fn advance(&mut self) -> Result<(), QuoteFault> {
        let bytes = self.text.as_bytes();
        let delimiter = self.dialect.delimiter;
        let mut outcome = Ok(());
        self.start = self.next;
        self.ends.clear();
        self.has_quoted_cell = false;
        if self.dialect.style == Style::Whitespace {
            return self.split_at_whitespace();
        }
        while let Some(mark) = self.marks.next() {
            match bytes[mark] {
                byte if byte == delimiter => self.ends.push(mark),
                b'"' => outcome = outcome.and(self.pass_quote(mark)),
                byte => {
                    self.ends.push(mark);
                    let is_crlf = byte == b'\r' && bytes.get(mark + 1) == Some(&b'\n');
                    self.next = if is_crlf { self.marks.next().unwrap_or(mark) + 1 } else { mark + 1 };
                    return outcome;
                }
            }
        }
        self.ends.push(bytes.len());
        self.next = bytes.len();
        outcome
    }

    /// Skips the quoted cell that opens at `quote`. A quote in the middle of a cell stands for itself.
    fn pass_quote(&mut self, quote: usize) -> Result<(), QuoteFault> {
        let bytes = self.text.as_bytes();
        let cell_start = self.ends.last().map_or(self.start, |end| end + 1);
        if bytes[cell_start..quote].iter().rev().any(|&byte| byte != b' ') {
            return Ok(());
        }
        let end = self.quoted_end(quote);
        self.marks.seek(end.unwrap_or(bytes.len()));
        match bytes[end.ok_or(QuoteFault::Unclosed(quote))?..].iter().find(|&&byte| byte != b' ') {
            None | Some(b'\r' | b'\n') => Ok(()),
            Some(&byte) if byte == self.dialect.delimiter => Ok(()),
            Some(_) => Err(QuoteFault::Trailing(quote)),
        }
    }

    /// The offset just past the quote that closes the one at `quote`.
    fn quoted_end(&mut self, quote: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        self.has_quoted_cell = true;
        let mut end = quote;
        if self.dialect.quotes == Quotes::Backslash {
            loop {
                end += 1 + memchr2(b'"', b'\\', bytes.get(end + 1..)?)? + 1;
                if bytes[end - 1] == b'"' {
                    return Some(end);
                }
            }
        }
        while bytes.get(end) == Some(&b'"') {
            end += memchr(b'"', &bytes[end + 1..])? + 2;
        }
        Some(end)
    }

    /// After the two ends of an edge there may be a `# comment`, or networkx's `{…}` of attributes as one cell.
    fn split_at_whitespace(&mut self) -> Result<(), QuoteFault> {
        let bytes = self.text.as_bytes();
        let word_end = |from: usize| {
            from + bytes[from..]
                .iter()
                .take_while(|byte| !matches!(byte, b' ' | b'\t' | b'\r' | b'\n'))
                .count()
        };
        let mut outcome = Ok(());
        let mut offset = self.start;
        loop {
            offset += bytes[offset..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            offset = match bytes[offset..] {
                [] | [b'\r' | b'\n', ..] => break,
                [b'#', b' ', ..] if self.ends.len() >= 2 => break,
                [b'{', b'}' | b'\'', ..] if self.ends.len() == 2 => {
                    offset + self.text[offset..next_line(self.text, offset)].trim_end().len()
                }
                [b'"', ..] if self.dialect.quotes != Quotes::None => match self.quoted_end(offset) {
                    Some(end) if word_end(end) == end => end,
                    Some(end) => {
                        outcome = outcome.and(Err(QuoteFault::Trailing(offset)));
                        word_end(end)
                    }
                    None => {
                        outcome = outcome.and(Err(QuoteFault::Unclosed(offset)));
                        bytes.len()
                    }
                },
                _ => word_end(offset),
            };
            self.ends.push(offset);
        }
        if self.ends.is_empty() {
            self.ends.push(self.start);
        }
        self.next = next_line(self.text, offset);
        outcome
    }

    pub fn has_quoted_cell(&self) -> bool {
        self.has_quoted_cell
    }

    /// How many cells the row has.
    pub fn width(&self) -> usize {
        self.ends.len()
    }

    /// How many cells the row has without the empty ones at its end, which spreadsheets add freely.
    #[inline]
    pub fn filled_width(&self) -> usize {
        match self.dialect.style {
            Style::Facts if self.row_range().is_empty() => 0,
            Style::Facts => self.width(),
            _ => {
                let is_filled = |&place: &usize| self.written(place).iter().any(|&byte| byte != b' ');
                (0..self.width()).rfind(is_filled).map_or(0, |last| last + 1)
            }
        }
    }

    /// Where the row is, without its line end.
    pub fn row_range(&self) -> Range<usize> {
        self.start..self.ends.last().copied().unwrap_or(self.start)
    }

    /// Where a cell is, with its quotes and spaces.
    #[inline]
    pub fn range(&self, place: usize) -> Range<usize> {
        let start = if place == 0 { self.start } else { self.ends[place - 1] + 1 };
        start..self.ends[place]
    }

    /// A cell as it is written.
    #[inline]
    pub fn written(&self, place: usize) -> &'a [u8] {
        &self.text.as_bytes()[self.range(place)]
    }

    /// What a cell says.
    #[inline(always)]
    pub fn cell(&self, place: usize) -> Cow<'a, str> {
        let written = &self.text[self.range(place)];
        match (self.dialect.style, written.as_bytes()) {
            (Style::Facts, _) => written.into(),
            (_, [b' ' | b'\t' | b'"' | b'\'' | 0xc2, ..] | [.., b' ' | 0xa0]) => self.unwrapped(written),
            _ if self.dialect.quotes == Quotes::Backslash => self.unwrapped(written),
            _ => written.into(),
        }
    }

    /// What the cells say, without the empty ones at the end.
    pub fn cells(&self) -> Vec<Cow<'a, str>> {
        (0..self.filled_width()).map(|place| self.cell(place)).collect()
    }

    fn unwrapped(&self, mut written: &'a str) -> Cow<'a, str> {
        if self.dialect.style == Style::Whitespace {
            written = written.trim_start_matches([' ', '\t']);
        }
        let written = written.trim_matches([' ', '\u{a0}']);
        let inner = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let inner = match (self.dialect.quotes, inner) {
            (Quotes::Backslash, _) => return self.unescaped(inner.unwrap_or(written)),
            (Quotes::Doubled, Some(inner)) => inner,
            _ => return unguarded(written).into(),
        };
        match unguarded(inner) {
            // A cell says the same whichever line ends its file was saved with.
            inner if inner.contains('\r') && self.has_returns() => {
                inner.replace("\"\"", "\"").replace("\r\n", "\n").replace('\r', "\n").into()
            }
            inner if inner.contains('"') => inner.replace("\"\"", "\"").into(),
            inner => inner.into(),
        }
    }

    /// A backslash before anything but a quote, a backslash or a line end stands for itself, as in `\N`.
    fn unescaped(&self, inner: &'a str) -> Cow<'a, str> {
        if !inner.contains(['\\', '\r']) {
            return inner.into();
        }
        let is_workbook = self.dialect.style == Style::Workbook;
        let mut text = String::with_capacity(inner.len());
        let mut characters = inner.chars().peekable();
        while let Some(character) = characters.next() {
            text.push(match character {
                '\\' if is_workbook && characters.next_if_eq(&'n').is_some() => '\n',
                '\\' => characters.next_if(|next| matches!(next, '"' | '\\' | '\r' | '\n')).unwrap_or('\\'),
                _ => character,
            });
        }
        if text.contains('\r') && self.has_returns() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        text.into()
    }

    /// Whether a CR in this row may be part of a line end. Where rows end in a bare LF, it is the cell's own.
    fn has_returns(&self) -> bool {
        let before = &self.text[..self.start];
        let end = &self.text[self.row_range().end..self.next];
        if end.is_empty() { !before.ends_with('\n') || before.ends_with("\r\n") } else { end != "\n" }
    }
}

/// Where the line after the one at `offset` starts: the length of the text if there is none.
pub(super) fn next_line(text: &str, offset: usize) -> usize {
    let bytes = text.as_bytes();
    let Some(length) = memchr2(b'\r', b'\n', &bytes[offset..]) else { return bytes.len() };
    offset + length + if bytes[offset + length..].starts_with(b"\r\n") { 2 } else { 1 }
}

/// Drops the `'` that keeps a spreadsheet from running a cell as a formula.
fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

/// The offsets of four chosen bytes. They are found a block at a time, as cells are too short for `memchr`.
struct Marks<'a> {
    bytes: &'a [u8],
    wanted: [u8; 4],
    /// Where the current block starts.
    block: usize,
    /// A bit for each of its marks that is still to come.
    bits: u64,
}

impl<'a> Marks<'a> {
    const BLOCK: usize = u64::BITS as usize;

    fn new(bytes: &'a [u8], wanted: [u8; 4], start: usize) -> Self {
        let mut marks = Marks { bytes, wanted, block: 0, bits: 0 };
        marks.seek(start);
        marks
    }

    fn seek(&mut self, offset: usize) {
        let rest = &self.bytes[offset..];
        self.block = offset;
        self.bits = match rest.first_chunk() {
            Some(block) => self.bits_of(block),
            None => self.bits_of(&std::array::from_fn(|place| rest.get(place).copied().unwrap_or(0))),
        };
    }

    /// Written without branches, so that it compiles to vector instructions.
    fn bits_of(&self, block: &[u8; Marks::BLOCK]) -> u64 {
        /// Multiplying by this moves the lowest bit of each of eight bytes into the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let [a, b, c, d] = self.wanted;
        let flags = block.map(|byte| u8::from((byte == a) | (byte == b) | (byte == c) | (byte == d)));
        let (words, _) = flags.as_chunks();
        words
            .iter()
            .rev()
            .fold(0, |bits, &word| bits << 8 | u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56)
    }
}

impl Iterator for Marks<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while self.bits == 0 {
            if self.block + Self::BLOCK >= self.bytes.len() {
                return None;
            }
            self.seek(self.block + Self::BLOCK);
        }
        let mark = self.block + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        Some(mark)
    }
}

/// Whether CSV puts a `'` before this text: it looks like a formula, or like one that has a `'` already.
pub fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
