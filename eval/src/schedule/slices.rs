//! Splits a recursion into independent slices, where its rules allow it.
//!
//! In `path(X, Z) :- path(X, Y), edge(Y, Z)`, facts with different `X` never meet. So a thread can take a few
//! values of `X` to their fixpoint alone: it waits for no other thread, and its facts stay in its cache.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use bgl_planner::plan::slice_columns;
use rayon::prelude::*;

use super::recursion::{Recursion, growing};
use super::{Replay, StratumRun};
use crate::RunError;
use crate::set::SetBuilder;
use crate::sink::Collector;
use crate::storage::{Cells, Contents, Relation};

/// With fewer slices than this, threads do better to share each round.
const FEWEST_SLICES: usize = 12;
/// The values in one block of a set, which cost no more to carry than one.
const BLOCK: usize = 64;
/// A slice takes no more values than this.
const WIDEST: usize = 64 * BLOCK;
/// A slice with fewer keys than this spends its time on starting rounds.
const FEW_KEYS: usize = 1 << 10;
/// A slice with more keys than this outgrows the cache.
const MANY_KEYS: usize = 1 << 15;
/// Seeds are listed row by row, which is refused for more than this many if they fill their sets well.
const MANY_SEEDS: usize = 1 << 20;

/// A way to cut a stratum into slices.
pub(super) struct Slicing<'s> {
    run: &'s StratumRun<'s>,
    /// The sliced column of each relation.
    columns: Vec<usize>,
    narrowest: usize,
}

struct Slicer<'s> {
    run: &'s StratumRun<'s>,
    columns: Vec<usize>,
    narrowest: usize,
    seeds: Vec<Seeds>,
    /// The ids that the seeds have in the sliced columns, in order.
    values: Vec<u32>,
    /// How many values the threads have claimed.
    claimed: AtomicUsize,
    has_failed: AtomicBool,
    results: Mutex<Results>,
}

/// The rows that a relation starts with.
pub(super) struct Seeds {
    rows: Cells,
    /// Each row's id in the sliced column, and its number, in order.
    order: Vec<(u32, u32)>,
}

struct Results {
    relations: Vec<Relation>,
    /// How many values they cover.
    values: usize,
}

impl<'s> Slicing<'s> {
    /// The way that gives the most slices, if that is enough.
    pub(super) fn choose(run: &'s StratumRun<'s>, seeds: &[Relation]) -> Option<Self> {
        let variety = |columns: &Vec<usize>| {
            seeds.iter().zip(columns).map(|(seed, &column)| seed.distinct_counts()[column]).max().unwrap_or(0)
        };
        let narrowest = if seeds.iter().any(|seed| seed.cells().is_some()) { 1 } else { BLOCK };
        let is_listable = |seed: &Relation| seed.size() < MANY_SEEDS.max(16 * seed.key_count());
        let options = slice_columns(&run.context.program, run.stratum).into_iter();
        let columns =
            options.filter(|columns| variety(columns) >= FEWEST_SLICES * narrowest).max_by_key(variety)?;
        seeds.iter().all(is_listable).then_some(Slicing { run, columns, narrowest })
    }

    /// Computes the stratum, and tells whether that worked.
    ///
    /// Which slice fails first depends on timing, so a fault is left for whole rounds to find again and report.
    pub(super) fn run(self, seeds: Vec<Relation>, contents: &mut Contents) -> Result<bool, RunError> {
        let run = self.run;
        let slicer = Slicer::new(self, seeds);
        let shared = &*contents;
        let work =
            |_| slicer.work(&mut shared.to_vec()).inspect_err(|_| slicer.has_failed.store(true, Relaxed));
        match (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).try_for_each(work) {
            Err(RunError::Fault(_)) => return Ok(false),
            other => other?,
        }
        let results = slicer.results.into_inner().unwrap_or_else(PoisonError::into_inner).relations;
        if results.iter().map(Relation::size).sum::<usize>() > run.allowance {
            return Ok(false);
        }
        for (relation, result) in run.stratum.relations.iter().zip(results) {
            contents[relation.index()] = Some(Arc::new(result));
        }
        Replay::record(run, slicer.columns, slicer.seeds);
        Ok(true)
    }
}

