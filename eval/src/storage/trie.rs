//! A set of rows, as a set of ids for each key.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::{Key, Keys, NO_ROW, ROWS_AT_ONCE, is_large, key_of, reserve_ahead, warm_sets, without};
use crate::Id;
use crate::set::{Set, SetBuffer, SetBuilder, SetRef};

/// Rows grouped by all their columns but one. No set is empty.
///
/// If its keys are a list, a key may have several sets, which have no member in common.
#[derive(Clone, Debug)]
pub(crate) struct Trie {
    keys: Keys,
    sets: Vec<Set>,
    len: usize,
}

/// Gathers rows for a [`Trie`], in any order and with repeats.
#[derive(Debug)]
pub(crate) struct TrieBuilder {
    keys: Keys,
    piles: Vec<SetBuilder>,
}

impl Trie {
    pub(crate) fn new(keys: Keys) -> Self {
        Trie { keys, sets: Vec::new(), len: 0 }
    }

    #[inline]
    pub(crate) fn keys(&self) -> &Keys {
        &self.keys
    }

    /// The set of each key, by row.
    #[inline]
    pub(crate) fn sets(&self) -> &[Set] {
        &self.sets
    }

    /// How many members all the sets have together.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Removes every row, but keeps the memory.
    pub(crate) fn clear(&mut self) {
        self.keys.clear();
        self.sets.clear();
        self.len = 0;
    }

    pub(crate) fn drop_indexes(&mut self) {
        self.keys.drop_indexes();
    }

    /// Moves in the sets of `other`, which has none of these rows, expecting to grow `growth` times in all.
    pub(crate) fn append(&mut self, other: &mut Trie, growth: f64) {
        self.keys.append(&other.keys, growth);
        reserve_ahead(&mut self.sets, other.sets.len(), growth);
        self.sets.append(&mut other.sets);
        self.len += other.len;
        other.clear();
    }

    /// Visits whole rows, with their members in `column`: those in one of `count` parts of the members.
    #[inline]
    pub(super) fn each_row_of_part(&self, column: usize, part: (u32, u32), mut visit: impl FnMut(&[u32])) {
        let mut ids = vec![0; self.keys.width() + 1];
        for (row, set) in (0..).zip(&self.sets) {
            let (before, after) = self.keys.get(row).split_at(column);
            ids[..column].copy_from_slice(before);
            ids[column + 1..].copy_from_slice(after);
            set.as_ref().each_of_part(part, |member| {
                ids[column] = member;
                visit(&ids);
            });
        }
    }

    /// The same rows, with one set for each key.
    pub(crate) fn merged(&self) -> Trie {
        let mut builder = TrieBuilder::new(self.keys.width());
        (0..).zip(&self.sets).for_each(|(row, set)| builder.add(key_of(self.keys.get(row)), set.as_ref()));
        builder.finish()
    }

    /// Adds the rows of `other`.
    pub(crate) fn extend(&mut self, other: &Trie) {
        for (row, set) in (0..).zip(&other.sets) {
            let fresh = self.set_mut(other.keys.get(row)).absorb(set.clone());
            self.len += fresh.as_ref().len();
        }
    }

    /// Removes the rows of `other`, all of which it has.
    pub(crate) fn remove_all(&mut self, other: &Trie) {
        for (row, members) in (0..).zip(&other.sets) {
            let Some(own) = self.keys.find(key_of(other.keys.get(row))) else { continue };
            if !self.sets[own as usize].remove_all(members.as_ref()) {
                self.keys.swap_remove(own);
                self.sets.swap_remove(own as usize);
            }
        }
        self.len -= other.len;
    }

    /// Its rows that `other` lacks.
    pub(crate) fn difference(&self, other: &Trie) -> Trie {
        let mut kept = TrieBuilder::new(self.keys.width());
        let mut buffer = SetBuffer::default();
        for (row, set) in (0..).zip(&self.sets) {
            let key = key_of(self.keys.get(row));
            let members = match other.keys.find(key) {
                Some(theirs) => buffer.difference(set.as_ref(), other.sets[theirs as usize].as_ref()),
                None => Some(set.as_ref()),
            };
            members.into_iter().for_each(|members| kept.add(key, members));
        }
        kept.finish()
    }

