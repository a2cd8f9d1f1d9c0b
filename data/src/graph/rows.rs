//! Converts the nodes or the edges of a graph to rows.

use bgl_base::Lint;
use bgl_eval::{Interner, Value};
use hashbrown::{HashMap, HashSet};

use super::select::{Selection, noun, select};
use super::{Cell, Element, Elements, Graph, ID, SOURCE, Stored, TARGET};
use crate::cell::{self, Meaning};
use crate::date_order::DateOrder;
use crate::declared::GraphPart;
use crate::header::key;
use crate::json::{Cells, Text};
use crate::locale::Locale;
use crate::problem::{Fault, shown};
use crate::records::{Field, Records};
use crate::source::Source;
use crate::spellings::{self, Spellings};
use crate::table::Origin;
use crate::{ColumnType, Problem, Request, Table};

/// Many elements can share a default or a node's name. From this length on, it is converted only once.
const LONG_TEXT: usize = 64;

impl Graph<'_> {
    pub(super) fn table(
        &self,
        source: &Source,
        request: &Request,
        interner: &Interner,
    ) -> Result<Table, Vec<Problem>> {
        let selection = select(self, source, request);
        let part = selection.as_ref().map_or(request.declared.part.unwrap_or(GraphPart::Edges), |it| it.part);
        if self.part(part).items.is_empty() {
            return Ok(Table::empty(source, &format!("the graph has no {}s", noun(part)), request));
        }
        let Selection { columns, mut warnings, .. } = selection?;
        let names = self.node_names(part, &columns, source, request, &mut warnings)?;
        let has_both_ends =
            part == GraphPart::Edges && columns.contains(&SOURCE) && columns.contains(&TARGET);
        let has_both_directions = has_both_ends && request.declared.has_both_directions == Some(true);
        if has_both_ends && request.declared.has_both_directions.is_none() {
            warnings.extend(self.undirected_warning(source));
        }
        let mut table = DateOrder::settle(source, request, |dates| {
            let converter = Converter {
                elements: self.part(part),
                columns: &columns,
                names: names.as_ref(),
                source,
                request,
                json: Cells { text: Text(source.text()), declared: &request.declared, dates, interner },
                long_texts: HashMap::new(),
                spellings: vec![Some(Spellings::default()); columns.len()],
                warnings: Vec::new(),
            };
            converter.table(has_both_directions)
        })?;
        table.warnings.splice(..0, warnings);
        Ok(Table { origin: Origin::Graph, ..table })
    }

    fn undirected_warning(&self, source: &Source) -> Option<Problem> {
        let edge = self.edges.items.iter().find(|edge| edge.is_directed == Some(false))?;
        let message = "this edge is undirected, but gives a row only in the direction in which it is written";
        let warning = Problem::warning(Lint::GuessedTable, source.place(edge.range.clone()), message);
        Some(warning.settled_by("`undirected(\"both\")` or `undirected(\"once\")`"))
    }

    /// What stands for each node, by its id. None, if the ids do.
    fn node_names(
        &self,
        part: GraphPart,
        columns: &[usize],
        source: &Source,
        request: &Request,
        warnings: &mut Vec<Problem>,
    ) -> Result<Option<NodeNames<'_>>, Vec<Problem>> {
        let by = |attribute| self.names_by(attribute).map_err(|fault| vec![source.error(fault)]);
        let columns = columns.iter().zip(&request.columns);
        let mut of_nodes = columns.filter(|&(&column, _)| column < self.part(part).own.len()).peekable();
        let attribute = match (&request.declared.node_id, self.implied_id) {
            (Some(declared), _) if key(declared) == "id" => return Ok(None),
            (Some(declared), _) => return by(declared).map(Some),
            (None, Some(implied)) if of_nodes.peek().is_some() => implied,
            (None, _) => return Ok(None),
        };
        let names = by(attribute)?;
        let wants_numbers = of_nodes.any(|(_, wanted)| wanted.kind.is_number());
        let fits = !wants_numbers || names.values().all(|name| cell::is_number(&name.text));
        let message = if fits {
            format!("nodes are read by their `{attribute}`, because their ids only count them")
        } else {
            format!(
                "nodes are read by their `id`, though that only counts them, as their `{attribute}` is no number"
            )
        };
        let warning =
            Problem::warning(Lint::GuessedTable, source.place(self.nodes.items[0].range.clone()), message);
        warnings.push(warning.settled_by(&format!("`node_id(\"{attribute}\")` or `node_id(\"id\")`")));
        Ok(fits.then_some(names))
    }

    pub(super) fn names_by(&self, attribute: &str) -> Result<NodeNames<'_>, Fault> {
        let column = self.nodes.columns.get(attribute).copied();
        let column = column.or_else(|| self.nodes.names.iter().position(|name| key(name) == key(attribute)));
        let mut names = NodeNames::new();
        let mut seen = HashSet::new();
        for node in &self.nodes.items {
            let lacks = |what: &str| (node.range.clone(), format!("this node has no `{what}`"));
            let id = node.first_in(ID).ok_or_else(|| lacks("id"))?;
            let name = column.and_then(|column| node.first_in(column)).ok_or_else(|| lacks(attribute))?;
            if !seen.insert(&*name.text) {
                let message = format!(
                    "two nodes have the `{attribute}` {}, so it cannot stand for them",
                    shown(&name.text)
                );
                return Err((name.range.clone(), message));
            }
            // As an id's would, its text decides its type.
            let stored = if matches!(name.stored, Stored::Text) { Stored::Untyped } else { name.stored };
            if names.insert(&*id.text, Cell { stored, ..name.clone() }).is_some() {
                return Err((id.range.clone(), format!("two nodes have the id {}", shown(&id.text))));
            }
        }
        Ok(names)
    }
}

