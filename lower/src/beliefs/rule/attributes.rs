//! Actions that change an attribute.

use std::mem::discriminant;

use bgl_ir::beliefs::{Attribute, AttributeKind, JointNormal, Label};
use bgl_ir::{Expr, NumberRange, Premise, RelationId, Scale, Term, Var, intrinsics};
use bgl_lang::ast::{self, Ident};

use super::actions::{Actions, Element};
use crate::beliefs::expr::Type;
use crate::beliefs::expr::build::{self, cell, float};
use crate::beliefs::formula::Bindings;
use crate::beliefs::options::{self, Options};
use crate::beliefs::priors;

/// What an action does with its value.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "there is only ever one")]
pub(super) enum Change {
    /// It becomes the mean. The precision is multiplied by any factor.
    Move(Option<f64>),
    Force,
    /// It is observed, with the model's scale and a weight of 1 unless others are given.
    Observe {
        scale: Option<Expr>,
        weight: Option<Expr>,
    },
}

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
    /// Changes a `Real` by the value that is assigned. Messages call the action `keyword`.
    pub(super) fn set_mean(
        &mut self,
        assignment: &ast::Assignment,
        keyword: &str,
        change: Change,
    ) -> Option<()> {
        let name = &assignment.attribute;
        let target = self.element(&assignment.variable).and_then(|element| self.target(&element, name));
        if target.as_ref().is_some_and(|target| !matches!(target.kind(), AttributeKind::Real { .. })) {
            let message = format!("`{keyword}` needs a `Real` attribute, which `{name}` is not");
            let hint = format!("write `observe {}.{name} = …`", assignment.variable);
            return self.lowerer.advise(name.span, message, hint);
        }
        let value = self.lowerer.double(&assignment.value);
        let target = target?;
        let value = value?;
        target
            .attributes
            .iter()
            .try_for_each(|attribute| self.change(&target, attribute, &value, &change, None))
    }

    /// `observe … .attribute = value`. As in evidence, null is not observed.
    pub(super) fn observe_attribute(
        &mut self,
        element: &Element,
        observed: &ast::ObservedValue,
        written: &[ast::Binding],
    ) -> Option<()> {
        let target = self.target(element, &observed.attribute)?;
        let (wanted, conversion) = match target.kind() {
            AttributeKind::Real { .. } => (Type::Number, intrinsics::AS_REAL),
            AttributeKind::Bool { .. } => (Type::Truth, intrinsics::AS_BOOL),
            AttributeKind::Int => (Type::Number, intrinsics::AS_INT),
            AttributeKind::String => (Type::Text, intrinsics::AS_STRING),
        };
        let value = self.lowerer.expect(wanted, &observed.value);
        let options = target
            .attributes
            .iter()
            .try_fold(Options::default(), |_, it| Options::of(written, Some(it), observed.forced));
        let options = self.lowerer.check(options)?;
        let change = match observed.forced {
            true => Change::Force,
            false => {
                Change::Observe { scale: self.stated_scale(options)?, weight: self.stated_weight(options)? }
            }
        };
        let seen =
            Expr::Var(self.remember("Seen", Expr::call(conversion, vec![value?], observed.value.span)));
        let is_known = build::is_not_null(seen.clone(), self.span);
        target
            .attributes
            .iter()
            .try_for_each(|attribute| self.change(&target, attribute, &seen, &change, Some(&is_known)))
    }

    /// The precision or the exposure that an observation states, if it states one.
    fn stated_scale(&mut self, options: Options<'_>) -> Option<Option<Expr>> {
        let Some((scale, written)) = options.scale else { return Some(None) };
        Some(Some(match scale {
            Scale::Precision => Expr::call(
                intrinsics::AS_PRECISION,
                vec![self.lowerer.expect(Type::Number, written)?],
                written.span,
            ),
            Scale::Exposure => self.lowerer.number_in(scale.range(), "`exposure`", written)?,
        }))
    }

    /// Changes the target's cell of one of its attributes, if it has that and any `condition` holds.
    fn change(
        &mut self,
        target: &Target<'_>,
        attribute: &Attribute,
        value: &Expr,
        change: &Change,
        condition: Option<&Expr>,
    ) -> Option<()> {
        let model = self.lowerer.model;
        let span = self.span;
        let slot = attribute.cells;
        let has = target.label_is_unknown.then(|| target.has(attribute));
        let tests = Vec::from_iter(condition.cloned().into_iter().chain(has));
        let Some(family) = attribute.kind.prior().map(|prior| prior.family) else {
            let agreed =
                Expr::call(intrinsics::AGREED, vec![target.stored(attribute, 0), value.clone()], span);
            let value = if let Change::Force = change { value.clone() } else { agreed };
            self.write_if(slot, &target.keys, vec![value], &tests);
            return Some(());
        };
        let stored = (0..family.columns.len()).map(|place| target.stored(attribute, place)).collect();
        let mut bindings = Bindings { operand: value.clone(), ..Bindings::of_cell(stored, span) };
        if family.values != NumberRange::Any && !matches!(change, Change::Move(_)) {
            bindings.operand =
                self.lowerer.check(options::checked(value.clone(), family.values, "a count", span))?;
        }
        if let Change::Observe { scale, weight } = change {
            bindings.scale = scale.clone().unwrap_or_else(|| priors::default_scale(model, slot));
            bindings.weight = self.aged(weight.clone(), slot);
        }
        let joint = model.labels.iter().find_map(|label| Some((label, label.joint_of(slot)?)));
        let values = match (change, joint) {
            (Change::Move(None), _) => bindings.lower_cell(family.moved),
            (&Change::Move(Some(factor)), _) => {
                let moved = Bindings::of_cell(bindings.lower_cell(family.moved), span);
                Bindings { operand: float(factor), ..moved }.lower_cell(family.sharpened)
            }
            (Change::Force, None) => bindings.lower_cell(family.forced),
            (Change::Observe { .. }, None) => bindings.lower_cell(family.observed),
            (_, Some((label, (joint, member)))) => {
                // A forcing has no scale, and a null precision is what forces.
                let precision = build::weighted(bindings.scale, bindings.weight, span);
                self.observe_jointly(
                    (label, joint),
                    &target.keys,
                    [build::index(member), bindings.operand, precision],
                    &tests,
                );
                return Some(());
            }
        };
        self.write_if(slot, &target.keys, values, &tests);
        Some(())
    }

    /// Sets every cell of a node's joint normal to what one observation makes of it.
    fn observe_jointly(
        &mut self,
        (label, joint): (&Label, &JointNormal),
        node: &[Var],
        observation: [Expr; 3],
        tests: &[Expr],
    ) {
        let members = joint.members.iter().map(|&member| (label.attributes[member].cells, 2));
        let slots = Vec::from_iter(members.chain(joint.correlations.iter().map(|pair| (pair.cells, 1))));
        let keys = &[Expr::Var(node[0])];
        let held =
            slots.iter().flat_map(|&(slot, width)| (0..width).map(move |place| cell(slot, keys, place)));
        let arguments =
            [build::index(joint.members.len())].into_iter().chain(held).chain(observation).collect();
        let state = Expr::call(intrinsics::OBSERVE_JOINTLY, arguments, self.span);
        let is_reached = Expr::And(self.is_due().into_iter().chain(tests.to_vec()).collect());
        let state = Expr::Var(self.remember("State", build::choose(is_reached, state, build::null())));
        let mut places = 0..;
        for (slot, width) in slots {
            let values = places
                .by_ref()
                .take(width)
                .map(|place| build::item(state.clone(), place, self.span))
                .collect();
            self.write_if(slot, node, values, tests);
        }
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

    fn write_if(&mut self, slot: RelationId, keys: &[Var], values: Vec<Expr>, tests: &[Expr]) {
        self.write(slot, keys, values, tests.iter().cloned().map(Premise::Test).collect());
    }
}
