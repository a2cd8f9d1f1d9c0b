//! Keeps what each fold has written, from one run to the next.

use std::sync::{Arc, Weak};

use bgl_ir::{Fold, Printer, Program, RelationId};
use bgl_planner::incremental::Footprint;
use hashbrown::{HashMap, HashSet};

use super::propagation::{Plans, Propagation, Traceable};
use super::trace::Trace;
use crate::budget::Budget;
use crate::incremental::{Abandoned, Computation, Filing, Occurrences};
use crate::schedule::RunState;
use crate::storage::{Contents, Keys};
use crate::store::Store;
use crate::{Delta, Relation, RunError};

#[derive(Default)]
pub(crate) struct FoldCache {
    /// By the names of their match relations, with their texts.
    folds: Filing<(String, Occurrences<Kept>)>,
    /// Those of the present program that have run, by their match relations.
    entries: HashMap<RelationId, Entry>,
}

struct Entry {
    name: String,
    text: String,
    footprint: Footprint,
    inputs: Vec<RelationId>,
    /// In the order of the inputs.
    written: Vec<RelationId>,
    cells: Option<Vec<(RelationId, Vec<usize>)>>,
    /// Whether its inputs do not tell all that it reads.
    is_volatile: bool,
}

#[derive(Default)]
struct Kept {
    /// It is recorded only once the inputs have changed.
    trace: Option<Trace>,
    plans: Option<(Weak<Program>, Plans)>,
}

impl FoldCache {
    /// Turns to a program whose relations have these names.
    pub fn open(&mut self, names: &[String]) {
        let names: HashSet<&str> = names.iter().map(String::as_str).collect();
        self.folds.age(|name| names.contains(name));
        self.entries.clear();
    }

    /// Replaces the relations that a fold writes, with the least work.
    pub fn run(&mut self, context: &RunState, store: &mut Store, fold: &Fold) -> Result<(), RunError> {
        let entry = self.entries.entry(fold.matches).or_insert_with(|| Entry::new(context, store, fold));
        let inputs: Result<Vec<_>, _> =
            entry.inputs.iter().map(|&input| store.evaluate(context, input)).collect();
        // With no matches, what the actions read may fail unseen.
        let Some(inputs) = inputs.ok().filter(|_| !entry.written.is_empty()) else {
            return run_afresh(context, store, fold, None);
        };
        let (text, occurrences) = self.folds.entry(&entry.name);
        if *text != entry.text {
            text.clone_from(&entry.text);
            *occurrences = Occurrences::default();
        }
        let run = store.cache.as_ref().map_or(0, |cache| cache.run);
        let known_inputs = (!entry.is_volatile).then_some(&inputs[..]);
        let outputs = occurrences.outputs(
            run,
            known_inputs,
            &mut Work { context, store, fold, entry },
            &context.interner,
        )?;
        entry
            .written
            .iter()
            .zip(outputs)
            .for_each(|(&id, output)| store.replace(&context.program, id, output));
        Ok(())
    }
}

impl Entry {
    fn new(context: &RunState, store: &Store, fold: &Fold) -> Self {
        let program = &*context.program;
        let printer = Printer::new(program);
        let footprint = Footprint::of(program, fold);
        let inputs = footprint.relations();
        let all_written = fold.written();
        let rules =
            || program.rules.iter().filter(|rule| fold.until_fixpoint && rule.head.relation == fold.matches);
        // A fixpoint computes such an input again from what it writes, and from relations that are no inputs.
        let dependents = store.dependents(program, &all_written);
        let has_derived_inputs = fold.until_fixpoint && inputs.iter().any(|input| dependents.contains(input));
        let reads_clock =
            fold.is_volatile(&*context.registry) || rules().any(|it| it.is_volatile(&*context.registry));
        let is_volatile =
            has_derived_inputs || reads_clock && !store.cache.as_ref().is_some_and(|it| it.is_world_still);
        let shapes = inputs.iter().map(|&input| format!("{:?}", program[input].shape));
        Entry {
            name: printer.name(fold.matches).to_owned(),
            text: rules().map(|rule| printer.rule(rule)).chain([printer.fold(fold)]).chain(shapes).collect(),
            written: inputs.iter().copied().filter(|input| all_written.contains(input)).collect(),
            cells: footprint.cells(program, fold).filter(|_| !is_volatile),
            footprint,
            inputs,
            is_volatile,
        }
    }

