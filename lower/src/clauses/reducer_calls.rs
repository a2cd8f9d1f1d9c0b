//! Tells which calls in a transform reduce rows. Names such as `fn:max` and `fn:sum` are also functions of a list.

use bgl_lang::ast;

use crate::clauses::Context;

pub(super) struct ReducerCall<'a> {
    pub call: &'a ast::FunctionCall,
    /// The variable that a `let` gives its result, unless it is part of a larger term.
    pub name: Option<&'a ast::Ident>,
    /// Whether it is the function for a row that gives it a list, as in Mangle, and the reducer for other rows,
    /// as in PyMangle.
    pub maps_lists: bool,
}

/// Those of the first of these transforms, which lead to a head with these arguments.
pub(super) fn find<'a>(
    context: &Context<'_>,
    transforms: &'a [ast::Transform],
    head: &[ast::Term],
) -> Vec<ReducerCall<'a>> {
    let transform = &transforms[0];
    let mut found = Vec::new();
    for (place, binding) in transform.lets.iter().enumerate() {
        let is_earlier =
            |name: &ast::Text| transform.lets[..place].iter().any(|other| other.variable.text == *name);
        let mut unvisited = vec![(&binding.value, Some(&binding.variable))];
        while let Some((term, name)) = unvisited.pop() {
            match as_reducer(context, term) {
                Some((call, is_function)) if !(is_function && mentions(term, &[], &is_earlier)) => {
                    let maps_lists = is_function && transform.calls.is_empty();
                    found.push(ReducerCall { call, name, maps_lists });
                }
                _ => unvisited.extend(inner_terms(term).into_iter().rev().map(|part| (part, None))),
            }
        }
    }
    if found.iter().all(|reducer| reducer.maps_lists) && needs_rows(transforms, head, &found) {
        found.clear();
    }
    found
}

/// The call, if it can be one of a reducer, and whether it can be one of a function too.
fn as_reducer<'a>(context: &Context<'_>, term: &'a ast::Term) -> Option<(&'a ast::FunctionCall, bool)> {
    let ast::TermKind::Call(call) = &term.kind else { return None };
    let fits = context.catalog.reducer(call.function.as_str())?.arity.contains(&call.args.len());
    let is_function = context.catalog.function(call.function.as_str()).is_some();
    (fits || !is_function).then_some((call, is_function))
}

/// Whether a variable of the body is used outside the reducers, where a group would have no value for it.
fn needs_rows(transforms: &[ast::Transform], head: &[ast::Term], reducers: &[ReducerCall<'_>]) -> bool {
    let lets = || transforms.iter().flat_map(|transform| &transform.lets);
    let keys = transforms.iter().flat_map(|transform| &transform.calls).flat_map(|call| &call.args);
    let is_of_body = |name: &ast::Text| lets().all(|binding| binding.variable.text != *name);
    let mut terms = lets().map(|binding| &binding.value).chain(keys).chain(head);
    !reducers.is_empty() && terms.any(|term| mentions(term, reducers, &is_of_body))
}

/// Whether it has such a variable outside the `skipped` calls.
fn mentions(term: &ast::Term, skipped: &[ReducerCall<'_>], is_such: &dyn Fn(&ast::Text) -> bool) -> bool {
    match &term.kind {
        ast::TermKind::Variable(name) => is_such(name),
        ast::TermKind::Call(call) if skipped.iter().any(|reducer| reducer.call.span == call.span) => false,
        _ => inner_terms(term).into_iter().any(|part| mentions(part, skipped, is_such)),
    }
}

/// The terms directly inside a term, with those of a condition.
pub(super) fn inner_terms(term: &ast::Term) -> Vec<&ast::Term> {
    match &term.kind {
        ast::TermKind::Condition(group) => {
            group.alternatives.iter().flatten().flat_map(ast::Premise::terms).collect()
        }
        _ => term.parts().iter().collect(),
    }
}
