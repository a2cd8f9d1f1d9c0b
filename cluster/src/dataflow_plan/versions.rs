//! Knows the version of each relation at the point that the flows have reached, and adds the strata that are missing.

use std::collections::BTreeSet;
use std::sync::Arc;

use bgl_eval::{Interner, Registry, RunError};
use bgl_ir::{Callee, Program, Relation, RelationId};
use hashbrown::HashSet;

use super::{EMPTY, Node, StratumNode, Version, unsupported};
use crate::kernel::Subprogram;
use crate::plan;

pub(super) struct Versions<'a> {
    pub program: &'a Program,
    registry: &'a Registry,
    /// For the constants of the plans.
    interner: Interner,
    pub supplied: HashSet<RelationId>,
    pub stratum_of: Vec<usize>,
    /// For each stratum, the relations of other strata that it reads; for each relation, the other strata that read it.
    pub reads: Vec<BTreeSet<RelationId>>,
    readers: Vec<Vec<usize>>,
    current: Vec<Option<Version>>,
    count: usize,
    pub nodes: Vec<Node>,
    pub inputs: BTreeSet<RelationId>,
}

impl<'a> Versions<'a> {
    pub fn new(program: &'a Program, supplied: &[RelationId], registry: &'a Registry) -> Self {
        let count = program.relations.len();
        let stratum_of = program.stratum_of_each();
        let mut reads = vec![BTreeSet::new(); program.strata.len()];
        let mut readers = vec![Vec::new(); count];
        program.for_each_dependency(&mut |head, read, _, _| {
            let stratum = stratum_of[head.index()];
            if stratum != stratum_of[read.index()] && reads[stratum].insert(read) {
                readers[read.index()].push(stratum);
            }
        });
        let supplied = supplied.iter().copied().collect();
        let current = vec![None; count];
        Versions {
            program,
            registry,
            interner: Default::default(),
            supplied,
            stratum_of,
            reads,
            readers,
            current,
            count: 0,
            nodes: Default::default(),
            inputs: Default::default(),
        }
    }

    pub fn fresh(&mut self) -> Version {
        self.count += 1;
        Version(self.count)
    }

    /// Gives a relation that has no rules a version, and forgets what was computed from the one before.
    pub fn replace(&mut self, relation: RelationId, version: Version) {
        if self.current[relation.index()].replace(version) != Some(version) {
            self.dependents(&[relation])
                .into_iter()
                .for_each(|dependent| self.current[dependent.index()] = None);
        }
    }

    /// The relations that are computed, directly or not, from one of these.
    pub fn dependents(&self, sources: &[RelationId]) -> HashSet<RelationId> {
        let mut found = HashSet::new();
        let mut unvisited = sources.to_vec();
        while let Some(relation) = unvisited.pop() {
            let readers = self.readers[relation.index()]
                .iter()
                .flat_map(|&reader| &self.program.strata[reader].relations);
            unvisited.extend(readers.filter(|&&dependent| found.insert(dependent)));
        }
        found
    }

    pub fn of(&mut self, relation: RelationId) -> Result<Version, RunError> {
        let mut missing = BTreeSet::new();
        let mut unvisited = vec![relation];
        while let Some(next) = unvisited.pop() {
            let stratum = self.stratum_of[next.index()];
            if self.current[next.index()].is_none() && missing.insert(stratum) {
                unvisited.extend(&self.reads[stratum]);
            }
        }
        missing.into_iter().try_for_each(|stratum| self.add_stratum(stratum))?;
        Ok(self.current[relation.index()].unwrap_or(EMPTY))
    }

    fn add_stratum(&mut self, place: usize) -> Result<(), RunError> {
        let program = self.program;
        let stratum = &self.program.strata[place];
        stratum.relations.iter().try_for_each(|&relation| check_support(&program[relation]))?;
        stratum.relations.iter().try_for_each(|&relation| self.check_merge(relation))?;
        let has_rows = |relation: &&RelationId| {
            !program[**relation].facts.is_empty() || self.supplied.contains(*relation)
        };
        let seeded: Vec<RelationId> = stratum.relations.iter().filter(has_rows).copied().collect();
        let is_empty = seeded.is_empty() && stratum.rules.is_empty();
        self.inputs.extend(seeded);
        let writes: Vec<Version> =
            stratum.relations.iter().map(|_| if is_empty { EMPTY } else { self.fresh() }).collect();
        stratum
            .relations
            .iter()
            .zip(&writes)
            .for_each(|(relation, &it)| self.current[relation.index()] = Some(it));
        if is_empty {
            return Ok(());
        }
        let plan = |&rule: &usize| {
            let rule = &program.rules[rule];
            let is_own = |read: RelationId| self.stratum_of[read.index()] == place;
            let plan = plan::of_rule(rule, is_own, program, self.registry, &self.interner);
            plan.map_err(|error| error.at(rule.span).into_run_error(&format!("in {}", rule.label)))
        };
        let plans = stratum.rules.iter().map(plan).collect::<Result<_, _>>()?;
        let reads = self.reads[place]
            .iter()
            .map(|&read| (read, self.current[read.index()].unwrap_or(EMPTY)))
            .collect();
        let kernel = Subprogram::of(program, stratum, &Vec::from_iter(self.reads[place].iter().copied()));
        let node = StratumNode { stratum: place, reads, writes, plans, kernel: kernel.map(Arc::new) };
        self.nodes.push(Node::Stratum(node));
        Ok(())
    }

    /// A merge predicate is run apart from the dataflow, so it can read only what the program's text holds.
    fn check_merge(&self, merged: RelationId) -> Result<(), RunError> {
        let program = self.program;
        let mut seen = HashSet::new();
        let mut unvisited = Vec::from_iter(program.routine_of(merged).map(|routine| routine.answers));
        while let Some(relation) = unvisited.pop() {
            let place = self.stratum_of[relation.index()];
            let is_of_graph = program.strata[place].rules.is_empty()
                && program[relation].facts.is_empty()
                && self.current[relation.index()].is_some_and(|version| version != EMPTY);
            if is_of_graph || self.supplied.contains(&relation) {
                let name = &program[merged].name;
                let read = &program[relation].name;
                let what = format!(
                    "merging `{name}` by a predicate that reads `{read}`, whose facts are not fixed,"
                );
                return Err(RunError::fault(unsupported(Some(program[merged].span), &what)));
            }
            check_support(&program[relation])?;
            let reads = self.reads[place].iter().chain(&program.strata[place].relations);
            unvisited.extend(reads.filter(|&&read| seen.insert(read)));
        }
        Ok(())
    }
}

pub(super) fn check_support(relation: &Relation) -> Result<(), RunError> {
    let name = &relation.name;
    let what = match relation.call.as_ref().map(|call| &call.callee) {
        _ if relation.is_uncertain => format!("the uncertain predicate `{name}`"),
        _ if relation.iteration.is_some() => format!("`converge`, which `{name}` has,"),
        _ if relation.is_indivisible() => {
            format!("the choice, subsumption, equivalence or size limit of `{name}`")
        }
        Some(Callee::Source { .. }) => format!("the external predicate `{name}`"),
        Some(Callee::Routine(_)) => {
            format!("negating or aggregating `{name}`, which has inputs, within a recursion")
        }
        None => return Ok(()),
    };
    Err(RunError::fault(unsupported(Some(relation.span), &what)))
}
