//! Removes rows from a relation and adds others, keeping its views and indexes up to date.

use super::{Delta, Relation};
use crate::Interner;
use crate::storage::{Cells, Keys, Trie, key_of};

impl Relation {
    /// No rows, in a relation of the same shape.
    pub(crate) fn empty_like(&self) -> Relation {
        match self.cells() {
            Some(cells) => Relation::from_cells(cells.empty_like()),
            None => {
                let keys = self.arity() - 1;
                Relation::from_trie(Trie::new(Keys::distinct(keys)), self.set_column().unwrap_or(keys))
            }
        }
    }

    /// Its rows that another relation of the same shape lacks. Each copy in a bag cancels one. A derived set keeps its
    /// set column.
    pub(crate) fn without(&self, other: &Relation) -> Relation {
        self.without_by(other, || self.set_column().unwrap_or_else(|| other.any_view().0))
    }

    /// The same. Sets are compared by their views of the column that is given.
    pub(super) fn without_by(&self, other: &Relation, column: impl FnOnce() -> usize) -> Relation {
        if let (Some(own), Some(other)) = (self.cells(), other.cells()) {
            return Relation::from_cells(cells_without(own, other));
        }
        let column = column();
        Relation::from_trie(self.set_view(column).difference(other.set_view(column)), column)
    }

    /// Those of its cells that have these keys.
    pub(crate) fn cells_with(&self, keys: &Keys) -> Relation {
        let Some(cells) = self.cells() else { return self.empty_like() };
        let mut found = cells.empty_like();
        for key in (0..keys.len()).map(|row| key_of(keys.get(row))) {
            cells.get(key).into_iter().for_each(|values| _ = found.push(key, values));
        }
        Relation::from_cells(found)
    }

    /// Makes the change. It must have all the rows that go, and none of those that come.
    pub(crate) fn apply(&mut self, delta: &Delta, interner: &Interner) {
        if delta.is_empty() {
            return;
        }
        if let (Some(removed), Some(added)) = (delta.removed.cells(), delta.added.cells()) {
            self.cells_mut().into_iter().for_each(|cells| change_cells(cells, removed, added));
        } else {
            self.make_growable();
            self.ranges.take();
            for (column, view) in self.views.iter_mut().enumerate() {
                let Some(view) = view.get_mut() else { continue };
                view.remove_all(delta.removed.view(column, interner));
                view.extend(delta.added.view(column, interner));
            }
        }
        self.refresh_counts();
    }

    fn set_view(&self, column: usize) -> &Trie {
        self.views[column].get_or_init(|| self.regroup(column))
    }
}

fn cells_without(own: &Cells, other: &Cells) -> Cells {
    let mut kept = own.empty_like();
    if !own.keys().is_list() {
        let lacking = own.iter().filter(|&(key, values)| other.get(key_of(key)) != Some(values));
        lacking.for_each(|(key, values)| _ = kept.push(key_of(key), values));
        return kept;
    }
    let mut rows = Keys::distinct(own.keys().width());
    let mut copies = Vec::new();
    for (key, _) in other.iter() {
        let (row, is_new) = rows.insert(key_of(key));
        copies.extend(is_new.then_some(0_usize));
        copies[row as usize] += 1;
    }
    for (key, _) in own.iter() {
        match rows.find(key_of(key)).map(|row| &mut copies[row as usize]) {
            Some(left @ 1..) => *left -= 1,
            _ => _ = kept.push(key_of(key), &[]),
        }
    }
    kept
}

/// A cell that only changes its values keeps its row, so that a sorted table stays sorted.
fn change_cells(cells: &mut Cells, removed: &Cells, added: &Cells) {
    let is_bag = cells.keys().is_list();
    for (key, _) in removed.iter().filter(|(key, _)| is_bag || added.get(key_of(key)).is_none()) {
        let row = cells.keys().rows_with(key).next();
        row.into_iter().for_each(|row| cells.swap_remove(row));
    }
    for (key, values) in added.iter() {
        match if is_bag { None } else { cells.keys().find(key_of(key)) } {
            Some(row) => cells.values_mut(row).copy_from_slice(values),
            None => _ = cells.push(key_of(key), values),
        }
    }
}
