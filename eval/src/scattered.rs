//! Numbers scattered integers densely, as strings are.
//!
//! A small integer is its own id, which costs nothing and keeps the locality that its source gave it. But a few
//! thousand account numbers spread over millions would each take a block of every set that they are in.

use std::sync::atomic::Ordering::Relaxed;

use crate::set::SetBuilder;
use crate::storage::Keys;
use crate::value::{INLINE_INTEGERS, Id, Interner, Value};

/// Integers of up to this many bits stay their own ids in any case.
const SMALL_BITS: usize = 12;
const BANDS: usize = INLINE_INTEGERS.ilog2() as usize + 1;
/// A range in which fewer than one integer in this many occurs is scattered.
const SPARSENESS: usize = 16;
/// Fewer integers than this do little harm wherever they are.
const FEW: usize = 500;

impl Interner {
    /// Gives new ids to the integers of these tables, if they are scattered and recur as keys do.
    ///
    /// This must come before any other use of an integer's id.
    pub fn gather_integers<'t>(&self, tables: impl IntoIterator<Item = &'t mut Vec<Id>>) {
        let mut tables: Vec<&mut Vec<Id>> = tables.into_iter().collect();
        let Some(limit) = scattered_from(tables.iter().flat_map(|table| table.iter().map(|id| id.0))) else {
            return;
        };
        self.inline_limit.store(limit, Relaxed);
        let mut seen = Keys::distinct(1);
        let mut new_ids = Vec::new();
        for id in tables
            .iter_mut()
            .flat_map(|table| table.iter_mut())
            .filter(|id| (limit..INLINE_INTEGERS).contains(&id.0))
        {
            let (row, is_new) = seen.insert(|_| id.0);
            if is_new {
                new_ids.push(self.id(Value::Int(id.0.into())));
            }
            *id = new_ids[row as usize];
        }
    }
}

/// The power of two from which the integers among these ids are worth renumbering.
fn scattered_from(ids: impl Iterator<Item = u32>) -> Option<u32> {
    let band = |id: u32| (u32::BITS - id.leading_zeros()) as usize;
    let mut set_builder = SetBuilder::default();
    let mut cells = [0; BANDS];
    let mut distinct = [0; BANDS];
    ids.filter(|id| (1 << SMALL_BITS..INLINE_INTEGERS).contains(id)).for_each(|id| {
        set_builder.insert(id);
        cells[band(id)] += 1_usize;
    });
    set_builder.finish().as_ref().each(|id| distinct[band(id)] += 1);
    // A band just after a dense one may hold no more than its tail.
    let is_dense = |band: usize| distinct[band] * SPARSENESS >= 1 << (band - 1);
    let first = (SMALL_BITS + 1..BANDS).rfind(|&band| is_dense(band)).map_or(SMALL_BITS + 1, |band| band + 2);
    let total = |counts: &[usize]| counts.iter().skip(first).sum::<usize>();
    (total(&distinct) >= FEW && 2 * total(&cells) >= 3 * total(&distinct)).then(|| 1 << (first - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_integers_that_are_scattered_and_recur_are_renumbered() {
        let scattered = || (0..2_000).map(|step| step * 7_919);
        assert_eq!(scattered_from(scattered().chain(scattered())), Some(1 << SMALL_BITS));
        assert_eq!(scattered_from(scattered()), None);
        assert_eq!(scattered_from((0..70_000).chain(0..70_000)), None);
    }

    #[test]
    fn renumbered_integers_keep_their_values_and_are_dense() {
        let interner = Interner::default();
        let numbers = (0..4_000).map(|step| Value::Int(step / 2 * 7_919));
        let mut ids: Vec<Id> = numbers.clone().map(|number| interner.id(number)).collect();
        interner.gather_integers([&mut ids]);
        for (number, &id) in numbers.zip(&ids) {
            assert_eq!((interner.id(number), interner.value(id)), (id, number));
        }
        assert_eq!(ids[3_999].0 - ids[2].0, 1_998);
    }
}
