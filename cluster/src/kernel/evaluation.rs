//! What one process computes of a stratum. Rows that arrive later are added incrementally.

use std::sync::Arc;

use bgl_eval::{BaseRows, Cache, Database, Relation, RunError, Value, Version};
use bgl_ir::{RelationId, Signature};

use super::packet::{Outbox, Packet};
use super::scheme::{IS_OWNED, Scheme, owner};
use super::share::Placement;
use super::{Host, Share, Subprogram};

pub(super) struct Evaluation {
    host: Arc<Host>,
    pub scheme: Scheme,
    database: Database,
    reads: Vec<Arc<Relation>>,
    /// For each relation that has rules, the rows that it was given.
    given: Vec<BaseRows>,
    /// The state of each of those whose rows have been sent on.
    sent: Vec<Option<Version>>,
}

impl Evaluation {
    /// `kept` has the rows of each input that the process had itself, and `packets` the rest.
    pub fn new(host: Arc<Host>, scheme: Scheme, kept: Vec<Arc<Relation>>, packets: &[Packet]) -> Self {
        let interner = &*host.interner;
        let program = &scheme.program;
        let batches = |place: usize| {
            let mut own = Vec::new();
            kept.get(place)
                .iter()
                .for_each(|rows| rows.for_each_row(interner, |row| own.extend_from_slice(row)));
            let received =
                packets.iter().filter(|packet| packet.relation == place).map(|packet| packet.ids(interner));
            Vec::from_iter(received.chain([own]).map(Arc::new))
        };
        let read = |place: usize| match packets.iter().any(|packet| packet.relation == place) {
            true => Arc::new(Relation::supplied(program.relations[place].columns.len(), batches(place))),
            false => Arc::clone(&kept[place]),
        };
        let reads = (0..scheme.reads).map(read).collect();

        let mut registry = Arc::clone(&host.setup.registry);
        if scheme.processes > 1 {
            let Host { process, processes, .. } = *host;
            let signature = Signature { total: true, ..Signature::exactly(1) };
            Arc::make_mut(&mut registry).add_function(IS_OWNED, signature, move |values, interner| {
                Ok(Value::Bool(owner(values[0], interner, processes) == process))
            });
        }
        let settings = host.setup.settings.clone();
        let mut database = Database::new(Arc::clone(program), registry, Arc::clone(&host.interner), settings);
        let mut given = Vec::new();
        for relation in program.relation_ids().skip(scheme.reads) {
            let rows = batches(relation.index());
            if scheme.is_closed {
                rows.into_iter()
                    .filter(|rows| !rows.is_empty())
                    .for_each(|rows| database.supply(relation, rows));
            } else {
                given.push(BaseRows::new(&program[relation], rows));
            }
        }
        if !scheme.is_closed {
            database.use_cache(Cache::for_a_still_world());
        }
        let sent = given.iter().map(|_| None).collect();
        Evaluation { host, scheme, database, reads, given, sent }
    }

    pub fn receive(&mut self, packets: &[Packet]) {
        let interner = &*self.host.interner;
        for (given, place) in self.given.iter_mut().zip(self.scheme.reads..) {
            let received = packets.iter().filter(|packet| packet.relation == place);
            given.add(received.map(|packet| Arc::new(packet.ids(interner))).collect(), interner);
        }
    }

    /// Computes its fixpoint, and adds the packets with what is new. Gives the size of each relation that has rules.
    pub fn advance(&mut self, packets: &mut Vec<(usize, Packet)>) -> Result<Vec<u64>, RunError> {
        let results = self.evaluate()?;
        let Evaluation { host, scheme, given, sent, .. } = self;
        let interner = &*host.interner;
        for (((rows, given), sent), place) in results.iter().zip(&*given).zip(sent).zip(scheme.reads..) {
            let delta = sent.replace(Version::of(rows)).and_then(|sent| sent.changes_until(rows, interner));
            let new = delta.map_or_else(|| Arc::clone(rows), |delta| delta.added);
            let mut outbox = Outbox::new(place, &scheme.needs[place], scheme.processes, host);
            // Whoever sent a row here has sent it to all who need it.
            given.lacking(&new).for_each_row(interner, |row| outbox.add(row));
            outbox.close(scheme.program.relations[place].columns.len(), packets);
        }
        Ok(results.iter().map(|rows| rows.most_rows() as u64).collect())
    }

    /// Its share of each relation of the stratum.
    pub fn finish(mut self, subprogram: &Subprogram) -> Result<Vec<Share>, RunError> {
        let widths = subprogram.widths().skip(subprogram.reads);
        if self.host.process >= self.scheme.processes {
            return Ok(widths.map(|width| Share::of_rows(width, Vec::new())).collect());
        }
        let results = self.evaluate()?;
        let Scheme { processes, homes, is_closed, .. } = &self.scheme;
        let placement = |home| match (processes, is_closed) {
            (1, _) => Placement::Arbitrary,
            (_, true) => Placement::Partitioned(home),
            (_, false) => Placement::Among(home),
        };
        let share = |((width, rows), &home)| Share::new(rows, width, placement(home));
        Ok(widths.zip(results).zip(homes).map(share).collect())
    }

    fn evaluate(&mut self) -> Result<Vec<Arc<Relation>>, RunError> {
        let ids = Vec::<RelationId>::from_iter(self.scheme.program.relation_ids());
        let (reads, own) = ids.split_at(self.scheme.reads);
        own.iter().zip(&self.given).for_each(|(&relation, rows)| self.database.provide(relation, rows));
        reads
            .iter()
            .zip(&self.reads)
            .for_each(|(&read, rows)| self.database.replace(read, Some(Arc::clone(rows))));
        let results = self.database.evaluate_all(own);
        // With nothing else holding them, the next rows can be added in place.
        self.database.restart();
        results
    }
}
