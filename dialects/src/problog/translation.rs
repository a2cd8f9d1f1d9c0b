//! Gives a clause in bgl's terms. It follows the body from left to right, to know which variables have values.

use std::collections::BTreeMap;
use std::mem;

use bgl_base::{Span, Text};
use bgl_lang::ast::{self, Item, Literal, Premise, TermKind};
use hashbrown::HashMap;

use super::goal::{BuiltIn, Call, Goal, Predicate};
use super::program::Clause;
use super::term::{self, Kind, Term};
use super::unification::State;
use super::unsupported::refusal;
use crate::Fallible;
use crate::build::{self, atom, call, comparison, equation, list, literal, truth, variable};

/// For each argument, whether it is ground in every call.
pub(super) type Mode = Vec<bool>;
/// For each name, the arity that keeps it. The others are called `name/arity`.
pub(super) type Arities = HashMap<Text, usize>;
/// For each variable that has been mentioned, its name in bgl's clause and what is known of it.
type Scope = BTreeMap<Text, (Text, State)>;

pub(super) struct Translation<'a> {
    arities: &'a Arities,
    span: Span,
    pub scope: Scope,
    pub premises: Vec<Premise>,
    /// What numbers the names that are made up.
    pub count: usize,
    /// A negation and a `findall` pass on no values, so the variables that they bind get this number, if it is not 0.
    pub suffix: usize,
    /// Whether each set of values of the variables at hand is a random choice of its own.
    is_choice: bool,
    pub calls: Vec<(Predicate, Mode)>,
}

pub(super) fn name_of((name, arity): &Predicate, arities: &Arities) -> Text {
    if arities.get(name).is_none_or(|it| it == arity) {
        name.clone()
    } else {
        format!("{name}/{arity}").into()
    }
}

pub(super) fn query(goal: &Goal, span: Span) -> Fallible<ast::Body> {
    if goal.has_findall() {
        return Err(refusal(span, "`findall` outside a file"));
    }
    let arities = Arities::new();
    let mut translation = Translation::new(&arities, span);
    let mut premises = translation.conjunction(goal)?;
    for premise in &mut premises {
        let Premise::Atom(atom) = premise else { continue };
        let anonymous =
            atom.args.iter_mut().filter(|it| it.variable().is_some_and(|it| term::written(it) == "_"));
        anonymous.for_each(|term| term.kind = TermKind::Wildcard);
    }
    Ok(ast::Body { alternatives: vec![premises], transforms: Vec::new(), span })
}

impl<'a> Translation<'a> {
    pub fn new(arities: &'a Arities, span: Span) -> Self {
        let (scope, premises, calls) = Default::default();
        Translation { arities, span, scope, premises, count: 0, suffix: 0, is_choice: false, calls }
    }

    /// `modes` has that of each head, unless nothing calls it.
    pub fn clause(&mut self, clause: &Clause, modes: &[Option<&Mode>]) -> Fallible<Item> {
        self.is_choice = !clause.chances.is_empty();
        let inputs = self.enter(&clause.heads, modes)?;
        self.add(&clause.body)?;
        if self.is_choice && self.premises.iter().any(|it| matches!(it, Premise::Group(it) if !it.is_negated))
        {
            self.mention_all_variables();
        }
        let mut inputs = inputs.into_iter();
        let mut head = |head: &Call| -> Fallible<ast::Atom> {
            let arg = |term| inputs.next().flatten().map_or_else(|| self.value(term), Ok);
            let args = head.args.iter().map(arg).collect::<Fallible<_>>()?;
            Ok(atom(name_of(&head.predicate(), self.arities), args, head.span))
        };
        let mut heads = clause.heads.iter().map(&mut head).collect::<Fallible<Vec<_>>>()?;
        let chances = clause.chances.iter().map(|it| self.chance(it)).collect::<Fallible<Vec<_>>>()?;

        let span = clause.span;
        let premises = mem::take(&mut self.premises);
        let body = (!premises.is_empty())
            .then(|| Box::new(ast::Body { alternatives: vec![premises], transforms: Vec::new(), span }));
        if chances.is_empty() {
            return Ok(Item::Clause(ast::Clause { head: heads.remove(0), body, span }));
        }
        let heads =
            chances.into_iter().zip(heads).map(|(chance, atom)| ast::Possibility { chance, atom }).collect();
        Ok(Item::Choice(ast::Choice { heads, body, table: None, span }))
    }

