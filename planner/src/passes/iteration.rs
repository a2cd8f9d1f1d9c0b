//! Cuts each recursion that has a `converge` predicate open, so that what is left is one round of a fixed-point
//! iteration. The recursion's other predicates are copied, to read the last round's values.
//!
//! ```text
//! Before: rank(P, 1.0) :- page(P).        rank(P, S) :- inflow(P, S).
//!         inflow(P, sum R) :- link(Q, P), rank(Q, R).
//! After:  rank.last(P, 1.0) :- page(P).   rank.next(P, S) :- inflow.round(P, S).
//!         inflow.round(P, sum R) :- link(Q, P), rank.last(Q, R).
//! ```
//!
//! `rank` is left with no rules, and is the iteration's result. `inflow` keeps its rule, and so sees the final values.

use bgl_base::components;
use bgl_ir::{Iterated, Iteration, Predicate, Program, Relation, RelationId, Rule};
use hashbrown::{HashMap, HashSet};

use crate::passes::inputs;
use crate::passes::magic_sets::UnlessGiven;

/// Runs once all clauses are lowered.
pub fn unroll<'a>(
    program: &mut Program,
    predicates: impl Iterator<Item = &'a mut Predicate>,
    unless_given: &mut UnlessGiven,
) {
    let mut predicates: Vec<&mut Predicate> = predicates.collect();
    let tolerances: HashMap<RelationId, f64> =
        predicates.iter().filter_map(|it| Some((it.stored, it.tolerance?))).collect();
    if tolerances.is_empty() {
        return;
    }
    let mut reads = vec![Vec::new(); program.relations.len()];
    program.for_each_dependency(&mut |head, read, _, _| reads[head.index()].push(read.index()));
    for members in components(&reads) {
        let is_cycle = members.len() > 1 || reads[members[0]].contains(&members[0]);
        let members: Vec<RelationId> = members.into_iter().map(|member| RelationId(member as u32)).collect();
        if is_cycle && members.iter().any(|member| tolerances.contains_key(member)) {
            // The host fills a predicate's own relation, and not a copy of it.
            let cycle: HashSet<RelationId> = members.iter().copied().collect();
            for predicate in predicates.iter_mut().filter(|it| it.file.is_some() && it.tolerance.is_none()) {
                if cycle.contains(&predicate.input) {
                    inputs::set_apart(program, predicate);
                }
            }
            cut(program, &members, &tolerances, unless_given);
        }
    }
    for predicate in predicates {
        predicate.input = program.iterated(predicate.input).map_or(predicate.input, |part| part.last);
    }
}

fn cut(
    program: &mut Program,
    members: &[RelationId],
    tolerances: &HashMap<RelationId, f64>,
    unless_given: &mut UnlessGiven,
) {
    let mut parts = Vec::new();
    let mut in_round = HashMap::new();
    for &member in members {
        let Some(&tolerance) = tolerances.get(&member) else {
            in_round.insert(member, add_copy(program, member, "round"));
            continue;
        };
        let last = add_copy(program, member, "last");
        program[member].facts = Default::default();
        let [next, again] = ["next", "again"].map(|role| add_copy(program, member, role));
        program[member].iteration = Some(program.iterations.len());
        parts.push(Iterated { result: member, last, next, again, tolerance });
        in_round.insert(member, last);
    }

    for place in 0..program.rules.len() {
        let rule = &program.rules[place];
        let Some(&copy) = in_round.get(&rule.head.relation) else { continue };
        let mut is_recursive = false;
        rule.body.for_each_read(&mut |read, _| is_recursive |= in_round.contains_key(&read));
        let (own_head, copied_head) = match parts.iter().find(|part| part.result == rule.head.relation) {
            Some(part) if is_recursive => (part.again, Some(part.next)),
            Some(part) => (part.last, None),
            None => (rule.head.relation, Some(copy)),
        };
        if let Some(head) = copied_head {
            let mut copied: Rule = rule.clone();
            copied.head.relation = head;
            copied.body.redirect(&|read| in_round.get(&read).copied().unwrap_or(read));
            unless_given.extend(unless_given.get(&place).cloned().map(|it| (program.rules.len(), it)));
            program.rules.push(copied);
        }
        program.rules[place].head.relation = own_head;
    }
    program.iterations.push(Iteration { parts, strata: Vec::new() });
}

fn add_copy(program: &mut Program, original: RelationId, role: &str) -> RelationId {
    let copy: Relation = program[original].clone();
    let name = format!("{}.{role}", copy.full_name());
    program.add_relation(copy.qualified_as(name))
}
