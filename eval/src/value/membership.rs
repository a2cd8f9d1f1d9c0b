//! Tells whether a list has an item. A long list that is asked again and again gets a hash table.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{OnceLock, PoisonError, RwLock};

use hashbrown::{HashMap, HashSet};

use super::{Id, Interner, Value};

/// A list with no more items than this is searched.
const SHORT: usize = 64;
/// Making a table costs about as much as this many searches.
const SEARCHES: u32 = 16;

#[derive(Debug, Default)]
pub(super) struct LongLists(RwLock<HashMap<Id, LongList>>);

#[derive(Debug, Default)]
struct LongList {
    searches: AtomicU32,
    items: OnceLock<HashSet<Value>>,
}

impl Interner {
    /// Whether `list` is a list, and has the item.
    pub fn has_item(&self, list: Value, item: Value) -> bool {
        let Value::List(id) = list else { return false };
        let items = self.items(id);
        if items.len() <= SHORT {
            return items.contains(&item);
        }
        let known = self.long_lists.0.read().unwrap_or_else(PoisonError::into_inner);
        match known.get(&id) {
            Some(long) if long.items.get().is_some() || long.searches.fetch_add(1, Relaxed) >= SEARCHES => {
                return long.items.get_or_init(|| items.iter().copied().collect()).contains(&item);
            }
            Some(_) => {}
            None => {
                drop(known);
                self.long_lists.0.write().unwrap_or_else(PoisonError::into_inner).entry(id).or_default();
            }
        }
        items.contains(&item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_has_the_same_items_before_and_after_it_gets_a_table() {
        let interner = Interner::default();
        let list = interner.list((0..1_000).map(|number| Value::Int(2 * number)));
        for number in 0..100 {
            assert_eq!(interner.has_item(list, Value::Int(number)), number % 2 == 0);
            assert!(!interner.has_item(list, Value::Float(number as f64)));
        }
        assert!(!interner.has_item(Value::Int(1), Value::Int(1)));
    }
}
