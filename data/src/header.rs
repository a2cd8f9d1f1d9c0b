//! Decides whether a file has a header, and which cell of a row fills which column.

use std::borrow::Cow;
use std::ops::Range;

use bgl_base::Lint;
use hashbrown::{HashMap, HashSet};

use super::dialect::{Dialect, Style};
use super::problem::{Problem, counted, shown};
use super::scan::Scanner;
use super::source::Source;
use super::{ColumnType, Request, cell, dates};

/// How many rows after the first are looked at to tell whether the first is like them.
const SAMPLED_ROWS: usize = 200;
const TITLE_ROWS: usize = 5;

/// Where the data is.
#[derive(Debug)]
pub(super) struct Layout {
    /// The offset of the first row of data.
    pub start: usize,
    /// How many cells a row has.
    pub width: usize,
    /// The cell that fills each column.
    pub places: Vec<usize>,
    pub has_header: bool,
}

/// The layout of a file, with a warning for each guess that it rests on.
pub(super) fn layout(
    source: &Source,
    dialect: Dialect,
    request: &Request,
) -> Result<(Layout, Vec<Problem>), Box<Problem>> {
    let arity = request.columns.len();
    let headless = Layout { start: 0, width: arity, places: (0..arity).collect(), has_header: false };
    if !request.declared.header.unwrap_or(dialect.style != Style::Facts) {
        return Ok((headless, Vec::new()));
    }
    let Some(first) = FirstRow::of(source, dialect, request, 0)? else { return Ok((headless, Vec::new())) };
    if dialect.style == Style::Whitespace && first.is_edge_with_attributes() {
        return Ok((Layout { width: first.cells.len(), ..headless }, Vec::new()));
    }
    if let Some(start) = first.header_below()
        && let Some(header) = FirstRow::of(source, dialect, request, start)?
    {
        let place = source.place(first.range);
        let warning =
            Problem::warning(Lint::SkippedRows, place, "skipped the rows above the header, starting here")
                .with_hint("if they are data, add `header(/false)` to the declaration's `descr [...]`");
        return Ok((header.as_header()?, vec![warning]));
    }
    let verdict = if request.declared.header.is_some() { Verdict::Header } else { first.verdict() };
    let layout = match verdict {
        Verdict::Header | Verdict::LikelyHeader => first.as_header()?,
        Verdict::Data | Verdict::LikelyData => headless,
    };
    Ok((layout, first.doubt(verdict).into_iter().collect()))
}

/// What a first row is.
#[derive(Clone, Copy)]
enum Verdict {
    Header,
    LikelyHeader,
    LikelyData,
    Data,
}

/// The first row that holds anything.
struct FirstRow<'a> {
    source: &'a Source,
    request: &'a Request,
    range: Range<usize>,
    /// Where the row after it starts.
    next: usize,
    cells: Vec<Cow<'a, str>>,
    /// For each column, the cells that spell its name.
    named: Vec<Vec<usize>>,
    /// Some of the rows below, each with its offset.
    sample: Vec<(usize, Vec<Cow<'a, str>>)>,
}

impl<'a> FirstRow<'a> {
    fn of(
        source: &'a Source,
        dialect: Dialect,
        request: &'a Request,
        start: usize,
    ) -> Result<Option<Self>, Box<Problem>> {
        let length = source.text().len();
        let mut row = Scanner::new(source.text(), dialect, start);
        let mut cells: Vec<Cow<str>> = Vec::new();
        while cells.is_empty() {
            if row.position() == length {
                return Ok(None);
            }
            row.advance().map_err(|fault| fault.problem(source))?;
            cells = row.cells();
        }
        let range = row.row_range();
        let next = row.position();
        let mut sample = Vec::new();
        while sample.len() < SAMPLED_ROWS && row.position() < length && row.advance().is_ok() {
            sample.push((row.row_range().start, row.cells()));
        }
        let named = places_by_name(&cells, request);
        Ok(Some(FirstRow { source, request, range, next, cells, named, sample }))
    }

    /// Whether it ends in networkx's `{…}`, which a predicate of two columns passes over.
    fn is_edge_with_attributes(&self) -> bool {
        matches!(&self.cells[..], [_, _, last] if last == "{}" || last.starts_with("{'"))
            && matches!(self.request.columns.len(), 2 | 3)
    }

