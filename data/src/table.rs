//! Joins the chunks of a file into one table of ids.

use bgl_base::Lint;
use bgl_eval::{Id, Interner};

use super::chunk::{Chunk, Reader, Tally};
use super::chunk_values::{Code, Values};
use super::problem::{Problem, counted};
use super::source::Source;
use super::spellings::{self, SpelledFloats};
use super::{Request, suspects};

/// What a file holds for a predicate.
#[derive(Debug)]
pub struct Table {
    /// Every row, laid end to end in the order of the file, repeats included.
    pub rows: Vec<Id>,
    /// The line that each row starts on, if that was asked for.
    pub lines: Vec<usize>,
    /// What deserves a look, though the rows stand.
    pub warnings: Vec<Problem>,
    pub(super) origin: Origin,
}

/// The kind of file that a table came from, which decides the items of a `descr` that its reader has used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Rows,
    Workbook,
    Graph,
    SymmetricMatrix,
}

impl Table {
    /// No rows, and a warning that gives the `reason`.
    pub(super) fn empty(source: &Source, reason: &str, request: &Request) -> Self {
        let message = format!("{reason}, so it gives `{}` no rows", request.predicate);
        let warning = Problem::warning(Lint::EmptyFile, source.place(0..0), message);
        Table { rows: Vec::new(), lines: Vec::new(), warnings: vec![warning], origin: Origin::Rows }
    }
}

/// Interns chunk after chunk, so that values are numbered in order of first appearance. Neighbours in a file
/// then have neighbouring ids, which makes the evaluator's sets denser.
#[derive(Default)]
pub(super) struct Assembly {
    rows: Vec<Id>,
    /// The place of each gap, and its id as text. Only the whole file can tell whether its column holds text.
    gaps: Vec<(usize, Id)>,
    spelled: Vec<SpelledFloats>,
}

impl Assembly {
    pub fn add(&mut self, cells: &[Code], values: Values, interner: &Interner) {
        if values.has_gaps() {
            let gaps =
                (self.rows.len()..).zip(cells).filter_map(|(place, &code)| Some((place, values.gap(code)?)));
            self.gaps.extend(gaps.map(|(place, text)| (place, interner.id(interner.string(text)))));
        }
        let ids = values.intern(interner);
        self.rows.extend(cells.iter().map(|&code| ids.get(code, interner)));
        self.spelled.push(values.spelled);
    }

    pub fn finish(self, reader: &Reader, chunks: &[Chunk], interner: &Interner) -> Table {
        let Assembly { mut rows, gaps, spelled } = self;
        let arity = reader.request.columns.len();
        let holds_numbers: Vec<bool> =
            (0..arity).map(|column| chunks.iter().all(|chunk| chunk.texts[column].count == 0)).collect();
        let mut warnings = Vec::from_iter(missing_values(reader, chunks, &holds_numbers));
        warnings.extend(empty_rows(reader, chunks));
        warnings.extend(suspects::all(reader, chunks, &rows, interner));
        warnings.extend(spellings::warnings(reader, &spelled));
        for (place, text) in gaps.into_iter().filter(|(place, _)| !holds_numbers[place % arity]) {
            rows[place] = text;
        }
        rows.shrink_to_fit();
        let lines = reader.source.lines(chunks.iter().flat_map(|chunk| &chunk.starts).copied());
        Table { rows, lines, warnings, origin: Origin::Rows }
    }
}

fn missing_values(reader: &Reader, chunks: &[Chunk], holds_numbers: &[bool]) -> Option<Problem> {
    let (names, tallies): (Vec<&str>, Vec<Tally>) = (reader.request.columns.iter().enumerate())
        .filter(|&(column, _)| holds_numbers[column])
        .map(|(column, wanted)| (&*wanted.name, Tally::total(chunks.iter().map(|chunk| &chunk.gaps[column]))))
        .filter(|(_, tally)| tally.count > 0)
        .unzip();
    let Tally { count, first } = Tally::total(tallies.iter());
    let values = counted(count, "missing value");
    let predicate = &reader.request.predicate;
    let message = format!("{values} in `{}` of `{predicate}`, starting here", names.join("`, `"));
    let hint =
        "a missing value is `/null`: it fails `<`, `<=`, `>` and `>=`, and reducers and evidence skip it";
    Some(Problem::warning(Lint::MissingValues, reader.source.place(first?), message).with_hint(hint))
}

fn empty_rows(reader: &Reader, chunks: &[Chunk]) -> Option<Problem> {
    let Tally { count, first } = Tally::total(chunks.iter().map(|chunk| &chunk.empty_rows));
    let message = format!("skipped {}, starting here", counted(count, "empty row"));
    Some(Problem::warning(Lint::SkippedRows, reader.source.place(first?), message))
}