    /// Starts the scope with the variables of the heads. For an only head, it gives each argument that callers give.
    fn enter(&mut self, heads: &[Call], modes: &[Option<&Mode>]) -> Fallible<Vec<Option<ast::Term>>> {
        let mut inputs = Vec::new();
        if let ([head], [Some(mode)]) = (heads, modes) {
            let given = head.args.iter().zip(*mode).filter(|(_, is_given)| **is_given);
            let mut patterns = self.patterns(given.map(|(term, _)| term))?.into_iter();
            inputs.extend(mode.iter().map(|is_given| is_given.then(|| patterns.next()).flatten()));
        }
        let called = || heads.iter().zip(modes).filter_map(|(head, mode)| Some((head, (*mode)?)));
        for term in heads.iter().flat_map(|head| &head.args) {
            while let Some((name, _)) = term.find_variable(&|it| !self.scope.contains_key(it)) {
                let gives = |(term, &is_given): (&Term, &bool)| {
                    is_given && matches!(&term.kind, Kind::Variable(it) if it == name)
                };
                let is_given = called().next().is_some()
                    && called().all(|(head, mode)| head.args.iter().zip(mode).any(gives));
                self.scope
                    .insert(name.clone(), (name.clone(), if is_given { State::Bound } else { State::Maybe }));
            }
        }
        Ok(inputs)
    }

    /// A variable that only a disjunction mentions would not tell two choices apart.
    fn mention_all_variables(&mut self) {
        let variables = self.scope.values().map(|(name, _)| variable(name.clone(), self.span)).collect();
        let all = self.temporary(self.span);
        self.premises.push(equation(all, list(variables, self.span)));
    }

    /// The premises of a goal, apart from those so far. There is at least one.
    fn conjunction(&mut self, goal: &Goal) -> Fallible<Vec<Premise>> {
        let outer = mem::take(&mut self.premises);
        self.add(goal)?;
        let own = mem::replace(&mut self.premises, outer);
        Ok(if own.is_empty() { vec![truth(true, self.span)] } else { own })
    }

    fn group(&self, alternatives: Vec<Vec<Premise>>, is_negated: bool) -> ast::Group {
        let spans = || alternatives.iter().flatten().map(Premise::span);
        let start = spans().map(|it| it.start).min().unwrap_or(self.span.start);
        let end = spans().map(|it| it.end).max().unwrap_or(self.span.end);
        ast::Group { alternatives, is_negated, span: Span { start, end, ..self.span } }
    }

    fn add(&mut self, goal: &Goal) -> Fallible<()> {
        match goal {
            Goal::Call(call) => {
                self.calls.push((call.predicate(), call.args.iter().map(|it| self.is_ground(it)).collect()));
                let name = name_of(&call.predicate(), self.arities);
                self.add_atom(name, &Vec::from_iter(&call.args), |args| args, call.span)?;
            }
            Goal::BuiltIn(built_in, args, span) => self.add_built_in(*built_in, args, *span)?,
            Goal::All(parts) => parts.iter().try_for_each(|part| self.add(part))?,
            Goal::Any(parts) if parts.is_empty() => self.premises.push(truth(false, self.span)),
            Goal::Any(parts) => self.add_disjunction(parts)?,
            Goal::Not(inner) => {
                let premises = self.enclosed(|inside| inside.conjunction(inner))?;
                self.premises.push(match &premises[..] {
                    [Premise::Atom(only)] => Premise::Negated(only.clone()),
                    _ => Premise::Group(self.group(vec![premises], true)),
                });
            }
            Goal::FindAll(parts) => {
                let ([template, found], inner) = &**parts;
                let span = template.span;
                let (premises, item) =
                    self.enclosed(|inside| Ok((inside.conjunction(inner)?, inside.value(template)?)))?;
                let body = self.group(vec![premises], false);
                let aggregate =
                    ast::Aggregate { call: build::function_call("fn:collect", vec![item], span), body };
                let keyed = ast::Term { kind: TermKind::Aggregate(Box::new(aggregate)), span };
                self.equate(found, call("bg:prolog:solutions", vec![keyed], span))?;
            }
        }
        Ok(())
    }

