//! Holds each method to a sum or a search over all the worlds of random ground programs.

mod aggregates;
mod decisions;
mod learning;
mod likeliest;
mod marginals;
mod programs;