    /// Moves in what the builders have gathered, and appends to `fresh` the rows that were new.
    pub(crate) fn absorb(&mut self, builders: &mut [&mut TrieBuilder], fresh: &mut Trie) {
        let Some((first, others)) = builders.split_first_mut() else { return };
        if others.iter().all(|other| other.piles.is_empty()) {
            for (row, set_builder) in (0..).zip(first.piles.drain(..)) {
                if (row as usize).is_multiple_of(ROWS_AT_ONCE) && is_large(&self.keys) {
                    let mut ahead = [NO_ROW; ROWS_AT_ONCE];
                    let ahead = &mut ahead[..ROWS_AT_ONCE.min((first.keys.len() - row) as usize)];
                    self.keys.find_from(&first.keys, row, ahead);
                    warm_sets(ahead, &self.sets);
                }
                let key = first.keys.get(row);
                let new = self.set_mut(key).absorb(set_builder.finish());
                let count = new.as_ref().len();
                self.note_fresh(key, new, count, fresh);
            }
        } else {
            first.take_from(others);
            self.absorb_in_parallel(first, fresh);
        }
        first.keys.clear();
    }

    /// Lends each known set to the task for its key, so that threads never share one.
    fn absorb_in_parallel(&mut self, builder: &mut TrieBuilder, fresh: &mut Trie) {
        let rows = self.keys.insert_all(&builder.keys, true);
        self.sets.resize_with(self.keys.len() as usize, Set::default);
        let mut known: Vec<Set> =
            rows.iter().map(|&row| std::mem::take(&mut self.sets[row as usize])).collect();
        let absorb = |(known, set_builder): (&mut Set, SetBuilder)| {
            let new = known.absorb(set_builder.finish());
            let count = new.as_ref().len();
            (new, count)
        };
        let tasks = known.par_iter_mut().zip(builder.piles.par_drain(..));
        let results: Vec<(Set, usize)> = tasks.with_min_len(64).map(absorb).collect();
        for (place, (known, (new, count))) in known.into_iter().zip(results).enumerate() {
            self.sets[rows[place] as usize] = known;
            self.note_fresh(builder.keys.get(place as u32), new, count, fresh);
        }
    }

    #[inline]
    fn note_fresh(&mut self, key: &[u32], new: Set, count: usize, fresh: &mut Trie) {
        if count > 0 {
            self.len += count;
            fresh.len += count;
            fresh.keys.push(key_of(key));
            fresh.sets.push(new);
        }
    }

    #[inline]
    fn set_mut(&mut self, key: &[u32]) -> &mut Set {
        let (row, is_new) = self.keys.insert(key_of(key));
        if is_new {
            self.sets.push(Set::default());
        }
        &mut self.sets[row as usize]
    }
}

impl From<Trie> for TrieBuilder {
    fn from(trie: Trie) -> Self {
        TrieBuilder { keys: trie.keys, piles: trie.sets.into_iter().map(SetBuilder::from).collect() }
    }
}

impl TrieBuilder {
    pub(crate) fn new(key_width: usize) -> Self {
        TrieBuilder { keys: Keys::distinct(key_width), piles: Vec::new() }
    }

    pub(crate) fn keys(&self) -> &Keys {
        &self.keys
    }

    /// How many different rows it has.
    pub(crate) fn row_count(&mut self) -> usize {
        self.piles.iter_mut().map(SetBuilder::settle).sum()
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: impl Key, member: u32) {
        self.set_builder(key).insert(member);
    }

    #[inline]
    pub(crate) fn add(&mut self, key: impl Key, members: SetRef<'_>) {
        self.set_builder(key).add(members);
    }

    /// Adds a whole row, of which `set_column` goes in the set.
    #[inline]
    pub(crate) fn insert_row(&mut self, row: impl Key, set_column: usize) {
        self.insert(without(row, set_column), row(set_column));
    }

