//! GraphML. Only XML's own entities are expanded, and nothing outside the file is fetched.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

use bgl_eval::Interner;
use encoding_rs::Encoding;
use hashbrown::HashMap;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Cell, DEEPEST, Element, Elements, Graph, Stored};
use crate::declared::GraphPart;
use crate::problem::{Fault, shown};
use crate::source::Source;
use crate::{Problem, Request, Table};

/// How many bytes at the start tell what an XML file is.
const INSPECTED: usize = 4096;

/// Whether a text starts as a GraphML file does.
pub(crate) fn has_root(text: &str) -> bool {
    text.starts_with('<') && text[..text.floor_char_boundary(INSPECTED)].contains("<graphml")
}

/// That of the XML declaration. An editor that saves a file as UTF-8 leaves it as it was, so it counts only if the
/// bytes are not UTF-8.
pub(crate) fn stated_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = bytes[..bytes.len().min(INSPECTED)].utf8_chunks().next()?.valid();
    let Ok(Event::Decl(declaration)) = Reader::from_str(start).read_event() else { return None };
    let encoding = Encoding::for_label_no_replacement(declaration.encoding()?.ok()?.as_bytes())?;
    (encoding.output_encoding() != encoding_rs::UTF_8 && str::from_utf8(bytes).is_err()).then_some(encoding)
}

pub fn read(source: Source, request: &Request, interner: &Interner) -> Result<Table, Vec<Problem>> {
    let parser = Parser::new(source.text(), request.declared.part != Some(GraphPart::Nodes));
    parser.parse().map_err(|fault| vec![source.error(fault)])?.table(&source, request, interner)
}

/// What a `<key>` declares.
#[derive(Clone)]
struct Key {
    stored: Stored<'static>,
    /// Its column among the nodes, if it is for them.
    of_nodes: Option<usize>,
    of_edges: Option<usize>,
}

/// An XML element that is not closed yet.
enum Open {
    Graph {
        is_directed: Option<bool>,
    },
    /// With its place among the nodes or the edges.
    Element(GraphPart, usize),
    Key(Key),
    Other,
}

/// What is within a `<data>` or a `<default>`.
#[derive(Default)]
struct Content<'a> {
    text: Cow<'a, str>,
    /// Whether it has elements, as yEd's drawings do. Then `text` is the first label among those.
    is_drawing: bool,
}

