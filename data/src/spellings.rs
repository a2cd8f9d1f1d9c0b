//! Warns where two spellings in a column of no type become one number, as the versions `3.1` and `3.10` do.

use std::ops::ControlFlow;

use bgl_base::Lint;
use hashbrown::HashMap;
use rayon::prelude::*;

use super::cell::Meaning;
use super::chunk::{Chunk, Reader};
use super::header::is_end_name;
use super::problem::{Place, shown};
use super::{Problem, Request};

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

/// A warning for each column of a delimited text that has two such spellings.
pub(super) fn merged(reader: &Reader, chunks: &[Chunk]) -> Vec<Problem> {
    let columns = &reader.request.columns;
    let mut open: Vec<Option<Spellings>> =
        columns.iter().map(|column| column.is_untyped().then(Spellings::default)).collect();
    let suspects = if open.iter().any(Option::is_some) { suspects(chunks) } else { HashMap::new() };
    let mut warnings = Vec::new();
    if suspects.is_empty() {
        return warnings;
    }
    let has_edges = has_edges(reader);
    if has_edges {
        open[1] = None;
    }
    reader.visit_cells(|column, text, range| {
        let group = if has_edges && column == 1 { 0 } else { column };
        if let Some(spellings) = &mut open[group]
            && let Some(&number) = suspects.get(text)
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

/// The texts that spell a float which the file also spells in another way, in any column.
fn suspects<'a>(chunks: &'a [Chunk]) -> HashMap<&'a str, f64> {
    let floats = || {
        chunks.par_iter().flat_map_iter(|chunk| &chunk.values).filter_map(|value| match value.meaning {
            Meaning::Float(number) if value.is_inferred() => Some((&*value.text, number)),
            _ => None,
        })
    };
    // Of two spellings, one is not the shortest. Those are few, so only they go in a table.
    let longer: Vec<(&str, f64)> = floats().filter(|(text, _)| !is_shortest(text)).collect();
    if longer.is_empty() {
        return HashMap::new();
    }
    let by_number: HashMap<u64, &str> =
        longer.into_iter().map(|(text, number)| (key(number), text)).collect();
    let pair = |(text, number): (&'a str, f64)| {
        let other = *by_number.get(&key(number)).filter(|other| **other != text)?;
        Some([(text, number), (other, number)])
    };
    let pairs: Vec<_> = floats().filter_map(pair).collect();
    pairs.into_iter().flatten().collect()
}

/// Whether it has the form `12.5` or `12.0`, and so few digits that no other such text is the same float.
fn is_shortest(text: &str) -> bool {
    const EXACT_DIGITS: usize = 15;
    let digits = text.strip_prefix('-').unwrap_or(text);
    let Some((whole, fraction)) = digits.split_once('.') else { return false };
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_padded = fraction.len() > 1 && fraction.ends_with('0') || text == "-0.0";
    is_digits(whole) && is_digits(fraction) && !is_padded && whole.len() + fraction.len() <= EXACT_DIGITS
}
