//! Works down from a fact to what was given.
//!
//! In a recursion, a row is proved from the earliest rounds that can give it. So no proof is circular, and none is
//! deeper than the evaluation was.

use std::collections::VecDeque;
use std::sync::Arc;

use bgl_eval::{Database, Interner, RunError, Value};
use bgl_lang::{Diagnostic, ast};
use bgl_planner::ir::{Callee, Merge, RelationId, Shape};
use bgl_planner::text;
use hashbrown::HashMap;

use super::givens::{Given, Givens};
use super::search::Search;
use super::solver::{Derivation, Found};
use super::{Explanation, MOST_MEMBERS, Reason, Step, claims};
use crate::run::{Build, Needs};
use crate::session::Table;
use crate::source::Sources;
use crate::{Error, Session};

/// The proof of the first answer to a query, if it has one.
pub(super) fn prove(
    session: &mut Session,
    query: &ast::Body,
    sources: &Sources,
) -> Result<Option<Explanation>, Error> {
    let build = session.compile(&session.state, sources.clone(), |options| {
        (options.queries, options.explains, options.whole) = (vec![query.clone()], true, Vec::new());
    })?;
    session.warn_about(&build);
    let answers = build.compiled.queries[0].relation;
    if build.compiled.queries[0].is_uncertain {
        let error = Diagnostic::error(
            query.span,
            "this rests on uncertain facts, so it has a probability and no proof",
        );
        return Err(build
            .refuse(vec![error.with_hint("ask it as a query, or ask why of the certain facts behind it")]));
    }
    let graph = session.graph_for(&build, &Needs::of_relations([answers], &build.compiled))?;
    session.with_database(&build, |session, database| {
        database.record_rounds();
        graph.install(&build, database);
        let rows = database.evaluate(answers)?.first_rows(1, database.interner());
        if rows.is_empty() {
            return Ok(None);
        }
        let mut prover = Prover::new(&build, &session.state.tables, database);
        prover.goal(answers, rows.row(0).collect());
        Ok(Some(Explanation { holds: true, steps: prover.finish()? }))
    })
}

pub(super) struct Prover<'a> {
    build: &'a Build,
    tables: &'a [Table],
    pub interner: Arc<Interner>,
    search: Search<'a>,
    /// By relation, and by how many of its columns are searched by.
    givens: HashMap<(RelationId, usize), Givens<'a>>,
    pub steps: Vec<Step>,
    /// The step of each row, and the rows whose steps have no grounds yet.
    goals: HashMap<(RelationId, Vec<Value>), usize>,
    waiting: VecDeque<(usize, RelationId, Vec<Value>)>,
    /// How many copies of each row of a bag have been pointed at.
    repeats: HashMap<(RelationId, Vec<Value>), usize>,
}

/// Something that a relation was offered.
pub(super) enum Candidate {
    Given(Given),
    Derived(Derivation),
}

impl Candidate {
    pub fn row(&self) -> &[Value] {
        match self {
            Candidate::Given(given) => &given.row,
            Candidate::Derived(derivation) => &derivation.head,
        }
    }
}

impl<'a> Prover<'a> {
    pub fn new(build: &'a Build, tables: &'a [Table], database: &'a mut Database) -> Self {
        let (interner, search) = (Arc::clone(database.interner()), Search::new(&build.compiled.ir, database));
        let (givens, steps, goals, waiting, repeats) = Default::default();
        Prover { build, tables, interner, search, givens, steps, goals, waiting, repeats }
    }

