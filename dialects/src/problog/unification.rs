//! Builds terms whose variables have values, and matches values with those whose variables have none yet.
//!
//! An atom is a string, and the compound term `f(a, 1)` is the pair of `"f"` and the list `["a", 1]`.

use bgl_base::{Diagnostic, Span, Text};
use bgl_lang::ast::{self, Literal, Premise};

use super::term::{self, HIDDEN, Kind, Term};
use super::translation::Translation;
use crate::Fallible;
use crate::build::{atom, call, equation, list, literal, truth, variable};

/// What is known of a variable at one place in a body. One that is not mentioned before that has no value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// It has a ground value.
    Bound,
    /// That depends on the caller, or on the branch of a disjunction.
    Maybe,
    /// The same, where the translation could not serve both cases.
    Unusable,
}

pub(super) fn unbound(name: &str, span: Span) -> Box<Diagnostic> {
    let message = format!(
        "`{}` may have no value here, and terms with variables are not supported",
        term::written(name)
    );
    Box::new(
        Diagnostic::error(span, message)
            .with_hint("bind it in an earlier goal, or in every call of this predicate"),
    )
}

impl Translation<'_> {
    pub fn is_ground(&self, term: &Term) -> bool {
        self.first_unbound(term).is_none()
    }

    fn first_unbound<'t>(&self, term: &'t Term) -> Option<(&'t Text, Span)> {
        term.find_variable(&|name| self.scope.get(name).is_none_or(|(_, state)| *state != State::Bound))
    }

    pub fn require_ground(&self, term: &Term) -> Fallible<()> {
        self.first_unbound(term).map_or(Ok(()), |(name, span)| Err(unbound(name, span)))
    }

    /// The value of a term that is ground here.
    pub fn value(&self, term: &Term) -> Fallible<ast::Term> {
        let span = term.span;
        let each = |terms: &[Term]| {
            terms.iter().map(|it| self.value(it)).collect::<Fallible<_>>().map(|it| list(it, span))
        };
        let string = |text: &Text| literal(Literal::String(text.clone()), span);
        Ok(match &term.kind {
            Kind::Variable(name) => {
                self.require_ground(term).map(|()| variable(self.scope[name].0.clone(), span))?
            }
            Kind::Int(number) => literal(Literal::Int(*number), span),
            Kind::Float(number) => literal(Literal::Float(*number), span),
            Kind::Compound(name, args) if args.is_empty() => string(name),
            Kind::Compound(name, args) => call("fn:pair", vec![string(name), each(args)?], span),
            Kind::List(items, None) => each(items)?,
            Kind::List(items, Some(tail)) => {
                call("bg:prolog:append", vec![each(items)?, self.value(tail)?], span)
            }
        })
    }

    pub fn temporary(&mut self, span: Span) -> ast::Term {
        self.count += 1;
        variable(format!("Term{HIDDEN}{}", self.count).into(), span)
    }

    /// The variable of that name, which has a value from here on.
    fn bind(&mut self, name: &Text, span: Span) -> Fallible<ast::Term> {
        let own_name =
            || if self.suffix == 0 { name.clone() } else { format!("{name}{HIDDEN}{}", self.suffix).into() };
        let (own, state) = self.scope.entry(name.clone()).or_insert_with(|| (own_name(), State::Bound));
        if *state == State::Unusable {
            return Err(unbound(name, span));
        }
        *state = State::Bound;
        Ok(variable(own.clone(), span))
    }

    /// Adds an atom whose arguments match these terms.
    pub fn add_atom(
        &mut self,
        name: Text,
        terms: &[&Term],
        make: impl FnOnce(Vec<ast::Term>) -> Vec<ast::Term>,
        span: Span,
    ) -> Fallible<()> {
        let first = self.premises.len();
        let args = self.patterns(terms.iter().copied())?;
        self.premises.insert(first, Premise::Atom(atom(name, make(args), span)));
        Ok(())
    }

    /// For each term, an argument that gets its value from elsewhere. It adds the premises that take those apart.
    pub fn patterns<'t>(&mut self, terms: impl Iterator<Item = &'t Term>) -> Fallible<Vec<ast::Term>> {
        // A term that is built cannot rest on a variable that only its neighbour binds.
        let terms = Vec::from_iter(terms.map(|term| (term, self.is_ground(term))));
        let pattern = |(term, is_ground): (&Term, bool)| match &term.kind {
            _ if is_ground => self.value(term),
            Kind::Variable(name) => self.bind(name, term.span),
            _ => {
                let whole = self.temporary(term.span);
                self.take_apart(whole.clone(), term).map(|()| whole)
            }
        };
        terms.into_iter().map(pattern).collect()
    }

    /// Matches a value with a term.
    pub fn equate(&mut self, term: &Term, value: ast::Term) -> Fallible<()> {
        let first = self.premises.len();
        let pattern = self.patterns([term].into_iter())?.remove(0);
        self.premises.insert(first, equation(pattern, value));
        Ok(())
    }

    /// Matches a variable with a list or a compound term.
    fn take_apart(&mut self, mut whole: ast::Term, term: &Term) -> Fallible<()> {
        let span = term.span;
        let (items, tail) = match &term.kind {
            Kind::Compound(name, args) if !args.is_empty() => {
                let pair = std::mem::replace(&mut whole, self.temporary(span));
                let args_of_match = vec![pair, literal(Literal::String(name.clone()), span), whole.clone()];
                self.premises.push(Premise::Atom(atom(":match_pair", args_of_match, span)));
                (args, None)
            }
            Kind::List(items, tail) => (items, tail.as_deref()),
            _ => return self.equate(term, whole),
        };
        for item in items {
            let longer = std::mem::replace(&mut whole, self.temporary(span));
            let rest = whole.clone();
            self.add_atom(
                ":match_cons".into(),
                &[item],
                |head| [vec![longer], head, vec![rest]].concat(),
                span,
            )?;
        }
        self.equate(tail.unwrap_or(&Term::list(Vec::new(), span)), whole)
    }

    pub fn unify(&mut self, left: &Term, right: &Term) -> Fallible<()> {
        if let Some((ground, other)) =
            [(left, right), (right, left)].into_iter().find(|(it, _)| self.is_ground(it))
        {
            return self.equate(other, self.value(ground)?);
        }
        let (ones, others) = match (&left.kind, &right.kind) {
            (Kind::Compound(one, ones), Kind::Compound(other, others)) if one == other => (ones, others),
            (Kind::List(ones, None), Kind::List(others, None)) => (ones, others),
            _ => return self.require_ground(left),
        };
        if ones.len() != others.len() {
            self.premises.push(truth(false, left.span));
        }
        ones.iter().zip(others).try_for_each(|(one, other)| self.unify(one, other))
    }
}
