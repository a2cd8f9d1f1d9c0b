//! A second back end for bgl's IR: a timely and differential dataflow, built at run time.
//!
//! A [`DataflowPlan`] is a program with its flows unrolled. `render` makes operators of it, and a [`Dataflow`] runs those
//! together with its [`Peers`]. A stratum of plain joins is one operator, a `kernel`, which has the embedded evaluator in it.
//! In any other, each rule is a `plan` of differential joins and of passes over single rows, which the `machine` interprets.
//!
//! A [`Row`] spells its values out, so it means the same in every process. Faults are rows too.

mod count;
mod dataflow;
mod dataflow_plan;
mod fault;
mod kernel;
mod link;
mod machine;
mod plan;
mod render;
mod row;
mod setup;

pub use dataflow::{Dataflow, Stop};
pub use dataflow_plan::{DataflowPlan, Goal, Output, Role, unsupported};
pub use link::{Hosts, Peers, Terms};
pub use row::{Copies, Row, contents};
pub use setup::{Delivery, Setup};
