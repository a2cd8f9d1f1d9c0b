//! Warns where two spellings in a column of no type become one number, as the versions `3.1` and `3.10` do.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use bgl_base::Lint;
use bgl_eval::{Id, Interner};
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

/// The fingerprint of no text.
pub(super) const NONE: u32 = 0;

/// A hash of a spelling, so that a large file's texts need not be kept or compared.
#[inline]
pub(super) fn fingerprint(text: &str) -> u32 {
    (FixedState::default().hash_one(text) as u32).max(NONE + 1)
}

/// Finds the floats that a delimited text spells in two ways, in any of its columns.
#[derive(Default)]
pub(super) struct Fingerprints {
    /// The first fingerprint of each float, by its [place](Id::float_place).
    first: Vec<u32>,
    suspects: HashSet<u64>,
}

impl Fingerprints {
    #[inline]
    pub fn add(&mut self, id: Id, fingerprint: u32, interner: &Interner) {
        let Some(place) = id.float_place() else { return };
        if place >= self.first.len() {
            self.first.resize(place + 1, NONE);
        }
        if self.first[place] == NONE {
            self.first[place] = fingerprint;
        } else if self.first[place] != fingerprint {
            self.suspects.extend(interner.value(id).as_f64().map(key));
        }
    }

    /// A warning for each column that has two spellings of one float.
    pub fn warnings(&self, reader: &Reader) -> Vec<Problem> {
        if self.suspects.is_empty() { Vec::new() } else { merged(reader, &self.suspects) }
    }
}

fn merged(reader: &Reader, suspects: &HashSet<u64>) -> Vec<Problem> {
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
