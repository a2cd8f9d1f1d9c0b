//! Splits a rule whose large atoms have no variable in common, so that none of them has to be broadcast.

use std::collections::BTreeSet;

use bgl_ir::{Atom, Body, Premise, Relation, RelationId, Rule, Shape, Term, Var};

use super::scheme::{MOST_BROADCAST, best_pivot, broadcast};

/// Gives rules that derive the same. The relations that hold their partial joins are added.
pub(super) fn split(
    mut rule: Rule,
    weight: &impl Fn(&Atom) -> u64,
    relations: &mut Vec<Relation>,
) -> Vec<Rule> {
    name_wildcards(&mut rule);
    let mut rules = Vec::new();
    while let Some(pivot) = best_pivot(&rule, weight)
        && broadcast(&rule, Some(pivot)).any(|atom| weight(atom) > MOST_BROADCAST)
    {
        let has_pivot =
            |it: &Premise| matches!(it, Premise::Atom(atom) if atom.terms.contains(&Term::Var(pivot)));
        let (joined, mut rest): (Vec<_>, Vec<_>) = rule.body.premises.iter().cloned().partition(has_pivot);
        let needed = BTreeSet::from_iter(rest.iter().flat_map(variables).chain(rule.head.vars()));
        let kept = BTreeSet::from_iter(joined.iter().flat_map(variables).filter(|var| needed.contains(var)));
        if joined.len() < 2 || kept.is_empty() {
            break;
        }
        let head = Atom {
            relation: RelationId(relations.len() as u32),
            terms: kept.iter().copied().map(Term::Var).collect(),
        };
        let columns = kept.iter().map(|&var| rule.variables.name(var).to_owned()).collect();
        let whole = &relations[rule.head.relation.index()];
        let name = format!("{}:join{}", whole.full_name(), relations.len());
        relations.push(Relation::new(&whole.name, columns, Shape::Set, whole.span).qualified_as(name));
        rules.push(Rule {
            head: head.clone(),
            body: Body { premises: joined, ordered: false },
            ..rule.clone()
        });
        rest.insert(0, Premise::Atom(head));
        rule.body.premises = rest;
    }
    rules.push(rule);
    rules
}

/// Any column can then be the pivot.
fn name_wildcards(Rule { body, variables, .. }: &mut Rule) {
    for premise in &mut body.premises {
        let Premise::Atom(atom) = premise else { continue };
        for term in atom.terms.iter_mut().filter(|term| **term == Term::Any) {
            *term = Term::Var(variables.hidden("_"));
        }
    }
}

fn variables(premise: &Premise) -> Vec<Var> {
    match premise {
        Premise::Atom(atom) | Premise::Absent(atom) => atom.vars().collect(),
        _ => premise.expr().into_iter().flat_map(|expr| expr.vars()).chain(premise.target()).collect(),
    }
}
