//! `|> do fn:group_by(…), let …` and `|> let …`. An order is lowered by `ordering`.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Atom, Comparison, Constant, Expr, Merge, Premise, Reduction, Relation, Shape, Term, Var};
use bgl_lang::ast;

use super::body::Owner;
use super::conjunction::{Conjunction, Withheld};
use super::ordering::{self, Ordering};
use super::reducer_calls::{self, ReducerCall};
use super::{all, term, text};
use crate::clauses::Context;

/// The conjunctions that give the rows which come out of the first of these transforms.
pub(super) fn apply(
    context: &mut Context<'_>,
    mut conjunctions: Vec<Conjunction>,
    transforms: &[ast::Transform],
    owner: Owner<'_>,
) -> Option<Vec<Conjunction>> {
    let transform = &transforms[0];
    if ordering::is_ordering(transform) {
        conjunctions = vec![Ordering::read(context, transform)?.lower(context, conjunctions, owner)?];
    } else {
        let grouping = Grouping::read(context, transforms, owner.head)?;
        if !transform.calls.is_empty() || !grouping.reducers.is_empty() {
            conjunctions = vec![grouping.lower(context, conjunctions, owner)?];
        }
    }
    all(conjunctions.into_iter().map(|mut conjunction| {
        transform.lets.iter().try_for_each(|binding| conjunction.add_let(context, binding))?;
        Some(conjunction)
    }))
}

/// The names that a caller of the head could bind for the premises before these transforms.
pub(super) fn inputs<'a>(
    context: &Context<'_>,
    transforms: &'a [ast::Transform],
    head: &'a [ast::Term],
) -> Vec<(&'a ast::Text, Span)> {
    let passes = |name: &ast::Text, place: usize| {
        let transform = &transforms[place];
        let is_among = |keys: &[ast::Term]| keys.iter().any(|key| key.variable() == Some(name));
        let is_kept = match transform.grouping() {
            Some(call) => is_among(&call.args),
            None if ordering::is_ordering(transform) => is_among(ordering::partition(transform)),
            None => reducer_calls::find(context, &transforms[place..], head).is_empty(),
        };
        is_kept && transform.lets.iter().all(|binding| binding.variable.text != *name)
    };
    let input = |term: &'a ast::Term| match &term.kind {
        ast::TermKind::Variable(name) if (0..transforms.len()).all(|place| passes(name, place)) => {
            Some((name, term.span))
        }
        _ => None,
    };
    head.iter().filter_map(input).collect()
}

/// What a transform groups by, and what it computes for each group.
struct Grouping<'a> {
    keys: Vec<(&'a ast::Text, Span)>,
    reducers: Vec<ReducerCall<'a>>,
    span: Span,
}

impl<'a> Grouping<'a> {
    fn read(context: &mut Context<'_>, transforms: &'a [ast::Transform], head: &[ast::Term]) -> Option<Self> {
        let transform = &transforms[0];
        let reducers = reducer_calls::find(context, transforms, head);
        if let Some(extra) = transform.calls.get(1) {
            let error = Diagnostic::error(extra.span, "only a `let` can follow `fn:group_by`");
            context.report(
                error.with_hint(format!("name the result, as in `let Result = {}(…)`", extra.function)),
            );
            return None;
        }
        let keys = transform.calls.first().map_or(Some(Vec::new()), |call| read_keys(context, call))?;
        all(reducers.iter().map(|ReducerCall { call, .. }| {
            let signature = context.catalog.reducer(call.function.as_str())?;
            term::check_arity(context, &call.function, signature, call.args.len())
        }))?;
        Some(Grouping { keys, reducers, span: transform.span })
    }

    /// Feeds every row to a relation of groups, and gives a conjunction that reads it.
    fn lower(
        &self,
        context: &mut Context<'_>,
        rows: Vec<Conjunction>,
        owner: Owner<'_>,
    ) -> Option<Conjunction> {
        let mut groups = Conjunction {
            title: owner.title(),
            is_closed: true,
            written: context.explains.then(|| vec![None]),
            ..Conjunction::default()
        };
        let mut vars: Vec<_> = self.keys.iter().map(|(key, _)| groups.variable(key)).collect();
        let mut results = Vec::new();
        for &ReducerCall { call, name, maps_lists } in &self.reducers {
            let result = match name {
                Some(name) => groups.variables.named(name.as_str()),
                None => groups.temporary(),
            };
            groups.reductions.insert(call.span, result);
            if maps_lists {
                let list = groups.temporary();
                let reduced = groups.temporary();
                groups.premises.push(Premise::Bind(result, mapped_or_reduced(call, list, reduced)));
                vars.push(list);
                results.push(reduced);
            } else {
                results.push(result);
            }
        }
        vars.extend(results);
        let columns = vars.iter().map(|&var| groups.variables.name(var).to_owned()).collect();
        let name = format!("{}.groups", owner.name);
        let relation = context.add_relation(Relation::new(name, columns, self.shape(), self.span));
        groups
            .premises
            .push(Premise::Atom(Atom { relation, terms: vars.into_iter().map(Term::Var).collect() }));

        all(rows.into_iter().map(|mut row| {
            let terms = self.head(context, &mut row)?;
            groups
                .withheld
                .extend(row.scope.keys().map(|name| (name.clone(), Withheld::Ungrouped(self.span))));
            row.derive(context, Atom { relation, terms }, owner.label, self.span);
            Some(())
        }))?;
        Some(groups)
    }

