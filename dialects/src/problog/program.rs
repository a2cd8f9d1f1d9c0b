//! Makes clauses of the terms of a file.

use bgl_base::{Diagnostic, Span};
use hashbrown::{HashMap, HashSet};

use super::goal::{Call, Goal, Predicate};
use super::proofs;
use super::questions::{self, Question};
use super::term::Term;
use super::unsupported::refusal;
use crate::Fallible;

#[derive(Clone)]
pub(super) struct Clause {
    pub heads: Vec<Call>,
    /// That of each head. A clause that is certain has none.
    pub chances: Vec<Term>,
    pub body: Goal,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Program {
    pub clauses: Vec<Clause>,
    pub questions: Vec<Question>,
    /// Whether a predicate that has no clauses is false, and not an error.
    pub allows_unknown: bool,
}

/// A clause whose body is still a term.
struct Written {
    /// Each with whether it is negated.
    heads: Vec<(Call, bool)>,
    chances: Vec<Term>,
    body: Option<Term>,
    span: Span,
}

impl Clause {
    pub fn certain(head: Call, body: Goal, span: Span) -> Self {
        Clause { heads: vec![head], chances: Vec::new(), body, span }
    }
}

impl Program {
    pub fn new(terms: Vec<Term>, text: &str, errors: &mut Vec<Diagnostic>) -> Self {
        let mut program = Program::default();
        let mut written = Vec::new();
        let mut report = |result: Fallible<()>| errors.extend(result.err().map(|error| *error));
        for term in terms {
            report(match term.into_args(":-") {
                Ok([directive]) => program.obey(&directive, text),
                Err(clause) => split(clause).map(|it| written.push(it)),
            });
        }
        let heads = || written.iter().flat_map(|clause| &clause.heads);
        let defined = HashSet::from_iter(heads().map(|(head, _)| head.predicate()));
        let mut inhibited = HashSet::new();
        for (head, _) in
            heads().filter(|(head, is_negated)| *is_negated && inhibited.insert(head.predicate()))
        {
            program.clauses.extend(unless_inhibited(head));
        }

        let is_decision = |chance: &Term| matches!(chance.functor(), Some(("?", [])));
        let decisions = written.iter().filter(|clause| clause.chances.iter().any(is_decision));
        let decisions =
            Vec::from_iter(decisions.flat_map(|clause| &clause.heads).map(|(head, _)| head.clone()));
        let is_utility = |head: &Call| !decisions.is_empty() && questions::is_utility(head);
        if heads().any(|(head, _)| questions::is_utility(head)) {
            let declared = heads().filter(|(head, _)| (&*head.name, head.args.len()) == ("decision", 1));
            declared.for_each(|(head, _)| report(Err(refusal(head.span, "`decision/1` in place of `?::`"))));
        }

        let mut asking = Vec::new();
        for Written { heads, chances, body, span } in written {
            let head = |(head, is_negated): (Call, bool)| match inhibited.contains(&head.predicate()) {
                true => head.with_suffix(if is_negated { INHIBITED } else { CAUSED }),
                false => head,
            };
            let heads = Vec::from_iter(heads.into_iter().map(head));
            let is_question = heads.iter().any(|head| questions::is_question(head) || is_utility(head));
            let clauses = if is_question { &mut asking } else { &mut program.clauses };
            let body = body.map_or(Ok(Goal::TRUE), |it| Goal::new(it, &defined));
            report(body.map(|body| clauses.push(Clause { heads, chances, body, span })));
        }
        if !asking.iter().any(|clause| *clause.heads[0].name == *"query") {
            asking.extend(decisions.iter().map(questions::query_of_all));
        }
        let uncertain = program.uncertain();
        let mut asker = questions::Asker::new(text, &defined, &uncertain);
        asking.into_iter().for_each(|clause| report(asker.add(clause, &mut program)));
        report(proofs::order_solutions(&mut program.clauses, &uncertain));
        program
    }

    fn obey(&mut self, directive: &Term, text: &str) -> Fallible<()> {
        let written = &text[directive.span.range()];
        match String::from_iter(written.split_whitespace()).as_str() {
            "use_module(library(lists))" | "unknown(error)" => {}
            "unknown(fail)" => self.allows_unknown = true,
            _ => {
                let name = directive.functor().map_or("", |(name, _)| name);
                let shown = if name == "use_module" { written } else { name };
                return Err(refusal(directive.span, &format!("the directive `{shown}`")));
            }
        }
        Ok(())
    }

    /// The predicates that rest on a probability.
    fn uncertain(&self) -> HashSet<Predicate> {
        let mut callers = HashMap::<Predicate, Vec<&Clause>>::new();
        for clause in &self.clauses {
            clause
                .body
                .calls()
                .into_iter()
                .for_each(|call| callers.entry(call.predicate()).or_default().push(clause));
        }
        let mut found = HashSet::new();
        let mut unvisited = Vec::from_iter(self.clauses.iter().filter(|clause| !clause.chances.is_empty()));
        while let Some(clause) = unvisited.pop() {
            for head in clause.heads.iter().filter(|head| found.insert(head.predicate())) {
                unvisited.extend(callers.remove(&head.predicate()).unwrap_or_default());
            }
        }
        found
    }
}

const CAUSED: &str = "caused";
const INHIBITED: &str = "inhibited";

/// A predicate with negated heads holds if a clause causes it and none inhibits it. There may be no cause at all.
fn unless_inhibited(head: &Call) -> [Clause; 2] {
    let span = head.span;
    let args = (0..head.args.len()).map(|place| Term::hidden_variable("Argument", place, span)).collect();
    let head = Call { args, ..head.clone() };
    let [caused, inhibited] = [CAUSED, INHIBITED].map(|suffix| head.clone().with_suffix(suffix));
    let body = Goal::all([Goal::Call(caused.clone()), Goal::Call(inhibited).negated()]);
    [Clause::certain(head, body, span), Clause::certain(caused, Goal::FAIL, span)]
}

fn split(clause: Term) -> Fallible<Written> {
    let span = clause.span;
    let parts = clause.into_args(":-").or_else(|other| other.into_args("<-"));
    let (heads, body) = parts.map_or_else(|fact| (fact, None), |[heads, body]| (heads, Some(body)));
    let mut written = Written { heads: Vec::new(), chances: Vec::new(), body, span };
    let heads = heads.into_operands(";");
    let is_disjunction = heads.len() > 1;
    for head in heads {
        let head = match head.into_args("::") {
            Ok([chance, head]) => {
                written.chances.push(chance);
                head
            }
            Err(head) if is_disjunction => {
                return Err(Box::new(Diagnostic::error(
                    head.span,
                    "each of several heads needs a probability",
                )));
            }
            Err(head) => head,
        };
        let negated = head.into_args("\\+").or_else(|other| other.into_args("not"));
        let (head, is_negated) = negated.map_or_else(|head| (head, false), |[head]| (head, true));
        written.heads.push((checked_head(head)?, is_negated));
    }
    Ok(written)
}

fn checked_head(head: Term) -> Fallible<Call> {
    let head = Call::new(head)?;
    match (&*head.name, head.args.len()) {
        ("," | ";", 2..) | ("\\+" | "=" | "is", 1 | 2) | ("true" | "fail" | "false", 0) => {
            Err(Box::new(Diagnostic::error(head.span, format!("a program cannot define `{}`", head.name))))
        }
        _ => Ok(head),
    }
}
