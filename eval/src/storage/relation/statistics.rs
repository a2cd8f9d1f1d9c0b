//! The counts that the planner estimates joins from.

use std::sync::OnceLock;

use super::repeats::is_rising;
use super::{Form, Relation};
use crate::set::SetBuilder;
use crate::storage::Keys;

/// How many rows are looked at to find the commonest ids.
const SAMPLE: usize = 512;
/// An id that is sampled this often is not so by chance.
const COMMON: usize = 4;

/// How many different ids each key column had, how unevenly, and how many rows there were at the time.
#[derive(Clone, Debug)]
pub(super) struct RelationStatistics {
    rows: usize,
    distinct: Vec<usize>,
    skew: Vec<f64>,
    /// The key columns of some rows, laid end to end. It is taken when a constant is first asked about.
    sample: OnceLock<Vec<u32>>,
}

impl Relation {
    /// About how many different ids each key column has: exactly, but for rows added since the last count.
    pub(crate) fn distinct_counts(&self) -> &[usize] {
        &self.statistics().distinct
    }

    /// For each key column, about how many times more rows share a typical row's id than if all were as common.
    pub(crate) fn skew(&self) -> &[f64] {
        &self.statistics().skew
    }

    fn statistics(&self) -> &RelationStatistics {
        self.statistics.get_or_init(|| {
            let rows = self.size();
            let distinct = self.count_distinct();
            let sample = if rows < 4 * SAMPLE { Vec::new() } else { self.sample(rows / SAMPLE) };
            let skew = |(column, &count): (usize, &usize)| {
                (count as f64 * chance_of_common_pair(sample.iter().map(|row| row[column]).collect()))
                    .max(1.0)
            };
            RelationStatistics {
                rows,
                skew: distinct.iter().enumerate().map(skew).collect(),
                distinct,
                sample: OnceLock::new(),
            }
        })
    }

    /// About which share of the rows has these `ids` in these key columns, and one id in each of the `pairs` of columns.
    pub(crate) fn share(&self, ids: &[(usize, u32)], pairs: &[[usize; 2]]) -> f64 {
        let statistics = self.statistics();
        let width = statistics.distinct.len();
        let sample = statistics.sample.get_or_init(|| self.sample((self.size() / SAMPLE).max(1)).concat());
        let rows = sample.chunks_exact(width);
        let count = rows.len().max(1);
        let rows = rows.filter(|row| ids.iter().all(|&(column, id)| row[column] == id));
        let matches = rows.filter(|row| pairs.iter().all(|&[one, other]| row[one] == row[other])).count();
        if matches >= COMMON || count >= self.size() {
            return matches as f64 / count as f64;
        }
        let columns = ids.iter().map(|&(column, _)| column).chain(pairs.iter().map(|pair| pair[0]));
        let possible: f64 = columns.map(|column| statistics.distinct[column].max(1) as f64).product();
        (1.0 / possible).clamp(0.25 * matches as f64 / count as f64, (matches + 1) as f64 / count as f64)
    }

    /// The key columns of one row in every `step`.
    fn sample(&self, step: usize) -> Vec<Vec<u32>> {
        match &self.form {
            Form::Supplied(batches, _) => {
                let rows = batches.iter().flat_map(|batch| batch.chunks_exact(self.arity()));
                rows.step_by(step).map(|row| row.iter().map(|id| id.0).collect()).collect()
            }
            Form::Cells(cells) => {
                (0..cells.keys().len()).step_by(step).map(|row| cells.keys().get(row).to_vec()).collect()
            }
            Form::Trie(_) | Form::Slices(..) => {
                let (column, trie) = self.any_sets();
                let mut sample = Vec::new();
                let mut passed = 0;
                // If nearly every set has one member, there is no need to count through them.
                let stride = if trie.len() - trie.sets().len() < trie.len() / 50 { step } else { 1 };
                let step = step / stride;
                for (row, set) in (0..).step_by(stride).zip(trie.sets().iter().step_by(stride)) {
                    let len = set.as_ref().len();
                    if passed + len <= sample.len() * step {
                        passed += len;
                        continue;
                    }
                    set.as_ref().each(|member| {
                        if passed == sample.len() * step {
                            sample.push_mut(trie.keys().get(row).to_vec()).insert(column, member);
                        }
                        passed += 1;
                    });
                }
                sample
            }
        }
    }

    /// Discards the distinct counts if the relation has doubled or halved since they were taken.
    pub(crate) fn refresh_counts(&mut self) {
        if self.statistics.get().is_some_and(|it| !(it.rows / 2..2 * it.rows).contains(&self.size())) {
            self.statistics.take();
        }
    }

    fn count_distinct(&self) -> Vec<usize> {
        let of_keys = |keys: &Keys| (0..keys.width()).map(|column| count(keys.column(column))).collect();
        match &self.form {
            Form::Supplied(batches, _) => {
                let ids = || batches.iter().flat_map(|batch| batch.chunks_exact(self.arity()));
                let of_column = |column| {
                    let is_key = is_rising(batches, self.arity(), column);
                    if is_key { self.size() } else { count(ids().map(|row| row[column].0)) }
                };
                (0..self.arity()).map(of_column).collect()
            }
            Form::Cells(cells) => of_keys(cells.keys()),
            Form::Trie(_) | Form::Slices(..) => {
                let (column, trie) = self.any_sets();
                let mut counts: Vec<usize> = of_keys(trie.keys());
                let mut members = SetBuilder::default();
                trie.sets().iter().for_each(|set| members.add(set.as_ref()));
                counts.insert(column, members.finish().as_ref().len());
                counts
            }
        }
    }
}

fn count(ids: impl Iterator<Item = u32>) -> usize {
    let mut set_builder = SetBuilder::default();
    ids.for_each(|id| set_builder.insert(id));
    set_builder.finish().as_ref().len()
}

/// The chance that two rows have one same id from among the common ones.
fn chance_of_common_pair(mut sample: Vec<u32>) -> f64 {
    sample.sort_unstable();
    let counts = sample.chunk_by(u32::eq).map(<[u32]>::len).filter(|&count| count >= COMMON);
    counts.map(|count| (count as f64 / sample.len() as f64).powi(2)).sum()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::Id;

    #[test]
    fn a_hub_is_found_in_each_form() {
        // Half the rows start at one id, and each ends at an id of its own.
        let ids = (0..10_000).flat_map(|row| [Id(row % 2 * row), Id(row)]);
        let supplied = Relation::supplied(2, vec![Arc::new(ids.collect())]);
        let tries = [0, 1].map(|column| Relation::from_trie(supplied.regroup(column), column));
        let flat = Relation::from_cells(supplied.clone().into_flat());
        for relation in tries.iter().chain([&supplied, &flat]) {
            let &[from, to] = relation.skew() else { panic!("there are two columns") };
            assert!((1_100.0..1_400.0).contains(&from) && to == 1.0, "{from}, {to}");
        }
    }
}
