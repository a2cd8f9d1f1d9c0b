//! What lowering knows of a posterior family, such as the Gaussian. The standard library defines each one.

/// The numbers in the cell of a posterior, such as a mean and a precision.
pub type Parameters = [f64; 2];

/// A conjugate posterior that an attribute can have.
#[derive(Debug)]
pub struct Family {
    /// What a belief model calls it, such as `GaussianPosterior`.
    pub name: &'static str,
    /// What a snapshot calls it. This can never change.
    pub tag: &'static str,
    /// The type of the attributes that can have it.
    pub attribute_type: UncertainType,
    /// The arguments that a belief model can give it.
    pub arguments: &'static [FamilyArgument],
    /// Makes a prior from a value for each of those arguments.
    pub prior: fn(&[f64]) -> Prior,
    /// The names of the columns of a cell.
    pub columns: [&'static str; 2],
    /// Whether a cell is the mean and the precision of a normal distribution. Only such an attribute can be set by
    /// `set_expectation`, be compared inside `P(…)` and have outliers.
    pub is_normal: bool,
    /// The reducer that turns the observations of a cell into its posterior, and whose parameters are the prior. For a
    /// `Real` its inputs are `(Value, Precision, Forced)`, and for a `Bool` they are `(Value, Forced)`.
    pub reducer: &'static str,

    /// The mean of a cell.
    pub mean: Formula,
    /// Its variance.
    pub variance: Formula,
    /// Its quantile at [`Formula::Operand`].
    pub quantile: Formula,
    /// How many observations it is worth.
    pub effective_count: Formula,
    /// The cell after it has seen [`Formula::Operand`].
    pub observed: [Formula; 2],
    /// The cell that is all but certain of [`Formula::Operand`].
    pub forced: [Formula; 2],
    /// The cell after it has taken in [`Formula::Statistic`].
    pub combined: [Formula; 2],

    /// The mean of a cell, for code outside the IR.
    pub mean_of: fn(Parameters) -> f64,
    /// A cell in words, given a way to write numbers.
    pub describe: fn(Parameters, fn(f64) -> String) -> String,
}

/// The types of the attributes that have a posterior.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UncertainType {
    /// A number.
    Real,
    /// True or false.
    Bool,
}

/// A named argument of a family.
#[derive(Clone, Copy, Debug)]
pub struct FamilyArgument {
    /// Its name.
    pub name: &'static str,
    /// The numbers that it can be.
    pub range: ArgumentRange,
    /// What it is if it is left out.
    pub default: f64,
}

/// The numbers that an argument can be.
#[derive(Clone, Copy, Debug)]
pub enum ArgumentRange {
    /// Any number.
    Any,
    /// One above 0.
    Positive,
    /// One strictly between 0 and 1.
    Probability,
}

/// What is believed of an attribute before any evidence. Its numbers are already raised to their floors.
#[derive(Clone, Copy, Debug)]
pub struct Prior {
    /// Its family.
    pub family: &'static Family,
    /// What a cell holds until it is observed.
    pub parameters: Parameters,
    /// The precision of an observation of a `Real` that states none.
    pub observation_precision: f64,
    /// How many predictive standard deviations make an outlier, if there can be any.
    pub outlier_threshold: Option<f64>,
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
    /// The precision of an observation.
    Precision,
    /// A constant.
    Number(f64),
    /// The first number if the value that is observed is true, and otherwise the second.
    IfTrue(f64, f64),
    /// A call of a registered function.
    Call(&'static str, &'static [Formula]),
}
