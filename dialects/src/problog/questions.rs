//! `query(…)`, `evidence(…)` and `utility(…)`, as clauses for predicates of their own.
//!
//! ```text
//! Before: query(p(X)) :- a(X).   query(p(7)).   evidence(q(X), false) :- b(X).
//! After:  p#query(X) :- a(X), p(X).   p#query(7) :- p(7).   evidence#1 :- \+ (b(X), q(X)).
//! ```
//!
//! All the queries about one predicate thus get their answers from one inference.

use bgl_base::{Diagnostic, Span, Text};
use bgl_lang::ast::DirectiveKind;
use hashbrown::{HashMap, HashSet};

use super::goal::{BuiltIn, Call, Goal, Predicate};
use super::program::{Clause, Program};
use super::term::{self, HIDDEN, Kind, Term};
use super::unsupported::refusal;
use crate::Fallible;

pub(super) struct Question {
    pub kind: DirectiveKind,
    /// The predicate that is made for it, and the name of each column.
    pub name: Text,
    pub columns: Vec<Text>,
    pub text: String,
    pub span: Span,
}

pub(super) fn is_question(head: &Call) -> bool {
    matches!((&*head.name, head.args.len()), ("query", 1) | ("evidence", 1 | 2))
}

pub(super) fn is_utility(head: &Call) -> bool {
    (&*head.name, head.args.len()) == ("utility", 2)
}

/// The query of a decision, for a program that has none of its own.
pub(super) fn query_of_all(decision: &Call) -> Clause {
    let span = decision.span;
    let args = (0..decision.args.len()).map(|place| Term::hidden_variable("_", place, span)).collect();
    let query = Call { name: "query".into(), args: vec![Term::compound(&decision.name, args, span)], span };
    Clause::certain(query, Goal::TRUE, span)
}

pub(super) struct Asker<'a> {
    text: &'a str,
    defined: &'a HashSet<Predicate>,
    uncertain: &'a HashSet<Predicate>,
    /// The place among the questions of each predicate that has a query.
    places: HashMap<Predicate, usize>,
}

impl<'a> Asker<'a> {
    pub fn new(text: &'a str, defined: &'a HashSet<Predicate>, uncertain: &'a HashSet<Predicate>) -> Self {
        Asker { text, defined, uncertain, places: HashMap::new() }
    }

    pub fn add(&mut self, mut clause: Clause, program: &mut Program) -> Fallible<()> {
        if let Some(chance) = clause.chances.first() {
            return Err(refusal(chance.span, "a probability on a query, a utility or evidence"));
        }
        if is_utility(&clause.heads[0]) {
            return self.add_utility(clause, program);
        }
        if let Some(call) =
            clause.body.calls().into_iter().find(|it| self.uncertain.contains(&it.predicate()))
        {
            let what = format!("the uncertain `{}` in the body of a query or of evidence", call.name);
            return Err(refusal(call.span, &what));
        }
        let Call { name, mut args, span } = clause.heads.remove(0);
        let subject = args.remove(0);
        let (head, body) = match &*name {
            "query" => self.query(subject, clause.body, &mut program.questions)?,
            _ => self.evidence(subject, args.pop(), clause.body, span, &mut program.questions)?,
        };
        program.clauses.push(Clause::certain(head, body, clause.span));
        Ok(())
    }

    /// `utility(a, 5) :- b.` becomes `utility#paid(a, 5) :- b, a.`
    fn add_utility(&mut self, mut clause: Clause, program: &mut Program) -> Fallible<()> {
        let head = clause.heads.remove(0).with_suffix("paid");
        let body = Goal::all([clause.body, Goal::new(head.args[0].clone(), self.defined)?]);
        let questions = &mut program.questions;
        if *self.places.entry(head.predicate()).or_insert(questions.len()) == questions.len() {
            questions.push(Question {
                kind: DirectiveKind::Maximize,
                name: head.name.clone(),
                columns: vec!["Fact".into(), "Utility".into()],
                text: "utility".to_owned(),
                span: head.span,
            });
        }
        let amount = Term::hidden_variable("Utility", 0, head.span);
        let evaluated = Goal::BuiltIn(BuiltIn::Is, vec![amount.clone(), head.args[1].clone()], head.span);
        let head = Call { args: vec![head.args[0].clone(), amount], ..head };
        program.clauses.push(Clause::certain(head, Goal::all([body, evaluated]), clause.span));
        Ok(())
    }

