//! The cell that a story is about, and its contents in words.

use bgl_base::Diagnostic;
use bgl_eval::{Interner, Value};
use bgl_flow::Graph;
use bgl_ir::beliefs::{Competition, EdgeKind, End, Model};
use bgl_ir::{Constant, Family, RelationId};
use bgl_lang::ast::{self, ExprKind, Literal, NodeLiteral, NodeRef};

use crate::run::Build;

pub(super) struct Subject {
    pub model: usize,
    pub slot: RelationId,
    pub key: Vec<Value>,
    /// As the user would write it.
    pub text: String,
    contents: Contents,
    /// The place of its slot among those of a graph.
    pub place: usize,
}

#[derive(Clone, Copy)]
enum Contents {
    Posterior(&'static Family),
    Edge(&'static Family),
    /// With the key column that its group shares, and the place of the slot of totals.
    Competing {
        shared: usize,
        totals: usize,
    },
    Plain,
}

impl Subject {
    pub fn find(
        build: &Build,
        number: usize,
        written: &ast::Subject,
        attribute: Option<&ast::Ident>,
        interner: &Interner,
    ) -> Result<Self, Diagnostic> {
        let model = &build.compiled.models[number];
        let place_of = |slot| model.slots().iter().position(|&other| other == slot).unwrap_or_default();
        let (nodes, mut text, found) = match (written, attribute) {
            (ast::Subject::Node(literal), Some(name)) => {
                let node = node(model, literal)?;
                (vec![node.clone()], node.to_string(), Ok(model.label(&literal.label)?.attribute(name)?))
            }
            (ast::Subject::Edge(edge), name)
                if let (NodeRef::Literal(source), NodeRef::Literal(target)) =
                    (&edge.source, &edge.target) =>
            {
                let edge_type = model.edge_type(&edge.edge_type)?;
                let ends = vec![node(model, source)?, node(model, target)?];
                let text = format!("edge {}({}, {})", edge_type.name, ends[0], ends[1]);
                (ends, text, name.map(|name| edge_type.attribute(name)).transpose()?.ok_or(edge_type))
            }
            _ => {
                let hint =
                    "write it as `Person[\"Ada\"].score` or `edge KNOWS(Person[\"Ada\"], Person[\"Bo\"])`";
                return Err(Diagnostic::error(written.span(), "this names no belief").with_hint(hint));
            }
        };
        let (slot, contents) = match found {
            Ok(attribute) => {
                text += &format!(".{}", attribute.name);
                (
                    attribute.cells,
                    attribute.kind.prior().map_or(Contents::Plain, |prior| Contents::Posterior(prior.family)),
                )
            }
            Err(edge_type) => match &edge_type.kind {
                EdgeKind::Independent(prior) => (edge_type.edges, Contents::Edge(prior.family)),
                EdgeKind::Competing(Competition { grouped_by, totals, .. }) => {
                    let shared = usize::from(*grouped_by == End::Destination);
                    (edge_type.edges, Contents::Competing { shared, totals: place_of(*totals) })
                }
            },
        };
        let key = nodes.iter().map(|node| interner.constant(node)).collect();
        Ok(Subject { model: number, slot, key, text, contents, place: place_of(slot) })
    }

    /// The cells that bear on it: its own, and those of its rivals.
    pub fn watched_key(&self) -> Vec<Option<Value>> {
        let is_fixed =
            |column| !matches!(self.contents, Contents::Competing { shared, .. } if shared != column);
        self.key.iter().enumerate().map(|(column, &part)| is_fixed(column).then_some(part)).collect()
    }

    /// Its cell in a graph, and then the total of any group.
    pub fn cell_in(&self, graph: &Graph, interner: &Interner) -> Option<Vec<Value>> {
        let slots = Some(graph.relations()).filter(|_| graph.model() == self.model)?;
        let mut cell = slots[self.place].cell(&self.key, interner)?;
        if let Contents::Competing { shared, totals } = self.contents {
            cell.extend(slots[totals].cell(&[self.key[shared]], interner)?);
        }
        Some(cell)
    }

    pub fn belief_in(&self, graph: &Graph, interner: &Interner) -> Option<String> {
        self.cell_in(graph, interner).map(|cell| self.belief(&cell, interner))
    }

    pub fn belief(&self, cell: &[Value], interner: &Interner) -> String {
        match (self.contents, &cell.iter().filter_map(|value| value.as_f64()).collect::<Vec<_>>()[..]) {
            (Contents::Posterior(family) | Contents::Edge(family), parameters) => {
                (family.describe)(parameters, short)
            }
            (Contents::Competing { .. }, &[alpha]) => format!("concentration {}", short(alpha)),
            (Contents::Competing { .. }, &[alpha, total]) => {
                format!(
                    "probability {}, concentration {} of {}",
                    short(alpha / total),
                    short(alpha),
                    short(total)
                )
            }
            _ => word(cell[0], interner),
        }
    }

    /// Nothing for its own key, and otherwise which rival it is.
    pub fn rival(&self, key: &[Value], interner: &Interner) -> String {
        let other = key.iter().zip(&self.key).find(|(found, own)| found != own);
        other.map(|(&node, _)| format!("the rival {}: ", interner.show(node))).unwrap_or_default()
    }

    pub fn observation(
        &self,
        key: &[Value],
        [value, scale, weight, forced, partner]: [Value; 5],
        interner: &Interner,
    ) -> String {
        let is_forced = forced == Value::Bool(true);
        let mut seen = match self.contents {
            Contents::Edge(_) => (if value == Value::Bool(true) { "present" } else { "absent" }).to_owned(),
            Contents::Competing { .. } => word(value, interner).trim_start_matches('/').to_owned(),
            _ => word(value, interner),
        };
        let option = if let Contents::Posterior(family) = self.contents { family.scale } else { None };
        let scale = option.zip(scale.as_f64()).map(|(option, size)| (option.option(), size));
        let weight = weight.as_f64().filter(|&weight| weight != 1.0).map(|weight| ("weight", weight));
        for ((name, size), link) in
            scale.into_iter().chain(weight).filter(|_| !is_forced).zip([", with", " and"])
        {
            seen += &format!("{link} {name} {}", short(size));
        }
        let about = match partner {
            Value::String(name) => format!("the correlated `{}`: ", interner.text(name)),
            _ => self.rival(key, interner),
        };
        format!("{about}{} {seen}", if is_forced { "forced to be" } else { "observed" })
    }
}

fn node(model: &Model, literal: &NodeLiteral) -> Result<Constant, Diagnostic> {
    model.label(&literal.label)?;
    let id = match &literal.id.kind {
        ExprKind::Literal(Literal::Int(id)) => Constant::Int(*id),
        ExprKind::Literal(Literal::String(id)) => Constant::String(id.clone()),
        _ => return Err(Diagnostic::error(literal.id.span, "a node's id is a string or an integer")),
    };
    Ok(Constant::node(literal.label.text.clone(), id))
}

fn word(value: Value, interner: &Interner) -> String {
    match value {
        Value::Null => "null".to_owned(),
        Value::Bool(truth) => truth.to_string(),
        _ => interner.show(value).to_string(),
    }
}

/// To seven digits.
pub(super) fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.6e}").parse().unwrap_or(number);
    format!("{:?}", rounded + 0.0).trim_end_matches(".0").to_owned()
}
