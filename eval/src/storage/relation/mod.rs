//! The contents of a relation, with the views of it that plans have asked for.

mod delta;
mod edits;
mod first;
mod regroup;
mod repeats;
mod slices;
mod statistics;
mod version;

use std::sync::{Arc, OnceLock};

use bgl_planner::plan::Extent;

use super::range_index::RangeIndexes;
use super::{Cells, Keys, RangeIndex, Trie, key_of, without};
use crate::{Id, Interner, Value};
use statistics::RelationStatistics;
use version::Log;

pub use delta::Delta;
pub(crate) use version::Revision;
pub use version::Version;

/// The contents of a relation. Cheap to share: a graph is a list of these behind `Arc`s.
#[derive(Clone, Debug)]
pub struct Relation {
    form: Form,
    /// For each column, the rows as a trie with that column in the sets.
    views: Box<[OnceLock<Trie>]>,
    statistics: OnceLock<RelationStatistics>,
    /// How many of the rows that were supplied are different.
    distinct_rows: OnceLock<usize>,
    /// What windows read. It is dropped when the rows change.
    ranges: OnceLock<Box<Ranges>>,
    /// Whether its last two columns are the ends of intervals.
    has_intervals: bool,
    log: Log,
}

#[derive(Clone, Debug, Default)]
struct Ranges {
    /// The rows of a set, as a list without repeats.
    rows: OnceLock<Cells>,
    indexes: RangeIndexes,
}

/// What the rows are first held as. Any other view is built from that when a plan needs it.
#[derive(Clone, Debug)]
enum Form {
    /// Batches of rows as the host gave them, repeats included, and the same as a bag.
    Supplied(Vec<Arc<Vec<Id>>>, OnceLock<Cells>),
    /// The view of this column.
    Trie(usize),
    /// What the slices of a recursion derived, one after the other, with this column in the sets.
    Slices(Trie, usize),
    Cells(Cells),
}

impl Relation {
    /// How many rows it has.
    pub fn len(&self) -> usize {
        match &self.form {
            Form::Supplied(batches, _) => match self.views.iter().find_map(OnceLock::get) {
                Some(view) => view.len(),
                None => {
                    *self.distinct_rows.get_or_init(|| repeats::count_distinct_rows(batches, self.arity()))
                }
            },
            _ => self.size(),
        }
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.size() == 0
    }

    /// How many rows it has, if those that were supplied twice count twice. This is never any work.
    pub fn most_rows(&self) -> usize {
        self.size()
    }

    /// Whether it is held as a set is, and not as a bag or by key.
    pub fn is_set(&self) -> bool {
        !matches!(self.form, Form::Cells(_))
    }

    /// Visits its rows, in no fixed order. Those that were supplied twice may come twice.
    pub fn for_each_row(&self, interner: &Interner, mut visit: impl FnMut(&[Id])) {
        let mut row = Vec::new();
        let mut place = 0;
        self.each_key(|key| {
            row.clear();
            row.extend(key.iter().copied().map(Id));
            if let Form::Cells(cells) = &self.form {
                row.extend(cells.values(place).iter().map(|value| interner.id(value.value(interner))));
                place += 1;
            }
            visit(&row);
        });
    }

    /// The values beside `key` in a keyed relation.
    pub fn cell(&self, key: &[Value], interner: &Interner) -> Option<Vec<Value>> {
        let cells =
            self.cells().filter(|cells| !cells.keys().is_list() && cells.keys().width() == key.len())?;
        let values = cells.get(|column| interner.id(key[column]).0)?;
        Some(values.iter().map(|value| value.value(interner)).collect())
    }

    /// Whether a set has this row.
    pub fn contains(&self, row: &[Value], interner: &Interner) -> bool {
        !self.is_empty() && self.has_key(&Vec::from_iter(row.iter().map(|&value| interner.id(value).0)))
    }

    /// A set of rows that have at least one column. Each batch has its rows laid end to end.
    pub fn supplied(arity: usize, batches: Vec<Arc<Vec<Id>>>) -> Self {
        Relation::new(Form::Supplied(batches, OnceLock::new()), arity)
    }

    pub(crate) fn from_trie(trie: Trie, set_column: usize) -> Self {
        let mut relation = Relation::new(Form::Trie(set_column), trie.keys().width() + 1);
        relation.views[set_column] = trie.into();
        relation
    }

