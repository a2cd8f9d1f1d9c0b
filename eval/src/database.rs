//! The relations of one run, computed on demand.

use std::sync::{Arc, Mutex, PoisonError};

use bgl_base::{Interrupt, Span};
use bgl_ir::{Fold, Program, RelationId, Rule, Shape, Var};

use crate::context::Context;
use crate::fold::FoldCache;
use crate::profile::Profile;
use crate::schedule::RunState;
use crate::schedule::history::Rounds;
use crate::storage::{Cells, Keys, key_of};
use crate::store::Store;
use crate::value::Packed;
use crate::watch::Watch;
use crate::{
    BaseRows, Cache, CellChange, Cost, Id, Interner, Probe, Registry, Relation, RunError, Settings, Source,
    Value,
};

/// The relations of one run. Each is computed when it is first asked for, and kept until something that it
/// reads is replaced.
pub struct Database {
    context: RunState,
    store: Store,
    folds: Option<FoldCache>,
}

impl Database {
    /// A database in which nothing is computed yet. Its values are those of `interner`.
    pub fn new(
        program: Arc<Program>,
        registry: Arc<Registry>,
        interner: Arc<Interner>,
        settings: Settings,
    ) -> Self {
        let store = Store::new(&program);
        let context = RunState::new(Context::new(program, registry, interner, settings));
        Database { context, store, folds: None }
    }

    /// Lets go of all that was supplied and computed, so that it can run again. Only its cache keeps anything.
    pub fn restart(&mut self) {
        self.store.clear();
        self.store.cache.iter_mut().for_each(|cache| cache.run += 1);
    }

    /// Replaces the functions by others of the same names.
    pub fn set_registry(&mut self, registry: Arc<Registry>) {
        self.context.base.registry = registry;
    }

    /// What ends a run early.
    pub fn interrupt(&self) -> &Interrupt {
        &self.context.settings.interrupt
    }

    /// Replaces what ends a run early.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.context.base.settings.interrupt = interrupt;
    }

    /// Lets it reuse what earlier runs have computed, and add to that.
    pub fn use_cache(&mut self, cache: Cache) {
        let Cache { mut strata, mut folds } = cache;
        strata.open(&self.context.program, &self.store.inputs, &*self.context.registry);
        folds.open(&strata.names);
        self.store.cache = Some(strata);
        self.folds = Some(folds);
    }

    /// Whether it has a cache.
    pub fn has_cache(&self) -> bool {
        self.store.cache.is_some()
    }

    /// Gives back its [cache](Self::use_cache), with what it has added.
    pub fn take_cache(&mut self) -> Cache {
        Cache {
            strata: self.store.cache.take().unwrap_or_default(),
            folds: self.folds.take().unwrap_or_default(),
        }
    }

    /// Names the source of an external predicate, before anything reads it.
    pub fn connect(&mut self, predicate: &str, source: Arc<dyn Source>) {
        self.context.externals.sources.insert(predicate.to_owned(), source);
    }

    /// The owner of its values.
    pub fn interner(&self) -> &Arc<Interner> {
        &self.context.interner
    }

    /// Adds rows, laid end to end, to those that a relation starts with. Each has the columns of a rule's head.
    pub fn supply(&mut self, relation: RelationId, rows: Arc<Vec<Id>>) {
        self.store.supply(&self.context.program, relation, rows);
    }

    /// Gives a relation that has no facts all the rows that it starts with. It must have a cache, and have computed nothing.
    pub fn provide(&mut self, relation: RelationId, rows: &BaseRows) {
        self.store.provide(relation, Arc::clone(&rows.rows));
    }

    /// Puts `contents`, which came from a relation with the same keys and columns, in a relation that has no
    /// rules; `None` empties it. Putting back what it already holds costs nothing.
    pub fn replace(&mut self, relation: RelationId, contents: Option<Arc<Relation>>) {
        let declared = &self.context.program[relation];
        let arity = declared.columns.len();
        let keys = declared.key_count();
        let empty = || match declared.shape {
            Shape::Set if arity > 0 => Relation::supplied(arity, Vec::new()),
            _ => Relation::from_cells(Cells::new(Keys::distinct(keys), arity - keys)),
        };
        self.store.replace(&self.context.program, relation, contents.unwrap_or_else(|| Arc::new(empty())));
    }

    /// Contents for a set or a keyed relation. No two of the rows, which are laid end to end, may have one key.
    pub fn build(&self, relation: RelationId, rows: &[Value]) -> Arc<Relation> {
        let declared = &self.context.program[relation];
        let interner = self.interner();
        let arity = declared.columns.len();
        let keys = declared.key_count();
        if declared.shape == Shape::Set {
            return Arc::new(Relation::supplied(
                arity,
                vec![Arc::new(rows.iter().map(|&it| interner.id(it)).collect())],
            ));
        }
        let mut cells = Cells::new(Keys::distinct(keys), arity - keys);
        for row in rows.chunks_exact(arity) {
            let values: Vec<Packed> = row[keys..].iter().map(|&value| Packed::new(value, interner)).collect();
            cells.push(|column| interner.id(row[column]).0, &values);
        }
        Arc::new(Relation::from_cells(cells))
    }

    /// Makes `values` the only cell of a keyed relation that has no key columns and no rules.
    pub fn set_scalar(&mut self, relation: RelationId, values: &[Value]) {
        let mut cells = Cells::new(Keys::distinct(0), values.len());
        let values: Vec<Packed> = values.iter().map(|&value| Packed::new(value, self.interner())).collect();
        cells.push(key_of(&[]), &values);
        self.replace(relation, Some(Arc::new(Relation::from_cells(cells))));
    }

    /// The contents of a relation, after computing it and whatever it reads.
    pub fn evaluate(&mut self, relation: RelationId) -> Result<Arc<Relation>, RunError> {
        self.store.evaluate(&self.context, relation)
    }

    /// The contents of several relations. This takes less memory than asking for each, since what is computed on
    /// the way is freed after its last use; but that must then be computed again if it is asked for.
    pub fn evaluate_all(&mut self, relations: &[RelationId]) -> Result<Vec<Arc<Relation>>, RunError> {
        self.store.evaluate_all(&self.context, relations)
    }

    /// The place, the label and the cost of everything that has run, if the settings ask for a profile.
    pub fn profile(&self) -> Vec<(Span, String, Cost)> {
        self.context.profile.iter().flat_map(Profile::costs).collect()
    }

    /// Runs a fold, and replaces the relations that it writes.
    pub fn fold(&mut self, fold: &Fold) -> Result<(), RunError> {
        match self.folds.as_mut().filter(|_| self.context.watch.is_none()) {
            Some(cache) => cache.run(&self.context, &mut self.store, fold),
            None => crate::fold::run(&self.context, &mut self.store, fold, None),
        }
    }
}