    /// Where the header starts, if this row is a title or a note: one of the next few rows, or the first wider
    /// one, names every column.
    fn header_below(&self) -> Option<usize> {
        let names_all = |cells: &[Cow<str>]| names_all(cells, self.request);
        let narrow = self.cells.len().max(self.request.columns.len() - 1);
        let wider = self.sample.iter().find(|(_, cells)| cells.len() > narrow);
        let near = self.sample.iter().take(if has_words(self.request) { TITLE_ROWS } else { 0 });
        let (start, _) = near.chain(wider).find(|(_, cells)| names_all(cells))?;
        (!names_all(&self.cells)).then_some(*start)
    }

    fn verdict(&self) -> Verdict {
        let arity = self.request.columns.len();
        if self.named.iter().all(|places| !places.is_empty()) {
            return if self.recurs() && self.cells.len() == arity {
                Verdict::LikelyHeader
            } else {
                Verdict::Header
            };
        }
        // A single letter is as likely to be a value as the name of a column.
        let names = self.named.iter().filter_map(|places| places.first());
        let names = names.filter(|&&place| self.cells[place].chars().count() > 1).count();
        let has_values = self.cells.iter().any(|cell| is_value(cell));
        if self.cells.len() != arity {
            // Nothing fits, and this only chooses the error: a column that is missing, or a row's width.
            let is_header = names > 0 || (self.cells.len() > arity && !has_values);
            return if is_header { Verdict::Header } else { Verdict::Data };
        }
        let signs = names + (0..arity).filter(|&place| self.heads_numbers(place)).count();
        match signs {
            _ if has_values && names > 0 => Verdict::LikelyData,
            _ if has_values => Verdict::Data,
            0 if self.recurs() => Verdict::Data,
            0 => Verdict::LikelyData,
            1 => Verdict::LikelyHeader,
            _ => Verdict::Header,
        }
    }

    /// Whether one of its cells turns up again below, as values do and names do not.
    fn recurs(&self) -> bool {
        let cells: HashSet<_> = self.cells.iter().filter(|cell| !cell.is_empty()).collect();
        self.sample.iter().flat_map(|(_, row)| row).any(|cell| cells.contains(cell))
    }

    /// Whether a cell is a word above a column of numbers, times or durations.
    fn heads_numbers(&self, place: usize) -> bool {
        if self.request.columns[place].kind.is_interval_end() {
            return !cell::is_open_end(&self.cells[place]);
        }
        if self.request.columns[place].kind == ColumnType::Boolean {
            return !self.request.declared.is_gap(&self.cells[place])
                && cell::truth(&self.cells[place]).is_none();
        }
        let below = self.sample.iter().filter_map(|(_, row)| row.get(place));
        let mut below = below.filter(|cell| !self.request.declared.is_gap(cell)).peekable();
        let holds_numbers = below.peek().is_some() && below.all(|cell| cell::is_number(cell));
        !self.request.declared.is_gap(&self.cells[place])
            && (holds_numbers || self.request.columns[place].kind.is_quantity())
    }

    fn as_header(&self) -> Result<Layout, Box<Problem>> {
        let width = self.cells.len();
        let places = if goes_by_position(width, &self.named) {
            (0..width).collect()
        } else {
            (0..self.named.len()).map(|column| self.place_by_name(column)).collect::<Result<_, _>>()?
        };
        Ok(Layout { start: self.next, width, places, has_header: true })
    }

    fn place_by_name(&self, column: usize) -> Result<usize, Box<Problem>> {
        let name = &self.request.columns[column].name;
        let predicate = &self.request.predicate;
        let (message, hint) = match self.named[column][..] {
            [place] => return Ok(place),
            [] => (
                format!("the header has no column `{name}`, which `{predicate}` needs"),
                self.suggestion(name),
            ),
            ref places => (
                format!("the header has {} named `{name}`", counted(places.len(), "column")),
                "give each column a name of its own".to_owned(),
            ),
        };
        Err(Problem::error(self.source.place(self.range.clone()), message).with_hint(hint).into())
    }

    fn suggestion(&self, name: &str) -> String {
        let is_free = |place: &usize| !self.named.iter().any(|places| places.contains(place));
        let free = (0..self.cells.len()).filter(is_free).map(|place| &*self.cells[place]);
        match bgl_base::closest(name, free) {
            Some(cell) => format!("did you mean {}?", shown(cell)),
            None => "name the declaration's arguments after the columns that they should read".to_owned(),
        }
    }

    fn doubt(&self, verdict: Verdict) -> Option<Problem> {
        let reading = match verdict {
            Verdict::LikelyHeader => "a header",
            Verdict::LikelyData => "data",
            Verdict::Header => return self.odd_name_out(),
            Verdict::Data => return None,
        };
        let message = format!("cannot tell whether the first row is a header; it is read as {reading}");
        let hint = "add `header(/true)` or `header(/false)` to the declaration's `descr [...]`";
        Some(
            Problem::warning(Lint::GuessedHeader, self.source.place(self.range.clone()), message)
                .with_hint(hint),
        )
    }

