//! Semi-naive rounds: each joins only what the last one found with what is known.
//!
//! All the rules of a round read the same relations, which change only between rounds. So a round's result
//! depends neither on the order of its rules nor on how threads divide them.

use std::sync::Arc;

use bgl_ir::{Premise, RelationId, Rule};
use bgl_planner::plan::carried_column;
use hashbrown::HashMap;
use rayon::prelude::*;

use super::merger::Merger;
use super::slices::Slicing;
use super::subsumption::Subsumption;
use super::variants::Variants;
use super::{Observer, Round, RuleRunner, StratumRun, calls, too_large_for_fast_path, too_many_facts};
use crate::exec::{Reuse, Sources};
use crate::profile::Meter;
use crate::schedule::history::{Histories, History, Rounds};
use crate::sink::Collector;
use crate::storage::{Contents, key_of};
use crate::{Relation, RunError};

/// A brief recursion cannot build values that are too deep for the caller's stack, or run for long.
const BRIEF_ROUNDS: u64 = 64;
const BRIEF_FACTS: usize = 4_000;
/// Storing fewer keys than this takes less time than waking another thread.
const MANY_KEYS: usize = 200;

/// The state of a recursive stratum, or of one slice of it.
pub(crate) struct Recursion<'r, 'c> {
    run: &'r StratumRun<'c>,
    relations: &'c [RelationId],
    pub(crate) collectors: Vec<Collector<'c>>,
    mergers: Vec<Option<Merger<'r, 'c>>>,
    subsumptions: Vec<Subsumption<'c>>,
    /// The relations whose sizes end the rounds, with those sizes.
    size_limits: Vec<(RelationId, u64)>,
    deltas: Vec<Relation>,
    meters: Vec<Meter<'c>>,
    variants: Variants<'c>,
    /// For each relation, the called relations whose inputs it holds.
    callers: Vec<Vec<usize>>,
    /// The relations whose deltas have rows, and those whose collectors may have. A round looks at no others.
    grown: Vec<usize>,
    targets: Vec<usize>,
    /// Whether a rule computes values, so that the rounds might never end.
    invents_values: bool,
    may_share: bool,
    /// How many rounds have run, in all slices.
    rounds: u64,
    /// How many facts there are, and may be.
    size: usize,
    allowance: usize,
}

pub(super) fn run(run: &StratumRun<'_>, contents: &mut Contents) -> Result<(), RunError> {
    let program = &*run.context.program;
    let relations = &run.stratum.relations;
    let columns: Vec<usize> =
        relations.iter().map(|&relation| carried_column(program, run.stratum, relation)).collect();
    let mut seeds = seeds(run, &columns, contents)?;
    // A proof needs every value that any cell has had, and slices keep only the last.
    let needs_history =
        run.context.histories.is_some() && relations.iter().any(|&it| program[it].replaces_rows());
    let may_slice = !needs_history && !run.context.settings.is_fast_path;
    if let Some(slicing) = may_slice.then(|| Slicing::choose(run, &seeds)).flatten() {
        if slicing.run(seeds, contents)? {
            return Ok(());
        }
        seeds = self::seeds(run, &columns, contents)?;
    }
    let mut recursion = Recursion::new(run, &columns, true, contents)?;
    recursion.collectors.iter_mut().zip(seeds).for_each(|(collector, seed)| collector.restore(seed));
    if run.context.histories.is_some() {
        let histories = recursion.saturate_with_history(contents)?;
        run.context
            .record(relations.iter().copied().zip(histories.into_iter().map(Box::new).map(Rounds::Noted)));
    } else {
        recursion.saturate(contents, run.allowance, &mut ())?;
    }
    recursion.subsumptions.iter().for_each(|subsumption| subsumption.purge(contents));
    for ((&relation, merger), collector) in relations.iter().zip(recursion.mergers).zip(&recursion.collectors)
    {
        let full = growing(contents, relation);
        full.drop_views(|_| false);
        if let Some(classes) = collector.final_classes() {
            *full = classes;
        }
        if let Some(merger) = merger {
            let cells = std::mem::replace(full, Relation::empty_bag(0)).into_flat();
            *full = merger.finish(cells);
        }
    }
    Ok(())
}

