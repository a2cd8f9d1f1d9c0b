//! Takes the comment lines out of a delimited text.
//!
//! A line that starts with `#` or `%` is *marked*. It may still be a row, as `#wool,#yarn` is, or the header. So it is
//! compared with the unmarked rows, and with the other lines that have its mark.

use std::borrow::Cow;
use std::ops::Range;

use bgl_base::Lint;
use memchr::{memchr2_iter, memmem};
use rayon::prelude::*;

use super::chunk::Tally;
use super::dialect::{Dialect, Quotes, Style};
use super::scan::{Scanner, next_line};
use super::source::Source;
use super::{Problem, Request, cell, header};

pub(super) const MARKS: [&str; 2] = ["#", "%"];
const SAMPLED_ROWS: usize = 200;
/// How many of the last comments above the rows can be the header.
const HEADER_WITHIN: usize = 8;

pub(super) fn has_mark(line: &str, marks: &[impl AsRef<str>]) -> bool {
    marks.iter().any(|mark| line.trim_start_matches(' ').starts_with(mark.as_ref()))
}

/// Whether a line has a mark that is set apart from any word, as in `# note` and `#----`.
pub(super) fn is_prose(line: &str) -> bool {
    let line = line.trim_start_matches(' ');
    let rest = line.trim_start_matches(['#', '%']);
    let is_apart = matches!(
        rest.as_bytes(),
        [] | [b' ' | b'\r' | b'\n', ..] | [b'-', b'-', ..] | [b'=', b'=', ..] | [b'*', b'*', ..]
    );
    rest.len() < line.len() && is_apart
}

/// Gives a warning for each kind of line that is in doubt.
pub(super) fn remove(source: &mut Source, dialect: Dialect, request: &Request) -> Vec<Problem> {
    let starts = marked_starts(source.text(), dialect, request);
    if starts.is_empty() {
        return Vec::new();
    }
    let survey = Survey::of(source.text(), dialect, request, &starts);
    let lines = survey.marked_lines(&starts);
    let header = survey.header(&lines);
    let usages = [b'#', b'%'].map(|mark| Usage::of(&survey, &lines, mark, header));
    let mut comments = Vec::new();
    let mut skipped = Tally::default();
    let mut kept = Tally::default();
    for line in lines.iter().filter(|line| Some(line.range.start) != header) {
        let verdict = match request.declared.comments {
            Some(_) => Verdict::Comment,
            None => survey.verdict(line, &usages[usize::from(line.mark == b'%')]),
        };
        match verdict {
            Verdict::LikelyComment => skipped.add(line.range.clone()),
            Verdict::LikelyRow => kept.add(line.range.clone()),
            Verdict::Comment | Verdict::Row => {}
        }
        if matches!(verdict, Verdict::Comment | Verdict::LikelyComment) {
            comments.push(line.range.clone());
        }
    }
    let warnings = [doubt(source, skipped, "skipped"), doubt(source, kept, "read as data")];
    if let Some(mark) = header.and_then(|start| survey.mark_to_hide(start)) {
        source.blank(mark);
    }
    source.remove_lines(&comments);
    warnings.into_iter().flatten().collect()
}

fn doubt(source: &Source, lines: Tally, reading: &str) -> Option<Problem> {
    let place = source.place(lines.first?);
    let mark = place.text.trim_start().chars().next()?;
    let message = match lines.count {
        1 => format!("cannot tell whether this line is a comment; it is {reading}"),
        count => format!("cannot tell whether {count} lines are comments, starting here; they are {reading}"),
    };
    let options = format!("`comment(\"{mark}\")`, or `comment()` if there are none,");
    Some(Problem::warning(Lint::GuessedComments, place, message).settled_by(&options))
}

