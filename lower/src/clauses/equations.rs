//! Solves an equation with `+` and `-` for a variable that nothing else binds.
//!
//! ```text
//! Before: before(N) :- step(K), K = N + 1.
//! After:  before(N) :- step(K), K = N + 1, N = K - 1.
//! ```

use bgl_base::components;
use bgl_ir::{Expr, Premise, Var, intrinsics};
use bgl_lang::ast::{self, ArithmeticOp, Part, TermKind};
use hashbrown::{HashMap, HashSet};

use super::conjunction::Conjunction;
use super::safety::Boundness;

impl Conjunction {
    /// Keeps the equation that was lowered to the premises from `start` on, if it is of a kind that can be solved.
    pub fn note_equation(&mut self, written: &ast::Comparison, start: usize) {
        match self.premises[start..].last().filter(|_| is_solvable(written)) {
            Some(Premise::Bind(var, value)) => self.equations.push([Expr::Var(*var), value.clone()]),
            Some(Premise::Test(Expr::Compare { operands, .. })) => self.equations.push((**operands).clone()),
            _ => {}
        }
    }

    /// Solves one equation that has exactly one unknown, and tells whether there was one.
    pub fn solve(&mut self, boundness: &mut Boundness) -> bool {
        for [left, right] in &self.equations {
            let mut unknowns = left.vars().into_iter().chain(right.vars()).filter(|&var| !boundness.has(var));
            let (Some(unknown), None) = (unknowns.next(), unknowns.next()) else { continue };
            // In a recursion, the callers' values are what ends it.
            if self.inputs.contains(&unknown) && !self.solves_for_inputs {
                continue;
            }
            if let Some(value) = isolate(unknown, left, right).or_else(|| isolate(unknown, right, left)) {
                self.premises.push(Premise::Bind(unknown, value));
                boundness.bind(unknown);
                return true;
            }
        }
        false
    }
}

/// The value of `unknown` for which `side` equals `other`.
fn isolate(unknown: Var, side: &Expr, other: &Expr) -> Option<Expr> {
    let Expr::Call { function, arguments, span } = side else {
        return matches!(side, Expr::Var(var) if *var == unknown).then(|| other.clone());
    };
    let [left, right] = &arguments[..] else { return None };
    let is_left = left.vars().contains(&unknown);
    let (inner, inverse, operands) = match (function.as_str(), is_left) {
        ("fn:plus", true) => (left, "fn:minus", [other, right]),
        ("fn:plus", false) => (right, "fn:minus", [other, left]),
        ("fn:minus", true) => (left, "fn:plus", [other, right]),
        ("fn:minus", false) => (right, "fn:minus", [left, other]),
        _ => return None,
    };
    let value = Expr::call(inverse, operands.into_iter().cloned().collect(), *span);
    isolate(unknown, inner, &Expr::call(intrinsics::SOLVE, vec![value], *span))
}

fn is_solvable(ast::Comparison { left, op, right }: &ast::Comparison) -> bool {
    let is_sum = |term: &ast::Term| {
        matches!(term.kind, TermKind::Arithmetic(ArithmeticOp::Add | ArithmeticOp::Subtract, _))
    };
    *op == ast::CompareOp::Unify && (is_sum(left) || is_sum(right))
}

/// The predicates that depend on themselves. Few programs have an equation that needs to know, and the rest get none.
pub(super) fn recursive_predicates(clauses: &[&ast::Clause], choices: &[&ast::Choice]) -> HashSet<ast::Text> {
    let of_clauses = clauses.iter().filter_map(|it| Some((&it.head, it.body.as_deref()?)));
    let of_choices = choices.iter().filter_map(|it| Some((&it.heads, it.body.as_deref()?)));
    let of_choices = of_choices.flat_map(|(heads, body)| heads.iter().map(move |head| (&head.atom, body)));
    let rules: Vec<(&ast::Atom, &ast::Body)> = of_clauses.chain(of_choices).collect();
    let mut premises = rules.iter().flat_map(|(_, body)| &body.alternatives).flatten();
    if !premises.any(|it| matches!(it, ast::Premise::Comparison(equation) if is_solvable(equation))) {
        return HashSet::new();
    }
    let mut places: HashMap<&ast::Text, usize> = HashMap::new();
    for (head, _) in &rules {
        let next = places.len();
        places.entry(&head.predicate.text).or_insert(next);
    }
    let mut reads = vec![Vec::new(); places.len()];
    for (head, body) in &rules {
        let read = body.parts().flat_map(Part::atoms).filter_map(|atom| places.get(&atom.predicate.text));
        reads[places[&head.predicate.text]].extend(read);
    }
    let mut is_recursive = vec![false; places.len()];
    for members in components(&reads) {
        members.iter().for_each(|&it| is_recursive[it] = members.len() > 1 || reads[it].contains(&it));
    }
    places.into_iter().filter(|&(_, place)| is_recursive[place]).map(|(name, _)| name.clone()).collect()
}