struct Parser<'a> {
    xml: Reader<&'a [u8]>,
    /// Where the last event is.
    range: Range<usize>,
    graph: Graph<'a>,
    keys: HashMap<String, Key>,
    open: Vec<(Open, Range<usize>)>,
    needs_edges: bool,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, needs_edges: bool) -> Self {
        let mut xml = Reader::from_str(text);
        xml.config_mut().expand_empty_elements = true;
        Parser { xml, range: 0..0, graph: Graph::new(), keys: HashMap::new(), open: Vec::new(), needs_edges }
    }

    fn parse(mut self) -> Result<Graph<'a>, Fault> {
        let mut has_root = false;
        loop {
            match self.next_event()? {
                Event::Start(tag) if self.open.is_empty() && tag.local_name().as_ref() != "graphml" => {
                    return Err(self.fault("this is not GraphML: its root is not `<graphml>`"));
                }
                Event::Start(tag) => {
                    has_root = true;
                    self.start(&tag)?;
                }
                Event::End(_) => drop(self.open.pop()),
                Event::Eof => break,
                _ => {}
            }
        }
        match self.open.pop() {
            Some((_, range)) => Err((range, "this element is never closed".to_owned())),
            None if has_root => Ok(self.graph),
            None => Err((0..0, "this is not GraphML: it has no `<graphml>`".to_owned())),
        }
    }

    fn next_event(&mut self) -> Result<Event<'a>, Fault> {
        let start = self.xml.buffer_position() as usize;
        let event = self.xml.read_event();
        self.range = start..self.xml.buffer_position() as usize;
        event.map_err(|error| self.not_xml(error))
    }

    fn fault(&self, message: impl Into<String>) -> Fault {
        (self.range.clone(), message.into())
    }

    fn not_xml(&self, error: impl Display) -> Fault {
        self.fault(format!("this is not XML: {error}"))
    }

    fn attribute(&self, tag: &BytesStart, name: &str) -> Result<Option<String>, Fault> {
        let Some(attribute) = tag.try_get_attribute(name).map_err(|error| self.not_xml(error))? else {
            return Ok(None);
        };
        let value =
            attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| self.not_xml(error))?;
        Ok(Some(value.into_owned()))
    }

    fn required(&self, tag: &BytesStart, name: &str) -> Result<String, Fault> {
        self.attribute(tag, name)?.ok_or_else(|| self.fault(format!("this element has no `{name}`")))
    }

    fn elements(&mut self, part: GraphPart) -> &mut Elements<'a> {
        match part {
            GraphPart::Nodes => &mut self.graph.nodes,
            GraphPart::Edges => &mut self.graph.edges,
        }
    }

    fn start(&mut self, tag: &BytesStart) -> Result<(), Fault> {
        self.check_depth(self.open.len())?;
        let open = match (tag.local_name().as_ref(), self.open.last().map(|(parent, _)| parent)) {
            ("key", _) => Open::Key(self.key(tag)?),
            ("graph", _) => {
                Open::Graph { is_directed: self.attribute(tag, "edgedefault")?.map(|it| it != "undirected") }
            }
            ("node", _) => self.element(tag, GraphPart::Nodes, None)?,
            ("edge", parent) => {
                let default =
                    if let Some(Open::Graph { is_directed }) = parent { *is_directed } else { None };
                let own = self.attribute(tag, "directed")?.map(|it| it == "true" || it == "1");
                self.element(tag, GraphPart::Edges, own.or(default))?
            }
            ("hyperedge", _) if self.needs_edges => {
                return Err(self.fault("a hyperedge cannot be read as a row"));
            }
            ("data", Some(&Open::Element(part, place))) => return self.data(tag, part, place),
            ("data", _) => return self.content().map(drop),
            ("default", Some(Open::Key(key))) => return self.default(key.clone()),
            _ => Open::Other,
        };
        self.open.push((open, self.range.clone()));
        Ok(())
    }

    fn check_depth(&self, depth: usize) -> Result<(), Fault> {
        if depth < DEEPEST {
            Ok(())
        } else {
            Err(self.fault(format!("this element is nested more than {DEEPEST} deep")))
        }
    }

    fn key(&mut self, tag: &BytesStart) -> Result<Key, Fault> {
        let id = self.required(tag, "id")?;
        let stored = match self.attribute(tag, "attr.type")?.as_deref() {
            Some("int" | "integer" | "long") => Stored::Integer,
            Some("float" | "double") => Stored::Float,
            Some("boolean") => Stored::Boolean,
            Some(_) => Stored::Text,
            None => Stored::Untyped,
        };
        let is_drawing = self.attribute(tag, "yfiles.type")?.is_some();
        let name = self.attribute(tag, "attr.name")?.or_else(|| (!is_drawing).then(|| id.clone()));
        let domain = self.attribute(tag, "for")?.unwrap_or_else(|| "all".to_owned());
        let name_for = |kind: &str| name.as_deref().filter(|_| domain == kind || domain == "all");
        let key = Key {
            stored,
            of_nodes: name_for("node").map(|name| self.graph.nodes.attribute(name)),
            of_edges: name_for("edge").map(|name| self.graph.edges.attribute(name)),
        };
        self.keys.insert(id, key.clone());
        Ok(key)
    }

    fn default(&mut self, key: Key) -> Result<(), Fault> {
        let start = self.range.start;
        let content = self.content()?;
        let cell = cell(content.text, key.stored, start..self.range.end);
        self.graph.nodes.defaults.extend(key.of_nodes.map(|column| (column, cell.clone())));
        self.graph.edges.defaults.extend(key.of_edges.map(|column| (column, cell)));
        Ok(())
    }

    fn element(
        &mut self,
        tag: &BytesStart,
        part: GraphPart,
        is_directed: Option<bool>,
    ) -> Result<Open, Fault> {
        let range = self.range.clone();
        let untyped =
            |text: String| Cell { text: text.into(), stored: Stored::Untyped, range: range.clone() };
        let mut element = Element { is_directed, ..Element::new(range.clone()) };
        for (column, name) in self.graph.part(part).own.iter().enumerate() {
            element.cells.push((column, untyped(self.required(tag, name)?)));
        }
        if part == GraphPart::Edges
            && let Some(id) = self.attribute(tag, "id")?
        {
            element.fallbacks.push((self.graph.edges.attribute("id"), untyped(id)));
        }
        let items = &mut self.elements(part).items;
        items.push(element);
        Ok(Open::Element(part, items.len() - 1))
    }

    fn data(&mut self, tag: &BytesStart, part: GraphPart, place: usize) -> Result<(), Fault> {
        let start = self.range.start;
        let id = self.required(tag, "key")?;
        let key = self.keys.get(&id).cloned();
        let Content { text, is_drawing } = self.content()?;
        let range = start..self.range.end;
        let elements = self.elements(part);
        let declared =
            key.as_ref().and_then(|key| if part == GraphPart::Nodes { key.of_nodes } else { key.of_edges });
        let (column, stored) = match declared.zip(key) {
            _ if text.trim().is_empty() && (is_drawing || declared.is_none()) => return Ok(()),
            _ if is_drawing => (elements.attribute("label"), Stored::Text),
            Some((column, key)) => (column, key.stored),
            None => (elements.attribute(&id), Stored::Untyped),
        };
        let element = &mut elements.items[place];
        let cell = (column, cell(text, stored, range));
        if !is_drawing {
            element.cells.push(cell);
        } else if element.fallbacks.iter().all(|(own, _)| *own != column) {
            element.fallbacks.push(cell);
        }
        Ok(())
    }

    /// Reads up to the end of the element that has just started.
    fn content(&mut self) -> Result<Content<'a>, Fault> {
        let opening = self.range.clone();
        let mut content = Content::default();
        let mut depth = 0;
        let mut is_in_label = false;
        loop {
            let piece = match self.next_event()? {
                Event::Start(tag) => {
                    depth += 1;
                    self.check_depth(self.open.len() + depth)?;
                    if !content.is_drawing {
                        content = Content { text: Cow::default(), is_drawing: true };
                    }
                    let is_label = matches!(tag.local_name().as_ref(), "NodeLabel" | "EdgeLabel");
                    is_in_label = is_label && content.text.is_empty();
                    continue;
                }
                Event::End(_) if depth == 0 => return Ok(content),
                Event::End(_) => {
                    depth -= 1;
                    is_in_label = false;
                    continue;
                }
                Event::Eof => return Err((opening, "this element is never closed".to_owned())),
                Event::Text(text) => text.xml10_content(),
                Event::CData(text) => text.xml10_content(),
                Event::GeneralRef(name) => self.entity(&name)?,
                _ => continue,
            };
            if !content.is_drawing || is_in_label && !(content.text.is_empty() && piece.trim().is_empty()) {
                content.text += piece;
            }
        }
    }

    fn entity(&self, name: &str) -> Result<Cow<'a, str>, Fault> {
        let written = format!("&{name};");
        let unknown = |_| {
            self.fault(format!(
                "{} is not one of XML's own entities, and no other is expanded",
                shown(&written)
            ))
        };
        Ok(quick_xml::escape::unescape(&written).map_err(unknown)?.into_owned().into())
    }
}

/// Spaces around a value count only in a string.
fn cell<'a>(text: Cow<'a, str>, stored: Stored<'a>, range: Range<usize>) -> Cell<'a> {
    let is_exact = matches!(stored, Stored::Text) || text.trim().len() == text.len();
    Cell { text: if is_exact { text } else { text.trim().to_owned().into() }, stored, range }
}
