//! Counts the different rows among those that a host supplied, without building an index on them.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::fast::RandomState;

use crate::storage::Keys;
use crate::{Id, RepeatFilter};

pub(super) fn count_distinct_rows(batches: &[Arc<Vec<Id>>], arity: usize) -> usize {
    let rows = || batches.iter().flat_map(|batch| batch.chunks_exact(arity));
    let count: usize = batches.iter().map(|batch| batch.len() / arity).sum();
    // Many files number their rows, or have a key whose values were new to the interner.
    if (0..arity).any(|column| is_rising(batches, arity, column)) {
        return count;
    }

    // A row whose hash no other has is different from all others. Only the rest go into a table.
    let hasher = RandomState::default();
    let hashes: Vec<u32> = rows().map(|row| hasher.hash_one(row) as u32).collect();
    let filter = RepeatFilter::of(&hashes);
    let mut suspects = Keys::distinct(arity);
    let mut repeats = 0;
    for (row, hash) in rows().zip(hashes) {
        if filter.may_repeat(hash) {
            let (_, is_new) = suspects.insert(|column| row[column].0);
            repeats += usize::from(!is_new);
        }
    }
    count - repeats
}

/// Whether the ids of a column rise from each row to the next.
pub(super) fn is_rising(batches: &[Arc<Vec<Id>>], arity: usize, column: usize) -> bool {
    let mut last = None;
    batches.iter().all(|batch| {
        batch
            .chunks_exact(arity)
            .all(|row| last.replace(row[column].0).is_none_or(|last| last < row[column].0))
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_count_is_that_of_a_set(
            batches in prop::collection::vec(prop::collection::vec([0..9_u32, 0..40_u32], 0..60), 0..4),
        ) {
            let expected = batches.iter().flatten().collect::<HashSet<_>>().len();
            let ids = |batch: &Vec<[u32; 2]>| Arc::new(batch.iter().flatten().map(|&id| Id(id)).collect());
            prop_assert_eq!(count_distinct_rows(&Vec::from_iter(batches.iter().map(ids)), 2), expected);
        }
    }
}
