//! Tells from the first rows what stands between cells.

use std::collections::BTreeMap;

use bgl_base::Lint;

use super::dialect::{Dialect, Quotes, Style};
use super::scan::Scanner;
use super::source::Source;
use super::{Problem, Request, cell, comments, header};
use crate::input;

const SAMPLED_ROWS: usize = 200;
/// A delimiter that is not the extension's is looked for in no more than this.
const SAMPLED_BYTES: usize = 1 << 16;
const DELIMITERS: [u8; 4] = *b"|,\t;";

/// How well a dialect suits a file. The fields are in order of weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// Whether some row then has the name of every column.
    has_header: bool,
    /// How many rows have the commonest width that is enough, and whether that is just enough.
    rows: usize,
    is_exact: bool,
}

/// The sample, read in one dialect.
#[derive(Clone, Copy)]
struct Trial {
    dialect: Dialect,
    fit: Fit,
    all_rows: usize,
}

impl Trial {
    fn suits_most_rows(&self) -> bool {
        2 * self.fit.rows > self.all_rows
    }
}

/// The dialect that is declared or else that the file shows, and a warning if another would suit it as well.
pub(super) fn choose(source: &mut Source, usual: Dialect, request: &Request) -> (Dialect, Option<Problem>) {
    let declared = &request.declared;
    let is_plain = declared.delimiter.is_none() && declared.quotes.is_none_or(|it| it == Quotes::None);
    if usual.style == Style::Workbook || usual.style == Style::Facts && is_plain {
        return (usual, None);
    }
    let stated = if usual.style == Style::Facts { Some(usual.delimiter) } else { source.take_delimiter() };
    let sample = Sample::of(source.text(), request);
    match declared.delimiter.or(stated) {
        Some(b' ') => {
            let single = sample.trial(Dialect::sheet(b' '), request.columns.len());
            let runs = sample.trial(Dialect::WHITESPACE, request.columns.len());
            (if runs.fit > single.fit { runs.dialect } else { single.dialect }, None)
        }
        Some(delimiter) => (sample.with_quotes(Dialect::sheet(delimiter)), None),
        None => sample.guess(source, usual),
    }
}

/// The start of a file, without the lines that look like comments.
struct Sample<'a> {
    text: String,
    /// The last comment above the rows, which may name the columns.
    heading: &'a str,
    request: &'a Request,
}

impl<'a> Sample<'a> {
    fn of(whole: &'a str, request: &'a Request) -> Self {
        let start_of = |text: &str| text[..text.floor_char_boundary(SAMPLED_BYTES)].to_owned();
        let mut sample = Sample { text: String::new(), heading: "", request };
        let mut is_in_quotes = false;
        for line in whole.split_inclusive(['\r', '\n']) {
            let has_delimiter = || line.bytes().any(|byte| DELIMITERS.contains(&byte));
            let is_comment = match &request.declared.comments {
                Some(marks) => comments::has_mark(line, marks),
                None => {
                    comments::is_prose(line) || comments::has_mark(line, &comments::MARKS) && !has_delimiter()
                }
            };
            if is_in_quotes || !is_comment {
                if !sample.text.is_empty() || !line.trim().is_empty() {
                    sample.text += &start_of(line);
                }
                is_in_quotes ^= line.matches('"').count() % 2 == 1;
            } else if sample.text.is_empty() {
                sample.heading = line.trim_start_matches(['#', '%', ' ']);
            }
            if sample.text.len() >= SAMPLED_BYTES {
                break;
            }
        }
        if sample.text.is_empty() {
            sample.text = start_of(whole);
        }
        sample
    }

    fn guess(&self, source: &Source, usual: Dialect) -> (Dialect, Option<Problem>) {
        let arity = self.request.columns.len();
        let own = self.trial(usual, arity);
        let others = DELIMITERS.into_iter().filter(|&other| other != usual.delimiter);
        let rival = others
            .map(|other| self.trial(Dialect::sheet(other), arity.max(2)))
            .filter(|other| other.suits_most_rows() && (other.fit.has_header || arity > 1))
            .max_by_key(|other| other.fit)
            .filter(|other| other.fit >= own.fit);
        let best = rival.filter(|rival| rival.fit > own.fit).unwrap_or(own);
        if let Some((dialect, is_sure)) = self.whitespace(best) {
            let extension = input::unpacked(source.path()).extension().map(|it| it.to_ascii_lowercase());
            let belies_name = extension.is_some_and(|it| it == "csv" || it == "tsv");
            return (dialect, (belies_name && !is_sure).then(|| doubt(source, [usual, dialect], dialect)));
        }
        let tie = rival.filter(|rival| rival.fit.has_header == own.fit.has_header && own.suits_most_rows());
        (best.dialect, tie.map(|rival| doubt(source, [usual, rival.dialect], best.dialect)))
    }

