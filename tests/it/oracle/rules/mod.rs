//! Random rules.

mod joins;
mod subqueries;

use super::dice::Dice;
use super::domain::{Domain, Scale, Sort, Subqueries};
use super::naive::MOST_VARIABLES;
use super::program::{Atom, Body, Grouping, Premise, Reducer, Relation, Rule, Term};
use super::value::{Function, Value};

/// The relations that a rule may mention.
pub struct Schema<'a> {
    pub domain: &'a Domain,
    pub relations: &'a [Relation],
    pub sorts: &'a [Vec<Sort>],
    /// How many of them belong to earlier layers.
    pub earlier: usize,
}

pub struct RuleMaker<'a> {
    schema: &'a Schema<'a>,
    dice: &'a mut Dice,
    body: Body,
    variable_count: usize,
    /// The variables that are bound and free to use.
    bound: Vec<(usize, Sort)>,
    /// The values read from lattices that are still moving, which may only be used monotonically.
    moving: Vec<(usize, Sort)>,
}

fn number(number: usize) -> Term {
    Term::Constant(Value::Int(number as i64))
}

impl<'a> RuleMaker<'a> {
    pub fn new(schema: &'a Schema<'a>, dice: &'a mut Dice) -> Self {
        RuleMaker { schema, dice, body: Vec::new(), variable_count: 0, bound: Vec::new(), moving: Vec::new() }
    }

    /// A rule that reads only earlier layers, and so may aggregate.
    pub fn base_rule(mut self, head: usize) -> Rule {
        if self.dice.percent(15) {
            self.add_join_without_shared_variable();
        } else {
            self.add_body(None);
        }
        let grouping = self.dice.percent(25).then(|| self.grouping());
        self.finish(head, grouping)
    }

    pub fn recursive_rule(mut self, head: usize) -> Rule {
        if let Some(rule) = self.dice.percent(25).then(|| self.closure_rule(head)).flatten() {
            return rule;
        }
        self.add_body(Some(head));
        self.finish(head, None)
    }

    fn finish(mut self, head: usize, grouping: Option<Grouping>) -> Rule {
        let alternative = self.dice.percent(12).then(|| self.alternative());
        Rule { head: self.head(head), bodies: [self.body].into_iter().chain(alternative).collect(), grouping }
    }

    /// The body with columns swapped in its atoms, so that it binds the same variables to other values.
    fn alternative(&mut self) -> Body {
        let mut body = self.body.clone();
        for (premise, place) in &mut body {
            *place = self.dice.below(100);
            let Premise::Atom(Atom { relation, terms }) = premise else { continue };
            let sorts = &self.schema.sorts[*relation];
            let lattice = self.schema.relations[*relation].lattice;
            let [one, other] = [(); 2].map(|()| self.dice.below(sorts.len().max(1)));
            if one != other && sorts[one] == sorts[other] && lattice.is_none() {
                terms.swap(one, other);
            }
        }
        body
    }

    fn add_body(&mut self, recurs_on: Option<usize>) {
        let Schema { earlier, sorts, .. } = *self.schema;
        let is_cycle = self.dice.percent(15);
        let atoms =
            if is_cycle { self.dice.within(3..=4) } else { self.dice.pick(&[1, 1, 2, 2, 2, 2, 3, 3, 4]) };
        for place in 0..atoms {
            let relation = match recurs_on {
                Some(head) if place == 0 && self.dice.percent(60) => head,
                Some(_) if place == 0 || self.dice.percent(25) => self.dice.within(earlier..=sorts.len() - 1),
                _ => self.dice.below(earlier),
            };
            self.add_atom(relation, is_cycle && place == atoms - 1);
        }
        for _ in 0..self.dice.pick(&[0, 0, 0, 1, 1, 2, 3]) {
            match self.dice.below(8) {
                0..3 => self.add_negation(),
                3..6 => self.add_comparison(),
                _ => self.add_equation(),
            }
        }
        let subqueries = self.schema.domain.subqueries;
        let may_nest =
            subqueries == Subqueries::Anywhere || subqueries != Subqueries::Nowhere && recurs_on.is_none();
        if may_nest && self.dice.percent(20) {
            self.add_subquery();
        }
        if self.schema.domain.may_fail && self.dice.percent(35) {
            self.add_failing_equation();
        }
    }

    fn add(&mut self, premise: Premise) {
        self.body.push((premise, self.dice.below(100)));
    }

    fn fresh(&mut self) -> usize {
        self.variable_count += 1;
        assert!(self.variable_count <= MOST_VARIABLES);
        self.variable_count - 1
    }

    fn bound_of(&self, sort: Sort) -> Vec<usize> {
        self.bound.iter().filter(|bound| bound.1 == sort).map(|bound| bound.0).collect()
    }

