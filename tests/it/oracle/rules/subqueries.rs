//! Premises in parentheses, and aggregates in braces.

use super::{Atom, MOST_VARIABLES, Premise, Reducer, RuleMaker, Sort, Term};

/// A subquery and what follows it take no more new variables than this.
const VARIABLES_NEEDED: usize = 12;

impl RuleMaker<'_> {
    pub(super) fn add_subquery(&mut self) {
        if self.variable_count + VARIABLES_NEEDED > MOST_VARIABLES {
            return;
        }
        match self.dice.below(5) {
            0 => {
                let alternatives = (0..self.dice.within(1..=2)).map(|_| self.inner_body().0).collect();
                self.add(Premise::NegatedGroup(alternatives));
            }
            1 => {
                let alternatives = vec![self.inner_body().0, self.inner_body().0];
                self.add(Premise::Group(alternatives, None));
            }
            2 => self.add_binding_group(),
            _ => self.add_aggregate(),
        }
    }

    /// `(p(A, X); X = B)`
    fn add_binding_group(&mut self) {
        let (body, locals) = self.inner_body();
        let Some((var, sort)) = self.dice.pick_any(&locals) else { return };
        let other = vec![Premise::Equate(var, self.known(sort))];
        self.add(Premise::Group(vec![body, other], Some(var)));
        // The variable is shared only if something outside the group has it.
        self.add(Premise::Compare(Term::Var(var), "==", Term::Var(var)));
        self.bound.push((var, sort));
    }

    fn add_aggregate(&mut self) {
        let (body, locals) = self.inner_body();
        let (reducer, sort) = match self.dice.pick_any(&locals) {
            Some((var, sort)) if sort != Sort::Id && self.dice.percent(60) => (Reducer::Sum(var), sort),
            Some((var, _)) if self.dice.percent(30) => (Reducer::CountDistinct(var), Sort::Number),
            _ => (Reducer::Count, Sort::Number),
        };
        let result = self.fresh();
        self.add(Premise::Aggregate(result, reducer, body));
        self.bound.extend([(result, sort); 2]);
    }

    /// An atom of an earlier layer, with tests of its new variables, and those variables.
    fn inner_body(&mut self) -> (Vec<Premise>, Vec<(usize, Sort)>) {
        let relation = self.dice.below(self.schema.earlier);
        let mut locals = Vec::new();
        let mut terms = Vec::new();
        for &sort in &self.schema.sorts[relation] {
            terms.push(match self.dice.below(10) {
                0..4 => self.known(sort),
                4..9 if locals.len() < 3 => Term::Var(locals.push_mut((self.fresh(), sort)).0),
                _ => Term::Wildcard,
            });
        }
        let mut body = vec![Premise::Atom(Atom { relation, terms })];
        for _ in 0..self.dice.below(3) {
            let Some((var, sort)) = self.dice.pick_any(&locals) else { break };
            let is_ordered = sort != Sort::Id || self.schema.domain.has_ordered_ids;
            let operator = if is_ordered { self.dice.pick(&["!=", "<", "<=", ">"]) } else { "!=" };
            let other = if self.dice.percent(70) { self.known(sort) } else { self.constant(sort) };
            body.push(Premise::Compare(Term::Var(var), operator, other));
        }
        (body, locals)
    }
}
