//! The comparisons that a source can make on behalf of a rule.

use bgl_ir::{Atom, Expr, Filter, Premise, Term};

/// The tests among `siblings` that compare a column of the atom, other than those given, with a constant.
pub(super) fn filters(atom: &Atom, given: &[usize], siblings: &[Premise]) -> Vec<Filter> {
    let filter = |premise: &Premise| {
        let Premise::Test(Expr::Compare { comparison, operands, .. }) = premise else { return None };
        let (var, comparison, value) = match &**operands {
            [Expr::Var(var), Expr::Constant(value)] => (*var, *comparison, value),
            [Expr::Constant(value), Expr::Var(var)] => (*var, comparison.mirrored(), value),
            _ => return None,
        };
        let column = atom.terms.iter().position(|term| *term == Term::Var(var))?;
        (!given.contains(&column)).then(|| Filter { column, comparison, value: value.clone() })
    };
    siblings.iter().filter_map(filter).collect()
}
