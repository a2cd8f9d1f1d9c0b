//! Observations, one or a table at a time.

use bgl::{Column, NodeName, Seen, Value};
use compact_str::CompactString;
use hashbrown::HashMap;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyList, PyString};

use crate::values::{Cell, unwrapped};

/// The edge type if there is one, the labels, the mode, and the attribute if there is one.
type Form = (Option<String>, Vec<String>, String, Option<String>);

/// Numbers, times and places are native 64-bit words, as NumPy gives them.
#[derive(FromPyObject)]
enum Given {
    Words(String, PyBackedBytes),
    Coded(Vec<Cell>, PyBackedBytes),
    Cells(Vec<Cell>),
    Repeated { value: Cell },
}

impl Given {
    /// A repeated value has none of its own.
    fn rows(&self) -> usize {
        match self {
            Given::Words(_, words) | Given::Coded(_, words) => words.len() / 8,
            Given::Cells(cells) => cells.len(),
            Given::Repeated { .. } => 0,
        }
    }
}

/// The precision, the exposure, the weight and the date, in the order that the library wants their columns.
type Options<T> = [Option<T>; 4];

#[pyclass(module = "baygraph._native")]
pub struct Evidence(bgl::Evidence);

impl Evidence {
    pub fn joining(&self, target: &str) -> bgl::Evidence {
        self.0.joining(target)
    }
}

#[pymethods]
impl Evidence {
    #[new]
    fn new() -> Self {
        Evidence(bgl::Evidence::new(""))
    }

    /// The cells are the ids, and then any value.
    fn observe(&mut self, form: Form, cells: Vec<Cell>, options: Options<Cell>) -> PyResult<()> {
        let (edge_type, labels, mode, attribute) = form;
        let cells = unwrapped(cells);
        let nodes: Vec<_> =
            labels.iter().zip(&cells).map(|(label, id)| NodeName::new(label, id.clone())).collect();
        let options = options.map(|option| option.map(|cell| cell.0));
        let seen = seen(&mode, attribute, cells.get(nodes.len()), options)?;
        match (edge_type, &nodes[..]) {
            (Some(edge_type), [from, to]) => self.0.observe_edge(&edge_type, from, to, seen),
            (None, [node]) => self.0.observe(node, seen),
            _ => return Err(PyValueError::new_err("a node has one id, and an edge has two")),
        };
        Ok(())
    }

    fn observe_columns(&mut self, form: Form, columns: Vec<Given>, options: Options<Given>) -> PyResult<()> {
        let (edge_type, labels, mode, attribute) = form;
        let stand_in = Value::Float(1.0);
        let value = columns.get(labels.len()).map(|_| &stand_in);
        let stand_ins = options.each_ref().map(|option| option.as_ref().map(|_| stand_in.clone()));
        let seen = seen(&mode, attribute, value, stand_ins)?;
        let rows = columns.first().map_or(0, Given::rows);
        let given = columns.into_iter().chain(options.into_iter().flatten());
        self.0.observe_columns(edge_type, labels, seen, given.map(|it| column(it, rows)).collect());
        Ok(())
    }
}

/// The distinct strings of a list and the place of each row's, unless it holds anything else. pandas takes several
/// times as long, because each of its comparisons visits another object.
#[pyfunction]
pub fn coded<'py>(cells: &Bound<'py, PyList>) -> Option<(Vec<Bound<'py, PyAny>>, Bound<'py, PyBytes>)> {
    let mut known = HashMap::<CompactString, i64>::new();
    let mut values = Vec::new();
    let mut places = Vec::with_capacity(8 * cells.len());
    for cell in cells {
        let text = cell.cast_exact::<PyString>().ok()?.to_str().ok()?;
        let place = known.get(text).copied().unwrap_or(values.len() as i64);
        if place == values.len() as i64 {
            known.insert(text.into(), place);
            values.push(cell.clone());
        }
        places.extend(place.to_ne_bytes());
    }
    Some((values, PyBytes::new(cells.py(), &places)))
}

fn column(given: Given, rows: usize) -> Column {
    let words = |bytes: &PyBackedBytes| {
        bytes.as_chunks().0.iter().map(|&word| i64::from_ne_bytes(word)).collect::<Vec<_>>()
    };
    match given {
        Given::Words(kind, bytes) if kind == "int" => Column::Ints(words(&bytes)),
        Given::Words(kind, bytes) if kind == "time" => {
            each_in_its_place(words(&bytes).into_iter().map(Value::Time).collect())
        }
        Given::Words(_, bytes) => Column::Floats(
            words(&bytes).into_iter().map(|bits| f64::from_bits(bits.cast_unsigned())).collect(),
        ),
        Given::Coded(values, places) => Column::Coded(
            unwrapped(values),
            words(&places).into_iter().map(|it| it.try_into().unwrap_or(u32::MAX)).collect(),
        ),
        Given::Cells(cells) => each_in_its_place(unwrapped(cells)),
        Given::Repeated { value } => Column::Coded(vec![value.0], vec![0; rows]),
    }
}

fn each_in_its_place(values: Vec<Value>) -> Column {
    let places = (0..).take(values.len()).collect();
    Column::Coded(values, places)
}

fn seen(
    mode: &str,
    attribute: Option<String>,
    value: Option<&Value>,
    [precision, exposure, weight, date]: Options<Value>,
) -> PyResult<Seen> {
    let number = |value: &Value| {
        value.as_f64().ok_or_else(|| PyValueError::new_err(format!("{value} is not a number")))
    };
    let mut seen = match (mode, attribute.zip(value), &precision) {
        ("present", None, None) => Seen::Present,
        ("absent", None, None) => Seen::Absent,
        ("forced_present", None, None) => Seen::ForcedPresent,
        ("forced_absent", None, None) => Seen::ForcedAbsent,
        ("chosen", None, None) => Seen::Chosen,
        ("unchosen", None, None) => Seen::Unchosen,
        ("forced_choice", None, None) => Seen::ForcedChoice,
        ("value", Some((attribute, value)), None) => Seen::Value(attribute, value.clone()),
        ("value", Some((attribute, value)), Some(precision)) => {
            Seen::Measured { attribute, value: number(value)?, precision: number(precision)? }
        }
        ("forced", Some((attribute, value)), None) => Seen::Forced(attribute, value.clone()),
        ("forced", Some(_), _) => return Err(PyValueError::new_err("a forced value has no precision")),
        _ => {
            return Err(PyValueError::new_err(format!(
                "{mode:?} is not a mode of an edge, such as \"present\" or \"chosen\""
            )));
        }
    };
    if let Some(exposure) = &exposure {
        seen = seen.exposure(number(exposure)?);
    }
    if let Some(weight) = &weight {
        seen = seen.weight(number(weight)?);
    }
    if let Some(date) = date {
        seen = seen.at(date);
    }
    Ok(seen)
}