    fn shape(&self) -> Shape {
        if self.reducers.is_empty() {
            return Shape::Set;
        }
        let reduction = |ReducerCall { call, .. }: &ReducerCall<'_>| Reduction {
            reducer: call.function.to_string(),
            parameters: Vec::new(),
            inputs: call.args.len(),
            outputs: 1,
        };
        Shape::Keyed {
            keys: self.keys.len() + self.reducers.iter().filter(|reducer| reducer.maps_lists).count(),
            merge: Merge::Reduce(self.reducers.iter().map(reduction).collect()),
        }
    }

    /// The key of a row, and then the inputs of each reducer. A list that is mapped joins the key, so that it has
    /// a group to itself, and its reducer gets null.
    fn head(&self, context: &mut Context<'_>, row: &mut Conjunction) -> Option<Vec<Term>> {
        let mut terms: Vec<_> =
            self.keys.iter().map(|&(key, span)| row.read(context, key, span).map(Term::Var)).collect();
        let mut inputs = Vec::new();
        for &ReducerCall { call, maps_lists, .. } in &self.reducers {
            for input in &call.args {
                let value = row.value(context, input);
                match value.as_ref().and_then(Expr::of_term).filter(|_| maps_lists) {
                    Some(value) => {
                        let [list, other] = row.split_list(value, call.span);
                        terms.push(Some(list));
                        inputs.push(Some(other));
                    }
                    None => inputs.push(value),
                }
            }
        }
        all(terms.into_iter().chain(inputs))
    }
}

fn mapped_or_reduced(call: &ast::FunctionCall, list: Var, reduced: Var) -> Expr {
    let is_list =
        Expr::compare(Expr::Var(list), Comparison::Different, Expr::Constant(Constant::Null), call.span);
    let mapped = Expr::call(call.function.as_str(), vec![Expr::Var(list)], call.span);
    Expr::If(Box::new([is_list, mapped, Expr::Var(reduced)]))
}

fn read_keys<'a>(
    context: &mut Context<'_>,
    call: &'a ast::FunctionCall,
) -> Option<Vec<(&'a ast::Text, Span)>> {
    if call.function.as_str() != "fn:group_by" {
        let message = format!("`do` takes `fn:group_by` or `fn:order_by`, not `{}`", call.function);
        context.error(call.function.span, message);
        return None;
    }
    all(call.args.iter().map(|key| match &key.kind {
        ast::TermKind::Variable(name) => Some((name, key.span)),
        _ => {
            let error = Diagnostic::error(key.span, "`fn:group_by` takes only variables");
            context
                .report(error.with_hint("name the value in the body, as in `Key = …`, and group by `Key`"));
            None
        }
    }))
}

impl Conjunction {
    /// The value and null if it is a list, and otherwise null and the value.
    fn split_list(&mut self, value: Expr, span: Span) -> [Term; 2] {
        let is_list = Expr::call(":is_list", vec![value.clone()], span);
        let null = Expr::Constant(Constant::Null);
        [[is_list.clone(), value.clone(), null.clone()], [is_list, null, value]].map(|choice| {
            let var = self.temporary();
            self.premises.push(Premise::Bind(var, Expr::If(Box::new(choice))));
            Term::Var(var)
        })
    }

    fn add_let(&mut self, context: &mut Context<'_>, binding: &ast::TermBinding) -> Option<()> {
        let name = &binding.variable;
        if self.scope.contains_key(&name.text) {
            let error = Diagnostic::error(name.span, format!("`{name}` already has a value"));
            context.report(error.with_hint("`let` needs a new variable"));
            return None;
        }
        if !matches!(&binding.value.kind, ast::TermKind::Call(call) if self.reduced(call).is_some()) {
            self.written.iter_mut().for_each(|written| written.push(Some(text::as_equation(binding))));
        }
        match self.expr(context, &binding.value)? {
            Expr::Var(var) => drop(self.scope.insert(name.text.clone(), var)),
            value => {
                let var = self.variable(&name.text);
                self.premises.push(Premise::Bind(var, value));
            }
        }
        Some(())
    }
}
