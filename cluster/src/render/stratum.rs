//! The operators of a stratum: its rules, the merging of what they derive, and any recursion.

use std::rc::Rc;
use std::sync::Arc;

use bgl_eval::CallError;
use bgl_planner::ir::{Atom, Merge, Premise, Program, Reduction, RelationId, Rule, Shape, Term};
use differential_dataflow::AsCollection;
use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::iterate::Variable;
use timely::dataflow::operators::OkErr;
use timely::order::Product;

use super::Renderer;
use super::body::{Bodies, is_poisoned};
use super::operators::{Pairs, Round, Rows, Time, pairs_of, reduce};
use crate::circuit::StratumNode;
use crate::fault::Fault;
use crate::machine::{Machine, Merger};
use crate::{Row, Setup};

/// Into how many parts a worker cuts a group that has no key, so that a change sums only one of them again.
const PARTS_OF_ONE_GROUP: u64 = 1024;

impl Renderer<'_> {
    pub(super) fn stratum(&mut self, node: &StratumNode) {
        let (program, setup) = (Arc::clone(&self.circuit.program), self.setup.clone());
        let stratum = &program.strata[node.stratum];
        let own = || stratum.relations.iter().copied().zip(node.writes.iter().copied());
        if !stratum.recursive {
            self.bodies.current = node.reads.iter().copied().collect();
            for (relation, version) in own() {
                let mut rows = self.bodies.derive(relation, node, &program);
                rows.extend(self.inputs.get(&relation).cloned());
                let rows = concatenate(self.bodies.unit.scope(), rows);
                let needs_merging =
                    self.inputs.contains_key(&relation) || !is_free_of_repeats(&stratum.rules, &program);
                let rows =
                    if needs_merging { self.bodies.merge(rows, relation, &program, &setup) } else { rows };
                self.define(version, rows);
            }
            return;
        }

        // What a lattice or an interval held in one round still counts in the next, as in the embedded evaluator.
        let accumulates = stratum.relations.iter().any(|&relation| program[relation].shape != Shape::Set);
        let rules = || stratum.rules.iter().map(|&rule| &program.rules[rule]);
        let inventor =
            rules().find(|rule| rule.body.premises.iter().any(|premise| premise.target().is_some()));
        let outer = self.bodies.unit.scope();
        outer.iterative::<u32, _, _>(|scope| {
            let mut inner =
                Bodies::new(self.bodies.unit.clone().enter(scope), Rc::clone(&self.bodies.machine));
            (inner.stage, inner.current) =
                (self.bodies.stage, node.reads.iter().copied().chain(own()).collect());
            inner
                .versions
                .extend(node.reads.iter().map(|&(_, version)| (version, self.rows(version).enter(scope))));
            let variables = own().map(|(_, version)| {
                let (variable, rows) = Variable::new(scope, Product::new(0, 1));
                inner.versions.insert(version, rows);
                variable
            });
            for (variable, (relation, version)) in variables.collect::<Vec<_>>().into_iter().zip(own()) {
                let mut rows = inner.derive(relation, node, &program);
                rows.extend(self.inputs.get(&relation).map(|seeds| seeds.clone().enter(scope)));
                rows.extend(accumulates.then(|| inner.versions[&version].clone()));
                let mut rows = inner.merge(concatenate(scope, rows), relation, &program, &setup);
                if let Some(rule) = inventor {
                    rows = inner.within_rounds(rows, rule, self.setup.settings.max_rounds);
                }
                variable.set(rows.clone());
                self.define(version, rows.leave(outer));
            }
            self.bodies.faults.push(concatenate(scope, inner.faults).leave(outer));
        });
    }
}

