//! What a program asks of a data file.

use std::path::Path;

use bgl_ir::{ColumnUse, Constant, Type};

use super::{Declared, Problem};

/// The predicate that a file fills.
#[derive(Clone, Debug)]
pub struct Request {
    /// Its name, for messages.
    pub predicate: String,
    /// Its columns.
    pub columns: Vec<Column>,
    /// What the declaration says of how the file is written.
    pub declared: Declared,
    /// Whether to note the line of each row.
    pub numbers_lines: bool,
}

impl Request {
    pub(super) fn check_columns(&self, path: &Path) -> Result<(), Box<Problem>> {
        let message = || format!("`{}` has no columns for `{}` to fill", self.predicate, path.display());
        if self.columns.is_empty() { Err(Problem::error(None, message()).into()) } else { Ok(()) }
    }
}

/// An argument of the predicate.
#[derive(Clone, Debug)]
pub struct Column {
    /// The name by which a header selects it.
    pub name: String,
    /// What its cells must be.
    pub kind: ColumnType,
    /// The same in full, which tells what the parts of a value are.
    pub bound: Type,
    /// What rules do with it, which decides whether it may hold [copies](bgl_eval::Interner::float_copies).
    pub usage: ColumnUse,
}

impl Column {
    /// One whose cells are of any of these types. With none, they may be anything.
    pub fn new(name: &str, mut alternatives: Vec<Type>) -> Self {
        let bound = if alternatives.len() > 1 {
            Type::Union(alternatives)
        } else {
            alternatives.pop().unwrap_or(Type::Any)
        };
        Column { name: name.to_owned(), kind: ColumnType::of(&bound), bound, usage: ColumnUse::Joined }
    }

    /// Whether nothing is declared of its cells.
    pub(super) fn is_untyped(&self) -> bool {
        self.kind == ColumnType::Any && self.bound == Type::Any
    }
}

/// What the cells of a column must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ColumnType {
    /// Nothing is declared, so each cell's text decides.
    #[default]
    Any,
    /// `/number`: whole numbers.
    Integer,
    /// `/float64`: floats, however they are written.
    Float,
    /// Integers or floats, as they are written.
    Numeric,
    /// `/string`: text, even where it looks like a number.
    String,
    /// `/name`: names, with or without their slash.
    Name,
    /// `/bool`: the usual spellings of true and false.
    Boolean,
    /// Lists, maps and the like, or names among numbers: values as a program writes them.
    Structured,
    /// `/time`: dates and timestamps.
    Time,
    /// `/duration`: numbers with units.
    Duration,
    /// The start of a temporal fact's interval: a time, or open.
    Start,
    /// Its end.
    End,
}

impl ColumnType {
    /// How a cell is read that must be of this type.
    pub fn of(bound: &Type) -> Self {
        match bound {
            Type::Any => Self::Any,
            Type::Number | Type::Singleton(Constant::Int(_)) => Self::Integer,
            Type::Float | Type::Singleton(Constant::Float(_)) => Self::Float,
            Type::String | Type::Singleton(Constant::String(_)) => Self::String,
            Type::Time | Type::Singleton(Constant::Time(_)) => Self::Time,
            Type::Duration | Type::Singleton(Constant::Duration(_)) => Self::Duration,
            Type::Singleton(Constant::Bool(_)) => Self::Boolean,
            Type::Name | Type::Prefix(_) | Type::Singleton(Constant::Name(_) | Constant::Null) => Self::Name,
            Type::Union(_) if *bound == Type::named("/bool") => Self::Boolean,
            Type::Union(members) => members.iter().map(Self::of).reduce(Self::either).unwrap_or_default(),
            _ => Self::Structured,
        }
    }

    fn either(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            _ if self.is_number() && other.is_number() => Self::Numeric,
            (Self::Name, number) | (number, Self::Name) if number.is_number() => Self::Structured,
            (Self::Name, Self::Boolean) | (Self::Boolean, Self::Name) => Self::Name,
            (Self::Structured, simple) | (simple, Self::Structured)
                if simple == Self::Name || simple.is_number() =>
            {
                Self::Structured
            }
            _ => Self::Any,
        }
    }

    /// Whether it is declared to hold numbers.
    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Float | Self::Numeric)
    }

    /// Whether it holds the starts or the ends of intervals.
    pub fn is_interval_end(self) -> bool {
        matches!(self, Self::Start | Self::End)
    }

    /// Whether it holds times, of either kind.
    pub fn is_time(self) -> bool {
        self == Self::Time || self.is_interval_end()
    }

    /// Whether a gap in it is sure to be the missing value.
    pub fn takes_gaps(self) -> bool {
        self.is_quantity() || matches!(self, Self::Boolean | Self::Structured)
    }

    /// Whether it is declared to hold numbers, times or durations: what is never a word.
    pub fn is_quantity(self) -> bool {
        self.is_number() || matches!(self, Self::Time | Self::Duration)
    }
}
