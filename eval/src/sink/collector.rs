//! The sinks of one relation, one for each thread that has had work.

use std::sync::Arc;

use bgl_ir::{Merge, Reduction, RelationId, Shape};
use smallvec::SmallVec;

use super::admission::Admission;
use super::reduce::Arity;
use super::{CellMerge, CellSink, Clash, ReduceSink, Sink};
use crate::context::Context;
use crate::reducer::AnyReducer;
use crate::storage::{Cells, Keys, Relation, Trie, TrieBuilder, is_large, key_of};
use crate::value::Packed;
use crate::{CallError, Id, RunError};

pub(crate) struct Collector<'c> {
    context: &'c Context,
    /// The relation that errors are reported for.
    relation: RelationId,
    kind: Kind,
    key_width: usize,
    value_width: usize,
    sinks: Vec<Sink>,
    /// No fewer rows than the sinks have, once [`exceeds`](Self::exceeds) has counted them.
    most_rows: Option<usize>,
    /// What the rows of each rule go through, if the relation does not simply take them.
    admission: Option<Box<Admission>>,
}

enum Kind {
    Rows { set_column: usize },
    Cells(CellMerge),
    Reduce(Vec<(Arc<dyn AnyReducer>, Arity)>),
}

impl<'c> Collector<'c> {
    /// For the rows of a relation. If it is a set, `set_column` is stored as sets, or else the last column.
    pub(crate) fn new(
        context: &'c Context,
        relation: RelationId,
        set_column: Option<usize>,
    ) -> Result<Self, RunError> {
        let declared = &context.program[relation];
        let arity = declared.columns.len();
        let key_width = declared.key_count();
        let kind = match &declared.shape {
            Shape::Set if arity == 0 => Ok(Kind::Cells(CellMerge::Unique)),
            Shape::Set | Shape::Keyed { merge: Merge::Intervals | Merge::Routine(_), .. } => {
                let rows = Self::of_rows(context, relation, arity - 1, set_column.unwrap_or(arity - 1));
                return Ok(Collector { admission: Admission::of(declared).map(Box::new), ..rows });
            }
            Shape::Keyed { merge: Merge::Unique, .. } => Ok(Kind::Cells(CellMerge::Unique)),
            Shape::Bag => Ok(Kind::Cells(CellMerge::Append)),
            Shape::Keyed { merge: Merge::Lattice(join), .. } => {
                context.registry.callable(join, 2).map(CellMerge::Lattice).map(Kind::Cells)
            }
            Shape::Keyed { merge: Merge::Reduce(_) | Merge::Window(_), .. } => {
                let reductions = declared.reductions();
                let make = |reduction| context.registry.make_reducer(reduction, &context.interner);
                let arity = |&Reduction { inputs, outputs, .. }| Arity { inputs, outputs };
                let reducers = reductions.iter().map(|reduction| Ok((make(reduction)?, arity(reduction))));
                reducers.collect::<Result<_, CallError>>().map(Kind::Reduce)
            }
        };
        let kind = kind.map_err(|error| cell_error(context, relation, &[], error))?;
        Ok(Collector {
            context,
            relation,
            kind,
            key_width,
            value_width: arity - key_width,
            sinks: Vec::new(),
            most_rows: None,
            admission: None,
        })
    }

    /// For a set of rows on the way to `relation`.
    pub(crate) fn of_rows(
        context: &'c Context,
        relation: RelationId,
        key_width: usize,
        set_column: usize,
    ) -> Self {
        Collector {
            context,
            relation,
            kind: Kind::Rows { set_column },
            key_width,
            value_width: 0,
            sinks: Vec::new(),
            most_rows: None,
            admission: None,
        }
    }

    /// An empty one that is like it.
    pub(crate) fn sibling(&self) -> Result<Self, RunError> {
        Collector::new(self.context, self.relation, self.set_column())
    }

    /// Takes the rows of a [`sibling`](Self::sibling), without copying them.
    pub(crate) fn take_from(&mut self, other: &mut Self) {
        for sink in other.sinks.iter_mut().filter(|sink| !sink.is_empty()) {
            let place = self.sinks.iter().position(Sink::is_empty).unwrap_or(self.sinks.len());
            std::mem::swap(&mut self.sinks(place + 1)[place], sink);
        }
    }

    /// Whether it matters which rule derives a row first.
    pub(crate) fn depends_on_order(&self) -> bool {
        self.admission.is_some()
    }

    /// How many keys the sinks have, with any repeats among them.
    pub(crate) fn key_count(&self) -> usize {
        self.keys().map(|keys| keys.len() as usize).sum()
    }

