//! Divides a join by comparison into its two sides. The *inner* side is one atom with its filters, of which the head
//! needs only a summary. The *outer* side is the rest.

use std::collections::BTreeSet;

use bgl_base::Span;
use bgl_ir::{Atom, Comparison, Expr, Premise, Rule, Var, intrinsics};

use super::Rewriter;
use crate::plan::each_variable;

pub(super) type Vars = BTreeSet<Var>;

pub(super) struct Split {
    /// The places of the premises of each side.
    pub inner: Vec<usize>,
    pub outer: Vec<usize>,
    /// The variables that each side binds.
    pub inner_vars: Vec<Var>,
    pub outer_vars: Vars,
    /// Those that both do.
    pub shared: Vec<Var>,
    /// The other premises. There is at least one.
    pub bounds: Vec<Bound>,
}

/// A comparison between the sides.
pub(super) struct Bound {
    pub inner: Expr,
    pub comparison: Comparison,
    pub outer: Expr,
    pub span: Span,
}

impl Rewriter<'_> {
    /// The first division of the rule that `suits`.
    pub(super) fn split(&self, rule: &Rule, suits: impl Fn(&Split) -> bool) -> Option<Split> {
        if rule.body.premises.iter().all(|premise| as_ordering(premise).is_none()) {
            return None;
        }
        rule.body.atoms().filter_map(|atom| self.split_at(rule, atom)).find(suits)
    }

    fn split_at(&self, rule: &Rule, seed: &Atom) -> Option<Split> {
        let own: Vars = seed.vars().collect();
        let is_inner = |atom: &Atom| {
            let mut vars = atom.vars().peekable();
            vars.peek().is_some() && vars.all(|var| own.contains(&var)) && !self.is_recursive(atom, rule)
        };
        let outer_atoms = Vec::from_iter(rule.body.atoms().filter(|atom| !is_inner(atom)));
        if !is_inner(seed) || components(&outer_atoms).iter().max() != Some(&0) {
            return None;
        }
        let outer_vars = closure(rule, outer_atoms.iter().flat_map(|atom| atom.vars()).collect()).0;
        let inner_vars = closure(rule, own.clone()).0;
        let shared = Vec::from_iter(&inner_vars & &outer_vars);
        // Otherwise the outer side could be far larger than the whole join.
        let covers = |atom: &&Atom| closure(rule, atom.vars().collect()).0.is_superset(&(&own & &outer_vars));
        if !outer_atoms.iter().any(covers) {
            return None;
        }

        let in_scope = scope(rule);
        let mut inner = Vec::new();
        let mut outer = Vec::new();
        let mut bounds = Vec::new();
        for (place, premise) in rule.body.premises.iter().enumerate() {
            let vars = &variables(premise) & &in_scope;
            match premise {
                Premise::Atom(atom) => if is_inner(atom) { &mut inner } else { &mut outer }.push(place),
                // A constant is of use to both.
                _ if premise.target().is_some_and(|it| shared.contains(&it) && !own.contains(&it)) => {
                    let inputs = premise.expr().map(inputs).unwrap_or_default();
                    inner.extend(inputs.is_subset(&inner_vars).then_some(place));
                    outer.extend(inputs.is_subset(&outer_vars).then_some(place));
                    let is_plain = matches!(premise, Premise::Bind(..));
                    if !is_plain || !inputs.is_subset(&inner_vars) && !inputs.is_subset(&outer_vars) {
                        return None;
                    }
                }
                _ if vars.is_subset(&outer_vars) => outer.push(place),
                _ if vars.is_subset(&inner_vars) && premise.expr().is_none_or(|it| !it.reads()) => {
                    inner.push(place)
                }
                _ => bounds.push(as_bound(premise, &inner_vars, &outer_vars)?),
            }
        }
        let inner_vars = Vec::from_iter(inner_vars);
        (!bounds.is_empty()).then_some(Split { inner, outer, inner_vars, outer_vars, shared, bounds })
    }
}

