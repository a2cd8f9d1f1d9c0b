//! The ranges that arguments and options must lie in. Lowering checks constants, and `bg:checked` the rest.

/// The numbers that something can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberRange {
    /// Any number.
    Any,
    /// One above 0.
    Positive,
    /// 0 or more.
    NonNegative,
    /// One above 1.
    AboveOne,
    /// One strictly between 0 and 1.
    OpenUnit,
    /// One from 0 to 1.
    ClosedUnit,
    /// One from −1 to 1.
    Correlation,
}

impl NumberRange {
    /// Each, at the place that it has as an integer.
    pub const ALL: [Self; 7] = [
        Self::Any,
        Self::Positive,
        Self::NonNegative,
        Self::AboveOne,
        Self::OpenUnit,
        Self::ClosedUnit,
        Self::Correlation,
    ];

    /// Whether it has this number.
    #[inline]
    pub fn contains(self, number: f64) -> bool {
        match self {
            Self::Any => true,
            Self::Positive => number > 0.0,
            Self::NonNegative => number >= 0.0,
            Self::AboveOne => number > 1.0,
            Self::OpenUnit => number > 0.0 && number < 1.0,
            Self::ClosedUnit => (0.0..=1.0).contains(&number),
            Self::Correlation => number.abs() <= 1.0,
        }
    }

    /// What follows "a number" in a message.
    pub fn of_number(self) -> &'static str {
        if self == Self::NonNegative { "of 0 or more" } else { self.demand() }
    }

    /// What follows "must be" in a message.
    pub fn demand(self) -> &'static str {
        match self {
            Self::Any => "a number",
            Self::Positive => "greater than 0",
            Self::NonNegative => "0 or more",
            Self::AboveOne => "greater than 1",
            Self::OpenUnit => "greater than 0 and less than 1",
            Self::ClosedUnit => "from 0 to 1",
            Self::Correlation => "from -1 to 1",
        }
    }
}