type NodeNames<'a> = HashMap<&'a str, Cell<'a>>;

struct Converter<'a> {
    elements: &'a Elements<'a>,
    columns: &'a [usize],
    names: Option<&'a NodeNames<'a>>,
    source: &'a Source,
    request: &'a Request,
    json: Cells<'a>,
    /// By column and address.
    long_texts: HashMap<(usize, usize), Value>,
    /// For each column, until it has had its warning.
    spellings: Vec<Option<Spellings>>,
    warnings: Vec<Problem>,
}

impl<'a> Converter<'a> {
    fn table(mut self, has_both_directions: bool) -> Result<Table, Vec<Problem>> {
        let mut records = Records::new(self.source, self.request, self.json.interner);
        let opposite = |&column: &usize| match column {
            SOURCE => TARGET,
            TARGET => SOURCE,
            other => other,
        };
        let reversed: Vec<usize> = self.columns.iter().map(opposite).collect();
        for element in &self.elements.items {
            let row = self.row(element, self.columns);
            let is_reversed_too = has_both_directions && row.is_ok() && element.has_two_directions();
            records.add(element.range.clone(), row);
            if is_reversed_too {
                records.add(element.range.clone(), self.row(element, &reversed));
            }
            if records.is_full() {
                break;
            }
        }
        let mut table = records.finish()?;
        table.warnings.extend(self.warnings);
        Ok(table)
    }

    fn row(&mut self, element: &'a Element<'a>, places: &[usize]) -> Result<Vec<Option<Field>>, Fault> {
        let mut row = Vec::with_capacity(places.len());
        for (column, &place) in places.iter().enumerate() {
            row.push(match self.cell(element, place)? {
                Some(cell) => Some((self.cached_value(cell, column)?, cell.range.clone())),
                None => None,
            });
        }
        Ok(row)
    }

    fn cell(&self, element: &'a Element<'a>, place: usize) -> Result<Option<&'a Cell<'a>>, Fault> {
        let name = || shown(&self.elements.names[place]);
        let first = element.first_in(place);
        if let Some(second) = element.cells_in(place).nth(1) {
            return Err((second.range.clone(), format!("{} is given twice", name())));
        }
        if place >= self.elements.own.len() {
            return Ok(first.or_else(|| self.elements.defaults.get(&place)));
        }
        let id = first.ok_or_else(|| (element.range.clone(), format!("{} is missing here", name())))?;
        let Some(names) = self.names else { return Ok(Some(id)) };
        let unknown = || (id.range.clone(), format!("no node has the id {}", shown(&id.text)));
        names.get(&*id.text).map(Some).ok_or_else(unknown)
    }

    fn cached_value(&mut self, cell: &Cell<'a>, column: usize) -> Result<Value, Fault> {
        let key = (column, cell.text.as_ptr().addr());
        if cell.text.len() >= LONG_TEXT
            && let Some(&value) = self.long_texts.get(&key)
        {
            return Ok(value);
        }
        let value = self.value(cell, column)?;
        if cell.text.len() >= LONG_TEXT {
            self.long_texts.insert(key, value);
        }
        // One node can be at either end of an edge, so the ends are compared as one column.
        let is_own = |&place: &usize| place < self.elements.own.len();
        let first_own = self.columns.iter().position(is_own).filter(|_| is_own(&self.columns[column]));
        let group = first_own.unwrap_or(column);
        if let (Stored::Untyped, Value::Float(number)) = (cell.stored, value)
            && self.request.columns[column].is_untyped()
            && let Some(first) = self.spellings[group].as_mut().and_then(|it| it.add(number, &cell.text))
        {
            let place = self.source.place(cell.range.clone());
            self.warnings.push(spellings::warning(self.request, column, [first, &cell.text], place));
            self.spellings[group] = None;
        }
        Ok(value)
    }

    /// Without a `bound`, the file's type decides. With one, the text is read as a cell of a sheet is.
    fn value(&self, cell: &Cell<'a>, column: usize) -> Result<Value, Fault> {
        let wanted = &self.request.columns[column];
        let kind = match (wanted.kind, cell.stored) {
            (_, Stored::Json(raw)) => return self.json.value(raw, wanted.kind, &wanted.bound, 0),
            (ColumnType::Any, Stored::Text) => ColumnType::String,
            (ColumnType::Any, Stored::Integer) => ColumnType::Integer,
            (ColumnType::Any, Stored::Float) => ColumnType::Float,
            (ColumnType::Any, Stored::Boolean) => ColumnType::Boolean,
            (kind, _) => kind,
        };
        let text = &*cell.text;
        let is_missing = self.request.declared.is_missing(text)
            || kind.takes_gaps() && cell::is_gap(text)
            || matches!(cell.stored, Stored::Float) && text.eq_ignore_ascii_case("nan");
        let meaning = match cell.stored {
            _ if is_missing && kind.is_interval_end() => cell::meaning("", kind, Locale::PLAIN),
            _ if is_missing => Ok(Meaning::Missing),
            Stored::Untyped | Stored::Text => self.json.dates.meaning(text, kind, cell.range.clone()),
            _ => cell::meaning(text, kind, Locale::PLAIN),
        };
        match meaning {
            Ok(meaning) => Ok(meaning.value(text, self.json.interner)),
            Err(reason) => Err((cell.range.clone(), format!("{} {reason}", shown(text)))),
        }
    }
}

impl Element<'_> {
    /// A loop is the same edge in both directions.
    fn has_two_directions(&self) -> bool {
        let end = |column| self.first_in(column).map(|cell| &cell.text);
        self.is_directed != Some(true) && end(SOURCE) != end(TARGET)
    }
}
