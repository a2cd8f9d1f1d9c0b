//! Bad rows, and what is said about them.

use std::ops::Range;

use super::chunk::Reader;
use super::dialect::Style;
use super::problem::{Problem, counted, shown};
use super::scan::QuoteFault;
use super::{Column, ColumnType, comments};

/// How many faults of one file are reported.
pub(super) const MOST_FAULTS: usize = 10;

/// A bad row. It is cheap to note, as finding its line is left until it is reported.
#[derive(Debug)]
pub(super) enum Fault {
    Quote(QuoteFault),
    /// A row has the wrong number of cells. The range is a short row, or what a long one has too much.
    Width {
        range: Range<usize>,
        cells: usize,
    },
    /// A cell does not have its column's type.
    Cell {
        range: Range<usize>,
        text: String,
        column: usize,
        reason: &'static str,
    },
}

impl Reader<'_> {
    /// The messages for the first of `faults`.
    pub fn problems(&self, faults: &[Fault]) -> Vec<Problem> {
        let mut problems: Vec<_> = faults.iter().take(MOST_FAULTS).map(|fault| self.problem(fault)).collect();
        if faults.len() > MOST_FAULTS {
            let path = self.source.path().display();
            problems.push(Problem::error(None, format!("`{path}` has more errors than these {MOST_FAULTS}")));
        }
        problems
    }

    fn problem(&self, fault: &Fault) -> Problem {
        match fault {
            Fault::Quote(fault) => fault.problem(self.source),
            Fault::Width { range, cells } => self.wrong_width(range.clone(), *cells),
            Fault::Cell { range, text, column, reason } => {
                let cell = if text.is_empty() { "an empty cell".to_owned() } else { shown(text) };
                Problem::error(self.source.place(range.clone()), format!("{cell} {reason}"))
                    .with_hint(self.expectation(&self.request.columns[*column]))
            }
        }
    }

    fn wrong_width(&self, range: Range<usize>, cells: usize) -> Problem {
        let width = self.layout.width;
        let standard = if self.layout.has_header {
            format!("the header has {width}")
        } else {
            format!("`{}` has {}", self.request.predicate, counted(width, "column"))
        };
        let hint = match cells {
            _ if self.dialect.style == Style::Workbook => None,
            _ if comments::has_mark(&self.source.text()[range.clone()], &comments::MARKS)
                && cells < width =>
            {
                Some(
                    "if it is a comment, add `comment(…)` with its mark to the declaration's `descr [...]`"
                        .to_owned(),
                )
            }
            1 => self.dialect.delimiter_hint(&self.source.text()[range.clone()]),
            _ if cells > width && self.dialect.delimiter == b',' => {
                Some("put a cell that holds a comma in quotes".to_owned())
            }
            _ => None,
        };
        let message = format!("this row has {}, but {standard}", counted(cells, "cell"));
        Problem { hint, ..Problem::error(self.source.place(range), message) }
    }

    fn expectation(&self, column: &Column) -> String {
        let holds = match column.kind {
            ColumnType::Integer => {
                "integers (`/number`); a missing one is an empty cell, `NA`, `\\N` or what `missing(…)` names"
            }
            ColumnType::Name => "names, such as `/red`; `/string` takes any text",
            ColumnType::Time => "times, such as `2024-01-15` or `2024-01-15T10:30:00Z`",
            ColumnType::Start | ColumnType::End => {
                "times, such as `2024-01-15` or `2024-01-15T10:30:00Z`; an open end is an empty cell or `_`"
            }
            ColumnType::Boolean => "booleans, such as `true`, `no` or `1`",
            ColumnType::Structured => &format!("`{}`, written as in a program", column.bound),
            ColumnType::Duration => "durations, such as `90s`, `1h30m` or `7d`",
            _ => "numbers; a missing one is an empty cell, `NA`, `\\N` or what `missing(…)` names",
        };
        format!("column `{}` of `{}` is declared to hold {holds}", column.name, self.request.predicate)
    }
}
