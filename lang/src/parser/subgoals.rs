//! Gives each `exists … where` the operands that belong to it.
//!
//! The grammar gives a subgoal its first operand only. Its `where` goes on over `and` and `or` for as long
//! as each operand mentions a variable that the subgoal introduces, or until a parenthesis closes around it.

use std::collections::VecDeque;
use std::mem::{replace, take};

use hashbrown::{HashMap, HashSet};

use super::builder::Builder;
use crate::ast::{
    ActionKind, Argument, Call, CompareOp, Expr, ExprKind, Flow, Item, Rule, StatementKind, StepKind,
    Subgoal, Text,
};

/// How far the `where` of a subgoal goes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Extent {
    /// Over the operands that mention its own variables.
    #[default]
    OwnVariables,
    /// To the end of the condition around it.
    Whole,
}

/// Gives each subgoal of a parsed rule or flow the rest of the condition around it, as Grafial does.
pub fn widen_subgoals(item: &mut Item) {
    nest(item, Extent::Whole);
}

/// Nests the subgoals of a rule or a flow.
pub(super) fn nest(item: &mut Item, extent: Extent) {
    match item {
        Item::Rule(rule) => nest_in_rule(rule, extent),
        Item::Flow(flow) => nest_in_flow(flow, extent),
        _ => {}
    }
}

/// Nests the subgoals of a metric's expression.
pub(super) fn nest_in(metric: &mut Expr) {
    Scope::of("node", Extent::OwnVariables).nest_whole(metric);
}

fn nest_in_rule(rule: &mut Rule, extent: Extent) {
    let mut scope = Scope { extent, ..Scope::default() };
    rule.pattern.iter().flat_map(|chain| chain.variables()).for_each(|variable| scope.bind(&variable.text));
    rule.conditions.iter_mut().for_each(|condition| scope.nest_whole(condition));
    for action in &mut rule.actions {
        action.expressions_mut().into_iter().for_each(|expr| scope.nest_whole(expr));
        if let ActionKind::Let(binding) = &action.kind {
            scope.bind(&binding.name.text);
        }
    }
}

fn nest_in_flow(flow: &mut Flow, extent: Extent) {
    for statement in &mut flow.statements {
        match &mut statement.kind {
            StatementKind::Metric(metric) => Scope::of("node", extent).nest_whole(&mut metric.value),
            StatementKind::Graph(pipeline) => {
                for step in &mut pipeline.steps {
                    let variable = if let StepKind::PruneEdges { .. } = step.kind { "edge" } else { "node" };
                    let nest = |expr| Scope::of(variable, extent).nest_whole(expr);
                    step.expressions_mut().into_iter().for_each(nest);
                }
            }
            StatementKind::Export(_) | StatementKind::ExportMetric(_) | StatementKind::ImportMetric(_) => {}
        }
    }
}

/// The word before an operand.
#[derive(Clone, Copy)]
enum Connective {
    And,
    Or,
}

/// The operands of a condition that have yet to be placed.
type Operands = VecDeque<(Connective, Expr)>;

/// The variables that are bound at some point of a condition.
#[derive(Default)]
struct Scope {
    /// For each variable, the number of subgoals around the place that introduces it.
    levels: HashMap<Text, usize>,
    /// The number of subgoals around this point.
    level: usize,
    extent: Extent,
}

impl Scope {
    fn of(variable: &str, extent: Extent) -> Self {
        Scope { levels: HashMap::from_iter([(variable.into(), 0)]), level: 0, extent }
    }

    fn bind(&mut self, variable: &Text) {
        self.levels.entry(variable.clone()).or_insert(self.level);
    }

    fn nest_whole(&mut self, expr: &mut Expr) {
        self.nest(expr, &mut Operands::new());
    }

