//! Merges a round's candidates into a relation, where that cannot be done a row at a time.

use bgl_ir::{RelationId, Routine};
use hashbrown::HashMap;

use super::intervals::Coalescer;
use super::{StratumRun, routine};
use crate::faults::no_join;
use crate::sink::cell_error;
use crate::storage::{Cells, Contents, Keys, key_of};
use crate::value::Packed;
use crate::{Id, Relation, RunError};

pub(super) struct Merger<'r, 'c> {
    run: &'r StratumRun<'c>,
    relation: RelationId,
    method: Method<'c>,
}

enum Method<'c> {
    Intervals(Box<Coalescer>),
    Routine(&'c Routine),
}

impl<'r, 'c> Merger<'r, 'c> {
    /// None, unless the relation is merged in batches.
    pub(super) fn of(run: &'r StratumRun<'c>, relation: RelationId) -> Option<Self> {
        let program = &*run.context.program;
        let declared = &run.context.program[relation];
        let method = || match program.routine_of(relation) {
            Some(routine) => Method::Routine(routine),
            None => Method::Intervals(Box::new(Coalescer::new(declared.argument_count()))),
        };
        declared.is_merged_in_batches().then(|| Merger { run, relation, method: method() })
    }

    /// No cells yet.
    pub(super) fn empty(&self) -> Cells {
        Cells::new(Keys::distinct(self.run.context.program[self.relation].key_count()), 1)
    }

    /// The finished relation that these candidates make.
    pub(super) fn merge_all(
        mut self,
        candidates: &Relation,
        contents: &Contents,
    ) -> Result<Relation, RunError> {
        let mut cells = self.empty();
        self.merge(candidates, &mut cells, contents)?;
        Ok(self.finish(cells))
    }

    /// Merges the candidates into `cells`, and gives the numbers of the rows that are new or better.
    pub(super) fn merge(
        &mut self,
        candidates: &Relation,
        cells: &mut Cells,
        contents: &Contents,
    ) -> Result<Vec<u32>, RunError> {
        let context = self.run.context;
        match &mut self.method {
            Method::Intervals(coalescer) => coalescer
                .merge(candidates, cells, &context.interner)
                .map_err(|(key, error)| cell_error(context, self.relation, &key, error)),
            &mut Method::Routine(routine) => self.join(routine, candidates, cells, contents),
        }
    }

    /// The relation, once no more candidates will come.
    pub(super) fn finish(self, cells: Cells) -> Relation {
        match self.method {
            Method::Intervals(coalescer) => Relation::from_intervals(coalescer.finish(cells)),
            Method::Routine(_) => Relation::from_cells(cells),
        }
    }

    /// Joins the values of every key two by two, in value order, so that one call serves all the keys.
    fn join(
        &self,
        routine: &Routine,
        candidates: &Relation,
        cells: &mut Cells,
        contents: &Contents,
    ) -> Result<Vec<u32>, RunError> {
        let interner = &*self.run.context.interner;
        let width = cells.keys().width();
        let mut keys = Keys::distinct(width);
        let mut rivals = Vec::<Vec<Id>>::new();
        candidates.each_key(|row| {
            let (group, is_new) = keys.insert(key_of(row));
            if is_new {
                rivals.push(cells.get(key_of(row)).map(|old| Id(old[0].id(interner))).into_iter().collect());
            }
            rivals[group as usize].push(Id(row[width]));
        });
        loop {
            for values in &mut rivals {
                values.sort_unstable_by(|&left, &right| {
                    interner.total_order(interner.value(left), interner.value(right))
                });
                values.dedup();
            }
            let pairs: Vec<[Id; 2]> =
                rivals.iter().flat_map(|values| values.as_chunks().0).copied().collect();
            if pairs.is_empty() {
                break;
            }
            let joins = self.joins(routine, &pairs, contents)?;
            let joined = |pair: &[Id]| <[Id; 2]>::try_from(pair).map_or(pair[0], |pair| joins[&pair]);
            rivals.iter_mut().for_each(|values| *values = values.chunks(2).map(joined).collect());
        }
        let store = |(group, values): (u32, Vec<Id>)| {
            let key = key_of(keys.get(group));
            let value = Packed::of_id(values[0].0, interner);
            match cells.keys().find(key) {
                Some(row) => {
                    (std::mem::replace(&mut cells.values_mut(row)[0], value) != value).then_some(row)
                }
                None => Some(cells.push(key, &[value])),
            }
        };
        Ok((0..).zip(rivals).filter_map(store).collect())
    }

    /// The join of each pair: the least, if the routine gives several.
    fn joins(
        &self,
        routine: &Routine,
        pairs: &[[Id; 2]],
        contents: &Contents,
    ) -> Result<HashMap<[Id; 2], Id>, RunError> {
        let context = self.run.context;
        let mut joins = HashMap::new();
        let values = |pair: [Id; 2]| pair.map(|id| context.interner.value(id));
        routine::run(self.run, routine, pairs.as_flattened().to_vec(), contents)?.each_key(|row| {
            let least = joins.entry([Id(row[0]), Id(row[1])]).or_insert(Id(row[2]));
            let [new, old] = values([Id(row[2]), *least]);
            if context.interner.total_order(new, old).is_lt() {
                *least = Id(row[2]);
            }
        });
        let unjoined = pairs.iter().filter(|&pair| !joins.contains_key(pair)).map(|&pair| values(pair));
        let Some(pair) = unjoined.min_by(|left, right| context.interner.order_rows(left, right)) else {
            return Ok(joins);
        };
        Err(no_join(pair, routine, self.relation, &context.program, &context.interner))
    }
}
