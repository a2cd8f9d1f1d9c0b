//! Orders the rows of one partition, and computes the window functions.

use std::cmp::Ordering;

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_ir::{Signature, WindowFunction, WindowSpec, intrinsics};

use super::specification;
use crate::builtins::reducers::{Sum, SumResult, Summary};

pub(super) fn register(registry: &mut Registry) {
    registry.add_reducer(intrinsics::WINDOW, Signature::at_least(1).total(), |parameters, interner| {
        specification(parameters, interner, WindowSpec::from_parameters).map(Window)
    });
}

struct Window(WindowSpec);

/// Rows, laid end to end. Under a limit they are a heap, with the row that comes last on top.
type Rows = Vec<Value>;

impl Reducer for Window {
    type State = Rows;

    fn add(&self, rows: &mut Rows, row: &[Value], interner: &Interner) -> Result<(), CallError> {
        // `fn:lead` looks one row past the limit.
        match self.0.limit.map(|limit| limit.saturating_add(1)) {
            Some(most) if rows.len() / row.len() == most => {
                if self.order(row, self.row(rows, 0), interner).is_lt() {
                    rows[..row.len()].copy_from_slice(row);
                    self.sift_down(rows, interner);
                }
            }
            Some(_) => {
                rows.extend_from_slice(row);
                self.sift_up(rows, interner);
            }
            None => rows.extend_from_slice(row),
        }
        Ok(())
    }

    fn merge(&self, rows: &mut Rows, others: Rows, interner: &Interner) {
        others.chunks_exact(self.0.width).for_each(|row| _ = self.add(rows, row, interner));
    }

    fn finish(&self, rows: Rows, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError> {
        const SUM: Sum = Sum { name: "fn:running_sum", result: SumResult::Total };
        let WindowSpec { width, limit, functions, .. } = &self.0;
        let mut sorted = Vec::from_iter(rows.chunks_exact(*width));
        sorted.sort_unstable_by(|left, right| self.order(left, right, interner));
        let mut sums = vec![<Sum as Summary>::State::default(); functions.len()];
        let mut rank = 0;
        let mut dense_rank = 0;
        for (place, row) in sorted.iter().enumerate().take(limit.unwrap_or(usize::MAX)) {
            let before = place.checked_sub(1).map(|place| sorted[place]);
            if before.is_none_or(|before| self.order_of_keys(before, row, interner).is_ne()) {
                rank = place as i64 + 1;
                dense_rank += 1;
            }
            outputs.extend_from_slice(row);
            for ((function, sum), input) in functions.iter().zip(&mut sums).zip(width - functions.len()..) {
                outputs.push(match function {
                    WindowFunction::RowNumber => Value::Int(place as i64 + 1),
                    WindowFunction::Rank => Value::Int(rank),
                    WindowFunction::DenseRank => Value::Int(dense_rank),
                    WindowFunction::Lag => before.map_or(Value::Null, |before| before[input]),
                    WindowFunction::Lead => sorted.get(place + 1).map_or(Value::Null, |after| after[input]),
                    WindowFunction::RunningSum => {
                        if row[input] != Value::Null {
                            SUM.add(sum, &row[input..=input], interner)?;
                        }
                        SUM.result(sum.clone(), interner)?
                    }
                });
            }
        }
        Ok(())
    }
}

impl Window {
    /// Numbers of the same size tie, as `1` and `1.0` do.
    #[inline]
    fn order_of_keys(&self, left: &[Value], right: &[Value], interner: &Interner) -> Ordering {
        for ((&is_descending, &left), &right) in self.0.descending.iter().zip(left).zip(right) {
            match interner.compare(left, right) {
                Some(Ordering::Equal) => {}
                Some(order) => return if is_descending { order.reverse() } else { order },
                None if left == right => {}
                None => return interner.order_by(is_descending, left, right),
            }
        }
        Ordering::Equal
    }

    #[inline]
    fn order(&self, left: &[Value], right: &[Value], interner: &Interner) -> Ordering {
        let keys = self.0.descending.len();
        self.order_of_keys(left, right, interner)
            .then_with(|| interner.order_rows(&left[keys..], &right[keys..]))
    }

    fn row<'r>(&self, rows: &'r [Value], place: usize) -> &'r [Value] {
        &rows[place * self.0.width..][..self.0.width]
    }

    fn is_before(&self, rows: &[Value], left: usize, right: usize, interner: &Interner) -> bool {
        self.order(self.row(rows, left), self.row(rows, right), interner).is_lt()
    }

    fn swap(&self, rows: &mut [Value], left: usize, right: usize) {
        let width = self.0.width;
        (0..width).for_each(|column| rows.swap(left * width + column, right * width + column));
    }

    fn sift_up(&self, rows: &mut [Value], interner: &Interner) {
        let mut place = rows.len() / self.0.width - 1;
        while place > 0 && self.is_before(rows, (place - 1) / 2, place, interner) {
            self.swap(rows, (place - 1) / 2, place);
            place = (place - 1) / 2;
        }
    }

    fn sift_down(&self, rows: &mut [Value], interner: &Interner) {
        let count = rows.len() / self.0.width;
        let mut place = 0;
        loop {
            let children = 2 * place + 1..count.min(2 * place + 3);
            let last =
                children.fold(
                    place,
                    |last, child| if self.is_before(rows, last, child, interner) { child } else { last },
                );
            if last == place {
                return;
            }
            self.swap(rows, place, last);
            place = last;
        }
    }
}
