//! Contexts, and the graphs in them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use bgl::{Belief, Competition, Edits, Fallible, Graph, NodeName, Value};
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::exception;
use crate::program::Program;
use crate::settings::Settings;
use crate::values::Cell;
use crate::waiting::wait_for;

type Attributes = Vec<(String, Cell)>;
type NodeRow = (Cell, Attributes);
/// Its type, its ends, its weights for and against, and its attributes.
type EdgeRow = (String, Cell, Cell, (f64, f64), Attributes);

#[pyclass(frozen, eq, module = "baygraph._native")]
#[derive(PartialEq)]
pub struct Context(pub bgl::Context);

#[pymethods]
impl Context {
    /// Each graph is given by a context and its name there.
    #[new]
    fn new(
        metrics: BTreeMap<String, Cell>,
        graphs: BTreeMap<String, (PyRef<'_, Context>, String)>,
    ) -> PyResult<Self> {
        let mut context = bgl::Context::new();
        metrics.into_iter().for_each(|(name, value)| context.set_metric(name, value.0));
        for (name, (other, own_name)) in graphs {
            context.set_graph(name, other.graph(&own_name)?);
        }
        Ok(Context(context))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        wait_for(py, |_| bgl::Context::load(path).map(Context).map_err(exception))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(exception)
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        py.detach(|| serde_json::from_str(text)).map(Context).map_err(value_error)
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| serde_json::to_string(&self.0)).map_err(value_error)
    }

    #[staticmethod]
    fn build(
        program: &Program,
        settings: &Bound<'_, PyDict>,
        model: String,
        name: String,
        nodes: Vec<NodeRow>,
        edges: Vec<EdgeRow>,
    ) -> PyResult<Self> {
        let program = program.0.clone();
        let options = Settings::of(settings)?.options;
        wait_for(settings.py(), move |_| {
            let mut context = bgl::Context::new();
            let prepared = program.prepare(&options).map_err(exception)?;
            context
                .build_graph(name, &prepared, &model, |edits| fill(edits, nodes, edges))
                .map_err(exception)?;
            Ok(Context(context))
        })
    }

    fn metrics(&self) -> Attributes {
        self.0.metrics().map(|(name, value)| (name.to_owned(), Cell(value.clone()))).collect()
    }

    fn graphs(&self) -> Vec<&str> {
        self.0.graphs().map(Graph::name).collect()
    }

    fn labels(&self, graph: &str) -> PyResult<Vec<&str>> {
        Ok(self.graph(graph)?.labels().collect())
    }

    /// Each with the end that its edges share if they compete.
    fn edge_types(&self, graph: &str) -> PyResult<Vec<(&str, Option<&'static str>)>> {
        let graph = self.graph(graph)?;
        let end = |it| if it == Competition::BySource { "source" } else { "destination" };
        Ok(graph.edge_types().map(|name| (name, graph.competition(name).map(end))).collect())
    }

    fn node_attributes(&self, graph: &str, label: &str) -> PyResult<Vec<&str>> {
        Ok(self.graph(graph)?.node_attributes(label).map(|it| it.name).collect())
    }

    fn edge_attributes(&self, graph: &str, edge_type: &str) -> PyResult<Vec<&str>> {
        Ok(self.graph(graph)?.edge_attributes(edge_type).map(|it| it.name).collect())
    }

    fn nodes(&self, graph: &str, label: &str) -> PyResult<Vec<NodeRow>> {
        let row = |node: bgl::Node<'_>| Ok((Cell(node.name.into()), cells(node.attributes)?));
        self.graph(graph)?.nodes(label).map(row).collect()
    }

    fn edges(&self, graph: &str, edge_type: &str) -> PyResult<Vec<EdgeRow>> {
        let row = |edge: bgl::Edge<'_>| {
            let weights = match edge.existence {
                Belief::Beta { alpha, beta } => (alpha, beta),
                Belief::Category { alpha, total } => (alpha, total - alpha),
                other => return Err(value_error(format!("{other:?} has no form in Python as an edge"))),
            };
            Ok((
                edge_type.to_owned(),
                Cell(edge.source.into()),
                Cell(edge.destination.into()),
                weights,
                cells(edge.attributes)?,
            ))
        };
        self.graph(graph)?.edges(edge_type).map(row).collect()
    }

    fn draw(&self, py: Python<'_>, graph: &str, as_svg: bool) -> PyResult<String> {
        let graph = self.graph(graph)?;
        py.detach(|| bgl::cli::draw(graph, as_svg)).map_err(value_error)
    }
}

impl Context {
    fn graph(&self, name: &str) -> PyResult<Graph<'_>> {
        self.0.graph(name).ok_or_else(|| PyKeyError::new_err(name.to_owned()))
    }
}

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn cells(attributes: Vec<(&str, Belief)>) -> PyResult<Attributes> {
    attributes.into_iter().map(|(name, belief)| Ok((name.to_owned(), Cell::of_belief(belief)?))).collect()
}

fn fill(edits: &mut Edits<'_>, nodes: Vec<NodeRow>, edges: Vec<EdgeRow>) -> Fallible<()> {
    let node = |cell: Cell| -> Fallible<NodeName> {
        if let Value::Node(node) = cell.0 {
            Ok(*node)
        } else {
            Err(format!("{} is not a node", cell.0).into())
        }
    };
    for (name, attributes) in nodes {
        let name = node(name)?;
        let placed = |why| format!("at {name}, {why}");
        edits.add_node(&name).map_err(placed)?;
        attributes
            .into_iter()
            .try_for_each(|(key, cell)| edits.set_attribute(&name, &key, &cell.into_belief()))
            .map_err(placed)?;
    }
    for (kind, from, to, (alpha, beta), attributes) in edges {
        let from = node(from)?;
        let to = node(to)?;
        let placed = |why| format!("at {kind}({from}, {to}), {why}");
        // Only the model knows whether the type competes.
        let competing = edits.set_edge(&kind, &from, &to, &Belief::Category { alpha, total: alpha + beta });
        competing
            .or_else(|_| edits.set_edge(&kind, &from, &to, &Belief::Beta { alpha, beta }))
            .map_err(placed)?;
        attributes
            .into_iter()
            .try_for_each(|(key, cell)| {
                edits.set_edge_attribute(&kind, &from, &to, &key, &cell.into_belief())
            })
            .map_err(placed)?;
    }
    Ok(())
}