    fn constant(&mut self, sort: Sort) -> Term {
        Term::Constant(self.schema.domain.constant(self.dice, sort))
    }

    /// A bound variable if there is one, or else a constant.
    fn known(&mut self, sort: Sort) -> Term {
        self.dice.pick_any(&self.bound_of(sort)).map_or_else(|| self.constant(sort), Term::Var)
    }

    /// Adds an atom that mostly joins on one column, or on all of them if it closes a cycle.
    fn add_atom(&mut self, relation: usize, closes_cycle: bool) {
        let sorts = &self.schema.sorts[relation];
        let lattice = self.schema.relations[relation].lattice;
        let moving = lattice.filter(|_| relation >= self.schema.earlier);
        let mut unjoined = self.bound.clone();
        let link = self.dice.below(sorts.len().max(1));
        let is_linked = self.schema.domain.scale == Scale::Large || self.dice.percent(85);
        let mut terms = Vec::new();
        for (column, &sort) in sorts.iter().enumerate() {
            let joins = closes_cycle || (is_linked && column == link) || self.dice.percent(12);
            terms.push(match moving {
                Some((value, join)) if value == column => self.moving_value(join, sort),
                _ if joins && let Some(var) = self.take(&mut unjoined, sort) => Term::Var(var),
                _ => self.unjoined_term(sort),
            });
        }
        // The atom goes before the test that `moving_value` may have added.
        let place = self.body.iter().take_while(|(premise, _)| matches!(premise, Premise::Atom(_))).count();
        self.body.insert(place, (Premise::Atom(Atom { relation, terms }), self.dice.below(100)));
    }

    /// Removes a variable of the sort from `choices`.
    fn take(&mut self, choices: &mut Vec<(usize, Sort)>, sort: Sort) -> Option<usize> {
        let places: Vec<usize> = (0..choices.len()).filter(|&place| choices[place].1 == sort).collect();
        self.dice.pick_any(&places).map(|place| choices.remove(place).0)
    }

    fn unjoined_term(&mut self, sort: Sort) -> Term {
        match self.dice.below(100) {
            0..10 => Term::Wildcard,
            10..15 => self.constant(sort),
            15..19 => self.known(sort),
            _ => {
                let var = self.fresh();
                self.bound.push((var, sort));
                Term::Var(var)
            }
        }
    }

    fn moving_value(&mut self, join: Function, sort: Sort) -> Term {
        let var = self.fresh();
        self.moving.push((var, sort));
        if self.dice.percent(20) {
            let limit = self.constant(Sort::Number);
            self.add(Premise::Compare(
                Term::Var(var),
                if join == Function::Min { "<=" } else { ">=" },
                limit,
            ));
        }
        Term::Var(var)
    }

    fn add_negation(&mut self) {
        let relation = self.dice.below(self.schema.earlier);
        let sorts = &self.schema.sorts[relation];
        let own = self.fresh();
        let term = |&sort: &Sort| match self.dice.below(100) {
            0..12 => Term::Wildcard,
            12..22 => Term::Var(own),
            22..30 => self.constant(sort),
            30..40 if sort != Sort::Id => self.arithmetic(sort),
            _ => self.known(sort),
        };
        let terms = sorts.iter().map(term).collect();
        self.add(Premise::Negated(Atom { relation, terms }));
    }

    fn add_comparison(&mut self) {
        let Some((var, sort)) = self.dice.pick_any(&self.bound) else { return };
        let operators = ["!=", "!=", "!=", "=", "==", "<", "<", "<=", ">", ">="];
        let is_ordered = sort != Sort::Id || self.schema.domain.has_ordered_ids;
        let operator = self.dice.pick(if is_ordered { &operators } else { &operators[..5] });
        let mut others = self.bound.iter().copied().filter(|other| other.0 != var).collect();
        let other = match self.dice.below(10) {
            0..6 if let Some(other) = self.take(&mut others, sort) => Term::Var(other),
            6 if sort != Sort::Id => self.arithmetic(sort),
            _ => self.constant(sort),
        };
        self.add(Premise::Compare(Term::Var(var), operator, other));
    }

