//! The names of the functions that rules and flows have built in.

/// Functions from numbers to a double. Each is registered under its name with `bg:` before it.
pub(crate) const ARITHMETIC: [&str; 7] = ["abs", "exp", "ln", "max", "min", "pow", "sqrt"];

/// Functions of numbers that clauses have with `fn:` before their names. A predicate or a metric of the same name
/// outranks one, as it does `if` and `coalesce`.
pub(crate) const SHARED: [&str; 10] =
    ["atan2", "cos", "erf", "lgamma", "log10", "log2", "round", "sigmoid", "sin", "tan"];

pub(crate) const OTHERS: [&str; 14] = [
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

pub fn is_arithmetic(name: &str) -> bool {
    ARITHMETIC.contains(&name)
}

/// Whether a call of this name in a block is one of a built-in function.
pub fn is_block_function(name: &str) -> bool {
    is_arithmetic(name) || OTHERS.contains(&name)
}
