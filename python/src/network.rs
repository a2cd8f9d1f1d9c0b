//! pgraph's graphs.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::exception;
use crate::program::path_result;
use crate::settings::Settings;
use crate::waiting::wait_for;

/// Its lock is only ever taken without the GIL.
#[pyclass(frozen, module = "baygraph._native")]
pub struct Network(Arc<Mutex<bgl::Network>>);

#[pymethods]
impl Network {
    #[new]
    fn new(py: Python<'_>, json: Option<String>) -> PyResult<Self> {
        wait_for(py, |_| shared(json.map_or(Ok(bgl::Network::new()), |text| bgl::Network::from_json(&text))))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        wait_for(py, |_| shared(bgl::Network::load(path)))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| lock(&self.0).save(path)).map_err(exception)
    }

    fn to_json(&self, py: Python<'_>) -> String {
        py.detach(|| lock(&self.0).to_json())
    }

    /// The answer as JSON, if the statement is a query.
    fn query(&self, statement: String, settings: &Bound<'_, PyDict>) -> PyResult<Option<String>> {
        let network = Arc::clone(&self.0);
        let options = Settings::of(settings)?.options;
        wait_for(settings.py(), move |cancellation| {
            let mut network = lock(&network);
            network.set_cancellation(cancellation);
            let result = network.query_with(&statement, &options);
            drop(network);
            result.map_err(exception)?.as_ref().map(path_result).transpose()
        })
    }
}

fn shared(network: Result<bgl::Network, bgl::Error>) -> PyResult<Network> {
    network.map(|network| Network(Arc::new(Mutex::new(network)))).map_err(exception)
}

fn lock(network: &Mutex<bgl::Network>) -> MutexGuard<'_, bgl::Network> {
    network.lock().unwrap_or_else(PoisonError::into_inner)
}
