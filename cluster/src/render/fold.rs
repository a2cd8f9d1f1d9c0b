//! Runs the actions of a rule. The matches are sorted into buckets with the rows that they reach, and the embedded
//! evaluator folds each bucket. Actions that do not commute all go into one.

use std::sync::Arc;

use bgl_eval::{Database, Interner, RunError, Value};
use bgl_ir::{Fold, Program, RelationId};
use differential_dataflow::collection::concatenate;
use hashbrown::HashSet;

use super::Renderer;
use super::operators::{by_key, join, pairs_of, reduce};
use crate::dataflow_plan::FoldNode;
use crate::fault::Fault;
use crate::{Row, Setup, contents};

/// How many buckets a worker has. Each costs a start of the evaluator, and is all in memory at once.
const BUCKETS: u64 = 8;

impl Renderer<'_> {
    /// In a bucket, a row starts with the place of its relation among the node's reads and then its seeds.
    pub(super) fn fold(&mut self, node: &FoldNode) {
        let scope = self.bodies.unit.scope();
        let buckets = scope.peers() as u64 * BUCKETS;
        let owner = node.owner;
        let bucket_of = move |matched: &Row| match owner {
            Some(column) => Row::number(matched.select([column].into_iter()).route() % buckets),
            None => Row::at_worker(0),
        };
        let place_of =
            |relation| node.reads.iter().position(|&(read, _)| read == relation).unwrap_or_default();
        let whole = |place: usize| {
            let tag = Row::number(place as u64);
            let rows = match place.checked_sub(node.reads.len()) {
                None => self.rows(node.reads[place].1),
                Some(seed) => self.inputs[&node.seeds[seed]].clone(),
            };
            rows.map(move |row| (bucket_of(&row), tag.joined(&row)))
        };
        let given: Vec<_> = match &node.accesses {
            None => (0..node.reads.len() + node.seeds.len()).map(whole).collect(),
            Some(accesses) => {
                let matches = place_of(node.fold.matches);
                let reached = accesses.iter().map(|access| {
                    let (own, theirs): (Vec<usize>, Vec<usize>) = access.columns.iter().copied().unzip();
                    let place = place_of(access.relation);
                    let matches = self.rows(node.reads[matches].1);
                    let wanted = matches.map(move |row| (row.select(own.iter().copied()), bucket_of(&row)));
                    let rows = self
                        .rows(node.reads[place].1)
                        .map(move |row| (row.select(theirs.iter().copied()), row));
                    let tag = Row::number(place as u64);
                    let tagged = move |_: &Row, bucket: &Row, row: &Row| {
                        [((bucket.clone(), tag.joined(row)), true)].into()
                    };
                    join(by_key(wanted.consolidate_stream()), by_key(rows), Box::new(tagged))
                });
                reached.chain([whole(matches)]).collect()
            }
        };

        let reads = node.reads.iter().map(|&(relation, _)| relation).collect();
        let program = Arc::clone(&self.dataflow_plan.program);
        let setup = self.setup.clone();
        let folder = Folder { program, setup, fold: node.fold.clone(), reads, seeds: node.seeds.clone() };
        let changes = reduce(
            concatenate(scope, given),
            Box::new(move |_, bucket, changes| {
                *changes =
                    folder.run(bucket).unwrap_or_else(|error| vec![(Fault::new(error, &[]).to_row(), 1)]);
            }),
        );
        let changes = self.bodies.without_faults(pairs_of(changes)).map(|(_, row)| row.split_at(1));
        for &(relation, version) in &node.writes {
            let place = place_of(relation);
            let tag = Row::number(place_of(relation) as u64);
            let own = changes.clone().flat_map(move |(other, row)| (other == tag).then_some(row));
            // This brings each cell that is replaced together with what cancels it.
            self.define(version, self.rows(node.reads[place].1).concat(own).consolidate());
        }
    }
}

struct Folder {
    program: Arc<Program>,
    setup: Setup,
    fold: Fold,
    reads: Vec<RelationId>,
    seeds: Vec<RelationId>,
}

impl Folder {
    /// The rows that the actions add to a bucket, and those that they take away.
    fn run(&self, bucket: &[(&Row, i64)]) -> Result<Vec<(Row, i64)>, RunError> {
        let interner = Arc::<Interner>::default();
        let mut given = vec![Vec::new(); self.reads.len() + self.seeds.len()];
        for (tag, row) in bucket.iter().map(|(row, _)| row.split_at(1)) {
            if let Some(Value::Int(place)) = tag.values(&interner).next() {
                given[place as usize].push(row);
            }
        }
        let Setup { registry, settings, .. } = self.setup.clone();
        let mut database =
            Database::new(Arc::clone(&self.program), registry, Arc::clone(&interner), settings);
        for (&relation, rows) in self.reads.iter().zip(&given) {
            contents(rows.iter(), relation, &self.program, &mut database)?;
        }
        for (&relation, rows) in self.seeds.iter().zip(&given[self.reads.len()..]) {
            let ids = rows.iter().flat_map(|row| row.values(&interner)).map(|value| interner.id(value));
            database.supply(relation, Arc::new(ids.collect()));
        }
        database.fold(&self.fold)?;

        let written = self.fold.written();
        let mut changes = Vec::new();
        for (place, &relation) in self.reads.iter().enumerate().filter(|(_, read)| written.contains(read)) {
            let tag = Row::number(place as u64);
            let after = database.evaluate(relation)?.sorted_rows(&interner);
            let mut gone: HashSet<&Row> = given[place].iter().collect();
            let new = (0..after.len())
                .map(|row| Row::of(after.row(row), &interner))
                .filter(|row| !gone.remove(row));
            changes.extend(new.map(|row| (tag.joined(&row), 1)));
            changes.extend(gone.into_iter().map(|row| (tag.joined(row), -1)));
        }
        Ok(changes)
    }
}