/// For each relation, its given rows and those of its rules that are not recursive.
fn seeds(
    run: &StratumRun<'_>,
    set_columns: &[usize],
    contents: &Contents,
) -> Result<Vec<Relation>, RunError> {
    let relations = &run.stratum.relations;
    let mut starters: HashMap<RelationId, Vec<&Rule>> =
        relations.iter().map(|&it| (it, Vec::new())).collect();
    for rule in run.rules() {
        let is_recursive = |premise: &Premise| matches!(premise, Premise::Atom(atom) if starters.contains_key(&atom.relation));
        if !rule.body.premises.iter().any(is_recursive) {
            starters.entry(rule.head.relation).or_default().push(rule);
        }
    }
    let seed = |(&relation, &set_column): (&RelationId, &usize)| {
        let mut collector = Collector::new(run.context, relation, Some(set_column))?;
        collector.add_given(&run.supplied[relation.index()])?;
        for rule in &starters[&relation] {
            let round = Round::only(Sources::new(contents), run.allowance);
            RuleRunner::new(run.context, rule, None).run(&round, &mut collector)?;
        }
        collector.finish()
    };
    relations.iter().zip(set_columns).map(seed).collect()
}

impl<'r, 'c> Recursion<'r, 'c> {
    /// Puts the stratum's relations in `contents`, empty and with these set columns.
    pub(crate) fn new(
        run: &'r StratumRun<'c>,
        set_columns: &[usize],
        may_share: bool,
        contents: &mut Contents,
    ) -> Result<Self, RunError> {
        let context = run.context;
        let relations = &run.stratum.relations[..];
        let mut collectors = Vec::new();
        let mut mergers = Vec::new();
        let mut deltas = Vec::new();
        for (&relation, &set_column) in relations.iter().zip(set_columns) {
            let collector = collectors.push_mut(Collector::new(context, relation, Some(set_column))?);
            let merged = mergers
                .push_mut(Merger::of(run, relation))
                .as_ref()
                .map(|merger| Relation::from_cells(merger.empty()));
            deltas.push(merged.clone().unwrap_or_else(|| collector.new_delta()));
            contents[relation.index()] = Some(Arc::new(merged.map_or_else(|| collector.finish(), Ok)?));
        }
        let places: HashMap<RelationId, usize> = relations.iter().copied().zip(0..).collect();
        let place_of = |relation| places.get(&relation).copied();
        let mut callers = vec![Vec::new(); relations.len()];
        for (place, &relation) in relations.iter().enumerate() {
            let asked = context.program[relation].call.as_ref().and_then(|call| place_of(call.asked));
            asked.into_iter().for_each(|asked| callers[asked].push(place));
        }
        let mut subsumptions = Vec::new();
        for place in 0..relations.len() {
            subsumptions.extend(Subsumption::of(run, place, set_columns)?);
        }
        let subsumed = Vec::from_iter(relations.iter().filter_map(|&it| context.program[it].subsumed()));
        let variants = Variants::new(run, &places, &subsumed);
        let invents_values =
            variants.runners().flat_map(|it| &it.rule().body.premises).any(|it| it.target().is_some())
                || !subsumed.is_empty()
                || relations.iter().any(|&relation| {
                    context.program[relation].call.is_some() || context.program.routine_of(relation).is_some()
                });
        let allowance = run.allowance;
        Ok(Recursion {
            run,
            relations,
            collectors,
            mergers,
            subsumptions,
            size_limits: relations
                .iter()
                .filter_map(|&it| Some((it, context.program[it].size_limit?)))
                .collect(),
            callers,
            deltas,
            meters: relations.iter().map(|&relation| context.storage_meter(relation)).collect(),
            variants,
            grown: Vec::new(),
            targets: Vec::new(),
            invents_values,
            may_share,
            rounds: 0,
            size: 0,
            allowance,
        })
    }

