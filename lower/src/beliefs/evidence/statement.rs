//! Checks `observe` statements against their model.

use bgl_base::{Diagnostic, Lint, Span};
use bgl_ir::beliefs::{Attribute, AttributeKind, EdgeType, Label, Model, Place};
use bgl_ir::{Constant, Expr, NumberRange, RelationId, Term, intrinsics};
use bgl_lang::ast::{
    self, EdgeLiteral, ExprKind, Ident, NodeLiteral, NodeRef, ObservedValue, Outcome, Subject,
};

use super::observation::{NOTHING, ONCE, Observation};
use super::operands::{Checked, Operands};
use super::{ages, outcome, repeats};
use crate::beliefs::edge_mode::EdgeMode;
use crate::beliefs::folding;
use crate::beliefs::options::{self, Options};
use crate::clauses::Context;

/// What the statements of a block observe. Those at fault are reported and left out.
pub(super) fn lower_block(
    context: &mut Context<'_>,
    model: &Model,
    statements: &[ast::Observation],
    repeated: &[ast::Repeats],
) -> Vec<Observation> {
    let mut observations = Vec::with_capacity(statements.len());
    for written in statements {
        let mut lower = |context: &mut Context<'_>, operands| {
            let mut statement =
                Statement { context, model, operands, options: &written.options, span: written.span };
            if let Err(Some(diagnostic)) = statement.lower(written, &mut observations) {
                context.report(diagnostic);
            }
        };
        match &written.body {
            None => lower(context, Operands::default()),
            Some(body) => {
                for alternative in context.lower_observe_body(body).into_iter().flatten() {
                    lower(context, Operands::over(alternative));
                }
            }
        }
    }
    for repeats in repeated {
        let written = &statements[repeats.of];
        // A statement that is at fault has been reported, and its repeats need not be.
        if let Some(first) = observations.iter().find(|observation| observation.span == written.span) {
            observations.push(repeats::lower(context, model, (written, first), repeats));
        }
    }
    ages::apply(&mut context.ir, model, observations)
}

/// One statement with one alternative of its body. It is given up with an error, or with a warning if it
/// states a null.
struct Statement<'a, 'c> {
    context: &'a mut Context<'c>,
    model: &'a Model,
    operands: Operands,
    options: &'a [ast::Binding],
    span: Span,
}

/// The cell that a statement is about.
struct About {
    keys: Vec<Term>,
    end_labels: [Option<usize>; 2],
}

impl Statement<'_, '_> {
    fn lower(&mut self, written: &ast::Observation, observations: &mut Vec<Observation>) -> Checked<()> {
        let model = self.model;
        match (&written.subject, &written.outcome) {
            (Subject::Edge(edge), Outcome::Mode(mode)) => {
                let edge_type = model.edge_type(&edge.edge_type)?;
                let about = self.edge(edge, edge_type)?;
                observations.push(self.observe_edge(about, edge_type, mode)?);
            }
            (Subject::Edge(edge), Outcome::Value(seen)) => {
                let edge_type = model.edge_type(&edge.edge_type)?;
                let about = self.edge(edge, edge_type)?;
                observations.push(self.observe_value(about, edge_type.attribute(&seen.attribute)?, seen)?);
            }
            (_, Outcome::Mention) => {
                for node in written.node_literals() {
                    let (label, node) = self.node(node)?;
                    let nodes = model.labels[label].nodes;
                    observations.push(self.observation(
                        nodes,
                        About::node(node),
                        NOTHING,
                        Options::default(),
                    )?);
                }
            }
            (Subject::Node(node), Outcome::Value(seen)) => {
                let (label, node) = self.node(node)?;
                let attribute = model.labels[label].attribute(&seen.attribute)?;
                observations.push(self.observe_value(About::node(node), attribute, seen)?);
            }
            (Subject::Variable(variable), Outcome::Value(seen)) => {
                observations.extend(self.observe_any_label(variable, seen)?);
            }
            (subject, Outcome::Mode(mode)) => {
                let error = Diagnostic::error(subject.span(), format!("only an edge can be `{mode}`"));
                let hint =
                    "write an edge as `edge TYPE(source, destination)`, or observe `.attribute = value`";
                return Err(Some(error.with_hint(hint)));
            }
        }
        Ok(())
    }

    /// A variable may hold a node of any label, so the statement is made once for each that has the attribute.
    fn observe_any_label(&mut self, variable: &Ident, seen: &ObservedValue) -> Checked<Vec<Observation>> {
        let labels = &self.model.labels;
        let name = &seen.attribute;
        let span = variable.span;
        let owners: Vec<(&Label, &Attribute)> = labels
            .iter()
            .filter_map(|label| {
                Some((label, label.attributes.iter().find(|other| other.name == name.as_str())?))
            })
            .collect();
        if owners.is_empty() {
            let names = labels.iter().flat_map(|label| &label.attributes).map(|other| other.name.as_str());
            let error = Diagnostic::error(name.span, format!("no label has an attribute `{name}`"));
            return Err(Some(error.with_suggestion(name.as_str(), names)));
        }
        let node = self.node_variable(variable, owners.iter().map(|&(label, _)| label))?;
        let shared = self.operands.clone();
        let observe = |(label, attribute): (&Label, &Attribute)| {
            self.operands = shared.clone();
            self.operands.draft.test_label(&node, &label.name, span);
            self.observe_value(About::node(node.clone()), attribute, seen)
        };
        owners.into_iter().map(observe).collect()
    }

