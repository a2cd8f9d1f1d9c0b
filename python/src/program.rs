//! Programs, and what running one gives.

use std::path::PathBuf;
use std::thread;

use bgl::{
    Advice, Answer, Dialect, Error, FittedPrior, InferenceDiagnostic, Influence, Inputs, Learning, Options,
    Outcome, PathResult, Session, Value,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use serde_json::json;

use crate::errors::{self, Report};
use crate::graphs::Context;
use crate::settings::Settings;
use crate::values::{self, Cell};
use crate::waiting::wait_for;

/// Its name, its columns, and whether it has rules, has data and can be listed.
type Predicate = (String, Vec<String>, bool, bool, bool);
/// Its claim, its reason, its place, its premises, how many are left out, its probability and its derivative.
type Step = (String, String, Option<(String, usize)>, Vec<usize>, usize, Option<f64>, Option<f64>);
/// Whether it holds, the tree as text, and its steps.
type Explanation = (bool, String, Vec<Step>);
type Chance = (f64, Option<[f64; 2]>, Option<[f64; 2]>);
/// Its block of evidence, its owner, its attribute, its pool, its number of cells and its distribution.
type Prior<'a> = (Option<&'a str>, &'a str, &'a str, Cell, u64, Cell);

#[pyclass(frozen, module = "baygraph._native")]
pub struct Program(pub bgl::Program);

#[pymethods]
impl Program {
    #[new]
    fn new(py: Python<'_>, text: String, path: PathBuf, dialect: Option<&str>) -> PyResult<Self> {
        let program = empty(dialect)?;
        wait_for(py, move |_| parsed(program.with_text(path, &text)))
    }

    #[staticmethod]
    fn load(py: Python<'_>, paths: Vec<PathBuf>, dialect: Option<&str>) -> PyResult<Self> {
        let program = empty(dialect)?;
        wait_for(py, |_| parsed(program.with_files(paths)))
    }

    /// The same with one more text.
    fn with_text(&self, py: Python<'_>, text: String, path: PathBuf) -> PyResult<Self> {
        let program = self.0.clone();
        wait_for(py, move |_| parsed(program.with_text(path, &text)))
    }

    fn schemas(&self) -> Vec<&str> {
        self.0.schemas().collect()
    }

    fn models(&self) -> Vec<&str> {
        self.0.models().collect()
    }

    fn flows(&self) -> Vec<&str> {
        self.0.flows().collect()
    }

    fn evidence(&self) -> Vec<(&str, &str)> {
        self.0.evidence().collect()
    }

    fn predicates(&self, settings: &Bound<'_, PyDict>) -> PyResult<Vec<Predicate>> {
        let all = self.call(settings, |program, options, _| program.predicates(options))?;
        Ok(all
            .into_iter()
            .map(|it| (it.name, it.columns, it.has_rules, it.has_data, it.can_be_listed))
            .collect())
    }

    /// Those of compiling it. An error is left to `predicates` or to a run, which may be given what is lacking here.
    fn warnings(&self, settings: &Bound<'_, PyDict>) -> PyResult<Vec<Report>> {
        self.call(settings, |program, options, _| {
            Ok(match program.prepare(options) {
                Ok(prepared) => errors::warnings(prepared.warnings()),
                Err(error) => errors::warnings(error.diagnostics()),
            })
        })
    }

    fn strata(&self, settings: &Bound<'_, PyDict>) -> PyResult<(Vec<Vec<String>>, Vec<Report>)> {
        self.call(settings, |program, options, inputs| {
            let mut session = Session::new(program, options, inputs)?;
            let owned = |(names, _): (Vec<&str>, _)| names.into_iter().map(str::to_owned).collect();
            let strata = session.strata().into_iter().map(owned).collect();
            Ok((strata, errors::warnings(&session.take_warnings())))
        })
    }

