//! What a round of a repeated fold did to the cells of one relation.

use crate::context::Context;
use crate::storage::Cells;
use crate::value::Packed;
use crate::watch::Change;
use crate::{Id, Interner};

#[derive(Default)]
pub(super) struct Journal {
    /// The cells written in this round, each with where its first values are in `starts`, if it had any.
    written: Vec<(u32, Option<usize>)>,
    starts: Vec<Packed>,
    marks: Vec<Mark>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    is_written: bool,
    rounds_moved: u32,
}

/// How the end of a round compares with its start.
#[derive(Default)]
pub(super) struct Verdict {
    pub(super) has_moved: bool,
    /// The least key of a cell that has moved in too many rounds.
    pub(super) restless: Option<Vec<u32>>,
}

impl Journal {
    /// Takes note of a change, and tells whether it is the first to its cell in this round.
    pub(super) fn note(&mut self, change: &Change<'_>) -> bool {
        let row = change.row as usize;
        if row >= self.marks.len() {
            self.marks.resize(row + 1, Mark::default());
        }
        let is_first = !std::mem::replace(&mut self.marks[row].is_written, true);
        if is_first {
            self.written.push((change.row, change.old.map(|_| self.starts.len())));
            self.starts.extend(change.old.unwrap_or_default());
        }
        is_first
    }

    /// Ends the round, visiting the key of each cell that was written with whether it ended up different.
    pub(super) fn close(
        &mut self,
        context: &Context,
        cells: &Cells,
        mut visit: impl FnMut(&[u32], bool),
    ) -> Verdict {
        let interner = &*context.interner;
        let settings = &context.settings;
        let mut verdict = Verdict::default();
        let values = |key: &[u32]| key.iter().map(|&id| interner.value(Id(id))).collect::<Vec<_>>();
        for (row, start) in self.written.drain(..) {
            let key = cells.keys().get(row);
            let end = cells.values(row);
            let mark = &mut self.marks[row as usize];
            let start = start.map(|place| &self.starts[place..][..end.len()]);
            visit(key, start != Some(end));
            mark.is_written = false;
            if start.is_none_or(|start| has_moved(start, end, settings.tolerance, interner)) {
                verdict.has_moved = true;
                mark.rounds_moved += 1;
                let is_least = |least: &Vec<u32>| interner.order_rows(&values(key), &values(least)).is_lt();
                if mark.rounds_moved >= settings.max_changes && verdict.restless.as_ref().is_none_or(is_least)
                {
                    verdict.restless = Some(key.to_vec());
                }
            }
        }
        self.starts.clear();
        verdict
    }
}

pub(super) fn has_moved(start: &[Packed], end: &[Packed], tolerance: f64, interner: &Interner) -> bool {
    start.iter().zip(end).any(|(start, end)| {
        match (start.value(interner).as_f64(), end.value(interner).as_f64()) {
            (Some(start), Some(end)) => (start - end).abs() > tolerance,
            _ => start != end,
        }
    })
}
