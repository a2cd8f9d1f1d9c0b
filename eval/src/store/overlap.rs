//! Runs strata side by side, each as soon as all that it reads is there.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use rayon::Scope;

use super::{Store, Uses};
use crate::schedule::{RunState, StratumRun};
use crate::trace::Surroundings;
use crate::{Id, Relation, RunError};

struct Overlap<'o> {
    context: &'o RunState,
    supplied: Vec<Vec<Arc<Vec<Id>>>>,
    surroundings: Surroundings,
    agenda: Mutex<Agenda<'o>>,
}

struct Agenda<'o> {
    store: &'o mut Store,
    uses: &'o mut Uses,
    unfinished: BTreeSet<usize>,
    /// For each stratum, how many of its inputs are missing.
    missing: HashMap<usize, usize>,
    /// The earliest goes first, which keeps the memory near that of one thread.
    ready: BinaryHeap<Reverse<usize>>,
    workers: usize,
    /// Lists with a slot for each relation, all empty, which no worker has.
    spare_contents: Vec<Vec<Option<Arc<Relation>>>>,
    failure: Option<(usize, RunError)>,
}

/// After a failure, gives its error and the earlier strata that did not end. An error in one of those goes before it, as it
/// would on one thread.
pub(super) fn run(
    store: &mut Store,
    context: &RunState,
    strata: Vec<usize>,
    uses: &mut Uses,
) -> (Vec<usize>, Option<RunError>) {
    let count =
        |&place: &usize| (place, store.inputs[place].iter().filter(|&it| uses.left.contains_key(it)).count());
    let missing: HashMap<usize, usize> = strata.iter().map(count).collect();
    let supplied = store.supplied.clone();
    let agenda = Agenda {
        store,
        uses,
        ready: strata.iter().copied().filter(|place| missing[place] == 0).map(Reverse).collect(),
        unfinished: strata.into_iter().collect(),
        missing,
        workers: 1,
        spare_contents: Vec::new(),
        failure: None,
    };
    let overlap =
        Overlap { context, supplied, surroundings: Surroundings::current(), agenda: Mutex::new(agenda) };
    rayon::in_place_scope(|scope| overlap.work(scope));
    context.is_abandoned.store(false, Relaxed);
    let Agenda { unfinished, failure, .. } =
        overlap.agenda.into_inner().unwrap_or_else(PoisonError::into_inner);
    let end = failure.as_ref().map_or(usize::MAX, |&(place, _)| place);
    (unfinished.range(..end).copied().collect(), failure.map(|(_, error)| error))
}

impl<'o> Overlap<'o> {
    fn lock(&self) -> MutexGuard<'_, Agenda<'o>> {
        self.agenda.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs strata until none is ready. It never waits, so that its thread is then free to help with those that run.
    fn work<'s>(&'s self, scope: &Scope<'s>) {
        let program = &*self.context.program;
        let mut agenda = self.lock();
        let mut contents = agenda.spare_contents.pop().unwrap_or_else(|| vec![None; program.relations.len()]);
        while agenda.failure.is_none()
            && let Some(Reverse(place)) = agenda.ready.pop()
        {
            if !agenda.ready.is_empty() && agenda.workers < rayon::current_num_threads() {
                agenda.workers += 1;
                scope.spawn(|scope| self.surroundings.run(|| self.work(scope)));
            }
            let inputs = agenda.store.inputs[place].clone();
            inputs.iter().for_each(|it| contents[it.index()].clone_from(&agenda.store.contents[it.index()]));
            drop(agenda);

            let stratum = &program.strata[place];
            let answered = &Default::default();
            let run = StratumRun {
                context: self.context,
                stratum,
                supplied: &self.supplied,
                allowance: usize::MAX,
                answered,
            };
            let result = run.run(&mut contents);
            inputs.iter().for_each(|input| contents[input.index()] = None);
            drop(self.finish(place, result, &mut contents));
            agenda = self.lock();
        }
        agenda.workers -= 1;
        agenda.spare_contents.push(contents);
    }

    /// Moves a stratum's relations to the store, and gives those that are no longer needed.
    fn finish(
        &self,
        place: usize,
        result: Result<(), RunError>,
        contents: &mut [Option<Arc<Relation>>],
    ) -> Vec<Arc<Relation>> {
        let program = &*self.context.program;
        let Agenda { store, uses, unfinished, missing, ready, failure, .. } = &mut *self.lock();
        if let Err(error) = result {
            failure.get_or_insert((place, error));
            self.context.is_abandoned.store(true, Relaxed);
            return Vec::new();
        }
        for relation in &program.strata[place].relations {
            store.contents[relation.index()] = contents[relation.index()].take();
            for &reader in &store.readers[relation.index()] {
                let Some(count) = missing.get_mut(&reader) else { continue };
                *count -= 1;
                ready.extend((*count == 0).then_some(Reverse(reader)));
            }
        }
        unfinished.remove(&place);
        store.release(program, place, uses)
    }
}
