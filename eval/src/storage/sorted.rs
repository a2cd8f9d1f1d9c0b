//! Rows in value order, which unlike their stored order is the same in every run.

use bgl_planner::ir::SortKey;
use rayon::prelude::*;

use super::{Keys, Relation};
use crate::value::Packed;
use crate::{Id, Interner, Value};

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

    /// The values of one row, column by column.
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = Value> + '_ {
        let key_width = self.dictionaries.len();
        (0..key_width + self.value_width).map(move |column| match self.dictionaries.get(column) {
            Some(dictionary) => dictionary[self.ranks[row * key_width + column] as usize],
            None => self.values[row * self.value_width + column - key_width],
        })
    }
}

impl Relation {
    /// Its rows in value order.
    pub fn sorted_rows(&self, interner: &Interner) -> SortedRows {
        let width = self.cells().map_or(self.arity(), |cells| cells.keys().width());
        let ascending = (0..width).map(|column| SortKey { column, descending: false });
        let mut ranked = Ranked::new(self, &ascending.collect::<Vec<_>>(), interner);
        let (mut values, value_width) = (Vec::new(), self.arity() - width);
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
}

/// The rows of a set, laid end to end, in the order given. Columns that it leaves out break ties.
pub(crate) fn sorted_ids(relation: &Relation, order: &[SortKey], interner: &Interner) -> Vec<u32> {
    let mut keys: Vec<SortKey> = Vec::new();
    let rest = (0..relation.arity()).map(|column| SortKey { column, descending: false });
    for key in order.iter().copied().chain(rest) {
        if keys.iter().all(|earlier| earlier.column != key.column) {
            keys.push(key);
        }
    }
    let mut ranked = Ranked::new(relation, &keys, interner);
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
    fn new(relation: &Relation, keys: &[SortKey], interner: &Interner) -> Self {
        let mut seen = vec![Keys::distinct(1); keys.len()];
        let mut ranks = Vec::with_capacity(relation.len() * keys.len());
        let number = |ids: &[u32]| {
            ranks.extend(keys.iter().zip(&mut seen).map(|(key, seen)| seen.insert(|_| ids[key.column]).0));
        };
        match relation.cells() {
            Some(_) => relation.each_key(number),
            None => relation.each_distinct_row(number),
        }
        let mut dictionaries = Vec::new();
        for (place, (key, seen)) in keys.iter().zip(seen).enumerate() {
            let mut values: Vec<(Value, u32)> =
                seen.column(0).map(|id| interner.value(Id(id))).zip(0..).collect();
            values.par_sort_unstable_by(|left, right| interner.order_by(*key, left.0, right.0));
            let mut rank_of = vec![0; values.len()];
            (0..).zip(&values).for_each(|(rank, &(_, number))| rank_of[number as usize] = rank);
            let column = ranks.iter_mut().skip(place).step_by(keys.len());
            column.for_each(|number| *number = rank_of[*number as usize]);
            dictionaries.push(values.iter().map(|&(_, number)| seen.get(number)[0]).collect());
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
