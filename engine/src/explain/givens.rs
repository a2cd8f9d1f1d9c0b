//! Finds the facts and rows that a relation starts with, and where each came from.

use std::sync::Arc;

use bgl_eval::{Id, Interner, Value};
use bgl_ir::RelationId;
use hashbrown::HashMap;

use super::{Reason, claims};
use crate::run::Build;
use crate::session::Table;

/// Up to this many searches read through the rows. For more, an index is worth making.
const MOST_SCANS: usize = 16;

/// A row that no rule derived.
pub(super) struct Given {
    pub row: Vec<Value>,
    pub reason: Reason,
    pub place: Option<(String, usize)>,
}

/// The given rows of one relation.
pub(super) struct Givens<'a> {
    build: &'a Build,
    relation: RelationId,
    /// Its stated facts, and then each table.
    batches: Vec<(Arc<Vec<Id>>, Option<&'a Table>)>,
    searches: usize,
    /// By the columns searched by.
    index: Option<HashMap<Vec<Id>, Vec<RowPlace>>>,
}

/// A batch, and the number of a row in it.
type RowPlace = (usize, usize);

impl<'a> Givens<'a> {
    pub fn new(build: &'a Build, relation: RelationId, tables: &'a [Table], interner: &Interner) -> Self {
        let facts = build.compiled.ir[relation].facts.iter().flatten();
        let mut batches =
            vec![(Arc::new(facts.map(|constant| interner.id(interner.constant(constant))).collect()), None)];
        if let Some(predicate) = claims::predicate_of(build, relation)
            .filter(|it| it.input == relation || it.bag == Some(relation))
        {
            let own = tables.iter().filter(|table| table.predicate == predicate.name);
            batches.extend(own.map(|table| (Arc::clone(&table.rows), Some(table))));
        }
        Givens { build, relation, batches, searches: 0, index: None }
    }

    /// Those that start with `key`, which must always be as long, in the order written.
    pub fn starting_with(&mut self, key: &[Value], interner: &Interner) -> Vec<Given> {
        let declared = &self.build.compiled.ir[self.relation];
        let width: usize = declared.head_width();
        let key: Vec<Id> = key.iter().map(|&it| interner.id(it)).collect();
        if width == 0 {
            return (0..declared.facts.len()).map(|row| self.given((0, row), interner)).collect();
        }
        let known = key.len();
        let rows = || {
            self.batches.iter().enumerate().flat_map(|(batch, (ids, _))| {
                ids.chunks_exact(width).enumerate().map(move |(row, ids)| (&ids[..known], (batch, row)))
            })
        };
        self.searches += 1;
        if self.searches > MOST_SCANS && self.index.is_none() {
            let mut index = HashMap::<_, Vec<_>>::new();
            rows().for_each(|(ids, place)| index.entry(ids.to_vec()).or_default().push(place));
            self.index = Some(index);
        }
        let places = match &self.index {
            Some(index) => index.get(&key).cloned().unwrap_or_default(),
            None => rows().filter(|(ids, _)| *ids == key).map(|(_, place)| place).collect(),
        };
        places.into_iter().map(|place| self.given(place, interner)).collect()
    }

    fn given(&self, (batch, number): RowPlace, interner: &Interner) -> Given {
        let (ids, table) = &self.batches[batch];
        let width = self.build.compiled.ir[self.relation].head_width();
        let row = ids[number * width..][..width].iter().map(|&id| interner.value(id)).collect();
        let (reason, place) = match table {
            None => (Reason::Stated, self.stated_at(number)),
            Some(Table { path: Some(path), lines, .. }) => {
                (Reason::Row, Some((path.display().to_string(), lines[number])))
            }
            Some(_) => (Reason::Given, None),
        };
        Given { row, reason, place }
    }

    /// A bag has each fact once, and a copy has those of its original, so the fact is looked for again.
    fn stated_at(&self, number: usize) -> Option<(String, usize)> {
        let ir = &self.build.compiled.ir;
        let predicate = claims::predicate_of(self.build, self.relation)?;
        let number = match predicate.input == self.relation {
            true => number,
            false => {
                let fact = ir[self.relation].facts.iter().nth(number)?;
                ir[predicate.input].facts.iter().position(|other| other == fact)?
            }
        };
        self.build.sources.line(*predicate.fact_spans.get(number)?)
    }
}
