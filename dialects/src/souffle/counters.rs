//! `autoinc`. A rule's solutions are numbered in the order of their values, so the numbers do not depend on the threads.
//!
//! ```text
//! Before: id(x, autoinc()) :- node(x).
//! After:  numbered(x, n) :- node(x) |> do fn:order_by(x), let n = fn:row_number().   id(x, n - 1) :- numbered(x, n).
//! ```
//!
//! Each such rule goes on from the number at which the one before it ended.

use std::collections::BTreeMap;

use bgl_base::{Ident, Span, Text};
use bgl_lang::ast::{self, CompareOp, Premise};
use hashbrown::HashSet;

use super::conjunction::Conjunction;
use super::expressions::{call, comparison, count};
use super::rules::clause;
use super::scopes::Names;
use super::syntax::{Form, Literal, Term, Test};
use super::typing::Typing;
use crate::{Fallible, build};

/// It must be given the rules of a relation after those of all that the relation rests on.
#[derive(Default)]
pub(super) struct Counters {
    /// How many clauses have had a counter.
    clauses: usize,
}

pub(super) fn has_counter(term: &Term) -> bool {
    term.find(&mut |part| matches!(part.form, Form::Counter)).is_some()
}

impl Counters {
    /// Adds the clauses that number the solutions of a body, and leaves in it what needs those numbers. The first literal
    /// is the head.
    pub fn take_out(
        &mut self,
        literals: &mut Vec<Literal>,
        typing: &Typing<'_>,
        names: &mut Names,
        span: Span,
        items: &mut Vec<ast::Item>,
    ) -> Fallible<()> {
        let mut counters = Vec::new();
        literals
            .iter_mut()
            .flat_map(|it| &mut it.args)
            .for_each(|term| name_counters(term, names, &mut counters));
        if counters.is_empty() {
            return Ok(());
        }
        let source = take_independent(literals, &counters);
        let mut variables = BTreeMap::new();
        for term in source.iter().flat_map(|literal| &literal.args) {
            term.find(&mut |part| {
                variables.extend(part.variable().map(|name| (name.clone(), part.clone())));
                false
            });
        }
        let variables = Vec::from_iter(variables.into_values());
        let (row, premises) = Conjunction::new(typing, names).translate(source, variables.clone(), false)?;
        items.extend(self.numbering(row, premises, counters.len(), span));
        let name = Ident { text: self.predicate("numbers"), span };
        literals.push(Literal {
            test: Test::Atom(name),
            args: [variables, counters].concat(),
            is_negated: false,
            span,
        });
        self.clauses += 1;
        Ok(())
    }

    fn predicate(&self, role: &str) -> Text {
        format!("autoinc'{role}{}", self.clauses).into()
    }

    /// The clauses that give each `row` so many numbers, and the one that says where the next clause starts.
    fn numbering(
        &self,
        row: Vec<ast::Term>,
        premises: Vec<Premise>,
        each: usize,
        span: Span,
    ) -> Vec<ast::Item> {
        let atom = |role, args| build::atom(self.predicate(role), args, span);
        let whole = |number: usize| build::literal(ast::Literal::Int(number as i64), span);
        let [position, start] = ["position'", "start'"].map(|name| build::variable(name.into(), span));
        // A row may have no variables, and the order needs a column.
        let solution = atom("rows", [&row[..], &[whole(0)]].concat());
        let ranked = atom("ranks", [&row[..], std::slice::from_ref(&position)].concat());
        let ranking = ast::Transform {
            calls: vec![build::function_call("fn:order_by", solution.args.clone(), span)],
            lets: vec![ast::TermBinding {
                variable: Ident { text: "position'".into(), span },
                value: build::call("fn:row_number", Vec::new(), span),
            }],
            span,
        };
        let alternatives = vec![vec![Premise::Atom(solution.clone())]];
        let body = Some(Box::new(ast::Body { alternatives, transforms: vec![ranking], span }));

        let starts = Premise::Atom(atom("start", vec![start.clone()]));
        let after = |rows| call("add", vec![start.clone(), call("mul", vec![rows, whole(each)], span)], span);
        let numbers =
            (0..each).map(|place| call("sub", vec![after(position.clone()), whole(each - place)], span));
        let numbered = atom("numbers", row.iter().cloned().chain(numbers).collect());
        let all = count(atom("rows", solution.args.iter().map(|_| build::wildcard(span)).collect()));
        let next = Counters { clauses: self.clauses + 1 }.predicate("start");
        let mut items = vec![
            clause(solution, premises, span),
            ast::Item::Clause(ast::Clause { head: ranked.clone(), body, span }),
            clause(numbered, vec![Premise::Atom(ranked), starts.clone()], span),
            clause(build::atom(next, vec![after(all)], span), vec![starts], span),
        ];
        items.extend((self.clauses == 0).then(|| clause(atom("start", vec![whole(0)]), Vec::new(), span)));
        items
    }
}

/// Puts a new variable in the place of each counter.
fn name_counters(term: &mut Term, names: &mut Names, counters: &mut Vec<Term>) {
    match term.form {
        Form::Counter => *term = counters.push_mut(names.variable(term)).clone(),
        Form::Aggregate(_) => {}
        _ => term.args.iter_mut().for_each(|part| name_counters(part, names, counters)),
    }
}

/// Takes out of the body the literals that mention neither a counter nor what is computed from one.
fn take_independent(literals: &mut Vec<Literal>, counters: &[Term]) -> Vec<Literal> {
    let mut computed: HashSet<Text> = counters.iter().filter_map(Term::variable).cloned().collect();
    let mut independent = literals.split_off(1);
    loop {
        let mentions = |literal: &mut Literal| {
            let mut is_mentioned = false;
            literal.walk(&mut |term| {
                is_mentioned |= term.variable().is_some_and(|name| computed.contains(name))
            });
            is_mentioned
        };
        let dependent = Vec::from_iter(independent.extract_if(.., mentions));
        if dependent.is_empty() {
            return independent;
        }
        let of_atoms = independent.iter().filter(|it| it.relation().is_some() && !it.is_negated);
        let bound: HashSet<&Text> = of_atoms.flat_map(|it| &it.args).filter_map(Term::variable).collect();
        let binding =
            dependent.iter().filter(|it| it.relation().is_some() || comparison(it) == Some(CompareOp::Unify));
        computed.extend(
            binding
                .flat_map(|it| &it.args)
                .filter_map(Term::variable)
                .filter(|it| !bound.contains(it))
                .cloned(),
        );
        literals.extend(dependent);
    }
}
