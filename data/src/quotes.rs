//! Tells what the quotes of a file mean, where a spreadsheet's rules fail or join rows.

use std::collections::BTreeMap;
use std::ops::Range;

use bgl_base::Lint;
use memchr::memchr2;

use super::Problem;
use super::chunk::Tally;
use super::dialect::{Dialect, Quotes};
use super::scan::Scanner;
use super::source::Source;

const OPTIONS: &str = "`quotes(\"none\")` or `quotes(\"doubled\")`";

/// The meaning under which more rows of a file that failed are well formed, with a warning if that is in doubt.
pub(super) fn better(source: &Source, dialect: Dialect) -> Option<(Quotes, Option<Problem>)> {
    let text = source.text();
    let first_quote = text.find('"')?;
    let survey = |quotes| Survey::of(text, Dialect { quotes, ..dialect });
    let doubled = survey(Quotes::Doubled);
    let escaped = if text.contains("\\\"") { survey(Quotes::Backslash).regular } else { 0 };
    // Only a TSV can do without quotes. If most of its rows have proper ones, a stray one is damage.
    let may_be_plain = dialect.delimiter == b'\t' && 2 * doubled.quoted <= doubled.rows;
    let plain = if may_be_plain { survey(Quotes::None).regular } else { 0 };
    if escaped > doubled.regular && escaped >= plain {
        return Some((Quotes::Backslash, None));
    }
    let mended = plain.checked_sub(doubled.regular).filter(|&rows| rows > 0)?;
    let guess = (doubled.quoted > mended).then(|| {
        let message = "quotes are read as ordinary characters, because some of them do not enclose a cell";
        Problem::warning(Lint::GuessedQuotes, source.place(first_quote..first_quote + 1), message)
            .settled_by(OPTIONS)
    });
    Some((Quotes::None, guess))
}

/// Counts of a file's rows.
#[derive(Default)]
struct Survey {
    rows: usize,
    /// Those that are well formed and have the commonest width.
    regular: usize,
    /// Those of them that have a quoted cell and take one line.
    quoted: usize,
}

impl Survey {
    fn of(text: &str, dialect: Dialect) -> Self {
        let mut by_width = BTreeMap::<usize, Survey>::new();
        let mut rows = 0;
        let mut row = Scanner::new(text, dialect, 0);
        while row.position() < text.len() {
            let is_well_formed = row.advance().is_ok();
            rows += usize::from(row.filled_width() > 0);
            if is_well_formed && row.filled_width() > 0 {
                let counts = by_width.entry(row.width()).or_default();
                counts.regular += 1;
                counts.quoted += usize::from(row.has_quoted_cell() && !spans_lines(&text[row.row_range()]));
            }
        }
        Survey { rows, ..by_width.into_values().max_by_key(|counts| counts.regular).unwrap_or_default() }
    }
}

fn spans_lines(row: &str) -> bool {
    memchr2(b'\r', b'\n', row.as_bytes()).is_some()
}

/// The rows of a chunk that have a quoted cell.
#[derive(Debug, Default)]
pub(super) struct Quoting {
    on_one_line: usize,
    on_several_lines: usize,
    /// Those of the latter whose first and last lines would be rows by themselves.
    joined: Tally,
    /// In a file of one column any line could be a row, so a cell of several lines proves little.
    has_one_column: bool,
}

impl Quoting {
    pub fn add(&mut self, text: &str, row: Range<usize>, delimiter: u8, width: usize) {
        let written = &text[row.clone()];
        if !spans_lines(written) {
            self.on_one_line += 1;
            return;
        }
        self.on_several_lines += 1;
        self.has_one_column = width == 1;
        let delimiter = char::from(delimiter);
        let is_row = |line: &str| {
            line.split(delimiter).count() >= width
                && line.trim_end_matches(delimiter).split(delimiter).count() <= width
        };
        let lines: Vec<&str> = written.split(['\r', '\n']).filter(|line| !line.is_empty()).collect();
        let is_joined = match lines[..] {
            _ if width == 1 => lines.len() > 2 && lines.iter().all(|line| is_row(line)),
            [first, .., last] if delimiter == '\t' => is_row(first) && is_row(last),
            // Text has commas, so it takes several lines or columns to rule out chance.
            _ => lines.len() + width > 4 && lines.iter().all(|line| is_row(line)),
        };
        if is_joined {
            self.joined.add(row);
        }
    }
}

/// A quoted cell that seems to have taken in other rows.
pub(super) struct Joined {
    row: Range<usize>,
    /// Whether the file as a whole seems to have no quoted cells.
    pub is_likely_stray: bool,
}

impl Joined {
    pub fn find<'a>(dialect: Dialect, chunks: impl Iterator<Item = &'a Quoting> + Clone) -> Option<Self> {
        let joined = Tally::total(chunks.clone().map(|chunk| &chunk.joined));
        let on_one_line: usize = chunks.clone().map(|chunk| chunk.on_one_line).sum();
        let has_one_column = chunks.clone().any(|chunk| chunk.has_one_column);
        let are_all_joined = joined.count == chunks.map(|chunk| chunk.on_several_lines).sum::<usize>();
        let has_tabs = dialect.delimiter == b'\t';
        let is_doubtful =
            if has_one_column { are_all_joined && on_one_line == 0 } else { has_tabs || are_all_joined };
        let row = joined.first.filter(|_| is_doubtful)?;
        let is_likely_stray = has_tabs && are_all_joined && on_one_line <= joined.count && !has_one_column;
        Some(Joined { row, is_likely_stray })
    }

    pub fn warning(&self, source: &Source, chosen: Quotes) -> Problem {
        let message = match chosen {
            Quotes::None => "quotes are read as ordinary characters, or this row would take in the next",
            _ => "a quoted cell of this row takes in lines that look like rows",
        };
        Problem::warning(Lint::GuessedQuotes, source.place(self.row.clone()), message).settled_by(OPTIONS)
    }
}
