//! A second back end for bgl's IR: a timely and differential dataflow, built at run time.
//!
//! A [`DataflowPlan`] is a program with its flows unrolled, in which each rule is a `plan` of joins and of passes over
//! single rows. `render` makes operators of it, and the `machine` interprets the passes. A [`Dataflow`] runs that on
//! threads, epoch by epoch, and with [`Peers`] on several machines.
//!
//! A [`Row`] spells its values out, so it means the same in every process. Faults are rows too, so one that a later
//! change removes is gone.

mod count;
mod dataflow;
mod dataflow_plan;
mod fault;
mod link;
mod machine;
mod plan;
mod render;
mod row;
mod setup;

pub use dataflow::{Changes, Dataflow, Stop};
pub use dataflow_plan::{DataflowPlan, Goal, Output, Role, unsupported};
pub use link::{Hosts, Peers, Terms};
pub use row::{Row, contents};
pub use setup::{Delivery, Setup};
