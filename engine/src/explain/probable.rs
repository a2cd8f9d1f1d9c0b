//! The steps for an uncertain fact: its likeliest proofs, and the choices that move it most.

use bgl_eval::{Database, Interner, RunError, Value};
use bgl_infer::Settings;
use bgl_ir::RelationId;
use bgl_ir::uncertainty::Grounding;
use bgl_stdlib::{Influence, Instance, Legend, Proof};

use super::search::Search;
use super::solver::Derivation;
use super::{MOST_MEMBERS, Reason, Step, claims};
use crate::run::Build;

const MOST_PROOFS: usize = 3;
/// Each takes an inference of its own. Any further uncertain fact in one explanation gets only its probability.
const MOST_FACTS: usize = 4;

pub(super) struct Probable<'a> {
    build: &'a Build,
    settings: Settings,
    legend: Legend,
    facts_left: usize,
}

/// Says how one proof derives each of its uncertain facts.
pub(super) struct Guide(Proof);

/// The list that stands for an uncertain fact.
fn list_of(build: &Build, relation: RelationId, row: &[Value], interner: &Interner) -> Value {
    let name =
        build.compiled.uncertainty.names.get(relation.index()).map_or(Value::Null, |it| interner.string(it));
    interner.list([name].into_iter().chain(row.iter().copied()))
}

impl<'a> Probable<'a> {
    pub fn new(build: &'a Build, settings: Settings) -> Self {
        Probable { build, settings, legend: build.legend(), facts_left: MOST_FACTS }
    }

    /// Readies it for another explanation.
    pub fn restart(&mut self) {
        self.facts_left = MOST_FACTS;
    }

    /// Adds what lies below the step of a fact. Gives for each proof the step that is left to derive the fact.
    pub fn add_steps(
        &mut self,
        steps: &mut Vec<Step>,
        own: usize,
        grounding: Grounding,
        fact: &[Value],
        database: &mut Database,
    ) -> Result<Vec<(usize, Guide)>, RunError> {
        let Some(facts_left) = self.facts_left.checked_sub(1) else { return Ok(Vec::new()) };
        self.facts_left = facts_left;
        let relation = database.evaluate(grounding.rows)?;
        let interner = database.interner();
        let sorted = relation.sorted_rows(interner);
        let rows = Vec::from_iter(
            (0..sorted.len()).map(|row| std::array::from_fn(|column| sorted.value(row, column))),
        );
        let asked = (list_of(self.build, grounding.asked, fact, interner), &*steps[own].claim);
        let account =
            bgl_stdlib::account(&rows, asked, MOST_PROOFS, (&self.settings, &self.legend), interner)
                .map_err(|error| error.into_fault(self.build.compiled.ir[grounding.chances].span))?;

        let mut add_below = |above: usize, step: Step| {
            let place = steps.len();
            steps[above].premises.push(place);
            steps.push(step);
            place
        };
        let mut guides = Vec::new();
        for (number, proof) in (1..).zip(account.proofs) {
            let heading = Step {
                probability: Some(proof.probability),
                ..Step::new(format!("proof {number}"), Reason::Proof, None)
            };
            let heading = add_below(own, heading);
            guides.push((add_below(heading, Step::new(String::new(), Reason::Rule, None)), Guide(proof)));
        }
        if !account.influences.is_empty() {
            let omitted = account.influences.len().saturating_sub(MOST_MEMBERS);
            let heading = Step {
                omitted,
                ..Step::new("the choices that move it most".to_owned(), Reason::Influences, None)
            };
            let heading = add_below(own, heading);
            for Influence { choice, place, probability, derivative, .. } in
                account.influences.into_iter().take(MOST_MEMBERS)
            {
                let step = Step::new(choice, Reason::Influence, place);
                add_below(
                    heading,
                    Step { probability: Some(probability), derivative: Some(derivative), ..step },
                );
            }
        }
        Ok(guides)
    }
}

/// A step that claims a row of a relation which is asked for, or the one fact that it copies.
pub(super) fn claim(
    build: &Build,
    search: &mut Search<'_>,
    asked: RelationId,
    row: &[Value],
) -> Result<Step, RunError> {
    let mut source = (asked, row.to_vec());
    if claims::predicate_of(build, asked).is_none()
        && let [only] = &search.derivations(asked, row, Some(u64::MAX), None)?.kept[..]
        && only.rule.written.is_none()
    {
        source = search.premises(only).into_iter().next().unwrap_or(source);
    }
    Ok(claims::claim(build, source.0, &source.1, search.database.interner()))
}

impl Guide {
    /// The instance that gives an uncertain fact, with the derivation that is that instance. An aggregate has none.
    pub fn derivation(
        &self,
        build: &Build,
        search: &mut Search<'_>,
        relation: RelationId,
        row: &[Value],
    ) -> Result<Option<(Option<Derivation>, &Instance)>, RunError> {
        let fact = list_of(build, relation, row, search.database.interner());
        let Some(instance) = self.0.instances.get(&fact) else { return Ok(None) };
        let all = search.derivations(relation, row, Some(u64::MAX), None)?.kept;
        let is_instance = |derivation: &Derivation| {
            let needs =
                search.premises(derivation).into_iter().filter(|(it, _)| build.compiled.ir[*it].is_uncertain);
            let needs =
                needs.map(|(relation, row)| list_of(build, relation, &row, search.database.interner()));
            needs.eq(instance.needs.iter().copied()) && derivation.random_choice() == instance.random_choice
        };
        Ok(Some((all.into_iter().find(is_instance), instance)))
    }
}

/// Makes the step of an uncertain fact tell of its instance. An aggregate is at the `declared` place.
pub(super) fn annotate(
    steps: &mut Vec<Step>,
    own: usize,
    instance: &Instance,
    declared: Option<(String, usize)>,
) {
    for below in steps[own].premises.clone() {
        if steps[below].reason == Reason::Absent {
            steps[below].reason = Reason::Excluded;
        }
    }
    if let Some(formula) = &instance.formula {
        let place = steps.len();
        steps[own].premises.insert(0, place);
        steps.push(Step::new(format!("its probability is {formula}"), Reason::Member, None));
    }
    let step = &mut steps[own];
    step.probability = instance.chance;
    match (&instance.place, instance.chance) {
        (Some(place), Some(_)) => step.place = Some(place.clone()),
        (Some(place), None) => (step.reason, step.place) = (Reason::Decided, Some(place.clone())),
        (None, None) if instance.random_choice != Value::Null => {
            (step.reason, step.place) = (Reason::Group, declared)
        }
        (None, _) => {}
    }
}
