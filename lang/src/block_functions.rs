//! The names of the functions that rules and flows have built in.

use crate::ast::{Expr, ExprKind};

/// Functions from numbers to a double. Each is registered under its name with `bg:` before it.
pub const ARITHMETIC: [&str; 7] = ["abs", "exp", "ln", "max", "min", "pow", "sqrt"];

/// Functions of numbers that clauses have with `fn:` before their names. A predicate or a metric of the same name
/// outranks one, as it does `if` and `coalesce`.
pub const SHARED: [&str; 10] =
    ["atan2", "cos", "erf", "lgamma", "log10", "log2", "round", "sigmoid", "sin", "tan"];

/// Functions of beliefs that came after release 0.1.0, and so give way in the same manner.
pub const NEWER: [&str; 12] = [
    "E",
    "cdf",
    "ci_hi",
    "ci_lo",
    "corr",
    "cov",
    "credible",
    "log_predictive",
    "predictive_cdf",
    "predictive_quantile",
    "prob_correlated",
    "weight",
];

/// The rest.
pub const OTHERS: [&str; 14] = [
    "P",
    "avg_degree",
    "count_nodes",
    "degree",
    "effective_n",
    "entropy",
    "fold_nodes",
    "prob",
    "prob_vector",
    "quantile",
    "stddev",
    "sum_nodes",
    "variance",
    "winner",
];

/// Whether it is one of [`ARITHMETIC`].
pub fn is_arithmetic(name: &str) -> bool {
    ARITHMETIC.contains(&name)
}

/// Whether a call of this name in a block is one of a built-in function.
pub fn is_block_function(name: &str) -> bool {
    is_arithmetic(name) || OTHERS.contains(&name)
}

/// The first part of a metric that reads a graph and does not name it.
pub fn unnamed_graph_read(expr: &Expr) -> Option<&Expr> {
    let is_pure = |name: &str| {
        is_arithmetic(name)
            || SHARED.contains(&name)
            || ["if", "coalesce"].contains(&name)
            || name.starts_with("fn:")
    };
    match &expr.kind {
        ExprKind::Call(call) if call.named("graph").is_some() => None,
        ExprKind::Call(call) if !is_pure(call.name.as_str()) => Some(expr),
        ExprKind::NodeQuery(_) | ExprKind::Exists(_) | ExprKind::Attribute(_) => Some(expr),
        _ => expr.parts().into_iter().find_map(unnamed_graph_read),
    }
}
