//! The parameters of the reducers that give rows. Lowering and the passes write them, and the standard library reads
//! them.

use crate::{Comparison, Constant};

/// What `bg:window` does with the rows of one partition.
///
/// Each row has its sort keys, its variables, and then one input for each function. It comes out with the result of
/// each function after those.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WindowSpec {
    /// For each sort key, whether the greatest value comes first.
    pub descending: Vec<bool>,
    /// How many values a row has.
    pub width: usize,
    /// How many rows to keep, if not all.
    pub limit: Option<usize>,
    /// The functions.
    pub functions: Vec<WindowFunction>,
}

/// A value that depends on the place of a row in an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WindowFunction {
    /// The place, from 1.
    RowNumber,
    /// The place of the first row that ties with it.
    Rank,
    /// How many different sort keys there are up to it.
    DenseRank,
    /// The input of the row before.
    Lag,
    /// The input of the row after.
    Lead,
    /// The sum of the inputs up to it.
    RunningSum,
}

impl WindowFunction {
    /// Each, with its name and its number of arguments.
    pub const ALL: [(Self, &str, usize); 6] = [
        (Self::RowNumber, "fn:row_number", 0),
        (Self::Rank, "fn:rank", 0),
        (Self::DenseRank, "fn:dense_rank", 0),
        (Self::Lag, "fn:lag", 1),
        (Self::Lead, "fn:lead", 1),
        (Self::RunningSum, "fn:running_sum", 1),
    ];

    /// The function of that name, with its number of arguments.
    pub fn named(name: &str) -> Option<(Self, usize)> {
        Self::ALL.into_iter().find(|it| it.1 == name).map(|(function, _, arity)| (function, arity))
    }
}

impl WindowSpec {
    /// It as the parameters of a reduction.
    pub fn to_parameters(&self) -> Vec<Constant> {
        let name = |&function: &WindowFunction| Constant::string(WindowFunction::ALL[function as usize].1);
        vec![
            Constant::List(self.descending.iter().copied().map(Constant::Bool).collect()),
            Constant::Int(self.width as i64),
            self.limit.map_or(Constant::Null, |limit| Constant::Int(limit as i64)),
            Constant::List(self.functions.iter().map(name).collect()),
        ]
    }

    /// The one that has these parameters.
    pub fn from_parameters(parameters: &[Constant]) -> Option<Self> {
        let [Constant::List(descending), width, limit, Constant::List(functions)] = parameters else {
            return None;
        };
        Some(WindowSpec {
            descending: descending.iter().map(|it| *it == Constant::Bool(true)).collect(),
            width: count(width)?,
            limit: count(limit),
            functions: functions
                .iter()
                .map(|it| Some(WindowFunction::named(text(it)?)?.0))
                .collect::<Option<_>>()?,
        })
    }
}

/// What `bg:range_summaries` does with the rows of one partition.
///
/// A row is a *point* or a *probe*. A point is false, its coordinates, and the inputs of each reducer. A probe is true,
/// the value of each bound, and values that it carries. Both are padded with nulls to the same width. Each probe that
/// has points within its bounds comes out as what it carries, and the result of each reducer over those points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RangeSpec {
    /// For each bound, the coordinate that is compared with it, and how.
    pub bounds: Vec<(usize, Comparison)>,
    /// How many values a probe carries.
    pub carried: usize,
    /// The names of the reducers, each of which is one of [`REDUCERS`](Self::REDUCERS).
    pub reducers: Vec<String>,
}

impl RangeSpec {
    /// The reducers that it can compute.
    pub const REDUCERS: [&str; 7] =
        ["fn:count", "fn:min", "fn:max", "fn:sum", "fn:avg", "fn:argmin", "fn:argmax"];

    /// How many inputs a point has for a reducer.
    pub fn inputs_of(reducer: &str) -> usize {
        if matches!(reducer, "fn:argmin" | "fn:argmax") { 2 } else { 1 }
    }

    const COMPARISONS: [(Comparison, &str); 4] = [
        (Comparison::Less, "<"),
        (Comparison::LessOrEqual, "<="),
        (Comparison::Greater, ">"),
        (Comparison::GreaterOrEqual, ">="),
    ];

    /// How many coordinates a point has.
    pub fn dimensions(&self) -> usize {
        self.bounds.iter().map(|&(coordinate, _)| coordinate + 1).max().unwrap_or(0)
    }

    /// How many values a row has.
    pub fn width(&self) -> usize {
        let inputs: usize = self.reducers.iter().map(|name| Self::inputs_of(name)).sum();
        1 + (self.dimensions() + inputs).max(self.bounds.len() + self.carried)
    }

    /// It as the parameters of a reduction.
    pub fn to_parameters(&self) -> Vec<Constant> {
        let bound = |&(coordinate, comparison): &(usize, Comparison)| {
            let sign = Self::COMPARISONS.iter().find(|it| it.0 == comparison).map_or("", |it| it.1);
            Constant::List([Constant::Int(coordinate as i64), Constant::string(sign)].into())
        };
        vec![
            Constant::List(self.bounds.iter().map(bound).collect()),
            Constant::Int(self.carried as i64),
            Constant::List(self.reducers.iter().map(|name| Constant::string(name)).collect()),
        ]
    }

    /// The one that has these parameters.
    pub fn from_parameters(parameters: &[Constant]) -> Option<Self> {
        let [Constant::List(bounds), carried, Constant::List(reducers)] = parameters else { return None };
        let bound = |written: &Constant| {
            let Constant::List(parts) = written else { return None };
            let sign = text(parts.get(1)?)?;
            Some((count(&parts[0])?, Self::COMPARISONS.iter().find(|it| it.1 == sign)?.0))
        };
        Some(RangeSpec {
            bounds: bounds.iter().map(bound).collect::<Option<_>>()?,
            carried: count(carried)?,
            reducers: reducers.iter().map(|it| text(it).map(str::to_owned)).collect::<Option<_>>()?,
        })
    }
}

fn count(constant: &Constant) -> Option<usize> {
    if let Constant::Int(count) = *constant { usize::try_from(count).ok() } else { None }
}

fn text(constant: &Constant) -> Option<&str> {
    if let Constant::String(text) = constant { Some(text) } else { None }
}