impl Seeds {
    fn new(relation: Relation, column: usize) -> Self {
        let mut rows = relation.into_flat();
        rows.drop_indexes();
        let mut order: Vec<(u32, u32)> = rows.keys().column(column).zip(0..).collect();
        order.par_sort_unstable();
        Seeds { rows, order }
    }

    /// Gives the collector the rows that have one of these ids, which are a run of the sliced values.
    pub(super) fn plant(&self, ids: &[u32], collector: &mut Collector<'_>) -> Result<(), RunError> {
        let start = self.order.partition_point(|(id, _)| Some(id) < ids.first());
        let mut rows = self.order[start..].iter().take_while(|(id, _)| Some(id) <= ids.last());
        rows.try_for_each(|&(_, row)| collector.add_row(self.rows.keys().get(row), self.rows.values(row)))
    }
}

impl<'s> Slicer<'s> {
    fn new(Slicing { run, columns, narrowest }: Slicing<'s>, seeds: Vec<Relation>) -> Self {
        let relations = seeds.iter().zip(&columns).map(|(seed, &column)| seed.new_slices(column)).collect();
        let seeds: Vec<Seeds> =
            seeds.into_iter().zip(&columns).map(|(seed, &column)| Seeds::new(seed, column)).collect();
        let mut set_builder = SetBuilder::default();
        let mut values = Vec::new();
        seeds.iter().flat_map(|seeds| &seeds.order).for_each(|&(id, _)| set_builder.insert(id));
        set_builder.finish().as_ref().each(|id| values.push(id));
        let results = Mutex::new(Results { relations, values: 0 });
        Slicer {
            run,
            columns,
            narrowest,
            seeds,
            values,
            claimed: Default::default(),
            has_failed: Default::default(),
            results,
        }
    }

    /// Runs slices until none is left. `contents` is this thread's own copy.
    fn work(&self, contents: &mut Contents) -> Result<(), RunError> {
        let mut recursion = Recursion::new(self.run, &self.columns, false, contents)?;
        let mut width = self.narrowest;
        let mut allowance = self.run.allowance;
        while let Some(values) = self.claim(width) {
            self.seeds
                .iter()
                .zip(&mut recursion.collectors)
                .try_for_each(|(seeds, collector)| seeds.plant(values, collector))?;
            recursion.saturate(contents, allowance, &mut ())?;
            let mut keys = 0;
            let mut facts = 0;
            let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
            results.values += values.len();
            let growth = self.values.len() as f64 / results.values as f64;
            for (&relation, result) in self.run.stratum.relations.iter().zip(&mut results.relations) {
                let slice = growing(contents, relation);
                keys += slice.key_count();
                facts += slice.size();
                result.append_slice(slice, growth);
            }
            allowance = self.run.allowance.saturating_sub(results.relations.iter().map(Relation::size).sum());
            width = self.next_width(width, keys, facts);
        }
        Ok(())
    }

    /// About `width` more values, but no more than one thread's share of them all.
    fn claim(&self, width: usize) -> Option<&[u32]> {
        let end_from = |start: usize| {
            let fair = self.values.len().div_ceil(rayon::current_num_threads());
            let last = start + width.min(fair).max(self.narrowest) - 1;
            // A block that two slices shared would cost double.
            let block = |id: u32| id as usize / self.narrowest;
            match self.values.get(last + 1) {
                Some(&next) => self.values.partition_point(|&id| block(id) < block(next)),
                None => self.values.len(),
            }
        };
        let advance =
            |start| (start < self.values.len() && !self.has_failed.load(Relaxed)).then(|| end_from(start));
        let start = self.claimed.fetch_update(Relaxed, Relaxed, advance).ok()?;
        Some(&self.values[start..end_from(start)])
    }

    /// Wider if the last slice was tiny, or if its values travelled together so that more would come cheap.
    fn next_width(&self, width: usize, keys: usize, facts: usize) -> usize {
        let density = facts as f64 / (keys * width).max(1) as f64;
        let next = if width >= BLOCK && density > 0.125 {
            WIDEST
        } else if keys < FEW_KEYS {
            2 * width
        } else if keys > MANY_KEYS || width > BLOCK && density < 0.03 && keys > 4 * FEW_KEYS {
            width / 2
        } else {
            width
        };
        next.clamp(self.narrowest, WIDEST)
    }
}
