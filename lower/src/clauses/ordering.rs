//! `|> do fn:order_by(…), fn:partition_by(…), fn:limit(…)`, and the window functions that its `let`s call.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{
    Atom, Constant, Merge, Premise, Reduction, Relation, Shape, Signature, Term, WindowFunction, WindowSpec,
    intrinsics,
};
use bgl_lang::ast;

use super::body::Owner;
use super::conjunction::Conjunction;
use super::{all, reducer_calls, term};
use crate::clauses::Context;

const ORDER_BY: &str = "fn:order_by";
const PARTITION_BY: &str = "fn:partition_by";
const LIMIT: &str = "fn:limit";

pub(super) fn is_ordering(transform: &ast::Transform) -> bool {
    transform.calls.iter().any(|call| [ORDER_BY, PARTITION_BY, LIMIT].contains(&call.function.as_str()))
}

/// The terms that it partitions by.
pub(super) fn partition(transform: &ast::Transform) -> &[ast::Term] {
    find(transform, PARTITION_BY).map_or(&[], |call| &call.args)
}

fn find<'a>(transform: &'a ast::Transform, name: &str) -> Option<&'a ast::FunctionCall> {
    transform.calls.iter().find(|call| call.function.as_str() == name)
}

pub(super) struct Ordering<'a> {
    partition: &'a [ast::Term],
    /// Each with whether it is descending.
    sort_keys: Vec<(&'a ast::Term, bool)>,
    limit: Option<usize>,
    functions: Vec<(WindowFunction, &'a ast::FunctionCall)>,
    span: Span,
}

impl<'a> Ordering<'a> {
    pub fn read(context: &mut Context<'_>, transform: &'a ast::Transform) -> Option<Self> {
        check_calls(context, transform)?;
        let Some(order) = find(transform, ORDER_BY) else {
            let error = Diagnostic::error(transform.span, "these rows have no order");
            context.report(error.with_hint("start with one, as in `|> do fn:order_by(fn:desc(Score)), …`"));
            return None;
        };
        term::check_arity(context, &order.function, &Signature::at_least(1), order.args.len())?;
        let limit = find(transform, LIMIT).map(|call| read_limit(context, call));
        Some(Ordering {
            partition: partition(transform),
            sort_keys: order.args.iter().map(sort_key).collect(),
            limit: limit.map_or(Some(None), |limit| limit.map(Some))?,
            functions: window_calls(context, transform)?,
            span: transform.span,
        })
    }

    /// Feeds every row to a relation that orders them, and gives a conjunction that reads it.
    pub fn lower(
        &self,
        context: &mut Context<'_>,
        rows: Vec<Conjunction>,
        owner: Owner<'_>,
    ) -> Option<Conjunction> {
        let kept = self.kept_variables(&rows);
        let mut ordered = Conjunction {
            title: owner.title(),
            is_closed: true,
            written: context.explains.then(|| vec![None]),
            ..Conjunction::default()
        };
        let mut vars = Vec::new();
        for key in self.partition {
            vars.push(match key.variable() {
                Some(name) => ordered.variable(name),
                None => ordered.temporary(),
            });
        }
        vars.push(ordered.variables.hidden("place"));
        vars.extend(self.sort_keys.iter().map(|_| ordered.temporary()));
        vars.extend(kept.iter().map(|name| ordered.variable(name)));
        vars.extend(self.functions.iter().map(|_| ordered.temporary()));
        for (_, call) in &self.functions {
            let result = *vars.push_mut(ordered.variables.hidden(call.function.as_str()));
            ordered.reductions.insert(call.span, result);
        }
        let columns = vars.iter().map(|&var| ordered.variables.name(var).to_owned()).collect();
        let name = format!("{}.ordered", owner.name);
        let relation = context.add_relation(Relation::new(name, columns, self.shape(kept.len()), self.span));
        ordered
            .premises
            .push(Premise::Atom(Atom { relation, terms: vars.into_iter().map(Term::Var).collect() }));

        all(rows.into_iter().map(|mut row| {
            let terms = self.head(context, &mut row, &kept)?;
            row.derive(context, Atom { relation, terms }, owner.label, self.span);
            Some(())
        }))?;
        Some(ordered)
    }

    /// The variables that every row has, but for those of the partition, in the order of their first mentions.
    fn kept_variables(&self, rows: &[Conjunction]) -> Vec<ast::Text> {
        let is_key = |name: &ast::Text| self.partition.iter().any(|key| key.variable() == Some(name));
        let is_kept = |name: &ast::Text| !is_key(name) && rows.iter().all(|row| row.scope.contains_key(name));
        let mut named = Vec::from_iter(rows[0].scope.iter().filter(|(name, _)| is_kept(name)));
        named.sort_unstable_by_key(|&(name, &var)| (var, name));
        named.into_iter().map(|(name, _)| name.clone()).collect()
    }

    fn shape(&self, kept: usize) -> Shape {
        let spec = WindowSpec {
            descending: self.sort_keys.iter().map(|&(_, is_descending)| is_descending).collect(),
            width: self.sort_keys.len() + kept + self.functions.len(),
            limit: self.limit,
            functions: self.functions.iter().map(|&(function, _)| function).collect(),
        };
        let reduction = Reduction {
            reducer: intrinsics::WINDOW.to_owned(),
            parameters: spec.to_parameters(),
            inputs: spec.width,
            outputs: spec.width + spec.functions.len(),
        };
        Shape::Keyed { keys: self.partition.len() + 1, merge: Merge::Window(reduction) }
    }

    fn head(
        &self,
        context: &mut Context<'_>,
        row: &mut Conjunction,
        kept: &[ast::Text],
    ) -> Option<Vec<Term>> {
        const NULL: Option<Term> = Some(Term::Constant(Constant::Null));
        let mut terms: Vec<_> = self.partition.iter().map(|key| row.value(context, key)).collect();
        terms.push(NULL);
        terms.extend(self.sort_keys.iter().map(|(key, _)| row.value(context, key)));
        terms.extend(kept.iter().map(|name| Some(Term::Var(row.scope[name]))));
        for (_, call) in &self.functions {
            terms.push(call.args.first().map_or(NULL, |input| row.value(context, input)));
        }
        all(terms)
    }
}

fn check_calls(context: &mut Context<'_>, transform: &ast::Transform) -> Option<()> {
    let check = |(place, call): (usize, &ast::FunctionCall)| {
        let name = &call.function;
        let error = if ![ORDER_BY, PARTITION_BY, LIMIT].contains(&name.as_str()) {
            Diagnostic::error(name.span, format!("`{name}` cannot be part of an order")).with_hint(
                "`fn:partition_by` orders each group on its own; to order groups, make them in an earlier `|>`",
            )
        } else if transform.calls[..place].iter().any(|earlier| earlier.function.text == name.text) {
            Diagnostic::error(name.span, format!("`{name}` is given twice"))
        } else {
            return Some(());
        };
        context.report(error);
        None
    };
    all(transform.calls.iter().enumerate().map(check)).map(drop)
}

fn sort_key(term: &ast::Term) -> (&ast::Term, bool) {
    match (&term.kind, term.parts()) {
        (ast::TermKind::Call(call), [key]) if call.function.as_str() == "fn:desc" => (key, true),
        (ast::TermKind::Call(call), [key]) if call.function.as_str() == "fn:asc" => (key, false),
        _ => (term, false),
    }
}

fn read_limit(context: &mut Context<'_>, call: &ast::FunctionCall) -> Option<usize> {
    if let [count] = &call.args[..]
        && let Some(Constant::Int(count @ 0..)) = term::ground(count, Some(context.catalog))
    {
        return Some(usize::try_from(count).unwrap_or(usize::MAX));
    }
    let error = Diagnostic::error(call.span, "`fn:limit` takes a constant number of rows, such as 10");
    context.report(error.with_hint("for a limit that varies, compare it with `fn:row_number()`"));
    None
}

/// The calls of window functions in its `let`s. A function of the host's outranks one of the same name.
fn window_calls<'a>(
    context: &mut Context<'_>,
    transform: &'a ast::Transform,
) -> Option<Vec<(WindowFunction, &'a ast::FunctionCall)>> {
    let mut found = Vec::new();
    let mut unvisited = Vec::from_iter(transform.lets.iter().rev().map(|binding| &binding.value));
    while let Some(term) = unvisited.pop() {
        if let ast::TermKind::Call(call) = &term.kind
            && let Some((function, arity)) = WindowFunction::named(call.function.as_str())
            && context.catalog.function(call.function.as_str()).is_none()
        {
            term::check_arity(context, &call.function, &Signature::exactly(arity), call.args.len())?;
            found.push((function, &**call));
        } else {
            unvisited.extend(reducer_calls::inner_terms(term).into_iter().rev());
        }
    }
    Some(found)
}