/// Where each marked line starts, in order. Some may be within quotes.
fn marked_starts(text: &str, dialect: Dialect, request: &Request) -> Vec<usize> {
    /// Most files have no mark, and all threads help to find that out.
    const BLOCK: usize = 1 << 20;
    let bytes = text.as_bytes();
    let line_start = |mark: usize| {
        let is_indent = |byte: &&u8| **byte == b' ' || **byte == b'\t' && dialect.style == Style::Whitespace;
        let start = mark - bytes[..mark].iter().rev().take_while(is_indent).count();
        matches!(bytes[..start], [] | [.., b'\r' | b'\n']).then_some(start)
    };
    if let Some(marks) = &request.declared.comments {
        let found = marks.iter().flat_map(|mark| memmem::find_iter(bytes, mark));
        let mut starts: Vec<usize> = found.filter_map(line_start).collect();
        starts.sort_unstable();
        starts.dedup();
        return starts;
    }
    // Soufflé has no comments, so a `.facts` file has to open with one that can be nothing else.
    let first = &text[..next_line(text, 0)];
    if dialect.style == Style::Facts
        && !(is_prose(first) && !first.contains('\t') && request.columns.len() > 1)
    {
        return Vec::new();
    }
    let blocks = bytes.par_chunks(BLOCK).enumerate();
    let marks = blocks.flat_map_iter(|(number, block)| {
        memchr2_iter(b'#', b'%', block).map(move |offset| number * BLOCK + offset)
    });
    marks.filter_map(line_start).collect()
}

/// How a marked line compares with the unmarked rows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// Its width or its quotes rule it out as a row.
    NoRow,
    /// It has their width, but words where they have numbers, or nothing after its first cell.
    OddRow,
    Row,
}

struct Marked {
    /// With its line end.
    range: Range<usize>,
    mark: u8,
    is_prose: bool,
    shape: Shape,
    /// Whether it is above the unmarked rows.
    is_leading: bool,
    /// Whether a cell is a number or a date.
    has_values: bool,
}

#[derive(Clone, Copy)]
enum Verdict {
    Comment,
    LikelyComment,
    LikelyRow,
    Row,
}

/// What a file uses one mark for.
struct Usage {
    /// Whether some line with it can only be a comment.
    has_sure_comment: bool,
    has_likely_comment: bool,
    /// Where the first row starts in which it is a part of a name.
    first_name: Option<usize>,
}

impl Usage {
    fn of(survey: &Survey, lines: &[Marked], mark: u8, header: Option<usize>) -> Self {
        let lines = || lines.iter().filter(|line| line.mark == mark && Some(line.range.start) != header);
        let is_sure = |line: &Marked| {
            line.shape == Shape::NoRow && (line.is_prose || line.is_leading) || survey.is_above_header(line)
        };
        let is_preface = |line: &Marked| line.is_leading && !line.has_values && survey.first.is_some();
        let is_likely = |line: &Marked| line.is_prose && (line.shape == Shape::OddRow || is_preface(line));
        // As `# of parts,12` is. Then a line with a word for the number is more likely another such row.
        let is_data = |line: &Marked| line.is_prose && line.shape == Shape::Row && line.has_values;
        let is_name = |line: &&Marked| !line.is_prose && line.shape == Shape::Row;
        Usage {
            has_sure_comment: lines().any(is_sure),
            has_likely_comment: lines().any(is_likely) && !lines().any(is_data),
            first_name: lines().find(is_name).map(|line| line.range.start),
        }
    }
}

/// The first unmarked row that is wide enough, or the header if that is further down.
struct FirstRow {
    start: usize,
    cells: Vec<String>,
    /// With the empty cells at its end.
    width: usize,
    names_all: bool,
}

/// What the unmarked rows are like.
struct Survey<'a> {
    text: &'a str,
    dialect: Dialect,
    request: &'a Request,
    first: Option<FirstRow>,
    /// For each place in a row, whether the sampled rows have only numbers or dates there.
    holds_values: Vec<bool>,
}

