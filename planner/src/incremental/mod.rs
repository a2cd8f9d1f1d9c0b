//! Delta rules, which bring a computed stratum up to date after its inputs have changed.
//!
//! They make a small program of their own, so that the evaluator runs them like any others. An input is there only as it
//! is now, beside the rows that it has lost and gained. So no rule reads an old state, and inputs can change in place.
//!
//! A set, and a lattice that is recursive, go through [`Rederivation`]. Any other keyed relation goes through
//! [`Regrouping`].

mod causes;
mod footprint;
mod monotone;
mod rederivation;
mod regrouping;

use bgl_ir::{Atom, Body, Premise, Program, Relation, RelationId, Rule, Shape, Stratum, Term, Variables};
use hashbrown::HashMap;

pub use footprint::Footprint;
pub use rederivation::Rederivation;
pub use regrouping::{Regrouping, Tallying};

/// The rules that maintain one stratum, for as long as only certain inputs change.
pub struct DeltaProgram {
    /// It has no strata of its own.
    pub program: Program,
    /// Which of its relations is which.
    pub numbering: Numbering,
    /// Those whose rows differ from one change to the next.
    pub changing: Vec<RelationId>,
    /// In which order its rules run.
    pub method: Method,
}

/// A way to maintain a stratum.
pub enum Method {
    /// Delete and rederive.
    Rederivation(Rederivation),
    /// Compute some groups of cells again.
    Regrouping(Regrouping),
}

/// A rule whose first premise reads the rows that an input has lost or gained.
pub struct Trigger {
    /// Its place in the program.
    pub rule: usize,
    /// The relation that has those rows.
    pub source: RelationId,
    /// The place in the stratum of the relation that it concerns.
    pub target: usize,
}

/// Numbers the relations of a [`DeltaProgram`]. Its inputs are the relations that the stratum reads, and then the given
/// rows of each of the stratum's own.
#[derive(Clone, Copy)]
pub struct Numbering {
    own: usize,
    inputs: usize,
}

impl Numbering {
    /// The relation at this place in the stratum.
    pub fn own(self, place: usize) -> RelationId {
        RelationId(place as u32)
    }

    /// An input, as it is now.
    pub fn input(self, place: usize) -> RelationId {
        self.own(self.own + place)
    }

    /// The rows that an [`input`](Self::input) has lost.
    pub fn removed(self, input: RelationId) -> RelationId {
        self.own(input.index() + self.inputs)
    }

    /// Those that it has gained.
    pub fn added(self, input: RelationId) -> RelationId {
        self.own(input.index() + 2 * self.inputs)
    }

    /// The set of the rows, or of the groups, of an [`own`](Self::own) relation that a change may concern.
    pub fn affected(self, own: RelationId) -> RelationId {
        self.own(own.index() + self.own + 3 * self.inputs)
    }

    /// Whether it is a relation of the stratum.
    pub fn is_own(self, relation: RelationId) -> bool {
        relation.index() < self.own
    }
}

impl DeltaProgram {
    /// None, if the stratum can only be computed again. It `reads` these relations of others, and `is_changing` has a
    /// flag for each input.
    pub fn new(
        program: &Program,
        stratum: &Stratum,
        reads: &[RelationId],
        is_changing: &[bool],
    ) -> Option<Self> {
        let own = || stratum.relations.iter().map(|&relation| &program[relation]);
        if !own().all(is_made_by_rules_alone) {
            return None;
        }
        let mut builder = Builder::new(program, stratum, reads, is_changing);
        let rules = builder.localised(program, stratum, reads);
        let method = if stratum.recursive || own().all(|relation| relation.shape == Shape::Set) {
            Method::Rederivation(builder.rederivation(&rules, stratum.recursive)?)
        } else {
            Method::Regrouping(builder.regrouping(&rules)?)
        };
        let Builder { program, numbering, .. } = builder;
        let is_steady = |id: &RelationId| {
            id.index().checked_sub(numbering.own).and_then(|it| is_changing.get(it)) == Some(&false)
        };
        let changing = program.relation_ids().filter(|id| !is_steady(id)).collect();
        Some(DeltaProgram { program, numbering, changing, method })
    }
}

