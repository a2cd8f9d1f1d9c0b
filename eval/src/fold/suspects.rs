//! The fits of a pattern that a change may concern, visited in the order of their fold in each round.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use bgl_ir::SortKey;
use smallvec::SmallVec;

use crate::storage::{Keys, key_of};
use crate::{Id, Interner};

/// The order in which a fold visits its matches.
#[derive(Clone, Copy)]
pub(super) struct VisitOrder<'o> {
    pub keys: &'o [SortKey],
    pub interner: &'o Interner,
}

impl VisitOrder<'_> {
    pub fn compare(self, left: &[u32], right: &[u32]) -> Ordering {
        let ties = (0..left.len()).map(|column| SortKey { column, descending: false });
        let mut differing =
            self.keys.iter().copied().chain(ties).filter(|key| left[key.column] != right[key.column]);
        differing.next().map_or(Ordering::Equal, |key| {
            let [left, right] = [left, right].map(|ids| self.interner.value(Id(ids[key.column])));
            self.interner.order_by(key.descending, left, right)
        })
    }
}

pub(super) type Fit = SmallVec<[u32; 4]>;

struct Ordered<'o>(Fit, VisitOrder<'o>);

pub(super) struct Suspects<'o> {
    order: VisitOrder<'o>,
    all: Keys,
    /// Those that have yet to be visited in this round: from earlier rounds with the next at the end, and from this one.
    ahead: Vec<Ordered<'o>>,
    newcomers: BinaryHeap<Reverse<Ordered<'o>>>,
    /// The others, which are mostly in order.
    behind: Vec<Ordered<'o>>,
    current: Option<Fit>,
}

impl<'o> Suspects<'o> {
    pub fn new(width: usize, order: VisitOrder<'o>) -> Self {
        let all = Keys::distinct(width);
        Suspects {
            order,
            all,
            ahead: Vec::new(),
            newcomers: BinaryHeap::new(),
            behind: Vec::new(),
            current: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all.len() == 0
    }

    /// It is visited in this round, unless its turn is past, and in all later ones.
    pub fn add(&mut self, fit: &[u32]) {
        if self.all.insert(key_of(fit)).1 {
            let ordered = Ordered(fit.into(), self.order);
            match &self.current {
                Some(current) if self.order.compare(current, fit).is_lt() => {
                    self.newcomers.push(Reverse(ordered))
                }
                _ => self.behind.push(ordered),
            }
        }
    }

    pub fn start_round(&mut self) {
        self.behind.sort();
        self.ahead.extend(self.behind.drain(..).rev());
    }

    /// The next of this round.
    pub fn next(&mut self) -> Option<Fit> {
        let is_first =
            |Reverse(newcomer): &Reverse<Ordered<'o>>| self.ahead.last().is_none_or(|next| newcomer < next);
        let next = if self.newcomers.peek().is_some_and(is_first) {
            self.newcomers.pop().map(|it| it.0)
        } else {
            self.ahead.pop()
        };
        self.current = next.as_ref().map(|next| next.0.clone());
        self.behind.extend(next);
        self.current.clone()
    }
}

impl Ord for Ordered<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.1.compare(&self.0, &other.0)
    }
}

impl PartialOrd for Ordered<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ordered<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Ordered<'_> {}
