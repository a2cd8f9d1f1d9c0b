//! Values that are stored without being looked up, for the columns of a file that nothing joins on.
//!
//! Two such *copies* of one value have different ids, so only the value behind the id may be used.

use std::hash::{BuildHasher, Hash, Hasher};

use bgl_ir::ColumnUse;

use super::interner::FIRST_FLOAT;
use super::scalars::Number;
use super::{Id, Interner};
use crate::RepeatFilter;

impl Interner {
    /// A new id for each string, which no other has.
    pub fn string_copies(&self, texts: &[&str]) -> Vec<Id> {
        let places = self.strings.claim(texts.len());
        texts.iter().zip(places).map(|(text, place)| self.store_string(text, place)).collect()
    }

    /// A new id for each float, which no other has.
    pub fn float_copies(&self, floats: &[f64]) -> Vec<Id> {
        let places = self.numbers[1].claim(floats.len());
        floats
            .iter()
            .zip(places)
            .map(|(&float, place)| self.store_number(Number::float(float), place))
            .collect()
    }

    /// Gives rows that have the same values the same ids, although columns with these `uses` may hold copies.
    pub fn unify_repeated_rows(&self, rows: &mut [Id], uses: &[ColumnUse]) {
        let width = uses.len();
        let ids_of = |column: usize| rows.iter().skip(column).step_by(width).copied();
        let has_copies = |column: usize| {
            uses[column] != ColumnUse::Joined && ids_of(column).any(|id| may_be_copy(id, uses[column]))
        };
        let has_copies = Vec::from_iter((0..width).map(has_copies));
        let is_key = |column: usize| !has_copies[column] && ids_of(column).is_sorted_by(|a, b| a.0 < b.0);
        if !has_copies.contains(&true) || (0..width).any(is_key) {
            return;
        }
        let hashes: Vec<u32> = rows.chunks_exact(width).map(|row| self.hash_of_values(row, uses)).collect();
        let filter = RepeatFilter::of(&hashes);
        let suspects = rows.chunks_exact_mut(width).zip(hashes).filter(|&(_, hash)| filter.may_repeat(hash));
        for (id, &usage) in suspects.flat_map(|(row, _)| row.iter_mut().zip(uses)) {
            if may_be_copy(*id, usage) {
                *id = if id.is_string() {
                    self.string_id(self.string_at(*id))
                } else {
                    self.number_id(self.number(*id))
                };
            }
        }
    }

    fn hash_of_values(&self, row: &[Id], uses: &[ColumnUse]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        for (&id, &usage) in row.iter().zip(uses) {
            match id {
                _ if !may_be_copy(id, usage) => id.hash(&mut hasher),
                _ if id.is_string() => self.string_at(id).hash(&mut hasher),
                _ => self.number(id).hash(&mut hasher),
            }
        }
        hasher.finish() as u32
    }
}

#[inline]
fn may_be_copy(id: Id, usage: ColumnUse) -> bool {
    usage != ColumnUse::Joined && id.0 >= FIRST_FLOAT || usage == ColumnUse::Text && id.is_string()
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
        interner.unify_repeated_rows(&mut rows, &[ColumnUse::Joined, ColumnUse::Computed]);
        assert_eq!(rows[..2_000], rows[2_000..4_000]);
        assert!(rows.chunks(2).map(|row| interner.value(row[1])).eq(floats.into_iter().map(Value::Float)));
    }
}
