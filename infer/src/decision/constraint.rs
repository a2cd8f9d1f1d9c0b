//! Tells whether some switches can still be set so that the constraints hold.

use super::DecisionError;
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
        let slice = Slicer::new(ground).slice(required, &[]);
        let choices = ground.choices_by_atom();
        let mut own = slice.originals.iter().filter_map(|&atom| choices[atom as usize]);
        match own.all(|choice| ground.choices[choice as usize].is_free) {
            true => Ok(Constraint(slice)),
            false => Err(DecisionError::UncertainConstraint),
        }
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
