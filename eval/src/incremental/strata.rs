//! Files each stratum under the text of its rules, so that a program which was compiled again finds it too.

use std::sync::Arc;

use bgl_ir::{Catalog, Printer, Program, RelationId, Shape};
use bgl_planner::incremental::is_made_by_rules_alone;
use hashbrown::HashSet;

use super::base_rows::{StatedRows, no_rows};
use super::maintenance::Maintenance;
use super::{Abandoned, Computation, Filing, Occurrences};
use crate::budget::Budget;
use crate::schedule::StratumRun;
use crate::storage::Contents;
use crate::{Delta, Relation, RunError};

#[derive(Default)]
pub(crate) struct StratumCache {
    strata: Filing<Occurrences<Maintenance>>,
    /// By the names of their relations.
    stated: Filing<Option<StatedRows>>,
    /// For each stratum of the present program.
    entries: Vec<Entry>,
    /// For each of its relations.
    pub names: Vec<String>,
    pub run: u64,
    /// Whether the clock and the sources give the same in every run.
    pub is_world_still: bool,
}

struct Entry {
    key: String,
    /// In order of name, which is the same in every compilation.
    reads: Vec<RelationId>,
    /// Whether it reads a source or the clock, and those can change.
    is_volatile: bool,
}

/// A stratum that a run needs.
pub(crate) struct Request<'r> {
    pub run: &'r StratumRun<'r>,
    pub place: usize,
    /// Its own relations, and then those of the strata that run within it.
    pub members: &'r [RelationId],
    /// The base rows that the host keeps, by relation.
    pub provided: &'r Contents,
    /// Fills in its relations afresh.
    pub compute: &'r dyn Fn(&mut Contents) -> Result<(), RunError>,
}

impl StratumCache {
    /// Turns to a program, in which each stratum `reads` some relations of others.
    pub fn open(&mut self, program: &Program, reads: &[Vec<RelationId>], catalog: &dyn Catalog) {
        self.run += 1;
        let printer = Printer::new(program);
        let entry = |(place, reads): (usize, &Vec<RelationId>)| {
            let mut reads = reads.clone();
            reads.sort_unstable_by_key(|&read| printer.name(read));
            let strata =
                Vec::from_iter(program.with_inner_strata(place).into_iter().map(|it| &program.strata[it]));
            let key = strata.iter().map(|stratum| printer.definition(stratum)).collect();
            let asks_a_source =
                |&id: &RelationId| program[id].call.is_some() && program[id].routine().is_none();
            let is_volatile = !self.is_world_still
                && strata.iter().any(|stratum| {
                    stratum.relations.iter().any(asks_a_source)
                        || stratum.rules.iter().any(|&rule| program.rules[rule].is_volatile(catalog))
                });
            Entry { key, reads, is_volatile }
        };
        self.entries = reads.iter().enumerate().map(entry).collect();
        self.names = program.relation_ids().map(|relation| printer.name(relation).to_owned()).collect();
        let keys: HashSet<&str> = self.entries.iter().map(|entry| entry.key.as_str()).collect();
        let names: HashSet<&str> = self.names.iter().map(String::as_str).collect();
        self.strata.age(|key| keys.contains(key));
        self.stated.age(|name| names.contains(name));
    }

    /// Fills in the relations of a stratum.
    pub fn fill(&mut self, request: &Request<'_>, contents: &mut Contents) -> Result<(), RunError> {
        let StratumRun { context, stratum, .. } = request.run;
        let mut given = Vec::from_iter(request.members.iter().map(|&member| self.base_rows(request, member)));
        let first = stratum.relations[0];
        let declared = &context.program[first];
        if stratum.rules.is_empty()
            && is_made_by_rules_alone(declared)
            && matches!(declared.shape, Shape::Set | Shape::Bag)
        {
            contents[first.index()] = given.pop();
            return Ok(());
        }
        let entry = &self.entries[request.place];
        let reads = entry.reads.iter().flat_map(|read| contents[read.index()].clone());
        let inputs = Vec::from_iter(reads.chain(given));
        let mut work = Work { request, reads: &entry.reads, inputs: &inputs, contents };
        let known_inputs = (!entry.is_volatile).then_some(&inputs[..]);
        let outputs =
            self.strata.entry(&entry.key).outputs(self.run, known_inputs, &mut work, &context.interner)?;
        stratum.relations.iter().zip(outputs).for_each(|(id, output)| contents[id.index()] = Some(output));
        Ok(())
    }

    fn base_rows(&mut self, request: &Request<'_>, relation: RelationId) -> Arc<Relation> {
        let StratumRun { context, supplied, .. } = request.run;
        let declared = &context.program[relation];
        let supplied = &supplied[relation.index()];
        if let Some(rows) = &request.provided[relation.index()] {
            return Arc::clone(rows);
        }
        if supplied.is_empty() && declared.facts.is_empty() {
            return no_rows(declared);
        }
        let slot = self.stated.entry(&self.names[relation.index()]);
        let rows = StatedRows::new(slot.take(), &context.program, relation, supplied, &context.interner);
        Arc::clone(&slot.insert(rows).base.rows)
    }
}

struct Work<'w> {
    request: &'w Request<'w>,
    reads: &'w [RelationId],
    /// Their contents, and then the base rows of the members.
    inputs: &'w [Arc<Relation>],
    contents: &'w mut Contents,
}

impl Computation for Work<'_> {
    type State = Maintenance;
    // One stratum is often the whole of a run, and comparing it with what it was takes time too.
    const BUDGET: f64 = 0.125;

    fn compute(&mut self, state: &mut Maintenance, _: bool) -> Result<Vec<Arc<Relation>>, RunError> {
        state.forget_rows();
        (self.request.compute)(self.contents)?;
        let relations = self.request.run.stratum.relations.iter();
        Ok(relations.flat_map(|relation| self.contents[relation.index()].take()).collect())
    }

    fn update(
        &mut self,
        state: &mut Maintenance,
        outputs: &mut Vec<Arc<Relation>>,
        changes: &[Delta],
        budget: Budget,
    ) -> Result<Vec<Delta>, Abandoned> {
        let rules = budget.invest(|| state.rules_for(self.request.run, self.reads, self.inputs, changes));
        rules.ok_or(Abandoned::Untouched)?.update(self.request.run, self.inputs, changes, outputs, budget)
    }
}
