//! Gives each `exists … where` the operands that belong to it.
//!
//! The grammar gives a subgoal its first operand only. Its `where` goes on over `and` and `or` for as long
//! as each operand mentions a variable that the subgoal introduces, or until a parenthesis closes around it.

use std::collections::VecDeque;
use std::mem::{replace, take};

use hashbrown::{HashMap, HashSet};

use super::builder::Builder;
use crate::ast::{
    ActionKind, Argument, Call, CompareOp, Expr, ExprKind, Flow, Item, Outcome, Rule, StatementKind,
    StepKind, Subgoal, Text,
};

/// Nests the subgoals of a rule or a flow.
pub(super) fn nest(item: &mut Item) {
    match item {
        Item::Rule(rule) => nest_in_rule(rule),
        Item::Flow(flow) => nest_in_flow(flow),
        _ => {}
    }
}

/// Nests the subgoals of a metric's expression.
pub(super) fn nest_in(metric: &mut Expr) {
    Scope::of("node").nest_whole(metric);
}

fn nest_in_rule(rule: &mut Rule) {
    let mut scope = Scope::default();
    rule.pattern.iter().flat_map(|chain| chain.variables()).for_each(|variable| scope.bind(&variable.text));
    rule.condition.iter_mut().for_each(|condition| scope.nest_whole(condition));
    for action in &mut rule.actions {
        match &mut action.kind {
            ActionKind::Let(binding) => {
                scope.nest_whole(&mut binding.value);
                scope.bind(&binding.name.text);
            }
            ActionKind::SetExpectation(to) | ActionKind::ForceValue(to) => scope.nest_whole(&mut to.value),
            ActionKind::Observe(observation) => {
                if let Outcome::Value(observed) = &mut observation.outcome {
                    scope.nest_whole(&mut observed.value);
                }
            }
            ActionKind::ForcePresent(_) | ActionKind::ForceAbsent(_) | ActionKind::ForceChoice(_) => {}
        }
    }
}

fn nest_in_flow(flow: &mut Flow) {
    let nest_in_arguments =
        |args: &mut [Argument]| args.iter_mut().for_each(|arg| Scope::of("node").nest_whole(&mut arg.value));
    for statement in &mut flow.statements {
        match &mut statement.kind {
            StatementKind::Metric(metric) => nest_in(&mut metric.value),
            StatementKind::Graph(pipeline) => {
                pipeline.steps.iter_mut().for_each(|step| match &mut step.kind {
                    StepKind::PruneEdges { condition, .. } => Scope::of("edge").nest_whole(condition),
                    StepKind::ApplyRule(rule) => nest_in_arguments(&mut rule.args),
                    StepKind::ApplyRuleset(rules) => {
                        rules.iter_mut().for_each(|r| nest_in_arguments(&mut r.args))
                    }
                    StepKind::Transform(call) => nest_in_arguments(&mut call.args),
                    StepKind::Snapshot(_) => {}
                })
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
}

impl Scope {
    fn of(variable: &str) -> Self {
        Scope { levels: HashMap::from_iter([(variable.into(), 0)]), level: 0 }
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
            kind => {
                parts_mut(kind).into_iter().for_each(|part| self.nest_whole(part));
                return bound_by_winner(kind).into_iter().for_each(|variable| self.bind(variable));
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
        let Some(first) = subgoal.condition.take() else { return };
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

/// The `B` of `winner(…) == B`, the one way to bind a variable without a pattern.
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
        ExprKind::Literal(_) | ExprKind::Bool(_) | ExprKind::Null | ExprKind::Wildcard => false,
        ExprKind::Ident(name) => is_wanted(name),
        ExprKind::Attribute(attribute) => within(&attribute.owner),
        ExprKind::Node(node) => within(&node.id),
        ExprKind::Call(call) => values(call).any(within),
        ExprKind::Mean(part) | ExprKind::Negate(part) | ExprKind::Not(part) => within(part),
        ExprKind::Arithmetic(_, left, right) | ExprKind::Compare(_, left, right) => {
            within(left) || within(right)
        }
        ExprKind::List(parts) | ExprKind::And(parts) | ExprKind::Or(parts) => parts.iter().any(within),
        ExprKind::Exists(subgoal) => {
            subgoal.chain.variables().any(|variable| is_wanted(&variable.text))
                || subgoal.condition.as_ref().is_some_and(within)
        }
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

/// The expressions directly inside one that is not a logical operator or a subgoal.
fn parts_mut(kind: &mut ExprKind) -> Vec<&mut Expr> {
    match kind {
        ExprKind::Attribute(attribute) => vec![&mut attribute.owner],
        ExprKind::Node(node) => vec![&mut node.id],
        ExprKind::Call(call) => call.args.iter_mut().map(|arg| &mut arg.value).collect(),
        ExprKind::Mean(part) | ExprKind::Negate(part) => vec![part],
        ExprKind::Arithmetic(_, left, right) | ExprKind::Compare(_, left, right) => vec![left, right],
        ExprKind::List(parts) => parts.iter_mut().collect(),
        _ => Vec::new(),
    }
}