    fn observe_edge(&mut self, about: About, edge_type: &EdgeType, mode: &Ident) -> Checked<Observation> {
        let (value, is_forced) = outcome::edge_mode(edge_type, mode)?;
        let options = Options::of(self.options, None, EdgeMode::named(mode, edge_type)?.forces())?;
        Ok(Observation {
            is_forced,
            ..self.observation(edge_type.edges, about, Term::Constant(value), options)?
        })
    }

    fn observe_value(
        &mut self,
        about: About,
        attribute: &Attribute,
        seen: &ObservedValue,
    ) -> Checked<Observation> {
        let options = Options::of(self.options, Some(attribute), seen.forced)?;
        let value = match (self.operand(&seen.value)?, attribute.kind.prior()) {
            (Expr::Constant(constant), _) => {
                outcome::check_value(attribute, &constant, seen.value.span)?;
                Expr::Constant(constant)
            }
            (count, Some(prior)) if prior.family.values != NumberRange::Any => {
                options::checked(count, prior.family.values, "a count", seen.value.span)?
            }
            (value, _) => value,
        };
        let value = self.operands.draft.bind("Value", value);
        let mut observation = self.observation(attribute.cells, about, value, options)?;
        if let (AttributeKind::Real(prior), None) = (attribute.kind, options.scale) {
            observation.scale = Term::Constant(Constant::float(prior.default_scale));
        }
        Ok(Observation { is_forced: seen.forced, ..observation })
    }

    fn observation(
        &mut self,
        slot: RelationId,
        about: About,
        value: Term,
        options: Options<'_>,
    ) -> Checked<Observation> {
        let scale = options.scale.map(|(scale, written)| self.number(scale.option(), scale.range(), written));
        let weight = options.weight.map(|written| self.number("weight", NumberRange::NonNegative, written));
        let date = options.date.map(|written| self.date(written));
        Ok(Observation {
            slot,
            keys: about.keys,
            end_labels: about.end_labels,
            value,
            scale: scale.unwrap_or(Ok(NOTHING))?,
            weight: weight.unwrap_or(Ok(ONCE))?,
            date: date.unwrap_or(Ok(NOTHING))?,
            is_forced: false,
            place: Term::Constant(Place::of(self.span).into()),
            span: self.span,
            body: std::mem::take(&mut self.operands).finish(self.span),
        })
    }

    fn number(&mut self, option: &str, range: NumberRange, written: &ast::Expr) -> Checked<Term> {
        let value = self.operands.lower(self.context, self.model, written)?;
        let value = options::checked(value, range, &format!("`{option}`"), written.span)?;
        Ok(self.operands.draft.bind("Option", value))
    }

    fn date(&mut self, written: &ast::Expr) -> Checked<Term> {
        let value = self.operands.lower(self.context, self.model, written)?;
        Ok(self.operands.draft.bind("Date", options::dated(value, written.span)?))
    }

    /// An id or a value.
    fn operand(&mut self, written: &ast::Expr) -> Checked<Expr> {
        match self.operands.lower(self.context, self.model, written)? {
            Expr::Constant(Constant::Null) => Err(Some(Diagnostic::warning(
                Lint::NoEffect,
                written.span,
                "null is never observed, so this statement does nothing",
            ))),
            operand => Ok(operand),
        }
    }

    fn edge(&mut self, edge: &EdgeLiteral, edge_type: &EdgeType) -> Checked<About> {
        let (source_label, source) = self.end(&edge.source)?;
        let (destination_label, destination) = self.end(&edge.target)?;
        if let Some((end, categories)) = outcome::categories(edge_type)
            && let Term::Constant(Constant::Node(node)) = [&source, &destination][end]
        {
            let span = [&edge.source, &edge.target][end].span();
            outcome::check_category(&edge_type.name, categories, &node.1, span)?;
        }
        Ok(About { keys: vec![source, destination], end_labels: [source_label, destination_label] })
    }

    fn end(&mut self, end: &NodeRef) -> Checked<(Option<usize>, Term)> {
        match end {
            NodeRef::Literal(node) => self.node(node).map(|(label, node)| (Some(label), node)),
            NodeRef::Variable(variable) => {
                Ok((None, self.node_variable(variable, self.model.labels.iter())?))
            }
        }
    }

    /// A node, with its label by its place in the model.
    fn node(&mut self, node: &NodeLiteral) -> Checked<(usize, Term)> {
        let index = self.model.label_index(&node.label)?;
        let label = node.label.text.clone();
        let value = match self.operand(&node.id)? {
            Expr::Constant(id) => {
                let error = || Diagnostic::error(node.id.span, "a node's id is a string or an integer");
                Expr::Constant(Constant::node(label, folding::node_id(id).ok_or_else(error)?))
            }
            id => {
                Expr::call(intrinsics::NODE_OF, vec![Expr::Constant(Constant::String(label)), id], node.span)
            }
        };
        Ok((index, self.operands.draft.bind("Node", value)))
    }

    /// The value of a variable, which fails unless it is a node with one of `labels`.
    fn node_variable<'l>(
        &mut self,
        variable: &Ident,
        labels: impl Iterator<Item = &'l Label>,
    ) -> Checked<Term> {
        let written = ast::Expr { kind: ExprKind::Ident(variable.text.clone()), span: variable.span };
        let value = self.operand(&written)?;
        let labels = Constant::List(labels.map(|label| Constant::string(&label.name)).collect());
        let checked = Expr::call(intrinsics::NODE_AMONG, vec![value, Expr::Constant(labels)], variable.span);
        Ok(self.operands.draft.bind("Node", checked))
    }
}

impl About {
    fn node(node: Term) -> Self {
        About { keys: vec![node], end_labels: [None; 2] }
    }
}