    fn why(&self, question: String, settings: &Bound<'_, PyDict>) -> PyResult<(Explanation, Vec<Report>)> {
        self.call(settings, move |program, options, inputs| {
            let mut session = Session::new(program, options, inputs)?;
            let explanation = session.why(&question)?;
            let step = |it: bgl::Step| {
                let reason = format!("{:?}", it.reason).to_lowercase();
                (it.claim, reason, it.place, it.premises, it.omitted, it.probability, it.derivative)
            };
            let steps = explanation.steps().iter().cloned().map(step).collect();
            let warnings = errors::warnings(&session.take_warnings());
            Ok(((explanation.holds(), explanation.to_string(), steps), warnings))
        })
    }

    /// With `as_facts`, a row has all the arguments of its fact, and not just the variables of its query.
    fn run(&self, settings: &Bound<'_, PyDict>, as_facts: bool) -> PyResult<Results> {
        self.call(settings, move |program, options, inputs| {
            let outcome = program.prepare(options)?.run(inputs)?;
            let results = Results::of(&outcome, as_facts);
            // Freeing its relations need not keep the caller waiting.
            drop(thread::Builder::new().spawn(|| drop(outcome)));
            Ok(results)
        })
    }

    /// What was learnt, as JSON.
    fn learn(&self, settings: &Bound<'_, PyDict>) -> PyResult<(String, Vec<Report>)> {
        self.call(settings, |program, options, inputs| {
            let (learning, warnings) = program.learn(options, inputs)?;
            Ok((learning_json(&learning).to_string(), errors::warnings(&warnings)))
        })
    }

    /// A value as a program writes it.
    #[staticmethod]
    fn spell(value: Cell) -> PyResult<String> {
        value.0.check().map(|()| value.0.to_string()).map_err(errors::exception)
    }
}

impl Program {
    fn call<T: Send + 'static>(
        &self,
        settings: &Bound<'_, PyDict>,
        work: impl FnOnce(&bgl::Program, &Options, &Inputs) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let program = self.0.clone();
        let Settings { options, inputs } = Settings::of(settings)?;
        wait_for(settings.py(), move |cancellation| {
            work(&program, &options, &inputs.cancellation(cancellation)).map_err(crate::callbacks::exception)
        })
    }
}

/// With no dialect, that of each text goes by the name of its file.
fn empty(dialect: Option<&str>) -> PyResult<bgl::Program> {
    match dialect {
        None => Ok(bgl::Program::default()),
        Some("bgl") => Ok(bgl::Program::in_dialect(Dialect::Bgl)),
        Some("grafial") => Ok(bgl::Program::in_dialect(Dialect::Grafial)),
        Some("bif") => Ok(bgl::Program::in_dialect(Dialect::Bif)),
        Some("souffle") => Ok(bgl::Program::in_dialect(Dialect::Souffle)),
        Some("problog") => Ok(bgl::Program::in_dialect(Dialect::ProbLog)),
        Some(other) => Err(PyValueError::new_err(format!(
            "the dialect is \"bgl\", \"grafial\", \"bif\", \"problog\" or \"souffle\", and not {other:?}"
        ))),
    }
}

fn parsed(program: Result<bgl::Program, Error>) -> PyResult<Program> {
    program.map(Program).map_err(|error| errors::of_class("ParseError", &error))
}

fn learning_json(learning: &Learning) -> serde_json::Value {
    let mut fields = json!(learning);
    fields["files"] = json!(learning.files);
    fields
}

pub fn path_result(result: &PathResult) -> PyResult<String> {
    serde_json::to_string(result).map_err(|error| PyValueError::new_err(error.to_string()))
}

struct Table {
    name: String,
    columns: Vec<String>,
    rows: Vec<Vec<Value>>,
    chances: Vec<Chance>,
    advice: Vec<(Vec<Value>, Advice)>,
    sensitivity: Vec<(Vec<Value>, Influence)>,
}

/// All of an outcome, sorted and copied while the GIL was released.
#[pyclass(frozen, module = "baygraph._native")]
pub struct Results {
    context: bgl::Context,
    metrics: Vec<(String, Value)>,
    /// The names that this run exported. The context also has those that the run was given.
    #[pyo3(get)]
    exported_graphs: Vec<String>,
    #[pyo3(get)]
    exported_metrics: Vec<String>,
    /// What was learnt, decided and found, as JSON.
    #[pyo3(get)]
    searches: String,
    priors: Vec<FittedPrior>,
    inference_diagnostics: Vec<InferenceDiagnostic>,
    answers: Vec<Table>,
    flagged: Vec<Table>,
    paths: Vec<PathResult>,
    #[pyo3(get)]
    warnings: Vec<Report>,
}

