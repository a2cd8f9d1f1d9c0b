//! Path queries on a graph whose edges may fail.
//!
//! A [`Network`] is changed by name, and searched through an `index` in node order. A `scope` is that graph under the
//! conditions of a query. `ranking` finds its likeliest paths. Every other probability is that of `events`, which
//! `grounding` and `inference` hand to the inference engine. `numbers` combines those, and `answering` walks a query.

mod answering;
mod beliefs;
mod changes;
mod events;
mod grounding;
mod independent;
mod index;
mod inference;
mod network;
mod numbers;
mod ranking;
mod result;
mod rows;
mod scope;
mod search;
mod sensitivity;
mod slots;

pub use changes::Journal;
pub use network::{EdgeRecord, Network};
pub use result::{Impact, Path, PathResult};
