//! Adds the products of two dense tables to a third.
//!
//! The fastest axes make a *block*. A table whose cells lie in the order of the block is used where it is, and any other is
//! copied to a buffer and back. So the innermost loop is always over three runs of floats, and uses vector instructions.

use multiversion::multiversion;
use rayon::prelude::*;
use smallvec::SmallVec;

/// Three buffers of this many floats fit in the fastest cache.
const BLOCK: usize = 768;
/// With no more cells than this, buffers would cost more than they save.
const FEW_CELLS: usize = 96;
/// A product is split into this many tasks if it has that many cells. That never depends on the number of threads.
const TASKS: usize = 16;
const MANY_CELLS: usize = 1 << 19;

/// A variable, with how far apart its states are in the sum and in the two factors. That is 0 in a table that lacks it.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub size: usize,
    pub strides: [usize; 3],
}

fn cell_count(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.size).product()
}

/// Visits the three places of each cell, the last axis varying fastest.
#[inline(always)]
pub(super) fn each_cell(axes: &[Axis], mut places: [usize; 3], mut visit: impl FnMut([usize; 3])) {
    let mut states = SmallVec::<[usize; 32]>::from_elem(0, axes.len());
    'cells: loop {
        visit(places);
        for (axis, state) in axes.iter().zip(&mut states).rev() {
            *state += 1;
            if *state < axis.size {
                (0..3).for_each(|table| places[table] += axis.strides[table]);
                continue 'cells;
            }
            *state = 0;
            (0..3).for_each(|table| places[table] -= axis.strides[table] * (axis.size - 1));
        }
        return;
    }
}

pub(super) fn add_products(sum: &mut [f64], factors: [&[f64]; 2], axes: &[Axis]) {
    let cells = cell_count(axes);
    if cells <= FEW_CELLS {
        return each_cell(axes, [0; 3], |[own, one, other]| sum[own] += factors[0][one] * factors[1][other]);
    }
    let split =
        (0..axes.len() - 1).find(|&split| cell_count(&axes[split..]) <= BLOCK).unwrap_or(axes.len() - 1);
    let block = Block::new(&axes[split..]);

    // Each task has a part of the sum to itself.
    let mut shared = Vec::new();
    let mut outer = Vec::new();
    for &axis in &axes[..split] {
        let is_shared = cells >= MANY_CELLS && axis.strides[0] > 0 && cell_count(&shared) < TASKS;
        if is_shared { &mut shared } else { &mut outer }.push(axis);
    }
    // A buffer is filled anew only when an axis of its table moves, so such axes go outermost.
    outer.sort_by_key(|axis| {
        [0, 1, 2].map(|table| block.offsets[table].is_none() || axis.strides[table] == 0)
    });
    let Some(last) = shared.last() else { return add_blocks(sum, factors, &outer, &block, [0; 3]) };
    let mut starts = Vec::new();
    each_cell(&shared, [0; 3], |[_, one, other]| starts.push([0, one, other]));
    sum.par_chunks_mut(last.strides[0])
        .zip(starts)
        .for_each(|(part, start)| add_blocks(part, factors, &outer, &block, start));
}

struct Block {
    len: usize,
    /// For each table, where it has each cell of the block, unless it has them in a run.
    offsets: [Option<Vec<u32>>; 3],
}

impl Block {
    fn new(axes: &[Axis]) -> Self {
        let offsets = |table: usize| {
            let is_run =
                (0..axes.len()).all(|place| axes[place].strides[table] == cell_count(&axes[place + 1..]));
            (!is_run).then(|| {
                let mut offsets = Vec::with_capacity(cell_count(axes));
                offsets.push(0);
                for axis in axes.iter().rev() {
                    let faster = offsets.len();
                    for state in 1..axis.size {
                        offsets.extend_from_within(..faster);
                        offsets[state * faster..]
                            .iter_mut()
                            .for_each(|it| *it += (state * axis.strides[table]) as u32);
                    }
                }
                offsets
            })
        };
        Block { len: cell_count(axes), offsets: [0, 1, 2].map(offsets) }
    }
}

