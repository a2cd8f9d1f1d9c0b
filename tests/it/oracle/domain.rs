//! The values of a random program, and its stated facts.

use super::dice::Dice;
use super::value::{Row, Value};

/// How much data a program has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// A few values, so that most joins match and corner cases meet.
    Small,
    /// Thousands of rows, for the forms that big sets take and for the parallel path.
    Large,
}

impl Scale {
    /// How much work the naive evaluator may spend on one layer of rules.
    pub fn steps(self) -> usize {
        match self {
            Scale::Small => 60_000,
            Scale::Large => 400_000,
        }
    }
}

/// What a column or a variable holds. Keeping these apart keeps programs free of errors of type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    /// One of the domain's ids, which are compared but never added.
    Id,
    /// An integer that is fit for arithmetic.
    Number,
    /// A float or an integer, which is fit for sums but not for `fn:div` and `fn:mod`.
    Real,
}

/// Where a body may have parentheses and aggregates in braces.
#[derive(Clone, Copy, PartialEq)]
pub enum Subqueries {
    Nowhere,
    /// Within a recursion, the dataflow back end refuses one that needs values from outside it.
    #[cfg_attr(not(all(unix, feature = "cluster")), expect(dead_code))]
    OutsideRecursion,
    Anywhere,
}

pub struct Domain {
    pub scale: Scale,
    ids: Vec<Value>,
    /// Stated numbers are below this.
    pub numbers: usize,
    /// Whether `<` can compare any two ids.
    pub has_ordered_ids: bool,
    /// How many columns in a hundred hold numbers.
    number_share: usize,
    /// How many of those in a hundred hold reals.
    real_share: usize,
    /// Whether a rule may make a call that fails.
    pub may_fail: bool,
    pub subqueries: Subqueries,
}

impl Domain {
    pub fn new(dice: &mut Dice, scale: Scale, may_fail: bool) -> Self {
        let count = match scale {
            Scale::Small => dice.within(2..=8),
            Scale::Large => dice.pick(&[70, 200, 600, 2_000, 6_000]),
        };
        let style = dice.below(7);
        let mut id = |place: usize| match style {
            0 | 1 => Value::Int(place as i64),
            2 => Value::Int(in_runs(place, count)),
            3 => Value::Int((place * 150 + dice.below(150)) as i64),
            4 => Value::Int(if place.is_multiple_of(2) {
                i64::MAX - place as i64
            } else {
                i64::MIN + place as i64
            }),
            5 => Value::Text(dice.below(10_000_000) as u32),
            _ => {
                let number = place as i64;
                dice.pick(&[
                    Value::Int(number),
                    Value::Int(-number),
                    Value::Halves(number),
                    Value::Text(place as u32),
                ])
            }
        };
        let ids = (0..count).map(&mut id).collect();
        let (numbers, number_share) = if style == 0 { (count, 100) } else { (dice.within(2..=9), 25) };
        let real_share = dice.pick(&[0, 0, 50, 100]);
        let number_share = number_share.max(real_share * 3 / 4);
        Domain {
            scale,
            ids,
            numbers,
            has_ordered_ids: style != 6,
            number_share,
            real_share,
            may_fail,
            subqueries: Subqueries::Anywhere,
        }
    }

    pub fn sort(&self, dice: &mut Dice) -> Sort {
        if dice.percent(self.number_share) { self.numeric_sort(dice) } else { Sort::Id }
    }

    pub fn numeric_sort(&self, dice: &mut Dice) -> Sort {
        if dice.percent(self.real_share) { Sort::Real } else { Sort::Number }
    }

    /// A constant for a rule. Most are among the first few, which are the hubs of skewed relations.
    pub fn constant(&self, dice: &mut Dice, sort: Sort) -> Value {
        let limit = if dice.percent(60) { 3 } else { self.ids.len() };
        self.value(sort, dice.below(limit))
    }

    fn value(&self, sort: Sort, place: usize) -> Value {
        match sort {
            Sort::Id => self.ids[place % self.ids.len()],
            Sort::Number => Value::Int((place % self.numbers) as i64),
            // 0, 0.0, 0.5, 1, 1.0, 1.5 and so on: some differ though they are equal in size.
            Sort::Real => match (place % (2 * self.numbers)) as i64 {
                step if step % 3 == 0 => Value::Int(step / 3),
                step => Value::Halves(step / 3 * 2 + step % 3 - 1),
            },
        }
    }

    /// The rows of an input relation.
    pub fn facts(&self, dice: &mut Dice, sorts: &[Sort]) -> Vec<Row> {
        let count = match (self.scale, sorts.len()) {
            (_, 0) => dice.below(3),
            (Scale::Small, arity) => dice.below(10 * arity),
            (Scale::Large, 1) => dice.pick(&[5, self.ids.len() / 4, self.ids.len()]),
            (Scale::Large, _) => dice.pick(&[300, 1_500, 3_000, 6_000]),
        };
        let spread = dice.below(5);
        let cluster = dice.pick(&[4, 12, 40]);
        let mut row = |number: usize| -> Row {
            let anchor = dice.below(self.ids.len());
            let hub = dice.below(sorts.len().max(1));
            let place = |(column, &sort): (usize, &Sort)| {
                let place = match spread {
                    // Islands, whose closures stay small.
                    0 | 1 => anchor / cluster * cluster + dice.below(cluster),
                    // A few hubs, each beside a long run of values.
                    2 if column == hub => number / 2,
                    2 => dice.below(4),
                    // Short chains, which take many rounds.
                    3 if !anchor.is_multiple_of(cluster) => anchor + column,
                    3 => anchor,
                    _ => dice.below(self.ids.len()),
                };
                self.value(sort, place)
            };
            sorts.iter().enumerate().map(place).collect()
        };
        (0..count).map(&mut row).collect()
    }
}

/// Runs of consecutive integers that straddle zero and the powers of two where a representation may change.
fn in_runs(place: usize, count: usize) -> i64 {
    const MIDDLES: [i64; 8] = [0, 1 << 16, 1 << 20, 1 << 24, 1 << 30, 1 << 31, 1 << 32, 1 << 53];
    let length = count.div_ceil(MIDDLES.len()).max(2);
    MIDDLES[place / length] + (place % length) as i64 - (length / 2) as i64
}
