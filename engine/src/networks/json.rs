//! pgraph's graph JSON.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use bgl_base::{Diagnostic, FileId, Severity, Span};
use bgl_data::whole_file;
use bgl_lang::paths::{Change, Name, NodeName, Properties, Property};
use bgl_paths::{Journal, Network};
use serde::de::{self, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use crate::Error;
use crate::source::{Source, Sources};

/// Go writes an empty list or map as `null`, takes its own spelling of a key, and passes over keys that it does not know.
#[derive(Deserialize)]
#[serde(expecting = "an object with `nodes` and `edges`")]
struct Document<'t> {
    #[serde(borrow, alias = "Nodes")]
    nodes: Option<Vec<Node<&'t RawValue>>>,
    #[serde(alias = "Edges")]
    edges: Option<Vec<Edge<&'t RawValue>>>,
    #[serde(flatten)]
    others: BTreeMap<String, IgnoredAny>,
}

#[derive(Deserialize, Serialize)]
#[serde(expecting = "a node, as an object with an `id`")]
struct Node<Id> {
    #[serde(alias = "ID", alias = "Id")]
    id: Id,
    #[serde(alias = "Props")]
    props: Option<Props>,
}

#[derive(Deserialize, Serialize)]
#[serde(expecting = "an edge, as an object with `id`, `from`, `to` and `probability`")]
struct Edge<Id> {
    #[serde(alias = "ID", alias = "Id")]
    id: Id,
    #[serde(alias = "From")]
    from: Id,
    #[serde(alias = "To")]
    to: Id,
    #[serde(alias = "Probability")]
    probability: f64,
    #[serde(alias = "Props")]
    props: Option<Props>,
}

type Props = BTreeMap<Box<str>, Tagged>;

#[derive(Deserialize, Serialize)]
#[serde(tag = "kind", content = "value", rename_all = "lowercase")]
#[serde(expecting = "a property, as an object with `kind` and `value`")]
enum Tagged {
    Int(#[serde(deserialize_with = "whole")] i64),
    Float(f64),
    String(Box<str>),
    Bool(bool),
}

/// Some writers of JSON put a point in every number.
fn whole<'de, D: Deserializer<'de>>(input: D) -> Result<i64, D::Error> {
    let number = serde_json::Number::deserialize(input)?;
    let with_point = || number.as_f64().filter(|it| it.fract() == 0.0 && it.abs() < 2.0_f64.powi(53));
    let whole = number.as_i64().or_else(|| with_point().map(|it| it as i64));
    whole.ok_or_else(|| de::Error::custom(format!("{number} is not an integer of 64 bits")))
}

pub(super) fn load(path: &Path) -> Result<Network, Error> {
    read(
        Source::read(path)
            .and_then(|source| source.doubt(Severity::Error).map_or(Ok(source), |it| Err(it.into()))),
    )
}

pub(super) fn read(source: Result<Source, Box<crate::Diagnostic>>) -> Result<Network, Error> {
    let mut sources = Sources::default();
    let (file, text) = sources.add(source.map_err(|error| Error::Data(vec![*error]))?);
    parse(file, text).map_err(|fault| Error::Data(vec![sources.locate(*fault)]))
}

pub(super) fn parse(file: FileId, text: &str) -> Result<Network, Box<Diagnostic>> {
    let Document { nodes, edges, others } =
        serde_json::from_str(text).map_err(|error| misread(&error, file, text))?;
    let start = Span { file, start: 0, end: 1 };
    if let Some(other) = others.keys().next().filter(|_| nodes.is_none() || edges.is_none()) {
        let message = format!("a graph has `nodes` and `edges`, and this has `{other}` in place of one");
        return Err(Diagnostic::error(start, message).into());
    }
    let mut network = Network::default();
    let mut journal = Journal::default();
    let mut apply = |change| network.apply(change, &mut journal).map(|()| journal.clear());
    for Node { id, props } in nodes.unwrap_or_default() {
        apply(Change::CreateNodes(vec![name(id, file, text)?], properties(props)))?;
    }
    for Edge { id, from, to, probability, props } in edges.unwrap_or_default() {
        let id = name(id, file, text)?;
        if !(0.0..=1.0).contains(&probability) {
            let message =
                format!("the probability of `{}` is {probability}, and must be from 0 to 1", id.text);
            return Err(Diagnostic::error(id.span, message).into());
        }
        let ends = [name(from, file, text)?, name(to, file, text)?].map(|id| NodeName { label: None, id });
        apply(Change::CreateEdge(id, ends, probability + 0.0, properties(props)))?;
    }
    Ok(network)
}

/// A string or an integer, which is a slice of `text`.
fn name<'t>(id: &'t RawValue, file: FileId, text: &str) -> Result<Name<'t>, Box<Diagnostic>> {
    let id = id.get();
    let start = (id.as_ptr().addr() - text.as_ptr().addr()) as u32;
    let span = Span { file, start, end: start + id.len() as u32 };
    let text = match id.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(plain) if !plain.contains('\\') => Some(Cow::Borrowed(plain)),
        Some(_) => serde_json::from_str(id).ok().map(Cow::Owned),
        None => id.parse::<i128>().ok().map(|_| Cow::Borrowed(id)),
    };
    Ok(Name {
        text: text.ok_or_else(|| Diagnostic::error(span, "an id must be a string or an integer"))?,
        span,
    })
}

fn misread(error: &serde_json::Error, file: FileId, text: &str) -> Diagnostic {
    let (offset, cause) = bgl_data::json_error::locate(error, text);
    let start = offset as u32;
    Diagnostic::error(Span { file, start, end: start + 1 }, format!("this is not graph JSON: {cause}"))
}

fn properties(props: Option<Props>) -> Properties {
    let property = |tagged| match tagged {
        Tagged::Int(number) => Property::Int(number),
        Tagged::Float(number) => Property::Float(number),
        Tagged::String(text) => Property::String(text),
        Tagged::Bool(truth) => Property::Bool(truth),
    };
    props.into_iter().flatten().map(|(key, tagged)| (key, property(tagged))).collect()
}

fn props(properties: &Properties) -> Option<Props> {
    let tagged = |property| match property {
        Property::Int(number) => Tagged::Int(number),
        Property::Float(number) => Tagged::Float(number),
        Property::String(text) => Tagged::String(text),
        Property::Bool(truth) => Tagged::Bool(truth),
    };
    Some(properties.iter().cloned().map(|(key, property)| (key, tagged(property))).collect())
}

/// With a line for each node and each edge.
pub(super) fn write(network: &Network) -> String {
    let nodes = network.nodes().map(|(id, properties)| Node { id, props: props(properties) });
    let edges = network.edges().map(|edge| {
        let id = edge.id;
        let [from, to] = edge.ends;
        Edge { id, from, to, probability: edge.probability, props: props(edge.properties) }
    });
    format!("{{\n  \"nodes\": [{}],\n  \"edges\": [{}]\n}}\n", lines(nodes), lines(edges))
}

fn lines(items: impl Iterator<Item = impl Serialize>) -> String {
    let mut text = String::new();
    for item in items {
        let line = serde_json::to_string(&item).expect("every key is a string");
        text.extend([if text.is_empty() { "" } else { "," }, "\n    ", &line]);
    }
    if text.is_empty() { text } else { text + "\n  " }
}

pub(super) fn save(network: &Network, path: &Path) -> Result<(), String> {
    whole_file::write(path, write(network).as_bytes())
        .map_err(|error| format!("cannot write `{}`: {error}", path.display()))
}
