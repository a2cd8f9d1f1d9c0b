//! Tells whether a file of records has the day or the month first in a date such as `03/04/2024`.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use super::cell::{self, Meaning};
use super::dates::{self, Order};
use super::locale::{self, Locale};
use super::source::Source;
use super::{ColumnType, Problem, Request, Table};

/// Reads text, and notes what its dates show.
pub(super) struct DateOrder {
    locale: Locale,
    /// Whether an ambiguous date is passed over, since a later one may settle it.
    may_wait: bool,
    has_waited: Cell<bool>,
    /// The first date that has only one order.
    shown: OnceCell<(Order, Range<usize>)>,
}

impl DateOrder {
    /// Runs `read`, and again if it met a date that the file as a whole has to settle.
    pub fn settle(
        source: &Source,
        request: &Request,
        read: impl Fn(&DateOrder) -> Result<Table, Vec<Problem>>,
    ) -> Result<Table, Vec<Problem>> {
        let declared = request.declared.locale;
        let first = DateOrder::new(declared, declared.dates.is_none());
        let table = read(&first);
        if !first.has_waited.get() {
            return table;
        }
        let shown = first.shown.into_inner();
        let locale = Locale { dates: shown.as_ref().map(|(order, _)| *order), ..declared };
        let mut table = read(&DateOrder::new(locale, false))?;
        table.warnings.extend(shown.map(|(order, range)| locale::guessed_dates(order, source.place(range))));
        Ok(table)
    }

    fn new(locale: Locale, may_wait: bool) -> Self {
        DateOrder { locale, may_wait, has_waited: Cell::new(false), shown: OnceCell::new() }
    }

    /// As [`cell::meaning`], for the text that is at `range` in the file.
    pub fn meaning(
        &self,
        text: &str,
        kind: ColumnType,
        range: Range<usize>,
    ) -> Result<Meaning, &'static str> {
        let meaning = cell::meaning(text, kind, self.locale);
        if !(self.may_wait && kind.is_time() && dates::needs_order(text)) {
            return meaning;
        }
        if let Some(order) = dates::shown_order(text) {
            if self.shown.get_or_init(|| (order, range)).0 != order {
                return Err("has its day and its month in the other order than an earlier date");
            }
        } else if meaning.is_err() {
            self.has_waited.set(true);
            return Ok(Meaning::Missing);
        }
        meaning
    }
}