    /// Takes the seeds from the collectors, and runs rounds until one finds nothing new or the observer ends them.
    pub(crate) fn saturate(
        &mut self,
        contents: &mut Contents,
        allowance: usize,
        observer: &mut impl Observer,
    ) -> Result<(), RunError> {
        self.size = 0;
        self.allowance = allowance;
        self.targets.extend(0..self.relations.len());
        self.absorb(contents, observer)?;
        let last_round = self.rounds.saturating_add(self.run.context.settings.max_rounds);
        while !self.grown.is_empty() && !self.has_reached_a_limit(contents) {
            if self.invents_values && self.rounds >= last_round {
                return Err(self.too_many_rounds());
            }
            if self.run.context.settings.is_fast_path
                && (self.rounds > BRIEF_ROUNDS || self.size > BRIEF_FACTS)
            {
                return Err(too_large_for_fast_path(self.growing_rule()));
            }
            for &place in &self.grown {
                observer.after_storing(place, self.rounds, &mut self.deltas[place], contents);
            }
            if !observer.goes_on() {
                break;
            }
            self.grown.retain(|&place| !self.deltas[place].is_empty());
            self.derive(contents)?;
            self.absorb(contents, observer)?;
            self.rounds += 1;
        }
        Ok(())
    }

    fn has_reached_a_limit(&self, contents: &mut Contents) -> bool {
        self.size_limits.iter().any(|&(relation, limit)| growing(contents, relation).size() as u64 >= limit)
    }

    /// The same, and gives the history of each relation.
    pub(super) fn saturate_with_history(
        &mut self,
        contents: &mut Contents,
    ) -> Result<Vec<History>, RunError> {
        let context = self.run.context;
        let all = self.relations.iter().map(|&it| History::new(context.program[it].columns.len())).collect();
        let mut histories = Histories { all, interner: &context.interner };
        self.saturate(contents, self.run.allowance, &mut histories)?;
        Ok(histories.all)
    }

    /// Ends a round, leaving in the deltas what it found.
    fn absorb(&mut self, contents: &mut Contents, observer: &mut impl Observer) -> Result<(), RunError> {
        self.grown.drain(..).for_each(|place| self.deltas[place].clear());
        self.targets.retain(|&place| !self.collectors[place].is_empty());
        self.targets.sort_unstable();
        self.targets.dedup();
        self.targets
            .iter()
            .for_each(|&place| observer.before_storing(place, &self.collectors[place], contents));
        let stored = if self.is_worth_storing_side_by_side() {
            self.store_side_by_side(contents)?
        } else {
            self.store(contents)?
        };
        self.size += stored;
        self.run.context.count_stored(stored);
        self.grown.extend(self.targets.drain(..).filter(|&place| !self.deltas[place].is_empty()));
        for subsumption in &mut self.subsumptions {
            subsumption.apply(&mut self.deltas, contents, self.relations, self.rounds)?;
            self.grown.retain(|&place| !self.deltas[place].is_empty());
        }
        if self.size > self.allowance && !self.run.stratum.rules.is_empty() {
            return Err(too_many_facts(self.run.context, self.growing_rule()));
        }
        Ok(())
    }

    /// Moves the rows of the targets from their collectors into their relations, and tells how many were new.
    fn store(&mut self, contents: &mut Contents) -> Result<usize, RunError> {
        let mut stored = 0;
        for &place in &self.targets {
            let relation = self.relations[place];
            // It is taken out meanwhile, since a routine reads the other contents.
            let mut full = contents[relation.index()].take();
            let target = Target {
                collector: &mut self.collectors[place],
                merger: &mut self.mergers[place],
                full: alone(&mut full),
                delta: &mut self.deltas[place],
                meter: &mut self.meters[place],
            };
            stored += target.store(contents, self.may_share)?;
            contents[relation.index()] = full;
        }
        Ok(stored)
    }

    fn is_worth_storing_side_by_side(&self) -> bool {
        let counts = || self.targets.iter().map(|&place| self.collectors[place].key_count());
        self.targets.len() > 1
            && self.may_share
            && self.run.context.may_overlap()
            && counts().sum::<usize>() - counts().max().unwrap_or(0) >= MANY_KEYS
            && self.targets.iter().all(|&place| self.mergers[place].is_none())
    }

