//! Lowers the expressions and patterns of rules and flows.
//!
//! A function here that gives `None` has reported why.

mod arguments;
mod belief;
pub(super) mod build;
mod calls;
mod comparisons;
mod condition;
mod extensions;
mod neighbours;
mod node_queries;
mod operators;
mod pattern;
mod predicate;
mod probability;
mod scalars;
mod scans;
mod scope;
mod statistics;
mod types;

use bgl_base::{Diagnostic, Span};
use bgl_ir::beliefs::Model;
use bgl_ir::{
    Action, Atom, Body, Constant, Expr, Fold, NumberRange, Premise, Relation, RelationId, Rule, Shape,
    SortKey, Term, intrinsics,
};
use bgl_lang::ast::{self, ExprKind};
use bgl_lang::block_functions;

use self::belief::Summary;
use super::draft::Draft;
use super::{folding, options};
use crate::clauses::Context;

pub(super) use self::arguments::Arguments;
pub(super) use self::scope::{Binding, EdgeVariable, Frame, FreeNames};
pub(super) use self::types::{Type, Typed};

/// A read of the graph may lower its arguments more than once, so deep nesting would take exponential time.
const DEEPEST_READ: usize = 10;

/// What is being lowered: a rule, a metric, an argument or a pruning.
pub(super) struct Owner {
    /// What messages call it, such as "rule `Share`".
    pub label: String,
    /// What the names of its relations start with.
    pub prefix: String,
    pub span: Span,
}

/// Lowers the expressions of one [`Owner`].
pub(super) struct Lowerer<'a, 'c, 'm> {
    pub context: &'a mut Context<'c>,
    pub model: &'m Model,
    pub owner: Owner,
    pub frame: Frame,
    free_names: FreeNames<'a>,
    /// The scalars that must be true, or false, for the expression at hand to be reached.
    guards: Vec<Expr>,
    /// How many reads of the graph the expression at hand is an argument of.
    depth: usize,
}

impl<'a, 'c, 'm> Lowerer<'a, 'c, 'm> {
    pub fn new(
        context: &'a mut Context<'c>,
        model: &'m Model,
        owner: Owner,
        free_names: FreeNames<'a>,
    ) -> Self {
        Lowerer { context, model, owner, frame: Frame::default(), free_names, guards: Vec::new(), depth: 0 }
    }

