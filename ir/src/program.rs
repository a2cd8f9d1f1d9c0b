//! A program: relations, rules and strata.

use serde::{Deserialize, Serialize};

use crate::{Iterated, Iteration, Read, Relation, RelationId, Routine, Rule};

/// Relations, and the rules that fill them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Program {
    /// Every relation, indexed by [`RelationId`].
    pub relations: Vec<Relation>,
    /// Every rule.
    pub rules: Vec<Rule>,
    /// Every relation is in exactly one stratum, and a stratum comes after all that it reads.
    pub strata: Vec<Stratum>,
    /// The routines that calls and merges name.
    pub routines: Vec<Routine>,
    /// The iterations that relations name.
    #[serde(default)]
    pub iterations: Vec<Iteration>,
}

/// Relations that depend on each other, and so are computed together.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stratum {
    /// One relation, all those of a cycle, or all the results of an iteration.
    pub relations: Vec<RelationId>,
    /// Their rules, as indexes into [`Program::rules`].
    pub rules: Vec<usize>,
    /// Whether a rule reads one of these relations. It may do so only in a top-level [`Premise::Atom`], and
    /// only if the relation is a set, a lattice or intervals; but see [`Call`].
    pub recursive: bool,
}

impl Program {
    /// Adds a relation and gives its number.
    pub fn add_relation(&mut self, relation: Relation) -> RelationId {
        self.relations.push(relation);
        RelationId(self.relations.len() as u32 - 1)
    }

    /// The id of each relation.
    pub fn relation_ids(&self) -> impl Iterator<Item = RelationId> + use<> {
        (0..self.relations.len() as u32).map(RelationId)
    }

    /// The routine that fills the relation or merges its values.
    pub fn routine_of(&self, id: RelationId) -> Option<&Routine> {
        self[id].routine().map(|routine| &self.routines[routine])
    }

    /// The iteration whose result the relation is.
    pub fn iteration_of(&self, id: RelationId) -> Option<&Iteration> {
        self[id].iteration.map(|iteration| &self.iterations[iteration])
    }

    /// The part of an iteration whose result the relation is.
    pub fn iterated(&self, id: RelationId) -> Option<&Iterated> {
        self.iteration_of(id)?.parts.iter().find(|part| part.result == id)
    }

    /// The strata that run again and again in the course of computing the relation.
    pub fn inner_strata(&self, id: RelationId) -> &[usize] {
        let of_routine = self.routine_of(id).map(|routine| &routine.strata);
        of_routine.or(self.iteration_of(id).map(|iteration| &iteration.strata)).map_or(&[], Vec::as_slice)
    }

    /// The place of a stratum, and then those of all the strata that run within it.
    pub fn with_inner_strata(&self, place: usize) -> Vec<usize> {
        let mut places = vec![place];
        let mut done = 0;
        while let Some(&next) = places.get(done) {
            for &inner in self.strata[next].relations.iter().flat_map(|&id| self.inner_strata(id)) {
                if !places.contains(&inner) {
                    places.push(inner);
                }
            }
            done += 1;
        }
        places
    }

    /// Visits each relation, with each that it is computed from, how it reads that, and in which rule if any.
    pub fn for_each_dependency(&self, visit: &mut dyn FnMut(RelationId, RelationId, Read, Option<usize>)) {
        for (number, rule) in self.rules.iter().enumerate() {
            rule.body.for_each_read(&mut |read, how| visit(rule.head.relation, read, how, Some(number)));
        }
        for id in self.relation_ids() {
            self[id].call.iter().for_each(|call| visit(id, call.asked, Read::Join, None));
            self[id].subsumed().into_iter().for_each(|subsumed| visit(id, subsumed, Read::Join, None));
            self.routine_of(id).iter().for_each(|routine| visit(id, routine.answers, Read::Value, None));
            for part in self.iteration_of(id).iter().flat_map(|iteration| &iteration.parts) {
                visit(id, part.last, Read::Value, None);
                visit(id, part.next, Read::Value, None);
            }
        }
    }

    /// For each relation, the place of its stratum.
    pub fn stratum_of_each(&self) -> Vec<usize> {
        let mut places = vec![0; self.relations.len()];
        for (place, stratum) in self.strata.iter().enumerate() {
            stratum.relations.iter().for_each(|relation| places[relation.index()] = place);
        }
        places
    }
}

impl std::ops::Index<RelationId> for Program {
    type Output = Relation;

    fn index(&self, id: RelationId) -> &Relation {
        &self.relations[id.index()]
    }
}

impl std::ops::IndexMut<RelationId> for Program {
    fn index_mut(&mut self, id: RelationId) -> &mut Relation {
        &mut self.relations[id.index()]
    }
}
