//! The shapes of rule that the planner rewrites, and that chance alone would seldom give.

use super::{Atom, Function, Premise, Rule, RuleMaker, Sort, Subqueries, Term, number};

impl RuleMaker<'_> {
    /// Two atoms that are joined by comparisons, by a band or by a computed key, and only sometimes by a variable too.
    pub(super) fn add_join_without_shared_variable(&mut self) {
        let [first, second] = [(); 2].map(|()| self.dice.below(self.schema.earlier));
        self.add_atom(first, false);
        let outer = self.bound.clone();
        if self.dice.percent(70) {
            self.bound.clear();
        }
        let known = self.bound.len();
        self.add_atom(second, false);
        let inner = self.bound.split_off(known);
        for _ in 0..self.dice.within(1..=2) {
            let Some((left, sort)) = self.dice.pick_any(&inner) else { break };
            let Some(right) = self.take(&mut outer.clone(), sort) else { break };
            self.add_link(Term::Var(left), Term::Var(right), sort);
        }
        // If the head needs nothing of one side, the planner only summarises that side.
        self.bound = outer;
        self.bound.extend(inner.into_iter().filter(|_| self.dice.percent(50)));
        if self.schema.domain.may_fail && self.dice.percent(35) {
            self.add_failing_equation();
        }
    }

    fn add_link(&mut self, left: Term, right: Term, sort: Sort) {
        let operator = self.dice.pick(&["<", "<=", ">", ">=", "=="]);
        let width = number(self.dice.below(3));
        if self.schema.domain.subqueries != Subqueries::Nowhere && self.dice.percent(15) {
            let equal = |operator| vec![Premise::Compare(left.clone(), operator, right.clone())];
            let mut guarded = equal("==");
            guarded.push(Premise::Compare(left.clone(), "!=", self.constant(sort)));
            return self.add(Premise::Group(vec![guarded, equal("=")], None));
        }
        match (sort, self.dice.below(4)) {
            (Sort::Id, _) if !self.schema.domain.has_ordered_ids => {
                self.add(Premise::Compare(left, "==", right))
            }
            (Sort::Id, _) | (_, 0) => self.add(Premise::Compare(left, operator, right)),
            (_, 1) => {
                self.add(Premise::Compare(
                    Function::Minus.of(right.clone(), width.clone()),
                    "<=",
                    left.clone(),
                ));
                self.add(Premise::Compare(left, "<", Function::Plus.of(right, width)));
            }
            (_, 2) => self.add(Premise::Compare(Function::Minus.of(left, right), operator, width)),
            _ => self.add(Premise::Compare(
                Function::Plus.of(left, width),
                "=",
                Function::Max.of(right, number(1)),
            )),
        }
    }

    /// A rule that makes a binary set symmetric or transitive, or extends it by a step at either end.
    pub(super) fn closure_rule(&mut self, head: usize) -> Option<Rule> {
        let sorts = &self.schema.sorts[head];
        if !matches!(sorts[..], [left, right] if left == right)
            || self.schema.relations[head].lattice.is_some()
        {
            return None;
        }
        let steps =
            Vec::from_iter((0..self.schema.earlier).filter(|&other| self.schema.sorts[other] == *sorts));
        let step = self.dice.pick_any(&steps).unwrap_or(head);
        let atom = |relation, vars: [usize; 2]| Atom { relation, terms: vars.map(Term::Var).into() };
        let atoms = match self.dice.below(4) {
            0 => vec![atom(head, [2, 0])],
            1 => vec![atom(head, [0, 1]), atom(head, [1, 2])],
            2 => vec![atom(head, [0, 1]), atom(step, [1, 2])],
            _ => vec![atom(step, [0, 1]), atom(head, [1, 2])],
        };
        let body = atoms.into_iter().map(|atom| (Premise::Atom(atom), self.dice.below(100))).collect();
        Some(Rule { head: atom(head, [0, 2]), bodies: vec![body], grouping: None })
    }
}
