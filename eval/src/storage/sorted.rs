//! Rows in value order, which unlike their stored order is the same in every run.

use bgl_ir::SortKey;
use rayon::prelude::*;

use super::{Keys, Relation};
use crate::set::SetBuilder;
use crate::value::Packed;
use crate::{Id, Interner, Value};

/// Up to this many rows are compared as they are, and not by their ranks.
const FEW_ROWS: usize = 64;

/// A copy of a relation's rows, in value order.
#[derive(Debug)]
pub struct SortedRows {
    len: usize,
    /// For each key column, its different values in order.
    dictionaries: Vec<Vec<Value>>,
    /// The keys, as places in the dictionaries.
    ranks: Vec<u32>,
    value_width: usize,
    values: Vec<Value>,
}

impl SortedRows {
    /// How many rows there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// A copy of these rows, in this order.
    pub fn select(&self, rows: &[usize]) -> SortedRows {
        SortedRows {
            len: rows.len(),
            dictionaries: Vec::new(),
            ranks: Vec::new(),
            value_width: self.dictionaries.len() + self.value_width,
            values: rows.iter().flat_map(|&row| self.row(row)).collect(),
        }
    }

    /// The values of one row, column by column.
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = Value> + '_ {
        (0..self.dictionaries.len() + self.value_width).map(move |column| self.value(row, column))
    }

    /// The value in one column of one row.
    #[inline]
    pub fn value(&self, row: usize, column: usize) -> Value {
        let key_width = self.dictionaries.len();
        match self.dictionaries.get(column) {
            Some(dictionary) => dictionary[self.ranks[row * key_width + column] as usize],
            None => self.values[row * self.value_width + column - key_width],
        }
    }
}

impl Relation {
    /// Its rows in value order.
    pub fn sorted_rows(&self, interner: &Interner) -> SortedRows {
        if self.sorts_alone() {
            return self.sorted_one_by_one(interner);
        }
        let width = self.cells().map_or(self.arity(), |cells| cells.keys().width());
        let ascending = (0..width).map(|column| SortKey { column, descending: false });
        let mut ranked = Ranked::new(self, &ascending.collect::<Vec<_>>(), None, interner);
        let mut values = Vec::new();
        let value_width = self.arity() - width;
        match self.cells() {
            Some(cells) if value_width > 0 => {
                let unpack = |value: &Packed| value.value(interner);
                let order = ranked.order();
                values.extend(order.iter().flat_map(|&row| cells.values(row).iter().map(unpack)));
                ranked.permute(&order);
            }
            _ => ranked.sort(),
        }
        let values_of = |ids: Vec<u32>| ids.into_iter().map(|id| interner.value(Id(id))).collect();
        let dictionaries = ranked.dictionaries.into_iter().map(values_of).collect();
        SortedRows { len: ranked.len, dictionaries, ranks: ranked.ranks, value_width, values }
    }

    /// Whether sorting it asks for no other threads.
    pub fn sorts_alone(&self) -> bool {
        self.size() <= FEW_ROWS
    }

    fn sorted_one_by_one(&self, interner: &Interner) -> SortedRows {
        let mut rows: Vec<Vec<Value>> = Vec::with_capacity(self.size());
        let mut add = |ids: &[u32]| rows.push(ids.iter().map(|&id| interner.value(Id(id))).collect());
        match self.cells() {
            None => self.each_distinct_row(add),
            Some(cells) => {
                self.each_key(&mut add);
                for (row, values) in (0..).zip(&mut rows) {
                    values.extend(cells.values(row).iter().map(|value| value.value(interner)));
                }
            }
        }
        rows.sort_unstable_by(|left, right| interner.order_rows(left, right));
        SortedRows {
            len: rows.len(),
            dictionaries: Default::default(),
            ranks: Default::default(),
            value_width: self.arity(),
            values: rows.concat(),
        }
    }
}

