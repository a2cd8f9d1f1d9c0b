//! The first rows of a large set, without sorting the rest.

use bgl_ir::SortKey;

use super::Relation;
use crate::Interner;
use crate::set::{SetBuffer, SetBuilder};
use crate::storage::{SortedRows, TrieBuilder, key_of};

impl Relation {
    /// The first `count` of its [`sorted_rows`](Self::sorted_rows), and perhaps some that follow them.
    pub fn first_rows(&self, count: usize, interner: &Interner) -> SortedRows {
        if self.cells().is_some() || self.size() <= count.saturating_mul(4) {
            return self.sorted_rows(interner);
        }
        let (column, trie) = self.any_sets();
        let mut set_builder = SetBuilder::default();
        let mut leading = Vec::new();
        match column {
            0 => trie.sets().iter().for_each(|set| set_builder.add(set.as_ref())),
            _ => trie.keys().column(0).for_each(|id| set_builder.insert(id)),
        }
        set_builder.finish().as_ref().each(|id| leading.push(id));
        interner.sort_ids(&mut leading, SortKey { column: 0, descending: false });
        let mut taken = 1;
        loop {
            let part = self.starting_with(&leading[..taken.min(leading.len())]);
            if part.size() >= count || taken >= leading.len() {
                return part.sorted_rows(interner);
            }
            taken *= 8;
        }
    }

    /// The rows that have one of these ids in their first column.
    fn starting_with(&self, ids: &[u32]) -> Relation {
        let (column, trie) = self.any_sets();
        let mut set_builder = SetBuilder::default();
        let mut buffer = SetBuffer::default();
        ids.iter().for_each(|&id| set_builder.insert(id));
        let chosen = set_builder.finish();
        let mut builder = TrieBuilder::new(trie.keys().width());
        for (row, set) in (0..).zip(trie.sets()) {
            let key = trie.keys().get(row);
            let members = match column {
                0 => buffer.intersection(chosen.as_ref(), set.as_ref()),
                _ => chosen.as_ref().contains(key[0]).then(|| set.as_ref()),
            };
            members.into_iter().for_each(|members| builder.add(key_of(key), members));
        }
        Relation::from_trie(builder.finish(), column)
    }
}
