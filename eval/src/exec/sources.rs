//! The relations that some bytecode reads, as the machine and as the planner see them.

use std::sync::Arc;

use bgl_ir::{RelationId, Term};
use bgl_planner::plan::{Layout, Profile, Scan, Source, Statistics};

use super::op::{Access, Bytecode};
use crate::Interner;
use crate::set::Set;
use crate::storage::{Cells, Chain, Keys, RangeIndex, Relation, Runs, is_large};

/// A plan that follows changes is expected to run this many times.
pub(crate) const EXPECTED_CHANGES: u64 = 1 << 10;

#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub(crate) full: &'a [Option<Arc<Relation>>],
    pub(crate) delta: Option<&'a Relation>,
    pub(crate) stage: Option<&'a Relation>,
}

/// An [`Access`] for the length of one run.
pub(super) struct Table<'a> {
    pub(super) keys: &'a Keys,
    pub(super) lookup: Lookup<'a>,
    pub(super) sets: &'a [Set],
    pub(super) cells: Option<&'a Cells>,
    pub(super) range_index: Option<&'a RangeIndex>,
    /// Whether it is looked up by key, and too large to stay in the cache.
    pub(super) is_large: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Lookup<'a> {
    EveryRow,
    WholeKey,
    /// By the first column, in a table that is in order.
    Run(&'a Runs),
    Chain(&'a Chain),
}

impl<'a> Sources<'a> {
    pub(crate) fn new(full: &'a [Option<Arc<Relation>>]) -> Self {
        Sources { full, delta: None, stage: None }
    }

    #[inline]
    pub(crate) fn get(&self, source: Source) -> &'a Relation {
        let relation = match source {
            Source::Full(relation) => self.full[relation.index()].as_deref(),
            Source::Delta => self.delta,
            Source::Stage => self.stage,
        };
        relation.expect("a relation is computed before anything that reads it")
    }

    /// Builds, on all threads, those of the bytecode's views that are large enough for it.
    #[inline]
    pub(crate) fn build_views_together(&self, bytecode: &Bytecode) {
        for access in &bytecode.accesses {
            let relation = self.get(access.source);
            access.set_column.into_iter().for_each(|column| relation.build_view_together(column));
        }
    }

    /// Builds whatever view and index the access needs, so that the run itself only reads.
    #[inline]
    pub(super) fn open(&self, access: &Access, interner: &Interner) -> Table<'a> {
        let (keys, sets, cells) = self.keys(access, interner);
        let range_index =
            access.window.map(|ends| self.get(access.source).range_index(&access.columns, ends, interner));
        let lookup = match access.columns.len() {
            _ if range_index.is_some() => Lookup::EveryRow,
            0 => Lookup::EveryRow,
            count if count == keys.width() && !keys.is_list() => Lookup::WholeKey,
            1 if access.columns[0] == 0
                && let Some(runs) = keys.runs() =>
            {
                Lookup::Run(runs)
            }
            _ => Lookup::Chain(keys.chain(&access.columns)),
        };
        Table {
            keys,
            lookup,
            sets,
            cells,
            range_index,
            is_large: !access.columns.is_empty() && is_large(keys),
        }
    }

    #[inline]
    fn keys(&self, access: &Access, interner: &Interner) -> (&'a Keys, &'a [Set], Option<&'a Cells>) {
        let relation = self.get(access.source);
        match access.set_column {
            None if access.window.is_some() => {
                let cells = relation.listed();
                (cells.keys(), &[][..], Some(cells))
            }
            None => {
                let cells = relation.flat().expect("a plan reads only the layouts that it was offered");
                (cells.keys(), &[][..], Some(cells))
            }
            Some(column) => {
                let trie = match relation.slices() {
                    Some((own, slices)) if own == column && access.columns.is_empty() => slices,
                    _ => relation.view(column, interner),
                };
                (trie.keys(), trie.sets(), None)
            }
        }
    }
}

/// The sources, with what is expected to become of them while a plan is in use.
#[derive(Clone, Copy)]
pub(crate) struct Estimates<'a> {
    pub(crate) sources: Sources<'a>,
    pub(crate) interner: &'a Interner,
    /// The relations that change between runs.
    pub(crate) changing: &'a [RelationId],
    /// How many runs will share the cost of an index.
    pub(crate) runs: f64,
    pub(crate) reuse: Reuse,
}

/// What a plan will be used on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reuse {
    /// These relations, as long as they only grow.
    ThisRun,
    /// Also the rows that a host supplies for later runs.
    OtherRows,
    /// Also later states of these relations. A set does not stay in the form that it was supplied in.
    LaterStates,
}

impl<'a> Estimates<'a> {
    /// For a plan that is kept from one change to the next.
    pub(crate) fn for_changes(
        sources: Sources<'a>,
        interner: &'a Interner,
        changing: &'a [RelationId],
    ) -> Self {
        Estimates { sources, interner, changing, runs: EXPECTED_CHANGES as f64, reuse: Reuse::LaterStates }
    }

