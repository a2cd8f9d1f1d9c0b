//! Chooses among the columns of a format that always names them.

use super::Request;
use super::header::{goes_by_position, lost_column, places_by_name};
use super::problem::shown;

/// The place of each wanted column, by the rules for a header, and any warning. Or else why there is none.
pub(super) fn select(
    names: &[impl AsRef<str>],
    request: &Request,
) -> Result<(Vec<usize>, Option<String>), String> {
    let named = places_by_name(names, request);
    let Request { predicate, columns, .. } = request;
    if goes_by_position(names.len(), &named) {
        let warning = lost_column(&named).map(|column| {
            let wanted = &columns[column].name;
            let found = shown(names[column].as_ref());
            format!("there is no column `{wanted}`, so {found} is read in its place")
        });
        return Ok(((0..names.len()).collect(), warning));
    }
    let place = |(places, column): (&Vec<usize>, &super::Column)| match places[..] {
        [only] => Ok(only),
        [] => {
            let close = bgl_base::closest(&column.name, names.iter().map(AsRef::as_ref));
            let close = close.map(|name| format!("; did you mean {}?", shown(name))).unwrap_or_default();
            Err(format!("there is no column `{}`, which `{predicate}` needs{close}", column.name))
        }
        _ => Err(format!("several columns are named `{}`", column.name)),
    };
    Ok((named.iter().zip(columns).map(place).collect::<Result<_, _>>()?, None))
}