    pub(crate) fn from_cells(cells: Cells) -> Self {
        let arity = cells.keys().width() + cells.width();
        Relation::new(Form::Cells(cells), arity)
    }

    /// Cells whose last key column and one value are the ends of intervals.
    pub(crate) fn from_intervals(cells: Cells) -> Self {
        Relation { has_intervals: true, ..Relation::from_cells(cells) }
    }

    pub(crate) fn has_intervals(&self) -> bool {
        self.has_intervals
    }

    /// The rows that its range indexes point to. Only those of a bag can repeat.
    pub(crate) fn listed(&self) -> &Cells {
        self.cells().unwrap_or_else(|| {
            self.ranges.get_or_init(Box::default).rows.get_or_init(|| {
                let mut rows = Cells::new(Keys::list(self.arity()), 0);
                self.each_distinct_row(|ids| _ = rows.push(key_of(ids), &[]));
                rows
            })
        })
    }

    /// For each combination of the `columns`, an index of the intervals between the two `ends`.
    pub(crate) fn range_index(&self, columns: &[usize], ends: Extent, interner: &Interner) -> &RangeIndex {
        self.ranges.get_or_init(Box::default).indexes.on(columns, ends, self.listed(), interner)
    }

    /// No rows, in a bag with this many columns.
    pub(crate) fn empty_bag(arity: usize) -> Self {
        Relation::from_cells(Cells::new(Keys::list(arity), 0))
    }

    fn new(form: Form, arity: usize) -> Self {
        Relation {
            form,
            views: (0..arity).map(|_| OnceLock::new()).collect(),
            statistics: OnceLock::new(),
            distinct_rows: OnceLock::new(),
            ranges: OnceLock::new(),
            has_intervals: false,
            log: Log::default(),
        }
    }

    pub(crate) fn arity(&self) -> usize {
        self.views.len()
    }

    /// How many rows it has, or more if supplied rows repeat. Unlike `len`, it builds nothing.
    #[inline]
    pub(crate) fn size(&self) -> usize {
        match &self.form {
            Form::Supplied(batches, _) => batches.iter().map(|batch| batch.len() / self.arity()).sum(),
            Form::Trie(column) => self.built_view(*column).map_or(0, Trie::len),
            Form::Slices(trie, _) => trie.len(),
            Form::Cells(cells) => cells.keys().len() as usize,
        }
    }

    /// How many keys it is stored under.
    pub(crate) fn key_count(&self) -> usize {
        self.cells().map_or_else(|| self.any_sets().1.keys(), Cells::keys).len() as usize
    }

    /// The rows of a keyed relation, a bag or a relation without columns.
    #[inline]
    pub(crate) fn cells(&self) -> Option<&Cells> {
        match &self.form {
            Form::Cells(cells) => Some(cells),
            _ => None,
        }
    }

    /// Whether it is still as the host gave it, and so may repeat a row.
    pub(crate) fn is_supplied(&self) -> bool {
        matches!(self.form, Form::Supplied(..))
    }

    /// Its rows with no column in sets. For wide rows that share little, this is the cheapest form to read.
    #[inline]
    pub(crate) fn flat(&self) -> Option<&Cells> {
        let Form::Supplied(batches, bag) = &self.form else { return self.cells() };
        Some(bag.get_or_init(|| Cells::new(Keys::list_of(self.arity(), batches, self.size()), 0)))
    }

    /// The cells, to change. Views would go stale, so they are dropped.
    #[inline]
    pub(crate) fn cells_mut(&mut self) -> Option<&mut Cells> {
        let Form::Cells(cells) = &mut self.form else { return None };
        self.views.iter_mut().for_each(|view| drop(view.take()));
        self.ranges.take();
        Some(cells)
    }

    /// The column in the sets of the trie that it was derived as.
    pub(crate) fn set_column(&self) -> Option<usize> {
        match self.form {
            Form::Trie(column) => Some(column),
            _ => None,
        }
    }

    /// Puts a set in the form that rounds can add to, and gives its set column.
    pub(crate) fn make_growable(&mut self) -> usize {
        let column = match self.form {
            Form::Cells(_) => return 0,
            Form::Trie(column) | Form::Slices(_, column) => column,
            Form::Supplied(..) => self.any_view().0,
        };
        self.views[column].get_or_init(|| self.regroup(column));
        self.form = Form::Trie(column);
        column
    }

