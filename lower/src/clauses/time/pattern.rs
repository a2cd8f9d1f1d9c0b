//! The interval of a premise. One that the rest of the body gives must be covered by the fact's; any other is
//! matched against the fact's, end by end.

use bgl_base::Span;
use bgl_ir::{Comparison, Expr, Premise, Term, Var};
use bgl_lang::ast;

use super::operator::Window;
use super::{Conjunction, check_constants, ends, interval_check, is_temporal, no_later};
use crate::clauses::Context;
use crate::clauses::predicates::PredicateId;
use crate::clauses::safety::Boundness;

/// A positive atom with an interval or an operator, until it is known which of its variables are bound.
pub(in crate::clauses) struct TimedAtom {
    /// Its place among the premises.
    place: usize,
    /// The variables that the atom has for the fact's start and end.
    found: [Var; 2],
    /// What stands in `@[…]`.
    written: [Term; 2],
    window: Option<Window>,
    span: Span,
}

impl TimedAtom {
    fn variables(&self) -> impl Iterator<Item = Var> {
        self.written.iter().filter_map(Term::var)
    }

    fn has_wildcard(&self) -> bool {
        self.written.contains(&Term::Any)
    }
}

/// Whether a `_` in the interval matches anything, as it does beside a variable, or else is an open end.
fn has_variable(interval: &ast::Interval) -> bool {
    ends(interval).iter().any(|term| matches!(term.kind, ast::TermKind::Variable(_)))
}

fn same(left: &Term, right: &Term, span: Span) -> Option<Expr> {
    Some(Expr::compare(Expr::of_term(left)?, Comparison::Same, Expr::of_term(right)?, span))
}

impl Conjunction {
    /// The terms after the arguments of the positive atom that is about to be added.
    pub fn interval_terms(
        &mut self,
        context: &mut Context<'_>,
        id: PredicateId,
        atom: &ast::Atom,
    ) -> Option<Vec<Term>> {
        let (true, Some(timing)) = (is_temporal(context, id, atom)?, &atom.timing) else {
            return Some(bare(context, id));
        };
        let variable = |outer: &mut Self, term: &ast::Term| match &term.kind {
            ast::TermKind::Variable(name) => Some(outer.variable(name)),
            _ => None,
        };
        let timed = self.timed_atom(context, timing, atom.span, variable)?;
        Some(self.timed_atoms.push_mut(timed).found.map(Term::Var).into())
    }

    /// The terms after the arguments of a negated atom, and the tests that go with it. `own` gives the variable
    /// for a term that the rest of the body does not bind.
    pub fn negated_interval(
        &mut self,
        context: &mut Context<'_>,
        id: PredicateId,
        atom: &ast::Atom,
        mut own: impl FnMut(&mut Self, &ast::Term) -> Option<Var>,
    ) -> Option<(Vec<Term>, Vec<Expr>)> {
        let (true, Some(timing)) = (is_temporal(context, id, atom)?, &atom.timing) else {
            return Some((bare(context, id), Vec::new()));
        };
        let mut has_own = false;
        let variable = |outer: &mut Self, term: &ast::Term| own(outer, term).inspect(|_| has_own = true);
        let timed = self.timed_atom(context, timing, atom.span, variable)?;
        let (found, tests) =
            if has_own || timed.has_wildcard() { matching(&timed) } else { self.covering(&timed) };
        let term = |var: Var| {
            if tests.is_empty() && timed.found.contains(&var) { Term::Any } else { Term::Var(var) }
        };
        Some((found.map(term).into(), tests))
    }

    fn timed_atom(
        &mut self,
        context: &mut Context<'_>,
        timing: &ast::Timing,
        span: Span,
        mut variable: impl FnMut(&mut Self, &ast::Term) -> Option<Var>,
    ) -> Option<TimedAtom> {
        let window =
            timing.operator.as_ref().map_or(Some(None), |operator| self.window(context, operator).map(Some));
        let written = match &timing.interval {
            None => [Term::Any, Term::Any],
            Some(interval) if has_variable(interval) => {
                let [start, end] = ends(interval).map(|term| match term.kind {
                    ast::TermKind::Wildcard => Some(Term::Any),
                    _ => variable(self, term).map(Term::Var).or_else(|| self.value(context, term)),
                });
                [start?, end?]
            }
            Some(interval) => self.end_values(context, interval)?,
        };
        let span = timing.interval.as_ref().map_or(span, |interval| interval.span);
        check_constants(context, &written, span)?;
        let found = ["Start", "End"].map(|name| self.variables.hidden(name));
        Some(TimedAtom { place: self.premises.len(), found, written, window: window?, span })
    }

    /// Whether an interval that is not settled yet mentions the variable.
    pub fn is_in_an_interval(&self, var: Var) -> bool {
        self.timed_atoms.iter().flat_map(TimedAtom::variables).any(|other| other == var)
    }