    pub fn add(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// The step that proves a row, once [`finish`](Self::finish) has run.
    fn goal(&mut self, relation: RelationId, row: Vec<Value>) -> usize {
        let key = (relation, row);
        if let Some(&step) =
            self.goals.get(&key).filter(|_| self.build.compiled.ir[relation].shape != Shape::Bag)
        {
            return step;
        }
        let step = self.add(claims::claim(self.build, relation, &key.1, &self.interner));
        self.goals.insert(key.clone(), step);
        self.waiting.push_back((step, relation, key.1));
        step
    }

    pub fn finish(mut self) -> Result<Vec<Step>, RunError> {
        while let Some((step, relation, row)) = self.waiting.pop_front() {
            self.find_grounds(step, relation, row)?;
        }
        Ok(self.steps)
    }

    fn find_grounds(&mut self, step: usize, relation: RelationId, row: Vec<Value>) -> Result<(), RunError> {
        let declared = &self.build.compiled.ir[relation];
        if claims::is_of_graph(&declared.name) {
            self.steps[step].reason = Reason::Graph;
            return Ok(());
        }
        if declared.key_count() == row.len() && !declared.counts_derivations() || declared.shape == Shape::Bag
        {
            return self.ground_member(step, relation, row);
        }
        let round = self.search.database.round_of(relation, &row)?;
        let is_reduced = matches!(declared.shape, Shape::Keyed { merge: Merge::Reduce(_), .. });
        if !is_reduced
            && declared.head_width() == row.len()
            && let Some(equal) = self.candidates(relation, &row, round, Some(1))?.kept.into_iter().next()
        {
            self.ground(step, equal);
            return Ok(());
        }
        let Found { kept: candidates, omitted } = self.members(relation, &row, round)?;
        if let (true, Some(call)) = (candidates.is_empty(), &declared.call) {
            self.ground_call(step, relation, &call.callee);
            return Ok(());
        }
        let (is_group, count) = (self.steps[step].fact.is_none(), candidates.len() + omitted);
        for (number, candidate) in (1..=MOST_MEMBERS).zip(candidates) {
            let member = match is_group {
                true => self.add(Step::new(format!("row {number} of {count}"), Reason::Member, None)),
                false => self.add(claims::claim(self.build, relation, candidate.row(), &self.interner)),
            };
            self.ground(member, candidate);
            if is_group {
                (self.steps[member].reason, self.steps[member].place) = (Reason::Member, None);
            }
            self.steps[step].premises.push(member);
        }
        let own = &mut self.steps[step];
        (own.reason, own.omitted) =
            (if is_group { Reason::Group } else { Reason::Merged }, count.saturating_sub(MOST_MEMBERS));
        own.place = self.build.sources.line(declared.span);
        Ok(())
    }

    /// What went into a group or a merged cell. Those come first that have a result as their own value, as the least
    /// does in a minimum.
    fn members(
        &mut self,
        relation: RelationId,
        row: &[Value],
        round: Option<u64>,
    ) -> Result<Found<Candidate>, RunError> {
        let declared = &self.build.compiled.ir[relation];
        let (key, results) = row.split_at(declared.argument_count());
        let most = (!declared.has_intervals()).then_some(MOST_MEMBERS);
        let Found { mut kept, mut omitted } = self.candidates(relation, key, round, most)?;
        if declared.has_intervals() {
            let is_within = |ends: &[Value]| {
                self.interner.total_order(results[0], ends[0]).is_le()
                    && self.interner.total_order(ends[1], results[1]).is_le()
            };
            kept.retain(|candidate| is_within(&candidate.row()[key.len()..]));
        }
        let is_telling =
            |candidate: &Candidate| candidate.row()[key.len()..].iter().any(|value| results.contains(value));
        if omitted > 0 && declared.head_width() == key.len() + 1 && !kept.iter().any(is_telling) {
            let telling = self.candidates(relation, &[key, &results[..1]].concat(), round, Some(1))?.kept;
            omitted -= telling.len();
            kept.extend(telling);
        }
        kept.sort_by_cached_key(|candidate| !is_telling(candidate));
        Ok(Found { kept, omitted })
    }

    /// Finds the grounds for a row of a set or a bag, which needs only one.
    fn ground_member(&mut self, step: usize, relation: RelationId, row: Vec<Value>) -> Result<(), RunError> {
        let mut given = self.given(relation, &row);
        if !given.is_empty() {
            let earlier = self.repeats.entry((relation, row)).or_default();
            let own = given.swap_remove(*earlier % given.len());
            *earlier += usize::from(self.build.compiled.ir[relation].shape == Shape::Bag);
            self.ground(step, Candidate::Given(own));
        } else if let Some(call) = &self.build.compiled.ir[relation].call {
            self.ground_call(step, relation, &call.callee);
        } else {
            let round = self.search.database.round_of(relation, &row)?;
            let derivation = self.search.derivations(relation, &row, round, Some(1))?.kept.into_iter().next();
            let lost = || {
                bgl_lang::Diagnostic::error(None, format!("no proof of {} was found", self.steps[step].claim))
            };
            let lost =
                || RunError::fault(lost().with_hint("a function that it rests on may give changing results"));
            self.ground(step, Candidate::Derived(derivation.ok_or_else(lost)?));
        }
        Ok(())
    }

    fn ground_call(&mut self, step: usize, relation: RelationId, callee: &Callee) {
        let is_source = matches!(callee, Callee::Source { .. });
        self.steps[step].reason = if is_source { Reason::Source } else { Reason::Call };
        self.steps[step].place =
            self.build.sources.line(self.build.compiled.ir[relation].span).filter(|_| is_source);
    }

    fn given(&mut self, relation: RelationId, key: &[Value]) -> Vec<Given> {
        let new = || Givens::new(self.build, relation, self.tables, &self.interner);
        self.givens.entry((relation, key.len())).or_insert_with(new).starting_with(key, &self.interner)
    }

    /// What a relation was offered for a key before that round: all of it, or at least the first `most`.
    pub fn candidates(
        &mut self,
        relation: RelationId,
        key: &[Value],
        round: Option<u64>,
        most: Option<usize>,
    ) -> Result<Found<Candidate>, RunError> {
        let given = self.given(relation, key).into_iter().map(Candidate::Given);
        let Found { kept, omitted } = self.search.derivations(relation, key, round, most)?;
        Ok(Found { kept: given.chain(kept.into_iter().map(Candidate::Derived)).collect(), omitted })
    }

    fn ground(&mut self, step: usize, candidate: Candidate) {
        let derivation = match candidate {
            Candidate::Derived(derivation) => derivation,
            Candidate::Given(Given { reason, place, .. }) => {
                (self.steps[step].reason, self.steps[step].place) = (reason, place);
                return;
            }
        };
        let mut atoms = self.search.premises(&derivation).into_iter();
        let Some(written) = &derivation.rule.written else {
            // It only copies, so what it copies takes its place.
            if let Some((relation, row)) = atoms.next() {
                self.steps[step] = claims::claim(self.build, relation, &row, &self.interner);
                self.waiting.push_back((step, relation, row));
            }
            return;
        };
        let is_query =
            self.build.compiled.queries.iter().any(|it| it.relation == derivation.rule.head.relation);
        match is_query && self.steps[step].fact.is_none() {
            true => self.steps[step].reason = Reason::Holds,
            false => self.steps[step].place = self.build.sources.line(derivation.rule.span),
        }
        for premise in &written.premises {
            let below = match premise {
                None => atoms.next().map(|(relation, row)| self.goal(relation, row)),
                Some(premise) => {
                    let variable = |name: &ast::Text| {
                        written.scope.iter().find(|(other, _)| other == name).map(|&(_, var)| var)
                    };
                    let claim = text::premise_text(premise, |name| {
                        Some(claims::shown(&crate::Value::copy_of(
                            derivation.value(variable(name)?),
                            &self.interner,
                        )))
                    });
                    let is_absence = matches!(premise, ast::Premise::Negated(atom) if !atom.predicate.text.starts_with(':'));
                    Some(self.add(Step::new(
                        claim,
                        if is_absence { Reason::Absent } else { Reason::Holds },
                        None,
                    )))
                }
            };
            self.steps[step].premises.extend(below);
        }
    }

    /// The steps that prove the facts of predicates in a derivation.
    pub fn facts_in(&mut self, derivation: &Derivation) -> Vec<usize> {
        let is_own = |relation| {
            claims::predicate_of(self.build, relation).is_some_and(|it| !crate::run::is_evidence(&it.name))
        };
        let atoms: Vec<_> =
            self.search.premises(derivation).into_iter().filter(|(relation, _)| is_own(*relation)).collect();
        atoms.into_iter().map(|(relation, row)| self.goal(relation, row)).collect()
    }
}
