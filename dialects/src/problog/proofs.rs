//! The order of `findall`, which lists one solution for each proof, in the order that Prolog finds them.
//!
//! Each proof gets a key that sorts in that order: the number of its clause, and then the keys of its goals.
//!
//! ```text
//! Before: all(L) :- findall(X, p(X), L).   p(b).   p(X) :- q(X).
//! After:  all(L) :- findall([K, X], p#proof(X, K), L).   p#proof(b, [0, []]).   p#proof(X, [1, K]) :- q#proof(X, K).
//! ```

use bgl_base::{Span, components};
use hashbrown::{HashMap, HashSet};

use super::goal::{BuiltIn, Call, Goal, Predicate};
use super::program::Clause;
use super::term::{Kind, Term};
use super::unsupported::refusal;
use crate::Fallible;

const SUFFIX: &str = "proof";

#[derive(Default)]
struct Keys {
    variable_count: usize,
    /// The calls whose predicates need clauses for their proofs.
    calls: Vec<Call>,
}

/// Puts a key in the template of each `findall`, and adds the clauses that give the keys.
pub(super) fn order_solutions(clauses: &mut Vec<Clause>, uncertain: &HashSet<Predicate>) -> Fallible<()> {
    let mut keys = Keys::default();
    clauses.iter_mut().for_each(|clause| keys.add_to_each_findall(&mut clause.body));
    if !keys.calls.is_empty() {
        clauses.extend(proof_clauses(keys, clauses, uncertain)?);
    }
    Ok(())
}

fn proof_clauses(
    mut keys: Keys,
    clauses: &[Clause],
    uncertain: &HashSet<Predicate>,
) -> Fallible<Vec<Clause>> {
    let mut definitions = HashMap::<Predicate, Vec<&Clause>>::new();
    clauses
        .iter()
        .for_each(|clause| definitions.entry(clause.heads[0].predicate()).or_default().push(clause));

    let mut numbers = HashMap::<Predicate, usize>::new();
    let mut visited = Vec::<(Call, Vec<Predicate>)>::new();
    let mut added = Vec::new();
    while let Some(call) = keys.calls.pop() {
        if *numbers.entry(call.predicate()).or_insert(visited.len()) < visited.len() {
            continue;
        }
        let refuse = |why: &str| refusal(call.span, &format!("`findall` over `{}`, which {why},", call.name));
        if uncertain.contains(&call.predicate()) {
            return Err(refuse("is uncertain"));
        }
        let first_callee = keys.calls.len();
        let own = definitions.get(&call.predicate()).ok_or_else(|| refuse("has no clause in this file"))?;
        for (number, &clause) in (0..).zip(own) {
            let Clause { mut heads, mut body, span, .. } = clause.clone();
            let key = keys.add_to(&mut body, span);
            let mut head = heads.remove(0).with_suffix(SUFFIX);
            head.args.push(numbered(number, key, span));
            added.push(Clause::certain(head, body, span));
        }
        visited.push((call, keys.calls[first_callee..].iter().map(Call::predicate).collect()));
    }
    let callees =
        Vec::from_iter(visited.iter().map(|(_, it)| it.iter().map(|it| numbers[it]).collect::<Vec<_>>()));
    if let Some(cycle) =
        components(&callees).iter().find(|it| it.len() > 1 || callees[it[0]].contains(&it[0]))
    {
        let (call, _) = &visited[cycle[0]];
        return Err(refusal(call.span, &format!("`findall` over `{}`, which is recursive,", call.name)));
    }
    Ok(added)
}

fn numbered(number: i64, key: Term, span: Span) -> Term {
    Term::list(vec![Term { kind: Kind::Int(number), span }, key], span)
}

impl Keys {
    fn add_to_each_findall(&mut self, goal: &mut Goal) {
        goal.parts_mut().iter_mut().for_each(|part| self.add_to_each_findall(part));
        if let Goal::FindAll(parts) = goal {
            let ([template, _], inner) = &mut **parts;
            *template = Term::list(vec![self.add_to(inner, template.span), template.clone()], template.span);
        }
    }

    fn variable(&mut self, span: Span) -> Term {
        self.variable_count += 1;
        Term::hidden_variable("Proof", self.variable_count, span)
    }

    /// Makes the goal bind the key of its proof, and gives that.
    fn add_to(&mut self, goal: &mut Goal, span: Span) -> Term {
        match goal {
            Goal::Call(call) => {
                *call = self.calls.push_mut(call.clone()).clone().with_suffix(SUFFIX);
                call.args.push_mut(self.variable(span)).clone()
            }
            Goal::BuiltIn(BuiltIn::Member, args, _) => args.push_mut(self.variable(span)).clone(),
            Goal::BuiltIn(BuiltIn::Between, args, _) => args[2].clone(),
            // A list sorts after its own beginnings.
            Goal::BuiltIn(BuiltIn::Append, args, _) => args[0].clone(),
            Goal::All(parts) => {
                Term::list(parts.iter_mut().map(|part| self.add_to(part, span)).collect(), span)
            }
            Goal::Any(parts) if !parts.is_empty() => {
                let key = self.variable(span);
                for (number, part) in (0..).zip(parts) {
                    let own = numbered(number, self.add_to(part, span), span);
                    let binding = Goal::BuiltIn(BuiltIn::Unify, vec![key.clone(), own], span);
                    *part = Goal::all([std::mem::replace(part, Goal::TRUE), binding]);
                }
                key
            }
            _ => Term::list(Vec::new(), span),
        }
    }
}
