//! The rewritten program, kept apart from the one that it is made from until it is known to stand.

use bgl_ir::{Call, Callee, Filter, Program, Relation, RelationId, Routine, Rule, Shape};
use hashbrown::HashMap;

use crate::passes::magic_sets::rewrite::Columns;

pub(in crate::passes::magic_sets) struct Draft {
    /// How many relations and routines the program had.
    first_relation: usize,
    first_routine: usize,
    /// The new relations, each with the one that it is a copy of, if it is.
    pub added: Vec<(Relation, Option<RelationId>)>,
    pub routines: Vec<Routine>,
    /// The calls of the external predicates that are read whole.
    pub whole: HashMap<RelationId, Call>,
    /// The rules, each with the place of the one that it was made from.
    pub rules: Vec<(Option<usize>, Rule)>,
    pub unused: Vec<(usize, Rule)>,
    pub demands: Vec<Demand>,
}

/// A rule that says what a call in a clause wants of a derived relation.
pub(in crate::passes::magic_sets) struct Demand {
    /// Its place among the draft's rules.
    pub rule: usize,
    /// The place of the clause in the program.
    pub caller: usize,
    pub callee: RelationId,
}

impl Draft {
    pub(super) fn new(program: &Program) -> Self {
        let first_relation = program.relations.len();
        let first_routine = program.routines.len();
        Draft {
            first_relation,
            first_routine,
            added: Default::default(),
            routines: Default::default(),
            whole: Default::default(),
            rules: Default::default(),
            unused: Default::default(),
            demands: Default::default(),
        }
    }

    pub(super) fn add(&mut self, relation: Relation, original: Option<RelationId>) -> RelationId {
        self.added.push((relation, original));
        RelationId((self.first_relation + self.added.len() - 1) as u32)
    }

    /// Adds a set for some columns of a relation.
    pub(super) fn add_inputs(&mut self, of: &Relation, role: &str, columns: &[usize]) -> RelationId {
        let columns = columns.iter().map(|&column| of.columns[column].clone()).collect();
        let inputs = Relation::new(&of.name, columns, Shape::Set, of.span)
            .qualified_as(format!("{}.{role}", of.full_name()));
        self.add(Relation { is_demand: true, ..inputs }, None)
    }

    pub(super) fn add_routine(&mut self, asked: RelationId, answers: RelationId) -> usize {
        self.routines.push(Routine { asked, answers, strata: Vec::new() });
        self.first_routine + self.routines.len() - 1
    }

    /// A new relation.
    pub(super) fn relation_mut(&mut self, id: RelationId) -> &mut Relation {
        &mut self.added[id.index() - self.first_relation].0
    }

    /// The relation of the program that this is, or is a copy of.
    pub fn original(&self, id: RelationId) -> Option<RelationId> {
        id.index().checked_sub(self.first_relation).map_or(Some(id), |place| self.added[place].1)
    }

    pub(super) fn set_filters(&mut self, shared: &HashMap<(RelationId, Columns), Vec<Filter>>) {
        let calls = self.added.iter_mut().filter_map(|(relation, _)| relation.call.as_mut());
        for Call { columns, callee, .. } in calls.chain(self.whole.values_mut()) {
            if let Callee::Source { predicate, filters } = callee {
                filters.clone_from(&shared[&(*predicate, columns.clone())]);
            }
        }
    }

    /// The rules keep the order of those that they were made from, which decides between two errors.
    pub fn install(mut self, program: &mut Program) {
        self.rules.extend(self.unused.into_iter().map(|(number, rule)| (Some(number), rule)));
        self.rules.sort_by_key(|&(number, _)| number);
        program.rules = self.rules.into_iter().map(|(_, rule)| rule).collect();
        program.relations.extend(self.added.into_iter().map(|(relation, _)| relation));
        program.routines.extend(self.routines);
        self.whole.into_iter().for_each(|(external, call)| program[external].call = Some(call));
    }
}
