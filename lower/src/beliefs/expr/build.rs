//! Short ways to write the IR that rules and flows lower to.

use bgl_base::Span;
use bgl_ir::beliefs::End;
use bgl_ir::{
    Atom, Body, Comparison, Constant, Expr, Merge, Premise, Reduction, Relation, RelationId, Shape, Term,
    intrinsics,
};

pub fn float(number: f64) -> Expr {
    Expr::Constant(Constant::float(number))
}

pub fn null() -> Expr {
    Expr::Constant(Constant::Null)
}

/// A place in a list, as an integer.
pub fn index(place: usize) -> Expr {
    Expr::Constant(Constant::Int(place as i64))
}

pub fn item(list: Expr, place: usize, span: Span) -> Expr {
    Expr::call(intrinsics::ITEM, vec![list, index(place)], span)
}

/// `value` times the weight, if there is one.
pub fn weighted(value: Expr, weight: Option<Expr>, span: Span) -> Expr {
    weight
        .into_iter()
        .fold(value, |value, weight| Expr::call(intrinsics::MULTIPLY, vec![value, weight], span))
}

pub fn cell(relation: RelationId, keys: &[Expr], value: usize) -> Expr {
    Expr::Cell { relation, keys: keys.to_vec(), value }
}

/// A slot for one value.
pub fn scalar(name: String, span: Span) -> Relation {
    Relation::new(name, vec!["Value".to_owned()], Shape::Keyed { keys: 0, merge: Merge::Unique }, span)
}

pub fn read(scalar: RelationId) -> Expr {
    cell(scalar, &[], 0)
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::If(Box::new([condition, then, otherwise]))
}

pub fn not(condition: Expr) -> Expr {
    Expr::Not(Box::new(condition))
}

pub fn is_null(value: Expr, span: Span) -> Expr {
    Expr::compare(value, Comparison::Same, Expr::Constant(Constant::Null), span)
}

pub fn is_not_null(value: Expr, span: Span) -> Expr {
    Expr::compare(value, Comparison::Different, Expr::Constant(Constant::Null), span)
}

/// The first that is not null.
pub fn first_of(mut alternatives: Vec<Expr>) -> Expr {
    if alternatives.len() == 1 { alternatives.remove(0) } else { Expr::Coalesce(alternatives) }
}

pub fn atom(relation: RelationId, terms: Vec<Term>) -> Premise {
    Premise::Atom(Atom { relation, terms })
}

/// A body whose conditions short-circuit as written.
pub fn body(premises: Vec<Premise>) -> Body {
    Body { premises, ordered: true }
}

pub fn reduction(reducer: &str, inputs: usize) -> Reduction {
    Reduction { reducer: reducer.to_owned(), parameters: Vec::new(), inputs, outputs: 1 }
}

pub fn aggregate(reducer: &str, inputs: Vec<Expr>, premises: Vec<Premise>, span: Span) -> Expr {
    Expr::Aggregate { reduction: reduction(reducer, inputs.len()), inputs, body: body(premises), span }
}

/// Turns a source and a destination into the one at `end` and the other, and back again.
pub fn oriented<T>(end: End, [first, second]: [T; 2]) -> [T; 2] {
    match end {
        End::Source => [first, second],
        End::Destination => [second, first],
    }
}

/// The Beta distribution of one category of a group. The only one of its group has the least β that a Beta can.
pub fn marginal_value(alpha: Expr, total: Expr, span: Span) -> Expr {
    let rest = Expr::call(intrinsics::REMAINDER, vec![total, alpha.clone()], span);
    let beta = Expr::call(intrinsics::MAX, vec![rest, float(f64::MIN_POSITIVE)], span);
    Expr::call(intrinsics::BETA_VALUE, vec![alpha, beta], span)
}
