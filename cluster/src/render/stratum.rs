//! The operators of a stratum: its rules, and any recursion.

use std::rc::Rc;
use std::sync::Arc;

use bgl_eval::RunError;
use bgl_eval::faults::too_many_rounds;
use bgl_ir::{Atom, Merge, Premise, Program, RelationId, Rule, Shape, Term};
use differential_dataflow::AsCollection;
use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::iterate::Variable;
use timely::dataflow::operators::OkErr;
use timely::order::Product;

use super::Renderer;
use super::body::{Bodies, is_poisoned};
use super::operators::{Round, Rows, Time};
use crate::Row;
use crate::dataflow_plan::StratumNode;
use crate::fault::Fault;
use crate::plan::Plan;

impl Renderer<'_> {
    pub(super) fn stratum(&mut self, node: &StratumNode) {
        let program = Arc::clone(&self.dataflow_plan.program);
        let setup = self.setup.clone();
        let stratum = &program.strata[node.stratum];
        let own = || stratum.relations.iter().copied().zip(node.writes.iter().copied());
        let mut rules: Vec<(&Rule, &Plan)> =
            stratum.rules.iter().map(|&rule| &program.rules[rule]).zip(&node.plans).collect();
        self.bodies.current = node.reads.iter().copied().collect();
        if !stratum.recursive {
            for (relation, version) in own() {
                let mut rows = self.bodies.derive(relation, &rules, &program);
                rows.extend(self.inputs.get(&relation).cloned());
                let rows = concatenate(self.bodies.unit.scope(), rows);
                // A kernel drops the repeats of a set itself.
                let is_for_kernels =
                    program[relation].shape == Shape::Set && !self.spelt_out.contains(&version);
                let may_repeat =
                    self.inputs.contains_key(&relation) || !is_free_of_repeats(&stratum.rules, &program);
                let needs_merging = may_repeat && !(is_for_kernels && stratum.rules.is_empty());
                let rows =
                    if needs_merging { self.bodies.merge(rows, relation, &program, &setup) } else { rows };
                self.define(version, rows);
            }
            return;
        }

        // What a lattice or an interval held in one round still counts in the next, as in the embedded evaluator.
        let accumulates = stratum.relations.iter().any(|&relation| program[relation].shape != Shape::Set);
        let invents = |rule: &&Rule| {
            program[rule.head.relation].routine().is_some()
                || rule.body.premises.iter().any(|it| it.target().is_some())
        };
        let inventor = rules.iter().map(|&(rule, _)| rule).find(invents);
        let limit = inventor.map(|rule| RoundLimit::new(rule, setup.settings.max_rounds));
        let head_start =
            limit.clone().and_then(|limit| self.head_start(&stratum.relations, &mut rules, limit));
        let outer = self.bodies.unit.scope();
        outer.iterative::<u32, _, _>(|scope| {
            let mut inner =
                Bodies::new(self.bodies.unit.clone().enter(scope), Rc::clone(&self.bodies.machine));
            inner.stage = self.bodies.stage;
            inner.current = node.reads.iter().copied().chain(own()).collect();
            inner
                .versions
                .extend(node.reads.iter().map(|&(_, version)| (version, self.rows(version).enter(scope))));
            let variables = own().map(|(_, version)| {
                let (variable, rows) = Variable::new(scope, Product::new(0, 1));
                inner.versions.insert(version, rows);
                variable
            });
            for (variable, (relation, version)) in variables.collect::<Vec<_>>().into_iter().zip(own()) {
                let mut rows = inner.derive(relation, &rules, &program);
                rows.extend(
                    head_start
                        .as_ref()
                        .or(self.inputs.get(&relation))
                        .map(|seeds| seeds.clone().enter(scope)),
                );
                rows.extend(accumulates.then(|| inner.versions[&version].clone()));
                let mut rows = inner.merge(concatenate(scope, rows), relation, &program, &setup);
                if let Some(limit) = &limit {
                    rows = inner.within(limit.clone(), rows);
                }
                variable.set(rows.clone());
                self.define(version, rows.leave(outer));
            }
            self.bodies.faults.push(concatenate(scope, inner.faults).leave(outer));
        });
    }
}

/// That of a recursion which computes new values, and so might never end.
#[derive(Clone)]
pub(super) struct RoundLimit {
    pub rounds: u32,
    error: RunError,
}

impl RoundLimit {
    fn new(rule: &Rule, rounds: u64) -> Self {
        RoundLimit {
            rounds: rounds.min(u64::from(u32::MAX) - 2) as u32,
            error: too_many_rounds(rule, rounds),
        }
    }

    /// Those of different rows differ, so that they do not cancel.
    pub fn fault(&self, late: &Row) -> Fault {
        Fault::new(self.error.clone(), late.bytes())
    }
}

impl<'s> Bodies<'s, Round> {
    fn within(&mut self, limit: RoundLimit, rows: Rows<'s, Round>) -> Rows<'s, Round> {
        let stage = self.stage;
        let (early, late) = rows.inner.ok_err(move |(row, time, count)| {
            if time.inner < limit.rounds {
                return Ok((row, time, count));
            }
            let mut fault = limit.fault(&row);
            fault.stage = stage;
            Err((fault, time, count))
        });
        self.faults.push(late.as_collection());
        early.as_collection()
    }
}

impl<'s, T: Time> Bodies<'s, T> {
    /// The head of each solution, for each of these rules that is for the relation.
    pub fn derive(
        &mut self,
        relation: RelationId,
        rules: &[(&Rule, &Plan)],
        program: &Program,
    ) -> Vec<Rows<'s, T>> {
        let heads = rules.iter().filter(|(rule, _)| rule.head.relation == relation).map(|(_, plan)| {
            let solutions = self.solve(plan, None);
            let sound = match (plan.can_fail, program[relation].is_demand) {
                (false, _) => solutions,
                (true, false) => self.without_faults(solutions),
                (true, true) => solutions.filter(|(head, _)| !is_poisoned(head)),
            };
            sound.map(|(head, _)| head)
        });
        heads.collect()
    }
}

/// Whether there is one rule, and the key of its head tells which rows it was derived from.
fn is_free_of_repeats(rules: &[usize], program: &Program) -> bool {
    let [rule] = *rules else { return false };
    let Rule { head, body, .. } = &program.rules[rule];
    let relation = &program[head.relation];
    let key = &head.terms[..relation.key_count().min(head.terms.len())];
    let is_told = |term: &Term| matches!(term, Term::Constant(_)) || key.contains(term);
    let is_determined = |atom: &Atom| {
        let read = &program[atom.relation];
        read.shape != Shape::Bag && atom.terms[..read.key_count()].iter().all(is_told)
    };
    matches!(relation.shape, Shape::Set | Shape::Keyed { merge: Merge::Unique, .. })
        && !relation.is_demand
        && body.premises.iter().all(|premise| match premise {
            Premise::Atom(atom) => is_determined(atom),
            Premise::Each(var, _) => is_told(&Term::Var(*var)),
            _ => true,
        })
}
