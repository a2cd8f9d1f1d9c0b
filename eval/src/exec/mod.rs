//! Runs plans. A plan is compiled to a [`Bytecode`] over numbered registers, which a machine interprets.

mod columnar;
mod compile;
mod compile_expr;
mod compile_scan;
mod evaluate;
mod failure;
mod fused;
mod held;
mod items;
mod machine;
mod memo;
mod op;
mod postponed;
mod registers;
mod share;
mod solver;
mod sources;
mod task;
mod window;

pub(crate) use compile::Compiler;
pub(crate) use evaluate::{compare, unlike};
pub(crate) use op::Bytecode;
pub(crate) use registers::{CompiledRule, Registers};
pub(crate) use share::Share;
pub(crate) use solver::Solver;
pub(crate) use sources::{EXPECTED_CHANGES, Estimates, Reuse, Sources};
pub(crate) use task::{Halt, Outcome, Task};
