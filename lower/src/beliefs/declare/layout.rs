//! Checks a model against its schema, and adds its slots to the program.

use bgl_base::{Diagnostic, Span};
use bgl_ir::beliefs::{Attribute, EdgeKind, EdgeType, Label, Model};
use bgl_ir::{Merge, Relation, RelationId, Shape};
use bgl_lang::ast::{self, Belief, ElementKind};
use hashbrown::HashMap;

use super::correlations::{self, Stated};
use super::posterior::Owner;
use super::schema::{EXIST, Element, Schema, noun};
use super::{first_of_each_name, posterior};
use crate::beliefs::draft::Draft;
use crate::clauses::Context;

pub(super) const NODE_KEYS: &[&str] = &["Node"];
const EDGE_KEYS: &[&str] = &["Source", "Destination"];

/// What a model says, by label or edge type and then by attribute.
type Beliefs<'a> = HashMap<(ElementKind, &'a str, &'a str), &'a Belief>;

struct Layout<'a, 'c> {
    context: &'a mut Context<'c>,
    model: &'a ast::Model,
    beliefs: Beliefs<'a>,
}

/// The model without the slots that it may share with peers, and the correlations that it states for each label.
pub(super) fn lay_out(
    context: &mut Context<'_>,
    model: &ast::Model,
    schema: Option<&Schema<'_>>,
) -> (Model, Vec<Vec<Stated>>) {
    let beliefs = schema.map(|schema| beliefs(model, schema, &mut context.diagnostics)).unwrap_or_default();
    let mut layout = Layout { context, model, beliefs };
    let elements = |kind| schema.map_or(&[][..], |schema| schema.elements(kind)).iter();
    let labels: Vec<Label> = elements(ElementKind::Node).map(|element| layout.label(element)).collect();
    let edge_types = elements(ElementKind::Edge).map(|element| layout.edge_type(element)).collect();
    let all_nodes = layout.all_nodes(&labels);
    let stated = labels.iter().map(|label| layout.correlations(label)).collect();
    let model = Model {
        name: model.name.to_string(),
        span: model.name.span,
        schema: model.schema.to_string(),
        labels,
        edge_types,
        all_nodes,
        fits: Default::default(),
        peers: None,
    };
    (model, stated)
}

/// The beliefs that are about something in the schema. The others are reported.
fn beliefs<'a>(model: &'a ast::Model, schema: &Schema<'_>, diagnostics: &mut Vec<Diagnostic>) -> Beliefs<'a> {
    let mut beliefs = Beliefs::new();
    for kind in [ElementKind::Node, ElementKind::Edge] {
        let written = model.elements.iter().filter(|element| element.kind == kind);
        for element in first_of_each_name(written, |element| &element.name, noun(kind), diagnostics) {
            let owner = &element.name;
            let names = match belief_names(element, schema) {
                Ok(names) => names,
                Err(error) => {
                    diagnostics.push(error);
                    continue;
                }
            };
            let what = "the posterior of";
            for belief in first_of_each_name(&element.members, |belief| &belief.name, what, diagnostics) {
                let name = &belief.name;
                if names.contains(&name.as_str()) {
                    beliefs.insert((kind, owner.as_str(), name.as_str()), belief);
                } else {
                    let error = Diagnostic::error(name.span, format!("`{owner}` has no attribute `{name}`"));
                    diagnostics.push(error.with_suggestion(name.as_str(), names.iter().copied()));
                }
            }
        }
    }
    beliefs
}

/// The names that an element of a model may give posteriors to.
fn belief_names<'a>(element: &ast::Element<Belief>, schema: &Schema<'a>) -> Result<Vec<&'a str>, Diagnostic> {
    let name = &element.name;
    let declared = schema.elements(element.kind);
    let place = declared.binary_search_by_key(&name.as_str(), |other| other.name.as_str()).map_err(|_| {
        let message = format!("schema `{}` has no {} `{name}`", schema.name, noun(element.kind));
        Diagnostic::error(name.span, message)
            .with_suggestion(name.as_str(), declared.iter().map(|other| other.name.as_str()))
    })?;
    let attributes = declared[place].fields.iter().map(|(name, _)| name.as_str());
    Ok(attributes.chain((element.kind == ElementKind::Edge).then_some(EXIST)).collect())
}

