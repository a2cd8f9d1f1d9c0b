//! Checks a schema.

use bgl_base::Diagnostic;
use bgl_lang::ast::{self, ElementKind, Ident};

use super::first_of_each_name;

/// What a model calls the belief that an edge exists.
pub(super) const EXIST: &str = "exist";

/// The attribute of an edge that a model can declare.
const WEIGHT: &str = "weight";

/// A schema without its faulty parts.
#[derive(Clone)]
pub(super) struct Schema<'a> {
    pub name: &'a str,
    /// In order of name.
    pub labels: Vec<Element<'a>>,
    /// In order of name.
    pub edge_types: Vec<Element<'a>>,
}

/// A label or an edge type.
#[derive(Clone)]
pub(super) struct Element<'a> {
    pub name: &'a Ident,
    pub fields: Vec<(&'a Ident, Type)>,
}

/// The type of an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Real,
    Bool,
    Int,
    String,
}

const TYPES: [(&str, Type); 4] =
    [("Real", Type::Real), ("Bool", Type::Bool), ("Int", Type::Int), ("String", Type::String)];

impl<'a> Schema<'a> {
    pub fn check(schema: &'a ast::Schema, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut elements = |kind| {
            let written = schema.elements.iter().filter(|element| element.kind == kind);
            let mut firsts = first_of_each_name(written, |element| &element.name, noun(kind), diagnostics);
            firsts.sort_by_key(|element| element.name.as_str());
            firsts.into_iter().map(|element| Element::check(element, diagnostics)).collect()
        };
        Schema {
            name: schema.name.as_str(),
            labels: elements(ElementKind::Node),
            edge_types: elements(ElementKind::Edge),
        }
    }

    /// The same, with a `Real` called `weight` for each edge type to which one of the models gives that a posterior.
    pub fn with_weights(&self, models: impl Iterator<Item = &'a ast::Model>) -> Self {
        let mut schema = self.clone();
        for element in models.flat_map(|model| &model.elements).filter(|it| it.kind == ElementKind::Edge) {
            if let Some(belief) = element.members.iter().find(|belief| belief.name.as_str() == WEIGHT)
                && let Some(own) = schema.edge_types.iter_mut().find(|own| own.name.text == element.name.text)
                && own.fields.iter().all(|(name, _)| name.as_str() != WEIGHT)
            {
                own.fields.push((&belief.name, Type::Real));
            }
        }
        schema
    }

    pub fn elements(&self, kind: ElementKind) -> &[Element<'a>] {
        match kind {
            ElementKind::Node => &self.labels,
            ElementKind::Edge => &self.edge_types,
        }
    }
}

impl<'a> Element<'a> {
    fn check(element: &'a ast::Element<ast::Field>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut fields = Vec::new();
        for field in first_of_each_name(&element.members, |field| &field.name, "attribute", diagnostics) {
            match reserved(element.kind, &field.name) {
                Some(error) => diagnostics.push(error),
                None => fields.push((&field.name, field_type(&field.type_name, diagnostics))),
            }
        }
        Element { name: &element.name, fields }
    }
}

/// What messages call an element of that kind.
pub(super) fn noun(kind: ElementKind) -> &'static str {
    match kind {
        ElementKind::Node => "label",
        ElementKind::Edge => "edge type",
    }
}

fn reserved(kind: ElementKind, name: &Ident) -> Option<Diagnostic> {
    let reason = match (kind, name.as_str()) {
        (ElementKind::Node, "id") => {
            "`id` is what stands in the brackets of `Label[id]`, and every node has one"
        }
        (ElementKind::Edge, EXIST) => "`exist` is the belief that the edge exists, and every edge has one",
        _ => return None,
    };
    Some(Diagnostic::error(name.span, format!("an attribute cannot be called `{name}`")).with_hint(reason))
}

fn field_type(name: &Ident, diagnostics: &mut Vec<Diagnostic>) -> Type {
    let named = |wanted: &str| TYPES.iter().find(|(name, _)| *name == wanted).map(|&(_, found)| found);
    named(name.as_str()).unwrap_or_else(|| {
        let names = TYPES.map(|(name, _)| name);
        let error = Diagnostic::error(name.span, format!("there is no type `{name}`"));
        diagnostics.push(error.with_suggestion(name.as_str(), names));
        bgl_base::closest(name.as_str(), names).and_then(named).unwrap_or(Type::Real)
    })
}
