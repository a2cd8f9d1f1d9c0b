//! The few differential operators that all else is made of. Each takes its logic boxed, so it is compiled only once for
//! each kind of time.

use differential_dataflow::difference::Multiply;
use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::ThresholdTotal;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::trace::implementations::{ValBatcher, ValBuilder, ValSpine};
use differential_dataflow::{AsCollection, VecCollection};
use smallvec::SmallVec;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::vec::Map;
use timely::order::Product;
use timely::progress::Timestamp;

use crate::Row;
use crate::count::Count;

/// The time of the outermost scope. A run has only the first.
pub(crate) type Epoch = u32;
/// The time within a recursion: the epoch and the round.
pub(super) type Round = Product<Epoch, u32>;

pub(crate) type Collection<'s, T, D> = VecCollection<'s, T, D, Count>;
pub(crate) type Rows<'s, T> = Collection<'s, T, Row>;
pub(super) type Pairs<'s, T> = Collection<'s, T, (Row, Row)>;
pub(super) type ByKey<'s, T> = Arranged<'s, TraceAgent<ValSpine<Row, Row, T, Count>>>;

/// Pairs that are added, or else taken away.
pub(super) type Signed = SmallVec<[((Row, Row), bool); 1]>;
type Maker<Out> = Box<dyn FnMut(&Row, &Row) -> Out>;
type Joiner = Box<dyn FnMut(&Row, &Row, &Row) -> Signed>;
type Reducer = Box<dyn FnMut(&Row, &[(&Row, i64)], &mut Vec<(Row, i64)>)>;

pub(crate) trait Time: Timestamp + Lattice + Ord {
    fn distinct(rows: Rows<'_, Self>) -> Rows<'_, Self>;
}

impl Time for Epoch {
    fn distinct(rows: Rows<'_, Self>) -> Rows<'_, Self> {
        rows.distinct_total_core()
    }
}

impl Time for Round {
    fn distinct(rows: Rows<'_, Self>) -> Rows<'_, Self> {
        rows.distinct_core()
    }
}

pub(super) fn by_key<T: Time>(pairs: Pairs<'_, T>) -> ByKey<'_, T> {
    let exchange = Exchange::new(|((key, _), ..): &((Row, Row), T, Count)| key.route());
    arrange_core::<_, _, ValBatcher<_, _, _, _>, _>(pairs.inner, exchange, "ByKey", ValBatcher::new)
}

/// What `make` gives for each pair, on the worker that holds it.
pub(super) fn each<T: Time>(pairs: ByKey<'_, T>, make: Maker<crate::machine::Pairs>) -> Pairs<'_, T> {
    pairs.flat_map_ref(make)
}

pub(super) fn join<'s, T: Time>(left: ByKey<'s, T>, right: ByKey<'s, T>, make: Joiner) -> Pairs<'s, T> {
    let signed = left.join_core(right, make).inner;
    signed
        .map(|((pair, is_added), time, count)| {
            (pair, time, if is_added { count } else { count.multiply(&Count(-1)) })
        })
        .as_collection()
}

/// Gives the values that `merge` makes of those of each key.
pub(super) fn reduce<T: Time>(pairs: Pairs<'_, T>, mut merge: Reducer) -> ByKey<'_, T> {
    let mut merged = Vec::new();
    by_key(pairs).reduce_abelian::<_, ValBuilder<_, _, _, _>, ValSpine<Row, Row, T, Count>, _, _>(
        "Reduce",
        move |key, group, results| {
            let group: SmallVec<[_; 8]> = group.iter().map(|&(row, Count(count))| (row, count)).collect();
            merge(key, &group, &mut merged);
            results.extend(merged.drain(..).map(|(row, count)| (row, Count(count))));
        },
        |batch, key, updates| {
            batch.clear();
            batch.extend(updates.drain(..).map(|(value, time, count)| ((key.clone(), value), time, count)));
        },
    )
}

pub(super) fn pairs_of<T: Time>(arranged: ByKey<'_, T>) -> Pairs<'_, T> {
    each(arranged, Box::new(|key, value| [(key.clone(), value.clone())].into()))
}
