//! Actions that change an attribute.

use std::mem::discriminant;

use bgl_ir::beliefs::{Attribute, AttributeKind};
use bgl_ir::{Expr, Premise, Prior, Term, Var, intrinsics};
use bgl_lang::ast::{self, Ident};

use super::actions::{Actions, Element};
use crate::beliefs::expr::Type;
use crate::beliefs::expr::build::{self, cell, float};
use crate::beliefs::formula::Bindings;

/// The cell that an action changes.
struct Target<'m> {
    keys: Vec<Var>,
    /// The attribute or, if the node's label is not known, that of each label that has one. All are of one type.
    attributes: Vec<&'m Attribute>,
    /// Whether the node may lack any one of `attributes`.
    label_is_unknown: bool,
}

impl Target<'_> {
    fn kind(&self) -> AttributeKind {
        self.attributes[0].kind
    }

    fn stored(&self, attribute: &Attribute, value: usize) -> Expr {
        cell(attribute.cells, &self.keys.iter().copied().map(Expr::Var).collect::<Vec<_>>(), value)
    }

    fn has(&self, attribute: &Attribute) -> Expr {
        let values = attribute.kind.initial_cell().len();
        let terms = self.keys.iter().copied().map(Term::Var).chain(vec![Term::Any; values]);
        Expr::Exists(build::body(vec![build::atom(attribute.cells, terms.collect())]))
    }
}

impl<'m> Actions<'_, '_, '_, 'm> {
    /// Sets the mean of a `Real`, and its precision too if one is given. Messages call the action `keyword`.
    pub(super) fn set_mean(
        &mut self,
        assignment: &ast::Assignment,
        keyword: &str,
        precision: Option<f64>,
    ) -> Option<()> {
        let name = &assignment.attribute;
        let target = self.element(&assignment.variable).and_then(|element| self.target(&element, name));
        if target.as_ref().is_some_and(|target| !matches!(target.kind(), AttributeKind::Real { .. })) {
            let message = format!("`{keyword}` needs a `Real` attribute, which `{name}` is not");
            let hint = format!("write `observe {}.{name} = …`", assignment.variable);
            return self.lowerer.advise(name.span, message, hint);
        }
        let mut priors = target.iter().flat_map(|target| &target.attributes).filter_map(|it| it.kind.prior());
        if let Some(Prior { family, .. }) = priors.find(|prior| !prior.family.is_normal) {
            let message = format!("`{keyword}` cannot set the mean of a `{}`", family.name);
            return self.lowerer.refuse(name.span, message);
        }
        let mean = self.lowerer.double(&assignment.value);
        let target = target?;
        let mean = mean?;
        self.write_attribute(&target, None, |attribute| {
            vec![mean.clone(), precision.map_or_else(|| target.stored(attribute, 1), float)]
        });
        Some(())
    }

    /// `observe … .attribute = value`. As in evidence, null is not observed.
    pub(super) fn observe_attribute(
        &mut self,
        element: &Element,
        observed: &ast::ObservedValue,
    ) -> Option<()> {
        let target = self.target(element, &observed.attribute)?;
        let (wanted, conversion) = match target.kind() {
            AttributeKind::Real { .. } => (Type::Number, intrinsics::AS_REAL),
            AttributeKind::Bool { .. } => (Type::Truth, intrinsics::AS_BOOL),
            AttributeKind::Int => (Type::Number, intrinsics::AS_INT),
            AttributeKind::String => (Type::Text, intrinsics::AS_STRING),
        };
        let value = self.lowerer.expect(wanted, &observed.value);
        let precision = self.precision(&target, observed)?;
        let seen =
            Expr::Var(self.remember("Seen", Expr::call(conversion, vec![value?], observed.value.span)));
        let span = self.span;
        self.write_attribute(&target, Some(build::is_not_null(seen.clone(), span)), |attribute| {
            let stored = |value| target.stored(attribute, value);
            let Some(Prior { family, observation_precision, .. }) = attribute.kind.prior() else {
                let agreed = Expr::call(intrinsics::AGREED, vec![stored(0), seen.clone()], span);
                return vec![if observed.forced { seen.clone() } else { agreed }];
            };
            let precision = precision.clone().unwrap_or(float(observation_precision));
            let bindings =
                Bindings { operand: seen.clone(), precision, ..Bindings::of_cell([0, 1].map(stored), span) };
            bindings.lower_cell(if observed.forced { family.forced } else { family.observed })
        });
        Some(())
    }

    /// The precision that an observation states, if it states one.
    fn precision(&mut self, target: &Target<'_>, observed: &ast::ObservedValue) -> Option<Option<Expr>> {
        let Some(precision) = &observed.precision else { return Some(None) };
        if observed.forced || !matches!(target.kind(), AttributeKind::Real { .. }) {
            let message = "only an observation of a `Real` that is not forced has a precision";
            return self.lowerer.refuse(precision.span, message);
        }
        let value = self.lowerer.expect(Type::Number, precision)?;
        Some(Some(Expr::call(intrinsics::AS_PRECISION, vec![value], precision.span)))
    }

    fn target(&mut self, element: &Element, name: &Ident) -> Option<Target<'m>> {
        let (node, label) = match element {
            Element::Node(node, label) => (*node, *label),
            Element::Edge(edge) => {
                let attribute =
                    self.lowerer.check(self.lowerer.model.edge_types[edge.edge_type].attribute(name))?;
                return Some(Target {
                    keys: edge.ends.into(),
                    attributes: vec![attribute],
                    label_is_unknown: false,
                });
            }
        };
        let attributes = self.lowerer.check(self.lowerer.node_attributes(label, name))?;
        let target = Target { keys: vec![node], attributes, label_is_unknown: label.is_none() };
        if target
            .attributes
            .iter()
            .any(|attribute| discriminant(&attribute.kind) != discriminant(&target.kind()))
        {
            let message = format!("the type of `{name}` depends on the node's label");
            return self.lowerer.advise(name.span, message, "give the node a label in the pattern");
        }
        if target.label_is_unknown {
            let has_one = Expr::Or(target.attributes.iter().map(|attribute| target.has(attribute)).collect());
            let node = self.lowerer.frame.variables.name(node);
            self.require(has_one, &format!("the label of `{node}` has no attribute `{name}`"));
        }
        Some(target)
    }

    /// Sets the cell to what `values` gives for its attribute, if any `condition` holds.
    fn write_attribute(
        &mut self,
        target: &Target<'_>,
        condition: Option<Expr>,
        values: impl Fn(&Attribute) -> Vec<Expr>,
    ) {
        for attribute in &target.attributes {
            let has = target.label_is_unknown.then(|| target.has(attribute));
            let tests = condition.clone().into_iter().chain(has).map(Premise::Test).collect();
            self.write(attribute.cells, &target.keys, values(attribute), tests);
        }
    }
}
