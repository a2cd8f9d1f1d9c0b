//! Finds the limits that the comparisons of a body put on the columns of an atom.
//!
//! From `B - A <= 5` it finds that `B` is at most `A + 5`, and that `A` is at least `B - 5`. The tests are still made,
//! so a limit may be too wide, as it must be where floats are rounded. It may never be too narrow.

use std::rc::Rc;

use bgl_base::Span;
use bgl_ir::{Atom, Body, Catalog, Comparison, End, Expr, Premise, Var, intrinsics};

use super::WindowEnd;

/// How many definitions deep a variable is replaced by its value.
const MOST_DEFINITIONS: usize = 3;

/// That the first is no greater than the second, or is less.
pub(super) struct Inequality {
    sides: [Expr; 2],
    is_strict: bool,
    /// Whether it takes the bits of integers as having no sign.
    is_unsigned: bool,
    span: Span,
}

/// The least or the greatest value that one column can have.
#[derive(Clone)]
pub(super) struct Limit {
    pub(super) column: usize,
    pub(super) is_upper: bool,
    pub(super) is_unsigned: bool,
    pub(super) end: WindowEnd,
    pub(super) inputs: Vec<Var>,
}

/// What the tests of a body require, in terms of the variables of its atoms.
pub(super) fn inequalities(body: &Body, catalog: &dyn Catalog) -> Vec<Inequality> {
    let mut all: Vec<Inequality> =
        body.premises.iter().flat_map(|it| required_by(it, body, catalog)).collect();
    all.iter_mut().flat_map(|it| &mut it.sides).for_each(|side| substitute(side, body, MOST_DEFINITIONS));
    all
}

/// The limits on the atom's columns.
pub(super) fn on_atom(atom: &Atom, inequalities: &[Inequality]) -> Vec<Limit> {
    let mut limits = Vec::new();
    for Inequality { sides: [lesser, greater], is_strict, is_unsigned, span } in inequalities {
        for (side, other, is_upper) in [(lesser, greater, true), (greater, lesser, false)] {
            let mut solver = Solver { atom, is_unsigned: *is_unsigned, span: *span, limits: &mut limits };
            solver.limit(side, is_upper, other.clone(), *is_strict);
        }
    }
    limits
}

struct Solver<'s> {
    atom: &'s Atom,
    is_unsigned: bool,
    span: Span,
    limits: &'s mut Vec<Limit>,
}

impl Solver<'_> {
    /// Notes what follows for the atom's columns if `value` is the greatest or the least that `side` can be.
    fn limit(&mut self, side: &Expr, is_upper: bool, value: Expr, is_strict: bool) {
        if !side.vars().iter().any(|&var| self.atom.vars().any(|own| own == var)) || !is_plain(&value) {
            return;
        }
        let span = self.span;
        let negated = |expr: &Expr| Expr::call("fn:minus", vec![expr.clone()], span);
        let sum = |is_upper: bool, left: Expr, right: Expr| {
            let function = if is_upper { intrinsics::SUM_ABOVE } else { intrinsics::SUM_BELOW };
            Expr::call(function, vec![left, right], span)
        };
        match side {
            Expr::Var(var) => {
                let column = self.atom.terms.iter().position(|term| term.var() == Some(*var));
                let inputs = value.vars();
                let end = WindowEnd { value: Rc::new(value), is_strict };
                let is_unsigned = self.is_unsigned;
                self.limits.extend(column.map(|column| Limit { column, is_upper, is_unsigned, end, inputs }));
            }
            _ if self.is_unsigned => {}
            Expr::Call { function, arguments, .. } => match (function.as_str(), &arguments[..]) {
                ("fn:plus" | "fn:time:add", [left, right]) => {
                    self.limit(left, is_upper, sum(is_upper, value.clone(), negated(right)), false);
                    self.limit(right, is_upper, sum(is_upper, value, negated(left)), false);
                }
                ("fn:minus" | "fn:time:sub", [left, right]) => {
                    self.limit(left, is_upper, sum(is_upper, value.clone(), right.clone()), false);
                    self.limit(right, !is_upper, sum(!is_upper, left.clone(), negated(&value)), false);
                }
                ("fn:abs", [inner]) if is_upper => {
                    self.limit(inner, false, negated(&value), is_strict);
                    self.limit(inner, true, value, is_strict);
                }
                _ => {}
            },
            _ => {}
        }
    }
}

