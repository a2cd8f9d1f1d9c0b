//! Reads attributes and edges, and sums up their posteriors.

use bgl_base::{Diagnostic, Span};
use bgl_ir::beliefs::{Attribute, AttributeKind, EdgeKind, Model};
use bgl_ir::{Constant, Expr, Family, RelationId, Scale, intrinsics};
use bgl_lang::ast::{self, ExprKind, Ident};

use super::build::{self, cell, float};
use super::{Binding, EdgeVariable, Lowerer, Type, Typed, all};
use crate::beliefs::formula::Bindings;
use crate::beliefs::priors;

/// The parameters of a posterior. They are null if the cell is not there.
#[derive(Clone)]
pub(super) enum Posterior {
    /// That of an attribute.
    Attribute(AttributeCell),
    /// That of an independent edge.
    Beta {
        alpha: Expr,
        beta: Expr,
    },
    /// One category of a Dirichlet, whose marginal is a Beta.
    Category {
        alpha: Expr,
        total: Expr,
    },
    Plain(Typed),
}

/// Where the posterior of an attribute is.
#[derive(Clone)]
pub(super) struct AttributeCell {
    pub family: &'static Family,
    pub slot: RelationId,
    pub keys: Vec<Expr>,
    /// The precision or the exposure of an observation that states none.
    default_scale: Expr,
}

impl AttributeCell {
    fn bindings(&self, span: Span) -> Bindings {
        let parameters = (0..self.family.columns.len()).map(|value| cell(self.slot, &self.keys, value));
        Bindings { scale: self.default_scale.clone(), ..Bindings::of_cell(parameters.collect(), span) }
    }
}

/// A number that says something about a posterior.
pub(super) enum Summary {
    Mean,
    Variance,
    Deviation,
    /// The quantile at a level.
    Quantile(Expr),
    EffectiveCount,
    /// The same, but for a Gaussian its precision, as in Grafial.
    Weight,
    /// The whole distribution, as a value. A plain number stays as it is.
    Distribution,
    /// A function of that value and these arguments.
    Function(&'static str, Vec<Expr>),
}

impl Posterior {
    fn of(model: &Model, attribute: &Attribute, keys: &[Expr]) -> Self {
        let slot = attribute.cells;
        let stored = |value| cell(slot, keys, value);
        match attribute.kind {
            AttributeKind::Real(prior) | AttributeKind::Bool(prior) => {
                let default_scale = priors::default_scale(model, slot);
                Posterior::Attribute(AttributeCell {
                    family: prior.family,
                    slot,
                    keys: keys.to_vec(),
                    default_scale,
                })
            }
            AttributeKind::Int => Posterior::Plain(Type::Number.of(stored(0))),
            AttributeKind::String => Posterior::Plain(Type::Text.of(stored(0))),
        }
    }

    /// The family of an attribute that has a posterior.
    pub fn family(&self) -> Option<&'static Family> {
        if let Posterior::Attribute(cell) = self { Some(cell.family) } else { None }
    }

    /// The precision that a prediction takes from the model, if it states none.
    pub fn implied_scale(&self) -> Option<Expr> {
        let Posterior::Attribute(cell) = self else { return None };
        (cell.family.scale == Some(Scale::Precision)).then(|| cell.default_scale.clone())
    }

    pub fn mean(self, span: Span) -> Typed {
        Type::Number.of(match self {
            Posterior::Attribute(cell) => cell.bindings(span).lower(cell.family.mean),
            Posterior::Beta { alpha, beta } => Expr::call(intrinsics::BETA_MEAN, vec![alpha, beta], span),
            Posterior::Category { alpha, total } => Expr::call(intrinsics::RATIO, vec![alpha, total], span),
            Posterior::Plain(value) => return value,
        })
    }

    /// The summary, unless it means nothing for this kind of posterior.
    pub fn summarise(self, summary: &Summary, span: Span) -> Option<Typed> {
        let call = |function, arguments| Expr::call(function, arguments, span);
        Some(Type::Number.of(match (self, summary) {
            (posterior, Summary::Mean) => return Some(posterior.mean(span)),
            (posterior, Summary::Deviation) => {
                call(intrinsics::DEVIATION, vec![posterior.summarise(&Summary::Variance, span)?.expr])
            }
            (Posterior::Plain(_), Summary::Function(..)) => return None,
            (posterior, Summary::Function(function, operands)) => {
                let scale =
                    posterior.implied_scale().filter(|_| *function != intrinsics::CDF && operands.len() == 1);
                let distribution = posterior.summarise(&Summary::Distribution, span)?.expr;
                call(function, [distribution].into_iter().chain(operands.clone()).chain(scale).collect())
            }
            (Posterior::Category { total, .. }, Summary::EffectiveCount | Summary::Weight) => total,
            (Posterior::Category { alpha, total }, Summary::Distribution) => {
                build::marginal_value(alpha, total, span)
            }
            (Posterior::Category { alpha, total }, _) => {
                let beta = call(intrinsics::REMAINDER, vec![total, alpha.clone()]);
                return Posterior::Beta { alpha, beta }.summarise(summary, span);
            }
            (Posterior::Attribute(cell), Summary::Variance) => {
                cell.bindings(span).lower(cell.family.variance)
            }
            (Posterior::Attribute(cell), Summary::Quantile(level)) => {
                Bindings { operand: level.clone(), ..cell.bindings(span) }.lower(cell.family.quantile)
            }
            (Posterior::Attribute(cell), Summary::EffectiveCount) => {
                cell.bindings(span).lower(cell.family.effective_count)
            }
            (Posterior::Attribute(cell), Summary::Weight) => {
                Bindings { scale: float(1.0), ..cell.bindings(span) }.lower(cell.family.effective_count)
            }
            (Posterior::Attribute(cell), Summary::Distribution) => {
                Expr::call(cell.family.value_function(), cell.bindings(span).parameters, span)
            }
            (Posterior::Beta { alpha, beta }, Summary::Distribution) => {
                call(intrinsics::BETA_VALUE, vec![alpha, beta])
            }
            (Posterior::Beta { alpha, beta }, Summary::Variance) => {
                call(intrinsics::BETA_VARIANCE, vec![alpha, beta])
            }
            (Posterior::Beta { alpha, beta }, Summary::Quantile(level)) => {
                call(intrinsics::BETA_QUANTILE, vec![alpha, beta, level.clone()])
            }
            (Posterior::Beta { alpha, beta }, Summary::EffectiveCount | Summary::Weight) => {
                call(intrinsics::BETA_WEIGHT, vec![alpha, beta])
            }
            (Posterior::Plain(Typed { of_type: Type::Text, .. }), _) => return None,
            (Posterior::Plain(value), Summary::Variance) => {
                build::choose(build::is_null(value.expr, span), Expr::Constant(Constant::Null), float(0.0))
            }
            (Posterior::Plain(value), Summary::Quantile(_) | Summary::Distribution) => value.expr,
            (Posterior::Plain(_), Summary::EffectiveCount | Summary::Weight) => return None,
        }))
    }
}

