//! Which of a file's columns the arguments of a predicate read.

use super::pandas::{RangeIndex, is_unnamed_index};
use crate::header::places_by_name;
use crate::{Request, named_columns};

/// A column that a file offers.
#[derive(Clone)]
pub(super) struct Offered<'a> {
    pub name: String,
    pub origin: Origin<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    /// The top-level field at this place.
    Field(usize),
    Range(&'a RangeIndex),
}

/// A column for each argument, and any warning. An index that has no name is read only by an argument that asks for it.
pub(super) fn select<'a>(
    fields: &[&str],
    range: Option<&'a RangeIndex>,
    request: &Request,
) -> Result<(Vec<Offered<'a>>, Option<String>), String> {
    let mut names: Vec<String> = fields.iter().map(|&name| name.to_owned()).collect();
    names.extend(range.map(RangeIndex::name));
    let named = places_by_name(&names, request);
    // Where a stored column has the same name as the range, that is the one that is meant.
    let is_asked_for = |place: usize| named.iter().any(|places| places.first() == Some(&place));

    let mut offered = Vec::new();
    let mut unnamed_index = None;
    for (place, &name) in fields.iter().enumerate() {
        if is_unnamed_index(name) && !is_asked_for(place) {
            unnamed_index.get_or_insert(name);
        } else {
            offered.push(Offered { name: name.to_owned(), origin: Origin::Field(place) });
        }
    }
    if let Some(range) = range {
        let name = range.name();
        // pandas would have stored it after the other columns.
        let is_the_last_argument = !is_unnamed_index(&name)
            && !fields.contains(&name.as_str())
            && offered.len() + 1 == request.columns.len();
        if is_asked_for(fields.len()) || is_the_last_argument {
            offered.push(Offered { name, origin: Origin::Range(range) });
        }
    }

    let names: Vec<&str> = offered.iter().map(|column| column.name.as_str()).collect();
    let (places, warning) = named_columns::select(&names, request).map_err(|cause| match unnamed_index {
        Some(index) if offered.len() < request.columns.len() => {
            let argument = index.trim_matches('_').replace("index_level_", "IndexLevel");
            format!("{cause} (`{index}` is a pandas index, which only an argument `{argument}` reads)")
        }
        _ => cause,
    })?;
    Ok((places.into_iter().map(|place| offered[place].clone()).collect(), warning))
}