    /// Frees everything but the rows.
    pub(crate) fn drop_indexes(&mut self) {
        let first_built = (0..self.arity()).find(|&column| self.built_view(column).is_some());
        if let (Form::Supplied(..), Some(column)) = (&self.form, first_built) {
            self.form = Form::Trie(column);
        }
        self.drop_views(|_| false);
        self.ranges.take();
        match &mut self.form {
            Form::Slices(trie, _) => trie.drop_indexes(),
            Form::Cells(cells) => cells.drop_indexes(),
            Form::Supplied(_, bag) => _ = bag.take(),
            _ => self.trie_mut().into_iter().for_each(Trie::drop_indexes),
        }
    }

    /// The trie that it was derived as, to change. Other views must then be extended or dropped.
    #[inline]
    pub(crate) fn trie_mut(&mut self) -> Option<&mut Trie> {
        self.ranges.take();
        self.views[self.set_column()?].get_mut()
    }

    #[inline]
    pub(crate) fn built_view(&self, column: usize) -> Option<&Trie> {
        self.views[column].get()
    }

    /// Drops the views that `is_needed` does not claim, other than the one that holds the rows.
    pub(crate) fn drop_views(&mut self, is_needed: impl Fn(usize) -> bool) {
        let own = self.set_column();
        for (column, view) in self.views.iter_mut().enumerate() {
            if Some(column) != own && view.get().is_some() && !is_needed(column) {
                view.take();
            }
        }
    }

    /// Removes every row, but keeps the memory.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.drop_views(|_| false);
        self.statistics.take();
        if let Some(trie) = self.trie_mut() {
            trie.clear();
        } else if let Form::Cells(cells) = &mut self.form {
            cells.clear();
        }
    }

    /// Whether a row has these key columns. It must not be a bag or a delta.
    pub(crate) fn has_key(&self, ids: &[u32]) -> bool {
        if let Some(cells) = self.cells() {
            return cells.get(key_of(ids)).is_some();
        }
        let (column, trie) = self.any_view();
        let row = trie.keys().find(without(key_of(ids), column));
        row.is_some_and(|row| trie.sets()[row as usize].as_ref().contains(ids[column]))
    }

    /// Visits the key columns of each row. Supplied rows may come more than once.
    pub(crate) fn each_key(&self, mut visit: impl FnMut(&[u32])) {
        let mut ids = vec![0; self.arity()];
        match &self.form {
            Form::Supplied(batches, _) => {
                for row in batches.iter().flat_map(|batch| batch.chunks_exact(self.arity())) {
                    ids.iter_mut().zip(row).for_each(|(slot, id)| *slot = id.0);
                    visit(&ids);
                }
            }
            Form::Trie(_) | Form::Slices(..) => self.each_distinct_row(visit),
            Form::Cells(cells) => (0..cells.keys().len()).for_each(|row| visit(cells.keys().get(row))),
        }
    }

    /// Its rows as a list, with no column in sets.
    pub(crate) fn into_flat(self) -> Cells {
        if let Form::Cells(cells) = self.form {
            return cells;
        }
        let mut bag = Cells::new(Keys::list(self.arity()), 0);
        self.each_key(|ids| _ = bag.push(key_of(ids), &[]));
        bag
    }

    /// The trie that it was derived as.
    pub(crate) fn into_trie(mut self) -> Option<Trie> {
        self.views[self.set_column()?].take()
    }

    /// Visits each row of a set once.
    pub(crate) fn each_distinct_row(&self, visit: impl FnMut(&[u32])) {
        let (column, trie) = self.any_sets();
        trie.each_row_of_part(column, (0, 1), visit);
    }

    /// Like [`any_view`](Self::any_view), but a key may come more than once.
    fn any_sets(&self) -> (usize, &Trie) {
        self.slices().unwrap_or_else(|| self.any_view())
    }

    /// A view of a set, with its column: one that exists already, if there is one.
    fn any_view(&self) -> (usize, &Trie) {
        let built = || (0..self.arity()).find(|&column| self.built_view(column).is_some());
        let column = self.set_column().or_else(built).unwrap_or(self.arity() - 1);
        (column, self.views[column].get_or_init(|| self.regroup(column)))
    }
}