/// The block of one table, if that needs a buffer.
struct Buffer<'b> {
    offsets: Option<&'b [u32]>,
    cells: Vec<f64>,
    /// Where in the table the block that it holds starts.
    start: Option<usize>,
    is_zero: bool,
}

impl<'b> Buffer<'b> {
    fn new(offsets: Option<&'b [u32]>) -> Self {
        Buffer { offsets, cells: vec![0.0; offsets.map_or(0, <[u32]>::len)], start: None, is_zero: false }
    }

    /// The block of a factor, unless it is known to be all zeros.
    #[inline(always)]
    fn read<'r>(&'r mut self, table: &'r [f64], start: usize) -> Option<&'r [f64]> {
        let Some(offsets) = self.offsets else { return Some(&table[start..]) };
        if self.start.replace(start) != Some(start) {
            let table = &table[start..];
            let mut bits = 0;
            for (cell, &offset) in self.cells.iter_mut().zip(offsets) {
                *cell = table[offset as usize];
                bits |= cell.to_bits();
            }
            self.is_zero = bits == 0;
        }
        (!self.is_zero).then_some(&self.cells)
    }

    /// What to add to, for a block of the sum.
    #[inline(always)]
    fn write<'w>(&'w mut self, table: &'w mut [f64], start: usize) -> &'w mut [f64] {
        if self.offsets.is_none() {
            return &mut table[start..];
        }
        if self.start != Some(start) {
            self.flush(table);
            self.start = Some(start);
        }
        &mut self.cells
    }

    #[inline(always)]
    fn flush(&mut self, table: &mut [f64]) {
        if let Some((offsets, start)) = self.offsets.zip(self.start.take()) {
            let table = &mut table[start..];
            self.cells
                .iter_mut()
                .zip(offsets)
                .for_each(|(cell, &offset)| table[offset as usize] += std::mem::take(cell));
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_blocks(sum: &mut [f64], factors: [&[f64]; 2], outer: &[Axis], block: &Block, start: [usize; 3]) {
    let [mut of_sum, mut of_one, mut of_other] =
        block.offsets.each_ref().map(|it| Buffer::new(it.as_deref()));
    each_cell(
        outer,
        start,
        #[inline(always)]
        |[own, one, other]| {
            let Some(other) = of_other.read(factors[1], other) else { return };
            let Some(one) = of_one.read(factors[0], one) else { return };
            let cells = &mut of_sum.write(sum, own)[..block.len];
            for (cell, (one, other)) in cells.iter_mut().zip(one[..block.len].iter().zip(&other[..block.len]))
            {
                *cell += one * other;
            }
        },
    );
    of_sum.flush(sum);
}

/// The exponents of the least cell that is not 0, and of the greatest. None, if all are 0.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn exponents(table: &[f64]) -> Option<[i32; 2]> {
    // The high halves of positive floats are in the order of the floats, and compare faster.
    let mut least = u32::MAX;
    let mut greatest = 0;
    for cell in table {
        let high = (cell.to_bits() >> 32) as u32;
        least = least.min(high.wrapping_sub(1));
        greatest = greatest.max(high);
    }
    (greatest > 0).then(|| [least + 1, greatest].map(|high| (high >> 20) as i32 - 1023))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_buffers_and_tasks_give_what_a_plain_loop_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for most in [50, 3_000, 3_000, 40_000, 40_000, 40_000, 2 * MANY_CELLS].repeat(6) {
            let mut axes = Vec::new();
            let mut lengths = [1; 3];
            while cell_count(&axes) * 5 < most {
                let size = random.usize(2..6);
                let lacking = random.usize(..5);
                let strides = [0, 1, 2].map(|table| if table == lacking { 0 } else { lengths[table] });
                (0..3).filter(|&table| table != lacking).for_each(|table| lengths[table] *= size);
                axes.insert(0, Axis { size, strides });
            }
            // Small whole numbers add up exactly in any order.
            let [mut sum, one, other] =
                lengths.map(|length| Vec::from_iter((0..length).map(|_| f64::from(random.u8(..3)))));
            let mut expected = sum.clone();
            each_cell(&axes, [0; 3], |[own, first, second]| expected[own] += one[first] * other[second]);
            add_products(&mut sum, [&one, &other], &axes);
            assert!(sum == expected);
        }
    }
}