    fn traceable<'t>(
        &'t self,
        context: &'t RunState,
        fold: &'t Fold,
        contents: &'t Contents,
    ) -> Option<Traceable<'t>> {
        Some(Traceable { context, fold, footprint: &self.footprint, cells: self.cells.as_ref()?, contents })
    }
}

/// The strata that its rounds compute would each take a place in the cache, so they do without it.
fn run_afresh(
    context: &RunState,
    store: &mut Store,
    fold: &Fold,
    trace: Option<&mut Trace>,
) -> Result<(), RunError> {
    if !fold.until_fixpoint {
        return super::run(context, store, fold, trace);
    }
    let cache = store.cache.take();
    let result = super::run(context, store, fold, trace);
    store.cache = cache;
    result
}

struct Work<'w> {
    context: &'w RunState,
    store: &'w mut Store,
    fold: &'w Fold,
    entry: &'w Entry,
}

impl Computation for Work<'_> {
    type State = Kept;
    const BUDGET: f64 = 0.4;

    fn compute(&mut self, kept: &mut Kept, is_repeated: bool) -> Result<Vec<Arc<Relation>>, RunError> {
        let Work { context, fold, entry, .. } = *self;
        let program = &*context.program;
        *kept = Kept::default();
        let mut trace =
            (is_repeated && entry.cells.is_some()).then(|| Trace::new(program, fold.matches, &entry.written));
        let held = |store: &Store| {
            Vec::from_iter(entry.written.iter().flat_map(|it| store.contents[it.index()].clone()))
        };
        let originals = held(self.store);
        run_afresh(context, self.store, fold, trace.as_mut())?;
        let outputs = held(self.store);
        entry
            .written
            .iter()
            .zip(originals)
            .for_each(|(&id, original)| self.store.replace(program, id, original));
        if let (Some(mut trace), Some(of)) = (trace, entry.traceable(context, fold, &self.store.contents)) {
            trace.count_all(context, |relation| of.input(relation));
            let adds_fits = |&relation: &RelationId| {
                of.is_in_pattern(relation) && trace.creates_cells(relation, of.input(relation))
            };
            kept.trace = (!entry.written.iter().any(adds_fits)).then_some(trace);
        }
        Ok(outputs)
    }

    fn update(
        &mut self,
        kept: &mut Kept,
        outputs: &mut Vec<Arc<Relation>>,
        changes: &[Delta],
        budget: Budget,
    ) -> Result<Vec<Delta>, Abandoned> {
        let results = self.propagate(kept, changes, &budget).ok_or(Abandoned::Untouched)?;
        let change = |(output, (keys, cells)): (&mut Arc<Relation>, (_, Relation))| {
            let delta = Delta::between(&output.cells_with(&keys), &cells);
            Arc::make_mut(output).apply(&delta, &self.context.interner);
            delta
        };
        Ok(outputs.iter_mut().zip(results).map(change).collect())
    }
}

impl Work<'_> {
    fn propagate(
        &self,
        kept: &mut Kept,
        changes: &[Delta],
        budget: &Budget,
    ) -> Option<Vec<(Keys, Relation)>> {
        let Work { context, fold, entry, .. } = *self;
        let of = entry.traceable(context, fold, &self.store.contents)?;
        let trace = kept.trace.as_mut()?;
        trace.written.clone_from(&entry.written);
        kept.plans.take_if(|(program, _)| program.as_ptr() != Arc::as_ptr(&context.program));
        if kept.plans.is_none() {
            kept.plans = Some((Arc::downgrade(&context.program), budget.invest(|| of.plan())?));
        }
        let (_, plans) = kept.plans.as_mut()?;
        let changes = Vec::from_iter(entry.inputs.iter().copied().zip(changes));
        Propagation::new(&of, trace, plans, budget).run(&changes)
    }
}
