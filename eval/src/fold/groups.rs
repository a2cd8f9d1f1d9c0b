//! Runs a fold on all threads, if its matches fall into groups that keep to cells of their own.
//!
//! A thread takes some groups, copies their cells, and runs their matches in order on the copies.

use std::sync::Arc;

use bgl_ir::{Fold, RelationId};
use bgl_planner::plan::Ownership;
use rayon::prelude::*;

use super::Matches;
use super::actions::Actions;
use crate::schedule::RunState;
use crate::storage::{Cells, Contents, Keys, key_of};
use crate::{Relation, RunError};

/// About how many matches a thread takes at a time.
pub(super) const SHARE: usize = 1 << 10;

/// Some groups' part of one written relation.
struct Part {
    relation: RelationId,
    /// The row that each cell came from. Any further cells are new.
    origins: Vec<u32>,
    cells: Cells,
}

/// Those of one group must be next to each other in `matches`. On failure, nothing is changed.
pub(super) fn run(
    context: &RunState,
    contents: &mut Contents,
    fold: &Fold,
    ownership: &Ownership,
    matches: &Matches,
) -> Result<(), RunError> {
    let shared = &*contents;
    let written = fold.written();
    let start = || (shared.to_vec(), Actions::new(context, shared, fold, &written));
    let work = |(own, actions): &mut (Vec<_>, Result<Actions<'_>, RunError>), share: &[u32]| {
        let actions = actions.as_mut().map_err(|error| error.clone())?;
        let mut owners: Vec<u32> =
            share.iter().copied().skip(ownership.column).step_by(matches.width).collect();
        owners.dedup();
        let mut origins = Vec::new();
        for &(relation, column) in &ownership.key_columns {
            let (rows, cells) = copy_cells(cells_of(shared, relation), column, &owners);
            own[relation.index()] = Some(Arc::new(Relation::from_cells(cells)));
            origins.push((relation, rows));
        }
        let changed = actions.apply_all(own, share.chunks_exact(matches.width), None)?;
        origins.retain(|(relation, _)| changed.contains(relation));
        let part = |(relation, origins): (RelationId, _)| {
            let copy = own[relation.index()].take().expect("it was put there above");
            let mut cells = Arc::unwrap_or_clone(copy).into_flat();
            cells.drop_indexes();
            Part { relation, origins, cells }
        };
        Ok(origins.into_iter().map(part).collect())
    };
    let shares = shares(matches, ownership.column);
    let least = shares.len().div_ceil(8 * rayon::current_num_threads());
    let parts: Vec<Vec<Part>> =
        shares.into_par_iter().with_min_len(least).map_init(start, work).collect::<Result<_, RunError>>()?;
    parts.into_iter().flatten().for_each(|part| part.put_back(contents));
    Ok(())
}

/// The matches in runs of whole groups.
fn shares(matches: &Matches, column: usize) -> Vec<&[u32]> {
    let mut shares = Vec::new();
    let mut rest = &matches.ids[..];
    let width = matches.width;
    while !rest.is_empty() {
        let starts_group = |&start: &usize| rest[start + column] != rest[start + column - width];
        let end = (SHARE * width..rest.len()).step_by(width).find(starts_group).unwrap_or(rest.len());
        shares.push(&rest[..end]);
        rest = &rest[end..];
    }
    shares
}

fn cells_of(contents: &Contents, relation: RelationId) -> &Cells {
    contents[relation.index()]
        .as_deref()
        .and_then(Relation::cells)
        .expect("a fold writes only keyed relations")
}

/// The rows that have one of these ids in a key column, and a copy of them.
fn copy_cells(source: &Cells, column: usize, owners: &[u32]) -> (Vec<u32>, Cells) {
    let keys = source.keys();
    let owners = owners.iter().copied();
    let rows: Vec<u32> = if keys.width() == 1 {
        owners.filter_map(|id| keys.find(|_| id)).collect()
    } else if column == 0
        && let Some(runs) = keys.runs()
    {
        owners.flat_map(|id| runs.rows(id)).collect()
    } else {
        let chain = keys.chain(&[column]);
        owners.flat_map(|id| chain.rows(move |_| id)).collect()
    };
    let mut copy = Cells::new(Keys::distinct(keys.width()), source.width());
    rows.iter().for_each(|&row| _ = copy.push(key_of(keys.get(row)), source.values(row)));
    (rows, copy)
}

impl Part {
    fn put_back(self, contents: &mut Contents) {
        let target =
            contents[self.relation.index()].as_mut().and_then(|whole| Arc::make_mut(whole).cells_mut());
        let target = target.expect("a fold writes only keyed relations");
        for row in 0..self.cells.keys().len() {
            let values = self.cells.values(row);
            match self.origins.get(row as usize) {
                Some(&origin) => target.values_mut(origin).copy_from_slice(values),
                None => _ = target.push(key_of(self.cells.keys().get(row)), values),
            }
        }
    }
}