    /// Translates something whose own variables stay inside it.
    fn enclosed<T>(&mut self, translate: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        self.count += 1;
        let outer = (self.scope.clone(), self.suffix, self.is_choice);
        (self.suffix, self.is_choice) = (self.count, false);
        let doubtful = self.scope.values_mut().filter(|(_, state)| *state == State::Maybe);
        doubtful.for_each(|(_, state)| *state = State::Unusable);
        let translated = translate(self);
        (self.scope, self.suffix, self.is_choice) = outer;
        translated
    }

    fn add_disjunction(&mut self, parts: &[Goal]) -> Fallible<()> {
        let before = self.scope.clone();
        let mut alternatives = Vec::new();
        let mut scopes = Vec::new();
        for part in parts {
            alternatives.push(self.conjunction(part)?);
            scopes.push(mem::replace(&mut self.scope, before.clone()));
        }
        self.scope.extend(scopes.iter().flatten().map(|(name, known)| (name.clone(), known.clone())));
        for (name, (own, state)) in &mut self.scope {
            let states = || scopes.iter().map(|scope| scope.get(name).map(|&(_, state)| state));
            if states().all(|it| it == Some(*state)) {
                continue;
            }
            let is_lacking = states().any(|it| it.is_none());
            *state = if self.is_choice && is_lacking { State::Unusable } else { State::Maybe };
            // In ProbLog, having no value is one more way for a variable to tell choices apart.
            for (premises, _) in
                alternatives.iter_mut().zip(states()).filter(|(_, it)| self.is_choice && it.is_none())
            {
                let none = literal(Literal::Name("/unbound".into()), self.span);
                premises.push(equation(variable(own.clone(), self.span), none));
            }
        }
        self.premises.push(Premise::Group(self.group(alternatives, false)));
        Ok(())
    }

    fn add_built_in(&mut self, built_in: BuiltIn, args: &[Term], span: Span) -> Fallible<()> {
        let with = |rest: Vec<ast::Term>| move |first: Vec<ast::Term>| [first, rest].concat();
        let pair = |one: &Term, other: &Term| Term::list(vec![one.clone(), other.clone()], span);
        match (built_in, args) {
            (BuiltIn::Unify, [left, right]) => self.unify(left, right)?,
            (BuiltIn::Identical, [left, right]) => {
                self.premises.push(equation(self.value(left)?, self.value(right)?))
            }
            (BuiltIn::Is, [result, formula]) => self.equate(result, self.evaluate(formula)?)?,
            (BuiltIn::Compare(op), [left, right]) => {
                self.premises.push(comparison(self.evaluate(left)?, op, self.evaluate(right)?));
            }
            (BuiltIn::Between, [low, high, value]) => {
                let end = call("fn:plus", vec![self.value(high)?, literal(Literal::Int(1), span)], span);
                self.add_atom(":range".into(), &[value], with(vec![self.value(low)?, end]), span)?;
            }
            (BuiltIn::Length, [items, length]) => {
                self.equate(length, call("fn:list:len", vec![self.value(items)?], span))?
            }
            (BuiltIn::Member, [item, items]) => {
                self.add_atom(":list:member".into(), &[item], with(vec![self.value(items)?]), span)?;
            }
            (BuiltIn::Member, [item, items, place]) => {
                let numbered = call("bg:prolog:numbered", vec![self.value(items)?], span);
                self.add_atom(":list:member".into(), &[&pair(place, item)], with(vec![numbered]), span)?;
            }
            (BuiltIn::Append, [front, back, whole]) if self.is_ground(front) && self.is_ground(back) => {
                self.equate(
                    whole,
                    call("bg:prolog:append", vec![self.value(front)?, self.value(back)?], span),
                )?;
            }
            (BuiltIn::Append, [front, back, whole]) => {
                let splits = call("bg:prolog:splits", vec![self.value(whole)?], span);
                self.add_atom(":list:member".into(), &[&pair(front, back)], with(vec![splits]), span)?;
            }
            _ => args.iter().try_for_each(|term| self.require_ground(term))?,
        }
        Ok(())
    }
}