impl Layout<'_, '_> {
    fn label(&mut self, element: &Element<'_>) -> Label {
        let name = element.name.to_string();
        let nodes = self.context.add_relation(slot(
            self.model.name.as_str(),
            &name,
            NODE_KEYS,
            &[],
            element.name.span,
        ));
        Label {
            name,
            nodes,
            attributes: self.attributes(ElementKind::Node, element, NODE_KEYS),
            joints: Vec::new(),
        }
    }

    fn correlations(&mut self, label: &Label) -> Vec<Stated> {
        let belief = |it: &Attribute| {
            self.beliefs.get(&(ElementKind::Node, label.name.as_str(), it.name.as_str())).copied()
        };
        let beliefs = Vec::from_iter(label.attributes.iter().map(belief));
        correlations::stated(label, &beliefs, &mut self.context.diagnostics)
    }

    fn edge_type(&mut self, element: &Element<'_>) -> EdgeType {
        let name = element.name.to_string();
        let span = element.name.span;
        let exist = self.beliefs.get(&(ElementKind::Edge, name.as_str(), EXIST)).copied();
        let totals = slot(self.model.name.as_str(), &name, NODE_KEYS, &["Total"], span)
            .qualified_as(format!("{}.{name}:totals", self.model.name));
        let kind =
            posterior::edge_kind(self.context, Owner { kind: ElementKind::Edge, element }, exist, totals);
        let values: &[&str] = match kind {
            EdgeKind::Independent(_) => &["Alpha", "Beta"],
            EdgeKind::Competing(_) => &["Alpha"],
        };
        let declared = exist.map_or(span, |belief| belief.name.span);
        let edges =
            self.context.add_relation(slot(self.model.name.as_str(), &name, EDGE_KEYS, values, declared));
        EdgeType { name, edges, kind, attributes: self.attributes(ElementKind::Edge, element, EDGE_KEYS) }
    }

    fn attributes(&mut self, of: ElementKind, element: &Element<'_>, keys: &[&str]) -> Vec<Attribute> {
        let mut attributes = Vec::new();
        for &(name, of_type) in &element.fields {
            let belief = self.beliefs.get(&(of, element.name.as_str(), name.as_str())).copied();
            let kind = posterior::attribute_kind(self.context, Owner { kind: of, element }, of_type, belief);
            let values = kind.prior().map_or(&["Value"][..], |prior| prior.family.columns);
            let declared = belief.map_or(name.span, |belief| belief.name.span);
            let cells =
                slot(self.model.name.as_str(), &format!("{}.{name}", element.name), keys, values, declared);
            attributes.push(Attribute {
                name: name.to_string(),
                cells: self.context.add_relation(cells),
                kind,
            });
        }
        attributes
    }

    fn all_nodes(&mut self, labels: &[Label]) -> RelationId {
        let name = &self.model.name;
        let nodes = Relation::new(format!("{name}:nodes"), vec!["Node".to_owned()], Shape::Set, name.span);
        let nodes = self.context.add_relation(nodes);
        for label in labels {
            let (draft, node) = Draft::reading(&self.context.ir, label.nodes, 1);
            self.context.add_rule(draft.derive(nodes, node, &format!("model `{name}`"), name.span));
        }
        nodes
    }
}

/// A relation with no rules: a set if it has no values, else keyed.
pub(super) fn slot(model: &str, name: &str, keys: &[&str], values: &[&str], span: Span) -> Relation {
    let columns = keys.iter().chain(values).map(|&column| column.to_owned()).collect();
    let shape =
        if values.is_empty() { Shape::Set } else { Shape::Keyed { keys: keys.len(), merge: Merge::Unique } };
    Relation::new(name, columns, shape, span).qualified_as(format!("{model}.{name}"))
}