/// What explanations need. A run that calls none of these pays nothing for them.
impl Database {
    /// From now on, notes the round in which each row of a recursion is found. It must come before any is computed.
    pub fn record_rounds(&mut self) {
        self.context.histories = Some(Mutex::default());
    }

    /// The round in which a recursion found this row, or gave a cell this value.
    pub fn round_of(&mut self, relation: RelationId, row: &[Value]) -> Result<Option<u64>, RunError> {
        let ids: Vec<u32> = row.iter().map(|&value| self.interner().id(value).0).collect();
        let Some(histories) = &mut self.context.histories else { return Ok(None) };
        let (replay, place) = match histories.get_mut().unwrap_or_else(PoisonError::into_inner).get(&relation)
        {
            Some(Rounds::Replayed(replay, place)) => (Arc::clone(replay), *place),
            Some(Rounds::Noted(history)) => return Ok(history.round_of(&ids)),
            None => return Ok(None),
        };
        self.store
            .revisit(&self.context, relation, |run, contents| replay.round_of(run, (place, &ids), contents))
    }

    /// Prepares to find the `wanted` variables of a rule's body from the `given` ones. The cells of the rule's own
    /// recursion have, for it, every value that they ever had.
    pub fn probe(&mut self, rule: Rule, given: Vec<Var>, wanted: Vec<Var>) -> Result<Probe, RunError> {
        let mut reads = Vec::new();
        rule.body.for_each_read(&mut |read, _| reads.push(read));
        let contents = reads.iter().map(|&read| Ok((read, self.evaluate(read)?)));
        let mut contents = contents.collect::<Result<Vec<_>, RunError>>()?;
        reads.retain(|&read| {
            self.context.program[read].replaces_rows() && self.are_recursive(read, rule.head.relation)
        });
        if let Some(histories) = &self.context.histories {
            let histories = histories.lock().unwrap_or_else(PoisonError::into_inner);
            for read in reads {
                if let Some(Rounds::Noted(history)) = histories.get(&read) {
                    contents.push((read, Arc::new(history.all_values())));
                }
            }
        }
        Ok(Probe::new(rule, given, wanted, contents))
    }

    /// The solutions of a probe for these values of its given variables: all in no fixed order, or the `most` least.
    pub fn solve(
        &self,
        probe: &mut Probe,
        given: &[Value],
        most: Option<usize>,
    ) -> Result<crate::Solutions, RunError> {
        probe.solve(&self.context, given, most)
    }

    /// Whether the two are computed together.
    pub fn are_recursive(&self, one: RelationId, other: RelationId) -> bool {
        self.store.stratum_of[one.index()] == self.store.stratum_of[other.index()]
    }

    /// From now on, lists what folds write to the cells of a relation that have this key, in which `None` is any.
    pub fn watch(&mut self, relation: RelationId, key: &[Option<Value>]) {
        let key = key.iter().map(|part| part.map(|value| self.interner().id(value))).collect();
        self.context.watch = Some(Watch::new(relation, key));
    }

    /// The changes to watched cells since this was last asked, in order.
    pub fn take_changes(&mut self) -> Vec<CellChange> {
        self.context.watch.as_mut().map(Watch::take_changes).unwrap_or_default()
    }
}
