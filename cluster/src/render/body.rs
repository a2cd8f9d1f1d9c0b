//! The operators of plans, within one scope.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use bgl_ir::RelationId;
use differential_dataflow::AsCollection;
use hashbrown::HashMap;
use timely::dataflow::operators::OkErr;

use super::operators::{self, ByKey, Collection, Pairs, Rows, Time, by_key, each, pairs_of};
use crate::Row;
use crate::dataflow_plan::Version;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::plan::{Index, Pass, Plan, Stage, Table};
use crate::row::items::{self, MISSING, POISON, TRUE};

pub(super) struct Bodies<'s, T: Time> {
    pub unit: Rows<'s, T>,
    pub machine: Rc<RefCell<Machine>>,
    pub versions: HashMap<Version, Rows<'s, T>>,
    /// The version that each relation has for the plans at hand.
    pub current: HashMap<RelationId, Version>,
    indexes: HashMap<(Version, Index), ByKey<'s, T>>,
    /// The place in the dataflow plan of what is being rendered.
    pub stage: usize,
    pub faults: Vec<Collection<'s, T, Fault>>,
}

pub(super) fn is_poisoned(row: &Row) -> bool {
    items::split(row.bytes()).any(|item| item == [POISON])
}

impl<'s, T: Time> Bodies<'s, T> {
    pub fn new(unit: Rows<'s, T>, machine: Rc<RefCell<Machine>>) -> Self {
        Bodies {
            unit,
            machine,
            versions: Default::default(),
            current: Default::default(),
            indexes: Default::default(),
            stage: Default::default(),
            faults: Default::default(),
        }
    }

    /// Sets aside the pairs whose value is a fault, and gives the others.
    pub fn without_faults(&mut self, pairs: Pairs<'s, T>) -> Pairs<'s, T> {
        let stage = self.stage;
        let (sound, faults) =
            pairs.inner.ok_err(move |(pair, time, count)| match Fault::read(pair.1.bytes()) {
                None => Ok((pair, time, count)),
                Some(mut fault) => {
                    fault.stage = stage;
                    Err((fault, time, count))
                }
            });
        self.faults.push(faults.as_collection());
        sound.as_collection()
    }

    /// One pair for each solution.
    pub fn solve(&mut self, plan: &Plan, asked: Option<Rows<'s, T>>) -> Pairs<'s, T> {
        let source = match plan.scanned {
            Some(relation) => self.versions[&self.current[&relation]].clone(),
            None => asked.unwrap_or_else(|| self.unit.clone()),
        };
        let mut pairs = self.pass(source, Arc::clone(&plan.first));
        let mut before = &plan.first;
        for (stage, pass) in &plan.rest {
            pairs = self.stage(pairs, before.key.is_empty(), stage, pass);
            before = pass;
        }
        pairs
    }

    fn pass(&self, rows: Rows<'s, T>, pass: Arc<Pass>) -> Pairs<'s, T> {
        let machine = Rc::clone(&self.machine);
        rows.flat_map(move |row| machine.borrow_mut().run(&pass, [row.bytes(), &[], &[]]))
    }

    /// With no key, the bindings stay where they are, and each worker gets all of the other side.
    fn stage(
        &mut self,
        pairs: Pairs<'s, T>,
        lacks_key: bool,
        stage: &Stage,
        pass: &Arc<Pass>,
    ) -> Pairs<'s, T> {
        let (table, stand_in) = match stage {
            Stage::Distinct => return self.pass(T::distinct(pairs.map(|(key, _)| key)), Arc::clone(pass)),
            Stage::Join { index, poisoned } => (self.index(index), poisoned.map(|width| vec![POISON; width])),
            Stage::Find { table: Table::Rows(index), width } => {
                (self.index(index), Some(vec![MISSING; *width]))
            }
            Stage::Find { table: Table::Nested { plan, reduction }, .. } => {
                let keys = || T::distinct(pairs.clone().map(|(key, _)| key).filter(|key| !is_poisoned(key)));
                let solutions = self.solve(plan, (!lacks_key).then(keys));
                let machine = Rc::clone(&self.machine);
                let reduction = reduction.clone();
                let can_fail = plan.can_fail;
                let results = operators::reduce(
                    solutions,
                    Box::new(move |_, group, results| {
                        let mut machine = machine.borrow_mut();
                        results.push(match &reduction {
                            Some((reduction, origin, span)) => {
                                (machine.aggregate((reduction, origin, *span), can_fail, group), 1)
                            }
                            None => (machine.exists(group), 1),
                        });
                    }),
                );
                (if lacks_key { everywhere(pairs_of(results)) } else { results }, Some(vec![MISSING]))
            }
        };
        let here = Row::at_worker(pairs.scope().index());
        let bindings =
            by_key(if lacks_key { pairs.map(move |(_, value)| (here.clone(), value)) } else { pairs });
        let run = {
            let machine = Rc::clone(&self.machine);
            let pass = Arc::clone(pass);
            move |key: &Row, value: &Row, found: &[u8]| {
                machine
                    .borrow_mut()
                    .run(&pass, [if lacks_key { &[] } else { key.bytes() }, value.bytes(), found])
            }
        };

        // All bindings go on as if nothing were found, and a find takes that back for those that it has a row for.
        let is_find = matches!(stage, Stage::Find { .. });
        let run_found = run.clone();
        let missing = stand_in.clone().filter(|_| is_find);
        let joined = operators::join(
            bindings.clone(),
            table,
            Box::new(move |key, value, found| {
                let found = if is_find && found.bytes().is_empty() { &[TRUE] } else { found.bytes() };
                let taken_back = missing
                    .iter()
                    .flat_map(|missing| run_found(key, value, missing))
                    .map(|pair| (pair, false));
                run_found(key, value, found).into_iter().map(|pair| (pair, true)).chain(taken_back).collect()
            }),
        );
        let Some(stand_in) = stand_in else { return joined };
        joined.concat(each(
            bindings,
            Box::new(move |key, value| {
                if is_find || is_poisoned(key) { run(key, value, &stand_in) } else { Default::default() }
            }),
        ))
    }

    fn index(&mut self, index: &Index) -> ByKey<'s, T> {
        let name = (self.current[&index.relation], index.clone());
        if let Some(built) = self.indexes.get(&name) {
            return built.clone();
        }
        let mut pairs = self.pass(self.versions[&name.0].clone(), Arc::new(index.pass()));
        if index.is_distinct {
            pairs = T::distinct(pairs.map(|(key, _)| key)).map(|key| (key, Row::default()));
        }
        let built = if index.key.is_empty() { everywhere(pairs) } else { by_key(pairs) };
        self.indexes.entry(name).or_insert(built).clone()
    }
}

/// The values, under the key of each worker.
fn everywhere<T: Time>(pairs: Pairs<'_, T>) -> ByKey<'_, T> {
    let workers = pairs.scope().peers();
    by_key(
        pairs.flat_map(move |(_, value)| {
            (0..workers).map(move |worker| (Row::at_worker(worker), value.clone()))
        }),
    )
}
