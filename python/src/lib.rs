//! `baygraph._native`: bgl's library in plain tuples and lists. The Python half gives them their classes.

mod callbacks;
mod errors;
mod evidence;
mod gate;
mod graphs;
mod network;
mod program;
mod settings;
mod values;
mod waiting;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        evidence::Evidence, evidence::coded, graphs::Context, network::Network, program::Program,
        program::Results,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        bgl::cli::keep_cypher_retries();
        Ok(())
    }

    /// The float that a 32-bit one was written as, by the rule for Parquet files.
    #[pyfunction]
    fn widen(number: f32) -> f64 {
        bgl::Column::widen(number)
    }

    #[pyfunction]
    fn shut_down(py: Python<'_>) {
        crate::gate::close(py)
    }

    #[pyfunction]
    fn main(py: Python<'_>, launcher: Vec<OsString>, words: Vec<OsString>) -> u8 {
        py.detach(|| bgl::cli::main_within(launcher, words))
    }
}