fn required_by(premise: &Premise, body: &Body, catalog: &dyn Catalog) -> Vec<Inequality> {
    match premise {
        Premise::Test(Expr::Compare { comparison, operands, span, .. }) if comparison.is_ordering() => {
            let mut sides = (**operands).clone();
            if matches!(comparison, Comparison::Greater | Comparison::GreaterOrEqual) {
                sides.reverse();
            }
            vec![Inequality {
                sides,
                is_strict: matches!(comparison, Comparison::Less | Comparison::Greater),
                is_unsigned: false,
                span: *span,
            }]
        }
        Premise::Test(Expr::Call { function, arguments, span })
            if intrinsics::UNSIGNED_ORDERINGS.contains(&function.as_str()) =>
        {
            let sides = [arguments[0].clone(), arguments[1].clone()];
            let is_strict = function == intrinsics::UNSIGNED_BELOW;
            vec![Inequality { sides, is_strict, is_unsigned: true, span: *span }]
        }
        Premise::Test(Expr::Call { function, arguments, span }) if function == ":within_distance" => {
            let distance =
                Expr::call("fn:abs", vec![Expr::call("fn:minus", arguments[..2].to_vec(), *span)], *span);
            vec![Inequality {
                sides: [distance, arguments[2].clone()],
                is_strict: false,
                is_unsigned: false,
                span: *span,
            }]
        }
        Premise::Test(Expr::Call { function, arguments, span }) => {
            let inequality = |ends: &[End; 2]| {
                let [lesser, greater] = ends.map(|end| end_of(arguments, end, body).cloned());
                Some(Inequality {
                    sides: [lesser?, greater?],
                    is_strict: false,
                    is_unsigned: false,
                    span: *span,
                })
            };
            let orderings = catalog.function(function).map_or(&[][..], |signature| signature.orderings);
            orderings.iter().filter_map(inequality).collect()
        }
        _ => Vec::new(),
    }
}

/// Replaces each variable that no atom has by the call that computes it.
fn substitute(expr: &mut Expr, body: &Body, depth: usize) {
    let Expr::Var(var) = *expr else {
        return expr.operands_mut().iter_mut().for_each(|operand| substitute(operand, body, depth));
    };
    let definition = body.premises.iter().find_map(|premise| match premise {
        Premise::Bind(target, value) if *target == var && is_plain(value) => Some(value),
        _ => None,
    });
    if let Some(value) =
        definition.filter(|_| depth > 0 && !body.atoms().flat_map(Atom::vars).any(|it| it == var))
    {
        *expr = value.clone();
        substitute(expr, body, depth - 1);
    }
}

/// An argument, or one end of an argument that the body makes as a pair.
fn end_of<'a>(arguments: &'a [Expr], end: End, body: &'a Body) -> Option<&'a Expr> {
    let (argument, side) = match end {
        End::Whole(place) => return arguments.get(place),
        End::First(place) => (arguments.get(place)?, 0),
        End::Second(place) => (arguments.get(place)?, 1),
    };
    let as_pair = |expr: &'a Expr| match expr {
        Expr::Call { function, arguments, .. } if function == "fn:pair" => Some(&arguments[..]),
        _ => None,
    };
    let bound = body.premises.iter().find_map(|premise| match (premise, argument) {
        (Premise::Bind(target, value), Expr::Var(var)) if target == var => as_pair(value),
        _ => None,
    });
    as_pair(argument).or(bound)?.get(side)
}

/// Whether it reads no relation.
fn is_plain(expr: &Expr) -> bool {
    matches!(expr, Expr::Var(_) | Expr::Constant(_) | Expr::Call { .. })
        && expr.operands().iter().all(is_plain)
}
