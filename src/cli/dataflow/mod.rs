//! The commands that run on the dataflow back end.

mod spread;
mod watch;

pub use spread::eval;
pub use watch::watch;
