//! Every proof checks against the rules: each step follows from the facts that it cites by the rule that it names, its
//! leaves are stated, and nothing rests on itself. Each account of a missing fact finds a fault with every rule.

use bgl::{Explanation, Options, Reason, Step};
use proptest::prelude::*;

use super::dice::Dice;
use super::domain::{Scale, Subqueries};
use super::engine::{Data, from_engine};
use super::naive::Naive;
use super::program::{Atom, Body, Premise, Program, Rule, Term, listed, stated};
use super::value::{Row, Value};
use super::{config, generate};

proptest! {
    #![proptest_config(config(80))]
    #[test]
    fn every_proof_checks_against_the_rules(seed in any::<u64>().no_shrink()) {
        check_program(seed, Scale::Small)?;
    }
}

proptest! {
    #![proptest_config(config(2))]
    #[test]
    fn so_does_every_proof_from_large_relations(seed in any::<u64>().no_shrink()) {
        check_program(seed, Scale::Large)?;
    }
}

fn check_program(seed: u64, scale: Scale) -> Result<(), TestCaseError> {
    let (program, facts) = generate::program_with(Subqueries::Nowhere, seed, scale, false);
    let mut dice = Dice(!seed);
    let text = program.text(stated);
    let mut session = Data::default().session(&text, Options::new().threads(dice.pick(&[1, 4]))).unwrap();
    for relation in (0..program.relations.len()).filter(|&relation| program.has_rules(relation)) {
        let rows = facts.rows(relation);
        for _ in 0..rows.len().min(3) {
            // The second may or may not hold.
            let sample = &rows[dice.below(rows.len())];
            let mixed: Row = (0..sample.len()).map(|column| rows[dice.below(rows.len())][column]).collect();
            for row in [sample, &mixed] {
                let proof = session.why(&format!("r{relation}({})", listed(row)));
                let proof = proof.unwrap_or_else(|error| panic!("{error}\n{text}"));
                let verdict =
                    Checker { program: &program, facts: &facts, proof: &proof }.check(relation, row);
                prop_assert!(verdict.is_ok(), "{}\n{proof}\n{text}", verdict.unwrap_err());
                // A premise that still has an unbound operand cannot be asked on its own.
                for step in
                    proof.steps().iter().filter(|step| matches!(step.reason, Reason::Holds | Reason::Fails))
                {
                    let holds = session.query(&step.claim).ok().map(|answer| answer.count() > 0);
                    prop_assert_ne!(
                        holds,
                        Some(step.reason == Reason::Fails),
                        "{}\n{}\n{}",
                        step.claim,
                        proof,
                        text
                    );
                }
            }
        }
    }
    Ok(())
}

type Verdict = Result<(), String>;

struct Checker<'a> {
    program: &'a Program,
    facts: &'a Naive,
    proof: &'a Explanation,
}

fn require(condition: bool, step: &Step, fault: &str) -> Verdict {
    if condition { Ok(()) } else { Err(format!("`{}` {fault}", step.claim)) }
}

fn fact_of(step: &Step) -> Option<(usize, Row)> {
    let (name, values) = step.fact.as_ref()?;
    Some((name[1..].parse().unwrap(), values.iter().map(from_engine).collect()))
}

impl<'a> Checker<'a> {
    fn check(&self, relation: usize, row: &Row) -> Verdict {
        let root = &self.proof.steps()[0];
        let holds = self.facts.rows(relation).contains(row);
        require(self.proof.holds() == holds, root, "has the wrong verdict")?;
        if !holds {
            let mut attempts = self.below(root).skip_while(|step| step.reason == Reason::Superseded);
            return attempts.try_for_each(|attempt| self.check_attempt(attempt, relation));
        }
        require(fact_of(root) == Some((relation, row.clone())), root, "is not what was asked")?;
        self.check_for_cycles(0, &mut vec![None; self.proof.steps().len()])?;
        self.proof.steps().iter().try_for_each(|step| self.check_step(step))
    }

    fn below(&self, step: &'a Step) -> impl Iterator<Item = &'a Step> {
        step.premises.iter().map(|&premise| &self.proof.steps()[premise])
    }

    /// The text has a line for each relation, and then one for each rule.
    fn rule_of(&self, step: &Step) -> Result<&'a Rule, String> {
        let number =
            step.place.as_ref().and_then(|(_, line)| line.checked_sub(self.program.relations.len() + 1));
        let rule = number.and_then(|number| self.program.layers.iter().flatten().nth(number));
        rule.ok_or_else(|| format!("`{}` names no rule", step.claim))
    }

