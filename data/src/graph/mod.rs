//! Rows from a file that holds a graph: one for each edge, or for each node.
//!
//! Each format is parsed into a [`Graph`]. `select` chooses its nodes or its edges and their attributes, and `rows`
//! converts those.

pub(super) mod gml;
pub(super) mod graphml;
pub(super) mod node_link;
mod rows;
mod select;

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;
use serde_json::value::RawValue;

use super::header::key;

/// How deeply the elements of GraphML and the lists of GML can be nested.
const DEEPEST: usize = 64;

/// The column of a node's id.
const ID: usize = 0;
/// The columns of an edge's ends.
const SOURCE: usize = 0;
const TARGET: usize = 1;

struct Graph<'a> {
    nodes: Elements<'a>,
    edges: Elements<'a>,
    /// The attribute that stands for a node, if the file seems to have made its ids up.
    implied_id: Option<&'static str>,
}

impl Graph<'_> {
    fn new() -> Self {
        Graph { nodes: Elements::new(&["id"]), edges: Elements::new(&["source", "target"]), implied_id: None }
    }
}

/// The nodes or the edges, as a table with a column for each attribute.
struct Elements<'a> {
    /// The columns that the format itself gives. They come first.
    own: &'static [&'static str],
    names: Vec<String>,
    columns: HashMap<String, usize>,
    /// What an element has in a column for which it gives nothing.
    defaults: HashMap<usize, Cell<'a>>,
    items: Vec<Element<'a>>,
}

impl Elements<'_> {
    fn new(own: &'static [&'static str]) -> Self {
        let names = own.iter().map(|&name| name.to_owned()).collect();
        Elements { own, names, columns: HashMap::new(), defaults: HashMap::new(), items: Vec::new() }
    }

    /// The column of an attribute, which is added if it is new. One named as the format's own gets `data` in front.
    fn attribute(&mut self, name: &str) -> usize {
        if let Some(&column) = self.columns.get(name) {
            return column;
        }
        let is_taken = self.own.contains(&key(name).as_str());
        self.columns.insert(name.to_owned(), self.names.len());
        self.names.push(if is_taken { format!("data {name}") } else { name.to_owned() });
        self.names.len() - 1
    }
}

/// A node or an edge.
struct Element<'a> {
    range: Range<usize>,
    /// Each with its column.
    cells: Vec<(usize, Cell<'a>)>,
    /// What it has in a column for which `cells` has nothing. There is at most one for each column.
    fallbacks: Vec<(usize, Cell<'a>)>,
    /// None, if the file does not say.
    is_directed: Option<bool>,
}

impl<'a> Element<'a> {
    fn new(range: Range<usize>) -> Self {
        Element { range, cells: Vec::new(), fallbacks: Vec::new(), is_directed: None }
    }

    fn first_in(&self, column: usize) -> Option<&Cell<'a>> {
        self.cells.iter().chain(&self.fallbacks).find(|(own, _)| *own == column).map(|(_, cell)| cell)
    }

    fn cells_in(&self, column: usize) -> impl Iterator<Item = &Cell<'a>> {
        self.cells.iter().filter(move |(own, _)| *own == column).map(|(_, cell)| cell)
    }
}

#[derive(Clone)]
struct Cell<'a> {
    text: Cow<'a, str>,
    stored: Stored<'a>,
    range: Range<usize>,
}

/// The type that the file gives a cell.
#[derive(Clone, Copy)]
enum Stored<'a> {
    /// It has none, so its text decides, as in CSV.
    Untyped,
    Text,
    Integer,
    Float,
    Boolean,
    Json(&'a RawValue),
}
