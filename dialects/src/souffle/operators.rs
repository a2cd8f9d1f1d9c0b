//! The intrinsic functors: how each is written, what it takes, and which function computes it.

use std::ops::RangeInclusive;

use super::types::{ANY, FLOAT, Kinds, NUMBER, NUMERIC, SYMBOL, UNSIGNED, WHOLE};
use Signature::{Fixed, Uniform};

pub(super) struct Operator {
    pub spellings: &'static [&'static str],
    /// What follows `bg:souffle:`.
    pub function: &'static str,
    pub arity: RangeInclusive<usize>,
    pub signature: Signature,
}

#[derive(Clone, Copy)]
pub(super) enum Signature {
    /// The arguments and the result are all of one of these kinds.
    Uniform(Kinds),
    /// Those of the arguments, and that of the result.
    Fixed(&'static [Kinds], Kinds),
}

const fn operator(
    spellings: &'static [&'static str],
    function: &'static str,
    arity: usize,
    signature: Signature,
) -> Operator {
    Operator { spellings, function, arity: arity..=arity, signature }
}

const fn variadic(spellings: &'static [&'static str], kinds: Kinds) -> Operator {
    Operator { spellings, function: spellings[0], arity: 1..=usize::MAX, signature: Uniform(kinds) }
}

/// Each after how tightly it binds. All group to the left.
pub(super) static INFIX: [(u8, Operator); 14] = [
    (0, operator(&["lor", "||"], "lor", 2, Uniform(WHOLE))),
    (1, operator(&["lxor"], "lxor", 2, Uniform(WHOLE))),
    (2, operator(&["land", "&&"], "land", 2, Uniform(WHOLE))),
    (3, operator(&["bor", "|"], "bor", 2, Uniform(WHOLE))),
    (4, operator(&["bxor"], "bxor", 2, Uniform(WHOLE))),
    (5, operator(&["band", "&"], "band", 2, Uniform(WHOLE))),
    (6, operator(&["bshl", "<<"], "bshl", 2, Uniform(WHOLE))),
    (6, operator(&["bshr", ">>"], "bshr", 2, Uniform(WHOLE))),
    (6, operator(&["bshru", ">>>"], "unsigned:bshr", 2, Uniform(WHOLE))),
    (7, operator(&["+"], "add", 2, Uniform(NUMERIC | SYMBOL))),
    (7, operator(&["-"], "sub", 2, Uniform(NUMERIC))),
    (8, operator(&["*"], "mul", 2, Uniform(NUMERIC))),
    (8, operator(&["/"], "div", 2, Uniform(NUMERIC))),
    (8, operator(&["%"], "mod", 2, Uniform(WHOLE))),
];

/// It binds more tightly than a prefix does, and groups to the right.
pub(super) static POWER: Operator = operator(&["^", "**"], "pow", 2, Uniform(NUMERIC));

pub(super) static PREFIX: [Operator; 3] = [
    operator(&["-"], "neg", 1, Uniform(NUMERIC)),
    operator(&["bnot", "~"], "bnot", 1, Uniform(WHOLE)),
    operator(&["lnot"], "lnot", 1, Uniform(WHOLE)),
];

/// Those that are written as calls.
pub(super) static NAMED: [Operator; 11] = [
    variadic(&["min"], NUMERIC | SYMBOL),
    variadic(&["max"], NUMERIC | SYMBOL),
    variadic(&["cat"], SYMBOL),
    Operator { arity: 2..=3, ..variadic(&[RANGE], NUMERIC) },
    operator(&["strlen"], "strlen", 1, Fixed(&[SYMBOL], NUMBER)),
    operator(&["substr"], "substr", 3, Fixed(&[SYMBOL, NUMBER, NUMBER], SYMBOL)),
    operator(&["ord"], "ord", 1, Fixed(&[ANY], NUMBER)),
    operator(&["to_number", "utoi", "ftoi"], "to_number", 1, Fixed(&[NUMERIC | SYMBOL], NUMBER)),
    operator(&["to_unsigned", "itou", "ftou"], "to_unsigned", 1, Fixed(&[NUMERIC | SYMBOL], UNSIGNED)),
    operator(&["to_float", "itof", "utof"], "to_float", 1, Fixed(&[NUMERIC | SYMBOL], FLOAT)),
    operator(&["to_string"], "to_string", 1, Fixed(&[NUMERIC | SYMBOL], SYMBOL)),
];

/// No program can write these two. The first tells whether a value is a record, or has a certain branch.
pub(super) static FITS: Operator = operator(&[], "fits", 2, Uniform(ANY));
pub(super) static FIELD: Operator = operator(&[], "field", 2, Uniform(ANY));

const RANGE: &str = "range";

impl Operator {
    /// Whether its function gives a list, and it stands for each item of that.
    pub fn is_generator(&self) -> bool {
        self.function == RANGE
    }

    /// Its function for a first argument of this kind. An unsigned number is kept as the integer that has its bits.
    pub fn function_for(&self, kind: Kinds) -> String {
        match (kind, self.function) {
            (SYMBOL, "add") => "cat".to_owned(),
            (FLOAT, "add" | "sub" | "mul" | "div" | "pow" | "neg") => format!("float:{}", self.function),
            (UNSIGNED, "div" | "mod" | "pow" | "bshr" | "min" | "max" | RANGE | "to_float" | "to_string") => {
                format!("unsigned:{}", self.function)
            }
            (_, function) => function.to_owned(),
        }
    }
}
