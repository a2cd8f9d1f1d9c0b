//! An index of intervals, which finds those that meet a window without looking at the others.

use std::ops::ControlFlow::{self, Continue};
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use super::{Cells, Key, Keys};
use crate::{Id, Interner, Value};

/// The rows that agree in some columns, in order of start. Each run is also a balanced tree, with its root in
/// the middle, in which a node knows the latest end below it.
#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    columns: Box<[usize]>,
    groups: Keys,
    /// Where each group's nodes begin, and where the last one's end.
    offsets: Vec<u32>,
    nodes: Vec<Node>,
    others: Timelines,
}

/// A relation's timelines. Readers can add one while others are in use.
#[derive(Clone, Debug, Default)]
pub(super) struct Timelines(OnceLock<Box<Timeline>>);

#[derive(Clone, Copy, Debug)]
struct Node {
    start: i64,
    end: i64,
    latest_end: i64,
    group: u32,
    row: u32,
}

impl Timelines {
    pub(super) fn on(&self, columns: &[usize], cells: &Cells, interner: &Interner) -> &Timeline {
        let timeline = self.0.get_or_init(|| Box::new(Timeline::build(columns, cells, interner)));
        if *timeline.columns == *columns { timeline } else { timeline.others.on(columns, cells, interner) }
    }
}

impl Timeline {
    /// The rows whose ids in its columns are `key`.
    pub(crate) fn group(&self, key: impl Key) -> Option<Range<usize>> {
        let group = self.groups.find(key)? as usize;
        Some(self.offsets[group] as usize..self.offsets[group + 1] as usize)
    }

    /// Visits the rows of a group that start no later than the window ends and end no earlier than it starts.
    pub(crate) fn try_each<Stop>(
        &self,
        mut group: Range<usize>,
        window: &RangeInclusive<i64>,
        visit: &mut impl FnMut(u32) -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop> {
        while !group.is_empty() {
            let middle = group.start + group.len() / 2;
            let node = &self.nodes[middle];
            if node.latest_end < *window.start() {
                break;
            }
            if node.start > *window.end() {
                group.end = middle;
                continue;
            }
            self.try_each(group.start..middle, window, visit)?;
            if node.end >= *window.start() {
                visit(node.row)?;
            }
            group.start = middle + 1;
        }
        Continue(())
    }

    /// It is built on one thread, since the others may be waiting for it.
    fn build(columns: &[usize], cells: &Cells, interner: &Interner) -> Self {
        let keys = cells.keys();
        let mut groups = Keys::distinct(columns.len());
        let nanos = |time: Value| if let Value::Time(nanos) = time { nanos } else { i64::MIN };
        let node = |row: u32| {
            let start = nanos(interner.value(Id(keys.id(row, keys.width() - 1))));
            let end = nanos(cells.value(row, 0).value(interner));
            Node {
                start,
                end,
                latest_end: end,
                group: groups.insert(|place| keys.id(row, columns[place])).0,
                row,
            }
        };
        let mut nodes: Vec<Node> = (0..keys.len()).map(node).collect();
        nodes.sort_unstable_by_key(|node| (node.group, node.start));
        let mut offsets = vec![0];
        for group in nodes.chunk_by_mut(|left, right| left.group == right.group) {
            note_latest_ends(group);
            offsets.push(offsets[offsets.len() - 1] + group.len() as u32);
        }
        Timeline { columns: columns.into(), groups, offsets, nodes, others: Timelines::default() }
    }
}

/// Gives the latest end of all.
fn note_latest_ends(nodes: &mut [Node]) -> i64 {
    let (before, [root, after @ ..]) = nodes.split_at_mut(nodes.len() / 2) else { return i64::MIN };
    root.latest_end = root.end.max(note_latest_ends(before)).max(note_latest_ends(after));
    root.latest_end
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::storage::key_of;
    use crate::value::Packed;

    proptest! {
        #[test]
        fn a_window_finds_exactly_the_intervals_that_meet_it(
            intervals in prop::collection::vec((0_u32..3, 0_i64..100, 0_i64..30), 0..60),
            (from, until) in (-5_i64..135, -5_i64..135),
        ) {
            let interner = Interner::default(); let mut cells = Cells::new(Keys::list(2), 1);
            for &(group, start, length) in &intervals {
                let end = Packed::new(Value::Time(start + length), &interner);
                cells.push(key_of(&[group, interner.id(Value::Time(start)).0]), &[end]);
            }
            let timeline = Timeline::build(&[0], &cells, &interner); let mut found = Vec::new();
            let _ = timeline.try_each::<()>(timeline.group(|_| 1).unwrap_or(0..0), &(from..=until), &mut |row| {
                found.push(row as usize);
                Continue(())
            });
            found.sort_unstable();
            let meets = |&row: &usize| matches!(intervals[row], (1, start, length) if start <= until && start + length >= from);
            prop_assert_eq!(found, (0..intervals.len()).filter(meets).collect::<Vec<_>>());
        }
    }
}
