//! Rewrites the IR of a bgl program, and plans its joins.
//!
//! The [`passes`] run once, when a program is compiled. A [`plan`] is made while it runs, from the real sizes of its
//! relations.

pub mod passes;
pub mod plan;