    /// Any expression.
    pub fn value(&mut self, expr: &ast::Expr) -> Option<Typed> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Literal(_)
            | ExprKind::Bool(_)
            | ExprKind::Null
            | ExprKind::Time(_)
            | ExprKind::Duration(_) => self.check(folding::constant(expr))?.map(Typed::constant),
            ExprKind::Wildcard => self.refuse(span, "`_` can only be an argument of a predicate"),
            ExprKind::Ident(text) => self.name(&ast::Ident { text: text.clone(), span }),
            ExprKind::Attribute(_) => self.nested(span, |this| this.summary(Summary::Mean, expr, span)),
            ExprKind::Mean(inner) => self.nested(span, |this| this.summary(Summary::Mean, inner, span)),
            ExprKind::Node(node) => self.node_literal(node),
            ExprKind::List(items) => {
                let items = all(items.iter().map(|item| Some(self.value(item)?.expr)))?;
                Some(Type::List.of(Expr::call("fn:list", items, span)))
            }
            ExprKind::Call(call) if block_functions::is_arithmetic(call.name.as_str()) => self.call(call),
            ExprKind::Call(call) => self.nested(span, |this| this.call(call)),
            ExprKind::NodeQuery(query) => self.nested(span, |this| this.node_query(query, span)),
            ExprKind::Negate(operand) => self.numeric(intrinsics::NEGATE, [&**operand], span),
            ExprKind::Arithmetic(op, left, right) => self.arithmetic(*op, left, right, span),
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_) => {
                self.logic(expr).map(|expr| Type::Truth.of(expr))
            }
            ExprKind::Exists(subgoal) => self.subgoal(subgoal).map(|expr| Type::Truth.of(expr)),
        }
    }

    fn nested(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Option<Typed>) -> Option<Typed> {
        if self.depth == DEEPEST_READ {
            let message = format!("calls and attributes are nested more than {DEEPEST_READ} deep here");
            return self.advise(span, message, "name some of the parts, with `let` or as metrics");
        }
        self.depth += 1;
        let value = lower(self);
        self.depth -= 1;
        value
    }

    /// An expression that must be of type `wanted`, as far as can be told before the run.
    pub fn expect(&mut self, wanted: Type, expr: &ast::Expr) -> Option<Expr> {
        let found = match (wanted, self.value(expr)?) {
            (Type::Truth, Typed { expr: number, of_type: Type::Number | Type::Any })
                if self.context.is_grafial(expr.span) =>
            {
                return Some(Expr::call(intrinsics::AS_CONDITION, vec![number], expr.span));
            }
            (Type::Number, found) => self.counted(found),
            (_, found) => found,
        };
        // The IR takes anything but `true` for false, which would hide a parameter of the wrong type.
        if (wanted, found.of_type) == (Type::Truth, Type::Any) {
            return Some(Expr::call(intrinsics::CONDITION, vec![found.expr], expr.span));
        }
        if found.of_type.agrees_with(wanted) {
            return Some(found.expr);
        }
        let error = Diagnostic::error(expr.span, format!("expected {wanted}, but this is {}", found.of_type));
        self.check(Err(types::with_advice(error, wanted, found.of_type, expr)))
    }

    /// The value as it is, except that in Grafial a condition is 1 or 0.
    pub fn counted(&self, value: Typed) -> Typed {
        if value.of_type == Type::Truth && self.context.is_grafial(self.owner.span) {
            return Type::Number.of(build::choose(value.expr, build::float(1.0), build::float(0.0)));
        }
        value
    }

    /// An expression whose value is kept, as that of a metric is.
    pub fn kept_value(&mut self, expr: &ast::Expr) -> Option<Typed> {
        self.value(expr).map(|value| self.counted(value))
    }

    /// A number that must be in `range`, and that messages call `what`.
    pub fn number_in(&mut self, range: NumberRange, what: &str, expr: &ast::Expr) -> Option<Expr> {
        let number = self.expect(Type::Number, expr)?;
        self.check(options::checked(number, range, what, expr.span))
    }

    /// `Label[id]`
    pub fn node_literal(&mut self, node: &ast::NodeLiteral) -> Option<Typed> {
        let label = self.check(self.model.label_index(&node.label));
        let id = self.value(&node.id)?;
        let name = node.label.text.clone();
        let expr = match (id.expr, id.of_type) {
            (Expr::Constant(id @ (Constant::Int(_) | Constant::String(_))), _) => {
                Expr::Constant(Constant::node(name, id))
            }
            (id, Type::Number | Type::Text | Type::Any) if !matches!(id, Expr::Constant(_)) => {
                Expr::call(intrinsics::NODE_OF, vec![Expr::Constant(Constant::String(name)), id], node.span)
            }
            _ => return self.refuse(node.id.span, "a node's id is an integer or a string"),
        };
        Some(Type::Node(Some(label?)).of(expr))
    }

    /// Reports the error, if it is one.
    pub fn check<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.context.report(error)).ok()
    }

    /// Reports an error that needs no hint.
    pub fn refuse<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.check(Err(Diagnostic::error(span, message)))
    }

    /// Reports an error with a hint.
    pub fn advise<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Option<T> {
        self.check(Err(Diagnostic::error(span, message).with_hint(hint)))
    }

    /// Adds a relation of the owner's.
    pub fn relation(&mut self, role: &str, columns: Vec<String>, shape: Shape) -> RelationId {
        let name = format!("{}:{role}", self.owner.prefix);
        self.context.add_relation(Relation::new(name, columns, shape, self.owner.span))
    }

    /// Adds a relation of the owner's, with the columns and the shape of another.
    pub fn relation_like(&mut self, role: &str, other: RelationId) -> RelationId {
        let other = &self.context.ir[other];
        self.relation(role, other.columns.clone(), other.shape.clone())
    }

    /// Adds a rule of the owner's that has variables of its own.
    pub fn finish(&mut self, draft: Draft, relation: RelationId, terms: Vec<Term>) {
        self.context.add_rule(draft.derive(relation, terms, &self.owner.label, self.owner.span));
    }

    /// Adds a rule over the variables of the frame at hand.
    pub fn derive(&mut self, relation: RelationId, terms: Vec<Term>, mut body: Body) {
        body.premises.splice(0..0, self.guards.iter().cloned().map(Premise::Test));
        self.context.add_rule(Rule {
            label: self.owner.label.clone(),
            span: self.owner.span,
            variables: self.frame.variables.clone(),
            head: Atom { relation, terms },
            body,
            written: None,
        });
    }

    /// A fold over the variables of the frame at hand, which visits each match once.
    pub fn fold(&self, matches: RelationId, order: Vec<SortKey>, actions: Vec<Action>) -> Fold {
        Fold {
            label: self.owner.label.clone(),
            span: self.owner.span,
            variables: self.frame.variables.clone(),
            matches,
            order,
            actions,
            until_fixpoint: false,
        }
    }
}

/// Collects the results if none is missing. It goes on past one that is, so that each can report its errors.
pub(super) fn all<T>(results: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let results: Vec<Option<T>> = results.into_iter().collect();
    results.into_iter().collect()
}