    /// The keys of each sink.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &Keys> {
        self.sinks.iter().map(Sink::keys)
    }

    pub(crate) fn set_column(&self) -> Option<usize> {
        if let Kind::Rows { set_column } = self.kind { Some(set_column) } else { None }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sinks.iter().all(Sink::is_empty) && !self.admission.as_ref().is_some_and(|it| it.has_rows())
    }

    /// Marks the end of one rule's rows, which go before those of the next.
    #[inline]
    pub(crate) fn end_rule(&mut self) {
        if let (Some(admission), Kind::Rows { set_column }) = (&mut self.admission, &self.kind)
            && let [first, others @ ..] = &mut builders(&mut self.sinks)[..]
        {
            let candidates = Relation::from_trie(first.finish_with(others), *set_column);
            admission.offer_all(&candidates, &self.context.interner);
        }
    }

    /// Puts in the sinks the rows that were admitted, in the place of the candidates.
    #[inline]
    fn take_admitted(&mut self) {
        self.end_rule();
        if let (Some(mut admission), Some(column)) = (self.admission.take(), self.set_column()) {
            if let Sink::Rows(rows) = &mut self.sinks(1)[0] {
                admission.take_rows(|row| rows.insert_row(key_of(row), column));
            }
            self.admission = Some(admission);
        }
    }

    /// For the classes of an equivalence, the rows without the representatives that were replaced.
    pub(crate) fn final_classes(&self) -> Option<Relation> {
        let Some(Admission::Classes(classes)) = self.admission.as_deref() else { return None };
        let column = self.set_column()?;
        let mut rows = TrieBuilder::new(self.key_width);
        classes.each_row(|row| rows.insert_row(key_of(row), column));
        Some(Relation::from_trie(rows.finish(), column))
    }

    /// Whether it has more than `limit` different rows. At most `added` came since this was last asked.
    pub(crate) fn exceeds(&mut self, limit: usize, added: u64) -> bool {
        let bound = self.most_rows.map(|rows| rows.saturating_add(added as usize));
        let rows = bound.filter(|&rows| rows <= limit).unwrap_or_else(|| self.row_count());
        self.most_rows = Some(rows);
        rows > limit
    }

    /// How many different rows the sinks have together.
    fn row_count(&mut self) -> usize {
        if let [first, others @ ..] = &mut builders(&mut self.sinks)[..] {
            first.take_from(others);
            return first.row_count();
        }
        if let [only] = &mut self.sinks[..] {
            return only.row_count();
        }
        let mut keys = Keys::distinct(self.key_width);
        self.sinks.iter().for_each(|sink| _ = keys.insert_all(sink.keys(), true));
        keys.len() as usize
    }

    /// A sink for each of `count` threads.
    #[inline]
    pub(crate) fn sinks(&mut self, count: usize) -> &mut [Sink] {
        while self.sinks.len() < count {
            self.sinks.push(self.new_sink());
        }
        &mut self.sinks[..count]
    }

    /// Takes in the relation's stated facts, and rows that the host supplied.
    pub(crate) fn add_given(&mut self, supplied: &[Arc<Vec<Id>>]) -> Result<(), RunError> {
        let interner = &*self.context.interner;
        let declared = &self.context.program[self.relation];
        let width = declared.head_width();
        let key_width = if declared.gathers_rows() { width } else { declared.key_count() };
        let mut key = Vec::new();
        let mut values = Vec::new();
        for fact in declared.facts.iter() {
            values.clear();
            values.extend(fact.iter().map(|constant| Packed::new(interner.constant(constant), interner)));
            key.clear();
            key.extend(values[..key_width].iter().map(|value| value.id(interner)));
            self.add_row(&key, &values[key_width..])?;
        }
        for row in supplied.iter().flat_map(|batch| batch.chunks_exact(width.max(1))) {
            values.clear();
            values.extend(row[key_width..].iter().map(|id| Packed::of_id(id.0, interner)));
            key.clear();
            key.extend(row[..key_width].iter().map(|id| id.0));
            self.add_row(&key, &values)?;
        }
        Ok(())
    }

    /// The relation that the rows make. The collector is left empty.
    pub(crate) fn finish(&mut self) -> Result<Relation, RunError> {
        let interner = &*self.context.interner;
        let mut clash = Clash::default();
        self.take_admitted();
        self.most_rows = None;
        let mut sinks = std::mem::take(&mut self.sinks).into_iter();
        let relation = match sinks.next().unwrap_or_else(|| self.new_sink()) {
            Sink::Rows(mut first) => {
                let trie = first.finish_with(&mut builders(sinks.as_mut_slice()));
                Relation::from_trie(trie, self.set_column().unwrap_or(self.key_width))
            }
            Sink::Cells(mut first) => {
                let others =
                    sinks.filter_map(|sink| if let Sink::Cells(other) = sink { Some(other) } else { None });
                first.take_from_all(others, interner);
                clash = first.clash;
                Relation::from_cells(first.cells)
            }
            Sink::Reduce(mut first) => {
                while let Some(Sink::Reduce(other)) = sinks.next() {
                    first.merge(other, sinks.len() == 0, interner);
                }
                let mut cells = match self.context.program[self.relation].is_window() {
                    true => first.finish_rows(self.value_width, &mut clash, interner),
                    false => first.finish(self.value_width, &mut clash, interner),
                };
                if is_large(cells.keys()) {
                    cells.sort();
                }
                Relation::from_cells(cells)
            }
        };
        self.check(clash).map(|()| relation)
    }

    /// The running statistics of a reduction, before they are made into cells.
    pub(crate) fn into_statistics(mut self) -> Option<ReduceSink> {
        self.sinks(1);
        let sinks = self.sinks.into_iter();
        let mut all = sinks.filter_map(|sink| if let Sink::Reduce(sink) = sink { Some(sink) } else { None });
        let mut first = all.next()?;
        all.for_each(|other| first.merge(other, false, &self.context.interner));
        Some(first)
    }

    /// Takes back a relation that a collector like this one made. It must have no rows of its own.
    pub(crate) fn restore(&mut self, relation: Relation) {
        match &mut self.sinks(1)[0] {
            Sink::Rows(rows) => relation.into_trie().into_iter().for_each(|trie| *rows = trie.into()),
            Sink::Cells(sink) => sink.cells = relation.into_flat(),
            Sink::Reduce(_) => debug_assert!(false, "a reduction cannot be undone"),
        }
    }

    /// An empty relation that can take the `fresh` rows of [`absorb_into`](Self::absorb_into).
    pub(crate) fn new_delta(&self) -> Relation {
        match self.kind {
            Kind::Rows { set_column } => {
                Relation::from_trie(Trie::new(Keys::distinct(self.key_width)), set_column)
            }
            _ => Relation::from_cells(Cells::new(Keys::distinct(self.key_width), self.value_width)),
        }
    }

    /// Moves the rows into `full`, which this collector made, and adds to `fresh` those that changed it.
    pub(crate) fn absorb_into(
        &mut self,
        full: &mut Relation,
        fresh: &mut Relation,
        may_share: bool,
    ) -> Result<(), RunError> {
        let interner = &*self.context.interner;
        self.take_admitted();
        self.most_rows = None;
        if let (Some(known), Some(new)) = (full.trie_mut(), fresh.trie_mut()) {
            known.absorb(&mut builders(&mut self.sinks), new);
            full.extend_views(fresh, may_share, interner);
            return Ok(());
        }
        let mut sinks = cell_sinks(&mut self.sinks);
        let (Some(known), Some(new), Some(first)) = (full.cells_mut(), fresh.cells_mut(), sinks.next())
        else {
            return Ok(());
        };
        sinks.for_each(|other| first.take_from(other, interner));
        first.drain_into(known, |key, values| _ = new.push(key_of(key), values), interner);
        let clash = std::mem::take(&mut first.clash);
        self.check(clash)
    }

    fn new_sink(&self) -> Sink {
        match &self.kind {
            Kind::Rows { .. } => Sink::Rows(TrieBuilder::new(self.key_width)),
            Kind::Cells(merge) => Sink::Cells(CellSink::new(self.key_width, self.value_width, merge.clone())),
            Kind::Reduce(reducers) => Sink::Reduce(ReduceSink::new(self.key_width, reducers)),
        }
    }

    /// Takes in one row, with the columns of a rule's head.
    pub(crate) fn add_row(&mut self, key: &[u32], values: &[Packed]) -> Result<(), RunError> {
        if let Some(admission) = &mut self.admission {
            admission.offer(key);
            return Ok(());
        }
        let context = self.context;
        let relation = self.relation;
        let set_column = self.set_column();
        match (&mut self.sinks(1)[0], set_column) {
            (Sink::Rows(rows), Some(column)) => rows.insert_row(key_of(key), column),
            (sink, _) => sink
                .add_cell(key_of(key), values, None, &context.interner)
                .map_err(|error| cell_error(context, relation, key, error))?,
        }
        Ok(())
    }

    fn check(&self, clash: Clash) -> Result<(), RunError> {
        let (Some((key, error)), declared) = (clash.0, &self.context.program[self.relation]) else {
            return Ok(());
        };
        // A reducer that takes long fails when it is interrupted.
        self.context.check_interrupt(&format!("`{}`", declared.name), declared.span)?;
        Err(cell_error(self.context, self.relation, &key, error))
    }
}

pub(crate) fn cell_error(context: &Context, relation: RelationId, key: &[u32], error: CallError) -> RunError {
    let key = key.iter().map(|&id| context.interner.value(Id(id)));
    crate::faults::in_cell(error, &context.program[relation], key, &context.interner)
}

fn builders(sinks: &mut [Sink]) -> SmallVec<[&mut TrieBuilder; 8]> {
    sinks.iter_mut().filter_map(|sink| if let Sink::Rows(rows) = sink { Some(rows) } else { None }).collect()
}

fn cell_sinks(sinks: &mut [Sink]) -> impl Iterator<Item = &mut CellSink> {
    sinks.iter_mut().filter_map(|sink| if let Sink::Cells(sink) = sink { Some(sink) } else { None })
}
