//! Tells whether some switches can still be set so that the constraints hold.

use hashbrown::{HashMap, HashSet};

use super::DecisionError;
use crate::rules::Rules;
use crate::slice::{Slice, Slicer};
use crate::strata::{Strata, Truth, truth};
use crate::{Ground, Literal};

/// What the constraints rest on.
pub(super) struct Constraint(Slice);

pub(super) struct Checker<'c> {
    strata: Strata<'c>,
    required: &'c [Literal],
    /// For each outcome, the place of its switch. The last outcome of a forced decision has none.
    places: Vec<Option<usize>>,
    atoms: Vec<Truth>,
    /// About how many literals one check reads.
    pub size: u64,
}

impl Constraint {
    pub fn slice(ground: &Ground, required: &[Literal]) -> Result<Self, DecisionError> {
        let mut slice = Slicer::new(ground).slice(required, &[]);
        let choices = ground.choices_by_atom();
        let mut own = slice.originals.iter().filter_map(|&atom| choices[atom as usize]);
        if !own.all(|choice| ground.choices[choice as usize].is_free) {
            return Err(DecisionError::UncertainConstraint);
        }
        complement_totals(&mut slice.problem.ground);
        Ok(Constraint(slice))
    }

    /// Each goes by the atom of its outcome in the whole program.
    pub fn switches(&self) -> Vec<u32> {
        self.own_switches().map(|atom| self.0.originals[atom as usize]).collect()
    }

    fn own_switches(&self) -> impl Iterator<Item = u32> {
        let ground = &self.0.problem.ground;
        let variables = ground.choices.iter().flat_map(|choice| ground.random_variables(choice));
        variables.filter(|variable| variable.no > 0.0).map(|variable| variable.id)
    }

    /// For the settings of these switches, which are in order and include its own.
    pub fn checker(&self, switches: &[u32]) -> Checker<'_> {
        let Slice { problem, originals } = &self.0;
        let ground = &problem.ground;
        let mut places = vec![None; ground.atom_count];
        for atom in self.own_switches().map(|atom| atom as usize) {
            places[atom] = switches.binary_search(&originals[atom]).ok();
        }
        Checker {
            strata: Strata::new(ground),
            required: &problem.queries,
            places,
            atoms: vec![Truth::False; ground.atom_count],
            size: (ground.rules.size() + 3 * ground.atom_count) as u64,
        }
    }
}

/// Replaces each negation of some outcomes of an aggregate by the other outcomes. While switches are unknown, each single
/// outcome is at best unknown, so only this form shows early that a budget is overspent.
fn complement_totals(ground: &mut Ground) {
    let written = ground.clone();
    let rules = written.rules.by_head(written.atom_count);
    let aggregates = written.aggregates_by_atom();
    // The aggregate and its outcomes, if the atom is nothing but a disjunction of those.
    let outcomes_of = |atom: Literal| {
        let mut seen = HashSet::<Literal>::from([atom]);
        let mut unvisited = vec![atom];
        let mut aggregate = None;
        while let Some(atom) = unvisited.pop() {
            if let Some(own) = aggregates[atom.index()] {
                (*aggregate.get_or_insert(own) == own).then_some(())?;
                continue;
            }
            (!rules[atom.atom()].is_empty()).then_some(())?;
            for &rule in &rules[atom.atom()] {
                let &[only] = written.rules.body(rule) else { return None };
                (!only.is_negated()).then_some(())?;
                unvisited.extend(seen.insert(only).then_some(only));
            }
        }
        Some((&written.aggregates[aggregate? as usize], seen))
    };
    ground.rules = Rules::default();
    let mut complements = HashMap::new();
    for (head, body) in written.rules.iter() {
        let mut complement = |literal: Literal| {
            let (aggregate, excluded) = literal.is_negated().then(|| outcomes_of(!literal))??;
            let outcomes = aggregate.outcomes.iter().map(|&(_, outcome)| outcome);
            Some(ground.any_of(outcomes.filter(|outcome| !excluded.contains(outcome))))
        };
        let replaced = |&it: &Literal| *complements.entry(it).or_insert_with(|| complement(it).unwrap_or(it));
        let body = Vec::from_iter(body.iter().map(replaced));
        ground.rule(head, body);
    }
}

impl Checker<'_> {
    /// It may say yes wrongly, but only while some switches are unknown.
    pub fn allows(&mut self, switches: &[Truth]) -> bool {
        for choice in &self.strata.ground.choices {
            let mut none_yet = Truth::True;
            for outcome in choice.outcomes().map(|outcome| outcome as usize) {
                let switch = self.places[outcome].map_or(Truth::True, |place| switches[place]);
                self.atoms[outcome] = none_yet.min(switch);
                none_yet = none_yet.min(switch.negated_if(true));
            }
        }
        self.strata.derive(&mut self.atoms);
        self.required.iter().all(|&literal| truth(literal, &self.atoms) != Truth::False)
    }
}
