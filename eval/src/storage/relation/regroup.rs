//! Builds the views of a relation: the same rows with another column in the sets.

use rayon::prelude::*;

use super::{Form, Relation};
use crate::Interner;
use crate::storage::{Cells, Keys, Trie, TrieBuilder, key_of};

/// With fewer rows than this, waking the other threads takes longer than regrouping them.
const WORTH_SHARING: usize = 4_000;
/// Each part walks all the sets, so more parts than this gain little.
const MOST_PARTS: usize = 8;

impl Relation {
    /// The rows as a trie with `column` in the sets.
    #[inline]
    pub(crate) fn view(&self, column: usize, interner: &Interner) -> &Trie {
        self.views[column].get_or_init(|| match &self.form {
            Form::Cells(cells) => cells_as_trie(cells, column, interner),
            _ => self.regroup(column),
        })
    }

    /// Builds a [`view`](Self::view) now, if all threads can help with it.
    ///
    /// `view` itself cannot ask them: while it waited, its thread could take up a task that needs the same view.
    #[inline]
    pub(crate) fn build_view_together(&self, column: usize) {
        if self.built_view(column).is_none()
            && let [first, others @ ..] = &mut self.regroup_in_parts(column)[..]
        {
            _ = self.views[column].set(first.finish_with(&mut Vec::from_iter(others)));
        }
    }

    /// Brings the other views up to date, after `fresh` was added to the trie that it was derived as.
    #[inline]
    pub(crate) fn extend_views(&mut self, fresh: &Relation, may_share: bool, interner: &Interner) {
        let own = self.set_column();
        for (column, view) in self.views.iter_mut().enumerate().filter(|&(column, _)| Some(column) != own) {
            // A view built on an empty delta would still be there when the delta next had rows.
            let Some(view) = view.get_mut().filter(|_| !fresh.is_empty()) else { continue };
            let mut parts = if may_share { fresh.regroup_in_parts(column) } else { Vec::new() };
            if parts.is_empty() {
                view.extend(fresh.view(column, interner));
            } else {
                let mut added = Trie::new(Keys::distinct(fresh.arity() - 1));
                view.absorb(&mut Vec::from_iter(&mut parts), &mut added);
                _ = fresh.views[column].set(added);
            }
        }
    }

    pub(super) fn regroup(&self, column: usize) -> Trie {
        if let Some((_, slices)) = self.slices().filter(|&(own, _)| own == column) {
            return slices.merged();
        }
        let mut builder = TrieBuilder::new(self.arity() - 1);
        match &self.form {
            Form::Supplied(batches, _) => batches.iter().for_each(|batch| builder.insert_rows(batch, column)),
            _ => self.each_key(|row| builder.insert_row(key_of(row), column)),
        }
        builder.finish()
    }

    /// The rows of a large derived set, regrouped by all threads, or else no parts at all. Each part takes some
    /// members of every set. Those move into the keys, so no two parts have a key in common.
    #[inline]
    fn regroup_in_parts(&self, column: usize) -> Vec<TrieBuilder> {
        if self.size() < WORTH_SHARING || !matches!(self.form, Form::Trie(_) | Form::Slices(..)) {
            return Vec::new();
        }
        let (own, trie) = self.any_sets();
        let count = rayon::current_num_threads().min(MOST_PARTS) as u32;
        if own == column || count == 1 {
            return Vec::new();
        }
        let regroup = |part| {
            let mut builder = TrieBuilder::new(self.arity() - 1);
            trie.each_row_of_part(own, (part, count), |row| builder.insert_row(key_of(row), column));
            builder
        };
        (0..count).into_par_iter().with_max_len(1).map(regroup).collect()
    }
}

/// Interns the values, so that a join can look rows up by them.
fn cells_as_trie(cells: &Cells, column: usize, interner: &Interner) -> Trie {
    let mut builder = TrieBuilder::new(cells.keys().width() + cells.width() - 1);
    let mut ids = Vec::new();
    for row in 0..cells.keys().len() {
        ids.clear();
        ids.extend(cells.keys().get(row));
        ids.extend(cells.values(row).iter().map(|value| value.id(interner)));
        builder.insert_row(key_of(&ids), column);
    }
    builder.finish()
}
