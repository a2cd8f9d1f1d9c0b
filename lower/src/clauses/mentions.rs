//! Finds each place where an item names a predicate.

use bgl_base::Span;
use bgl_lang::ast::{
    Atom, Decl, Expr, ExprKind, Flow, Item, Literal, Observation, Rename, Rule, Term, TermKind, Text,
};
use bgl_lang::block_functions::is_block_function;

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
        Item::Directive(directive) => walk.in_atom(&mut directive.atom),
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
        let quoted = decl.descr.iter_mut().filter_map(|item| match item.predicate.as_str() {
            "merge" => item.args.get_mut(1),
            super::searches::LEARN_FROM => item.args.get_mut(0),
            _ => None,
        });
        for Term { kind, span } in quoted.chain(decl.bounds.iter_mut().flat_map(|bound| &mut bound.types)) {
            if let TermKind::Literal(Literal::String(name)) = kind {
                self.0(name, *span);
            }
        }
    }

    fn observation(&mut self, observation: &mut Observation) {
        observation.expressions_mut().into_iter().for_each(|expr| self.expr(expr));
        observation.body.iter_mut().for_each(|body| self.in_body(body));
    }

    fn rule(&mut self, rule: &mut Rule) {
        let of_actions = rule.actions.iter_mut().flat_map(|action| action.expressions_mut());
        rule.conditions.iter_mut().chain(of_actions).for_each(|expr| self.expr(expr));
    }

    fn flow(&mut self, flow: &mut Flow) {
        flow.statements.iter_mut().flat_map(|it| it.expressions_mut()).for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &mut Expr) {
        // In a block, a built-in function hides a predicate of the same name.
        if let ExprKind::Call(call) = &mut expr.kind
            && !is_block_function(call.name.as_str())
        {
            self.0(&mut call.name.text, call.name.span);
        }
        expr.parts_mut().into_iter().for_each(|part| self.expr(part));
    }
}
