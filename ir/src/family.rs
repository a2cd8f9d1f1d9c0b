//! What lowering knows of a posterior family, such as the Gaussian. The standard library defines each one.

use std::ops::Deref;

use crate::{Constant, Form, NumberRange};

/// A conjugate posterior that an attribute can have.
#[derive(Debug)]
pub struct Family {
    /// What a belief model calls it, such as `GaussianPosterior`. The model may leave out `Posterior`.
    pub name: &'static str,
    /// What a snapshot calls it. This can never change.
    pub tag: &'static str,
    /// Its form as a value in clauses.
    pub form: Form,
    /// The type of the attributes that can have it.
    pub attribute_type: UncertainType,
    /// The arguments that a belief model can give it.
    pub arguments: &'static [FamilyArgument],
    /// Makes a prior from a value for each of those arguments.
    pub prior: fn(&[f64]) -> Prior,
    /// The names of the columns of a cell.
    pub columns: &'static [&'static str],
    /// Whether a cell is the mean and the precision of a normal distribution. Only such an attribute can be correlated
    /// with another, and have outliers.
    pub is_normal: bool,
    /// The numbers that can be observed.
    pub values: NumberRange,
    /// What an observation may state beside its value, its weight and its date.
    pub scale: Option<Scale>,
    /// A reducer that goes from observations of weight 1 straight to the posterior, with the prior as its parameters.
    /// For a `Real` its inputs are `(Value, Scale, Forced)`, and for a `Bool` they are `(Value, Forced)`.
    pub shortcut: Option<&'static str>,
    /// The mean of a cell.
    pub mean: Formula,
    /// Its variance.
    pub variance: Formula,
    /// Its quantile at [`Formula::Operand`].
    pub quantile: Formula,
    /// How many observations it is worth.
    pub effective_count: Formula,
    /// The cell after it has seen [`Formula::Operand`].
    pub observed: &'static [Formula],
    /// The cell that is all but certain of [`Formula::Operand`].
    pub forced: &'static [Formula],
    /// The cell of a `Real` with the mean [`Formula::Operand`], and the variance that it had.
    pub moved: &'static [Formula],
    /// The cell of a `Real` with the same mean, and its variance divided by [`Formula::Operand`].
    pub sharpened: &'static [Formula],
    /// The cell after it has taken in [`Formula::Statistic`].
    pub combined: &'static [Formula],
    /// The mean of a cell, for code outside the IR.
    pub mean_of: fn(&[f64]) -> f64,
    /// A cell in words, given a way to write numbers.
    pub describe: fn(&[f64], Show) -> String,
}

/// A way to write a number.
type Show = fn(f64) -> String;

impl Family {
    /// The reducer from `(Value, Scale, Weight)` to the cell that a prior of zeros would become: the sufficient
    /// statistics. A null value only makes the cell exist.
    pub fn statistics_reducer(&self) -> String {
        format!("bg:{}_statistics", self.tag)
    }

    /// The reducer from the statistics of some cells to the prior that fits them best, and the number of those that are
    /// observed. Its parameters are the prior to start from.
    pub fn fitting_reducer(&self) -> String {
        format!("bg:{}_fit", self.tag)
    }

    /// The function from the columns of a cell to its distribution as a value.
    pub fn value_function(&self) -> String {
        format!("bg:{}_value", self.tag)
    }
}

/// The types of the attributes that have a posterior.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UncertainType {
    /// A number.
    Real,
    /// True or false.
    Bool,
}

/// A number that says how much one observation tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// One over the variance of a measurement.
    Precision,
    /// The time or the extent over which events were counted.
    Exposure,
}

impl Scale {
    /// The option that states it.
    pub fn option(self) -> &'static str {
        match self {
            Scale::Precision => "precision",
            Scale::Exposure => "exposure",
        }
    }

    /// The numbers that it can be.
    pub fn range(self) -> NumberRange {
        match self {
            Scale::Precision => NumberRange::Positive,
            Scale::Exposure => NumberRange::NonNegative,
        }
    }
}

