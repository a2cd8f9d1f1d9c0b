//! Joins the rows of a frame with a table.

use std::ops::ControlFlow::Continue;
use std::ops::Range;

use super::frame::{Column, Frame, ROWS};
use crate::exec::machine::{Flow, Machine};
use crate::exec::op::{Register, Scan, Step, Tail};
use crate::exec::sources::Lookup;
use crate::storage::{NO_ROW, warm_sets};

/// What a step has found so far, each with the row of its frame that it was found for.
struct Found {
    parents: Column<u8>,
    items: Column<u32>,
    len: usize,
}

/// What to do with a frame of the parents, given the items.
trait Then<M>: FnMut(&mut M, &Column<u32>, &mut Frame) -> Flow {}

impl<M, F: FnMut(&mut M, &Column<u32>, &mut Frame) -> Flow> Then<M> for F {}

impl Found {
    fn new() -> Self {
        Found { parents: [0; ROWS], items: [0; ROWS], len: 0 }
    }

    /// Tells whether that has filled it.
    #[inline(always)]
    fn push(&mut self, parent: usize, item: u32) -> bool {
        self.parents[self.len % ROWS] = parent as u8;
        self.items[self.len % ROWS] = item;
        self.len += 1;
        self.len == ROWS
    }
}

impl Machine<'_> {
    /// For each row of the frame, the first that the scan would visit.
    pub(super) fn first_rows(&self, scan: &Scan, frame: &Frame) -> Column<u32> {
        let table = &self.tables[scan.access];
        let key = frame.key(&scan.key);
        let mut rows = [NO_ROW; ROWS];
        let found = &mut rows[..frame.len()];
        match table.lookup {
            Lookup::EveryRow => found.fill(if table.keys.len() > 0 { 0 } else { NO_ROW }),
            Lookup::WholeKey => table.keys.find_each(&key, found),
            Lookup::Chain(chain) => chain.first_each(&key, found),
            Lookup::Run(runs) => {
                found
                    .iter_mut()
                    .zip(key[0])
                    .for_each(|(row, &id)| *row = runs.rows(id).next().unwrap_or(NO_ROW));
            }
        }
        rows
    }

    /// A scan that may find any number of rows for each of the frame's.
    pub(super) fn scan_frame(&mut self, scan: &Scan, rest: &[Step], frame: &Frame) -> Flow {
        let table = &self.tables[scan.access];
        let mut found = Found::new();
        let mut then = |machine: &mut Self, rows: &Column<u32>, frame: &mut Frame| {
            machine.go_on_with_rows(scan, *rows, rest, frame)
        };
        let mut rows = self.first_rows(scan, frame);
        let mut parents: Column<u8> = std::array::from_fn(|parent| parent as u8);
        let mut count = frame.len();
        // Chains are followed side by side, a link at a time, so that their misses overlap.
        while count > 0 {
            for place in 0..std::mem::take(&mut count) {
                let parent = usize::from(parents[place]);
                let row = rows[place];
                let (end, next) = match table.lookup {
                    _ if row == NO_ROW => continue,
                    Lookup::EveryRow => (table.keys.len(), None),
                    Lookup::Run(runs) => (runs.rows(frame.ids(scan.key[0])[parent]).end, None),
                    Lookup::WholeKey => (row + 1, None),
                    Lookup::Chain(chain) => (row + 1, chain.next(row)),
                };
                parents[count] = parent as u8;
                rows[count] = next.unwrap_or(NO_ROW);
                count += usize::from(next.is_some());
                let mut left = row..end;
                while !left.is_empty() {
                    for row in self.own_rows(&mut left, scan.is_shared) {
                        if found.push(parent, row) {
                            self.hand_on(&mut found, frame, &mut then)?;
                        }
                    }
                }
            }
        }
        self.hand_on(&mut found, frame, &mut then)
    }

    /// Takes from the start of `rows` as far as the end of a run that is this thread's, and gives that run.
    #[inline(always)]
    fn own_rows(&mut self, rows: &mut Range<u32>, is_shared: bool) -> Range<u32> {
        let own = if is_shared { self.share.next_run(rows.len()) } else { 0..rows.len() };
        let own = rows.start + own.start as u32..rows.start + own.end as u32;
        rows.start = own.end;
        own
    }

    /// Goes on with each row of the frame for which `rows` has one of the table that matches.
    pub(super) fn go_on_with_rows(
        &mut self,
        scan: &Scan,
        mut rows: Column<u32>,
        rest: &[Step],
        frame: &mut Frame,
    ) -> Flow {
        self.read_rows(scan, &mut rows, frame);
        let len = frame.len();
        let mut count = 0;
        if rows[..len].contains(&NO_ROW) {
            frame.retain(|place| rows[place] != NO_ROW);
            for place in 0..len {
                rows[count % ROWS] = rows[place];
                count += usize::from(rows[place] != NO_ROW);
            }
        }
        self.count_passes(frame.len() as u64)?;
        match scan.tail {
            Tail::Each(into) => return self.expand_frame((scan.access, &rows), into, false, rest, frame),
            Tail::Hold(slot) => frame.hold(slot, scan.access, &rows),
            _ => {}
        }
        self.run_frame(rest, frame)
    }

    /// Keeps the rows for which the table has a match, or has none. Gives up if that takes a search.
    pub(super) fn probe_frame(&mut self, scan: &Scan, expected: bool, frame: &mut Frame) -> Option<()> {
        let is_first_enough = matches!(self.tables[scan.access].lookup, Lookup::WholeKey)
            || scan.repeats.is_empty() && matches!(scan.tail, Tail::Ignore);
        is_first_enough.then(|| {
            let mut rows = self.first_rows(scan, frame);
            self.read_rows(scan, &mut rows, frame);
            frame.retain(|place| (rows[place] != NO_ROW) == expected);
        })
    }

    /// Binds what the scan takes from each row, and strikes out the rows that do not match.
    fn read_rows(&self, scan: &Scan, rows: &mut Column<u32>, frame: &mut Frame) {
        let table = &self.tables[scan.access];
        let rows = &mut rows[..frame.len()];
        for &(column, register) in &scan.binds {
            fetch(frame.ids_mut(register), rows, |row| table.keys.id(row, column));
        }
        for &(column, register) in &scan.repeats {
            strike_unless(rows, frame.ids(register), |row, id| table.keys.id(row, column) == id);
        }
        if table.is_large && !matches!(scan.tail, Tail::Ignore) {
            warm_sets(rows, table.sets);
        }
        match (&scan.tail, table.cells) {
            (Tail::Contains(register), _) => {
                strike_unless(rows, frame.ids(*register), |row, id| {
                    table.sets[row as usize].as_ref().contains(id)
                });
            }
            (Tail::Values { binds, matches }, Some(cells)) => {
                for &(column, register) in binds {
                    fetch(frame.values_mut(register), rows, |row| cells.value(row, column));
                }
                for &(column, operand) in matches {
                    strike_unless(rows, &self.operands(operand, frame), |row, value| {
                        cells.value(row, column) == value
                    });
                }
            }
            _ => {}
        }
    }

    /// Goes on with each member of the sets that these rows of a table have.
    pub(super) fn expand_frame(
        &mut self,
        (access, rows): (usize, &Column<u32>),
        into: Register,
        is_shared: bool,
        rest: &[Step],
        frame: &Frame,
    ) -> Flow {
        let sets = self.tables[access].sets;
        let mut found = Found::new();
        let mut then = |machine: &mut Self, members: &Column<u32>, frame: &mut Frame| {
            *frame.ids_mut(into) = *members;
            machine.count_passes(frame.len() as u64)?;
            machine.run_frame(rest, frame)
        };
        for (parent, &row) in rows[..frame.len()].iter().enumerate() {
            sets[row as usize].as_ref().try_each(
                #[inline(always)]
                |id| {
                    let is_own = !is_shared || self.share.skip(1) == 0;
                    if is_own && found.push(parent, id) {
                        self.hand_on(&mut found, frame, &mut then)
                    } else {
                        Continue(())
                    }
                },
            )?;
        }
        self.hand_on(&mut found, frame, &mut then)
    }

    #[inline(never)]
    fn hand_on(&mut self, found: &mut Found, parents: &Frame, then: &mut impl Then<Self>) -> Flow {
        let len = std::mem::take(&mut found.len);
        if len == 0 {
            return Continue(());
        }
        self.with_frame(|machine, frame| {
            frame.gather(parents, &found.parents[..len]);
            then(machine, &found.items, frame)
        })
    }
}

/// Reads something of each row that is there.
#[inline(always)]
pub(super) fn fetch<T>(column: &mut [T], rows: &[u32], read: impl Fn(u32) -> T) {
    column.iter_mut().zip(rows).filter(|(_, row)| **row != NO_ROW).for_each(|(item, &row)| *item = read(row));
}

#[inline(always)]
fn strike_unless<T: Copy>(rows: &mut [u32], column: &[T], matches: impl Fn(u32, T) -> bool) {
    for (row, &item) in rows.iter_mut().zip(column).filter(|(row, _)| **row != NO_ROW) {
        *row = if matches(*row, item) { *row } else { NO_ROW };
    }
}
