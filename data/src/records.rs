//! Collects the rows of a format whose records name their fields, and warns as for a delimited text.

use std::ops::Range;

use bgl_base::Lint;
use bgl_eval::{Id, Interner, Value};

use super::cell::{self, Meaning};
use super::chunk::Tally;
use super::fault::MOST_FAULTS;
use super::locale::Locale;
use super::problem::{Fault, counted};
use super::source::Source;
use super::table::Origin;
use super::{Problem, Request, Table, suspects};

/// The value of a field, and where it is written.
pub(super) type Field = (Value, Range<usize>);

pub(super) struct Records<'a> {
    source: &'a Source,
    request: &'a Request,
    interner: &'a Interner,
    rows: Vec<Id>,
    starts: Vec<usize>,
    columns: Vec<Contents>,
    faults: Vec<Fault>,
}

/// What a column has held so far.
#[derive(Clone, Default)]
struct Contents {
    /// The records that lack it.
    absent: Tally,
    numbers: usize,
    texts: usize,
    first_text: Option<(Id, Range<usize>)>,
    first_lookalike: Option<(Id, Range<usize>)>,
}

impl<'a> Records<'a> {
    pub fn new(source: &'a Source, request: &'a Request, interner: &'a Interner) -> Self {
        let columns = vec![Contents::default(); request.columns.len()];
        Records {
            source,
            request,
            interner,
            rows: Vec::new(),
            starts: Vec::new(),
            columns,
            faults: Vec::new(),
        }
    }

    /// Whether there are as many faults as are reported.
    pub fn is_full(&self) -> bool {
        self.faults.len() >= MOST_FAULTS
    }

    /// Adds the record at `range`, which has a field or none for each column.
    pub fn add(&mut self, range: Range<usize>, fields: Result<Vec<Option<Field>>, Fault>) {
        let fields = match fields {
            Ok(fields) => fields,
            Err(fault) => return self.faults.push(fault),
        };
        if self.request.numbers_lines {
            self.starts.push(range.start);
        }
        for ((field, column), contents) in
            fields.into_iter().zip(&self.request.columns).zip(&mut self.columns)
        {
            let value = match field {
                Some((value, place)) => {
                    if column.is_untyped() {
                        contents.add(value, place, self.interner);
                    }
                    value
                }
                None if column.kind.is_interval_end() => {
                    let open = cell::meaning("", column.kind, Locale::PLAIN);
                    open.unwrap_or(Meaning::Missing).value("", self.interner)
                }
                None => {
                    contents.absent.add(range.clone());
                    Value::Null
                }
            };
            self.rows.push(self.interner.id(value));
        }
    }

    pub fn finish(self) -> Result<Table, Vec<Problem>> {
        if !self.faults.is_empty() {
            return Err(self.faults.into_iter().map(|fault| self.source.error(fault)).collect());
        }
        let mixed = (0..self.columns.len()).filter_map(|column| self.text_among_numbers(column));
        let warnings = self.source.doubt().into_iter().chain(self.absent_fields()).chain(mixed).collect();
        Ok(Table { lines: self.source.lines(self.starts), rows: self.rows, warnings, origin: Origin::Rows })
    }

    /// A declaration that says anything of missing values expects them.
    fn absent_fields(&self) -> Option<Problem> {
        let absent = Tally::total(self.columns.iter().map(|contents| &contents.absent));
        let first = absent.first.filter(|_| !self.request.declared.expects_missing)?;
        let columns = self.request.columns.iter().zip(&self.columns);
        let lacking = columns.filter(|(_, contents)| contents.absent.count > 0);
        let names: Vec<&str> = lacking.map(|(column, _)| &*column.name).collect();
        let message = format!(
            "{} in `{}` of `{}`, starting with this row",
            counted(absent.count, "missing value"),
            names.join("`, `"),
            self.request.predicate
        );
        let hint =
            "a field that a row lacks is `/null`; `missing()` in `descr [...]` says that this is expected";
        Some(Problem::warning(Lint::MissingValues, self.source.place(first), message).with_hint(hint))
    }

    fn text_among_numbers(&self, column: usize) -> Option<Problem> {
        let contents = Some(&self.columns[column]).filter(|contents| contents.numbers > 0)?;
        let suspect = if contents.texts == 1 { &contents.first_text } else { &contents.first_lookalike };
        let (text, range) = suspect.clone()?;
        Some(suspects::text_among_numbers(
            self.request,
            column,
            self.interner.text(text),
            self.source.place(range),
        ))
    }
}

impl Contents {
    fn add(&mut self, value: Value, place: Range<usize>, interner: &Interner) {
        match value {
            Value::Int(_) | Value::Float(_) => self.numbers += 1,
            Value::String(text) => {
                self.texts += 1;
                if self.first_lookalike.is_none() && suspects::is_lookalike(interner.text(text)) {
                    self.first_lookalike = Some((text, place.clone()));
                }
                self.first_text.get_or_insert((text, place));
            }
            _ => {}
        }
    }
}
