//! Sorts rows by their ids, on all threads.

use rayon::prelude::*;

use super::Keys;

/// About how many rows are sorted together, which is as many as stay in the cache.
const BUCKET_ROWS: usize = 1 << 10;
/// Spreading rows over more buckets than this would miss the cache for each.
const MOST_BUCKETS: usize = 1 << 11;

/// A row's first two ids, and its number.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    prefix: u64,
    row: u32,
}

/// The numbers of the rows, in the order of their ids. There must be a row and a column.
pub(super) fn by_ids(keys: &Keys) -> Vec<u32> {
    let (low, high) = keys.column(0).fold((u32::MAX, 0), |(low, high), id| (low.min(id), high.max(id)));
    let count = (keys.len() as usize / BUCKET_ROWS).clamp(1, MOST_BUCKETS);
    let shift = ((high - low) as usize / count + 1).next_power_of_two().ilog2();
    let bucket_of = |id: u32| (id - low) as usize >> shift;
    let mut sizes = vec![0; count];
    keys.column(0).for_each(|id| sizes[bucket_of(id)] += 1);

    // Each thread reads every row and keeps those of its own buckets.
    let share = count.div_ceil(rayon::current_num_threads());
    let spread = |(part, sizes): (usize, &[usize])| {
        let mut buckets: Vec<Vec<Entry>> = sizes.iter().map(|&size| Vec::with_capacity(size)).collect();
        for (row, id) in (0..).zip(keys.column(0)) {
            if let Some(bucket) = buckets.get_mut(bucket_of(id).wrapping_sub(part * share)) {
                let second = keys.get(row).get(1).copied().unwrap_or(0);
                bucket.push(Entry { prefix: u64::from(id) << u32::BITS | u64::from(second), row });
            }
        }
        buckets
    };
    let mut buckets: Vec<Vec<Entry>> = sizes.par_chunks(share).enumerate().flat_map_iter(spread).collect();
    buckets.par_iter_mut().for_each(|bucket| {
        bucket.sort_unstable_by_key(|entry| entry.prefix);
        if keys.width() > 2 {
            let ties = bucket.chunk_by_mut(|left, right| { left.prefix } == { right.prefix });
            ties.for_each(|tie| tie.sort_unstable_by_key(|entry| keys.get(entry.row)));
        }
    });
    let mut order = Vec::with_capacity(keys.len() as usize);
    buckets.into_iter().for_each(|bucket| order.extend(bucket.iter().map(|entry| entry.row)));
    order
}

/// The rows of a table that is `width` wide, in this order.
pub(super) fn permuted<T: Copy + Send + Sync>(items: &[T], width: usize, order: &[u32]) -> Vec<T> {
    let item = |row: u32, column: usize| items[row as usize * width + column];
    match width {
        1 => order.par_iter().map(|&row| item(row, 0)).collect(),
        2 => order.par_iter().map(|&row| [item(row, 0), item(row, 1)]).collect::<Vec<_>>().into_flattened(),
        _ => (0..order.len() * width).into_par_iter().map(|at| item(order[at / width], at % width)).collect(),
    }
}