impl Results {
    fn of(outcome: &Outcome, as_facts: bool) -> Self {
        let answer = |it: &Answer| Table {
            name: if as_facts { it.predicate() } else { it.query() }.to_owned(),
            columns: it.columns().to_vec(),
            rows: if as_facts { it.facts().collect() } else { it.rows().collect() },
            chances: it.chances().map(|it| (it.probability, it.confidence, it.credible)).collect(),
            advice: it.advice().collect(),
            sensitivity: it.sensitivity().collect(),
        };
        let flagged = |it: &bgl::Flagged| Table {
            name: it.rule().to_owned(),
            columns: it.columns().to_vec(),
            rows: it.rows().collect(),
            chances: Vec::new(),
            advice: Vec::new(),
            sensitivity: Vec::new(),
        };
        Results {
            context: outcome.context(),
            metrics: outcome.metrics().map(|(name, value)| (name.to_owned(), value.clone())).collect(),
            exported_graphs: outcome.graphs().map(|graph| graph.name().to_owned()).collect(),
            exported_metrics: outcome.exported_metrics().map(|(name, _)| name.to_owned()).collect(),
            searches: json!([
                outcome.learning().map(learning_json),
                outcome.decision(),
                outcome.most_likely()
            ])
            .to_string(),
            priors: outcome.priors().to_vec(),
            inference_diagnostics: outcome.inference_diagnostics().to_vec(),
            answers: outcome.answers().iter().map(answer).collect(),
            flagged: outcome.flagged().iter().map(flagged).collect(),
            paths: outcome.results().map(|(_, result)| result.clone()).collect(),
            warnings: errors::warnings(outcome.warnings()),
        }
    }
}

#[pymethods]
impl Results {
    fn context(&self) -> Context {
        Context(self.context.clone())
    }

    fn metrics(&self) -> Vec<(&str, Cell)> {
        self.metrics.iter().map(|(name, value)| (name.as_str(), Cell(value.clone()))).collect()
    }

    fn priors(&self) -> PyResult<Vec<Prior<'_>>> {
        self.priors.iter().map(prior).collect()
    }

    /// As a JSON list.
    fn inference_diagnostics(&self) -> PyResult<String> {
        serde_json::to_string(&self.inference_diagnostics)
            .map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn answers<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        self.answers.iter().map(|table| table.to_python(py)).collect()
    }

    fn flagged<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        self.flagged.iter().map(|table| table.to_python(py)).collect()
    }

    fn paths(&self) -> PyResult<Vec<String>> {
        self.paths.iter().map(path_result).collect()
    }
}

fn prior(fit: &FittedPrior) -> PyResult<Prior<'_>> {
    let distribution = Cell::of_belief(fit.prior.clone())?;
    Ok((fit.evidence.as_deref(), &fit.owner, &fit.attribute, Cell(fit.pool.clone()), fit.cells, distribution))
}

impl Table {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let row = |values: &Vec<Value>| py.check_signals().and_then(|()| values::row(py, values));
        let advice = |(values, it): &(Vec<Value>, Advice)| {
            Ok((row(values)?, (it.edge.clone(), it.probability, it.derivative, it.reduction)))
        };
        let rows = self.rows.iter().map(row).collect::<PyResult<Vec<_>>>()?;
        let advice = self.advice.iter().map(advice).collect::<PyResult<Vec<_>>>()?;
        let influence = |(values, it): &(Vec<Value>, Influence)| {
            Ok((row(values)?, (it.choice.clone(), it.place.clone(), it.probability, it.derivative)))
        };
        let sensitivity = self.sensitivity.iter().map(influence).collect::<PyResult<Vec<_>>>()?;
        (&self.name, &self.columns, rows, &self.chances, advice, sensitivity).into_pyobject(py)
    }
}
