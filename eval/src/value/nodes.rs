//! Finds the id of `Label[id]` without a lock or a hash, since evidence asks that for every row of its data.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;

use super::Id;
use super::interner::FIRST_NUMBER;

/// How many labels get a table.
const LABELS: usize = 32;
const PAGE: usize = 256;
const BOOK: usize = 512;
const BOOKS: usize = 384;
/// The first ids have these places: every integer that is its own id, and about as many strings. Interned
/// integers come after.
const LOW_IDS: u32 = 1 << 25;

type Lazy<T, const N: usize> = OnceLock<Box<[T; N]>>;
type Page = Lazy<AtomicU32, PAGE>;
type Table = Lazy<Lazy<Page, BOOK>, BOOKS>;

/// For each label, a sparse array of nodes by the id within their brackets.
#[derive(Debug, Default)]
pub(super) struct NodeTables([(OnceLock<Id>, Table); LABELS]);

impl NodeTables {
    /// Where the node's id is kept, which holds zero until it has one. A node has such a place always or never.
    #[inline]
    pub(super) fn slot(&self, label: Id, id: Id) -> Option<&AtomicU32> {
        let (_, table) = self.0.iter().find(|(owner, _)| *owner.get_or_init(|| label) == label)?;
        let place = match id.0.checked_sub(FIRST_NUMBER) {
            Some(number) => LOW_IDS + number,
            None => Some(id.0).filter(|&id| id < LOW_IDS)?,
        } as usize;
        let book = open(table).get(place / PAGE / BOOK)?;
        Some(&open(&open(book)[place / PAGE % BOOK])[place % PAGE])
    }
}

#[inline]
fn open<T: Default, const N: usize>(lazy: &Lazy<T, N>) -> &[T; N] {
    lazy.get_or_init(|| Box::new(std::array::from_fn(|_| T::default())))
}
