//! Finds rows that are in order, as the edges of a large graph are. Those of one node then lie together.

use std::ops::Range;

use super::Key;
use super::keys::Rows;

/// The most ids that the first column may span for each row.
const SPARSEST: usize = 8;

/// Where the rows start that have each id in their first column.
#[derive(Clone, Debug)]
pub(crate) struct Runs {
    first_id: u32,
    /// After the last start comes the number of rows.
    starts: Vec<u32>,
}

impl Runs {
    pub(super) fn fitting(rows: &Rows) -> Option<Runs> {
        let first_id = *rows.ids.first().filter(|_| rows.is_sorted)?;
        let mut runs = Runs { first_id, starts: vec![0] };
        let mut ids = rows.ids.iter().step_by(rows.width).zip(0..);
        ids.all(|(&id, row)| runs.enter(id, row, rows.len)).then_some(runs)
    }

    /// The rows that start with this id.
    #[inline(always)]
    pub(crate) fn rows(&self, id: u32) -> Range<u32> {
        match self.starts.get(id.wrapping_sub(self.first_id) as usize..) {
            Some(&[start, end, ..]) => start..end,
            _ => 0..0,
        }
    }

    #[inline(always)]
    pub(super) fn find(&self, rows: &Rows, width: usize, key: impl Key) -> Option<u32> {
        let Range { mut start, end } = self.rows(key(0));
        let mut size = Some(end - start).filter(|&size| size > 0)?;
        let is_after = |row: u32| (1..width).map(|column| rows.id(row, column)).gt((1..width).map(key));
        while size > 1 {
            let middle = start + size / 2;
            start = std::hint::select_unpredictable(is_after(middle), start, middle);
            size -= size / 2;
        }
        rows.has_key(start, width, key).then_some(start)
    }

    /// Takes in the last row, unless it is out of order or far from the others.
    #[inline]
    pub(super) fn note(&mut self, rows: &Rows, key: impl Key) -> bool {
        rows.is_sorted && self.enter(key(0), rows.len - 1, rows.len)
    }

    #[inline]
    fn enter(&mut self, id: u32, row: u32, row_count: u32) -> bool {
        let place = (id - self.first_id) as usize;
        if place + 1 >= self.starts.len() {
            if place > SPARSEST * row_count as usize {
                return false;
            }
            self.starts.resize(place + 2, row);
        }
        self.starts[place + 1] = row + 1;
        true
    }
}
