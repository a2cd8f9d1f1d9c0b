//! Keeps track of which relations are computed, and of what has to be computed again when one changes.

mod overlap;

use std::sync::Arc;

use bgl_ir::{Program, RelationId};
use bgl_planner::plan::each_read;
use hashbrown::{HashMap, HashSet};

use crate::incremental::{Request, StratumCache, as_batch};
use crate::schedule::{RunState, StratumRun};
use crate::storage::Contents;
use crate::{Id, Relation, RunError};

pub(crate) struct Store {
    pub(crate) contents: Vec<Option<Arc<Relation>>>,
    /// For each relation, whether it was computed and then freed. What was computed from it still holds.
    is_freed: Vec<bool>,
    supplied: Vec<Vec<Arc<Vec<Id>>>>,
    /// The base rows that the host keeps, which stand for a relation's facts and supplied rows.
    provided: Vec<Option<Arc<Relation>>>,
    pub(crate) stratum_of: Vec<usize>,
    /// For each stratum, the relations of other strata that it reads.
    pub(crate) inputs: Vec<Vec<RelationId>>,
    /// For each relation, the other strata that read it.
    readers: Vec<Vec<usize>>,
    pub(crate) cache: Option<StratumCache>,
}

/// What is still needed of the relations that are being computed.
struct Uses {
    /// For each, how many strata have yet to compute or read it.
    left: HashMap<RelationId, usize>,
    wanted: HashSet<RelationId>,
    /// How many strata have yet to end.
    strata: usize,
}

impl Store {
    pub(crate) fn new(program: &Program) -> Self {
        let count = program.relations.len();
        let stratum_of = program.stratum_of_each();
        let mut readers = vec![Vec::new(); count];
        let mut inputs = Vec::<Vec<_>>::new();
        for (place, stratum) in program.strata.iter().enumerate() {
            let mut read = Vec::new();
            for &rule in &stratum.rules {
                each_read(&program.rules[rule].body, &mut |source, _| read.push(source.relation()));
            }
            for &relation in &stratum.relations {
                read.extend(program[relation].call.iter().map(|call| call.asked));
                read.extend(program.iterated(relation).into_iter().flat_map(|part| [part.last, part.next]));
                // The strata of a routine or an iteration come earlier, and what they read must be kept for them.
                read.extend(program.inner_strata(relation).iter().flat_map(|&stratum| &inputs[stratum]));
            }
            read.retain(|relation| stratum_of[relation.index()] != place);
            read.sort_unstable();
            read.dedup();
            read.iter().for_each(|relation| readers[relation.index()].push(place));
            inputs.push(read);
        }
        Store {
            contents: vec![None; count],
            is_freed: vec![false; count],
            supplied: vec![Vec::new(); count],
            provided: vec![None; count],
            stratum_of,
            inputs,
            readers,
            cache: None,
        }
    }

    pub(crate) fn clear(&mut self) {
        self.contents.fill(None);
        self.is_freed.fill(false);
        self.supplied.iter_mut().for_each(Vec::clear);
        self.provided.fill(None);
    }

    pub(crate) fn provide(&mut self, relation: RelationId, rows: Arc<Relation>) {
        self.provided[relation.index()] = Some(rows);
    }

    pub(crate) fn supply(&mut self, program: &Program, relation: RelationId, rows: Arc<Vec<Id>>) {
        self.supplied[relation.index()].push(rows);
        for &member in &program.strata[self.stratum_of[relation.index()]].relations {
            self.contents[member.index()] = None;
            self.discard_dependents(program, member);
        }
    }

    pub(crate) fn replace(&mut self, program: &Program, relation: RelationId, contents: Arc<Relation>) {
        let slot = &mut self.contents[relation.index()];
        let is_same =
            |old: &Arc<Relation>| Arc::ptr_eq(old, &contents) || old.is_empty() && contents.is_empty();
        if !slot.as_ref().is_some_and(is_same) {
            *slot = Some(contents);
            self.discard_dependents(program, relation);
        }
    }

    /// Discards everything that was computed from a relation.
    pub(crate) fn discard_dependents(&mut self, program: &Program, changed: RelationId) {
        let mut stale = vec![changed];
        while let Some(relation) = stale.pop() {
            let dependents =
                self.readers[relation.index()].iter().flat_map(|&reader| &program.strata[reader].relations);
            stale.extend(dependents.filter(|dependent| {
                self.contents[dependent.index()].take().is_some()
                    | std::mem::take(&mut self.is_freed[dependent.index()])
            }));
        }
    }

    /// The relations that are computed, directly or not, from one of `sources`.
    pub(crate) fn dependents(&self, program: &Program, sources: &[RelationId]) -> HashSet<RelationId> {
        let mut found = HashSet::new();
        let mut unvisited = sources.to_vec();
        while let Some(relation) = unvisited.pop() {
            let dependents =
                self.readers[relation.index()].iter().flat_map(|&reader| &program.strata[reader].relations);
            unvisited.extend(dependents.filter(|&&dependent| found.insert(dependent)));
        }
        found
    }

    /// The contents of a relation, after computing it and whatever it reads.
    pub(crate) fn evaluate(
        &mut self,
        context: &RunState,
        relation: RelationId,
    ) -> Result<Arc<Relation>, RunError> {
        for place in self.missing_strata(&[relation]) {
            self.run_stratum(context, place)?;
        }
        Ok(self.computed(relation))
    }

