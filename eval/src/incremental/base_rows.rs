//! The rows that a relation is given, as a relation of their own whose changes are logged.

use std::sync::{Arc, Weak};

use bgl_ir::{Constant, Facts, Program, RelationId};

use crate::storage::{Cells, Keys, Revision, key_of};
use crate::{Delta, Id, Interner, Relation};

/// Rows that a host keeps for a relation from one run to the next, to [provide](crate::Database::provide) and to change.
///
/// Rows are laid end to end, with the columns of a rule's head. If there are no columns, any one id stands for a row.
pub struct BaseRows {
    pub(crate) rows: Arc<Relation>,
    width: usize,
    keeps_copies: bool,
}

impl BaseRows {
    /// The first rows for a relation.
    pub fn new(declared: &bgl_ir::Relation, batches: Vec<Arc<Vec<Id>>>) -> Self {
        let width = declared.head_width();
        let keeps_copies = declared.counts_derivations();
        let mut rows = Arc::new(relation_of(width, keeps_copies, batches));
        Revision::start_log(&mut rows);
        BaseRows { rows, width, keeps_copies }
    }

    /// These facts, as rows.
    pub fn ids_of<'f>(facts: impl IntoIterator<Item = &'f [Constant]>, interner: &Interner) -> Vec<Id> {
        let mut ids = Vec::new();
        for fact in facts {
            ids.extend(fact.iter().map(|constant| interner.id(interner.constant(constant))));
            ids.extend(fact.is_empty().then_some(Id(0)));
        }
        ids
    }

    /// How many times it has the row.
    pub fn copies(&self, row: &[Id]) -> usize {
        let key = Vec::from_iter(row[..self.width].iter().map(|id| id.0));
        match self.rows.cells() {
            Some(cells) => cells.keys().rows_with(&key).count(),
            None => self.rows.has_key(&key).into(),
        }
    }

    /// All its rows.
    pub fn to_batch(&self) -> Arc<Vec<Id>> {
        as_batch(&self.rows)
    }

    /// Removes rows that it has, and adds others. A set must not have those yet.
    pub fn change(&mut self, removed: Vec<Id>, added: Vec<Id>, interner: &Interner) {
        let [removed, added] = [removed, added].map(|rows| Arc::new(self.like(vec![Arc::new(rows)])));
        self.apply(Delta { removed, added }, interner);
    }

    /// Adds those of some rows that a set does not have yet.
    pub fn add(&mut self, batches: Vec<Arc<Vec<Id>>>, interner: &Interner) {
        let new = self.lacking(&self.like(batches));
        self.apply(Delta::adding(Arc::new(new)), interner);
    }

    /// The rows of a set that it does not have.
    pub fn lacking(&self, rows: &Relation) -> Relation {
        rows.without(&self.rows)
    }

    fn apply(&mut self, delta: Delta, interner: &Interner) {
        if !delta.is_empty() {
            let revision = Revision::begin(&mut self.rows);
            Arc::make_mut(&mut self.rows).apply(&delta, interner);
            revision.end(&mut self.rows, delta);
        }
    }

    fn like(&self, batches: Vec<Arc<Vec<Id>>>) -> Relation {
        relation_of(self.width, self.keeps_copies, batches)
    }
}

/// The base rows of a relation whose host does not keep them, with what they were made from.
pub(super) struct StatedRows {
    pub base: BaseRows,
    /// The last program whose facts these were found to be.
    program: Weak<Program>,
    facts: Facts,
    supplied: Vec<Arc<Vec<Id>>>,
}

impl StatedRows {
    /// Those that the relation has now. They are the `earlier` ones changed, if those fit it.
    pub fn new(
        earlier: Option<Self>,
        program: &Arc<Program>,
        relation: RelationId,
        supplied: &[Arc<Vec<Id>>],
        interner: &Interner,
    ) -> Self {
        let declared = &program[relation];
        let facts = &declared.facts;
        let all =
            || supplied.iter().cloned().chain([Arc::new(BaseRows::ids_of(facts.iter(), interner))]).collect();
        let shape = (declared.head_width(), declared.counts_derivations());
        let Some(mut rows) = earlier.filter(|it| (it.base.width, it.base.keeps_copies) == shape) else {
            let base = BaseRows::new(declared, all());
            let program = Arc::downgrade(program);
            return StatedRows { base, program, facts: facts.clone(), supplied: supplied.to_vec() };
        };
        let has_facts = rows.program.as_ptr() == Arc::as_ptr(program)
            || facts.iter().take(rows.facts.len()).eq(rows.facts.iter());
        let has_supplied = supplied
            .iter()
            .take(rows.supplied.len())
            .map(Arc::as_ptr)
            .eq(rows.supplied.iter().map(Arc::as_ptr));
        let base = &mut rows.base;
        if !has_facts || !has_supplied {
            base.apply(Delta::between(&base.rows, &base.like(all())), interner);
            rows.facts = facts.clone();
        } else if facts.len() > rows.facts.len() || supplied.len() > rows.supplied.len() {
            let new_facts = Arc::new(BaseRows::ids_of(facts.iter().skip(rows.facts.len()), interner));
            let new = base.like(supplied[rows.supplied.len()..].iter().cloned().chain([new_facts]).collect());
            let new = if base.keeps_copies { new } else { new.without(&base.rows) };
            base.apply(Delta::adding(Arc::new(new)), interner);
            facts.iter().skip(rows.facts.len()).for_each(|fact| rows.facts.push(fact.iter().cloned()));
        }
        StatedRows { program: Arc::downgrade(program), supplied: supplied.to_vec(), ..rows }
    }
}

/// No rows, for a relation that is given none.
pub(super) fn no_rows(declared: &bgl_ir::Relation) -> Arc<Relation> {
    Arc::new(relation_of(declared.head_width(), declared.counts_derivations(), Vec::new()))
}

/// Base rows, in the form that a stratum is supplied with.
pub(crate) fn as_batch(rows: &Relation) -> Arc<Vec<Id>> {
    let mut ids = Vec::with_capacity(rows.size() * rows.arity());
    rows.each_key(|row| ids.extend(row.iter().copied().chain(row.is_empty().then_some(0)).map(Id)));
    Arc::new(ids)
}

fn relation_of(width: usize, keeps_copies: bool, batches: Vec<Arc<Vec<Id>>>) -> Relation {
    let count = batches.iter().map(|batch| batch.len() / width.max(1)).sum();
    let keys = match (width, keeps_copies) {
        (1.., false) => return Relation::supplied(width, batches),
        (1.., true) => Keys::list_of(width, &batches, count),
        (0, _) => {
            let mut keys = if keeps_copies { Keys::list(0) } else { Keys::distinct(0) };
            let count = if keeps_copies { count } else { count.min(1) };
            (0..count).for_each(|_| _ = keys.push(key_of(&[])));
            keys
        }
    };
    Relation::from_cells(Cells::new(keys, 0))
}
