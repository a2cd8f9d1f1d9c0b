//! Works out what gives each variable of a conjunction its value.
//!
//! That tells whether a record is built or taken apart, and which variables of a `min` or a `max` are witnesses: those that
//! take their values from the rows that have the extreme.

use bgl_base::Text;
use bgl_lang::ast::{self, CompareOp, Premise};
use hashbrown::HashSet;

use super::expressions::{comparison, implied, name};
use super::fault;
use super::operators::{FIELD, FITS};
use super::scopes::Names;
use super::syntax::{Form, Literal, Reducer, Term, Test};
use super::typing::Typing;
use crate::{Fallible, build};

pub(super) struct Conjunction<'c> {
    typing: &'c Typing<'c>,
    names: &'c mut Names,
    bound: HashSet<Text>,
    /// Those that are not solved yet. An aggregate or a generator can be only a whole second side.
    equations: Vec<[Term; 2]>,
    /// The other literals.
    literals: Vec<Literal>,
    solved: Vec<Premise>,
    /// The plain records and branches in its atoms, each after the variable that took its place.
    patterns: Vec<[Term; 2]>,
}

fn is_structure(term: &Term) -> bool {
    matches!(term.form, Form::Record | Form::Branch(_))
}

/// Whether two terms are written alike, with only variables, constants, records and branches.
fn are_alike(one: &Term, other: &Term) -> bool {
    let have_one_form = match (&one.form, &other.form) {
        (Form::Variable(one), Form::Variable(other)) | (Form::String(one), Form::String(other)) => {
            one == other
        }
        (Form::Unsigned(one), Form::Unsigned(other)) | (Form::Integer(one), Form::Integer(other)) => {
            one == other
        }
        (Form::Branch(one), Form::Branch(other)) => one.text == other.text,
        (Form::Record, Form::Record) | (Form::Nil, Form::Nil) => true,
        _ => false,
    };
    have_one_form
        && one.args.len() == other.args.len()
        && one.args.iter().zip(&other.args).all(|(one, other)| are_alike(one, other))
}

fn is_positive_atom(literal: &Literal) -> bool {
    matches!(literal.test, Test::Atom(_)) && !literal.is_negated
}

impl<'c> Conjunction<'c> {
    pub fn new(typing: &'c Typing<'c>, names: &'c mut Names) -> Self {
        Conjunction {
            typing,
            names,
            bound: HashSet::new(),
            equations: Vec::new(),
            literals: Vec::new(),
            solved: Vec::new(),
            patterns: Vec::new(),
        }
    }

