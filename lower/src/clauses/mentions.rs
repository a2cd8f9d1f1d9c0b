//! Finds each place where an item names a predicate.

use bgl_base::Span;
use bgl_lang::ast::{
    ActionKind, Argument, Atom, Decl, Expr, ExprKind, Flow, Item, Literal, NodeRef, Observation, Outcome,
    Rename, Rule, StatementKind, StepKind, Subject, Term, TermKind, Text,
};

use crate::is_block_function;

/// Calls `visitor` with each such name, which it may change, and its place.
pub(super) fn visit(item: &mut Item, visitor: &mut dyn FnMut(&mut Text, Span)) {
    let mut walk = Walk(visitor);
    match item {
        Item::Clause(clause) => {
            walk.in_atom(&mut clause.head);
            clause.body.iter_mut().for_each(|body| walk.in_body(body));
        }
        Item::Choice(choice) => {
            for head in &mut choice.heads {
                walk.in_term(&mut head.chance);
                walk.in_atom(&mut head.atom);
            }
            choice.body.iter_mut().for_each(|body| walk.in_body(body));
        }
        Item::Query(atom) => walk.in_atom(atom),
        Item::Decl(decl) => walk.decl(decl),
        Item::Evidence(evidence) => evidence.observations.iter_mut().for_each(|each| walk.observation(each)),
        Item::Rule(rule) => walk.rule(rule),
        Item::Flow(flow) => walk.flow(flow),
        Item::Schema(_) | Item::Model(_) | Item::Package(_) | Item::Use(_) => {}
    }
}

struct Walk<'v>(&'v mut dyn FnMut(&mut Text, Span));

impl Rename for Walk<'_> {
    fn atom(&mut self, atom: &mut Atom) {
        self.0(&mut atom.predicate.text, atom.predicate.span);
    }
}

impl Walk<'_> {
    fn decl(&mut self, decl: &mut Decl) {
        self.atom(&mut decl.atom);
        decl.inclusions.iter_mut().for_each(|atom| self.atom(atom));
        let merges = decl.descr.iter_mut().filter(|item| item.predicate.as_str() == "merge");
        let joins = merges.filter_map(|merge| merge.args.get_mut(1));
        for Term { kind, span } in joins.chain(decl.bounds.iter_mut().flat_map(|bound| &mut bound.types)) {
            if let TermKind::Literal(Literal::String(name)) = kind {
                self.0(name, *span);
            }
        }
    }

    fn observation(&mut self, observation: &mut Observation) {
        match &mut observation.subject {
            Subject::Variable(_) => {}
            Subject::Node(node) => self.expr(&mut node.id),
            Subject::Edge(edge) => {
                for end in [&mut edge.source, &mut edge.target] {
                    if let NodeRef::Literal(node) = end {
                        self.expr(&mut node.id);
                    }
                }
            }
        }
        if let Outcome::Value(observed) = &mut observation.outcome {
            self.expr(&mut observed.value);
            observed.precision.iter_mut().for_each(|precision| self.expr(precision));
        }
        observation.body.iter_mut().for_each(|body| self.in_body(body));
    }

    fn rule(&mut self, rule: &mut Rule) {
        rule.condition.iter_mut().for_each(|condition| self.expr(condition));
        for action in &mut rule.actions {
            match &mut action.kind {
                ActionKind::Let(binding) => self.expr(&mut binding.value),
                ActionKind::SetExpectation(to) | ActionKind::ForceValue(to) => self.expr(&mut to.value),
                ActionKind::Observe(observation) => self.observation(observation),
                ActionKind::ForcePresent(_) | ActionKind::ForceAbsent(_) | ActionKind::ForceChoice(_) => {}
            }
        }
    }

    fn flow(&mut self, flow: &mut Flow) {
        for statement in &mut flow.statements {
            match &mut statement.kind {
                StatementKind::Metric(metric) => self.expr(&mut metric.value),
                StatementKind::Graph(pipeline) => {
                    pipeline.steps.iter_mut().for_each(|step| self.step(&mut step.kind))
                }
                StatementKind::Export(_)
                | StatementKind::ExportMetric(_)
                | StatementKind::ImportMetric(_) => {}
            }
        }
    }

    fn step(&mut self, step: &mut StepKind) {
        match step {
            StepKind::ApplyRule(rule) => self.arguments(&mut rule.args),
            StepKind::ApplyRuleset(rules) => rules.iter_mut().for_each(|rule| self.arguments(&mut rule.args)),
            StepKind::PruneEdges { condition, .. } => self.expr(condition),
            StepKind::Transform(call) => self.arguments(&mut call.args),
            StepKind::Snapshot(_) => {}
        }
    }

    fn arguments(&mut self, arguments: &mut [Argument]) {
        arguments.iter_mut().for_each(|argument| self.expr(&mut argument.value));
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Call(call) => {
                // In a block, a built-in function hides a predicate of the same name.
                if !is_block_function(call.name.as_str()) {
                    self.0(&mut call.name.text, call.name.span);
                }
                self.arguments(&mut call.args);
            }
            ExprKind::Attribute(attribute) => self.expr(&mut attribute.owner),
            ExprKind::Node(node) => self.expr(&mut node.id),
            ExprKind::Exists(subgoal) => {
                subgoal.condition.iter_mut().for_each(|condition| self.expr(condition))
            }
            ExprKind::Mean(operand) | ExprKind::Negate(operand) | ExprKind::Not(operand) => {
                self.expr(operand)
            }
            ExprKind::Arithmetic(_, left, right) | ExprKind::Compare(_, left, right) => {
                self.expr(left);
                self.expr(right);
            }
            ExprKind::List(operands) | ExprKind::And(operands) | ExprKind::Or(operands) => {
                operands.iter_mut().for_each(|operand| self.expr(operand))
            }
            ExprKind::Literal(_)
            | ExprKind::Bool(_)
            | ExprKind::Null
            | ExprKind::Wildcard
            | ExprKind::Ident(_) => {}
        }
    }
}