    /// Settles the intervals that are given by now, or else those with a variable that only they can bind.
    /// Tells whether there were any.
    pub fn orient_intervals(&mut self, boundness: &mut Boundness) -> bool {
        let is_given =
            |timed: &mut TimedAtom| !timed.has_wildcard() && timed.variables().all(|var| boundness.has(var));
        let given: Vec<TimedAtom> = self.timed_atoms.extract_if(.., is_given).collect();
        for timed in &given {
            let (_, tests) = self.covering(timed);
            self.premises.extend(tests.into_iter().map(Premise::Test));
        }
        let is_own = |var: Var, timed: &TimedAtom| {
            let mut users = self.timed_atoms.iter().filter(|other| other.variables().any(|used| used == var));
            !boundness.has(var)
                && !boundness.is_computed(var)
                && users.all(|other| other.written == timed.written)
        };
        let must_bind =
            |timed: &&TimedAtom| timed.has_wildcard() || timed.variables().any(|var| is_own(var, timed));
        let binders = self.timed_atoms.iter().filter(must_bind).map(|timed| timed.place).collect();
        !given.is_empty() || self.bind_intervals(binders, boundness)
    }

    /// Lets the intervals that only wait for each other bind their variables.
    pub fn bind_remaining_intervals(&mut self, boundness: &mut Boundness) {
        self.bind_intervals(self.timed_atoms.iter().map(|timed| timed.place).collect(), boundness);
    }

    /// Tells whether there were any.
    fn bind_intervals(&mut self, places: Vec<usize>, boundness: &mut Boundness) -> bool {
        let mut binders: Vec<TimedAtom> =
            self.timed_atoms.extract_if(.., |timed| places.contains(&timed.place)).collect();
        while let Some(last) = binders.pop() {
            last.variables().for_each(|var| boundness.bind(var));
            let is_twin = |timed: &mut TimedAtom| !timed.has_wildcard() && timed.written == last.written;
            let mut twins: Vec<TimedAtom> = binders.extract_if(.., is_twin).collect();
            if twins.is_empty() {
                self.bind_interval(&last);
            } else {
                twins.push(last);
                self.bind_shared_interval(&twins);
            }
        }
        !places.is_empty()
    }

    fn bind_interval(&mut self, timed: &TimedAtom) {
        let (found, tests) = matching(timed);
        if let Premise::Atom(atom) = &mut self.premises[timed.place] {
            atom.terms.splice(atom.terms.len() - 2.., found.map(Term::Var));
        }
        self.intervals.push(found);
        self.premises.extend(tests.into_iter().map(Premise::Test));
    }

    /// Any one of the atoms may give the interval, and the others must cover it. So it is the part that they all
    /// share, provided that this is the whole of one.
    fn bind_shared_interval(&mut self, atoms: &[TimedAtom]) {
        let written = &atoms[0].written;
        let span = atoms[0].span;
        for (side, join) in ["fn:max", "fn:min"].into_iter().enumerate() {
            let shared =
                Expr::call(join, atoms.iter().map(|timed| Expr::Var(timed.found[side])).collect(), span);
            self.premises.push(match &written[side] {
                Term::Var(var) => Premise::Bind(*var, shared),
                other => Premise::Test(Expr::compare(
                    shared,
                    Comparison::Same,
                    Expr::of_term(other).expect("twins have no wildcard"),
                    span,
                )),
            });
        }
        let mut is_whole = Vec::new();
        let mut tests = Vec::new();
        for (timed, next) in atoms.iter().zip(atoms.iter().cycle().skip(1)) {
            let found = timed.found.map(Term::Var);
            let next = next.found.map(Term::Var);
            is_whole.push(Expr::And(
                found.iter().zip(written).filter_map(|(found, end)| same(found, end, span)).collect(),
            ));
            // That neighbours overlap follows from the rest, but an index can use it.
            tests.push(no_later(&found[0], &next[1], span));
            tests.extend((atoms.len() > 2).then(|| no_later(&next[0], &found[1], span)));
            tests.extend(timed.window.iter().flat_map(|window| window.tests(&found)));
        }
        self.premises.extend(tests.into_iter().chain([Expr::Or(is_whole)]).map(Premise::Test));
    }

    /// The variables for a fact's interval, and the tests that it covers the one written.
    fn covering(&mut self, timed: &TimedAtom) -> ([Var; 2], Vec<Expr>) {
        let TimedAtom { found, ref written, span, .. } = *timed;
        if timed.variables().next().is_some()
            && !self.intervals.iter().any(|known| known.map(Term::Var) == *written)
        {
            self.premises.push(Premise::Test(interval_check(written, span)));
        }
        let whole = Window { ends: written.clone(), is_throughout: true, span };
        (
            found,
            timed
                .window
                .iter()
                .chain([&whole])
                .flat_map(|window| window.tests(&found.map(Term::Var)))
                .collect(),
        )
    }
}

/// The variables for a fact's interval, and the tests that it is the one written.
fn matching(timed: &TimedAtom) -> ([Var; 2], Vec<Expr>) {
    let found = [0, 1].map(|side| timed.written[side].var().unwrap_or(timed.found[side]));
    let terms = found.map(Term::Var);
    let fixed = terms.iter().zip(&timed.written).filter(|(found, written)| found != written);
    let equalities = fixed.filter_map(|(found, written)| same(found, written, timed.span));
    (found, equalities.chain(timed.window.iter().flat_map(|window| window.tests(&terms))).collect())
}

/// The terms after the arguments of an atom that says nothing of time: a temporal fact may hold at any.
fn bare(context: &Context<'_>, id: PredicateId) -> Vec<Term> {
    vec![Term::Any; if context.predicates[id].predicate.is_temporal { 2 } else { 0 }]
}
