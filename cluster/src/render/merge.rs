//! The operators that merge the rows of one key.

use std::rc::Rc;
use std::sync::Arc;

use bgl_ir::{Merge, Program, Reduction, Relation, RelationId, Shape};

use super::body::Bodies;
use super::operators::{Pairs, Rows, Time, pairs_of, reduce};
use crate::machine::{Machine, Merger};
use crate::{Row, Setup};

type Summer = fn(&mut Machine, &[Reduction], &Relation, &Row, &[(&Row, i64)]) -> Row;

impl<'s, T: Time> Bodies<'s, T> {
    /// The contents that a relation has when it is given these rows.
    pub fn merge(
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
        let pairs = rows.map(move |row| row.split_at(keys));
        let machine = Rc::clone(&self.machine);
        let shared = Arc::clone(program);
        let cells = match merge {
            Merge::Reduce(reductions) => self.reduce(pairs, id, reductions, program),
            Merge::Intervals => {
                cells_each(pairs, move |key, group| machine.borrow_mut().coalesce(&shared[id], key, group))
            }
            Merge::Window(_) => {
                cells_each(pairs, move |key, group| machine.borrow_mut().window(&shared[id], key, group))
            }
            Merge::Lattice(name) => {
                let join = setup.registry.callee(name, 2).expect("the planner has checked the lattice");
                one_cell_each(pairs, move |key, group| {
                    machine.borrow_mut().join(&join, &shared[id], key, group)
                })
            }
            Merge::Routine(_) => {
                let mut merger = Merger::new(shared, setup.clone(), id);
                one_cell_each(pairs, move |_, group| merger.merge(group))
            }
            Merge::Unique => {
                one_cell_each(pairs, move |key, group| machine.borrow_mut().only(&shared[id], key, group))
            }
        };
        self.without_faults(cells).map(|(key, values)| key.joined(&values))
    }

    /// Where the reducers have small statistics, each worker sends only those of its own rows.
    fn reduce(
        &self,
        pairs: Pairs<'s, T>,
        id: RelationId,
        reductions: &[Reduction],
        program: &Arc<Program>,
    ) -> Pairs<'s, T> {
        // The keys of the first step start with `prefix` columns that only say where it is done.
        let step = |pairs, merger: Summer, prefix: usize| {
            let machine = Rc::clone(&self.machine);
            let program = Arc::clone(program);
            let reductions = reductions.to_vec();
            one_cell_each(pairs, move |key, group| {
                merger(&mut machine.borrow_mut(), &reductions, &program[id], &key.split_at(prefix).1, group)
            })
        };
        let scope = pairs.scope();
        let has_key = program[id].key_count() > 0;
        if has_key && scope.peers() == 1 || !self.machine.borrow().can_summarise(reductions) {
            return step(pairs, Machine::reduce, 0);
        }
        let here = Row::at_worker(scope.index());
        let parts = pairs.map(move |(key, inputs)| (here.joined(&key), inputs));
        let statistics = step(parts, Machine::summarise, 1).map(|(key, saved)| (key.split_at(1).1, saved));
        step(statistics, Machine::combine, 0)
    }
}

fn one_cell_each<T: Time>(
    pairs: Pairs<'_, T>,
    mut merge: impl FnMut(&Row, &[(&Row, i64)]) -> Row + 'static,
) -> Pairs<'_, T> {
    pairs_of(reduce(pairs, Box::new(move |key, group, cells| cells.push((merge(key, group), 1)))))
}

fn cells_each<T: Time>(
    pairs: Pairs<'_, T>,
    mut merge: impl FnMut(&Row, &[(&Row, i64)]) -> Vec<Row> + 'static,
) -> Pairs<'_, T> {
    let add_cells = move |key: &Row, group: &[(&Row, i64)], cells: &mut Vec<(Row, i64)>| {
        cells.extend(merge(key, group).into_iter().map(|cell| (cell, 1)));
    };
    pairs_of(reduce(pairs, Box::new(add_cells)))
}
