//! Chooses the limits by which an index can pass over most rows of an atom.

use std::rc::Rc;

use bgl_ir::{Expr, Premise, Var};

use super::draft::Draft;
use super::limits::Limit;

/// The range that a row must meet. A row stands for the interval from its value in one column to that in another, or
/// for a point if the two are the same.
///
/// An end that is missing, that fails or that is of another type limits nothing: the tests that it came from are still
/// made.
#[derive(Clone, Debug)]
pub struct Window {
    /// What makes a row an interval.
    pub extent: Extent,
    /// The least value that a row's end may have.
    pub from: Option<WindowEnd>,
    /// The greatest value that a row's start may have.
    pub until: Option<WindowEnd>,
}

/// The columns of a row's start and end, and their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// The two columns.
    pub columns: [usize; 2],
    /// Whether the bits of their integers are taken as having no sign.
    pub is_unsigned: bool,
}

/// One end of a window.
#[derive(Clone, Debug)]
pub struct WindowEnd {
    /// Its value.
    pub value: Rc<Expr>,
    /// Whether the value itself is left out.
    pub is_strict: bool,
}

impl Window {
    pub(super) fn inputs(&self) -> impl Iterator<Item = Var> {
        self.from.iter().chain(&self.until).flat_map(|end| end.value.vars())
    }

    /// Whether it can differ from row to row.
    pub(super) fn varies(&self) -> bool {
        self.inputs().next().is_some()
    }

    /// The share of `rows` that is taken to meet it.
    pub(super) fn share(&self, rows: f64) -> f64 {
        let varies = |end: &Option<WindowEnd>| end.as_ref().is_some_and(|it| !it.value.vars().is_empty());
        let is_narrow =
            self.from.is_some() && self.until.is_some() && varies(&self.from) == varies(&self.until);
        if is_narrow { rows.max(1.0).powf(-0.75) } else { 0.5 }
    }
}

impl Draft<'_, '_> {
    /// The best window that is known so far for the atom at this place.
    pub(super) fn window(&self, place: usize) -> Option<Window> {
        let part = &self.problem.parts[place];
        let Premise::Atom(atom) = part.premise else { return None };
        let is_usable = |limit: &&Limit| {
            atom.terms[limit.column].var().is_none_or(|var| !self.is_known(var))
                && limit.inputs.iter().all(|&var| self.is_known(var))
        };
        let usable = |is_upper: bool| {
            let limits = part.limits.iter().filter(move |limit| limit.is_upper == is_upper).filter(is_usable);
            limits.map(Some).chain([None])
        };
        let pairs = usable(false).flat_map(|from| usable(true).map(move |until| [from, until]));
        let pairs = pairs.filter(
            |ends| !matches!(ends, [Some(from), Some(until)] if from.is_unsigned != until.is_unsigned),
        );
        // An end that follows the row at hand is likely to be the tighter, and so are two ends for one column.
        let merit = |ends: &[Option<&Limit>; 2]| {
            let varying = ends.iter().flatten().filter(|limit| !limit.inputs.is_empty()).count();
            let is_band = ends[0].map(|it| it.column) == ends[1].map(|it| it.column);
            (varying, ends.iter().flatten().count(), is_band)
        };
        let [from, until] = pairs.max_by_key(merit)?;
        let start = until.or(from)?.column;
        let end = from.or(until)?.column;
        let first_time = atom.terms.len().saturating_sub(2);
        let is_of_intervals = part.has_intervals() && start >= first_time && end >= first_time;
        let columns = if is_of_intervals { [first_time, first_time + 1] } else { [start, end] };
        let window = Window {
            extent: Extent { columns, is_unsigned: from.or(until)?.is_unsigned },
            from: from.map(|limit| limit.end.clone()),
            until: until.map(|limit| limit.end.clone()),
        };
        // Sorting does not pay for one lookup, but the index of intervals is likely to be used again.
        (window.varies() || is_of_intervals).then_some(window)
    }
}
