//! GML, the Graph Modelling Language: nested lists of keys and values, as in `graph [ node [ id 1 ] ]`.

use std::borrow::Cow;
use std::ops::Range;

use bgl_eval::Interner;

use super::{Cell, DEEPEST, Element, Elements, Graph, ID, Stored};
use crate::problem::{Fault, shown};
use crate::scan::next_line;
use crate::source::Source;
use crate::{Problem, Request, Table};

/// An attribute in a nested list repeats the keys above it in its name, so that must be short.
const LONGEST_NAME: usize = 256;
/// networkx writes each node's name here, and numbers the nodes for `id`.
const LABEL: &str = "label";

/// Whether a text starts as a GML file does.
pub(crate) fn has_opening(text: &str) -> bool {
    let mut tokens = Tokens { text, offset: 0 }.take(8).map_while(Result::ok).map(|range| &text[range]);
    while let (Some(key), Some(value)) = (tokens.next(), tokens.next()) {
        match key {
            "graph" => return value == "[",
            "Creator" | "Version" => {}
            _ => break,
        }
    }
    false
}

pub fn read(source: Source, request: &Request, interner: &Interner) -> Result<Table, Vec<Problem>> {
    parse(source.text()).map_err(|fault| vec![source.error(fault)])?.table(&source, request, interner)
}

fn parse(text: &str) -> Result<Graph<'_>, Fault> {
    let mut parser = Parser {
        text,
        graph: Graph::new(),
        open: Vec::new(),
        has_graph: false,
        has_creator: false,
        is_directed: false,
    };
    let mut tokens = Tokens { text, offset: 0 };
    while let Some(key) = tokens.next().transpose()? {
        if &text[key.clone()] == "]" {
            parser.open.pop().ok_or((key, "this bracket closes nothing".to_owned()))?;
            continue;
        }
        if !text[key.clone()].starts_with(|first: char| first.is_alphabetic() || first == '_') {
            return Err((
                key.clone(),
                format!("this is not GML: {} is where a key should be", shown(&text[key])),
            ));
        }
        let value = tokens.next().transpose()?.filter(|value| &text[value.clone()] != "]");
        let value =
            value.ok_or_else(|| (key.clone(), format!("{} has no value", shown(&text[key.clone()]))))?;
        if &text[value.clone()] == "[" { parser.open_list(key)? } else { parser.add_value(key, value)? }
    }
    parser.finish()
}

struct Parser<'a> {
    text: &'a str,
    graph: Graph<'a>,
    /// The keys of the lists that are open, from the outermost.
    open: Vec<Range<usize>>,
    has_graph: bool,
    has_creator: bool,
    is_directed: bool,
}

impl<'a> Parser<'a> {
    fn is_open(&self, depth: usize, key: &str) -> bool {
        self.open.get(depth).is_some_and(|open| self.text[open.clone()].eq_ignore_ascii_case(key))
    }