/// The rows of a set, laid end to end, in the order given. Columns that it leaves out break ties.
///
/// With `grouped_by`, rows that agree in that column come together, and these groups in no meaningful order.
pub(crate) fn sorted_ids(
    relation: &Relation,
    grouped_by: Option<usize>,
    order: &[SortKey],
    interner: &Interner,
) -> Vec<u32> {
    let mut keys: Vec<SortKey> = Vec::new();
    let ascending = |column| SortKey { column, descending: false };
    for key in grouped_by
        .map(ascending)
        .into_iter()
        .chain(order.iter().copied())
        .chain((0..relation.arity()).map(ascending))
    {
        if keys.iter().all(|earlier| earlier.column != key.column) {
            keys.push(key);
        }
    }
    let mut ranked = Ranked::new(relation, &keys, grouped_by, interner);
    ranked.sort();
    let mut ranks = Vec::new();
    for row in ranked.ranks.chunks_exact_mut(keys.len().max(1)) {
        ranks.clear();
        ranks.extend_from_slice(row);
        for ((key, dictionary), &rank) in keys.iter().zip(&ranked.dictionaries).zip(&ranks) {
            row[key.column] = dictionary[rank as usize];
        }
    }
    ranked.ranks
}

/// Keys with each id replaced by its rank, so that sorting them compares only integers.
struct Ranked {
    len: usize,
    /// For each sort key, the ids in order.
    dictionaries: Vec<Vec<u32>>,
    ranks: Vec<u32>,
}

impl Ranked {
    /// The ids in column `unranked` are put in their own order, and not in that of their values.
    fn new(relation: &Relation, keys: &[SortKey], unranked: Option<usize>, interner: &Interner) -> Self {
        let mut ranks = Vec::with_capacity(relation.len() * keys.len());
        let mut piles: Vec<SetBuilder> = keys.iter().map(|_| SetBuilder::default()).collect();
        let gather = |ids: &[u32]| {
            for (key, set_builder) in keys.iter().zip(&mut piles) {
                ranks.push(ids[key.column]);
                set_builder.insert(ids[key.column]);
            }
        };
        match relation.cells() {
            Some(_) => relation.each_key(gather),
            None => relation.each_distinct_row(gather),
        }
        let mut dictionaries = Vec::new();
        for (place, (key, set_builder)) in keys.iter().zip(piles).enumerate() {
            let mut ids = Vec::new();
            let mut ranked = Keys::distinct(1);
            set_builder.finish().as_ref().each(|id| ids.push(id));
            if Some(key.column) != unranked {
                interner.sort_ids(&mut ids, *key);
            }
            ids.iter().for_each(|&id| _ = ranked.push(|_| id));
            ranks.par_chunks_mut(keys.len()).with_min_len(1 << 12).for_each(|row| {
                row[place] = ranked.find(|_| row[place]).expect("every id was gathered");
            });
            dictionaries.push(ids);
        }
        Ranked { len: relation.len(), dictionaries, ranks }
    }

    fn sort(&mut self) {
        fn sort_in_place<const WIDTH: usize>(ranks: &mut [u32]) {
            ranks.as_chunks_mut::<WIDTH>().0.par_sort_unstable();
        }
        match self.dictionaries.len() {
            0 => {}
            1 => sort_in_place::<1>(&mut self.ranks),
            2 => sort_in_place::<2>(&mut self.ranks),
            3 => sort_in_place::<3>(&mut self.ranks),
            4 => sort_in_place::<4>(&mut self.ranks),
            _ => self.permute(&self.order()),
        }
    }

    fn row(&self, row: u32) -> &[u32] {
        let width = self.dictionaries.len();
        &self.ranks[row as usize * width..][..width]
    }

    fn order(&self) -> Vec<u32> {
        let mut order: Vec<u32> = (0..self.len as u32).collect();
        order.par_sort_unstable_by_key(|&row| self.row(row));
        order
    }

    fn permute(&mut self, order: &[u32]) {
        self.ranks = order.iter().flat_map(|&row| self.row(row)).copied().collect();
    }
}