impl<'m> Lowerer<'_, '_, 'm> {
    /// A summary of the attribute or edge that `subject` names.
    pub(super) fn summary(&mut self, summary: Summary, subject: &ast::Expr, span: Span) -> Option<Typed> {
        let posteriors = self.posteriors(subject)?;
        let Some(summaries) =
            all(posteriors.into_iter().map(|posterior| posterior.summarise(&summary, span)))
        else {
            return self.refuse(subject.span, "this attribute is a plain value, which has no posterior");
        };
        let first = summaries[0].of_type;
        let of_type =
            if summaries.iter().all(|summary| summary.of_type == first) { first } else { Type::Any };
        Some(of_type.of(build::first_of(summaries.into_iter().map(|summary| summary.expr).collect())))
    }

    /// What is believed about an attribute or an edge. A node whose label is not known has a posterior for each
    /// label with such an attribute, of which at most one is not null.
    pub(super) fn posteriors(&mut self, subject: &ast::Expr) -> Option<Vec<Posterior>> {
        self.frame.reads_graph = true;
        match &subject.kind {
            ExprKind::Attribute(attribute) => self.attribute(attribute, subject.span),
            ExprKind::Ident(text) if matches!(self.frame.lookup(text), Some(Binding::Node(..))) => self
                .advise(
                    subject.span,
                    format!("`{text}` is a node, which has no posterior of its own"),
                    format!("name an edge variable, or an attribute as in `{text}.risk`"),
                ),
            ExprKind::Ident(text) => {
                let edge = self.edge_variable(&Ident { text: text.clone(), span: subject.span })?;
                Some(vec![self.edge_posterior(&edge)])
            }
            _ => self.refuse(subject.span, "expected an attribute, such as `A.risk`, or an edge variable"),
        }
    }

    fn attribute(&mut self, attribute: &ast::Attribute, span: Span) -> Option<Vec<Posterior>> {
        let name = &attribute.name;
        if let Some(edge) = self.as_edge(&attribute.owner) {
            let attribute = self.check(self.model.edge_types[edge.edge_type].attribute(name))?;
            return Some(vec![Posterior::of(self.model, attribute, &edge.ends.map(Expr::Var))]);
        }
        let owner = self.value(&attribute.owner)?;
        let label = match owner.of_type {
            Type::Node(label) => label,
            Type::Any => None,
            other => return self.refuse(attribute.owner.span, format!("{other} has no attributes")),
        };
        let keys = [owner.expr];
        match self.node_attributes(label, name) {
            Err(_) if name.as_str() == "id" => {
                Some(vec![Posterior::Plain(Type::Any.of(Expr::call(intrinsics::ID_OF, keys.into(), span)))])
            }
            found => Some(
                self.check(found)?
                    .into_iter()
                    .map(|attribute| Posterior::of(self.model, attribute, &keys))
                    .collect(),
            ),
        }
    }

    /// The attribute called `name` of a label or, if that is not known, of each label that has one.
    pub fn node_attributes(
        &self,
        label: Option<usize>,
        name: &Ident,
    ) -> Result<Vec<&'m Attribute>, Diagnostic> {
        let model = self.model;
        if let Some(label) = label {
            return Ok(vec![model.labels[label].attribute(name)?]);
        }
        let attributes = || model.labels.iter().flat_map(|label| &label.attributes);
        let found: Vec<&Attribute> =
            attributes().filter(|attribute| attribute.name == name.as_str()).collect();
        if found.is_empty() {
            let message = format!("no label of model `{}` has an attribute `{name}`", model.name);
            let names = attributes().map(|attribute| attribute.name.as_str());
            return Err(Diagnostic::error(name.span, message).with_suggestion(name.as_str(), names));
        }
        Ok(found)
    }

    pub(super) fn edge_posterior(&mut self, edge: &EdgeVariable) -> Posterior {
        let alpha = edge.stored[0].clone();
        match &self.model.edge_types[edge.edge_type].kind {
            EdgeKind::Independent(_) => Posterior::Beta { alpha, beta: edge.stored[1].clone() },
            EdgeKind::Competing(competition) => {
                self.frame.reads_totals = true;
                let [group, _] = build::oriented(competition.grouped_by, edge.ends);
                Posterior::Category { alpha, total: cell(competition.totals, &[Expr::Var(group)], 0) }
            }
        }
    }
}
