//! Tells from a file's cells how it writes numbers and dates. Each guess comes with a warning.

use std::borrow::Cow;
use std::ops::Range;

use bgl_base::Lint;

use super::dates::{self, Order};
use super::dialect::{Dialect, Style};
use super::header::Layout;
use super::problem::Place;
use super::scan::Scanner;
use super::source::Source;
use super::{ColumnType, Problem, Request, numerals};

const SAMPLED_ROWS: usize = 200;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Locale {
    /// What stands between a number's whole part and its fraction.
    pub decimal: Option<char>,
    /// Whether that holds for the columns that have no type too.
    pub is_decimal_everywhere: bool,
    pub dates: Option<Order>,
}

impl Locale {
    /// Those of a number that a format stores as one.
    pub const PLAIN: Locale = Locale { decimal: Some('.'), is_decimal_everywhere: false, dates: None };
}

struct Survey<'a> {
    source: &'a Source,
    dialect: Dialect,
    request: &'a Request,
    layout: &'a Layout,
}

struct Cell<'a> {
    text: Cow<'a, str>,
    range: Range<usize>,
    kind: ColumnType,
}

/// What is declared, and else what the cells show.
pub(super) fn of(
    source: &Source,
    dialect: Dialect,
    request: &Request,
    layout: &Layout,
) -> (Locale, Vec<Problem>) {
    let survey = Survey { source, dialect, request, layout };
    let mut locale = request.declared.locale;
    let of_decimal = if locale.decimal.is_none() { survey.decimal(&mut locale) } else { None };
    let of_dates = if locale.dates.is_none() { survey.dates(&mut locale) } else { None };
    (locale, of_decimal.into_iter().chain(of_dates).collect())
}

impl<'a> Survey<'a> {
    fn decimal(&self, locale: &mut Locale) -> Option<Problem> {
        // Without a type, `1,5` may as well be a list. But decimal commas are the reason for semicolons.
        let has_semicolons = self.dialect.delimiter == b';';
        let may_show = |kind: ColumnType| kind.is_number() || kind == ColumnType::Any && has_semicolons;
        // With semicolons, a mark that turns up late is too likely to be misread.
        let has_marks = || memchr::memchr2(b'.', b',', self.source.text().as_bytes()).is_some();
        let rows = if has_semicolons && has_marks() { usize::MAX } else { SAMPLED_ROWS };
        let tells = |text: &str| {
            text.contains(['.', ','])
                && (numerals::shown_mark(text).is_some() || numerals::is_ambiguous(text))
        };
        let cells: Vec<Cell> = self
            .cells(may_show, rows)
            .filter(|cell| tells(&cell.text))
            .take(SAMPLED_ROWS * self.layout.places.len())
            .collect();
        let shows = |mark| {
            cells.iter().find(|cell| {
                numerals::shown_mark(&cell.text) == Some(mark)
                    && (cell.kind != ColumnType::Integer || mark == '.' || cell.text.contains('.'))
            })
        };
        let unclear = |mark| {
            cells.iter().filter(move |cell| cell.text.contains(mark) && numerals::is_ambiguous(&cell.text))
        };
        let (cell, message) = if let Some(cell) = shows(',') {
            locale.decimal = Some(',');
            locale.is_decimal_everywhere = true;
            (cell, "numbers are read with a decimal comma, because of this one")
        } else if let Some(cell) = shows('.') {
            unclear(',').find(|cell| cell.kind.is_number())?;
            locale.decimal = Some('.');
            (cell, "commas in numbers are read as marks between thousands, because of this one")
        } else {
            let cell = unclear('.').next().filter(|_| has_semicolons)?;
            (cell, "cannot tell whether this point sets thousands apart; it is read as a decimal point")
        };
        let warning = Problem::warning(Lint::GuessedDecimal, self.source.place(cell.range.clone()), message);
        Some(warning.settled_by("`decimal(\",\")` or `decimal(\".\")`"))
    }

    fn dates(&self, locale: &mut Locale) -> Option<Problem> {
        self.cells(ColumnType::is_time, SAMPLED_ROWS).find(|cell| dates::needs_order(&cell.text))?;
        // In a sorted file, the first day past the 12th can be anywhere.
        let mut all = self.cells(ColumnType::is_time, usize::MAX);
        let (order, cell) = all.find_map(|cell| Some((dates::shown_order(&cell.text)?, cell)))?;
        locale.dates = Some(order);
        Some(guessed_dates(order, self.source.place(cell.range)))
    }

    /// Those of some types in the first rows.
    fn cells(&self, is_wanted: impl Fn(ColumnType) -> bool, rows: usize) -> impl Iterator<Item = Cell<'a>> {
        let kinds = self.request.columns.iter().map(|column| column.kind);
        let columns: Vec<_> =
            self.layout.places.iter().copied().zip(kinds).filter(|&(_, kind)| is_wanted(kind)).collect();
        let text = self.source.text();
        let mut row = Scanner::new(text, self.dialect, self.layout.start);
        // A workbook's own numbers and dates say nothing of how its text is written.
        let is_all_text = self.dialect.style != Style::Workbook;
        let next_row = move |_| {
            let is_row = !columns.is_empty() && row.position() < text.len() && row.advance().is_ok();
            let present = columns.iter().filter(|&&(place, _)| place < row.width());
            let present = present.filter(|&&(place, _)| is_all_text || row.written(place).starts_with(b"\""));
            let cell = |&(place, kind)| Cell { text: row.cell(place), range: row.range(place), kind };
            is_row.then(|| present.map(cell).collect::<Vec<_>>())
        };
        (0..rows).map_while(next_row).flatten()
    }
}

/// The warning that the date at `place` decided the order of the others.
pub(super) fn guessed_dates(order: Order, place: Place) -> Problem {
    let first = if order == Order::DayFirst { "day" } else { "month" };
    let message = format!("dates are read with the {first} first, because of this one");
    Problem::warning(Lint::GuessedDates, place, message).settled_by("`dates(\"dmy\")` or `dates(\"mdy\")`")
}
