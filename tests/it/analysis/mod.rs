//! Arithmetic, subqueries, orders, probabilities as values and iteration, and the joins that the planner rewrites.

mod expressions;
mod growth;
mod iteration;
mod orders;
mod subqueries;
mod tables;
mod tools;
