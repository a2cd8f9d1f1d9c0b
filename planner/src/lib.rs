//! Rewrites the IR of a bgl program, and plans its joins.
//!
//! The [`passes`] run once, when a program is compiled. A [`plan`] is made while it runs, from the real sizes of its
//! relations. [`incremental`] derives the rules that bring a computed stratum up to date.

pub mod incremental;
pub mod passes;
pub mod plan;