    /// Of several key columns that a scan looks its rows up by, the place of one that nearly tells the row. An
    /// index on that one is far smaller, and serves other scans too.
    pub(super) fn telling_column(&self, scan: &Scan, columns: &[usize]) -> Option<usize> {
        const LONGEST_CHAIN: usize = 32;
        let Source::Full(id) = scan.source else { return None };
        let relation = self.sources.get(scan.source);
        let is_whole_key =
            columns.len() == scan.keys.len() && (scan.set_column.is_some() || !relation.is_supplied());
        if columns.len() < 2 || is_whole_key || self.changing.contains(&id) {
            return None;
        }
        let distinct = |&place: &usize| {
            let is_after_set = scan.set_column.is_some_and(|set_column| columns[place] >= set_column);
            // A view can be looked up by the values of a keyed relation, which are not counted.
            relation.distinct_counts().get(columns[place] + usize::from(is_after_set)).copied().unwrap_or(0)
        };
        let place = (0..columns.len()).max_by_key(distinct)?;
        let access = Access {
            source: scan.source,
            set_column: scan.set_column,
            columns: vec![columns[place]],
            window: None,
        };
        let keys = self.sources.keys(&access, self.interner).0;
        let is_telling = 2 * distinct(&place) > keys.len() as usize;
        (is_telling && keys.chain(&access.columns).longest() <= LONGEST_CHAIN).then_some(place)
    }
}

impl Statistics for Estimates<'_> {
    fn has_repeats(&self, source: Source) -> bool {
        let relation = self.sources.get(source);
        self.reuse == Reuse::OtherRows || relation.len() < relation.size()
    }

    fn share(&self, source: Source, terms: &[Term]) -> Option<f64> {
        let relation = self.sources.get(source);
        let keys = terms.iter().take(relation.distinct_counts().len()).enumerate();
        let first = |(column, term): (usize, &Term)| {
            Some([terms[..column].iter().position(|it| it == term && term.var().is_some())?, column])
        };
        let pairs = Vec::from_iter(keys.clone().filter_map(first));
        let ids = Vec::from_iter(keys.filter_map(|(column, term)| match term {
            Term::Constant(value) => Some((column, self.interner.id(self.interner.constant(value)).0)),
            _ => None,
        }));
        // What is absent now may come in a later round.
        let is_final = matches!(source, Source::Full(it) if !self.changing.contains(&it));
        let least = if is_final { 0.0 } else { 1.0 / relation.size().max(1) as f64 };
        (ids.len() + pairs.len() > 0 && self.reuse != Reuse::OtherRows)
            .then(|| relation.share(&ids, &pairs).max(least))
    }

    fn runs(&self) -> f64 {
        if self.reuse == Reuse::OtherRows { f64::INFINITY } else { self.runs }
    }

    fn profile(&self, source: Source) -> Profile {
        let relation = self.sources.get(source);
        let rows = relation.size() as f64;
        let distinct: Vec<f64> = relation.distinct_counts().iter().map(|&count| count as f64).collect();
        let is_changing = matches!(source, Source::Full(relation) if self.changing.contains(&relation));
        let runs = if source == Source::Delta { 1.0 } else { self.runs };
        let view = |column: usize| {
            let others = distinct.iter().enumerate().filter(|&(other, _)| other != column);
            let possible =
                if relation.cells().is_some() { rows } else { others.map(|(_, count)| count).product() };
            let built = relation.built_view(column);
            let keys = built.map_or(possible.min(rows), |trie| trie.keys().len().into());
            // A second view of a growing relation has to take in every new row as well.
            let upkeep = if is_changing && relation.set_column() != Some(column) { 2.0 } else { 0.0 };
            let is_sliced = relation.slices().is_some_and(|(own, _)| own == column);
            let building = if built.is_some() {
                0.0
            } else if is_sliced {
                0.2
            } else {
                1.0
            };
            let regrouped = rows * (upkeep + building) / runs;
            Layout {
                set_column: Some(column),
                keys,
                regrouped,
                indexed: keys / runs,
                has_false_repeats: false,
            }
        };
        let mut layouts = Vec::new();
        if relation.cells().is_some() || relation.is_supplied() && self.reuse != Reuse::LaterStates {
            let has_false_repeats = relation.is_supplied();
            layouts.push(Layout {
                set_column: None,
                keys: rows,
                regrouped: 0.0,
                indexed: rows / runs,
                has_false_repeats,
            });
        }
        // A view would merge the repeats of a bag, and be rebuilt at each change to a cell.
        if relation.cells().is_none_or(|cells| cells.width() > 0 && !is_changing) {
            layouts.extend((0..relation.arity()).map(view));
        }
        Profile {
            rows,
            distinct,
            skew: relation.skew().to_vec(),
            layouts,
            is_stable: matches!(source, Source::Full(_)) && !is_changing,
            has_intervals: relation.has_intervals(),
        }
    }
}