    fn check_for_cycles(&self, step: usize, is_finished: &mut [Option<bool>]) -> Verdict {
        let own = &self.proof.steps()[step];
        if let Some(finished) = is_finished[step] {
            return require(finished, own, "rests on itself");
        }
        is_finished[step] = Some(false);
        own.premises.iter().try_for_each(|&premise| self.check_for_cycles(premise, is_finished))?;
        is_finished[step] = Some(true);
        Ok(())
    }

    fn check_step(&self, step: &'a Step) -> Verdict {
        let Some((relation, row)) = fact_of(step) else { return Ok(()) };
        let declared = &self.program.relations[relation];
        match step.reason {
            Reason::Stated => {
                let is_placed = step.place.as_ref().is_some_and(|(_, line)| *line == relation + 1);
                require(is_placed && declared.facts.contains(&row), step, "is not stated there")
            }
            Reason::Rule => {
                let rule = self.rule_of(step)?;
                require(rule.head.relation == relation, step, "is not the head of that rule")?;
                match rule.grouping {
                    Some(_) => self.check_aggregate(step, rule, &row),
                    None => {
                        let follows = |body| self.gives(step, &rule.head, body, &row);
                        require(rule.bodies.iter().any(follows), step, "does not follow")
                    }
                }
            }
            // A least or greatest value is always one that a single rule or fact gives.
            _ => require(false, step, "has grounds that no fact of this program can have"),
        }
    }

    fn check_aggregate(&self, step: &'a Step, rule: &Rule, row: &Row) -> Verdict {
        require(self.facts.consequences(rule).contains(row), step, "is not what that rule gives")?;
        let (Some(grouping), Some(group)) = (&rule.grouping, self.below(step).next()) else {
            return require(false, step, "has no group");
        };
        // A group with no reducer needs only one member.
        let members: Vec<&Step> =
            if grouping.lets.is_empty() { vec![group] } else { self.below(group).collect() };
        let is_key =
            |(term, _): &(Term, Value)| matches!(term, Term::Var(var) if grouping.keys.contains(var));
        let (terms, key): (Vec<Term>, Row) =
            rule.head.terms.iter().cloned().zip(row.clone()).filter(is_key).unzip();
        let head = Atom { relation: rule.head.relation, terms };
        let is_in_group =
            |member: &&'a Step| rule.bodies.iter().any(|body| self.gives(member, &head, body, &key));
        require(!members.is_empty() && members.iter().all(is_in_group), step, "has a wrong group")
    }

    fn gives(&self, step: &'a Step, head: &Atom, body: &Body, row: &Row) -> bool {
        self.cited(step, body).is_some_and(|cited| self.facts.confirms(head, body, &cited, row))
    }

    /// The row that a step cites for each atom of a body, in the order of `body`. Its premises are in written order.
    fn cited(&self, step: &'a Step, body: &Body) -> Option<Vec<Row>> {
        let mut written: Vec<usize> = (0..body.len()).collect();
        written.sort_by_key(|&premise| body[premise].1);
        let mut cited = vec![None; body.len()];
        for (&premise, below) in written.iter().zip(self.below(step)) {
            match (&body[premise].0, fact_of(below), below.reason) {
                (Premise::Atom(atom), Some((relation, row)), _) if relation == atom.relation => {
                    cited[premise] = Some(row)
                }
                (Premise::Negated(_), None, Reason::Absent) => {}
                (Premise::Compare(..) | Premise::Equate(..), None, Reason::Holds) => {}
                _ => return None,
            }
        }
        (step.premises.len() == body.len()).then(|| cited.into_iter().flatten().collect())
    }

    /// Only an aggregate or a lattice can give something else in place of the fact.
    fn check_attempt(&self, attempt: &'a Step, relation: usize) -> Verdict {
        let rule = self.rule_of(attempt)?;
        let may_differ = rule.grouping.is_some() || self.program.relations[relation].lattice.is_some();
        let reasons: Vec<Reason> = self.below(attempt).map(|below| below.reason).collect();
        let is_sound = reasons.split_last().is_some_and(|(&last, passed)| {
            (last == Reason::Fails || last == Reason::Instead && may_differ)
                && passed.iter().all(|&it| it == Reason::Holds)
        });
        require(rule.head.relation == relation && is_sound, attempt, "finds no fault")
    }
}
