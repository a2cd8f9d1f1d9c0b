//! The text of a data file, and places in it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use bgl_base::Lint;
use encoding_rs::Encoding;
use memchr::memchr2_iter;

use super::problem::{Fault, Place, Problem};
use crate::input::{self, Decoded, Unreadable};

/// A file that is not decoded yet.
pub(super) struct File<'a> {
    pub path: &'a Path,
    pub bytes: Vec<u8>,
}

/// A decoded data file.
#[derive(Debug)]
pub(super) struct Source {
    path: PathBuf,
    text: String,
    /// If its encoding is a guess, the offset of the first character that rests on that.
    guessed_at: Option<usize>,
    /// For each line that was taken out of the text, where it was.
    removed: Vec<usize>,
}

impl Source {
    pub fn decode(
        path: &Path,
        bytes: Vec<u8>,
        declared: Option<&'static Encoding>,
    ) -> Result<Self, Box<Problem>> {
        let Decoded { text, guessed_at } =
            input::decode(bytes, declared).map_err(|fault| unreadable(path, fault))?;
        Ok(Source { guessed_at, ..Source::new(path, text) })
    }

    /// One that keeps its final line ends, where an empty line can be a row.
    pub fn whole(path: &Path, Decoded { text, guessed_at }: Decoded) -> Self {
        Source { path: input::name(path).to_owned(), text, guessed_at, removed: Vec::new() }
    }

    pub fn new(path: &Path, mut text: String) -> Self {
        text.truncate(text.trim_end_matches(['\r', '\n']).len());
        Source { path: input::name(path).to_owned(), text, guessed_at: None, removed: Vec::new() }
    }

    /// Takes out whole lines, which are in order. The others keep their numbers. It can be done once, and only after
    /// [`doubt`](Self::doubt) was asked.
    pub fn remove_lines(&mut self, lines: &[Range<usize>]) {
        if lines.is_empty() {
            return;
        }
        let mut text = String::with_capacity(self.text.len());
        let mut removed = Vec::with_capacity(lines.len());
        let mut copied = 0;
        for line in lines {
            text.push_str(&self.text[copied..line.start]);
            removed.push(text.len());
            copied = line.end;
        }
        text.push_str(&self.text[copied..]);
        if text.is_empty() {
            removed.clear();
        }
        *self = Source { removed, ..Source::new(&self.path, text) };
    }

    /// Writes spaces over a part of a line.
    pub fn blank(&mut self, range: Range<usize>) {
        self.text.replace_range(range.clone(), &" ".repeat(range.len()));
    }

    pub fn error(&self, (range, message): Fault) -> Problem {
        Problem::error(self.place(range), message)
    }

    /// The delimiter that a first line such as `sep=;` gives to Excel. That line is left blank.
    pub fn take_delimiter(&mut self) -> Option<u8> {
        let line = self.text.split(['\r', '\n']).next().filter(|line| line.len() < 8)?;
        let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', mark] = *line.trim_matches('"').as_bytes() else {
            return None;
        };
        let length = line.len();
        self.text.drain(..length);
        self.guessed_at = self.guessed_at.map(|offset| offset - length);
        Some(mark)
    }

    /// The warning, if its encoding is a guess.
    pub fn doubt(&self) -> Option<Problem> {
        let start = self.guessed_at?;
        let place = self.place(start..self.text.ceil_char_boundary(start + 1));
        let hint = "add `encoding(\"windows-1252\")`, or the right one, to the declaration's `descr [...]`";
        Some(Problem::warning(Lint::GuessedEncoding, place, input::GUESSED).with_hint(hint))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The text, without a byte-order mark or final line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line of each of these offsets, which ascend.
    pub fn lines(&self, offsets: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let ends = memchr2_iter(b'\r', b'\n', self.text.as_bytes())
            .filter(|&end| !self.text[end..].starts_with("\r\n"));
        let mut ends = ends.peekable();
        let mut line = 1;
        let line_of = |offset| {
            while ends.next_if(|&end| end < offset).is_some() {
                line += 1;
            }
            line + self.removed.partition_point(|&start| start <= offset)
        };
        offsets.into_iter().map(line_of).collect()
    }

    /// The place of a range of the text, cut off at the end of its first line. It costs a pass over the text.
    pub fn place(&self, range: Range<usize>) -> Place {
        let start = self.text.floor_char_boundary(range.start);
        let range = start..self.text.floor_char_boundary(range.end).max(start);
        let (before, after) = self.text.split_at(range.start);
        let line_start = before.rfind(['\r', '\n']).map_or(0, |end| end + 1);
        let line_end = range.start + after.find(['\r', '\n']).unwrap_or(after.len());
        Place {
            path: self.path.clone(),
            line: self.lines([range.start])[0],
            column: 1 + before[line_start..].chars().count(),
            text: self.text[line_start..line_end].to_owned(),
            range: range.start - line_start..range.end.min(line_end) - line_start,
        }
    }
}

pub(super) fn unreadable(path: &Path, fault: Unreadable) -> Box<Problem> {
    let message = fault.message(path);
    let hint = fault.hint.map(str::to_owned);
    let path = input::name(path).to_owned();
    let place = fault
        .place
        .map(|(text, range)| Source { path, text, guessed_at: None, removed: Vec::new() }.place(range));
    Problem { hint, ..Problem::error(place, message) }.into()
}