/// A named argument of a family.
#[derive(Clone, Copy, Debug)]
pub struct FamilyArgument {
    /// Its name.
    pub name: &'static str,
    /// Grafial's name for it, if that is another.
    pub alias: Option<&'static str>,
    /// The numbers that it can be.
    pub range: NumberRange,
    /// What it is if it is left out.
    pub default: f64,
}

impl FamilyArgument {
    /// One that has a single name.
    pub const fn new(name: &'static str, range: NumberRange, default: f64) -> Self {
        FamilyArgument { name, alias: None, range, default }
    }

    /// Gives it a second name.
    pub const fn or(self, alias: &'static str) -> Self {
        FamilyArgument { alias: Some(alias), ..self }
    }
}

/// The numbers in the cell of a posterior, such as a mean and a precision. There are four at most.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Parameters {
    numbers: [f64; 4],
    count: usize,
}

impl Parameters {
    /// Each as a float.
    pub fn constants(self) -> Vec<Constant> {
        self.iter().copied().map(Constant::float).collect()
    }
}

impl Deref for Parameters {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.numbers[..self.count]
    }
}

impl FromIterator<f64> for Parameters {
    fn from_iter<I: IntoIterator<Item = f64>>(numbers: I) -> Self {
        let mut parameters = Parameters::default();
        for (held, number) in parameters.numbers.iter_mut().zip(numbers) {
            *held = number;
            parameters.count += 1;
        }
        parameters
    }
}

impl<const N: usize> From<[f64; N]> for Parameters {
    fn from(numbers: [f64; N]) -> Self {
        numbers.into_iter().collect()
    }
}

/// What is believed before any evidence, and how evidence is to count. Its numbers are already raised to their floors.
#[derive(Clone, Copy, Debug)]
pub struct Prior {
    /// Its family.
    pub family: &'static Family,
    /// What a cell holds until it is observed. With pooling, this is only where the fit starts.
    pub parameters: Parameters,
    /// The [`Scale`] of an observation that states none.
    pub default_scale: f64,
    /// How many predictive standard deviations make an outlier, if there can be any.
    pub outlier_threshold: Option<f64>,
    /// The age, in nanoseconds, at which a dated observation has lost half its weight.
    pub half_life: Option<i64>,
    /// Which cells share a prior that is fitted to them, if any do.
    pub pooling: Option<Pooling>,
}

impl Prior {
    /// One that says nothing else.
    pub fn new(family: &'static Family, parameters: impl Into<Parameters>) -> Self {
        let parameters = parameters.into();
        Prior {
            family,
            parameters,
            default_scale: 1.0,
            outlier_threshold: None,
            half_life: None,
            pooling: None,
        }
    }
}

/// Which cells are one *pool*, and so share a fitted prior.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pooling {
    /// All of them.
    Whole,
    /// Those with one value of the plain attribute at this place among their owner's.
    ByAttribute(usize),
    /// Those of the edges with one node at this end.
    ByEnd(End),
}

/// One end of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Where it starts.
    Source,
    /// Where it points.
    Destination,
}

/// An expression over a cell, which lowering turns into an [`Expr`](crate::Expr).
#[derive(Clone, Copy, Debug)]
pub enum Formula {
    /// The cell's parameter at this place.
    Parameter(usize),
    /// The same of the cell that some observations give under a prior of zeros: their sufficient statistics.
    Statistic(usize),
    /// The value that is observed, or the level of a quantile.
    Operand,
    /// The [`Scale`] of an observation.
    Scale,
    /// The product of a formula and the weight of an observation.
    Weighted(&'static Formula),
    /// A constant.
    Number(f64),
    /// The first number if the value that is observed is true, and otherwise the second.
    IfTrue(f64, f64),
    /// A call of a registered function.
    Call(&'static str, &'static [Formula]),
}