/// The sides of a comparison of order.
fn as_ordering(premise: &Premise) -> Option<([Expr; 2], Comparison, Span)> {
    match premise {
        Premise::Test(Expr::Compare { comparison, operands, span, .. }) if comparison.is_ordering() => {
            Some(((**operands).clone(), *comparison, *span))
        }
        Premise::Test(Expr::Call { function, arguments, span }) => {
            let comparison = match function.as_str() {
                intrinsics::UNSIGNED_BELOW => Comparison::Less,
                intrinsics::UNSIGNED_AT_MOST => Comparison::LessOrEqual,
                _ => return None,
            };
            let signed =
                |side: usize| Expr::call(intrinsics::TOGGLE_SIGN, vec![arguments[side].clone()], *span);
            Some(([signed(0), signed(1)], comparison, *span))
        }
        _ => None,
    }
}

fn as_bound(premise: &Premise, inner_vars: &Vars, outer_vars: &Vars) -> Option<Bound> {
    let ([left, right], comparison, span) = as_ordering(premise)?;
    let sides = [(&left, comparison, &right), (&right, comparison.mirrored(), &left)];
    let (inner, comparison, outer) = sides.into_iter().find(|(inner, _, outer)| {
        !inner.reads() && inputs(inner).is_subset(inner_vars) && inputs(outer).is_subset(outer_vars)
    })?;
    Some(Bound { inner: inner.clone(), comparison, outer: outer.clone(), span })
}

/// The variables that can be computed from `known`, and the places of the premises that do it, in order.
pub(super) fn closure(rule: &Rule, mut known: Vars) -> (Vars, Vec<usize>) {
    let mut places = Vec::new();
    let is_next = |premise: &Premise, known: &Vars| {
        let is_ready = |expr: &Expr| !expr.reads() && inputs(expr).is_subset(known);
        premise.target().is_some_and(|it| !known.contains(&it)) && premise.expr().is_some_and(is_ready)
    };
    while let Some(place) = rule.body.premises.iter().position(|premise| is_next(premise, &known)) {
        known.extend(rule.body.premises[place].target());
        places.push(place);
    }
    (known, places)
}

/// For each atom, the place of the first that shared variables connect it to.
pub(super) fn components(atoms: &[&Atom]) -> Vec<usize> {
    let mut firsts = Vec::from_iter(0..atoms.len());
    for (place, atom) in atoms.iter().enumerate() {
        for (earlier, other) in atoms[..place].iter().enumerate() {
            if atom.vars().any(|var| other.vars().any(|it| it == var)) {
                let kept = firsts[place].min(firsts[earlier]);
                let merged = firsts[place].max(firsts[earlier]);
                firsts.iter_mut().filter(|first| **first == merged).for_each(|first| *first = kept);
            }
        }
    }
    firsts
}

/// The variables that the rule's own premises bind, unlike those of a body within it.
pub(super) fn scope(rule: &Rule) -> Vars {
    let targets = rule.body.premises.iter().filter_map(Premise::target);
    rule.body.atoms().flat_map(Atom::vars).chain(targets).collect()
}

pub(super) fn inputs(expr: &Expr) -> Vars {
    let mut vars = Vars::new();
    each_variable(expr, &mut |var| _ = vars.insert(var));
    vars
}

/// All that it mentions.
pub(super) fn variables(premise: &Premise) -> Vars {
    match premise {
        Premise::Atom(atom) | Premise::Absent(atom) => atom.vars().collect(),
        _ => premise.expr().map(inputs).into_iter().flatten().chain(premise.target()).collect(),
    }
}

/// A variable that has the expression's value, after adding any premise that it takes.
pub(super) fn named(expr: &Expr, rule: &mut Rule, premises: &mut Vec<Premise>) -> Var {
    if let Expr::Var(var) = expr {
        return *var;
    }
    let var = rule.variables.hidden("Compared");
    premises.push(Premise::Bind(var, expr.clone()));
    var
}
