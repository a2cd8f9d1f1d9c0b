//! The coarse types of values. Two values of different sorts are never the same.

use std::ops::{BitAnd, BitOr};

use serde::{Deserialize, Serialize};

use crate::Constant;

/// A set of sorts. The missing value is in none, because any column may have it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sorts(u16);

#[allow(missing_docs)]
impl Sorts {
    pub const NONE: Sorts = Sorts(0);
    pub const BOOL: Sorts = Sorts(1);
    pub const INT: Sorts = Sorts(1 << 1);
    pub const FLOAT: Sorts = Sorts(1 << 2);
    pub const STRING: Sorts = Sorts(1 << 3);
    pub const NAME: Sorts = Sorts(1 << 4);
    pub const NODE: Sorts = Sorts(1 << 5);
    pub const LIST: Sorts = Sorts(1 << 6);
    pub const TIME: Sorts = Sorts(1 << 7);
    pub const DURATION: Sorts = Sorts(1 << 8);
    /// Pairs, maps, structs and the like.
    pub const COMPOUND: Sorts = Sorts(1 << 9);
    pub const ANY: Sorts = Sorts((1 << 10) - 1);
    pub const NUMBER: Sorts = Sorts(Sorts::INT.0 | Sorts::FLOAT.0);
}

impl Sorts {
    /// The sort of a value.
    pub fn of(value: &Constant) -> Self {
        match value {
            Constant::Null => Sorts::NONE,
            Constant::Bool(_) => Sorts::BOOL,
            Constant::Int(_) => Sorts::INT,
            Constant::Float(_) => Sorts::FLOAT,
            Constant::String(_) => Sorts::STRING,
            Constant::Name(_) => Sorts::NAME,
            Constant::Node(_) => Sorts::NODE,
            Constant::List(_) => Sorts::LIST,
            Constant::Time(_) => Sorts::TIME,
            Constant::Duration(_) => Sorts::DURATION,
            Constant::Compound(..) => Sorts::COMPOUND,
        }
    }

    /// Whether they have a sort in common.
    pub fn meets(self, other: Sorts) -> bool {
        self & other != Sorts::NONE
    }

    /// What a value of each of its sorts is called.
    pub fn nouns(self) -> impl Iterator<Item = &'static str> {
        const NOUNS: [&str; 10] = [
            "boolean",
            "integer",
            "float",
            "string",
            "name",
            "node",
            "list",
            "time",
            "duration",
            "compound value",
        ];
        (0..NOUNS.len()).filter(move |&bit| self.meets(Sorts(1 << bit))).map(|bit| NOUNS[bit])
    }
}

impl BitOr for Sorts {
    type Output = Sorts;

    fn bitor(self, other: Sorts) -> Sorts {
        Sorts(self.0 | other.0)
    }
}

impl BitAnd for Sorts {
    type Output = Sorts;

    fn bitand(self, other: Sorts) -> Sorts {
        Sorts(self.0 & other.0)
    }
}
