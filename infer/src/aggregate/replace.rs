//! Puts choices in the place of aggregates.
//!
//! What lies below the lowest aggregates falls into independent parts. The rest of the program sees a part only through
//! its aggregates and a few further atoms. One choice, with their joint distribution, can thus stand for the part.

use std::collections::{BTreeMap, BTreeSet};

use super::distribution::distribution;
use super::{Aggregate, Fold, Operation, State, above_aggregates, expand};
use crate::rules::Rules;
use crate::slice::Slicer;
use crate::{Ground, InferenceError, Literal, Problem, Settings};

/// A joint distribution that could have more states than this is not tried.
const MOST_STATES: f64 = 1e6;

#[derive(Default)]
struct Part<'p> {
    aggregates: Vec<&'p Aggregate>,
    /// Its other atoms that the rest reads.
    exposed: BTreeSet<Literal>,
    evidence: Vec<Literal>,
}

/// One aggregate for all that is seen of a part.
struct Joint {
    fold: Fold,
    /// Where each aggregate, and then each exposed atom, starts in its states.
    shifts: Vec<u32>,
    members: Vec<(State, Literal)>,
}

/// The problem must have only what its roots rest on.
pub(super) fn without_aggregates(
    mut problem: Problem,
    settings: &Settings,
) -> Result<Problem, InferenceError> {
    while !problem.ground.aggregates.is_empty() {
        let Problem { ground, queries, evidence } = without_lowest(&problem, settings)?;
        problem = Slicer::new(&ground).slice(&queries, &evidence).problem;
    }
    Ok(problem)
}

fn without_lowest(problem: &Problem, settings: &Settings) -> Result<Problem, InferenceError> {
    let old = &problem.ground;
    let is_above = above_aggregates(old);
    let is_below = |literal: Literal| !is_above[literal.index()];
    let (lowest, higher): (Vec<&Aggregate>, Vec<&Aggregate>) =
        old.aggregates.iter().partition(|it| it.members.iter().all(|&(_, member)| is_below(member)));

    let mut groups = old.connections(is_below);
    for aggregate in &lowest {
        let atoms = aggregate.literals().map(Literal::atom).filter(|&atom| atom != 0);
        atoms.for_each(|atom| groups.unite(aggregate.first_outcome().atom(), atom));
    }
    let leaders = groups.into_leaders();
    let mut parts = BTreeMap::<u32, Part<'_>>::new();
    lowest
        .iter()
        .for_each(|&it| parts.entry(leaders[it.first_outcome().index()]).or_default().aggregates.push(it));
    let bodies =
        old.rules.iter().filter(|&(head, _)| !is_below(head)).flat_map(|(_, body)| body.iter().copied());
    let read =
        bodies.chain(higher.iter().flat_map(|it| it.literals())).chain(problem.queries.iter().copied());
    for literal in read.filter(|&it| is_below(it)) {
        parts
            .entry(leaders[literal.index()])
            .and_modify(|it| _ = it.exposed.insert(Literal::of(literal.atom())));
    }
    for &known in problem.evidence.iter().filter(|&&it| is_below(it)) {
        parts.entry(leaders[known.index()]).and_modify(|part| part.evidence.push(known));
    }

    let slicer = Slicer::new(old);
    let mut ground = Ground { rules: Rules::default(), aggregates: Vec::new(), ..old.clone() };
    let mut meanings = Vec::from_iter((0..old.atom_count as u32).map(Literal::of));
    let mut replaced = BTreeSet::new();
    for (&leader, part) in &parts {
        if part.replace(&slicer, &mut ground, &mut meanings, settings)? {
            replaced.insert(leader);
        } else {
            part.aggregates.iter().try_for_each(|it| expand::add_rules(it, &mut ground, settings))?;
        }
    }
    let meant = |literal: &Literal| literal.with(meanings[literal.index()]);
    old.rules.iter().for_each(|(head, body)| ground.rule(head, body.iter().map(meant)));
    for aggregate in higher {
        let members = aggregate.members.iter().map(|(state, member)| (*state, meant(member))).collect();
        ground.aggregates.push(Aggregate { members, ..aggregate.clone() });
    }
    let is_left = |known: &Literal| !is_below(*known) || !replaced.contains(&leaders[known.index()]);
    let evidence = problem.evidence.iter().copied().filter(is_left).collect();
    Ok(Problem { ground, queries: problem.queries.iter().map(meant).collect(), evidence })
}

impl Part<'_> {
    /// Adds its choice, unless that is too costly. Each exposed atom then means a new one, which the choice derives.
    fn replace(
        &self,
        slicer: &Slicer<'_>,
        ground: &mut Ground,
        meanings: &mut [Literal],
        settings: &Settings,
    ) -> Result<bool, InferenceError> {
        let sizes =
            self.aggregates.iter().map(|it| it.outcomes.len() as f64).chain(self.exposed.iter().map(|_| 2.0));
        if sizes.clone().count() > 1 && sizes.product::<f64>() > MOST_STATES {
            return Ok(false);
        }
        let Some(Joint { fold, shifts, members }) = self.joint() else { return Ok(false) };
        let (states, queries): (Vec<State>, Vec<Literal>) = members.into_iter().unzip();
        let terms =
            match distribution(&slicer.slice(&queries, &self.evidence).problem, &fold, &states, settings) {
                Err(InferenceError::TooWide { .. }) => return Ok(false),
                terms => terms?,
            };
        let choice = ground.choose(&Vec::from_iter(terms.iter().map(|&(_, chance)| chance)), None);
        self.exposed.iter().for_each(|atom| meanings[atom.index()] = ground.atom());
        let (of_aggregates, of_exposed) = shifts.split_at(self.aggregates.len());
        for (place, &(state, _)) in terms.iter().enumerate() {
            for (Aggregate { fold, outcomes, .. }, shift) in self.aggregates.iter().zip(of_aggregates) {
                let own = state >> shift & State::MAX >> (State::BITS - fold.width);
                let outcome = outcomes.partition_point(|&(other, _)| other < own);
                ground.rule(outcomes[outcome].1, [choice.outcome(place)]);
            }
            for (atom, _) in self.exposed.iter().zip(of_exposed).filter(|&(_, shift)| state >> shift & 1 == 1)
            {
                ground.rule(meanings[atom.index()], [choice.outcome(place)]);
            }
        }
        Ok(true)
    }

    fn joint(&self) -> Option<Joint> {
        let mut fold = Fold::default();
        let mut shifts = Vec::new();
        let mut members = Vec::new();
        for aggregate in &self.aggregates {
            let shift = *shifts.push_mut(fold.append(&aggregate.fold)?);
            members.extend(aggregate.members.iter().map(|&(state, member)| (state << shift, member)));
        }
        for &atom in &self.exposed {
            shifts.push(fold.width);
            let mut state = [0];
            fold.add_field(Operation::Max, &[1], &mut state)?;
            members.push((state[0], atom));
        }
        Some(Joint { fold, shifts, members })
    }
}
