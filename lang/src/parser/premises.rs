//! What the grammar's actions call to build the premises of clauses.

use bgl_base::Span;

use crate::ast::{Atom, CompareOp, Comparison, Group, Interval, Premise, TemporalOperator, Term, Timing};

/// `a < b < c` as `a < b, b < c`.
pub(crate) fn chain(first: Term, links: Vec<(CompareOp, Term)>) -> Vec<Premise> {
    let mut previous = first;
    let link = |(op, right): (CompareOp, Term)| {
        let left = std::mem::replace(&mut previous, right.clone());
        Premise::Comparison(Comparison { left, op, right })
    };
    links.into_iter().map(link).collect()
}

/// What premises in parentheses add to their conjunction.
pub(crate) fn grouped(mut alternatives: Vec<Vec<Premise>>, span: Span) -> Vec<Premise> {
    if alternatives.len() == 1 {
        return alternatives.remove(0);
    }
    vec![Premise::Group(Group { alternatives, is_negated: false, span })]
}

pub(crate) fn with_interval(atom: Atom, interval: Interval) -> Atom {
    Atom { timing: Some(Box::new(Timing { operator: None, interval: Some(interval) })), ..atom }
}

pub(crate) fn with_operator(atom: Atom, operator: TemporalOperator) -> Atom {
    let interval = atom.timing.and_then(|timing| timing.interval);
    Atom { timing: Some(Box::new(Timing { operator: Some(operator), interval })), ..atom }
}

/// The operator that means the same once a `!` has moved from after it to before it:
/// "at some time not" is "not throughout", and "throughout not" is "not at some time".
pub(crate) fn dual(operator: TemporalOperator) -> TemporalOperator {
    TemporalOperator { is_throughout: !operator.is_throughout, ..operator }
}
