//! Holds what version 0.1.0 made public. Add to these files at a release, and never change a line of them.
//!
//! The routes are held in `server/release.rs`, and the Python package in `python/tests`. The files that 0.1.0
//! stored are opened in `contexts`, `files/parquet.rs` and `server/durability.rs`.

mod command;
mod functions;
mod types;