    /// Text has spaces too, so they are the delimiter only where the `best` other one fails. Also tells whether a
    /// header or the cells confirm it.
    fn whitespace(&self, best: Trial) -> Option<(Dialect, bool)> {
        let arity = self.request.columns.len();
        let spaced = self.trial(Dialect::WHITESPACE, arity);
        if arity == 1 || best.fit.has_header || !spaced.suits_most_rows() {
            return None;
        }
        let rows = || self.text.split(['\r', '\n']).filter(|row| !row.is_empty()).take(SAMPLED_ROWS);
        if rows().all(is_networkx_edge) {
            return Some((spaced.dialect, true));
        }
        let is_numeric = rows().flat_map(str::split_ascii_whitespace).all(cell::is_number);
        let is_sure = is_numeric || spaced.fit.has_header;
        let is_only_choice = !best.suits_most_rows() && spaced.fit.is_exact;
        (spaced.fit > best.fit && (is_sure || is_only_choice)).then_some((spaced.dialect, is_sure))
    }

    /// Rows need the `least` width to count.
    fn trial(&self, dialect: Dialect, least: usize) -> Trial {
        let dialect = self.with_quotes(dialect);
        let plain = self.scan(dialect, least);
        // What quotes mean is settled later, but it must not hide the delimiter.
        if self.request.declared.quotes.is_none() && self.text.contains("\\\"") {
            let escaped = self.scan(Dialect { quotes: Quotes::Backslash, ..dialect }, least);
            if escaped.fit > plain.fit {
                return Trial { dialect, ..escaped };
            }
        }
        plain
    }

    fn scan(&self, dialect: Dialect, least: usize) -> Trial {
        const HEADER_WITHIN: usize = 10;
        let is_header = |row: &Scanner| row.width() >= least && header::names_all(&row.cells(), self.request);
        let mut heading = Scanner::new(self.heading, dialect, 0);
        let mut has_header = heading.advance().is_ok() && is_header(&heading);
        let mut widths = BTreeMap::<usize, usize>::new();
        let mut all_rows = 0;
        let mut row = Scanner::new(&self.text, dialect, 0);
        while row.position() < self.text.len() && all_rows < SAMPLED_ROWS {
            let is_well_quoted = row.advance().is_ok();
            if row.row_range().is_empty() {
                continue;
            }
            all_rows += 1;
            if is_well_quoted && row.width() >= least {
                *widths.entry(row.width()).or_default() += 1;
                has_header |= all_rows <= HEADER_WITHIN && is_header(&row);
            }
        }
        let (width, rows) = widths.into_iter().rev().max_by_key(|&(_, rows)| rows).unwrap_or_default();
        let fit = Fit { has_header, rows, is_exact: width == self.request.columns.len() };
        Trial { dialect, fit, all_rows }
    }

    fn with_quotes(&self, dialect: Dialect) -> Dialect {
        Dialect { quotes: self.request.declared.quotes.unwrap_or(dialect.quotes), ..dialect }
    }
}

/// As `write_edgelist` writes it: `a b {}` or `a b {'weight': 2}`.
fn is_networkx_edge(row: &str) -> bool {
    row.split_once(" {").is_some_and(|(ends, attributes)| {
        let has_two_ends =
            ends.split(' ').count() == 2 && !ends.bytes().any(|byte| DELIMITERS.contains(&byte));
        has_two_ends && (attributes == "}" || attributes.starts_with('\''))
    })
}

fn doubt(source: &Source, candidates: [Dialect; 2], chosen: Dialect) -> Problem {
    let quoted = |dialect: Dialect| format!("\"{}\"", dialect.delimiter.escape_ascii());
    let [usual, other] = candidates.map(quoted);
    let chosen = quoted(chosen);
    let message =
        format!("cannot tell whether {usual} or {other} is between the cells; they are split at {chosen}");
    Problem::warning(Lint::GuessedDelimiter, source.place(0..0), message)
        .settled_by(&format!("`delimiter({usual})` or `delimiter({other})`"))
}
