//! Random programs that are safe, stratified and finite.

use super::dice::Dice;
use super::domain::{Domain, Scale, Sort, Subqueries};
use super::naive::Naive;
use super::program::{Program, Relation, Rule};
use super::rules::{RuleMaker, Schema};
use super::value::Function;

/// A program, and the facts that it derives.
pub fn program(seed: u64, scale: Scale, may_fail: bool) -> (Program, Naive) {
    program_with(Subqueries::Anywhere, seed, scale, may_fail)
}

pub fn program_with(subqueries: Subqueries, seed: u64, scale: Scale, may_fail: bool) -> (Program, Naive) {
    let mut dice = Dice(seed);
    let mut domain = Domain::new(&mut dice, scale, may_fail);
    domain.subqueries = subqueries;
    let mut maker = ProgramMaker {
        dice,
        domain,
        program: Program::default(),
        sorts: Vec::new(),
        facts: Naive::default(),
    };
    for _ in 0..maker.dice.within(2..=4) {
        maker.add_input();
    }
    for _ in 0..maker.dice.within(1..=4) {
        maker.add_layer();
    }
    // A failure counts only in a relation that is computed, so a program that may fail asks for them all.
    if !may_fail && maker.dice.percent(25) {
        maker
            .program
            .relations
            .iter_mut()
            .rev()
            .skip(1)
            .for_each(|relation| relation.is_asked = maker.dice.percent(30));
    }
    (maker.program, maker.facts)
}

struct ProgramMaker {
    dice: Dice,
    domain: Domain,
    program: Program,
    /// The sorts of each relation's columns.
    sorts: Vec<Vec<Sort>>,
    facts: Naive,
}

impl ProgramMaker {
    fn add_relation(&mut self, join: Option<Function>) -> usize {
        let arity =
            self.dice.pick(&[0, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5]).max(usize::from(join.is_some()));
        let mut sorts: Vec<Sort> = (0..arity).map(|_| self.domain.sort(&mut self.dice)).collect();
        let lattice =
            join.map(|join| (if self.dice.percent(70) { arity - 1 } else { self.dice.below(arity) }, join));
        if let Some((column, _)) = lattice {
            sorts[column] = self.domain.numeric_sort(&mut self.dice);
        }
        self.sorts.push(sorts);
        self.program.relations.push(Relation { arity, lattice, facts: Vec::new(), is_asked: true });
        self.sorts.len() - 1
    }

    fn state_facts(&mut self, relation: usize) {
        self.program.relations[relation].facts = self.domain.facts(&mut self.dice, &self.sorts[relation]);
    }

    fn add_input(&mut self) {
        let join = self.dice.percent(8).then_some(Function::Max);
        let relation = self.add_relation(join);
        self.state_facts(relation);
    }

    /// Adds relations that may read each other. Their lattices all move the same way.
    fn add_layer(&mut self) {
        let earlier = self.sorts.len();
        let join = self.dice.pick(&[Function::Min, Function::Max]);
        for _ in 0..self.dice.pick(&[1, 1, 1, 2, 2, 3]) {
            let is_lattice = self.dice.percent(25);
            let relation = self.add_relation(is_lattice.then_some(join));
            if self.dice.percent(15) {
                self.state_facts(relation);
            }
        }
        self.facts.catch_up(&self.program.relations);

        let mut rules = self.rules(earlier);
        self.facts = loop {
            match self.facts.clone().after(&rules, self.domain.scale.steps()) {
                Some(facts) => break facts,
                None => drop(rules.pop()),
            }
        };
        self.program.layers.push(rules);
    }

    /// One base rule for each relation after the `earlier` ones, and then some recursive rules.
    fn rules(&mut self, earlier: usize) -> Vec<Rule> {
        let schema =
            Schema { domain: &self.domain, relations: &self.program.relations, sorts: &self.sorts, earlier };
        let mut trial = self.facts.clone();
        let steps = self.domain.scale.steps() / 8;
        let mut rules = Vec::new();
        for head in earlier..self.sorts.len() {
            rules.extend(fruitful(&mut trial, steps, || {
                RuleMaker::new(&schema, &mut self.dice).base_rule(head)
            }));
        }
        for head in earlier..self.sorts.len() {
            for _ in 0..self.dice.pick(&[0, 1, 1, 1, 2, 3]) {
                rules.extend(fruitful(&mut trial, steps, || {
                    RuleMaker::new(&schema, &mut self.dice).recursive_rule(head)
                }));
            }
        }
        rules
    }
}

/// Most random rules derive nothing, and so test little. This tries a few, and prefers one that does.
fn fruitful(facts: &mut Naive, steps: usize, mut candidate: impl FnMut() -> Rule) -> Option<Rule> {
    let mut fallback = None;
    for _ in 0..5 {
        let rule = candidate();
        match facts.try_out(&rule, steps) {
            Some(true) => return Some(rule),
            Some(false) => fallback = Some(rule),
            None => {}
        }
    }
    fallback
}