impl<'a> Survey<'a> {
    fn of(text: &'a str, dialect: Dialect, request: &'a Request, marked: &[usize]) -> Self {
        let mut rows = Vec::new();
        let mut row = Scanner::new(text, dialect, 0);
        while row.position() < text.len() && rows.len() < SAMPLED_ROWS {
            let start = row.position();
            if marked.binary_search(&start).is_ok() || row.advance().is_err() {
                row.seek(next_line(text, start));
            } else if row.filled_width() > 0 && row.width() >= request.columns.len() {
                let cells: Vec<String> = row.cells().into_iter().map(String::from).collect();
                let names_all = header::names_all(&cells, request);
                rows.push(FirstRow { start, cells, width: row.width(), names_all });
            }
        }
        let mut rows = rows.split_off(rows.iter().position(|row| row.names_all).unwrap_or(0));
        let has_heading = rows.first().is_some_and(|row| !row.cells.iter().any(|it| header::is_value(it)));
        let holds_values = |place: usize| {
            let cells = rows.iter().skip(usize::from(has_heading)).filter_map(|row| row.cells.get(place));
            let mut cells = cells.filter(|cell| !request.declared.is_gap(cell)).peekable();
            cells.peek().is_some() && cells.all(|cell| header::is_value(cell))
        };
        let holds_values = (0..rows.first().map_or(0, |row| row.width)).map(holds_values).collect();
        let first = rows.drain(..).next();
        Survey { text, dialect, request, first, holds_values }
    }

    /// Those of the lines at `starts` that are not within a quoted cell, and are not surely data.
    fn marked_lines(&self, starts: &[usize]) -> Vec<Marked> {
        let has_quotes = self.dialect.quotes != Quotes::None && self.text.contains('"');
        let mut lines = Vec::new();
        let mut row = Scanner::new(self.text, self.dialect, 0);
        for &start in starts {
            while has_quotes && row.position() < start {
                let from = row.position();
                if row.advance().is_err() {
                    row.seek(next_line(self.text, from));
                }
            }
            if row.position() > start {
                continue;
            }
            row.seek(start);
            if let Some(line) = self.marked_line(&mut row) {
                row.seek(line.range.end);
                lines.push(line);
            }
        }
        lines
    }

    /// Scans the next row.
    fn marked_line(&self, row: &mut Scanner) -> Option<Marked> {
        let range = row.position()..next_line(self.text, row.position());
        let written = self.text[range.clone()].trim_start_matches([' ', '\t']);
        let is_well_quoted = row.advance().is_ok();
        let cells = row.cells();
        let is_prose = is_prose(written);
        let fits = is_well_quoted && self.has_width_of_row(row);
        if self.request.declared.comments.is_none() {
            let is_value = |first: &str| cell::is_formula_error(first) || self.request.declared.is_gap(first);
            let spans_lines = fits && row.position() > range.end;
            if spans_lines || cells.first().is_some_and(|first| is_value(first)) {
                return None;
            }
        }
        let is_odd = |(cell, holds_values): (&Cow<str>, &bool)| {
            *holds_values && !header::is_value(cell) && !self.request.declared.is_gap(cell)
        };
        let shape = match cells.len() {
            _ if !fits || is_prose && self.dialect.delimiter == b' ' => Shape::NoRow,
            1 if row.width() > 1 => Shape::OddRow,
            _ if cells.iter().zip(&self.holds_values).any(is_odd) => Shape::OddRow,
            _ => Shape::Row,
        };
        Some(Marked {
            mark: written.bytes().next()?,
            is_prose,
            shape,
            is_leading: self.first.as_ref().is_none_or(|first| range.start < first.start),
            has_values: cells.iter().any(|cell| header::is_value(cell)),
            range,
        })
    }

    fn has_width_of_row(&self, row: &Scanner) -> bool {
        let arity = self.request.columns.len();
        match &self.first {
            Some(first) => row.width() >= first.cells.len().max(arity) && row.filled_width() <= first.width,
            None => row.width() >= arity,
        }
    }