    fn inner(&mut self) -> Conjunction<'_> {
        Conjunction { bound: self.bound.clone(), ..Conjunction::new(self.typing, self.names) }
    }

    /// Gives the `results` and the body in bgl's syntax. With `has_inputs`, a caller may supply results that the body does not.
    pub fn translate(
        mut self,
        body: Vec<Literal>,
        mut results: Vec<Term>,
        has_inputs: bool,
    ) -> Fallible<(Vec<ast::Term>, Vec<Premise>)> {
        body.into_iter().for_each(|literal| self.add(literal));
        results.iter_mut().for_each(|term| self.lift(term));
        self.solve()?;
        for term in results.iter_mut().filter(|_| has_inputs) {
            if self.unbound(term).is_some() {
                self.bind(term);
                self.solve()?;
            }
        }
        while self.add_witnesses() {
            self.solve()?;
        }
        let sides = self.equations.iter().flat_map(|sides| sides.iter().rev());
        sides.chain(&results).try_for_each(|term| self.require_bound(term))?;
        let mut premises = Vec::new();
        for literal in std::mem::take(&mut self.literals) {
            premises.push(self.premise(literal)?);
        }
        premises.append(&mut self.solved);
        // A plan can then look an atom up by a record, as well as take the record apart.
        for [whole, pattern] in &self.patterns {
            premises.push(implied(self.typing.expression(whole), self.typing.expression(pattern)));
        }
        results.iter_mut().for_each(|term| _ = self.reuse(term));
        Ok((results.iter().map(|term| self.typing.expression(term)).collect(), premises))
    }

    /// Puts a new variable in the place of a term, and equates the two.
    fn extract(&mut self, term: &mut Term) {
        let variable = self.names.variable(term);
        self.equations.push([variable.clone(), std::mem::replace(term, variable)]);
    }

    fn lift(&mut self, term: &mut Term) {
        if !matches!(term.form, Form::Aggregate(_)) {
            term.args.iter_mut().for_each(|part| self.lift(part));
        }
        match term.form {
            Form::Aggregate(_) => self.extract(term),
            Form::Call(operator) if operator.is_generator() => self.extract(term),
            // What changes nothing must not hide a variable from what binds it.
            Form::Cast(_) if self.typing.kind(term) == self.typing.kind(&term.args[0]) => {
                *term = term.args.remove(0)
            }
            _ => {}
        }
    }

    /// Puts the variable of a pattern that is like the term in its place, if there is one.
    fn reuse(&self, term: &mut Term) -> bool {
        let is_like = |pattern: &Term| are_alike(pattern, term) && self.typing.is_same_type(pattern, term);
        let found = self.patterns.iter().find(|[_, pattern]| is_like(pattern));
        found.map(|[whole, _]| *term = whole.clone()).is_some()
    }

    /// Notes that an atom gives the term's value.
    fn match_with(&mut self, term: &mut Term) {
        if !self.reuse(term) {
            let pattern = (is_structure(term) && are_alike(term, term)).then(|| term.clone());
            self.bind(term);
            self.patterns.extend(pattern.filter(|_| !is_structure(term)).map(|it| [term.clone(), it]));
        }
    }

    /// Notes that an atom or a caller gives the term's value.
    fn bind(&mut self, term: &mut Term) {
        if is_structure(term)
            && term.find(&mut |it| matches!(it.form, Form::Variable(_) | Form::Wildcard)).is_some()
        {
            self.extract(term);
        }
        if let Form::Variable(name) = &term.form {
            self.bound.insert(name.clone());
        }
    }

    fn add(&mut self, mut literal: Literal) {
        literal.args.iter_mut().for_each(|term| self.lift(term));
        if is_positive_atom(&literal) {
            literal.args.iter_mut().for_each(|term| self.match_with(term));
        }
        match comparison(&literal) {
            Some(CompareOp::Unify) => self.equations.extend(<[Term; 2]>::try_from(literal.args)),
            _ => self.literals.push(literal),
        }
    }

    /// A part that has no value yet.
    fn unbound<'t>(&self, term: &'t Term) -> Option<&'t Term> {
        term.find(&mut |part| match &part.form {
            Form::Variable(name) => !self.bound.contains(name),
            Form::Aggregate(aggregate) => aggregate.shared.iter().any(|name| !self.bound.contains(name)),
            Form::Wildcard | Form::Counter => true,
            _ => false,
        })
    }

    fn require_bound(&self, term: &Term) -> Fallible<()> {
        let Some(part) = self.unbound(term) else { return Ok(()) };
        let name = match &part.form {
            Form::Counter => {
                return fault(part.span, "`autoinc` cannot stand in an aggregate or a subsumption");
            }
            Form::Variable(name) => Some(name),
            Form::Aggregate(aggregate) => aggregate.shared.iter().find(|name| !self.bound.contains(*name)),
            _ => None,
        };
        let written = name.and_then(|name| name.split('\'').next()).unwrap_or("_");
        fault(part.span, format!("nothing gives `{written}` a value"))
    }

    /// Solves equations for as long as one has a side that has a value.
    fn solve(&mut self) -> Fallible<()> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for [left, right] in std::mem::take(&mut self.equations) {
                let is_pattern = |term: &Term| {
                    is_structure(term) || matches!(term.form, Form::Variable(_) | Form::Wildcard)
                };
                match [&left, &right].map(|side| self.unbound(side).is_none()) {
                    [true, true] => self.assign(left, right)?,
                    [false, true] if is_pattern(&left) => self.assign(left, right)?,
                    [true, false] if is_pattern(&right) => self.assign(right, left)?,
                    _ if matches!([&left.form, &right.form], [Form::Record, Form::Record])
                        && left.args.len() == right.args.len() =>
                    {
                        self.equations.extend(left.args.into_iter().zip(right.args).map(<[Term; 2]>::from));
                    }
                    _ => {
                        self.equations.push([left, right]);
                        continue;
                    }
                }
                has_changed = true;
            }
        }
        Ok(())
    }

    fn assign(&mut self, target: Term, value: Term) -> Fallible<()> {
        match &target.form {
            Form::Wildcard => return Ok(()),
            Form::Variable(name) => _ = self.bound.insert(name.clone()),
            _ if self.unbound(&target).is_some() => {
                return self.take_apart(target, value);
            }
            _ => {}
        }
        let [left, right] = [&target, &value].map(|side| self.typing.expression(side));
        let premise = match &value.form {
            Form::Call(operator) if operator.is_generator() => {
                Premise::Atom(build::atom(":list:member", vec![left, right], value.span))
            }
            Form::Aggregate(aggregate) => {
                let (inputs, mut body) =
                    self.inner().translate(aggregate.body.clone(), value.args.clone(), false)?;
                body.extend(body.is_empty().then(|| build::truth(true, value.span)));
                let raw = self.typing.expression(&self.names.variable(&value));
                build::equation(
                    left,
                    self.typing.reduction((&value, aggregate.reducer), (inputs, body), raw, &mut self.solved),
                )
            }
            _ => build::equation(left, right),
        };
        self.solved.push(premise);
        Ok(())
    }

    fn take_apart(&mut self, pattern: Term, value: Term) -> Fallible<()> {
        let made = |form, args| Term { form, args, ..pattern };
        let (tag, first) = match &pattern.form {
            Form::Branch(name) => (Form::String(name.text.clone()), 1),
            _ => (Form::Nil, 0),
        };
        let mut whole = value;
        if whole.variable().is_none() {
            let variable = self.names.variable(&pattern);
            self.assign(variable.clone(), std::mem::replace(&mut whole, variable))?;
        }
        let fits =
            self.typing.expression(&made(Form::Call(&FITS), vec![whole.clone(), made(tag, Vec::new())]));
        self.solved.push(build::equation(fits, name("/true", pattern.span)));
        for (place, field) in (first..).zip(&pattern.args) {
            let read = made(Form::Call(&FIELD), vec![whole.clone(), made(Form::Unsigned(place), Vec::new())]);
            self.equations.push([field.clone(), read]);
        }
        Ok(())
    }

    /// If a `min` or a `max` waits for variables, makes those its own, and adds a copy of its body that finds them.
    fn add_witnesses(&mut self) -> bool {
        let bound = &self.bound;
        // One that only compares with a witness must wait for the one that has it in an atom.
        let turn = |(place, [_, value]): (usize, &[Term; 2])| {
            let Form::Aggregate(aggregate) = &value.form else { return None };
            let atoms = || aggregate.body.iter().filter(|literal| is_positive_atom(literal));
            let is_in_atom =
                |name: &Text| atoms().flat_map(|it| &it.args).any(|term| term.variable() == Some(name));
            let mut missing = aggregate.shared.iter().filter(|name| !bound.contains(*name)).peekable();
            let is_waiting =
                matches!(aggregate.reducer, Reducer::Min | Reducer::Max) && missing.peek().is_some();
            is_waiting.then(|| (!missing.all(is_in_atom), place))
        };
        let Some((_, place)) = self.equations.iter().enumerate().filter_map(turn).min() else { return false };
        let [extreme, value] = &mut self.equations[place];
        let mut copy = value.clone();
        let Form::Aggregate(aggregate) = &mut value.form else { return false };
        let shared = aggregate.shared.clone();
        aggregate.shared.retain(|name| bound.contains(name));
        let suffix = self.names.suffix();
        let renamed = |name: &Text| Text::from(format!("{name}{suffix}"));
        value.rename(&|name| (shared.contains(name) && !bound.contains(name)).then(|| renamed(name)));
        copy.rename(&|name| (!shared.contains(name)).then(|| renamed(name)));
        let is_extreme = Literal::equation(extreme.clone(), copy.args.remove(0));
        if let Form::Aggregate(aggregate) = copy.form {
            aggregate.body.into_iter().chain([is_extreme]).for_each(|literal| self.add(literal));
        }
        true
    }

    fn premise(&mut self, mut literal: Literal) -> Fallible<Premise> {
        literal.args.iter_mut().for_each(|term| _ = self.reuse(term));
        let is_atom = matches!(literal.test, Test::Atom(_));
        let has_wildcard = |term: &Term| term.find(&mut |it| matches!(it.form, Form::Wildcard)).is_some();
        if is_atom && literal.args.iter().any(|term| is_structure(term) && has_wildcard(term)) {
            let span = literal.span;
            let (_, body) =
                self.inner().translate(vec![Literal { is_negated: false, ..literal }], Vec::new(), false)?;
            return Ok(Premise::Group(ast::Group { alternatives: vec![body], is_negated: true, span }));
        }
        let mut needed = literal.args.iter().filter(|term| !is_atom || !matches!(term.form, Form::Wildcard));
        needed.try_for_each(|term| self.require_bound(term))?;
        Ok(self.typing.premise(&literal))
    }
}
