//! The graphs and metrics that expressions and rules refer to.

use bgl_lang::ast::{self, ActionKind, Call, Expr, ExprKind, Item, Text};
use hashbrown::HashMap;

/// A name that a flow defines.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Graph(Text),
    Metric(Text),
    Export(Text),
}

/// The free names of each rule, which a flow may supply as metrics.
pub(super) type Parameters = HashMap<Text, Vec<Name>>;

pub(super) fn parameters_of_rules(file: &ast::File) -> Parameters {
    let of_rule = |rule: &ast::Rule| {
        let mut bound =
            Vec::from_iter(rule.pattern.iter().flat_map(ast::Chain::variables).map(ast::Ident::as_str));
        let mut names = Vec::new();
        rule.conditions.iter().for_each(|condition| add_free(condition, &bound, &mut names));
        for action in &rule.actions {
            action.expressions().into_iter().for_each(|expr| add_free(expr, &bound, &mut names));
            if let ActionKind::Let(binding) = &action.kind {
                bound.push(binding.name.as_str());
            }
        }
        (rule.name.text.clone(), names)
    };
    file.items
        .iter()
        .filter_map(|item| if let Item::Rule(rule) = item { Some(of_rule(rule)) } else { None })
        .collect()
}

/// Adds the names in an expression, but for those that are `bound` and those that it binds itself.
pub(super) fn add_free(expr: &Expr, bound: &[&str], names: &mut Vec<Name>) {
    let mut bound = bound.to_vec();
    let (parts, call) = match &expr.kind {
        ExprKind::Ident(name) => {
            return names.extend((!bound.contains(&&**name)).then(|| Name::Metric(name.clone())));
        }
        ExprKind::Call(call) => {
            names.extend(call.named("graph").and_then(Expr::as_word).map(|graph| Name::Graph(graph.text)));
            (values(call).collect(), Some(&**call))
        }
        ExprKind::NodeQuery(query) => (expr.parts(), Some(&query.last)),
        ExprKind::Exists(subgoal) => {
            bound.extend(subgoal.chain.variables().map(ast::Ident::as_str));
            (expr.parts(), None)
        }
        _ => (expr.parts(), None),
    };
    let is_scan =
        |call: &Call| SCANS.contains(&call.name.as_str()) || matches!(expr.kind, ExprKind::NodeQuery(_));
    let scan = call.filter(|call| is_scan(call));
    bound.extend(scan.map(|_| "node"));
    let step = scan
        .filter(|it| it.name.as_str().starts_with("fold"))
        .and_then(|it| it.named("step").or(it.args.last().map(|it| &it.value)));
    for part in parts {
        let value = step.filter(|step| step.span == part.span).map(|_| "value");
        add_free(part, &[&bound[..], value.as_slice()].concat(), names);
    }
}

const SCANS: [&str; 4] = ["count_nodes", "sum_nodes", "avg_degree", "fold_nodes"];

/// The arguments of a call, less those that are the name of a label, an edge type, a direction or a graph.
fn values(call: &Call) -> impl Iterator<Item = &Expr> {
    let callee = call.name.as_str();
    let is_word = move |place: usize, argument: &ast::Argument| match &argument.name {
        Some(name) => {
            ["label", "edge_type", "incoming", "outgoing", "direction", "graph"].contains(&name.as_str())
        }
        None if place == 0 => SCANS.contains(&callee),
        None => place == 1 && ["avg_degree", "degree", "winner", "entropy", "prob_vector"].contains(&callee),
    };
    call.args.iter().enumerate().filter(move |(place, it)| !is_word(*place, it)).map(|(_, it)| &it.value)
}