    fn store_side_by_side(&mut self, contents: &mut Contents) -> Result<usize, RunError> {
        let slot = |place: usize| self.relations[place].index();
        let mut taken = Vec::from_iter(self.targets.iter().map(|&place| contents[slot(place)].take()));
        let parts =
            self.collectors.iter_mut().zip(&mut self.mergers).zip(&mut self.deltas).zip(&mut self.meters);
        let chosen = parts.enumerate().filter(|(place, _)| self.targets.binary_search(place).is_ok());
        let target = |((_, (((collector, merger), delta), meter)), full)| Target {
            collector,
            merger,
            full: alone(full),
            delta,
            meter,
        };
        let targets = Vec::from_iter(chosen.zip(&mut taken).map(target));
        let results: Vec<_> =
            targets.into_par_iter().with_max_len(1).map(|target| target.store(&[], true)).collect();
        self.targets.iter().zip(taken).for_each(|(&place, full)| contents[slot(place)] = full);
        results.into_iter().sum()
    }

    fn derive(&mut self, contents: &mut Contents) -> Result<(), RunError> {
        let context = self.run.context;
        let follows_changes = context.reuse == Reuse::LaterStates;
        let round = Round {
            sources: Sources::new(contents),
            changing: if follows_changes { &context.changing } else { self.relations },
            number: self.rounds,
            allowance: self.allowance.saturating_sub(self.size),
            may_share: self.may_share,
        };
        self.variants.run(&round, (&self.grown, &self.deltas), &mut self.collectors)?;
        self.targets.extend(self.variants.targets());
        for &place in &self.grown {
            for &called in &self.callers[place] {
                let collector = &mut self.collectors[called];
                calls::answer(self.run, self.relations[called], &self.deltas[place], contents, collector)?;
                self.targets.push(called);
            }
        }
        if follows_changes {
            // The rules that start and end these rounds read views too.
            return Ok(());
        }
        // A view that no plan reads any more would still have to take in every new row.
        for relation in self.variants.take_replanned().into_iter().filter(|it| self.relations.contains(it)) {
            growing(contents, relation).drop_views(|column| {
                self.variants.runners().any(|runner| runner.reads_view(relation, column))
            });
        }
        Ok(())
    }

    fn growing_rule(&self) -> &'c Rule {
        // A stratum that is resumed need not be recursive.
        self.variants
            .busiest(&self.deltas)
            .or_else(|| self.run.rules().next())
            .expect("only rules are limited")
    }

    fn too_many_rounds(&self) -> RunError {
        crate::faults::too_many_rounds(self.growing_rule(), self.run.context.settings.max_rounds)
    }
}

/// A relation that a round has derived rows for.
struct Target<'t, 'r, 'c> {
    collector: &'t mut Collector<'c>,
    merger: &'t mut Option<Merger<'r, 'c>>,
    full: &'t mut Relation,
    delta: &'t mut Relation,
    meter: &'t mut Meter<'c>,
}

impl Target<'_, '_, '_> {
    /// Adds the rows to the relation, puts those that changed it in the delta, and tells by how many it grew.
    fn store(self, contents: &Contents, may_share: bool) -> Result<usize, RunError> {
        let start = self.meter.start();
        let before = self.full.size();
        match self.merger {
            Some(merger) => {
                let candidates = self.collector.finish()?;
                if let (Some(cells), Some(fresh)) = (self.full.cells_mut(), self.delta.cells_mut()) {
                    for row in merger.merge(&candidates, cells, contents)? {
                        fresh.push(key_of(cells.keys().get(row)), cells.values(row));
                    }
                }
            }
            None => self.collector.absorb_into(self.full, self.delta, may_share)?,
        }
        self.full.refresh_counts();
        let stored = self.full.size() - before;
        self.meter.stop(start, 1, stored as u64);
        Ok(stored)
    }
}

pub(crate) fn growing(contents: &mut Contents, relation: RelationId) -> &mut Relation {
    alone(&mut contents[relation.index()])
}

fn alone(slot: &mut Option<Arc<Relation>>) -> &mut Relation {
    slot.as_mut().and_then(Arc::get_mut).expect("nothing else holds a relation while its stratum runs")
}
