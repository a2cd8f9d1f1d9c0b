//! Warns where two spellings in a column of no type become one number, as the versions `3.1` and `3.10` do.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use bgl_base::Lint;
use bgl_eval::RepeatFilter;
use foldhash::fast::FixedState;
use hashbrown::{HashMap, HashSet};

use super::cell::{self, Meaning};
use super::chunk::Reader;
use super::header::is_end_name;
use super::problem::{Place, shown};
use super::{ColumnType, Problem, Request};

/// The first spelling of each float in one column.
#[derive(Clone, Default)]
pub(super) struct Spellings(HashMap<u64, String>);

impl Spellings {
    /// Gives the earlier spelling of the number, if that is another.
    pub fn add(&mut self, number: f64, text: &str) -> Option<&str> {
        let first = self.0.entry(key(number)).or_insert_with(|| text.to_owned());
        (first != text).then_some(first)
    }
}

/// Adding zero turns -0.0 into 0.0, which it equals.
fn key(number: f64) -> u64 {
    (number + 0.0).to_bits()
}

pub(super) fn warning(request: &Request, column: usize, [first, second]: [&str; 2], place: Place) -> Problem {
    let message = format!(
        "{} and {} are read as the same number in `{}` of `{}`",
        shown(first),
        shown(second),
        request.columns[column].name,
        request.predicate
    );
    Problem::warning(Lint::MergedSpellings, place, message).with_hint(
        "give the column a `bound`: `/string` keeps them apart, and `/float64` says that they are numbers",
    )
}

/// The floats that one chunk has in columns of no type.
#[derive(Debug, Default)]
pub(super) struct SpelledFloats {
    /// Those that are written in the [shortest](is_shortest) way.
    shortest: Vec<u64>,
    /// The others, each with a hash of its text, which spares keeping the text.
    longer: Vec<(u64, u64)>,
}

impl SpelledFloats {
    #[inline]
    pub fn add(&mut self, number: f64, text: &str) {
        if is_shortest(text) {
            self.shortest.push(key(number));
        } else {
            self.longer.push((key(number), FixedState::default().hash_one(text)));
        }
    }
}

/// Whether a float's text has the form `12.5` or `12.0`, and so few digits that no other such text is the same float.
#[inline]
fn is_shortest(text: &str) -> bool {
    const EXACT_DIGITS: usize = 15;
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let is_padded = digits.ends_with(b"0") && !digits.ends_with(b".0") || text == "-0.0";
    let is_plain = || digits[0] != b'.' && digits.iter().all(|byte| (b'.'..=b'9').contains(byte));
    digits.len() <= EXACT_DIGITS + 1 && !is_padded && is_plain()
}

/// The floats that are spelled in two ways, in any columns. One of the two is not the shortest.
fn suspects(chunks: &[SpelledFloats]) -> HashSet<u64> {
    let hash = |number: u64| FixedState::default().hash_one(number) as u32;
    let longer = || chunks.iter().flat_map(|chunk| &chunk.longer);
    let hashes: Vec<u32> = longer().map(|&(number, _)| hash(number)).collect();
    let mut suspects = HashSet::new();
    if hashes.is_empty() {
        return suspects;
    }
    let filter = RepeatFilter::of(&hashes);
    let mut shortest = HashSet::new();
    for chunk in chunks {
        shortest.extend(chunk.shortest.iter().copied().filter(|&number| filter.may_have(hash(number))));
    }
    let also_shortest = RepeatFilter::of(&Vec::from_iter(shortest.iter().copied().map(hash)));
    let mut first_spellings = HashMap::new();
    for (&(number, spelling), &hash) in longer().zip(&hashes) {
        let differs =
            filter.may_repeat(hash) && *first_spellings.entry(number).or_insert(spelling) != spelling;
        if differs || also_shortest.may_have(hash) && shortest.contains(&number) {
            suspects.insert(number);
        }
    }
    suspects
}

/// A warning for each column of a delimited text that has two spellings of one float.
pub(super) fn warnings(reader: &Reader, chunks: &[SpelledFloats]) -> Vec<Problem> {
    let suspects = suspects(chunks);
    if suspects.is_empty() {
        return Vec::new();
    }
    let columns = &reader.request.columns;
    let mut open: Vec<Option<Spellings>> =
        columns.iter().map(|column| column.is_untyped().then(Spellings::default)).collect();
    let mut warnings = Vec::new();
    let has_edges = has_edges(reader);
    if has_edges {
        open[1] = None;
    }
    reader.visit_cells(|column, text, range| {
        let group = if has_edges && column == 1 { 0 } else { column };
        if let Some(spellings) = &mut open[group]
            && let Ok(Meaning::Float(number)) = cell::meaning(text, ColumnType::Any, reader.locale)
            && suspects.contains(&key(number))
            && let Some(first) = spellings.add(number, text)
        {
            warnings.push(warning(reader.request, column, [first, text], reader.source.place(range)));
            open[group] = None;
            if open.iter().all(Option::is_none) {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    });
    warnings
}

/// Whether the first two columns seem to be the ends of edges, so that one node can be in either. Other columns are
/// not compared with each other, since `1.5` in one and `1.50` in another is usual.
fn has_edges(reader: &Reader) -> bool {
    let [source, target, ..] = &reader.request.columns[..] else { return false };
    let is_named_so = is_end_name(0, &source.name) && is_end_name(1, &target.name);
    source.is_untyped() && target.is_untyped() && (is_named_so || reader.dialect.delimiter == b' ')
}
