//! Node-link JSON, as networkx and D3 have it: one object with an array of `nodes` and one of `edges` or `links`.

use bgl_eval::Interner;
use serde_json::value::RawValue;

use super::{Cell, Element, Elements, Graph, ID, SOURCE, Stored, TARGET};
use crate::data::header::names_all;
use crate::data::json::{Fields, Text};
use crate::data::problem::Fault;
use crate::data::source::Source;
use crate::data::{Problem, Request, Table};

/// None, if the text is other JSON, or a single row whose keys the declaration names.
pub(in crate::data) fn read(
    source: &Source,
    request: &Request,
    interner: &Interner,
) -> Option<Result<Table, Vec<Problem>>> {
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
    Some(match parse(Text(source.text()), nodes, edges, is_directed) {
        Ok(graph) => graph.table(source, request, interner),
        Err(fault) => Err(vec![source.error(fault)]),
    })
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
    Ok(graph)
}

/// `own` has the keys that can fill the format's own columns, the better ones first. An array has those columns in
/// order, and any other value is the first.
fn element<'a>(
    text: Text<'a>,
    written: &'a RawValue,
    elements: &mut Elements<'a>,
    own: &[(&str, usize)],
) -> Result<Element<'a>, Fault> {
    let cell = |raw: &'a RawValue| Cell {
        text: raw.get().into(),
        stored: Stored::Json(raw),
        range: text.range(raw.get()),
    };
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
