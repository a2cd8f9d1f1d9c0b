//! Labels, edge types and attributes that a `bg:` relation is asked for, and that no schema has.

use bgl_base::{Diagnostic, Lint, Span};
use bgl_ir::beliefs::{Attribute, Model};
use bgl_lang::ast::{self, CompareOp, ExprKind, Item, Literal, Premise, TermKind};

use super::bodies::OwnedBody;
use crate::clauses::GraphRelation;

/// The column of every `bg:` relation that holds a name of the schema.
const NAME: usize = 1;

pub(super) fn unknown_names(items: &[&Item], bodies: &[OwnedBody<'_>], models: &[Model]) -> Vec<Diagnostic> {
    let mut schema = Schema { models, warnings: Vec::new() };
    for premises in bodies.iter().flat_map(|it| &it.body.alternatives) {
        premises.iter().filter_map(Premise::atom).for_each(|atom| schema.check_atom(atom, premises));
    }
    for expr in items.iter().flat_map(|item| expressions(item)) {
        expr.walk(&mut |part| schema.check_call(part));
    }
    schema.warnings
}

/// Those of a rule or of a flow's metrics, which can call a `bg:` relation too.
fn expressions(item: &Item) -> Vec<&ast::Expr> {
    match item {
        Item::Rule(rule) => rule.expressions().collect(),
        Item::Flow(flow) => (flow.statements.iter())
            .filter_map(|it| {
                if let ast::StatementKind::Metric(metric) = &it.kind { Some(&metric.value) } else { None }
            })
            .collect(),
        _ => Vec::new(),
    }
}

struct Schema<'a> {
    models: &'a [Model],
    warnings: Vec<Diagnostic>,
}

impl Schema<'_> {
    fn check_atom(&mut self, atom: &ast::Atom, premises: &[Premise]) {
        let Some(relation) = GraphRelation::named(atom.predicate.as_str()) else { return };
        for term in &atom.args {
            if let TermKind::Node(node) = &term.kind {
                self.check_name(GraphRelation::Node, node.label.as_str(), node.label.span);
            }
        }
        for term in with_equals(&atom.args[NAME], premises) {
            if let TermKind::Literal(Literal::String(name)) = &term.kind {
                self.check_name(relation, name, term.span);
            }
        }
    }

    fn check_call(&mut self, expr: &ast::Expr) {
        if let ExprKind::Call(call) = &expr.kind
            && let Some(relation) = GraphRelation::named(call.name.as_str())
            && let Some(ast::Argument { value, .. }) = call.args.get(NAME)
            && let ExprKind::Literal(Literal::String(name)) = &value.kind
        {
            self.check_name(relation, name, value.span);
        }
    }

    fn check_name(&mut self, relation: GraphRelation, name: &str, span: Span) {
        let labels = self.models.iter().flat_map(|model| &model.labels);
        let edge_types = self.models.iter().flat_map(|model| &model.edge_types);
        let (what, known): (&str, Vec<&str>) = match relation {
            GraphRelation::Node => ("label", labels.map(|label| label.name.as_str()).collect()),
            GraphRelation::Attribute | GraphRelation::Belief => {
                ("node attribute", labels.flat_map(|it| names(&it.attributes)).collect())
            }
            GraphRelation::Edge | GraphRelation::Link | GraphRelation::EdgeBelief => {
                ("edge type", edge_types.clone().map(|it| it.name.as_str()).collect())
            }
        };
        if known.contains(&name) {
            return;
        }
        let message = format!("the schema has no {what} `{name}`, so nothing in the graph matches it");
        let warning = Diagnostic::warning(Lint::NotInSchema, span, message);
        let mut of_edges = edge_types.flat_map(|it| names(&it.attributes));
        self.warnings.push(
            if matches!(relation, GraphRelation::Attribute | GraphRelation::Belief)
                && of_edges.any(|other| other == name)
            {
                warning.with_hint("that is an attribute of edges, and `bg:attr` has only those of nodes")
            } else {
                warning.with_hint(format!("add the {what} to the schema")).with_suggestion(name, known)
            },
        );
    }
}

fn names(attributes: &[Attribute]) -> impl Iterator<Item = &str> {
    attributes.iter().map(|attribute| attribute.name.as_str())
}

/// The term and, if it is a variable, those that the premises test it against.
fn with_equals<'a>(term: &'a ast::Term, premises: &'a [Premise]) -> Vec<&'a ast::Term> {
    let other_side = |premise: &'a Premise| {
        let Premise::Comparison(ast::Comparison { left, op, right }) = premise else { return None };
        let tests_equality = matches!(op, CompareOp::Unify | CompareOp::Eq | CompareOp::Ne);
        let sides = [(left, right), (right, left)];
        sides.into_iter().find(|(side, _)| tests_equality && side.kind == term.kind).map(|(_, other)| other)
    };
    match term.kind {
        TermKind::Variable(_) => premises.iter().filter_map(other_side).collect(),
        _ => vec![term],
    }
}
