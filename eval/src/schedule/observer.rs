//! Lets the caller of a recursion see its rounds, and cut them short.

use crate::Relation;
use crate::sink::Collector;
use crate::storage::Contents;

/// A relation goes by its place in the stratum.
pub(crate) trait Observer {
    /// Sees the rows that a round has derived for a relation, before they are stored in it.
    fn before_storing(&mut self, _place: usize, _derived: &Collector<'_>, _contents: &Contents) {}

    /// Sees the rows that were new in a round. The next round reads only those that it leaves in `delta`.
    fn after_storing(&mut self, _place: usize, _round: u64, _delta: &mut Relation, _contents: &Contents) {}

    /// Whether the next round is to run.
    fn goes_on(&mut self) -> bool {
        true
    }
}

impl Observer for () {}
