//! Finds the demand that would make a relation wait for a rule that needs it complete.
//!
//! In `p(Y) :- p(X), e(X, Y), !q(Y)`, what is wanted of `q` rests on `p`, which negates `q`. Such a call is
//! *isolated*: its callee is computed whole if it can be, and otherwise by a routine.

use bgl_base::components;
use bgl_ir::{Read, RelationId};

use crate::passes::magic_sets::adornments::Adornments;
use crate::passes::magic_sets::rewrite::{Demand, Draft};
use crate::passes::magic_sets::survey::Survey;

/// Isolates every call that brings demand from above a negation or an aggregate to below it, within one cycle.
/// Tells whether there were any.
pub(super) fn break_up(draft: &Draft, survey: &Survey<'_>, adornments: &mut Adornments) -> bool {
    if draft.demands.is_empty() {
        return false;
    }
    let component_of = component_places(draft, survey);
    let stratum_of = |rule: usize| survey.strata[survey.program.rules[rule].head.relation.index()];

    // For each cycle, the strata in the program of the relations that it reads as if they were complete.
    let mut barriers = vec![Vec::new(); component_of.len()];
    for (number, rule) in &draft.rules {
        let component = component_of[rule.head.relation.index()];
        let own = number.map(stratum_of);
        rule.body.for_each_read(&mut |read, how| {
            if let Some(original) = draft.original(read).filter(|_| component_of[read.index()] == component) {
                let stratum = survey.strata[original.index()];
                let is_final = how != Read::Join || survey.program[original].replaces_rows();
                barriers[component].extend((is_final && Some(stratum) != own).then_some(stratum));
            }
        });
    }
    barriers.iter_mut().for_each(|strata| strata.sort_unstable());

    let mut has_changed = false;
    for &Demand { rule, caller, callee } in &draft.demands {
        let rule = &draft.rules[rule].1;
        let mut is_cyclic = false;
        let component = component_of[rule.head.relation.index()];
        rule.body.for_each_read(&mut |read, _| is_cyclic |= component_of[read.index()] == component);
        let strata = &barriers[component];
        let below = survey.strata[callee.index()];
        let next = strata.get(strata.partition_point(|&stratum| stratum < below));
        if is_cyclic && next.is_some_and(|&barrier| barrier < stratum_of(caller)) {
            has_changed |= adornments.isolate(caller, callee);
        }
    }
    has_changed
}

/// For each relation of the draft, a number that it shares with those in a cycle with it.
fn component_places(draft: &Draft, survey: &Survey<'_>) -> Vec<usize> {
    let known = &survey.program.relations;
    let mut reads = vec![Vec::new(); known.len() + draft.added.len()];
    for (_, rule) in &draft.rules {
        rule.body
            .for_each_read(&mut |read: RelationId, _| reads[rule.head.relation.index()].push(read.index()));
    }
    let routines: Vec<_> = survey.program.routines.iter().chain(&draft.routines).collect();
    for (reads, relation) in
        reads.iter_mut().zip(known.iter().chain(draft.added.iter().map(|(relation, _)| relation)))
    {
        reads.extend(relation.call.iter().map(|call| call.asked.index()));
        reads.extend(relation.routine().map(|routine| routines[routine].answers.index()));
    }
    let mut places = vec![0; reads.len()];
    for (place, members) in components(&reads).into_iter().enumerate() {
        members.into_iter().for_each(|member| places[member] = place);
    }
    places
}
