//! The registers of many rows, with a column for each register.

use bgl_planner::plan::HELD_SLOTS;
use smallvec::SmallVec;

use crate::exec::Registers;
use crate::exec::op::Register;
use crate::storage::ROWS_AT_ONCE;
use crate::value::Packed;

pub(super) const ROWS: usize = ROWS_AT_ONCE;

pub(super) type Column<T> = [T; ROWS];

pub(crate) struct Frame {
    len: usize,
    ids: Columns<u32>,
    values: Columns<Packed>,
    /// For each slot, the rows whose sets are held in it, and the table that they are rows of.
    held_rows: Columns<u32>,
    held_tables: [usize; HELD_SLOTS],
}

struct Columns<T> {
    all: Vec<Column<T>>,
    /// Those that steps have filled. The others hold constants, or nothing that is read.
    filled: Vec<usize>,
}

impl Frame {
    /// A frame whose every row has these ids.
    pub(super) fn new(ids: &[u32]) -> Self {
        Frame {
            len: 0,
            ids: Columns::new(ids.iter().copied()),
            values: Columns::new(ids.iter().map(|_| Packed::NULL)),
            held_rows: Columns::new([0; HELD_SLOTS].into_iter()),
            held_tables: [0; HELD_SLOTS],
        }
    }

    /// Leaves the one row in which nothing is bound.
    pub(super) fn start(&mut self) {
        self.len = 1;
        self.ids.filled.clear();
        self.values.filled.clear();
        self.held_rows.filled.clear();
    }

    /// Becomes a copy of these rows of another frame.
    pub(super) fn gather(&mut self, source: &Frame, rows: &[u8]) {
        self.len = rows.len();
        self.held_tables = source.held_tables;
        self.ids.gather(&source.ids, rows);
        self.values.gather(&source.values, rows);
        self.held_rows.gather(&source.held_rows, rows);
    }

    #[inline]
    pub(super) fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let mut rows = [0; ROWS];
        let mut count = 0;
        for row in 0..self.len() {
            rows[count % ROWS] = row as u8;
            count += usize::from(keep(row));
        }
        if count < self.len {
            self.len = count;
            self.ids.compact(&rows[..count]);
            self.values.compact(&rows[..count]);
            self.held_rows.compact(&rows[..count]);
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        // Saying so spares the loops over a column their bounds checks.
        self.len.min(ROWS)
    }

    pub(super) fn ids(&self, register: Register) -> &Column<u32> {
        &self.ids.all[register]
    }

    pub(super) fn ids_mut(&mut self, register: Register) -> &mut Column<u32> {
        self.ids.fill(register)
    }

    /// The columns of a key.
    pub(super) fn key(&self, registers: &[Register]) -> SmallVec<[&[u32]; 4]> {
        registers.iter().map(|&register| &self.ids(register)[..self.len()]).collect()
    }

    pub(super) fn values(&self, register: Register) -> &Column<Packed> {
        &self.values.all[register]
    }

    pub(super) fn values_mut(&mut self, register: Register) -> &mut Column<Packed> {
        self.values.fill(register)
    }

    pub(super) fn hold(&mut self, slot: usize, access: usize, rows: &Column<u32>) {
        self.held_tables[slot] = access;
        *self.held_rows.fill(slot) = *rows;
    }

    /// The table, and the rows of it, whose sets are held in a slot.
    pub(super) fn held(&self, slot: usize) -> (usize, &Column<u32>) {
        (self.held_tables[slot], &self.held_rows.all[slot])
    }

    /// The slot, the table and the row of each set that one row holds.
    pub(super) fn sets_of(&self, row: usize) -> impl Iterator<Item = (usize, usize, u32)> {
        self.held_rows.of_row(row).map(|(slot, held)| (slot, self.held_tables[slot], held))
    }

    /// Copies one row into the machine's registers.
    #[inline]
    pub(super) fn load(&self, row: usize, registers: &mut Registers) {
        self.ids.of_row(row).for_each(|(register, id)| registers.ids[register] = id);
        self.values.of_row(row).for_each(|(register, value)| registers.values[register] = value);
    }
}

impl<T: Copy> Columns<T> {
    fn new(row: impl Iterator<Item = T>) -> Self {
        Columns { all: row.map(|item| [item; ROWS]).collect(), filled: Vec::new() }
    }

    fn fill(&mut self, place: usize) -> &mut Column<T> {
        if !self.filled.contains(&place) {
            self.filled.push(place);
        }
        &mut self.all[place]
    }

    fn of_row(&self, row: usize) -> impl Iterator<Item = (usize, T)> {
        self.filled.iter().map(move |&place| (place, self.all[place][row]))
    }

    fn gather(&mut self, source: &Self, rows: &[u8]) {
        self.filled.clone_from(&source.filled);
        for &place in &self.filled {
            let from = &source.all[place];
            self.all[place].iter_mut().zip(rows).for_each(|(item, &row)| *item = from[row as usize % ROWS]);
        }
    }

    /// Keeps only these rows, which are in order.
    fn compact(&mut self, rows: &[u8]) {
        for &place in &self.filled {
            let column = &mut self.all[place];
            (0..ROWS).zip(rows).for_each(|(to, &from)| column[to] = column[from as usize % ROWS]);
        }
    }
}
