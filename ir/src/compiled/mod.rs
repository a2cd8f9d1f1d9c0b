//! All that a back end needs of a program.

mod display;

use std::sync::Arc;

use bgl_base::Diagnostic;

use crate::beliefs::{BeliefRule, Evidence, Flow, Model, NetworkSlots};
use crate::uncertainty::Uncertainty;
use crate::{Fold, Predicate, Program, Query, RelationId};

/// A program that passed every check.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// Its relations, rules and strata.
    pub ir: Arc<Program>,
    /// The predicates of its clauses, in order of name. The `bg:` relations are not among them.
    pub predicates: Vec<Predicate>,
    /// Its queries, in the order given.
    pub queries: Vec<Query>,
    /// The set that takes one row with the value of each of the options' parameters, if there are any.
    pub parameters: Option<RelationId>,
    /// Relations to compute in every run, which fail if an inclusion constraint is broken.
    pub checks: Vec<RelationId>,
    /// What lies behind its probabilities.
    pub uncertainty: Uncertainty,
    /// The sets that take the host's network, if it may have one and the program reads a `bg:` relation.
    pub network: Option<NetworkSlots>,
    /// Its belief models.
    pub models: Vec<Model>,
    /// Its evidence.
    pub evidence: Vec<Evidence>,
    /// Its belief rules, in the order written.
    pub belief_rules: Vec<Arc<BeliefRule>>,
    /// Its flows, in the order written.
    pub flows: Vec<Flow>,
    /// What deserves a look, in order of place.
    pub warnings: Vec<Diagnostic>,
    /// Whether anything in it reads a `bg:` relation.
    pub reads_graph: bool,
}

impl Compiled {
    /// The folds of its belief rules and of its metrics.
    pub fn folds(&self) -> impl Iterator<Item = &Fold> {
        let of_rules = self.belief_rules.iter().map(|rule| &rule.fold);
        of_rules.chain(self.flows.iter().flat_map(Flow::own_folds))
    }
}