    fn written(&self, span: Span) -> String {
        Vec::from_iter(self.text[span.range()].split_whitespace()).join(" ")
    }

    fn query(
        &mut self,
        subject: Term,
        condition: Goal,
        questions: &mut Vec<Question>,
    ) -> Fallible<(Call, Goal)> {
        let span = subject.span;
        let goal = Goal::new(subject.clone(), self.defined)?;
        let negated = subject.into_args("\\+").or_else(|other| other.into_args("not"));
        let (shown, guard) = match negated {
            Err(plain) => (Call::new(plain)?, Goal::TRUE),
            Ok([inner]) => {
                let call = Call::new(inner)?;
                let guard = Goal::BuiltIn(BuiltIn::Ground, call.args.clone(), span);
                (Call { name: format!("\\+{}", call.name).into(), ..call }, guard)
            }
        };
        if matches!(shown.name.trim_start_matches("\\+"), "," | ";" | "" | "not" | "forall" | "findall") {
            return Err(refusal(span, "a query of several goals"));
        }
        let name = shown.name.clone();
        let head = shown.with_suffix("query");
        let place = *self.places.entry(head.predicate()).or_insert(questions.len());
        if let Some(Question { text, columns, .. }) = questions.get_mut(place) {
            *text =
                if columns.is_empty() { name.to_string() } else { format!("{name}({})", columns.join(", ")) };
        } else {
            let kind = DirectiveKind::Query(name);
            let columns = column_names(&head.args);
            questions.push(Question {
                kind,
                name: head.name.clone(),
                columns,
                text: self.written(span),
                span,
            });
        }
        Ok((head, Goal::all([condition, guard, goal])))
    }

    fn evidence(
        &self,
        subject: Term,
        truth: Option<Term>,
        condition: Goal,
        span: Span,
        questions: &mut Vec<Question>,
    ) -> Fallible<(Call, Goal)> {
        let ground = Goal::BuiltIn(
            BuiltIn::Ground,
            [subject.clone()].into_iter().chain(truth.clone()).collect(),
            span,
        );
        let goal = Goal::new(subject, self.defined)?;
        let says = |word: &str| match truth.as_ref().map(|it| (it, it.functor())) {
            None if word == "true" => Ok(Goal::TRUE),
            Some((_, Some((own, [])))) if own == word => Ok(Goal::TRUE),
            None | Some((_, Some(("true" | "false" | "none", [])))) => Ok(Goal::FAIL),
            Some((truth @ Term { kind: Kind::Variable(_), .. }, _)) => Ok(Goal::BuiltIn(
                BuiltIn::Identical,
                vec![truth.clone(), Term::compound(word, Vec::new(), span)],
                span,
            )),
            Some((other, _)) => Err(Diagnostic::error(other.span, "evidence is `true` or `false`")),
        };
        let [is_true, is_false] = [says("true")?, says("false")?];
        // Plain evidence is kept plain, since only that rules out states before the inference starts.
        let body = match (&condition, &is_true, &is_false) {
            (Goal::All(none), Goal::All(_), _) if none.is_empty() => Goal::all([ground, goal]),
            (Goal::All(none), _, Goal::All(_)) if none.is_empty() => Goal::all([ground, goal.negated()]),
            _ => {
                let breach =
                    Goal::any([Goal::all([is_true, goal.clone().negated()]), Goal::all([is_false, goal])]);
                Goal::all([condition, ground, breach]).negated()
            }
        };
        let name = Text::from(format!("evidence{HIDDEN}{}_{}", span.file.0, questions.len()));
        let text = self.written(span);
        questions.push(Question {
            kind: DirectiveKind::Evidence,
            name: name.clone(),
            columns: Vec::new(),
            text,
            span,
        });
        Ok((Call { name, args: Vec::new(), span }, body))
    }
}

/// Each is that of a variable, unless it has none or an earlier column took it.
fn column_names(args: &[Term]) -> Vec<Text> {
    let mut taken = HashSet::new();
    let name = |(place, term): (usize, &Term)| {
        let own = if let Kind::Variable(name) = &term.kind { Some(term::written(name)) } else { None };
        let own = own.filter(|it| *it != "_" && !it.starts_with("Column") && taken.insert(it.to_string()));
        own.map_or_else(|| format!("Column{}", place + 1).into(), Text::from)
    };
    args.iter().enumerate().map(name).collect()
}
