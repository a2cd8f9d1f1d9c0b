//! Lowers a belief rule to a relation of matches and a fold over it.

mod actions;
mod attributes;
mod edges;
mod shorthands;
pub(super) mod totals;
mod unchosen;

use bgl_base::Diagnostic;
use bgl_ir::beliefs::{BeliefRule, Model};
use bgl_ir::{RelationId, Shape, SortKey, Term, Var};
use bgl_lang::ast::{self, ExprKind, Text};

use self::actions::Actions;
use super::expr::{Binding, Frame, FreeNames, Lowerer, Owner, Type, build};
use crate::clauses::Context;

pub(crate) use self::shorthands::added_absences;

const MODES: [&str; 2] = ["for_each", "fixpoint"];

/// The capitalised names that the calls at the top of a rule's conditions would bind, unless they are parameters.
pub(super) fn bindable(rule: &ast::Rule) -> Vec<&Text> {
    rule.conditions.iter().flat_map(conjuncts).flat_map(capitalised_arguments).collect()
}

fn conjuncts(condition: &ast::Expr) -> Vec<&ast::Expr> {
    match &condition.kind {
        ExprKind::And(operands) => operands.iter().flat_map(conjuncts).collect(),
        _ => vec![condition],
    }
}

fn capitalised_arguments(conjunct: &ast::Expr) -> impl Iterator<Item = &Text> {
    let arguments = if let ExprKind::Call(call) = &conjunct.kind { &call.args[..] } else { &[] };
    arguments.iter().filter_map(|argument| match &argument.value.kind {
        ExprKind::Ident(name) if name.starts_with(char::is_uppercase) => Some(name),
        _ => None,
    })
}

/// Lowers a rule on model number `model`, for the flows that supply those of its [`bindable`] names. What is at fault is
/// reported and left out, so that the flows that apply the rule can be checked too.
pub(super) fn lower(
    context: &mut Context<'_>,
    models: &[Model],
    model: usize,
    rule: &ast::Rule,
    supplied: &[Text],
) -> BeliefRule {
    let name = rule.name.to_string();
    let owner = Owner { label: format!("rule `{name}`"), prefix: name.clone(), span: rule.name.span };
    let mut parameters = Vec::new();
    let mut lowerer = Lowerer::new(context, &models[model], owner, FreeNames::Parameters(&mut parameters));
    let repeats = lowerer.check(repeats(rule)).unwrap_or(false);

    let (matches, columns) = lower_matches(&mut lowerer, rule, supplied);
    let matching = std::mem::take(&mut lowerer.frame);
    bind_match(&mut lowerer, &matching, &columns);
    let (mut actions, unchosen) = Actions::lower(&mut lowerer, &rule.actions);

    let totals_are_read = lowerer.frame.reads_totals || (repeats && matching.reads_totals);
    let recomputed = if totals_are_read { Vec::new() } else { totals::postpone(&mut lowerer, &mut actions) };
    if !repeats && !totals_are_read {
        unchosen.iter().for_each(|it| unchosen::batch(&mut lowerer, it, matches, &mut actions));
    }
    let order = (0..columns.len()).map(|column| SortKey { column, descending: false }).collect();
    let mut fold = lowerer.fold(matches, order, actions);
    fold.until_fixpoint = repeats;
    let named = columns.iter().filter(|&&var| matching.variables.is_named(var));
    let node_variables = named.map(|&var| matching.variables.name(var).to_owned()).collect();
    BeliefRule { name, model, node_variables, parameters, fold, recomputed }
}

fn repeats(rule: &ast::Rule) -> Result<bool, Diagnostic> {
    match &rule.mode {
        Some(mode) if !MODES.contains(&mode.as_str()) => {
            Err(Diagnostic::error(mode.span, format!("there is no mode `{mode}`"))
                .with_suggestion(mode.as_str(), MODES))
        }
        mode => Ok(mode.as_ref().is_some_and(|mode| mode.as_str() == "fixpoint")),
    }
}

/// The match relation, and the variable of each of its columns: the named nodes, what predicates bind, and the other nodes.
fn lower_matches(
    lowerer: &mut Lowerer<'_, '_, '_>,
    rule: &ast::Rule,
    supplied: &[Text],
) -> (RelationId, Vec<Var>) {
    let mut premises = Vec::new();
    let unnamed = lowerer.pattern(&rule.pattern, &mut premises);
    let mut bound = Vec::new();
    for conjunct in rule.conditions.iter().flat_map(conjuncts) {
        let mut names = Vec::new();
        for name in capitalised_arguments(conjunct) {
            let is_new =
                lowerer.frame.lookup(name).is_none() && !supplied.contains(name) && !names.contains(&name);
            names.extend(is_new.then_some(name));
        }
        match &conjunct.kind {
            ExprKind::Call(call) if !names.is_empty() && lowerer.calls_predicate(call) => {
                bound.extend(lowerer.bind_by_call(call, &names, &mut premises).into_iter().flatten());
            }
            _ => _ = lowerer.conjunction(conjunct, &mut premises),
        }
    }
    let nodes = Vec::from_iter(lowerer.frame.nodes().iter().map(|node| node.var));
    let columns = [nodes, bound, unnamed].concat();
    let names = columns.iter().map(|&var| lowerer.frame.variables.name(var).to_owned()).collect();
    let matches = lowerer.relation("matches", names, Shape::Set);
    lowerer.derive(matches, columns.iter().copied().map(Term::Var).collect(), build::body(premises));
    (matches, columns)
}

/// Gives the actions the names that the pattern bound, in terms of the columns of a match.
fn bind_match(lowerer: &mut Lowerer<'_, '_, '_>, matching: &Frame, columns: &[Var]) {
    let nodes = matching.nodes();
    lowerer.frame.bind_columns(&nodes);
    for &other in &columns[nodes.len()..] {
        let name = matching.variables.name(other);
        if matching.variables.is_named(other) {
            let var = lowerer.frame.variables.named(name);
            lowerer.frame.bind(&name.into(), Binding::Value(var, Type::Any));
        } else {
            lowerer.frame.variables.hidden(name);
        }
    }
    let in_fold = |end: Var| {
        let column = columns.iter().position(|&column| column == end);
        Var(column.expect("both ends of an edge are columns of the match") as u32)
    };
    for (name, binding) in &matching.bindings {
        let binding = match binding {
            Binding::Edge(edge) => {
                Binding::Edge(lowerer.edge_in_cell(edge.edge_type, edge.ends.map(in_fold)))
            }
            Binding::Faulty => Binding::Faulty,
            Binding::Node(..) | Binding::Value(..) => continue,
        };
        lowerer.frame.bind(name, binding);
    }
}
