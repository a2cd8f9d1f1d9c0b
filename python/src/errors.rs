//! The library's errors as the package's exceptions.

use bgl::{Diagnostic, Error};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// A rendered diagnostic, its message, its file, its line and column, and its code.
pub type Report = (String, String, Option<String>, Option<(usize, usize)>, Option<&'static str>);

fn report(it: &Diagnostic) -> Report {
    (it.to_string(), it.message().to_owned(), it.file().map(str::to_owned), it.line_and_column(), it.code())
}

pub fn warnings(all: &[Diagnostic]) -> Vec<Report> {
    all.iter().filter(|it| it.is_warning()).map(report).collect()
}

pub fn exception(error: Error) -> PyErr {
    let names_option =
        |option| error.diagnostics().iter().filter_map(Diagnostic::hint).any(|hint| hint.contains(option));
    let class = match error {
        Error::Program(_) => "ProgramError",
        Error::Data(_) => "DataError",
        Error::Snapshot(_) => "SnapshotError",
        Error::Run(_) if names_option("`--max-facts`") => "FactLimitError",
        Error::Run(_) if names_option("`--max-") => "LimitError",
        Error::Cancelled(_) => "LimitError",
        _ => "RunError",
    };
    of_class(class, &error)
}

pub fn of_class(class: &str, error: &Error) -> PyErr {
    let first = error.diagnostics().iter().find(|it| !it.is_warning()).map(report);
    let (_, message, file, place, _) = first.unwrap_or_default();
    let arguments = (error.to_string(), message, file, place.map(|it| it.0), place.map(|it| it.1));
    crate::gate::attach(|py| {
        let made = py.import("baygraph._errors").and_then(|module| module.getattr(class)?.call1(arguments));
        made.map_or_else(|error| error, PyErr::from_value)
    })
    .unwrap_or_else(|| PyRuntimeError::new_err(error.to_string()))
}
