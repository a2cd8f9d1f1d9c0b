//! Values that a flow works out in steps of their own, ahead of the expression that reads them.

use bgl_ir::beliefs::{GraphId, Step};
use bgl_ir::{Expr, Merge, RelationId, Shape};
use bgl_lang::ast::{self, Ident};

use super::{Frame, FreeNames, Lowerer, Type, Typed, all, build};
use crate::beliefs::flow::FlowDraft;

impl Lowerer<'_, '_, '_> {
    /// The flow, unless this is a rule.
    pub(super) fn draft(&mut self) -> Option<&mut FlowDraft> {
        match &mut self.free_names {
            FreeNames::Metrics(draft) => Some(draft),
            FreeNames::Parameters(_) => None,
        }
    }

    /// The flow, which `what` can only be part of.
    pub(super) fn draft_for(&mut self, what: &Ident) -> Option<&mut FlowDraft> {
        if self.draft().is_none() {
            let hint = "work it out as a metric of the flow, which a rule can read by its name";
            return self.advise(what.span, format!("a rule cannot use `{what}`"), hint);
        }
        self.draft()
    }

    /// Whether the expression at hand is worked out once, and not for each node or match.
    pub(super) fn is_once_only(&self) -> bool {
        self.frame.bindings.is_empty() && matches!(self.free_names, FreeNames::Metrics(_))
    }

    /// The graph that the frame at hand reads.
    pub(super) fn graph(&mut self) -> Option<GraphId> {
        self.frame.graph.or_else(|| self.draft()?.graph_at_hand())
    }

    /// Runs `lower` in a frame with no variables yet, on the same graph.
    pub fn in_new_frame<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let inner = Frame { graph: self.frame.graph, ..Frame::default() };
        let outer = std::mem::replace(&mut self.frame, inner);
        let result = lower(self);
        self.frame = outer;
        result
    }

    /// Adds the steps that set `scalar` to what `lower` gives, and tells its type.
    pub fn assign(
        &mut self,
        scalar: RelationId,
        lower: impl FnOnce(&mut Self) -> Option<Typed>,
    ) -> Option<Type> {
        self.in_new_frame(|this| {
            let value = lower(this)?;
            let source = this.relation_holding(value.expr);
            let graph = if this.frame.reads_graph { Some(this.graph()?) } else { None };
            this.draft()?.push(Step::Assign { scalar, source, graph });
            Some(value.of_type)
        })
    }

    /// A relation with no key columns that holds `value`.
    fn relation_holding(&mut self, value: Expr) -> RelationId {
        if let Expr::Cell { relation, ref keys, .. } = value
            && keys.is_empty()
        {
            return relation;
        }
        let mut premises = Vec::new();
        let term = self.term(value, "Value", &mut premises);
        let shape = Shape::Keyed { keys: 0, merge: Merge::Unique };
        let relation = self.relation("value", vec!["Value".to_owned()], shape);
        self.derive(relation, vec![term], build::body(premises));
        relation
    }

    /// A new scalar of the owner's.
    pub(super) fn scalar(&mut self, role: &str) -> RelationId {
        self.context.add_relation(build::scalar(format!("{}:{role}", self.owner.prefix), self.owner.span))
    }

    /// Works out what `lower` gives ahead of time, and reads it back.
    pub(super) fn ahead(
        &mut self,
        role: &str,
        lower: impl FnOnce(&mut Self) -> Option<Typed>,
    ) -> Option<Typed> {
        let scalar = self.scalar(role);
        Some(self.assign(scalar, lower)?.of(build::read(scalar)))
    }

    /// The operands of `and` or `or`. Given one of them, `goes_on` tells whether the next is reached.
    ///
    /// What an operand works out ahead of time must not fail unless it is reached, so in a flow the earlier
    /// operands go ahead too, and guard it.
    pub(super) fn short_circuit(
        &mut self,
        operands: &[ast::Expr],
        goes_on: fn(Expr) -> Expr,
    ) -> Option<Vec<Expr>> {
        if !self.is_once_only() {
            return all(operands.iter().map(|operand| self.expect(Type::Truth, operand)));
        }
        let outer = self.guards.clone();
        let lowered = all(operands.iter().map(|operand| {
            let value =
                self.ahead("operand", |this| Some(Type::Truth.of(this.expect(Type::Truth, operand)?)))?;
            self.guards.push(goes_on(value.expr.clone()));
            Some(value.expr)
        }));
        self.guards = outer;
        lowered
    }
}
