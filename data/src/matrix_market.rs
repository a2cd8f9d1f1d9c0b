//! Matrix Market: a row for each entry of a matrix. Nothing is allocated for the size that a file states.

use std::borrow::Cow;
use std::ops::Range;

use bgl_eval::{Id, Interner, Value};

use super::cell;
use super::header::{key, places_by_name};
use super::locale::Locale;
use super::problem::{Fault, counted, shown};
use super::scan::next_line;
use super::source::Source;
use super::table::Origin;
use super::{Column, ColumnType, Problem, Request, Table};

const BANNER: &str = "matrixmarket";
/// What the parts of an entry are called.
const NAMES: [&str; 4] = ["row", "column", "value", "imaginary"];
/// Each with its place in [`NAMES`].
const OTHER_NAMES: [(&str, usize); 3] = [("col", 1), ("val", 2), ("weight", 2)];
const FIRST_NUMBER: usize = 2;

/// Whether a text starts as a Matrix Market file does. Some collections write one `%` for the two.
pub(super) fn has_banner(text: &str) -> bool {
    let name = text.trim_start_matches('%').get(..BANNER.len());
    text.starts_with('%') && name.is_some_and(|name| name.eq_ignore_ascii_case(BANNER))
}

pub fn read(source: Source, request: &Request, interner: &Interner) -> Result<Table, Vec<Problem>> {
    table(&source, request, interner).map_err(|fault| vec![source.error(fault)])
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    /// Entries have no number, and count as 1.
    Pattern,
    Integer,
    Real,
    Complex,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

/// What the first line says.
#[derive(Clone, Copy)]
struct Banner {
    /// Whether every entry is listed, column by column, without its row and its column.
    is_dense: bool,
    field: Field,
    symmetry: Symmetry,
}

impl Banner {
    fn parse(line: &str) -> Option<Self> {
        let line = line.to_ascii_lowercase();
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let [_, "matrix", layout @ ("coordinate" | "array"), field, symmetry] = words[..] else {
            return None;
        };
        let field = match field {
            "pattern" if layout == "coordinate" => Field::Pattern,
            "integer" | "unsigned-integer" => Field::Integer,
            "real" | "double" => Field::Real,
            "complex" => Field::Complex,
            _ => return None,
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            "hermitian" => Symmetry::Hermitian,
            _ => return None,
        };
        has_banner(&line).then_some(Banner { is_dense: layout == "array", field, symmetry })
    }

    /// How many words a line of entries has.
    fn width(self) -> usize {
        let numbers = match self.field {
            Field::Pattern => 0,
            Field::Integer | Field::Real => 1,
            Field::Complex => 2,
        };
        numbers + if self.is_dense { 0 } else { 2 }
    }

    /// The first row that a dense file lists of a column.
    fn first_row(self, column: i64) -> i64 {
        match self.symmetry {
            Symmetry::General => 1,
            Symmetry::Symmetric | Symmetry::Hermitian => column,
            Symmetry::Skew => column + 1,
        }
    }

    /// Whether this part of an entry changes its sign across the diagonal.
    fn negates(self, part: usize) -> bool {
        self.symmetry == Symmetry::Skew || self.symmetry == Symmetry::Hermitian && part > FIRST_NUMBER
    }
}

struct Size {
    rows: i64,
    columns: i64,
    entries: u128,
}

impl Size {
    fn parse(line: &str, banner: Banner) -> Option<Self> {
        let count = |word: &str| word.parse::<i64>().ok().filter(|count| (0..i64::MAX).contains(count));
        let counts: Vec<i64> = line.split_ascii_whitespace().map(count).collect::<Option<_>>()?;
        let (&[rows, columns], stated) = counts.split_first_chunk()?;
        let side = rows as u128;
        let entries = match (banner.is_dense, stated, banner.symmetry) {
            (false, &[entries], _) => entries as u128,
            (true, [], Symmetry::General) => side * columns as u128,
            (true, [], Symmetry::Skew) => side * side.saturating_sub(1) / 2,
            (true, [], _) => side * (side + 1) / 2,
            _ => return None,
        };
        Some(Size { rows, columns, entries })
    }
}

/// The lines that are not blank, without the spaces around them.
fn lines(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = text.len() - text[next..].trim_ascii_start().len();
        next = next_line(text, start);
        (start < text.len()).then(|| start..start + text[start..next].trim_ascii_end().len())
    })
}

