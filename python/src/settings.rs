//! The options and inputs of one call.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use bgl::{Extensions, Inputs, Options, Value};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::callbacks;
use crate::evidence::Evidence;
use crate::graphs::Context;
use crate::values::{Cell, unwrapped};

#[derive(Default)]
pub struct Settings {
    pub options: Options,
    pub inputs: Inputs,
}

impl Settings {
    /// One that is `None` keeps its default.
    pub fn of(given: &Bound<'_, PyDict>) -> PyResult<Self> {
        given
            .iter()
            .filter(|(_, value)| !value.is_none())
            .try_fold(Settings::default(), |all, (name, value)| all.with(&name.extract::<String>()?, &value))
    }

    fn with(self, name: &str, given: &Bound<'_, PyAny>) -> PyResult<Self> {
        let Settings { mut options, mut inputs } = self;
        let texts = || given.extract::<Vec<String>>().map(Vec::into_iter);
        options = match name {
            "flows" => texts()?.fold(options, Options::flow),
            "queries" => texts()?.fold(options, Options::query),
            "asks" => texts()?.fold(options, Options::ask),
            "given" => texts()?.fold(options, Options::given),
            "supplies" => texts()?.fold(options, Options::supplies),
            "threads" => options.threads(given.extract::<u16>()?.into()),
            "now" => options.now(time(given.extract::<Cell>()?.0)?),
            "timeout" => options.timeout(
                Duration::try_from_secs_f64(given.extract()?)
                    .map_err(|error| PyValueError::new_err(error.to_string()))?,
            ),
            "max_memory" => options.max_memory(given.extract()?),
            "max_facts" => options.max_facts(given.extract()?),
            "max_rounds" => options.max_rounds(given.extract()?),
            "max_steps" => options.max_steps(given.extract()?),
            "max_changes" => options.max_changes(given.extract()?),
            "tolerance" => options.tolerance(given.extract()?),
            "samples" => options.samples(given.extract()?),
            "precision" => options.precision(given.extract()?),
            "seed" => options.seed(given.extract()?),
            "interval" => options.interval(given.extract()?),
            "advise" => options.advise(given.extract()?),
            "independent" => options.independent(given.extract()?),
            "sensitivity" => options.sensitivity(given.extract()?),
            "most_likely" => options.most_likely(given.extract()?),
            "maximize" => options.maximize(given.extract::<String>()?),
            "such_that" => texts()?.fold(options, Options::such_that),
            "examples_file" => options.examples_file(given.extract::<PathBuf>()?),
            "examples" => {
                let (columns, rows) = given.extract::<(Vec<String>, Vec<Vec<Cell>>)>()?;
                options.examples(columns, rows.into_iter().map(unwrapped))
            }
            "smoothing" => options.smoothing(given.extract()?),
            "approximate" => options.approximate(given.extract()?),
            "lint_statistics" => options.lint_statistics(given.extract()?),
            "functions" => {
                let add = |all: Extensions, (name, arity, callable): (String, usize, Py<PyAny>)| {
                    all.function(name, arity, callbacks::function(callable))
                };
                options.extensions(given.extract::<Vec<_>>()?.into_iter().fold(Extensions::new(), add))
            }
            "externals" => {
                let all = given.extract::<BTreeMap<String, Py<PyAny>>>()?.into_iter();
                all.fold(options, |options, (name, callable)| {
                    options.external(name, callbacks::source(callable))
                })
            }
            "parameters" => {
                for (name, Cell(value)) in given.extract::<BTreeMap<String, Cell>>()? {
                    options = options.parameter(&name);
                    inputs = inputs.parameter(name, value);
                }
                options
            }
            "facts" => {
                for (name, rows) in given.extract::<BTreeMap<String, Vec<Vec<Cell>>>>()? {
                    options = options.supplies(&name);
                    inputs = inputs.facts(name, rows.into_iter().map(unwrapped));
                }
                options
            }
            "evidence" => {
                inputs = given
                    .extract::<Vec<(PyRef<'_, Evidence>, String)>>()?
                    .iter()
                    .fold(inputs, |inputs, (all, target)| inputs.evidence(all.joining(target)));
                options
            }
            "context" => {
                inputs = inputs.context(&given.cast::<Context>()?.get().0);
                options
            }
            _ => return Err(PyTypeError::new_err(format!("there is no option `{name}`"))),
        };
        Ok(Settings { options, inputs })
    }
}

fn time(value: Value) -> PyResult<SystemTime> {
    let Value::Time(nanos) = value else { return Err(PyTypeError::new_err("`now` takes a datetime")) };
    let since = Duration::from_nanos(nanos.unsigned_abs());
    Ok(if nanos < 0 { SystemTime::UNIX_EPOCH - since } else { SystemTime::UNIX_EPOCH + since })
}
