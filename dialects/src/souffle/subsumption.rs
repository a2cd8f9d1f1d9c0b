//! Subsumptions. One that only keeps the least or the greatest value of an attribute is a lattice. The others become the
//! clauses of a predicate that orders the relation's rows.

use bgl_base::{Ident, Text};
use bgl_lang::ast::{self, CompareOp};

use super::expressions::{comparison, extreme_name, string};
use super::rules::conjunctions;
use super::scopes::Names;
use super::syntax::{Literal, Reducer, Relation, Rule, Term};
use super::types::Type;
use crate::build;

/// The name of the predicate that holds if one row of a relation is subsumed by another.
pub(super) fn order_of(relation: &Ident) -> Text {
    format!("{relation}'subsumed").into()
}

/// The attributes of the first two literals, which are left with a variable for each.
pub(super) fn rows(literals: &mut Vec<Literal>, names: &mut Names) -> Vec<Term> {
    let mut equations = Vec::new();
    let mut rows = Vec::new();
    for term in literals[..2].iter_mut().flat_map(|atom| &mut atom.args) {
        if term.variable().is_none() {
            let variable = names.variable(term);
            equations.push(Literal::equation(variable.clone(), std::mem::replace(term, variable)));
        }
        rows.push(term.clone());
    }
    literals.extend(equations);
    rows
}

/// The item of a `descr` that does the work of a relation's subsumptions, if it is a `merge`.
pub(super) fn as_merge(relation: &Relation, types: &[Type], rules: &[&Rule]) -> Option<ast::Atom> {
    let [Rule { heads, better: Some(better), body, span, .. }] = rules else { return None };
    let [test] = &conjunctions(body, *span).ok().filter(|all| all.len() == 1)?.remove(0)[..] else {
        return None;
    };
    let variables =
        |atom: &Literal| Option::<Vec<Text>>::from_iter(atom.args.iter().map(|it| it.variable().cloned()));
    let worse = variables(heads.first()?).filter(|row| row.len() == types.len())?;
    let better = variables(better).filter(|row| row.len() == types.len())?;
    let column = (0..worse.len()).find(|&column| worse[column] != better[column])?;
    let is_plain = |place: usize| {
        (place == column || worse[place] == better[place])
            && worse[place] != better[column]
            && !worse[..place].contains(&worse[place])
    };
    let sides = variables(test)?;
    let is_worse_first = sides == [worse[column].clone(), better[column].clone()];
    if !(0..worse.len()).all(is_plain)
        || !is_worse_first && sides != [better[column].clone(), worse[column].clone()]
    {
        return None;
    }
    let reducer = match (comparison(test)?, is_worse_first) {
        (CompareOp::Lt | CompareOp::Le, true) | (CompareOp::Gt | CompareOp::Ge, false) => Reducer::Max,
        (CompareOp::Lt | CompareOp::Le, false) | (CompareOp::Gt | CompareOp::Ge, true) => Reducer::Min,
        _ => return None,
    };
    let merged = build::list(vec![build::variable(relation.columns[column].name.text.clone(), *span)], *span);
    let join = string(extreme_name(reducer, types[column].kinds), *span);
    types[column].composite.is_none().then(|| build::atom("merge", vec![merged, join], *span))
}
