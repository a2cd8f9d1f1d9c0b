//! A join on a computed key gets an index of that key, as a relation.
//!
//! ```text
//! Before: q(A, B) :- a(A), b(B), lower(A) = lower(B).
//! After:  q(A, B) :- a(A), b(B), q.keys(A, K), q.keys'2(B, K).
//!         q.keys(A, K) :- a(A), K = lower(A).   q.keys'2(B, K) :- b(B), K = lower(B).
//! ```
//!
//! The same serves a recursive atom that has a computed argument, as in `s(J, …) :- n(J), s(J - 1, …)`. A round starts
//! from that atom, and would otherwise have to try every `J`.

use bgl_ir::{Atom, Comparison, Expr, Premise, Rule, Var, intrinsics};

use super::split::{Vars, closure, components, inputs, variables};
use super::{Rewriter, premises_at};

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, place: usize) {
    let original = &rewriter.program.rules[place];
    if !original.body.premises.iter().any(|it| it.target().is_some() || as_equality(it).is_some()) {
        return;
    }
    let mut rule = original.clone();
    name_equalities(&mut rule);
    let joins = Joins::of(&rule, rewriter);
    let mut moved = Vec::new();
    let mut indexes = Vec::new();
    for (source, atom) in joins.atoms.iter().enumerate() {
        let keys = joins.keys_of(source, &moved);
        if !keys.is_empty() {
            let steps = with_inputs(&rule, &keys, &joins.closures[source].1);
            indexes.push(add_keys(rewriter, &rule, atom, &steps));
            moved.extend(steps);
        }
    }
    if !indexes.is_empty() {
        let kept = Vec::from_iter((0..rule.body.premises.len()).filter(|it| !moved.contains(it)));
        rule.body.premises =
            premises_at(&rule, &kept).into_iter().chain(indexes.into_iter().map(Premise::Atom)).collect();
        rewriter.program.rules[place] = rule;
    }
}

/// The sides of `=` or `==`, each as a value that is the same just if the test holds.
fn as_equality(premise: &Premise) -> Option<[Expr; 2]> {
    let Premise::Test(Expr::Compare { comparison, operands, span, .. }) = premise else { return None };
    if operands.iter().any(|side| side.reads() || side.vars().is_empty()) {
        return None;
    }
    let key = |side: Expr| Expr::call(intrinsics::INTEGER_IF_WHOLE, vec![side], *span);
    match comparison {
        Comparison::Same => Some((**operands).clone()),
        Comparison::Equal => Some((**operands).clone().map(key)),
        _ => None,
    }
}

/// Makes each equality between the values of two atoms a variable that both sides bind.
fn name_equalities(rule: &mut Rule) {
    let known = Vec::from_iter(rule.body.atoms().map(|atom| closure(rule, atom.vars().collect()).0));
    for place in 0..rule.body.premises.len() {
        let Some([left, right]) = as_equality(&rule.body.premises[place]) else { continue };
        let is_local = |vars: &Vars| known.iter().any(|known| known.is_superset(vars));
        if !is_local(&(&inputs(&left) | &inputs(&right)))
            && (is_local(&inputs(&left)) || is_local(&inputs(&right)))
        {
            let key = rule.variables.hidden("Key");
            rule.body.premises[place] = Premise::Bind(key, left);
            rule.body.premises.push(Premise::Bind(key, right));
        }
    }
}

/// How the atoms of a rule hang together.
struct Joins<'r> {
    rule: &'r Rule,
    atoms: Vec<&'r Atom>,
    /// For each atom, what can be computed from it alone, and by which premises.
    closures: Vec<(Vars, Vec<usize>)>,
    /// For each atom, a number that it shares with those that variables connect it to.
    components: Vec<usize>,
    recursive: Vec<usize>,
    /// The variables that are computed from constants.
    fixed: Vars,
}

impl<'r> Joins<'r> {
    fn of(rule: &'r Rule, rewriter: &Rewriter<'_>) -> Self {
        let atoms = Vec::from_iter(rule.body.atoms());
        Joins {
            rule,
            closures: atoms.iter().map(|atom| closure(rule, atom.vars().collect())).collect(),
            components: components(&atoms),
            recursive: (0..atoms.len()).filter(|&it| rewriter.is_recursive(atoms[it], rule)).collect(),
            fixed: closure(rule, Vars::new()).0,
            atoms,
        }
    }

