//! The counts that the planner estimates joins from.

use super::{Form, Relation};
use crate::set::Pile;
use crate::storage::Keys;

/// How many different ids each key column had, and how many rows there were at the time.
#[derive(Clone, Debug)]
pub(super) struct Census {
    rows: usize,
    distinct: Vec<usize>,
}

impl Relation {
    /// About how many different ids each key column has: exactly, but for rows added since the last count.
    pub(crate) fn distinct_counts(&self) -> &[usize] {
        &self.census.get_or_init(|| Census { rows: self.size(), distinct: self.count_distinct() }).distinct
    }

    /// Discards the distinct counts if the relation has doubled since they were taken.
    pub(crate) fn refresh_counts(&mut self) {
        if self.census.get().is_some_and(|census| self.size() >= 2 * census.rows) {
            self.census.take();
        }
    }

    fn count_distinct(&self) -> Vec<usize> {
        let of_keys = |keys: &Keys| (0..keys.width()).map(|column| count(keys.column(column))).collect();
        match &self.form {
            Form::Supplied(batches, _) => {
                let ids = || batches.iter().flat_map(|batch| batch.chunks_exact(self.arity()));
                (0..self.arity()).map(|column| count(ids().map(|row| row[column].0))).collect()
            }
            Form::Cells(cells) => of_keys(cells.keys()),
            Form::Trie(_) | Form::Slices(..) => {
                let (column, trie) = self.any_sets();
                let (mut counts, mut members): (Vec<usize>, _) = (of_keys(trie.keys()), Pile::default());
                trie.sets().iter().for_each(|set| members.add(set.as_ref()));
                counts.insert(column, members.finish().as_ref().len());
                counts
            }
        }
    }
}

fn count(ids: impl Iterator<Item = u32>) -> usize {
    let mut pile = Pile::default();
    ids.for_each(|id| pile.insert(id));
    pile.finish().as_ref().len()
}