    /// Nests the subgoals in `expr`. One at its very end may take operands from `rest`.
    fn nest(&mut self, expr: &mut Expr, rest: &mut Operands) {
        let rest = if is_parenthesized(expr) { &mut Operands::new() } else { rest };
        let end = match &mut expr.kind {
            ExprKind::And(_) | ExprKind::Or(_) => return self.regroup(expr),
            ExprKind::Not(operand) => {
                self.nest(operand, rest);
                operand.span.end
            }
            ExprKind::Exists(subgoal) => {
                self.extend(subgoal, rest);
                subgoal.condition.as_ref().map_or(0, |condition| condition.span.end)
            }
            _ => {
                expr.parts_mut().into_iter().for_each(|part| self.nest_whole(part));
                let of_call = bound_by_predicate(&expr.kind).filter(|_| self.level == 0);
                let bound = Vec::from_iter(bound_by_winner(&expr.kind).into_iter().chain(of_call));
                return bound.into_iter().for_each(|variable| self.bind(variable));
            }
        };
        expr.span.end = expr.span.end.max(end);
    }

    fn regroup(&mut self, condition: &mut Expr) {
        let mut operands = flatten(replace(&mut condition.kind, ExprKind::Null));
        if let Some((_, first)) = operands.pop_front() {
            condition.kind = self.join(first, &mut operands, |_, _| true).kind;
        }
    }

    fn extend(&mut self, subgoal: &mut Subgoal, rest: &mut Operands) {
        let Some(mut first) = subgoal.condition.take() else { return };
        // A subgoal that is widened has some operands already, which go back to the head of the queue.
        if matches!(first.kind, ExprKind::And(_) | ExprKind::Or(_)) && !is_parenthesized(&first) {
            let mut operands = flatten(first.kind);
            operands.append(rest);
            *rest = operands;
            let Some((_, operand)) = rest.pop_front() else { return };
            first = operand;
        }
        self.level += 1;
        subgoal.chain.variables().for_each(|variable| self.bind(&variable.text));
        subgoal.condition = Some(self.join(first, rest, Self::next_belongs));
        self.level -= 1;
        self.levels.retain(|_, level| *level <= self.level);
    }

    /// Joins `first` and the operands that `goes_on` admits, with `and` binding tighter than `or`.
    fn join(&mut self, mut first: Expr, rest: &mut Operands, goes_on: fn(&Self, &Operands) -> bool) -> Expr {
        self.nest(&mut first, rest);
        let mut alternatives = Vec::new();
        let mut others = Vec::new();
        while goes_on(self, rest)
            && let Some((connective, mut operand)) = rest.pop_front()
        {
            self.nest(&mut operand, rest);
            match connective {
                Connective::And => others.push(operand),
                Connective::Or => {
                    alternatives.push(Builder::joined(
                        ExprKind::And,
                        replace(&mut first, operand),
                        take(&mut others),
                    ));
                }
            }
        }
        alternatives.push(Builder::joined(ExprKind::And, first, others));
        Builder::joined(ExprKind::Or, alternatives.remove(0), alternatives)
    }

    /// Whether the next operand mentions a variable of the innermost subgoal. If that operand is itself a
    /// subgoal, the operands that it will take count as part of it.
    fn next_belongs(&self, rest: &Operands) -> bool {
        if self.extent == Extent::Whole {
            return true;
        }
        let mut inner: HashSet<&Text> = HashSet::new();
        for (index, (_, operand)) in rest.iter().enumerate() {
            if index > 0 && !mentions(operand, &|variable| inner.contains(variable)) {
                return false;
            }
            if mentions(operand, &|variable| self.levels.get(variable) == Some(&self.level)) {
                return true;
            }
            let mut last = operand;
            while let Some(subgoal) = open_subgoal(last)
                && let Some(condition) = &subgoal.condition
            {
                let variables = subgoal.chain.variables().map(|variable| &variable.text);
                inner.extend(variables.filter(|variable| !self.levels.contains_key(*variable)));
                last = condition;
            }
        }
        false
    }
}