/// Whether its rows are just what its rules and its given rows merge to, in whatever order they come.
pub fn is_made_by_rules_alone(relation: &Relation) -> bool {
    relation.call.is_none()
        && relation.iteration.is_none()
        && relation.routine().is_none()
        && !relation.is_indivisible()
}

struct Builder<'b> {
    program: Program,
    numbering: Numbering,
    is_changing: &'b [bool],
}

impl<'b> Builder<'b> {
    /// Declares every relation up to the affected ones.
    fn new(program: &Program, stratum: &Stratum, reads: &[RelationId], is_changing: &'b [bool]) -> Self {
        let own = || stratum.relations.iter().map(|&relation| &program[relation]);
        let given = own().map(|relation| {
            let shape = if relation.counts_derivations() { Shape::Bag } else { Shape::Set };
            reshaped(relation, relation.head_width(), shape)
        });
        let inputs = Vec::from_iter(reads.iter().map(|&read| declaration(&program[read])).chain(given));
        let numbering = Numbering { own: stratum.relations.len(), inputs: inputs.len() };
        let with_changes = inputs.iter().cycle().take(3 * inputs.len()).cloned();
        let relations = own().map(declaration).chain(with_changes).collect();
        Builder { program: Program { relations, ..Program::default() }, numbering, is_changing }
    }

    /// The rules that copy the given rows, and those of the stratum.
    fn localised(&self, program: &Program, stratum: &Stratum, reads: &[RelationId]) -> Vec<Rule> {
        let local: HashMap<RelationId, RelationId> =
            stratum.relations.iter().chain(reads).copied().zip((0..).map(RelationId)).collect();
        let copy_given = |place: usize| {
            let given = self.numbering.input(reads.len() + place);
            self.copying(given, self.numbering.own(place))
        };
        let localise = |&rule: &usize| {
            let mut rule = program.rules[rule].clone();
            rule.head.relation = local[&rule.head.relation];
            rule.body.redirect(&|relation| local[&relation]);
            rule
        };
        (0..self.numbering.own).map(copy_given).chain(stratum.rules.iter().map(localise)).collect()
    }

    /// `target(A, B, …) :- source(A, B, …).`
    fn copying(&self, source: RelationId, target: RelationId) -> Rule {
        let Relation { name, columns, span, .. } = &self.program[source];
        let mut variables = Variables::default();
        let terms = Vec::from_iter(columns.iter().map(|column| Term::Var(variables.hidden(column))));
        let premises = vec![Premise::Atom(Atom { relation: source, terms: terms.clone() })];
        Rule {
            label: format!("`{name}`"),
            span: *span,
            variables,
            head: Atom { relation: target, terms },
            body: Body { premises, ordered: false },
            written: None,
        }
    }

    fn is_changing(&self, relation: RelationId) -> bool {
        relation.index().checked_sub(self.numbering.own).is_some_and(|input| self.is_changing[input])
    }

    fn add_rule(&mut self, rule: Rule) -> usize {
        self.program.rules.push(rule);
        self.program.rules.len() - 1
    }

    /// Adds a rule that starts with an atom of lost or gained rows, on behalf of the relation `own`.
    fn add_trigger(&mut self, rule: Rule, own: RelationId) -> Trigger {
        let source = rule.body.atoms().next().map_or(own, |atom| atom.relation);
        Trigger { rule: self.add_rule(rule), source, target: own.index() }
    }
}

/// The relation without its facts, or anything that refers to the rest of its program.
fn declaration(relation: &Relation) -> Relation {
    Relation { columns: relation.columns.clone(), ..reshaped(relation, 0, relation.shape.clone()) }
}

fn reshaped(relation: &Relation, width: usize, shape: Shape) -> Relation {
    let columns = vec![String::new(); width];
    Relation { is_demand: relation.is_demand, ..Relation::new(&relation.name, columns, shape, relation.span) }
}