    /// The nodes or the edges, if the list of one is open.
    fn elements(&mut self) -> Option<&mut Elements<'a>> {
        match self.is_open(0, "graph") {
            true if self.is_open(1, "node") => Some(&mut self.graph.nodes),
            true if self.is_open(1, "edge") => Some(&mut self.graph.edges),
            _ => None,
        }
    }

    fn open_list(&mut self, key: Range<usize>) -> Result<(), Fault> {
        if self.open.len() == DEEPEST {
            return Err((key, format!("this list is nested more than {DEEPEST} deep")));
        }
        self.open.push(key.clone());
        match self.open.len() {
            1 if self.is_open(0, "graph") && self.has_graph => {
                return Err((key, "this is a second graph, but a file can have only one".to_owned()));
            }
            1 => self.has_graph |= self.is_open(0, "graph"),
            2 => self
                .elements()
                .into_iter()
                .for_each(|elements| elements.items.push(Element::new(key.clone()))),
            _ => {}
        }
        Ok(())
    }

    fn add_value(&mut self, key: Range<usize>, value: Range<usize>) -> Result<(), Fault> {
        let text = self.text;
        let mut cell = cell(text, value);
        if self.elements().is_none() {
            self.has_creator |= text[key.clone()].eq_ignore_ascii_case("creator");
            if self.open.len() == 1 && text[key].eq_ignore_ascii_case("directed") {
                self.is_directed = cell.text != "0";
            }
            return Ok(());
        }
        let path: Vec<&str> = self.open[2..].iter().chain([&key]).map(|key| &text[key.clone()]).collect();
        if path.iter().map(|key| key.len()).sum::<usize>() > LONGEST_NAME {
            return Err((
                key,
                format!("this attribute's name is longer than the limit of {LONGEST_NAME} bytes"),
            ));
        }
        let name = path.join(".");
        let Some(elements) = self.elements() else { return Ok(()) };
        let own = elements.own.iter().position(|own| own.eq_ignore_ascii_case(&name));
        // Gephi puts ids in quotes, and other tools do not.
        if own.is_some() {
            cell.stored = Stored::Untyped;
        }
        let column = own.unwrap_or_else(|| elements.attribute(&name));
        if let Some(element) = elements.items.last_mut() {
            element.cells.push((column, cell));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Graph<'a>, Fault> {
        if let Some(key) = self.open.pop() {
            return Err((key, "this list is never closed".to_owned()));
        }
        if !self.has_graph {
            return Err((0..0, "this is not GML: it has no `graph [...]`".to_owned()));
        }
        // Gephi says it of each edge.
        let directed = self.graph.edges.columns.get("directed").copied();
        for edge in &mut self.graph.edges.items {
            let own = directed.and_then(|column| edge.first_in(column)).map(|cell| cell.text != "0");
            edge.is_directed = Some(own.unwrap_or(self.is_directed));
        }
        self.graph.implied_id = self.is_from_networkx().then_some(LABEL);
        Ok(self.graph)
    }

    /// Whether the ids count the nodes from 0, and the labels are other names that tell them apart.
    fn is_from_networkx(&self) -> bool {
        let counts = |(position, node): (usize, &Element)| {
            node.first_in(ID).is_some_and(|id| id.text.parse() == Ok(position))
        };
        !self.has_creator
            && self.graph.nodes.items.iter().enumerate().all(counts)
            && self.graph.names_by(LABEL).is_ok_and(|names| names.iter().any(|(id, name)| *id != name.text))
    }
}

fn cell(text: &str, range: Range<usize>) -> Cell<'_> {
    let written = &text[range.clone()];
    if let Some(inner) = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return Cell { text: unescaped(inner), stored: Stored::Text, range };
    }
    let stored = match written.parse::<f64>() {
        Ok(_) if written.trim_start_matches(['+', '-']).bytes().all(|byte| byte.is_ascii_digit()) => {
            Stored::Integer
        }
        Ok(_) => Stored::Float,
        Err(_) => Stored::Untyped,
    };
    Cell { text: written.into(), stored, range }
}

/// Strings have XML's entities. Any other `&` stands for itself, as in `AT&T`.
fn unescaped(inner: &str) -> Cow<'_, str> {
    if !inner.contains(['&', '\r']) {
        return inner.into();
    }
    let inner = inner.replace("\r\n", "\n");
    let mut pieces = inner.split('&');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_at(piece.find(';').map_or(0, |end| end + 1));
        let entity = format!("&{name}");
        text += &quick_xml::escape::unescape(&entity).unwrap_or(Cow::Borrowed(&entity));
        text += rest;
    }
    text.into()
}

/// The places of the brackets, strings and words of a text, without its `#` comments.
struct Tokens<'a> {
    text: &'a str,
    offset: usize,
}

impl Iterator for Tokens<'_> {
    type Item = Result<Range<usize>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut rest = self.text[self.offset..].trim_start();
        while rest.starts_with('#') {
            rest = rest[next_line(rest, 0)..].trim_start();
        }
        let start = self.text.len() - rest.len();
        let ends_word = |character: char| character.is_whitespace() || matches!(character, '[' | ']' | '"');
        let length = match rest.bytes().next()? {
            b'[' | b']' => 1,
            b'"' => match rest[1..].find('"') {
                Some(inner) => inner + 2,
                None => return Some(Err((start..start + 1, "this quote is never closed".to_owned()))),
            },
            _ => rest.find(ends_word).unwrap_or(rest.len()),
        };
        self.offset = start + length;
        Some(Ok(start..self.offset))
    }
}