impl<'s> Bodies<'s, Round> {
    fn within_rounds(&mut self, rows: Rows<'s, Round>, rule: &Rule, limit: u64) -> Rows<'s, Round> {
        let error =
            CallError::new(format!("{} was still making new values after {limit} rounds", rule.label));
        let error = error
            .whole()
            .at(rule.span)
            .with_hint("bound the values with a comparison, or raise the limit with `--max-rounds`");
        let (stage, last) = (self.stage, limit.min(u64::from(u32::MAX) - 2));
        let (early, late) = rows.inner.ok_err(move |(row, time, count)| {
            if u64::from(time.inner) < last {
                return Ok((row, time, count));
            }
            let mut fault = Fault::new(error.clone().into_run_error(""), row.bytes());
            fault.stage = stage;
            Err((fault, time, count))
        });
        self.faults.push(late.as_collection());
        early.as_collection()
    }
}

type Summer = fn(&mut Machine, &[Reduction], &bgl_planner::ir::Relation, &Row, &[(&Row, i64)]) -> Row;

impl<'s, T: Time> Bodies<'s, T> {
    /// The head of each solution, for each rule of a relation.
    fn derive(&mut self, relation: RelationId, node: &StratumNode, program: &Program) -> Vec<Rows<'s, T>> {
        let rules = program.strata[node.stratum].rules.iter().zip(&node.plans);
        let heads =
            rules.filter(|&(&rule, _)| program.rules[rule].head.relation == relation).map(|(_, plan)| {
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

    /// The contents that a relation has when it is given these rows.
    fn merge(
        &mut self,
        rows: Rows<'s, T>,
        id: RelationId,
        program: &Arc<Program>,
        setup: &Setup,
    ) -> Rows<'s, T> {
        let (keys, merge) = match &program[id].shape {
            Shape::Set => return T::distinct(rows),
            Shape::Bag => return rows,
            Shape::Keyed { merge, .. } => (program[id].argument_count(), merge),
        };
        let (pairs, machine, shared) =
            (rows.map(move |row| row.split_at(keys)), Rc::clone(&self.machine), Arc::clone(program));
        let cells = match merge {
            Merge::Reduce(reductions) => self.reduce(pairs, id, reductions, program, setup.is_live),
            Merge::Intervals => pairs_of(reduce(
                pairs,
                Box::new(move |key, group, cells| {
                    cells.extend(
                        machine
                            .borrow_mut()
                            .coalesce(&shared[id], key, group)
                            .into_iter()
                            .map(|cell| (cell, 1)),
                    );
                }),
            )),
            Merge::Lattice(name) => {
                let join = setup.registry.callee(name, 2).expect("the planner has checked the lattice");
                pairs_of(reduce(
                    pairs,
                    Box::new(move |key, group, cells| {
                        cells.push((machine.borrow_mut().join(&join, &shared[id], key, group), 1));
                    }),
                ))
            }
            Merge::Routine(_) => {
                let mut merger = Merger::new(shared, setup.clone(), id);
                pairs_of(reduce(pairs, Box::new(move |_, group, cells| cells.push((merger.merge(group), 1)))))
            }
            Merge::Unique => pairs_of(reduce(
                pairs,
                Box::new(move |key, group, cells| {
                    cells.push((machine.borrow_mut().only(&shared[id], key, group), 1));
                }),
            )),
        };
        self.without_faults(cells).map(|(key, values)| key.joined(&values))
    }

    /// Where the reducers have small statistics, each worker sends only those of its own rows. A live dataflow is in one
    /// process, where that saves nothing.
    fn reduce(
        &self,
        pairs: Pairs<'s, T>,
        id: RelationId,
        reductions: &[Reduction],
        program: &Arc<Program>,
        is_live: bool,
    ) -> Pairs<'s, T> {
        // The keys of the first step start with `prefix` columns that only say where it is done.
        let step = |pairs, merger: Summer, prefix: usize| {
            let (machine, program, reductions) =
                (Rc::clone(&self.machine), Arc::clone(program), reductions.to_vec());
            pairs_of(reduce(
                pairs,
                Box::new(move |key, group, cells| {
                    cells.push((
                        merger(
                            &mut machine.borrow_mut(),
                            &reductions,
                            &program[id],
                            &key.split_at(prefix).1,
                            group,
                        ),
                        1,
                    ));
                }),
            ))
        };
        let (scope, has_key) = (pairs.scope(), program[id].key_count() > 0);
        if has_key && (is_live || scope.peers() == 1) || !self.machine.borrow().can_summarise(reductions) {
            return step(pairs, Machine::reduce, 0);
        }
        let here = Row::at_worker(scope.index());
        let parts = pairs.map(move |(key, inputs)| {
            (
                here.joined(&if has_key { key } else { Row::number(inputs.route() % PARTS_OF_ONE_GROUP) }),
                inputs,
            )
        });
        let prefix = if has_key { 1 } else { 2 };
        let statistics =
            step(parts, Machine::summarise, prefix).map(move |(key, saved)| (key.split_at(prefix).1, saved));
        step(statistics, Machine::combine, 0)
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