/// Parentheses show only in a span that ends later than the last thing inside it.
fn is_parenthesized(expr: &Expr) -> bool {
    let last = match &expr.kind {
        ExprKind::And(operands) | ExprKind::Or(operands) => operands.last(),
        ExprKind::Not(operand) => Some(&**operand),
        ExprKind::Exists(subgoal) => subgoal.condition.as_ref(),
        _ => None,
    };
    last.is_some_and(|last| last.span.end < expr.span.end)
}

/// The subgoal that `expr` is, or negates, unless a parenthesis closes it.
fn open_subgoal(expr: &Expr) -> Option<&Subgoal> {
    match &expr.kind {
        _ if is_parenthesized(expr) => None,
        ExprKind::Not(operand) => open_subgoal(operand),
        ExprKind::Exists(subgoal) => Some(subgoal),
        _ => None,
    }
}

/// The operands of an `and` or an `or`, as they were written one after the other.
fn flatten(condition: ExprKind) -> Operands {
    let conjunction = |operands: Vec<Expr>, before: Connective| {
        std::iter::once(before).chain(std::iter::repeat(Connective::And)).zip(operands)
    };
    let operands_of = |alternative: Expr| match (is_parenthesized(&alternative), alternative) {
        (false, Expr { kind: ExprKind::And(operands), .. }) => operands,
        (_, alternative) => vec![alternative],
    };
    match condition {
        ExprKind::And(operands) => conjunction(operands, Connective::And).collect(),
        ExprKind::Or(alternatives) => {
            alternatives.into_iter().flat_map(|each| conjunction(operands_of(each), Connective::Or)).collect()
        }
        _ => Operands::new(),
    }
}

/// The capitalised arguments of a call, which a predicate may bind.
fn bound_by_predicate(kind: &ExprKind) -> impl Iterator<Item = &Text> {
    let call = if let ExprKind::Call(call) = kind { Some(call) } else { None };
    call.into_iter().flat_map(|call| values(call)).filter_map(|value| match &value.kind {
        ExprKind::Ident(name) if name.starts_with(char::is_uppercase) => Some(name),
        _ => None,
    })
}

/// The `B` of `winner(…) == B`.
fn bound_by_winner(kind: &ExprKind) -> Option<&Text> {
    let ExprKind::Compare(CompareOp::Eq, left, right) = kind else { return None };
    match (&left.kind, &right.kind) {
        (ExprKind::Call(call), ExprKind::Ident(variable))
        | (ExprKind::Ident(variable), ExprKind::Call(call)) => {
            (call.name.as_str() == "winner").then_some(variable)
        }
        _ => None,
    }
}

fn mentions(expr: &Expr, is_wanted: &dyn Fn(&Text) -> bool) -> bool {
    let within = |part: &Expr| mentions(part, is_wanted);
    match &expr.kind {
        ExprKind::Ident(name) => is_wanted(name),
        ExprKind::Call(call) => values(call).any(within),
        ExprKind::Exists(subgoal) => {
            subgoal.chain.variables().any(|variable| is_wanted(&variable.text))
                || subgoal.condition.as_ref().is_some_and(within)
        }
        _ => expr.parts().into_iter().any(within),
    }
}

/// The arguments of `call`, less those that name a label or an edge type, which a variable may be spelt like.
fn values(call: &Call) -> impl Iterator<Item = &Expr> {
    let takes_type = matches!(call.name.as_str(), "degree" | "winner" | "entropy" | "prob_vector");
    let names_type = move |position: usize, arg: &Argument| match &arg.name {
        Some(name) => matches!(name.as_str(), "label" | "edge_type" | "incoming" | "outgoing"),
        None => takes_type && position == 1,
    };
    call.args.iter().enumerate().filter(move |(at, arg)| !names_type(*at, arg)).map(|(_, arg)| &arg.value)
}