    /// A header that has only some of the names may have lost a column, and hold another in its place.
    fn odd_name_out(&self) -> Option<Problem> {
        let column = lost_column(&self.named).filter(|_| self.request.declared.header.is_none())?;
        let name = &self.request.columns[column].name;
        let cell = shown(&self.cells[column]);
        let message = format!("the header has no column `{name}`, so {cell} is read in its place");
        let hint =
            "name the argument after the column, or add `header(/true)` to the declaration's `descr [...]`";
        Some(
            Problem::warning(Lint::GuessedHeader, self.source.place(self.range.clone()), message)
                .with_hint(hint),
        )
    }
}

/// For each column, the places of the names that spell its own.
///
/// A name that has punctuation or a unit counts only for a column that no closer name spells. So `Length (m)` is
/// `LengthM`, or else `Length`.
pub(super) fn places_by_name(names: &[impl AsRef<str>], request: &Request) -> Vec<Vec<usize>> {
    let wanted: Vec<String> = request.columns.iter().map(|column| key(&column.name)).collect();
    let mut named = vec![Vec::new(); wanted.len()];
    let mut is_taken = vec![false; names.len()];
    for spelling in [key, key_without_punctuation, key_without_unit] {
        let mut places: HashMap<String, Vec<usize>> = HashMap::new();
        for (place, name) in names.iter().enumerate().filter(|&(place, _)| !is_taken[place]) {
            places.entry(spelling(name.as_ref())).or_default().push(place);
        }
        places.remove("");
        for (found, wanted) in named.iter_mut().zip(&wanted).filter(|(found, _)| found.is_empty()) {
            *found = places.get(wanted).cloned().unwrap_or_default();
            found.iter().for_each(|&place| is_taken[place] = true);
        }
        if named.iter().all(|found| !found.is_empty()) {
            break;
        }
    }
    named
}

/// Whether the cells of a row spell the name of every column.
pub(super) fn names_all(cells: &[impl AsRef<str>], request: &Request) -> bool {
    places_by_name(cells, request).iter().all(|places| !places.is_empty())
}

/// Whether a column has a name of more than one letter. A single one is as likely to be a value as a name.
pub(super) fn has_words(request: &Request) -> bool {
    request.columns.iter().any(|column| column.name.chars().count() > 1)
}

/// Whether a header is just wide enough, and has no column's name in another column's place.
pub(super) fn goes_by_position(width: usize, named: &[Vec<usize>]) -> bool {
    let is_in_place = |(column, places): (usize, &Vec<usize>)| places.is_empty() || places.contains(&column);
    width == named.len() && named.iter().enumerate().all(is_in_place)
}

/// The first column that a header does not name, if it names others.
pub(super) fn lost_column(named: &[Vec<usize>]) -> Option<usize> {
    named.iter().position(Vec::is_empty).filter(|_| !named.iter().all(Vec::is_empty))
}

/// A name without its case, spaces and underscores.
pub(super) fn key(name: &str) -> String {
    name.chars()
        .filter(|&letter| !letter.is_whitespace() && letter != '_')
        .flat_map(char::to_lowercase)
        .collect()
}

/// Empty for a single letter, since `C#` and `-x` are more likely values.
fn key_without_punctuation(name: &str) -> String {
    let key = key(name).replace(|letter: char| !letter.is_alphanumeric(), "");
    if key.chars().count() > 1 { key } else { String::new() }
}

/// Empty, unless the name ends in brackets.
fn key_without_unit(name: &str) -> String {
    let opening = match name.trim_end().chars().next_back() {
        Some(')') => name.rfind('('),
        Some(']') => name.rfind('['),
        Some('）') => name.rfind('（'),
        _ => None,
    };
    let stem = &name[..opening.unwrap_or(0)];
    match key_without_punctuation(stem) {
        short if short.is_empty() && stem.ends_with(' ') => key(stem),
        key => key,
    }
}

/// Whether a cell is a number, a date or the like, which hardly ever names a column.
pub(super) fn is_value(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '−', '.']).starts_with(|first: char| first.is_ascii_digit())
        || dates::has_form(cell)
}

/// Whether it is a usual name for one end of an edge: 0 for the source, or 1 for the target.
pub(super) fn is_end_name(end: usize, name: &str) -> bool {
    const NAMES: [&[&str]; 2] =
        [&["source", "from", "src", "tail"], &["target", "to", "dst", "dest", "destination", "head"]];
    NAMES[end].contains(&key(name).as_str())
}
