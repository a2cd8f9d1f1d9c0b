//! The cell that a story is about, and its contents in words.

use bgl_base::{Diagnostic, Span};
use bgl_eval::{Interner, Value};
use bgl_flow::Graph;
use bgl_ir::beliefs::{Competition, EdgeKind, End, GroupPrior, Model};
use bgl_ir::{Constant, Family, Prior, RelationId};
use bgl_lang::ast::{self, ExprKind, Literal, NodeLiteral, NodeRef};

use crate::run::Build;

pub(super) struct Subject {
    pub model: usize,
    pub slot: RelationId,
    pub key: Vec<Value>,
    /// As the user would write it, and where its prior is declared.
    pub text: String,
    pub span: Span,
    pub prior: String,
    contents: Contents,
    /// The place of its slot among those of a graph.
    place: usize,
}

#[derive(Clone, Copy)]
enum Contents {
    Posterior(&'static Family),
    Edge,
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
        let (slot, contents, prior) = match found {
            Ok(attribute) => {
                text += &format!(".{}", attribute.name);
                let (contents, prior) = match attribute.kind.prior() {
                    Some(Prior { family, parameters, .. }) => {
                        (Contents::Posterior(family), (family.describe)(parameters, short))
                    }
                    None => (Contents::Plain, "null".to_owned()),
                };
                (attribute.cells, contents, prior)
            }
            Err(edge_type) => match &edge_type.kind {
                &EdgeKind::Independent { alpha, beta } => {
                    (edge_type.edges, Contents::Edge, beta_text(alpha, beta))
                }
                EdgeKind::Competing(Competition { grouped_by, totals, prior, .. }) => {
                    let contents = Contents::Competing {
                        shared: usize::from(*grouped_by == End::Destination),
                        totals: place_of(*totals),
                    };
                    (edge_type.edges, contents, group_prior(prior))
                }
            },
        };
        let key = nodes.iter().map(|node| interner.constant(node)).collect();
        let span = build.compiled.ir[slot].span;
        Ok(Subject { model: number, slot, key, text, span, prior, contents, place: place_of(slot) })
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
            (Contents::Posterior(family), &[first, second]) => (family.describe)([first, second], short),
            (Contents::Edge, &[alpha, beta]) => beta_text(alpha, beta),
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
        [value, precision, forced]: [Value; 3],
        interner: &Interner,
    ) -> String {
        let seen = match (self.contents, precision.as_f64()) {
            (Contents::Edge, _) => (if value == Value::Bool(true) { "present" } else { "absent" }).to_owned(),
            (Contents::Competing { .. }, _) => word(value, interner).trim_start_matches('/').to_owned(),
            (_, Some(precision)) if forced != Value::Bool(true) => {
                format!("{}, with precision {}", word(value, interner), short(precision))
            }
            _ => word(value, interner),
        };
        format!(
            "{}{} {seen}",
            self.rival(key, interner),
            if forced == Value::Bool(true) { "forced to be" } else { "observed" }
        )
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

fn beta_text(alpha: f64, beta: f64) -> String {
    format!("probability {}, Beta({}, {})", short(alpha / (alpha + beta)), short(alpha), short(beta))
}

fn group_prior(prior: &GroupPrior) -> String {
    match prior {
        GroupPrior::Uniform { pseudo_count } => {
            format!("an equal share of a pseudo-count of {}", short(*pseudo_count))
        }
        GroupPrior::Listed(all) => format!("its own of the concentrations {all:?}"),
    }
}

/// To seven digits.
fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.6e}").parse().unwrap_or(number);
    format!("{:?}", rounded + 0.0).trim_end_matches(".0").to_owned()
}
