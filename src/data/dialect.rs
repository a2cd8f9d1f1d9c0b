//! Tells from the first rows what stands between cells.

use std::collections::{BTreeMap, HashSet};

use bgl_lang::Lint;

use super::format::Format;
use super::header::key;
use super::scan::Scanner;
use super::source::Source;
use super::{Problem, Request};

const SAMPLED_ROWS: usize = 200;
/// A delimiter that is not the extension's is looked for in no more than this.
const SAMPLED_BYTES: usize = 1 << 16;

/// How well a delimiter suits a file. The fields are in order of weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// Whether some row then has the name of every column.
    has_header: bool,
    /// How many rows have the commonest width that is enough, and whether that is just enough.
    rows: usize,
    is_exact: bool,
}

/// The format with the delimiter that the file has, and a warning if another would suit it as well.
pub(super) fn delimited(source: &Source, format: Format, request: &Request) -> (Format, Option<Problem>) {
    let Format::Sheet(usual) = format else { return (format, None) };
    let text = &source.text()[..source.text().floor_char_boundary(SAMPLED_BYTES)];
    let (arity, others) = (request.columns.len(), b"|,\t;".iter().filter(|&&other| other != usual));
    let (own, all) = fit(text, usual, arity, request);
    let others = others.map(|&other| (fit(text, other, arity.max(2), request), other));
    let plausible = others.filter(|((fit, all), _)| 2 * fit.rows > *all && (fit.has_header || arity > 1));
    let best = plausible.map(|((fit, _), other)| (fit, other)).max_by_key(|&(fit, _)| fit);
    let Some((best, other)) = best.filter(|&(best, _)| best >= own) else { return (format, None) };
    let chosen = if best > own { other } else { usual };
    let doubt = (best.has_header == own.has_header && 2 * own.rows > all).then(|| {
        let [usual, other, chosen] =
            [usual, other, chosen].map(|mark| format!("\"{}\"", mark.escape_ascii()));
        let message = format!(
            "cannot tell whether {usual} or {other} is between the cells; they are split at {chosen}"
        );
        let hint =
            format!("add `delimiter({usual})` or `delimiter({other})` to the declaration's `descr [...]`");
        Problem::warning(Lint::GuessedDelimiter, source.place(0..0), message).with_hint(hint)
    });
    (Format::Sheet(chosen), doubt)
}

/// Rows need the `least` width to count. Also gives how many rows there are.
fn fit(text: &str, delimiter: u8, least: usize, request: &Request) -> (Fit, usize) {
    const HEADER_WITHIN: usize = 10;
    let (arity, mut row) = (request.columns.len(), Scanner::new(text, Format::Sheet(delimiter), 0));
    let (mut widths, mut has_header, mut all) = (BTreeMap::<usize, usize>::new(), false, 0);
    while row.position() < text.len() && all < SAMPLED_ROWS {
        let is_well_quoted = row.advance().is_ok();
        all += usize::from(!row.row_range().is_empty());
        if is_well_quoted && row.width() >= least && !row.row_range().is_empty() {
            *widths.entry(row.width()).or_default() += 1;
            has_header |= all <= HEADER_WITHIN && {
                let keys: HashSet<String> = (0..row.width()).map(|place| key(&row.cell(place))).collect();
                request.columns.iter().all(|column| keys.contains(&key(&column.name)))
            };
        }
    }
    let (width, rows) = widths.into_iter().rev().max_by_key(|&(_, rows)| rows).unwrap_or_default();
    (Fit { has_header, rows, is_exact: width == arity }, all)
}