    /// Adds whole rows, laid end to end.
    pub(crate) fn insert_rows(&mut self, ids: &[Id], set_column: usize) {
        let arity = self.keys.width() + 1;
        let mut columns = vec![[0; ROWS_AT_ONCE]; arity];
        for batch in ids.chunks(ROWS_AT_ONCE * arity) {
            for (place, column) in columns.iter_mut().enumerate() {
                column.iter_mut().zip(batch.chunks_exact(arity)).for_each(|(id, row)| *id = row[place].0);
            }
            let mut key: SmallVec<[&[u32]; 6]> = columns.iter().map(|column| &column[..]).collect();
            let members = key.remove(set_column);
            self.each_pile(&key, batch.len() / arity, |row, set_builder| set_builder.insert(members[row]));
        }
    }

    /// Visits the set under construction for each of `len` keys. None may be left empty.
    #[inline]
    pub(crate) fn each_pile(
        &mut self,
        key: &[&[u32]],
        len: usize,
        mut visit: impl FnMut(usize, &mut SetBuilder),
    ) {
        let rows = &mut [NO_ROW; ROWS_AT_ONCE][..len];
        self.keys.insert_each(key, rows);
        if is_large(&self.keys) {
            warm_sets(rows, &self.piles);
        }
        self.piles.resize_with(self.keys.len() as usize, SetBuilder::default);
        rows.iter().enumerate().for_each(|(place, &row)| visit(place, &mut self.piles[row as usize]));
    }

    /// Makes a trie on this thread alone, as is needed while other threads may be waiting for it.
    pub(crate) fn finish(self) -> Trie {
        let sets: Vec<Set> = self.piles.into_iter().map(SetBuilder::finish).collect();
        Trie { len: sets.iter().map(|set| set.as_ref().len()).sum(), keys: self.keys, sets }
    }

    /// Makes a trie of what this builder and the others have gathered, and leaves them empty.
    pub(crate) fn finish_with(&mut self, others: &mut [&mut TrieBuilder]) -> Trie {
        let is_shared = others.iter().any(|other| !other.piles.is_empty());
        others.iter_mut().for_each(|other| other.keys.drop_indexes());
        self.take_from(others);
        let mut whole = std::mem::replace(self, TrieBuilder::new(self.keys.width()));
        if !is_shared {
            return whole.finish();
        }
        let len = whole.piles.par_iter_mut().with_min_len(64).map(SetBuilder::settle).sum();
        Trie { keys: whole.keys, sets: whole.piles.into_iter().map(SetBuilder::into_settled).collect(), len }
    }

    /// Moves in the piles of the others.
    pub(crate) fn take_from(&mut self, others: &mut [&mut TrieBuilder]) {
        let count = others.len();
        for (place, other) in others.iter_mut().enumerate() {
            let rows = self.keys.insert_all(&other.keys, place + 1 < count);
            let mut clashes = Vec::new();
            for (row, set_builder) in rows.into_iter().zip(other.piles.drain(..)) {
                match self.piles.get_mut(row as usize) {
                    Some(own) => clashes.push((row, std::mem::take(own), set_builder)),
                    None => self.piles.push(set_builder),
                }
            }
            let unite = |(_, own, theirs): &mut (u32, SetBuilder, SetBuilder)| {
                own.add(std::mem::take(theirs).finish().as_ref())
            };
            clashes.par_iter_mut().with_min_len(64).for_each(unite);
            for (row, set_builder, _) in clashes {
                self.piles[row as usize] = set_builder;
            }
            other.keys.clear();
        }
    }

    /// The set under construction for a key. It must not be left empty.
    #[inline(always)]
    pub(crate) fn set_builder(&mut self, key: impl Key) -> &mut SetBuilder {
        let (row, is_new) = self.keys.insert(key);
        if is_new {
            self.piles.push(SetBuilder::default());
        }
        &mut self.piles[row as usize]
    }
}