    /// Where the marked line starts that is the header, if one is.
    fn header(&self, lines: &[Marked]) -> Option<usize> {
        let declared = self.request.declared.header;
        if !declared.unwrap_or(self.dialect.style != Style::Facts)
            || self.first.as_ref().is_some_and(|first| first.names_all)
        {
            return None;
        }
        let leading: Vec<&Marked> = lines.iter().take_while(|line| line.is_leading).collect();
        let is_declared_last =
            declared.is_some() && !self.first.as_ref().is_some_and(|it| self.is_heading(it));
        let mut candidates =
            leading.iter().filter(|line| line.is_prose || line.shape != Shape::Row).rev().take(HEADER_WITHIN);
        let is_header = |line: &&&Marked| {
            let Some(cells) = self.cells_after_mark(line.range.start) else { return false };
            let is_last = leading.last().is_some_and(|last| last.range == line.range);
            header::names_all(&cells, self.request)
                || leading.len() == 1 && self.names_any(&cells) && self.dialect.delimiter != b' '
                || is_last && is_declared_last
        };
        candidates.find(is_header).map(|line| line.range.start)
    }

    /// Whether an unmarked row is the header that the declaration says there is.
    fn is_heading(&self, row: &FirstRow) -> bool {
        let is_words = !row.cells.iter().any(|cell| header::is_value(cell));
        let is_expected = self.holds_values.contains(&true) || self.request.declared.comments.is_some();
        self.names_any(&row.cells) || is_words && is_expected
    }

    fn names_any(&self, cells: &[String]) -> bool {
        header::places_by_name(cells, self.request).iter().any(|places| !places.is_empty())
    }

    /// The mark at the start of a line, with any indent.
    fn mark_at(&self, start: usize) -> Range<usize> {
        let line = self.text[start..].trim_start_matches([' ', '\t']);
        let declared = self.request.declared.comments.iter().flatten();
        let rest = declared.map(String::as_str).find_map(|mark| line.strip_prefix(mark));
        start..self.text.len() - rest.unwrap_or(line).trim_start_matches(['#', '%']).len()
    }

    /// None, unless they are as many as a row has.
    fn cells_after_mark(&self, start: usize) -> Option<Vec<String>> {
        let mut row = Scanner::new(self.text, self.dialect, self.mark_at(start).end);
        let fits = row.advance().is_ok() && self.has_width_of_row(&row);
        fits.then(|| row.cells().into_iter().map(String::from).collect())
    }

    /// The mark of the header, unless it is a part of a name, as in `# of parts`.
    fn mark_to_hide(&self, start: usize) -> Option<Range<usize>> {
        let mut row = Scanner::new(self.text, self.dialect, start);
        let is_header = row.advance().is_ok()
            && self.has_width_of_row(&row)
            && header::names_all(&row.cells(), self.request);
        (!is_header).then(|| self.mark_at(start))
    }

    fn is_above_header(&self, line: &Marked) -> bool {
        line.is_leading
            && header::has_words(self.request)
            && self.first.as_ref().is_some_and(|it| it.names_all)
    }

    fn verdict(&self, line: &Marked, usage: &Usage) -> Verdict {
        let has_comments = usage.has_sure_comment || usage.has_likely_comment;
        let follows_names = usage.first_name.is_some_and(|name| !line.is_leading || name < line.range.start);
        match (line.is_prose, line.shape) {
            _ if self.is_above_header(line) => Verdict::Comment,
            (true, Shape::NoRow) => Verdict::Comment,
            (true, Shape::OddRow) if line.is_leading || usage.has_sure_comment => Verdict::Comment,
            (true, Shape::Row) if line.is_leading && usage.has_sure_comment => Verdict::Comment,
            (true, _) if has_comments => Verdict::LikelyComment,
            (true, _) => Verdict::LikelyRow,
            // It is reported as a bad row.
            (false, Shape::NoRow) if follows_names => Verdict::Row,
            (false, Shape::NoRow) if has_comments => Verdict::Comment,
            (false, Shape::NoRow) => Verdict::LikelyComment,
            (false, Shape::OddRow) if has_comments && line.is_leading => Verdict::Comment,
            (false, Shape::OddRow) if has_comments => Verdict::LikelyComment,
            // It may be a header under other names, which is for `header` to tell.
            (false, Shape::OddRow) if line.range.start == 0 => Verdict::Row,
            (false, Shape::OddRow) => Verdict::LikelyRow,
            (false, Shape::Row) if has_comments => Verdict::LikelyRow,
            (false, Shape::Row) => Verdict::Row,
        }
    }
}
