//! Values, to and from Python. All but the plainest go through `baygraph._values`, as a tag and their parts.

use bgl::{Belief, NodeName, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyList, PyString, PyTuple};
use pyo3::{Borrowed, IntoPyObjectExt};

const DEEPEST: usize = 256;

/// A value as an argument or a result.
pub struct Cell(pub Value);

impl Cell {
    /// The distribution or the plain value that a belief holds.
    pub fn of_belief(belief: Belief) -> PyResult<Self> {
        Ok(Cell(match belief {
            Belief::Gaussian { mean, precision } => Value::Gaussian { mean, precision },
            Belief::Beta { alpha, beta } => Value::Beta { alpha, beta },
            Belief::Gamma { shape, rate } => Value::Gamma { shape, rate },
            Belief::NormalGamma { mean, count, shape, rate } => {
                Value::NormalGamma { mean, count, shape, rate }
            }
            Belief::Plain(value) => value,
            other => return Err(PyValueError::new_err(format!("{other:?} has no form in Python"))),
        }))
    }

    pub fn into_belief(self) -> Belief {
        match self.0 {
            Value::Gaussian { mean, precision } => Belief::Gaussian { mean, precision },
            Value::Beta { alpha, beta } => Belief::Beta { alpha, beta },
            Value::Gamma { shape, rate } => Belief::Gamma { shape, rate },
            Value::NormalGamma { mean, count, shape, rate } => {
                Belief::NormalGamma { mean, count, shape, rate }
            }
            value => Belief::Plain(value),
        }
    }
}

impl FromPyObject<'_, '_> for Cell {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        value(&object, 0).map(Cell)
    }
}

impl<'py> IntoPyObject<'py> for Cell {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        object(py, &self.0)
    }
}

pub fn row<'py>(py: Python<'py>, values: &[Value]) -> PyResult<Bound<'py, PyTuple>> {
    PyTuple::new(py, values.iter().map(|value| object(py, value)).collect::<PyResult<Vec<_>>>()?)
}

pub fn unwrapped(cells: Vec<Cell>) -> Vec<Value> {
    cells.into_iter().map(|cell| cell.0).collect()
}

fn value(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    static ENCODE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    if depth > DEEPEST {
        return Err(PyValueError::new_err(format!("a value is nested more than {DEEPEST} levels deep")));
    }
    Ok(if object.is_none() {
        Value::Null
    } else if object.is_exact_instance_of::<PyString>() {
        Value::String(object.extract()?)
    } else if object.is_exact_instance_of::<PyInt>() {
        Value::Int(object.extract()?)
    } else if object.is_exact_instance_of::<PyFloat>() {
        Value::Float(object.extract()?)
    } else if object.is_exact_instance_of::<PyBool>() {
        Value::Bool(object.extract()?)
    } else if let Ok(bytes) = object.cast::<PyBytes>() {
        Value::Bytes(bytes.as_bytes().to_vec())
    } else {
        let encoded = ENCODE.import(object.py(), "baygraph._values", "encode")?.call1((object,))?;
        let (tag, parts): (String, Vec<Bound<'_, PyAny>>) = encoded.extract()?;
        let parts = parts.iter().map(|part| value(part, depth + 1)).collect::<PyResult<_>>()?;
        assembled(&tag, parts)
            .ok_or_else(|| PyValueError::new_err(format!("this {tag} has parts of the wrong type")))?
    })
}

fn assembled(tag: &str, parts: Vec<Value>) -> Option<Value> {
    let entries = || parts.as_chunks().0.iter().cloned().map(|[key, value]| (key, value));
    Some(match (tag, &parts[..]) {
        ("plain", [value]) => value.clone(),
        ("list", _) => Value::List(parts),
        ("name", [Value::String(name)]) => Value::name(name),
        ("node", [Value::String(label), id]) => NodeName::new(label, id.clone()).into(),
        ("time", &[Value::Int(nanos)]) => Value::Time(nanos),
        ("duration", &[Value::Int(nanos)]) => Value::Duration(nanos),
        ("pair", [_, _]) => Value::Pair(Box::new(entries().next()?)),
        ("some", [value]) => Value::Some(Box::new(value.clone())),
        ("map", _) => Value::Map(entries().collect()),
        ("struct", _) => Value::Struct(
            entries()
                .map(|(key, value)| Some((Value::name(key.as_str()?).to_string(), value)))
                .collect::<Option<_>>()?,
        ),
        ("beta", [alpha, beta]) => Value::Beta { alpha: alpha.as_f64()?, beta: beta.as_f64()? },
        ("gaussian", [mean, precision]) => {
            Value::Gaussian { mean: mean.as_f64()?, precision: precision.as_f64()? }
        }
        ("gamma", [shape, rate]) => Value::Gamma { shape: shape.as_f64()?, rate: rate.as_f64()? },
        ("normal_gamma", [mean, count, shape, rate]) => Value::NormalGamma {
            mean: mean.as_f64()?,
            count: count.as_f64()?,
            shape: shape.as_f64()?,
            rate: rate.as_f64()?,
        },
        ("dirichlet", _) => Value::Dirichlet(
            entries().map(|(key, alpha)| Some((key, alpha.as_f64()?))).collect::<Option<_>>()?,
        ),
        _ => return None,
    })
}

pub fn object<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    static DECODE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let decoded = |tag: &str, parts: &[&Value]| {
        let parts = parts.iter().map(|part| object(py, part)).collect::<PyResult<Vec<_>>>()?;
        DECODE.import(py, "baygraph._values", "decode")?.call1((tag, parts))
    };
    let keyed = |tag, entries: Vec<[Value; 2]>| decoded(tag, &Vec::from_iter(entries.as_flattened()));
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Int(number) => number.into_bound_py_any(py),
        Value::Float(number) => number.into_bound_py_any(py),
        Value::String(text) => text.into_bound_py_any(py),
        Value::Bytes(bytes) => Ok(PyBytes::new(py, bytes).into_any()),
        Value::List(items) => Ok(PyList::new(py, row(py, items)?)?.into_any()),
        Value::Name(name) => decoded("name", &[&name.into()]),
        Value::Node(node) => decoded("node", &[&(&node.label).into(), &node.id]),
        Value::Time(nanos) => decoded("time", &[&Value::Int(*nanos)]),
        Value::Duration(nanos) => decoded("duration", &[&Value::Int(*nanos)]),
        Value::Pair(pair) => decoded("pair", &[&pair.0, &pair.1]),
        Value::Some(inner) => decoded("some", &[inner]),
        Value::Map(entries) => {
            decoded("map", &Vec::from_iter(entries.iter().flat_map(|(key, value)| [key, value])))
        }
        Value::Struct(fields) => {
            keyed("struct", fields.iter().map(|(key, value)| [key.into(), value.clone()]).collect())
        }
        Value::Beta { alpha, beta } => decoded("beta", &[&(*alpha).into(), &(*beta).into()]),
        Value::Gaussian { mean, precision } => decoded("gaussian", &[&(*mean).into(), &(*precision).into()]),
        Value::Gamma { shape, rate } => decoded("gamma", &[&(*shape).into(), &(*rate).into()]),
        &Value::NormalGamma { mean, count, shape, rate } => {
            decoded("normal_gamma", &[mean, count, shape, rate].map(Value::Float).each_ref())
        }
        Value::Dirichlet(all) => {
            keyed("dirichlet", all.iter().map(|(key, alpha)| [key.clone(), (*alpha).into()]).collect())
        }
        other => Err(PyValueError::new_err(format!("{other} has no form in Python"))),
    }
}