    /// Binds a new variable, to a value from a finite range, and sometimes looks it up.
    fn add_equation(&mut self) {
        let var = self.fresh();
        let operand = self.known(Sort::Number);
        let (value, sort) = match self.dice.below(6) {
            0 => (self.known(Sort::Id), Sort::Id),
            1 => {
                self.add(Premise::Compare(operand.clone(), "<", number(self.schema.domain.numbers)));
                (Function::Plus.of(operand, number(1)), Sort::Number)
            }
            // The guard protects the division wherever it stands in the text.
            2 => {
                self.add(Premise::Compare(operand.clone(), "!=", number(0)));
                (Function::Div.of(self.known(Sort::Number), operand), Sort::Number)
            }
            _ => {
                let sort = self.schema.domain.numeric_sort(self.dice);
                (self.arithmetic(sort), sort)
            }
        };
        self.add(Premise::Equate(var, value));
        self.bound.push((var, sort));

        let relation = self.dice.below(self.schema.earlier);
        if self.dice.percent(30) {
            let sorts = &self.schema.sorts[relation];
            let term = |&column: &Sort| {
                if column == sort && self.dice.percent(60) { Term::Var(var) } else { self.known(column) }
            };
            let terms = sorts.iter().map(term).collect();
            self.add(Premise::Atom(Atom { relation, terms }));
        }
    }

    /// Divides by zero or overflows for some values. It comes last, because only a row that passes every other
    /// premise may fail.
    fn add_failing_equation(&mut self) {
        let var = self.fresh();
        let operand = self.known(Sort::Number);
        let numbers = self.schema.domain.numbers;
        let risky = if self.dice.percent(70) {
            Function::Div.of(number(7), Function::Minus.of(operand, self.constant(Sort::Number)))
        } else {
            Function::Mult.of(operand, number(i64::MAX as usize / self.dice.within(1..=numbers)))
        };
        self.add(Premise::Equate(var, Function::Mod.of(risky, number(numbers))));
        self.bound.push((var, Sort::Number));
    }

    /// Its result has a finite range, so that recursion cannot invent numbers without end.
    fn arithmetic(&mut self, sort: Sort) -> Term {
        let function = self.dice.pick(&[Function::Plus, Function::Plus, Function::Minus, Function::Mult]);
        let right = if self.dice.percent(50) { self.known(sort) } else { self.constant(sort) };
        let left = self.known(sort);
        let limit = number(self.schema.domain.numbers);
        match (sort, function) {
            // The negative of 0.0 must be the same value as 0.0.
            (Sort::Real, Function::Mult) => function.of(left, Term::Constant(Value::Int(-1))),
            (Sort::Real, _) => Function::Max.of(Function::Min.of(function.of(left, right), limit), number(0)),
            _ => Function::Mod.of(function.of(left, right), limit),
        }
    }

    fn grouping(&mut self) -> Grouping {
        let inputs: Vec<_> = self.bound.iter().copied().filter(|bound| bound.1 != Sort::Id).collect();
        self.bound.retain(|_| self.dice.percent(45));
        let keys = self.bound.iter().map(|bound| bound.0).collect();
        let mut lets = Vec::new();
        for _ in 0..self.dice.pick(&[0, 1, 1, 1, 1, 2]) {
            let input = self.dice.pick_any(&inputs);
            let choice = self.dice.below(6);
            let (reducer, sort) = match (input, choice) {
                (Some((var, sort)), 0..4) => {
                    ([Reducer::Sum, Reducer::Sum, Reducer::Min, Reducer::Max][choice](var), sort)
                }
                (Some((var, _)), 4) => (Reducer::CountDistinct(var), Sort::Number),
                _ => (Reducer::Count, Sort::Number),
            };
            let result = self.fresh();
            lets.push((result, reducer));
            // Twice, so that the head is likely to show it.
            self.bound.extend([(result, sort); 2]);
        }
        Grouping { keys, lets }
    }

    fn head(&mut self, relation: usize) -> Atom {
        let sorts = &self.schema.sorts[relation];
        let lattice = self.schema.relations[relation].lattice;
        let mut unused = self.bound.clone();
        let term = |(column, &sort): (usize, &Sort)| match (lattice, self.dice.below(100)) {
            (Some((value, join)), _)
                if value == column
                    && let Some(next) = self.next_value(join, sort) =>
            {
                next
            }
            (_, 0..4) => self.constant(sort),
            (_, 4..10) if sort != Sort::Id => self.arithmetic(sort),
            (_, 14..) if let Some(var) = self.take(&mut unused, sort) => Term::Var(var),
            _ => self.known(sort),
        };
        Atom { relation, terms: sorts.iter().enumerate().map(term).collect() }
    }

    /// A monotone function of a moving value that cannot improve for ever.
    fn next_value(&mut self, join: Function, sort: Sort) -> Option<Term> {
        let moving = Term::Var(self.take(&mut self.moving.clone(), sort)?);
        let step = match self.dice.below(4) {
            0 => return Some(moving),
            1 => Function::Max.of(self.known(sort), number(0)),
            _ => number(self.dice.within(1..=3)),
        };
        let sum = Function::Plus.of(moving, step);
        Some(if join == Function::Min { sum } else { Function::Min.of(sum, number(20)) })
    }
}
