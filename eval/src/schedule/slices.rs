//! Splits a recursion into independent slices, where its rules allow it.
//!
//! In `path(X, Z) :- path(X, Y), edge(Y, Z)`, facts with different `X` never meet. So a thread can take a few
//! values of `X` to their fixpoint alone: it waits for no other thread, and its facts stay in its cache.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use bgl_planner::plan::slice_columns;
use rayon::prelude::*;

use super::recursion::{Recursion, growing};
use super::{Contents, StratumRun};
use crate::RunError;
use crate::set::Pile;
use crate::storage::Relation;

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

struct Slicer<'s> {
    run: &'s StratumRun<'s>,
    /// The sliced column of each relation.
    columns: &'s [usize],
    seeds: Vec<Arc<Relation>>,
    /// The ids that the seeds have in those columns, in order.
    values: Vec<u32>,
    narrowest: usize,
    /// How many values the threads have claimed.
    claimed: AtomicUsize,
    has_failed: AtomicBool,
    results: Mutex<Results>,
}

struct Results {
    relations: Vec<Relation>,
    /// How many values they cover.
    values: usize,
}

/// Completes a stratum whose relations hold their seeds, and tells whether it did. If not, they are as before.
///
/// Which slice fails first depends on timing, so a fault is left for whole rounds to find again and report.
pub(super) fn run(run: &StratumRun<'_>, contents: &mut Contents) -> Result<bool, RunError> {
    let relations = &run.stratum.relations;
    let seeds: Vec<Arc<Relation>> =
        relations.iter().filter_map(|relation| contents[relation.index()].clone()).collect();
    let variety = |columns: &Vec<usize>| {
        seeds.iter().zip(columns).map(|(seed, &column)| seed.distinct_counts()[column]).max().unwrap_or(0)
    };
    let narrowest = if seeds.iter().any(|seed| seed.cells().is_some()) { 1 } else { BLOCK };
    let options = slice_columns(&run.context.program, run.stratum).into_iter();
    let Some(columns) =
        options.filter(|columns| variety(columns) >= FEWEST_SLICES * narrowest).max_by_key(variety)
    else {
        return Ok(false);
    };
    let slicer = Slicer::new(run, &columns, seeds, narrowest);
    let shared: &Contents = contents;
    let work = |_| slicer.work(&mut shared.to_vec()).inspect_err(|_| slicer.has_failed.store(true, Relaxed));
    match (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).try_for_each(work) {
        Err(RunError::Fault(_)) => return Ok(false),
        other => other?,
    }
    let results = slicer.results.into_inner().unwrap_or_else(PoisonError::into_inner).relations;
    if results.iter().map(Relation::size).sum::<usize>() > run.allowance {
        return Ok(false);
    }
    for (relation, result) in relations.iter().zip(results) {
        contents[relation.index()] = Some(Arc::new(result));
    }
    Ok(true)
}

impl<'s> Slicer<'s> {
    fn new(
        run: &'s StratumRun<'s>,
        columns: &'s [usize],
        seeds: Vec<Arc<Relation>>,
        narrowest: usize,
    ) -> Self {
        let (mut pile, mut values) = (Pile::default(), Vec::new());
        for (seed, &column) in seeds.iter().zip(columns) {
            seed.each_key(|ids| pile.insert(ids[column]));
        }
        pile.finish().as_ref().each(|id| values.push(id));
        let relations = seeds.iter().zip(columns).map(|(seed, &column)| seed.new_slices(column)).collect();
        let (claimed, has_failed) = Default::default();
        let results = Mutex::new(Results { relations, values: 0 });
        Slicer { run, columns, seeds, values, narrowest, claimed, has_failed, results }
    }

    /// Runs slices until none is left. `contents` is this thread's own copy.
    fn work(&self, contents: &mut Contents) -> Result<(), RunError> {
        let mut recursion = Recursion::new(self.run, self.columns, false, contents)?;
        let (mut width, mut allowance) = (self.narrowest, self.run.allowance);
        while let Some(values) = self.claim(width) {
            self.sow(values, &mut recursion)?;
            recursion.run_slice(contents, allowance)?;
            let (mut keys, mut facts) = (0, 0);
            let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
            results.values += values.len();
            let growth = self.values.len() as f64 / results.values as f64;
            for (&relation, result) in self.run.stratum.relations.iter().zip(&mut results.relations) {
                let slice = growing(contents, relation);
                (keys, facts) = (keys + slice.key_count(), facts + slice.size());
                result.append_slice(slice, growth);
            }
            allowance = self.run.allowance.saturating_sub(results.relations.iter().map(Relation::size).sum());
            width = self.next_width(values.len(), keys, facts);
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

    /// Gives the recursion the seeds that have these values.
    fn sow(&self, ids: &[u32], recursion: &mut Recursion<'_, '_>) -> Result<(), RunError> {
        let (interner, mut result) = (&*self.run.context.interner, Ok(()));
        for ((seed, &column), collector) in self.seeds.iter().zip(self.columns).zip(&mut recursion.collectors)
        {
            for &id in ids {
                seed.each_row_with(column, id, interner, |key, values| {
                    if let Err(error) = collector.add_row(key, values) {
                        result = Err(error);
                    }
                });
            }
        }
        result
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
