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

/// A fit, and whether its condition holds.
struct Ordered<'o>(Fit, VisitOrder<'o>, bool);

/// Most fits neither hold nor have ever written. So each is first screened, in any order, and only the rest are sorted.
pub(super) struct Suspects<'o> {
    order: VisitOrder<'o>,
    all: Keys,
    /// Whether the condition of each held when it was last screened.
    held: Vec<bool>,
    /// How many have been screened in this round.
    screened: usize,
    /// Those that have yet to be visited in this round.
    ahead: BinaryHeap<Reverse<Ordered<'o>>>,
    current: Option<Fit>,
}

impl<'o> Suspects<'o> {
    pub fn new(width: usize, order: VisitOrder<'o>) -> Self {
        Suspects {
            order,
            all: Keys::distinct(width),
            held: Vec::new(),
            screened: 0,
            ahead: BinaryHeap::new(),
            current: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all.len() == 0
    }

    /// It is screened in this round, and in all later ones.
    pub fn add(&mut self, fit: &[u32]) {
        self.all.insert(key_of(fit));
    }

    pub fn start_round(&mut self) {
        self.screened = 0;
        self.current = None;
    }

    /// The next to be screened, and whether it held in the round before, if it was a suspect then.
    pub fn unscreened(&self) -> Option<(Fit, Option<bool>)> {
        let row = Some(self.screened as u32).filter(|&row| row < self.all.len())?;
        Some((self.all.get(row).into(), self.held.get(self.screened).copied()))
    }

    /// Ends the screening of that one. If it `needs_visit`, it gets one, unless its turn in this round is past.
    pub fn screen(&mut self, fit: Fit, holds: bool, needs_visit: bool) {
        self.held.resize(self.held.len().max(self.screened + 1), false);
        self.held[self.screened] = holds;
        self.screened += 1;
        if needs_visit
            && self.current.as_ref().is_none_or(|current| self.order.compare(current, &fit).is_lt())
        {
            self.ahead.push(Reverse(Ordered(fit, self.order, holds)));
        }
    }

    /// The next to be visited in this round, and whether it holds.
    pub fn next(&mut self) -> Option<(Fit, bool)> {
        let Reverse(Ordered(fit, _, holds)) = self.ahead.pop()?;
        self.current = Some(fit.clone());
        Some((fit, holds))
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
