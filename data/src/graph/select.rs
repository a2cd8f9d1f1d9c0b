//! Chooses the nodes or the edges of a graph, and which of their attributes fills which column.

use bgl_base::Lint;

use super::{Elements, Graph, ID, SOURCE, TARGET};
use crate::declared::GraphPart;
use crate::header::{is_end_name, places_by_name};
use crate::problem::{Place, shown};
use crate::source::Source;
use crate::{Problem, Request};

/// Attributes that only tell parallel edges apart.
const EDGE_IDS: [&str; 2] = ["id", "key"];
const MOST_LISTED: usize = 12;

pub(super) struct Selection {
    pub part: GraphPart,
    /// For each column of the predicate, that of the nodes or the edges.
    pub columns: Vec<usize>,
    pub warnings: Vec<Problem>,
}

pub(super) fn select(graph: &Graph, source: &Source, request: &Request) -> Result<Selection, Box<Problem>> {
    let selector = Selector { graph, source, request };
    if let Some(part) = request.declared.part {
        return selector.columns(part);
    }
    if !selector.suggests_nodes() {
        return selector.columns(GraphPart::Edges);
    }
    let mut selection = selector.columns(GraphPart::Nodes).or_else(|_| selector.columns(GraphPart::Edges))?;
    let message = format!(
        "cannot tell whether `{}` is of the graph's nodes or of its edges; it gets a row for each {}",
        request.predicate,
        noun(selection.part)
    );
    let warning = Problem::warning(Lint::GuessedTable, source.place(0..0), message);
    selection.warnings.insert(0, warning.settled_by("`graph(\"nodes\")` or `graph(\"edges\")`"));
    Ok(selection)
}

pub(super) fn noun(part: GraphPart) -> &'static str {
    match part {
        GraphPart::Nodes => "node",
        GraphPart::Edges => "edge",
    }
}

impl<'a> Graph<'a> {
    pub(super) fn part(&self, part: GraphPart) -> &Elements<'a> {
        match part {
            GraphPart::Nodes => &self.nodes,
            GraphPart::Edges => &self.edges,
        }
    }
}

struct Selector<'a> {
    graph: &'a Graph<'a>,
    source: &'a Source,
    request: &'a Request,
}

impl Selector<'_> {
    /// For each column, those of the part that have its name.
    fn named(&self, part: GraphPart) -> Vec<Vec<usize>> {
        let mut named = places_by_name(&self.graph.part(part).names, self.request);
        for (places, column) in named.iter_mut().zip(&self.request.columns) {
            if places.is_empty() && part == GraphPart::Edges {
                places.extend([SOURCE, TARGET].into_iter().find(|&end| is_end_name(end, &column.name)));
            }
        }
        named
    }

    /// Whether the declaration names no end of an edge, and starts as one of nodes would.
    fn suggests_nodes(&self) -> bool {
        let of_edges = self.named(GraphPart::Edges);
        let of_nodes = self.named(GraphPart::Nodes);
        let has_all = |named: &[Vec<usize>]| named.iter().all(|places| !places.is_empty());
        let names_an_end = of_edges.iter().flatten().any(|&column| column <= TARGET);
        let is_of_edges = names_an_end || has_all(&of_edges) && !has_all(&of_nodes);
        !is_of_edges && (of_nodes.len() == 1 || of_nodes.iter().take(2).any(|places| !places.is_empty()))
    }

    fn columns(&self, part: GraphPart) -> Result<Selection, Box<Problem>> {
        let elements = self.graph.part(part);
        let mut named = self.named(part);
        let mut by_position = fill_own_columns(part, &mut named);
        by_position.extend(fill_last_attribute(elements, &mut named));
        let only = |(column, places): (usize, &Vec<usize>)| match places[..] {
            [place] => Ok(place),
            _ => Err(Box::new(self.unmatched(part, column, places.len()))),
        };
        let columns: Vec<usize> = named.iter().enumerate().map(only).collect::<Result<_, _>>()?;
        let warning = |column: usize| {
            let wanted = &self.request.columns[column].name;
            let found = shown(&elements.names[columns[column]]);
            let message = format!("no {} has `{wanted}`, so {found} is read in its place", noun(part));
            let hint = "name the argument after the attribute, or add `header(/true)` to the declaration's `descr [...]`";
            Problem::warning(Lint::GuessedHeader, self.place(part), message).with_hint(hint)
        };
        let is_settled = self.request.declared.header.is_some();
        let warnings = by_position.into_iter().filter(|_| !is_settled).map(warning).collect();
        Ok(Selection { part, columns, warnings })
    }

    fn unmatched(&self, part: GraphPart, column: usize, matches: usize) -> Problem {
        let names = &self.graph.part(part).names;
        let wanted = &self.request.columns[column].name;
        if matches > 1 {
            return Problem::error(self.place(part), format!("several attributes are named `{wanted}`"));
        }
        let message = format!("no {} has `{wanted}`, which `{}` needs", noun(part), self.request.predicate);
        let listed: Vec<String> = names.iter().take(MOST_LISTED).map(|name| shown(name)).collect();
        let more = if names.len() > MOST_LISTED { " and more" } else { "" };
        let other = if part == GraphPart::Edges {
            "; `graph(\"nodes\")` in `descr [...]` reads the nodes"
        } else {
            ""
        };
        let hint = match bgl_base::closest(wanted, names.iter().map(String::as_str)) {
            Some(close) => format!("did you mean {}?", shown(close)),
            None => format!("the {}s have {}{more}{other}", noun(part), listed.join(", ")),
        };
        Problem::error(self.place(part), message).with_hint(hint)
    }

    fn place(&self, part: GraphPart) -> Place {
        self.source.place(self.graph.part(part).items.first().map_or(0..0, |first| first.range.clone()))
    }
}

/// Gives the first columns, if they have other names, a node's id or an edge's ends. Returns those in doubt: an
/// argument beside a named end may be a misspelt attribute.
fn fill_own_columns(part: GraphPart, named: &mut [Vec<usize>]) -> Vec<usize> {
    let is_taken = |own: usize| named.iter().flatten().any(|&column| column == own);
    let is_free = |own: usize| named.get(own).is_some_and(Vec::is_empty) && !is_taken(own);
    let is_in_place = |own: usize| named.get(own).is_some_and(|places| *places == [own]);
    let (filled, is_in_doubt) = match part {
        GraphPart::Nodes if is_free(ID) => (vec![ID], false),
        GraphPart::Edges if is_free(SOURCE) && is_free(TARGET) => (vec![SOURCE, TARGET], false),
        GraphPart::Edges if is_free(SOURCE) && is_in_place(TARGET) => (vec![SOURCE], true),
        GraphPart::Edges if is_in_place(SOURCE) && is_free(TARGET) => (vec![TARGET], true),
        _ => return Vec::new(),
    };
    filled.iter().for_each(|&own| named[own].push(own));
    if is_in_doubt { filled } else { Vec::new() }
}

/// If just one column and one attribute are left, they go together. Returns that column.
fn fill_last_attribute(elements: &Elements, named: &mut [Vec<usize>]) -> Option<usize> {
    let is_left = |place: &usize| {
        !named.iter().flatten().any(|taken| taken == place)
            && !EDGE_IDS.contains(&elements.names[*place].as_str())
    };
    let attributes: Vec<usize> = (elements.own.len()..elements.names.len()).filter(is_left).take(2).collect();
    let columns: Vec<usize> = (0..named.len()).filter(|&column| named[column].is_empty()).collect();
    let (&[column], &[attribute]) = (&columns[..], &attributes[..]) else { return None };
    named[column].push(attribute);
    Some(column)
}