    /// The contents of each wanted relation. Whatever is computed on the way is freed after its last use.
    pub(crate) fn evaluate_all(
        &mut self,
        context: &RunState,
        wanted: &[RelationId],
    ) -> Result<Vec<Arc<Relation>>, RunError> {
        let strata = self.missing_strata(wanted);
        let mut uses =
            Uses { left: HashMap::new(), wanted: wanted.iter().copied().collect(), strata: strata.len() };
        for &place in &strata {
            uses.left.extend(context.program.strata[place].relations.iter().map(|&relation| (relation, 1)));
            self.inputs[place].iter().for_each(|input| _ = uses.left.get_mut(input).map(|left| *left += 1));
        }
        // A source sees the order in which it is asked.
        let may_overlap =
            context.may_overlap() && self.cache.is_none() && context.externals.sources.is_empty();
        let (left, error) =
            if may_overlap { overlap::run(self, context, strata, &mut uses) } else { (strata, None) };
        for place in left {
            self.run_stratum(context, place)?;
            self.release(&context.program, place, &mut uses);
        }
        error.map_or_else(|| Ok(wanted.iter().map(|&relation| self.computed(relation)).collect()), Err)
    }

    /// Takes out the relations that no stratum after this one uses, for the caller to free.
    fn release(&mut self, program: &Program, place: usize, uses: &mut Uses) -> Vec<Arc<Relation>> {
        let mut released = Vec::new();
        uses.strata -= 1;
        for relation in self.inputs[place].iter().chain(&program.strata[place].relations) {
            let Some(left) = uses.left.get_mut(relation) else { continue };
            *left -= 1;
            let slot = &mut self.contents[relation.index()];
            if *left > 0 || uses.strata == 0 {
                continue;
            }
            if uses.wanted.contains(relation) {
                slot.as_mut().and_then(Arc::get_mut).map(Relation::drop_indexes);
            } else {
                released.extend(slot.take());
                self.is_freed[relation.index()] = true;
            }
        }
        released
    }

    /// Lets `work` run parts of a relation's stratum again, with all that the stratum reads at hand.
    pub(crate) fn revisit<T>(
        &mut self,
        context: &RunState,
        relation: RelationId,
        work: impl FnOnce(&StratumRun<'_>, &[Option<Arc<Relation>>]) -> Result<T, RunError>,
    ) -> Result<T, RunError> {
        let place = self.stratum_of[relation.index()];
        for missing in self.missing_strata(&self.inputs[place]) {
            self.run_stratum(context, missing)?;
        }
        let stratum = &context.program.strata[place];
        let supplied = &self.supplied;
        let run =
            StratumRun { context, stratum, supplied, allowance: usize::MAX, answered: &Default::default() };
        work(&run, &self.contents)
    }

    fn run_stratum(&mut self, context: &RunState, place: usize) -> Result<(), RunError> {
        let stratum = &context.program.strata[place];
        let allowance = self.allowance(context);
        let run = StratumRun {
            context,
            stratum,
            supplied: &self.supplied,
            allowance,
            answered: &Default::default(),
        };
        let strata = context.program.with_inner_strata(place).into_iter();
        let members = Vec::from_iter(strata.flat_map(|it| &context.program.strata[it].relations).copied());
        let provided = &self.provided;
        let compute = &|contents: &mut Contents| match with_provided(run.supplied, provided, &members) {
            Some(supplied) => StratumRun { supplied: &supplied, ..run }.run(contents),
            None => run.run(contents),
        };
        match &mut self.cache {
            // What is remembered has no history.
            Some(cache) if !(stratum.recursive && context.histories.is_some()) => cache.fill(
                &Request { run: &run, place, members: &members, provided, compute },
                &mut self.contents,
            ),
            _ => compute(&mut self.contents),
        }
    }

    fn computed(&self, relation: RelationId) -> Arc<Relation> {
        self.contents[relation.index()].clone().expect("every relation is in a stratum")
    }

    /// The strata that must run before these relations can be read, in order.
    fn missing_strata(&self, wanted: &[RelationId]) -> Vec<usize> {
        let mut missing = HashSet::new();
        let mut unvisited = wanted.to_vec();
        while let Some(relation) = unvisited.pop() {
            let stratum = self.stratum_of[relation.index()];
            if self.contents[relation.index()].is_none() && missing.insert(stratum) {
                unvisited.extend(&self.inputs[stratum]);
            }
        }
        let mut strata = Vec::from_iter(missing);
        strata.sort_unstable();
        strata
    }

    /// How many more facts rules may derive.
    fn allowance(&self, context: &RunState) -> usize {
        let Some(limit) = context.settings.max_facts else { return usize::MAX };
        let derived = context.program.strata.iter().filter(|stratum| !stratum.rules.is_empty());
        let contents = derived
            .flat_map(|stratum| &stratum.relations)
            .flat_map(|relation| &self.contents[relation.index()]);
        usize::try_from(limit)
            .unwrap_or(usize::MAX)
            .saturating_sub(contents.map(|relation| relation.size()).sum())
    }
}

/// The supplied rows, together with the base rows of these relations. None, if they have no base rows.
fn with_provided(
    supplied: &[Vec<Arc<Vec<Id>>>],
    provided: &Contents,
    relations: &[RelationId],
) -> Option<Vec<Vec<Arc<Vec<Id>>>>> {
    let mut all = None;
    for relation in relations.iter().map(|relation| relation.index()) {
        if let Some(rows) = &provided[relation] {
            all.get_or_insert_with(|| supplied.to_vec())[relation] = vec![as_batch(rows)];
        }
    }
    all
}
