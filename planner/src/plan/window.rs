//! Finds what a body requires of an atom's interval, so that an index can pass over the rest.

use bgl_ir::{Body, Catalog, Comparison, End, Expr, Premise, Var};

use super::draft::Draft;

/// The stretch of time that an interval must share an instant with. An end that is missing, that fails or that
/// is not a time limits nothing: the tests that it came from are still made.
#[derive(Clone, Copy, Debug)]
pub struct Window<'a> {
    /// Its first instant.
    pub from: Option<&'a Expr>,
    /// Its last instant.
    pub until: Option<&'a Expr>,
}

/// One possible end of a window.
#[derive(Clone, Copy)]
pub(super) struct Limit<'a> {
    pub(super) time: &'a Expr,
    is_latest: bool,
}

impl<'a> Window<'a> {
    pub(super) fn ends(self) -> impl Iterator<Item = &'a Expr> {
        self.from.into_iter().chain(self.until)
    }

    /// Whether it can differ from row to row.
    pub(super) fn varies(self) -> bool {
        self.ends().any(|end| !end.vars().is_empty())
    }

    /// The share of `rows` intervals that is taken to meet it.
    pub(super) fn share(self, rows: f64) -> f64 {
        if self.ends().count() == 2 { rows.max(1.0).powf(-0.75) } else { 0.5 }
    }
}

/// The limits that the tests of a body put on the interval of one of its atoms. An interval ends no earlier
/// than it starts, so a limit on either end will do.
pub(super) fn limits<'a>(premise: &Premise, body: &'a Body, catalog: &dyn Catalog) -> Vec<Limit<'a>> {
    let Premise::Atom(atom) = premise else { return Vec::new() };
    let ends: Vec<Var> = atom.terms[atom.terms.len() - 2..].iter().filter_map(|term| term.var()).collect();
    let is_end = |expr: &Expr| matches!(expr, Expr::Var(var) if ends.contains(var));
    let is_other = |expr: &Expr| is_plain(expr) && expr.vars().iter().all(|var| !ends.contains(var));
    let mut limits = Vec::new();
    for [earlier, later] in body.premises.iter().flat_map(|premise| orderings(premise, body, catalog)) {
        if is_end(earlier) && is_other(later) {
            limits.push(Limit { time: later, is_latest: true });
        } else if is_end(later) && is_other(earlier) {
            limits.push(Limit { time: earlier, is_latest: false });
        }
    }
    limits
}

/// The pairs of times of which the premise requires that the first is no later than the second.
fn orderings<'a>(premise: &'a Premise, body: &'a Body, catalog: &dyn Catalog) -> Vec<[&'a Expr; 2]> {
    match premise {
        Premise::Test(Expr::Compare { comparison, operands, .. }) => match comparison {
            Comparison::Less | Comparison::LessOrEqual => vec![[&operands[0], &operands[1]]],
            Comparison::Greater | Comparison::GreaterOrEqual => vec![[&operands[1], &operands[0]]],
            _ => Vec::new(),
        },
        Premise::Test(Expr::Call { function, arguments, .. }) => {
            let ordering = |&[earlier, later]: &[End; 2]| {
                Some([end_of(arguments, earlier, body)?, end_of(arguments, later, body)?])
            };
            catalog
                .function(function)
                .iter()
                .flat_map(|signature| signature.orderings)
                .filter_map(ordering)
                .collect()
        }
        _ => Vec::new(),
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

impl<'a> Draft<'_, 'a> {
    /// The window that is known so far for the atom at this place.
    pub(super) fn window(&self, place: usize) -> Option<Window<'a>> {
        let end = |is_latest: bool| {
            let limits = self.problem.parts[place].limits.iter().filter(|limit| limit.is_latest == is_latest);
            let known = limits
                .map(|limit| limit.time)
                .filter(|time| time.vars().iter().all(|&var| self.is_known(var)));
            // One that follows the row at hand is likely to be the tighter.
            known.min_by_key(|time| time.vars().is_empty())
        };
        Some(Window { from: end(false), until: end(true) }).filter(|window| window.ends().next().is_some())
    }
}
