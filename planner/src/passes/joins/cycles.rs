//! A cyclic join, such as a triangle, is fast at a hub only if it intersects sets of neighbours, as a worst-case optimal
//! join does. A keyed relation, such as a belief graph's edges, has no sets. So the join reads a set of its keys.
//!
//! ```text
//! Before: t(A, B, C) :- e(A, B, W), e(B, C, _), e(C, A, _), W > 1.
//! After:  t(A, B, C) :- e(A, B, W), e.keys(A, B), e.keys(B, C), e.keys(C, A), W > 1.   e.keys(A, B) :- e(A, B, _).
//! ```

use bgl_ir::{Atom, Body, Merge, Premise, Relation, RelationId, Rule, Shape, Term, Variables};

use super::Rewriter;
use super::split::{Vars, variables};

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, place: usize, explains: bool) {
    let rule = rewriter.program.rules[place].clone();
    let mut added = Vec::new();
    for position in cyclic_atoms(&rule) {
        let Premise::Atom(atom) = &rule.body.premises[position] else { continue };
        let Shape::Keyed { keys: keys @ 2.., merge } = &rewriter.program[atom.relation].shape else {
            continue;
        };
        let (key, values) = atom.terms.split_at(*keys);
        if *merge == Merge::Intervals || key.contains(&Term::Any) || rewriter.is_recursive(atom, &rule) {
            continue;
        }
        let of_keys =
            Premise::Atom(Atom { relation: key_set(rewriter, atom.relation, &rule), terms: key.to_vec() });
        if explains || values.iter().any(|value| is_needed(value, &rule)) {
            added.push(of_keys);
        } else {
            rewriter.program.rules[place].body.premises[position] = of_keys;
        }
    }
    rewriter.program.rules[place].body.premises.extend(added);
}

/// The places of the atoms that are left when the GYO reduction has removed every ear: an atom whose shared variables
/// all occur in one other atom.
fn cyclic_atoms(rule: &Rule) -> Vec<usize> {
    let atoms = rule.body.premises.iter().enumerate().filter(|(_, it)| matches!(it, Premise::Atom(_)));
    let mut left: Vec<(usize, Vars)> = atoms.map(|(place, atom)| (place, variables(atom))).collect();
    let is_ear = |ear: usize, left: &[(usize, Vars)]| {
        let others =
            || left.iter().enumerate().filter(move |&(other, _)| other != ear).map(|(_, (_, vars))| vars);
        let shared: Vars =
            left[ear].1.iter().copied().filter(|var| others().any(|it| it.contains(var))).collect();
        shared.is_empty() || others().any(|vars| vars.is_superset(&shared))
    };
    while let Some(ear) = (0..left.len()).rfind(|&ear| is_ear(ear, &left)) {
        left.remove(ear);
    }
    left.into_iter().map(|(place, _)| place).collect()
}

/// Whether the value of a cell is tested or used.
fn is_needed(value: &Term, rule: &Rule) -> bool {
    let Term::Var(var) = *value else { return *value != Term::Any };
    let mentions = |premise: &Premise| match premise {
        Premise::Atom(atom) => atom.vars().filter(|&it| it == var).count(),
        _ => usize::from(variables(premise).contains(&var)),
    };
    rule.head.vars().any(|it| it == var) || rule.body.premises.iter().map(mentions).sum::<usize>() > 1
}

/// The set of the keys of a keyed relation, which all rules share.
fn key_set(rewriter: &mut Rewriter<'_>, keyed: RelationId, user: &Rule) -> RelationId {
    if let Some(&known) = rewriter.key_sets.get(&keyed) {
        return known;
    }
    let source = &rewriter.program[keyed];
    let names = source.columns[..source.key_count()].to_vec();
    let mut variables = Variables::default();
    let key: Vec<Term> = names.iter().map(|name| Term::Var(variables.hidden(name))).collect();
    let mut terms = key.clone();
    terms.resize(source.columns.len(), Term::Any);
    let set = Relation::new(&source.name, names, Shape::Set, user.span)
        .qualified_as(format!("{}.keys", source.full_name()));
    let relation = rewriter.program.add_relation(Relation { is_demand: true, ..set });
    let body = Body { premises: vec![Premise::Atom(Atom { relation: keyed, terms })], ordered: false };
    rewriter.program.rules.push(Rule {
        variables,
        head: Atom { relation, terms: key },
        body,
        written: None,
        ..user.clone()
    });
    rewriter.key_sets.insert(keyed, relation);
    relation
}
