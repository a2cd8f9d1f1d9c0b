//! Reduces the points within the bounds of each probe, from the summaries that a search tree keeps in its nodes.

use std::cmp::Ordering;
use std::ops::Range;

use bgl_eval::{CallError, Interner, Reducer, Registry, Value, compare};
use bgl_ir::{Comparison, RangeSpec, Signature, intrinsics};

use super::search_tree::{Piece, SearchTree};
use super::selections::ValueAtExtreme;
use super::specification;
use crate::builtins::reducers::{Count, Domain, Extreme, Sum, SumResult, Summary};

pub(super) fn register(registry: &mut Registry) {
    registry.add_reducer(
        intrinsics::RANGE_SUMMARIES,
        Signature::at_least(2).total(),
        |parameters, interner| {
            specification(parameters, interner, RangeSpec::from_parameters).map(RangeSummaries)
        },
    );
}

struct RangeSummaries(RangeSpec);

impl Reducer for RangeSummaries {
    /// The rows, laid end to end.
    type State = Vec<Value>;

    fn add(&self, rows: &mut Vec<Value>, row: &[Value], _: &Interner) -> Result<(), CallError> {
        // Nothing compares with null.
        let compared = if row[0] == Value::Bool(true) { self.0.bounds.len() } else { self.0.dimensions() };
        if !row[1..=compared].contains(&Value::Null) {
            rows.extend_from_slice(row);
        }
        Ok(())
    }

    fn merge(&self, rows: &mut Vec<Value>, others: Vec<Value>, _: &Interner) {
        rows.extend(others);
    }

    fn finish(
        &self,
        rows: Vec<Value>,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let spec = &self.0;
        let (mut probes, points): (Vec<&[Value]>, Vec<&[Value]>) =
            rows.chunks_exact(spec.width()).partition(|row| row[0] == Value::Bool(true));
        if probes.is_empty() || points.is_empty() {
            return Ok(());
        }
        // In this order, one probe visits much the same nodes as the last, and an error is the same in every run.
        probes.sort_unstable_by(|left, right| interner.order_rows(&left[1..], &right[1..]));
        let dimensions = spec.dimensions();
        let mut coordinates = vec![0; points.len() * dimensions];
        let axes = Vec::from_iter((0..dimensions).map(|it| axis(&points, it, &mut coordinates, interner)));
        let tree = SearchTree::new(dimensions, coordinates);
        let mut columns = Vec::new();
        let mut start = 1 + dimensions;
        for name in &spec.reducers {
            let end = start + RangeSpec::inputs_of(name);
            let inputs = points.iter().map(|point| &point[start..end]).collect();
            columns.push(summaries(name, inputs, &tree, interner));
            start = end;
        }

        let mut pieces = Vec::new();
        let mut ranges = Vec::new();
        for probe in probes {
            let (limits, carried) = probe[1..].split_at(spec.bounds.len());
            ranges.clear();
            ranges.resize(dimensions, 0..u32::MAX);
            for (&(dimension, comparison), &limit) in spec.bounds.iter().zip(limits) {
                narrow(&mut ranges[dimension], &axes[dimension], comparison, limit, interner)?;
            }
            pieces.clear();
            tree.cover(0, &ranges, &mut pieces);
            if !pieces.is_empty() {
                outputs.extend_from_slice(&carried[..spec.carried]);
                for column in &columns {
                    outputs.push(column(&pieces)?);
                }
            }
        }
        Ok(())
    }
}

/// The values of one dimension in order. Each point gets its place among them as its coordinate.
fn axis(points: &[&[Value]], dimension: usize, coordinates: &mut [u32], interner: &Interner) -> Vec<Value> {
    let dimensions = coordinates.len() / points.len();
    let mut sorted = Vec::from_iter(points.iter().map(|point| point[1 + dimension]).zip(0_usize..));
    sorted.sort_unstable_by(|left, right| interner.total_order(left.0, right.0));
    (0..).zip(&sorted).for_each(|(rank, &(_, point))| coordinates[point * dimensions + dimension] = rank);
    sorted.into_iter().map(|(value, _)| value).collect()
}

/// Keeps the part of the range whose values on the axis compare so with `limit`.
fn narrow(
    range: &mut Range<u32>,
    axis: &[Value],
    comparison: Comparison,
    limit: Value,
    interner: &Interner,
) -> Result<(), CallError> {
    // Whatever lies between two values that can be compared with the limit can be too.
    compare(axis[0], comparison, limit, interner)?;
    compare(axis[axis.len() - 1], comparison, limit, interner)?;
    let is_equal_below = matches!(comparison, Comparison::LessOrEqual | Comparison::Greater);
    let is_below = |&value: &Value| match interner.compare(value, limit) {
        Some(Ordering::Equal) => is_equal_below,
        order => order == Some(Ordering::Less),
    };
    let boundary = axis.partition_point(is_below) as u32;
    match comparison {
        Comparison::Less | Comparison::LessOrEqual => range.end = range.end.min(boundary),
        _ => range.start = range.start.max(boundary),
    }
    Ok(())
}

/// Gives one reducer's result over some pieces of the tree.
type Column<'a> = Box<dyn Fn(&[Piece]) -> Result<Value, CallError> + 'a>;

fn summaries<'a>(
    name: &str,
    inputs: Vec<&'a [Value]>,
    tree: &SearchTree,
    interner: &'a Interner,
) -> Column<'a> {
    let extreme = |name, wanted| Extreme { name, wanted, domain: Domain::Any };
    match name {
        "fn:min" => column(extreme("fn:min", Ordering::Less), inputs, tree, interner),
        "fn:max" => column(extreme("fn:max", Ordering::Greater), inputs, tree, interner),
        "fn:sum" => column(Sum { name: "fn:sum", result: SumResult::Total }, inputs, tree, interner),
        "fn:avg" => column(Sum { name: "fn:avg", result: SumResult::Mean }, inputs, tree, interner),
        "fn:argmin" => column(ValueAtExtreme::LEAST, inputs, tree, interner),
        "fn:argmax" => column(ValueAtExtreme::GREATEST, inputs, tree, interner),
        _ => column(Count, inputs, tree, interner),
    }
}

fn column<'a, S: Summary<State: Clone>>(
    summary: S,
    inputs: Vec<&'a [Value]>,
    tree: &SearchTree,
    interner: &'a Interner,
) -> Column<'a> {
    // An input that the reducer refuses is an error only for the probes that find it.
    type Node<S> = Result<<S as Summary>::State, CallError>;
    let combine = move |pieces: &mut dyn Iterator<Item = Piece>, inputs: &[&[Value]], nodes: &[Node<S>]| {
        let mut state = S::State::default();
        let add = |piece| match piece {
            Piece::Point(point) if inputs[point].contains(&Value::Null) => Ok(()),
            Piece::Point(point) => summary.add(&mut state, inputs[point], interner),
            Piece::Node(node) => nodes[node].clone().map(|other| summary.merge(&mut state, other, interner)),
        };
        let least_error = pieces.map(add).filter_map(Result::err).min();
        least_error.map_or(Ok(state), Err)
    };
    let mut nodes: Vec<Node<S>> = vec![Ok(S::State::default()); tree.node_count()];
    for node in (0..nodes.len()).rev() {
        nodes[node] = combine(&mut tree.parts(node), &inputs, &nodes);
    }
    Box::new(move |pieces| summary.result(combine(&mut pieces.iter().copied(), &inputs, &nodes)?, interner))
}
