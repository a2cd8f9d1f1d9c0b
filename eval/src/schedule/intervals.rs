//! Coalesces the intervals of each fact, as candidates come in round by round.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::faults::no_interval;
use crate::storage::{Cells, Keys, key_of};
use crate::value::Packed;
use crate::{CallError, Id, Interner, Relation, Value};

pub(super) struct Coalescer {
    /// The arguments of each fact.
    facts: Keys,
    /// By fact and start, the end of each interval that stands, and its row among the cells.
    standing: BTreeMap<(u32, i64), (i64, u32)>,
}

#[derive(Clone, Copy)]
struct Candidate {
    fact: u32,
    start: i64,
    end: i64,
    /// The ids of the start and the end.
    ids: [u32; 2],
}

/// The arguments of a fact, and what is wrong with an interval of it.
type Fault = (Vec<u32>, CallError);

impl Coalescer {
    pub(super) fn new(arity: usize) -> Self {
        Coalescer { facts: Keys::distinct(arity), standing: BTreeMap::new() }
    }

    /// Gives the numbers of the rows whose intervals are new or longer.
    pub(super) fn merge(
        &mut self,
        candidates: &Relation,
        cells: &mut Cells,
        interner: &Interner,
    ) -> Result<Vec<u32>, Fault> {
        let mut candidates = self.read(candidates, interner)?;
        candidates.par_sort_unstable_by_key(|candidate| (candidate.fact, candidate.start));
        candidates.dedup_by(|next, last| {
            let is_joined = next.fact == last.fact && reaches(last.end, next.start);
            if is_joined && next.end > last.end {
                last.end = next.end;
                last.ids[1] = next.ids[1];
            }
            is_joined
        });
        if self.standing.is_empty() {
            let place = |new: &Candidate| ((new.fact, new.start), (new.end, self.push(new, cells, interner)));
            self.standing = candidates.iter().map(place).collect();
            return Ok((0..cells.keys().len()).collect());
        }
        let mut changed: Vec<u32> =
            candidates.iter().filter_map(|new| self.insert(new, cells, interner)).collect();
        changed.dedup();
        Ok(changed)
    }

    /// The cells without those whose intervals were taken into others.
    pub(super) fn finish(self, cells: Cells) -> Cells {
        if self.standing.len() == cells.keys().len() as usize {
            return cells;
        }
        let mut kept = Cells::new(Keys::distinct(cells.keys().width()), 1);
        self.standing
            .values()
            .for_each(|&(_, row)| _ = kept.push(key_of(cells.keys().get(row)), cells.values(row)));
        kept
    }

    /// Rules have checked their intervals, but the rows from the host come unchecked.
    fn read(&mut self, rows: &Relation, interner: &Interner) -> Result<Vec<Candidate>, Fault> {
        let arity = self.facts.width();
        let mut candidates = Vec::with_capacity(rows.size());
        let values = |row: &[u32]| row.iter().map(|&id| interner.value(Id(id))).collect::<Vec<_>>();
        let mut least_misfit: Option<Vec<u32>> = None;
        rows.each_key(|row| {
            let ids = [row[arity], row[arity + 1]];
            match ids.map(|id| interner.value(Id(id))) {
                [Value::Time(start), Value::Time(end)] if start <= end => {
                    candidates.push(Candidate { fact: self.facts.insert(key_of(row)).0, start, end, ids });
                }
                _ if least_misfit
                    .as_ref()
                    .is_some_and(|least| interner.order_rows(&values(least), &values(row)).is_le()) => {}
                _ => least_misfit = Some(row.to_vec()),
            }
        });
        let Some(mut row) = least_misfit else { return Ok(candidates) };
        let error = no_interval(&values(&row.split_off(arity)), interner);
        Err((row, error))
    }

    /// Gives the row that grew or is new. Candidates come in order of start, so no later one takes that row in.
    fn insert(&mut self, new: &Candidate, cells: &mut Cells, interner: &Interner) -> Option<u32> {
        let before = self.standing.range((new.fact, i64::MIN)..=(new.fact, new.start)).next_back();
        let (start, row) = match before.filter(|&(_, &(end, _))| reaches(end, new.start)) {
            Some((_, &(end, _))) if end >= new.end => return None,
            Some((&(_, start), &(_, row))) => (start, row),
            None => (new.start, self.push(new, cells, interner)),
        };
        let mut end = new.end;
        let mut packed = Packed::of_id(new.ids[1], interner);
        let within = (new.fact, start)..=(new.fact, new.end.saturating_add(1));
        for (_, (other_end, other)) in self.standing.extract_if(within, |_, _| true) {
            let other_packed = std::mem::replace(&mut cells.values_mut(other)[0], Packed::NULL);
            if other_end > end {
                end = other_end;
                packed = other_packed;
            }
        }
        cells.values_mut(row)[0] = packed;
        self.standing.insert((new.fact, start), (end, row));
        Some(row)
    }

    fn push(&self, new: &Candidate, cells: &mut Cells, interner: &Interner) -> u32 {
        let arguments = self.facts.get(new.fact);
        let key = |column: usize| arguments.get(column).copied().unwrap_or(new.ids[0]);
        cells.push(key, &[Packed::of_id(new.ids[1], interner)])
    }
}

/// Whether no instant lies between the end of one interval and the start of a later one.
fn reaches(end: i64, start: i64) -> bool {
    start <= end.saturating_add(1)
}
