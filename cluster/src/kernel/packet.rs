//! Rows on their way from one process to another.

use std::mem;
use std::sync::Arc;

use bgl_eval::{Id, Interner, Relation};
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::Host;
use super::scheme::{Need, owner};
use crate::Row;

const MOST_CELLS: usize = 1 << 20;

/// Ids mean nothing to another process, so each value that the rows have is spelt out, once.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Packet {
    pub(super) relation: usize,
    values: Row,
    /// Places among those, for the rows laid end to end.
    cells: Vec<u32>,
    rows: usize,
}

/// Sorts the rows of one relation by the processes that need them.
pub(super) struct Outbox<'o> {
    relation: usize,
    need: &'o Need,
    host: &'o Host,
    /// For each process that takes part.
    rows: Vec<Vec<Id>>,
    packets: Vec<(usize, Packet)>,
}

impl Packet {
    fn new(relation: usize, rows: &[Id], width: usize, interner: &Interner) -> Self {
        let mut places = HashMap::new();
        let mut values = Vec::new();
        let mut place_of = |id: Id| {
            *places.entry(id).or_insert_with(|| {
                values.push(interner.value(id));
                values.len() as u32 - 1
            })
        };
        let cells = rows.iter().map(|&id| place_of(id)).collect();
        Packet { relation, values: Row::of(values, interner), cells, rows: rows.len() / width }
    }

    pub(super) fn len(&self) -> usize {
        self.rows
    }

    pub(super) fn ids(&self, interner: &Interner) -> Vec<Id> {
        let ids = Vec::from_iter(self.values.values(interner).map(|value| interner.id(value)));
        self.cells.iter().map(|&place| ids[place as usize]).collect()
    }
}

impl<'o> Outbox<'o> {
    pub fn new(relation: usize, need: &'o Need, processes: usize, host: &'o Host) -> Self {
        Outbox { relation, need, host, rows: vec![Vec::new(); processes], packets: Vec::new() }
    }

    pub fn add(&mut self, row: &[Id]) {
        let processes = self.rows.len();
        if self.need.is_broadcast {
            return (0..processes).for_each(|process| self.give(process, row));
        }
        let interner = &*self.host.interner;
        let mut last = None;
        for &column in &self.need.columns {
            let process = owner(interner.value(row[column]), interner, processes);
            if last.replace(process) != Some(process) {
                self.give(process, row);
            }
        }
    }

    fn give(&mut self, process: usize, row: &[Id]) {
        self.rows[process].extend_from_slice(row);
        if self.rows[process].len() >= MOST_CELLS {
            self.pack(process, row.len());
        }
    }

    fn pack(&mut self, process: usize, width: usize) {
        if process != self.host.process && !self.rows[process].is_empty() {
            let rows = mem::take(&mut self.rows[process]);
            self.packets.push((process, Packet::new(self.relation, &rows, width, &self.host.interner)));
        }
    }

    /// Adds the packets for other processes, and gives the rows for this one.
    pub fn close(mut self, width: usize, packets: &mut Vec<(usize, Packet)>) -> Arc<Relation> {
        (0..self.rows.len()).for_each(|process| self.pack(process, width));
        packets.append(&mut self.packets);
        let own = self.rows.get_mut(self.host.process).map(mem::take).unwrap_or_default();
        Arc::new(Relation::supplied(width, vec![Arc::new(own)]))
    }
}
