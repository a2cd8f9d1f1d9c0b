//! Where a run spent its time.

use std::time::Duration;

use bgl_eval::Database;
use bgl_infer::{MethodLog, Work};

use crate::source::Sources;

/// What one part of a program cost: a rule, a rule's actions, the storing of a relation, or a method of inference.
#[derive(Clone, Debug)]
pub struct Cost {
    label: String,
    place: Option<(String, usize)>,
    measured: bgl_eval::Cost,
}

impl Cost {
    /// All of a run's costs, the greatest first.
    pub(crate) fn all(database: &Database, methods: Option<&MethodLog>, sources: &Sources) -> Vec<Cost> {
        let cost = |(span, label, measured)| Cost { label, place: sources.line(span), measured };
        let mut costs: Vec<Cost> = database.profile().into_iter().map(cost).collect();
        for (label, Work { time, parts, products, .. }) in methods.into_iter().flat_map(MethodLog::entries) {
            let measured = bgl_eval::Cost { time, rounds: parts, facts: products };
            costs.push(Cost { label, place: None, measured });
        }
        costs.sort_by_key(|cost| std::cmp::Reverse(cost.time()));
        costs
    }

    /// What it is, in words that are meant for people and may change.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The file and the line where it is written.
    pub fn place(&self) -> Option<(&str, usize)> {
        self.place.as_ref().map(|(file, line)| (file.as_str(), *line))
    }

    /// How long it took. Where threads run slices of a recursion, their times are added.
    pub fn time(&self) -> Duration {
        self.measured.time
    }

    /// How many times it ran.
    pub fn rounds(&self) -> u64 {
        self.measured.rounds
    }

    /// The facts that a rule derived, repeats included; the matches that actions visited; the facts stored; or the
    /// products that inference formed.
    pub fn facts(&self) -> u64 {
        self.measured.facts
    }
}