    /// The premises that compute a key from this atom, by which a plan will have to find the atom.
    fn keys_of(&self, source: usize, taken: &[usize]) -> Vec<usize> {
        let is_key = |place: &usize| {
            let target = self.rule.body.premises[*place].target().filter(|it| !self.fixed.contains(it));
            !taken.contains(place) && target.is_some_and(|target| self.is_key(source, *place, target))
        };
        self.closures[source].1.iter().copied().filter(is_key).collect()
    }

    fn is_key(&self, source: usize, place: usize, target: Var) -> bool {
        let has_target = |atom: usize| self.atoms[atom].vars().any(|var| var == target);
        let Some(holder) = (0..self.atoms.len()).find(|&atom| has_target(atom)) else {
            let is_other_side = |premise: &Premise| {
                premise.target() == Some(target)
                    && premise.expr().is_some_and(|it| {
                        !it.reads() && !inputs(it).is_subset(&self.known_apart(source, target))
                    })
            };
            return self.rule.body.premises.iter().any(is_other_side);
        };
        let needs = self.rule.body.premises[place].expr().map(inputs).unwrap_or_default();
        if (0..self.atoms.len()).any(|atom| has_target(atom) && needs.is_subset(&self.closures[atom].0)) {
            return false;
        }
        // A plan can go from the source to the holder, if it is free to start at the source.
        let own = self.components[source];
        let held = self.components[holder];
        let is_start = |&start: &usize| {
            let computes_it = needs.is_subset(&self.closures[start].0);
            !computes_it && (has_target(start) || own != held && self.components[start] != own)
        };
        let feeds_holder = |other: usize| {
            let mut fed = (0..self.atoms.len())
                .filter(|&it| self.components[it] == held)
                .flat_map(|it| self.atoms[it].vars());
            ![own, held].contains(&self.components[other])
                && fed.any(|var| {
                    var != target && self.closures[other].0.contains(&var) && !self.fixed.contains(&var)
                })
        };
        self.recursive.iter().any(is_start) || own != held && (0..self.atoms.len()).any(feeds_holder)
    }

    /// What is known from an atom, other than one variable.
    fn known_apart(&self, source: usize, target: Var) -> Vars {
        self.closures[source].0.iter().copied().filter(|&var| var != target).collect()
    }
}

/// The `keys`, and those of the `steps` that they need, in order.
fn with_inputs(rule: &Rule, keys: &[usize], steps: &[usize]) -> Vec<usize> {
    let mut needed = Vars::new();
    let mut kept = Vec::new();
    for &place in steps.iter().rev() {
        let premise = &rule.body.premises[place];
        if keys.contains(&place) || premise.target().is_some_and(|target| needed.contains(&target)) {
            needed.extend(variables(premise));
            kept.insert(0, place);
        }
    }
    kept
}

/// Adds the relation of what the `steps` read and compute, for the rows of one atom.
fn add_keys(rewriter: &mut Rewriter<'_>, rule: &Rule, source: &Atom, steps: &[usize]) -> Atom {
    let steps = premises_at(rule, steps);
    let columns: Vars = steps.iter().flat_map(variables).collect();
    let own: Vars = source.vars().collect();
    let tests_within = |known: &Vars| {
        let is_local = |it: &&Premise| matches!(it, Premise::Test(test) if !test.reads() && inputs(test).is_subset(known));
        Vec::from_iter(rule.body.premises.iter().filter(is_local).cloned())
    };
    let atom = [Premise::Atom(source.clone())];

    let is_read = |step: &&Premise| {
        let mut read = steps.iter().filter_map(Premise::expr).flat_map(inputs);
        read.any(|var| step.target() == Some(var))
    };
    let earlier = Vec::from_iter(steps.iter().filter(is_read).cloned());
    let rows = [&atom, &earlier[..], &tests_within(&own)].concat();
    rewriter.keep_errors(rule, rows, &steps, &Vec::from_iter(&columns & &own));

    let premises = [&atom, &steps[..], &tests_within(&(&columns | &own))].concat();
    rewriter.add_index(rule, "keys", &Vec::from_iter(columns), premises)
}