fn table(source: &Source, request: &Request, interner: &Interner) -> Result<Table, Fault> {
    let text = source.text();
    let mut lines = lines(text);
    let first = lines.next().unwrap_or_default();
    let banner = Banner::parse(&text[first.clone()]).ok_or_else(|| {
        (
            first.clone(),
            "this is not a banner such as `%%MatrixMarket matrix coordinate real general`".to_owned(),
        )
    })?;
    let mut lines = lines.filter(|line| !text[line.clone()].starts_with('%'));
    let size_line = lines.next().unwrap_or(first.clone());
    let size = Size::parse(&text[size_line.clone()], banner).ok_or_else(|| {
        let counts = if banner.is_dense { "rows and columns" } else { "rows, columns and entries" };
        (size_line.clone(), format!("the first line after the comments must have the numbers of {counts}"))
    })?;
    if banner.symmetry != Symmetry::General && size.rows != size.columns {
        return Err((size_line, "a matrix that has a symmetry must be square".to_owned()));
    }
    let parts = parts(banner, request).map_err(|message| (first, message))?;
    let is_mirrored =
        banner.symmetry != Symmetry::General && request.declared.has_both_directions != Some(false);
    let mut matrix = Matrix { text, banner, size, parts, request, interner, rows: Vec::new() };
    let mut starts = Vec::new();
    let mut entries = 0;
    let mut position = [banner.first_row(1), 1];
    for line in lines {
        if entries == matrix.size.entries {
            return Err((line, format!("this is entry {}, but the file states {entries}", entries + 1)));
        }
        entries += 1;
        let entry = matrix.entry(line.clone(), &mut position)?;
        let has_mirror = is_mirrored && entry.position[0] != entry.position[1];
        for is_mirror in [false, true].into_iter().take(1 + usize::from(has_mirror)) {
            matrix.add(&entry, is_mirror).map_err(|message| (line.clone(), message))?;
            starts.extend(request.numbers_lines.then_some(line.start));
        }
    }
    if entries < matrix.size.entries {
        return Err((
            size_line,
            format!("this line states {} entries, but the file has {entries}", matrix.size.entries),
        ));
    }
    let origin = if banner.symmetry == Symmetry::General { Origin::Rows } else { Origin::SymmetricMatrix };
    Ok(Table { rows: matrix.rows, lines: source.lines(starts), warnings: Vec::new(), origin })
}

/// For each column of the predicate, its place in [`NAMES`]: by name if all have one, and else in order.
fn parts(banner: Banner, request: &Request) -> Result<Vec<usize>, String> {
    let names = if banner.field == Field::Complex { &NAMES[..] } else { &NAMES[..=FIRST_NUMBER] };
    let arity = request.columns.len();
    let place = |(places, column): (&Vec<usize>, &Column)| {
        let other_name = OTHER_NAMES.iter().find(|(name, _)| *name == key(&column.name));
        places.first().copied().or(other_name.map(|&(_, place)| place))
    };
    let by_name: Option<Vec<usize>> =
        places_by_name(names, request).iter().zip(&request.columns).map(place).collect();
    let by_name = by_name.filter(|parts| (1..parts.len()).all(|end| !parts[..end].contains(&parts[end])));
    // Without their numbers, the zeros of a dense matrix would pass for edges.
    let fits = arity == names.len() || arity == FIRST_NUMBER && !banner.is_dense;
    match by_name {
        Some(parts) if !banner.is_dense || parts.iter().any(|&part| part >= FIRST_NUMBER) => Ok(parts),
        _ if fits => Ok((0..arity).collect()),
        _ => Err(format!(
            "an entry of this matrix has `{}`, but `{}` has {}",
            names.join("`, `"),
            request.predicate,
            counted(arity, "column")
        )),
    }
}

