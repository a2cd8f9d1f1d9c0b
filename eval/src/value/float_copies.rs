//! Floats that are stored without being looked up, for the columns of a file that nothing joins on.
//!
//! Two such *copies* of one float have different ids, so only their values may be used.

use std::hash::{BuildHasher, Hash, Hasher};

use super::interner::{FIRST_FLOAT, id_at};
use super::scalars::Number;
use super::{Id, Interner};
use crate::RepeatFilter;

impl Interner {
    /// A new id for each float, which no other has.
    pub fn float_copies(&self, floats: &[f64]) -> Vec<Id> {
        let copy = |&float: &f64| id_at(FIRST_FLOAT, self.numbers[1].push(Number::float(float).bits()));
        floats.iter().map(copy).collect()
    }

    /// Gives rows that have the same values the same ids, although these `columns` may hold copies.
    pub fn unify_repeated_rows(&self, rows: &mut [Id], width: usize, columns: &[usize]) {
        let ids_of = |column: usize| rows.iter().skip(column).step_by(width).map(|id| id.0);
        let has_floats = |&column: &usize| ids_of(column).any(|id| id >= FIRST_FLOAT);
        let columns: Vec<usize> = columns.iter().copied().filter(has_floats).collect();
        let is_key = |column: usize| !columns.contains(&column) && ids_of(column).is_sorted_by(|a, b| a < b);
        if columns.is_empty() || (0..width).any(is_key) {
            return;
        }
        let hashes: Vec<u32> = rows.chunks_exact(width).map(|row| self.hash_of_values(row)).collect();
        let filter = RepeatFilter::of(&hashes);
        for (row, hash) in rows.chunks_exact_mut(width).zip(hashes) {
            if filter.may_repeat(hash) {
                columns.iter().for_each(|&column| row[column] = self.id(self.value(row[column])));
            }
        }
    }

    fn hash_of_values(&self, row: &[Id]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        for &id in row {
            if id.0 >= FIRST_FLOAT { self.number(id).hash(&mut hasher) } else { id.hash(&mut hasher) }
        }
        hasher.finish() as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Value;

    #[test]
    fn rows_of_equal_values_get_equal_ids_and_keep_their_values() {
        let interner = Interner::default();
        let floats = Vec::from_iter((0..3_000).map(|step| f64::from(step % 1_000) / 8.0));
        let key = interner.id(Value::Int(7));
        let mut rows: Vec<Id> =
            interner.float_copies(&floats).into_iter().flat_map(|copy| [key, copy]).collect();
        assert_ne!(rows[1], rows[2_001]);
        interner.unify_repeated_rows(&mut rows, 2, &[1]);
        assert_eq!(rows[..2_000], rows[2_000..4_000]);
        assert!(rows.chunks(2).map(|row| interner.value(row[1])).eq(floats.into_iter().map(Value::Float)));
    }
}
