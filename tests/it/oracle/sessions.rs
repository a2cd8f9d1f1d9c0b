//! After any additions, retractions and undos, a session answers as a fresh run of what is left does.

use bgl::{Options, Session};
use proptest::prelude::*;

use super::dice::Dice;
use super::domain::Scale;
use super::engine::{Data, from_engine};
use super::naive::Naive;
use super::program::{Atom, Program, Rule, Term, stated};
use super::value::Row;
use super::{config, generate};

proptest! {
    #![proptest_config(config(150))]
    #[test]
    fn a_small_session_ends_as_a_fresh_run_does(seed in any::<u64>().no_shrink()) {
        Trial::start(seed, Scale::Small).take_steps(24)?;
    }
}

proptest! {
    #![proptest_config(config(6))]
    #[test]
    fn a_large_session_ends_as_a_fresh_run_does(seed in any::<u64>().no_shrink()) {
        Trial::start(seed, Scale::Large).take_steps(12)?;
    }
}

struct Trial {
    dice: Dice,
    scale: Scale,
    /// All that could be added.
    whole: Program,
    /// What the session has been told, and before that each state that it can go back to.
    now: Program,
    earlier: Vec<Program>,
    session: Session,
    transcript: String,
    _files: Data,
}

impl Trial {
    /// Starts with most of a random program.
    fn start(seed: u64, scale: Scale) -> Self {
        let whole = generate::program(seed, scale, false).0;
        let mut dice = Dice(!seed);
        let mut now = whole.clone();
        now.relations.iter_mut().for_each(|relation| relation.facts.retain(|_| dice.percent(75)));
        now.layers.iter_mut().for_each(|rules| rules.retain(|_| dice.percent(90)));

        // A data file may not fill a predicate that has rules, or that will get some.
        let mut files = Data::default();
        let is_input = |name: &str| !whole.has_rules(name[1..].parse().unwrap());
        let transcript =
            now.text(|name, rows| if is_input(name) { files.supply(name, rows) } else { stated(name, rows) });
        let mut session = files.session(&transcript, Options::new().threads(dice.pick(&[1, 4]))).unwrap();
        // After so many inputs, a new rule may be taken without a compilation.
        let mut earlier = Vec::new();
        for number in 0..dice.pick(&[0, 70]) {
            session.add(&format!("padding({number}).")).unwrap();
            earlier.push(now.clone());
        }
        Trial { dice, scale, whole, now, earlier, session, transcript, _files: files }
    }

    fn take_steps(mut self, steps: usize) -> Result<(), TestCaseError> {
        for _ in 0..steps {
            match self.dice.below(20) {
                0..10 => self.add_facts(),
                10..14 => self.retract_fact(),
                14..18 => self.toggle_rule(),
                _ => self.undo(),
            }
            // Left unasked, changes pile up and some strata fall behind others.
            let questions = self.dice.pick(&[0, 1, 1, 3]);
            let relations = (0..questions).map(|_| self.dice.below(self.now.relations.len())).collect();
            self.compare(relations, 30)?;
        }
        self.compare((0..self.now.relations.len()).collect(), 0)
    }

    /// Besides the program's own, it makes facts whose columns come from different rows.
    fn add_facts(&mut self) {
        let relation = self.dice.below(self.whole.relations.len()).min(self.dice.below(4));
        let pool = &self.whole.relations[relation].facts;
        if pool.is_empty() {
            return;
        }
        let count = self.dice.pick(&[1, 1, 1, 5]);
        let mut rows = Vec::<Row>::new();
        for _ in 0..count {
            let first = &pool[self.dice.below(pool.len())];
            let second = &pool[self.dice.below(pool.len())];
            rows.push(
                first.iter().zip(second).map(|(&a, &b)| if self.dice.percent(80) { a } else { b }).collect(),
            );
        }
        self.tell(false, stated(&format!("r{relation}"), &rows));
        self.now.relations[relation].facts.extend(rows);
    }

    fn retract_fact(&mut self) {
        let relation = self.dice.below(self.now.relations.len()).min(self.dice.below(4));
        let facts = &self.now.relations[relation].facts;
        if let Some(row) = facts.get(self.dice.below(facts.len().max(1))).cloned() {
            self.tell(true, stated(&format!("r{relation}"), std::slice::from_ref(&row)));
            self.now.relations[relation].facts.retain(|other| *other != row);
        }
    }

    fn toggle_rule(&mut self) {
        let layer = self.dice.below(self.whole.layers.len());
        let rules = &self.whole.layers[layer];
        let Some(rule) = rules.get(self.dice.below(rules.len().max(1))).cloned() else { return };
        let is_same = |other: &Rule| renumbered(other) == renumbered(&rule);
        let is_there = self.now.layers[layer].iter().any(is_same);
        self.tell(is_there, renumbered(&rule));
        self.now.layers[layer].retain(|other| !is_same(other));
        self.now.layers[layer].extend((!is_there).then_some(rule));
    }

    fn undo(&mut self) {
        self.transcript += ":undo\n";
        assert_eq!(self.session.undo().unwrap(), !self.earlier.is_empty(), "{}", self.transcript);
        if let Some(earlier) = self.earlier.pop() {
            self.now = earlier;
        }
    }

    fn tell(&mut self, retracts: bool, text: String) {
        self.transcript += &format!("{}{text}\n", if retracts { "retract " } else { "" });
        let told = if retracts { self.session.retract(&text) } else { self.session.add(&text) };
        told.unwrap_or_else(|error| panic!("{error}\n{}", self.transcript));
        self.earlier.push(self.now.clone());
    }

    /// `bound` is the percentage of columns that are given a constant.
    fn compare(&mut self, relations: Vec<usize>, bound: usize) -> Result<(), TestCaseError> {
        let fresh = (!relations.is_empty()).then(|| Naive::run(&self.now, self.scale.steps())).flatten();
        let Some(fresh) = fresh.filter(|fresh| !fresh.has_failed) else { return Ok(()) };
        for relation in relations {
            let mut expected = fresh.rows(relation);
            let sample = expected.get(self.dice.below(expected.len().max(1))).cloned();
            let mut terms: Vec<Term> = (0..self.now.relations[relation].arity).map(Term::Var).collect();
            for (column, &value) in sample.iter().flatten().enumerate().filter(|_| self.dice.percent(bound)) {
                terms[column] = Term::Constant(value);
                expected.retain(|row| row[column] == value);
            }
            let query = Atom { relation, terms }.to_string();
            self.transcript += &format!("{query}?\n");
            let answer =
                self.session.query(&query).unwrap_or_else(|error| panic!("{error}\n{}", self.transcript));
            let found: Vec<Row> = answer.facts().map(|row| row.iter().map(from_engine).collect()).collect();
            prop_assert_eq!(found, expected, "{}", self.transcript);
        }
        Ok(())
    }
}

/// The text of a rule with its variables named in order of appearance, which is all that `retract` goes by.
fn renumbered(rule: &Rule) -> String {
    let text = rule.to_string();
    let mut seen = Vec::new();
    let mut pieces = text.split('V');
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |text, piece| {
        let (number, rest) = piece.split_at(piece.find(|letter: char| !letter.is_ascii_digit()).unwrap());
        seen.extend((!seen.contains(&number)).then_some(number));
        format!("{text}X{}{rest}", seen.iter().position(|other| *other == number).unwrap())
    })
}