struct Entry<'a> {
    /// Its row and its column, from 1.
    position: [i64; 2],
    /// Its real and its imaginary part.
    numbers: [&'a str; 2],
}

struct Matrix<'a> {
    text: &'a str,
    banner: Banner,
    size: Size,
    parts: Vec<usize>,
    request: &'a Request,
    interner: &'a Interner,
    rows: Vec<Id>,
}

impl<'a> Matrix<'a> {
    /// `next` is the position of the next entry of a dense matrix.
    fn entry(&self, line: Range<usize>, next: &mut [i64; 2]) -> Result<Entry<'a>, Fault> {
        let mut words = ["1"; 4];
        let mut count = 0;
        for word in self.text[line.clone()].split_ascii_whitespace() {
            words[count.min(3)] = word;
            count += 1;
        }
        if count != self.banner.width() {
            let width = self.banner.width();
            return Err((
                line,
                format!("this line has {}, but an entry has {width}", counted(count, "number")),
            ));
        }
        if self.banner.is_dense {
            let position @ [row, column] = *next;
            *next = if row < self.size.rows {
                [row + 1, column]
            } else {
                [self.banner.first_row(column + 1), column + 1]
            };
            return Ok(Entry { position, numbers: [words[0], words[1]] });
        }
        let index = |part: usize, most: i64| {
            words[part].parse().ok().filter(|index| (1..=most).contains(index)).ok_or_else(|| {
                (line.clone(), format!("{} is not a {} from 1 to {most}", shown(words[part]), NAMES[part]))
            })
        };
        let position = [index(0, self.size.rows)?, index(1, self.size.columns)?];
        Ok(Entry { position, numbers: [words[2], words[3]] })
    }

    /// Adds the entry, or else the one across the diagonal.
    fn add(&mut self, entry: &Entry, is_mirror: bool) -> Result<(), String> {
        for (&part, column) in self.parts.iter().zip(&self.request.columns) {
            let value = if part < FIRST_NUMBER {
                let index = entry.position[part ^ usize::from(is_mirror)];
                match column.kind {
                    ColumnType::Any | ColumnType::Integer => Value::Int(index),
                    kind => self.value(&index.to_string(), kind)?,
                }
            } else {
                self.number(
                    entry.numbers[part - FIRST_NUMBER],
                    column.kind,
                    is_mirror && self.banner.negates(part),
                )?
            };
            self.rows.push(self.interner.id(value));
        }
        Ok(())
    }

    fn number(&self, written: &str, kind: ColumnType, is_negated: bool) -> Result<Value, String> {
        if self.request.declared.is_missing(written) || written.eq_ignore_ascii_case("nan") {
            return Ok(Value::Null);
        }
        let kind = match (kind, self.banner.field) {
            (ColumnType::Any, Field::Pattern | Field::Integer) => ColumnType::Integer,
            (ColumnType::Any, Field::Real | Field::Complex) => ColumnType::Float,
            (declared, _) => declared,
        };
        // Fortran writes a double's exponent with a `D`.
        let has_fortran_exponent =
            written.contains(['d', 'D']) && written.ends_with(|last: char| last.is_ascii_digit());
        let text: Cow<str> =
            if has_fortran_exponent { written.replace(['d', 'D'], "e").into() } else { written.into() };
        match text.strip_prefix('-') {
            _ if !is_negated => self.value(&text, kind),
            Some(positive) => self.value(positive, kind),
            None => self.value(&format!("-{}", text.trim_start_matches('+')), kind),
        }
    }

    fn value(&self, text: &str, kind: ColumnType) -> Result<Value, String> {
        // A comma is no part of this format, and must not pass for a mark between thousands.
        let meaning = if text.contains(',') {
            Err("is not a number")
        } else {
            cell::meaning(text, kind, Locale::PLAIN)
        };
        meaning.map(|it| it.value(text, self.interner)).map_err(|reason| format!("{} {reason}", shown(text)))
    }
}
