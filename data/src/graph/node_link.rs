//! Node-link JSON, as networkx and D3 have it: one object with an array of `nodes` and one of `edges` or `links`.

use bgl_base::Lint;
use bgl_eval::Interner;
use hashbrown::HashSet;
use serde_json::value::RawValue;

use super::{Cell, Element, Elements, Graph, ID, SOURCE, Stored, TARGET};
use crate::header::names_all;
use crate::json::{Fields, Text};
use crate::problem::Fault;
use crate::source::Source;
use crate::{Problem, Request, Table};

/// None, if the text is other JSON, or a single row whose keys the declaration names.
pub fn read(source: &Source, request: &Request, interner: &Interner) -> Option<Result<Table, Vec<Problem>>> {
    if !source.text().trim_start().starts_with('{') || !source.text().contains("\"nodes\"") {
        return None;
    }
    let fields: Fields = serde_json::from_str(source.text()).ok()?;
    let array = |name| fields.get(name).filter(|value| value.get().starts_with('['));
    let nodes = array("nodes")?;
    let edges = array("edges").or_else(|| array("links"))?;
    if request.declared.part.is_none() && names_all(&fields.names(), request) {
        return None;
    }
    let is_directed = fields.get("directed").and_then(|value| value.get().parse().ok());
    let text = Text(source.text());
    let mut table = match parse(text, nodes, edges, is_directed) {
        Ok(graph) => graph.table(source, request, interner),
        Err(fault) => Err(vec![source.error(fault)]),
    };
    if let (Ok(table), Some(_), Some(links)) = (&mut table, array("edges"), array("links")) {
        let start = text.range(links.get()).start;
        let message = "the graph has both `edges` and `links`, and these `links` are not read";
        let warning = Problem::warning(Lint::SkippedRows, source.place(start..start + 1), message);
        table.warnings.push(warning.with_hint("put all the edges in one array"));
    }
    Some(table)
}

fn parse<'a>(
    text: Text<'a>,
    nodes: &'a RawValue,
    edges: &'a RawValue,
    is_directed: Option<bool>,
) -> Result<Graph<'a>, Fault> {
    let mut graph = Graph::new();
    for node in text.parse::<Vec<&RawValue>>(nodes)? {
        let element = element(text, node, &mut graph.nodes, &[("id", ID)])?;
        graph.nodes.items.push(element);
    }
    // D3's links refer to nodes that have no ids by their positions.
    if graph.nodes.items.iter().all(|node| node.first_in(ID).is_none()) {
        for (position, node) in graph.nodes.items.iter_mut().enumerate() {
            let id = Cell {
                text: position.to_string().into(),
                stored: Stored::Integer,
                range: node.range.clone(),
            };
            node.cells.push((ID, id));
        }
    }
    for edge in text.parse::<Vec<&RawValue>>(edges)? {
        let ends = [("source", SOURCE), ("target", TARGET), ("from", SOURCE), ("to", TARGET)];
        let element = element(text, edge, &mut graph.edges, &ends)?;
        graph.edges.items.push(Element { is_directed, ..element });
    }
    resolve_ends(text, &mut graph);
    Ok(graph)
}

/// Puts a node's id at each end of an edge that refers to it in another of D3's ways: as a copy of the node, or by its
/// position where no id is a number.
fn resolve_ends<'a>(text: Text<'a>, graph: &mut Graph<'a>) {
    let ids: Vec<Option<&Cell<'a>>> = graph.nodes.items.iter().map(|node| node.first_in(ID)).collect();
    let are_all_text = ids.iter().all(|id| id.is_some_and(|id| id.text.starts_with('"')));
    let is_id: HashSet<&str> = ids.iter().flatten().map(|id| id.text.trim_matches('"')).collect();
    let cells = graph.edges.items.iter_mut().flat_map(|edge| &mut edge.cells);
    for (_, end) in cells.filter(|(column, _)| [SOURCE, TARGET].contains(column)) {
        if is_id.contains(end.text.trim_matches('"')) {
            continue;
        }
        let id = match (end.stored, end.text.parse::<usize>()) {
            (_, Ok(position)) if are_all_text => ids.get(position).copied().flatten().cloned(),
            (Stored::Json(raw), _) if raw.get().starts_with('{') => {
                let copy = text.parse::<Fields>(raw).ok();
                copy.and_then(|copy| copy.get("id").or_else(|| copy.get("index"))).map(|id| cell(text, id))
            }
            _ => None,
        };
        if let Some(id) = id {
            *end = id;
        }
    }
}

fn cell<'a>(text: Text<'a>, raw: &'a RawValue) -> Cell<'a> {
    Cell { text: raw.get().into(), stored: Stored::Json(raw), range: text.range(raw.get()) }
}

/// `own` has the keys that can fill the format's own columns, the better ones first. An array has those columns in
/// order, and any other value is the first.
fn element<'a>(
    text: Text<'a>,
    written: &'a RawValue,
    elements: &mut Elements<'a>,
    own: &[(&str, usize)],
) -> Result<Element<'a>, Fault> {
    let cell = |raw| cell(text, raw);
    let mut element = Element::new(text.range(written.get()));
    if !written.get().starts_with('{') {
        let is_edge = elements.own.len() > 1;
        let parts = if is_edge { text.parse::<[&RawValue; 2]>(written)?.to_vec() } else { vec![written] };
        element.cells.extend(parts.into_iter().map(cell).enumerate());
        return Ok(element);
    }
    let fields: Fields = text.parse(written)?;
    let key_for = |column| own.iter().find(|&&(key, own)| own == column && fields.get(key).is_some());
    let own_keys: Vec<_> = (0..elements.own.len()).filter_map(key_for).collect();
    for (name, value) in &fields.0 {
        let own = own_keys.iter().find(|(key, _)| key == name);
        element
            .cells
            .push((own.map_or_else(|| elements.attribute(name), |(_, column)| *column), cell(value)));
    }
    Ok(element)
}
