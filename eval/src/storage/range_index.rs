//! An interval tree, which finds the rows that meet a window without looking at the others. It serves temporal
//! relations and joins by comparison. A row that has one column for both its ends is a point.

use std::ops::ControlFlow::{self, Continue};
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use bgl_planner::plan::Extent;

use super::scale::{Place, Scale};
use super::{Cells, Key, Keys};
use crate::{Id, Interner, Value};

/// The rows that agree in some columns, in order of start. Each run is also a balanced tree, with its root in
/// the middle, in which a node knows the latest end below it.
#[derive(Clone, Debug)]
pub(crate) struct RangeIndex {
    columns: Box<[usize]>,
    /// The columns of a row's start and end, and how the values of each are numbered.
    ends: Extent,
    scales: [Scale; 2],
    groups: Keys,
    /// Where each group's nodes begin, and where the last one's end.
    offsets: Vec<u32>,
    nodes: Vec<Node>,
    others: RangeIndexes,
}

/// Those of one relation. Readers can add one while others are in use.
#[derive(Clone, Debug, Default)]
pub(super) struct RangeIndexes(OnceLock<Box<RangeIndex>>);

#[derive(Clone, Copy, Debug)]
struct Node {
    start: i64,
    end: i64,
    latest_end: i64,
    group: u32,
    row: u32,
}

impl RangeIndexes {
    pub(super) fn on(
        &self,
        columns: &[usize],
        ends: Extent,
        cells: &Cells,
        interner: &Interner,
    ) -> &RangeIndex {
        let index = self.0.get_or_init(|| Box::new(RangeIndex::build(columns, ends, cells, interner)));
        let is_wanted = *index.columns == *columns && index.ends == ends;
        if is_wanted { index } else { index.others.on(columns, ends, cells, interner) }
    }
}

impl RangeIndex {
    /// The rows whose ids in its columns are `key`.
    pub(crate) fn group(&self, key: impl Key) -> Option<Range<usize>> {
        let group = self.groups.find(key)? as usize;
        Some(self.offsets[group] as usize..self.offsets[group + 1] as usize)
    }

    /// The window that has these ends, each with whether it is left out. No row compares with null, so that gives none.
    pub(crate) fn window(
        &self,
        ends: [Option<(Value, bool)>; 2],
        interner: &Interner,
    ) -> Option<RangeInclusive<i64>> {
        if ends.iter().flatten().any(|&(value, _)| value == Value::Null) {
            return None;
        }
        let from =
            ends[0].and_then(|(value, is_strict)| self.scales[1].first_from(value, is_strict, interner));
        let until =
            ends[1].and_then(|(value, is_strict)| self.scales[0].last_until(value, is_strict, interner));
        Some(from.unwrap_or(i64::MIN)..=until.unwrap_or(i64::MAX))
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
    fn build(columns: &[usize], ends: Extent, cells: &Cells, interner: &Interner) -> Self {
        let keys = cells.keys();
        let value = |row: u32, column: usize| match column.checked_sub(keys.width()) {
            None => interner.value(Id(keys.id(row, column))),
            Some(place) => cells.value(row, place).value(interner),
        };
        let mut groups = Keys::distinct(columns.len());
        let node = |row: u32| {
            let group = groups.insert(|place| keys.id(row, columns[place])).0;
            Node { start: 0, end: 0, latest_end: 0, group, row }
        };
        let mut nodes: Vec<Node> = (0..keys.len()).map(node).collect();

        // A value of another type meets every window, so that the comparison gets to report it.
        let column = |side: usize| Vec::from_iter((0..keys.len()).map(|row| value(row, ends.columns[side])));
        let (start_scale, mut places) = Scale::of(&column(0), ends.is_unsigned, interner);
        for (node, place) in nodes.iter_mut().zip(&places) {
            node.start = match *place {
                Place::At(number) => number,
                Place::Missing => i64::MAX,
                Place::Stray => i64::MIN,
            };
        }
        let mut end_scale = None;
        if ends.columns[0] != ends.columns[1] {
            let (scale, own_places) = Scale::of(&column(1), ends.is_unsigned, interner);
            end_scale = Some(scale);
            places = own_places;
        }
        for (node, place) in nodes.iter_mut().zip(places) {
            node.end = match place {
                Place::At(number) => number,
                Place::Missing => i64::MIN,
                Place::Stray => i64::MAX,
            };
        }

        nodes.sort_unstable_by_key(|node| (node.group, node.start));
        let mut offsets = vec![0];
        for group in nodes.chunk_by_mut(|left, right| left.group == right.group) {
            note_latest_ends(group);
            offsets.push(offsets[offsets.len() - 1] + group.len() as u32);
        }
        let end_scale = end_scale.unwrap_or_else(|| start_scale.clone());
        let scales = [start_scale, end_scale];
        RangeIndex {
            columns: columns.into(),
            ends,
            scales,
            groups,
            offsets,
            nodes,
            others: RangeIndexes::default(),
        }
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
    use bgl_ir::Comparison;
    use proptest::prelude::*;

    use super::*;
    use crate::exec::compare;
    use crate::storage::key_of;
    use crate::value::Packed;

    /// Values of one kind, or of all.
    fn values(kind: u8) -> impl Strategy<Value = Value> {
        (0_i64..30, 0_u8..5).prop_map(move |(size, own)| match if kind < 4 { kind } else { own } {
            _ if size == 0 => Value::Null,
            0 => Value::Int(size),
            1 => Value::Time(size),
            2 if own % 2 == 0 => Value::Int(size / 2),
            2 | 3 => Value::Float(size as f64 / 2.0),
            _ => Value::Duration(size),
        })
    }

    proptest! {
        #[test]
        fn a_window_finds_the_rows_that_no_comparison_rules_out(
            (kind, rows, ends) in (0_u8..5).prop_flat_map(|kind| (
                Just(kind),
                prop::collection::vec((0_u32..3, values(kind), values(kind)), 0..60),
                prop::array::uniform2(prop::option::of((values(kind), any::<bool>()))),
            )),
            is_point: bool,
        ) {
            let interner = Interner::default();
            let mut cells = Cells::new(Keys::list(2), 1);
            for &(group, start, end) in &rows {
                cells.push(key_of(&[group, interner.id(start).0]), &[Packed::new(end, &interner)]);
            }
            let extent = Extent { columns: [1, if is_point { 1 } else { 2 }], is_unsigned: false };
            let index = RangeIndex::build(&[0], extent, &cells, &interner);
            let mut found = Vec::new();
            if let Some((group, window)) = index.group(|_| 1).zip(index.window(ends, &interner)) {
                let _ = index.try_each::<()>(group, &window, &mut |row| {
                    found.push(row as usize);
                    Continue(())
                });
            }
            let is_below = |lesser: Value, is_strict: bool, greater: Value| {
                let how = if is_strict { Comparison::Less } else { Comparison::LessOrEqual };
                compare(Packed::new(lesser, &interner), how, Packed::new(greater, &interner), &interner) != Some(false)
            };
            for (row, &(group, start, end)) in rows.iter().enumerate() {
                let end = if is_point { start } else { end };
                let meets = group == 1
                    && ends[0].is_none_or(|(from, is_strict)| is_below(from, is_strict, end))
                    && ends[1].is_none_or(|(until, is_strict)| is_below(start, is_strict, until));
                prop_assert!(!meets || found.contains(&row));
                // Mixed kinds and nulls may be found in vain.
                let is_exact = kind != 2 && kind != 4 && start != Value::Null && end != Value::Null;
                prop_assert!(meets || !is_exact || !found.contains(&row));
            }
        }
    }
}
