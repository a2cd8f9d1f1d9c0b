//! Python's callables as functions and as sources. What one raises comes back as itself.

use std::fmt::{self, Display, Formatter};
use std::sync::{Mutex, PoisonError};

use bgl::{Comparison, Error, Fallible, Request, Value};
use pyo3::prelude::*;

use crate::errors;
use crate::values::{self, Cell, unwrapped};

/// An exception on its way through the engine. Unlike a `PyErr`, it can be displayed and taken out without attaching to Python.
#[derive(Debug)]
struct Raised(Mutex<Option<PyErr>>);

impl Display for Raised {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("Python raised an exception")
    }
}

impl std::error::Error for Raised {}

pub fn function(callable: Py<PyAny>) -> impl Fn(&[Value]) -> Fallible<Value> {
    move |arguments| call(|py| Ok(callable.bind(py).call1(values::row(py, arguments)?)?.extract::<Cell>()?.0))
}

/// The callable takes the known columns, the inputs and the filters, and gives a list of rows.
pub fn source(callable: Py<PyAny>) -> impl Fn(&Request) -> Fallible<Vec<Vec<Value>>> {
    move |request| {
        call(|py| {
            let inputs =
                request.inputs().iter().map(|input| values::row(py, input)).collect::<PyResult<Vec<_>>>()?;
            let filters = request
                .filters()
                .iter()
                .filter_map(|it| Some((it.column, operator(it.comparison)?, Cell(it.value.clone()))));
            let rows = callable.bind(py).call1((request.columns(), inputs, Vec::from_iter(filters)))?;
            Ok(rows.extract::<Vec<Vec<Cell>>>()?.into_iter().map(unwrapped).collect())
        })
    }
}

/// The exception that caused this error or, if none did, the error as an exception.
pub fn exception(error: Error) -> PyErr {
    let raised =
        error.diagnostics().iter().find_map(|diagnostic| diagnostic.cause()?.downcast_ref::<Raised>());
    let taken = raised.and_then(|raised| raised.0.lock().unwrap_or_else(PoisonError::into_inner).take());
    taken.unwrap_or_else(|| errors::exception(error))
}

fn call<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Fallible<T> {
    let result = crate::gate::attach(call).ok_or("Python is shutting down")?;
    result.map_err(|error| Raised(Mutex::new(Some(error))).into())
}

/// A source may ignore any filter, so one that is not known here is left out.
fn operator(comparison: Comparison) -> Option<&'static str> {
    Some(match comparison {
        Comparison::Same | Comparison::Equal => "==",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
        // Python calls 1 and 1.0 equal, so its `!=` would drop rows that `Different` keeps.
        _ => return None,
    })
}
