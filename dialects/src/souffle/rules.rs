//! Makes a clause of each head of a rule, with each alternative of its body.

use bgl_base::Span;
use bgl_lang::ast;

use super::conjunction::Conjunction;
use super::counters::Counters;
use super::scopes::{self, Names};
use super::syntax::{Form, Formula, Literal, Rule, Term, Test};
use super::types::Declarations;
use super::typing::Typing;
use super::{fault, subsumption, subtypes};
use crate::{Fallible, build};

const MOST_ALTERNATIVES: usize = 4096;

/// Its disjunctive normal form.
pub(super) fn conjunctions(formula: &Formula, span: Span) -> Fallible<Vec<Vec<Literal>>> {
    let too_many = || fault(span, format!("this body has more than {MOST_ALTERNATIVES} alternatives"));
    match formula {
        Formula::Literal(literal) => Ok(vec![vec![literal.clone()]]),
        Formula::Or(parts) => parts.iter().try_fold(Vec::new(), |mut all, part| {
            all.extend(conjunctions(part, span)?);
            if all.len() > MOST_ALTERNATIVES { too_many() } else { Ok(all) }
        }),
        Formula::And(parts) => {
            parts.iter().try_fold(vec![Vec::new()], |mut all, part| match &conjunctions(part, span)?[..] {
                [only] => {
                    all.iter_mut().for_each(|earlier| earlier.extend_from_slice(only));
                    Ok(all)
                }
                own if all.len() * own.len() > MOST_ALTERNATIVES => too_many(),
                own => Ok(all
                    .iter()
                    .flat_map(|earlier| own.iter().map(|it| [&earlier[..], it].concat()))
                    .collect()),
            })
        }
    }
}

/// Makes the clauses of a program's rules.
pub(super) struct Translator<'t> {
    pub declarations: &'t Declarations<'t>,
    pub counters: Counters,
    pub items: &'t mut Vec<ast::Item>,
}

impl Translator<'_> {
    pub fn add(&mut self, rule: &Rule) -> Fallible<()> {
        for body in conjunctions(&rule.body, rule.span)? {
            for head in &rule.heads {
                let atoms = [head].into_iter().chain(rule.better.iter().flat_map(|better| [head, better]));
                self.add_clause(Vec::from_iter(atoms.chain(&body).cloned()), rule)?;
            }
        }
        Ok(())
    }

    /// The first literal is the head. In a subsumption, the two atoms come next.
    fn add_clause(&mut self, mut literals: Vec<Literal>, rule: &Rule) -> Fallible<()> {
        let mut names = Names::default();
        scopes::separate(&mut literals, &mut names);
        let typing = Typing::infer(&mut literals, self.declarations)?;
        if rule.better.is_none() {
            subtypes::check(&literals, self.declarations)?;
            self.counters.take_out(&mut literals, &typing, &mut names, rule.span, self.items)?;
        }
        let head = literals.remove(0);
        let Some(name) = head.relation() else { return Ok(()) };
        let has_inputs = rule.better.is_none() && self.declarations.relation(name)?.0.is_inline;
        let (name, results) = match rule.better {
            Some(_) => (subsumption::order_of(name), subsumption::rows(&mut literals, &mut names)),
            None => (name.text.clone(), head.args.clone()),
        };
        let (args, premises) =
            Conjunction::new(&typing, &mut names).translate(literals, results, has_inputs)?;
        self.items.push(clause(build::atom(name, args, head.span), premises, rule.span));
        Ok(())
    }
}

/// The declarations are not at hand, so a number has the kind that it is written with.
pub(super) fn query(atom: Literal) -> Fallible<ast::Body> {
    let mut is_computed = |term: &Term| match term.form {
        Form::Call(operator) => operator.is_generator(),
        _ => matches!(term.form, Form::Aggregate(_) | Form::Counter),
    };
    if let Some(term) = atom.args.iter().find_map(|term| term.find(&mut is_computed)) {
        return fault(term.span, "a query cannot have an aggregate, a range or a counter");
    }
    let test = atom.test.clone();
    let mut untyped = [Literal { test: Test::True, ..atom }];
    let declarations = Declarations::default();
    let typing = Typing::infer(&mut untyped, &declarations)?;
    let [atom] = untyped.map(|it| Literal { test: test.clone(), ..it });
    Ok(ast::Body { alternatives: vec![vec![typing.premise(&atom)]], transforms: Vec::new(), span: atom.span })
}

pub(super) fn clause(head: ast::Atom, premises: Vec<ast::Premise>, span: Span) -> ast::Item {
    let body = (!premises.is_empty()).then(|| ast::Body {
        alternatives: vec![premises],
        transforms: Vec::new(),
        span,
    });
    ast::Item::Clause(ast::Clause { head, body: body.map(Box::new), span })
}
