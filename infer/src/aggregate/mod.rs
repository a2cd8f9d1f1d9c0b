//! Counts, sums, minima and maxima of rows that hold by chance.
//!
//! An aggregate has an outcome for each state of its [`Fold`]. Where only probabilities are wanted, `replace` finds the
//! `distribution` of those states by convolution, and puts a choice in the aggregate's place. Otherwise `expand` writes the
//! arithmetic out as rules.

mod distribution;
mod expand;
mod replace;

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::ground::Aggregate;
use crate::slice::Slicer;
use crate::strata::{Strata, Truth, truth};
use crate::{Ground, InferenceError, Literal, Marginal, Problem, Settings, Wanted};

pub use crate::fold::{Fold, Operation, State};
pub(super) use expand::expanded;

impl Aggregate {
    /// Fills in its outcomes. While some rows are unknown, an outcome is ruled out only if it lies beyond their reach.
    pub fn derive(&self, atoms: &mut [Truth]) {
        let fields = &self.fold.fields;
        let mut ranges = smallvec::SmallVec::<[[i128; 2]; 4]>::from_elem([0; 2], fields.len());
        for &(state, member) in &self.members {
            let holds = truth(member, atoms);
            for (field, [low, high]) in fields.iter().zip(&mut ranges).filter(|_| holds != Truth::False) {
                let amount = field.of(state);
                let without = if holds == Truth::True { amount } else { 0 };
                (*low, *high) = match field.operation {
                    Operation::Add => (*low + amount.min(without), *high + amount.max(without)),
                    Operation::Max => (without.max(*low), amount.max(*high)),
                };
            }
        }
        let fitting = if ranges.iter().all(|[low, high]| low == high) { Truth::True } else { Truth::Unknown };
        for &(state, outcome) in &self.outcomes {
            let fits = fields
                .iter()
                .zip(&ranges)
                .all(|(field, &[low, high])| (low..=high).contains(&field.of(state)));
            atoms[outcome.index()] = if fits { fitting } else { Truth::False };
        }
    }
}

/// For each atom, whether it rests on an aggregate.
fn above_aggregates(ground: &Ground) -> Vec<bool> {
    let mut marks = vec![0; ground.atom_count];
    Strata::new(ground).spread(&mut marks, [|mark| mark, |_| 1]);
    marks.into_iter().map(|mark| mark == 1).collect()
}

pub(super) fn infer(
    problem: &Problem,
    wanted: Wanted,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Marginal),
) -> Result<(), InferenceError> {
    if wanted != Wanted::default() {
        return crate::infer(&expanded(problem, settings)?, wanted, settings, visit);
    }
    let problem = Slicer::new(&problem.ground).slice(&problem.queries, &problem.evidence).problem;
    let slicer = Slicer::new(&problem.ground);
    let solve = |Class { places, evidence }: &Class| {
        let queries = Vec::from_iter(places.iter().map(|&place| problem.queries[place]));
        let plain = replace::without_aggregates(slicer.slice(&queries, evidence).problem, settings)?;
        let mut found = Vec::new();
        let inferred =
            crate::infer(&plain, wanted, settings, &mut |place, it| found.push((places[place], it)));
        inferred.map(|()| found).map_err(|error| error.among(places))
    };
    for found in classes(&problem).par_iter().map(solve).collect::<Vec<_>>() {
        found?.into_iter().for_each(|(place, marginal)| visit(place, marginal));
    }
    Ok(())
}

/// Some queries, by their places, with the evidence that bears on them.
#[derive(Default)]
struct Class {
    places: Vec<usize>,
    evidence: Vec<Literal>,
}

/// Queries go together only if they rest on an aggregate in common, as the joint distribution of many is too large.
fn classes(Problem { ground, queries, evidence }: &Problem) -> Vec<Class> {
    let is_above = above_aggregates(ground);
    let parts = ground.connections(|_| true).into_leaders();
    let mut sharing = crate::groups::Groups::new(ground.atom_count);
    for (head, body) in ground.rules.iter() {
        body.iter().filter(|it| is_above[it.index()]).for_each(|it| sharing.unite(head.atom(), it.atom()));
    }
    for aggregate in &ground.aggregates {
        let above = aggregate.literals().filter(|it| is_above[it.index()]);
        above.for_each(|it| sharing.unite(aggregate.first_outcome().atom(), it.atom()));
    }
    let mut bearing = BTreeMap::<u32, Vec<Literal>>::new();
    evidence.iter().for_each(|&known| bearing.entry(parts[known.index()]).or_default().push(known));
    let mut unused = bearing.clone();
    let mut classes = BTreeMap::<Option<u32>, Class>::new();
    for (place, query) in queries.iter().enumerate().filter(|(_, query)| is_above[query.index()]) {
        let part = parts[query.index()];
        unused.remove(&part);
        let new = || Class { places: Vec::new(), evidence: bearing.get(&part).cloned().unwrap_or_default() };
        classes.entry(Some(sharing.find(query.atom()))).or_insert_with(new).places.push(place);
    }
    let places = Vec::from_iter((0..queries.len()).filter(|&place| !is_above[queries[place].index()]));
    let evidence = if places.is_empty() { unused } else { bearing }.into_values().flatten().collect();
    classes.into_values().chain([Class { places, evidence }]).collect()
}
