//! Works down from a fact to what was given.
//!
//! In a recursion, a row is proved from the earliest rounds that can give it. So no proof is circular, and none is
//! deeper than the evaluation was.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use bgl_eval::{Database, Interner, RunError, Value};
use bgl_ir::uncertainty::Grounding;
use bgl_ir::{Call, Callee, ESTIMATES, Merge, RelationId, Shape};
use bgl_lang::ast;
use bgl_lower::text;
use hashbrown::{HashMap, HashSet};

use super::givens::{Given, Givens};
use super::probable::{self, Guide, Probable};
use super::search::Search;
use super::solver::{Derivation, Found};
use super::{Explanation, MOST_MEMBERS, Reason, Step, claims};
use crate::run::{Build, Dependencies};
use crate::session::Table;
use crate::source::Sources;
use crate::{Error, Session};

/// For each query, the proof of its first answer, if it has one. They share one evaluation. A step that lies deeper
/// than `deepest` is left without grounds.
pub(super) fn prove(
    session: &mut Session,
    queries: &[ast::Body],
    sources: &Sources,
    deepest: usize,
) -> Result<Vec<Option<Explanation>>, Error> {
    let build = session.compile(&session.state, sources.clone(), |options| {
        options.queries = queries.to_vec();
        options.explains = true;
        options.whole.clear();
    })?;
    session.warn_about(&build);
    let answers = || build.compiled.queries.iter().map(|query| query.relation);
    let graph = session.graph_for(&build, &Dependencies::of_relations(answers(), &build.compiled))?;
    session.with_database(&build, |session, database| {
        database.record_rounds();
        graph.install(&build, database);
        let first_row = |answers| Ok(database.evaluate(answers)?.first_rows(1, database.interner()));
        let first_rows = answers().map(first_row).collect::<Result<Vec<_>, RunError>>()?;
        let probable = Probable::new(&build, session.config.options.inference_in(&session.settings));
        let mut prover = Prover {
            deepest,
            probable: Some(probable),
            ..Prover::new(&build, &session.state.tables, database)
        };
        let mut proofs = Vec::new();
        for (answers, rows) in answers().zip(first_rows) {
            let root = (!rows.is_empty()).then(|| prover.goal(answers, rows.row(0).collect()));
            let steps = prover.finish()?;
            proofs.push(root.map(|_| Explanation { holds: true, steps }));
        }
        Ok(proofs)
    })
}

pub(super) struct Prover<'a> {
    build: &'a Build,
    tables: &'a [Table],
    pub interner: Arc<Interner>,
    search: Search<'a>,
    /// Without it, an uncertain fact gets only its probability.
    probable: Option<Probable<'a>>,
    /// The proofs of uncertain facts that wait their turn, and the one that is being followed.
    guided: VecDeque<(Goal, Guide)>,
    guide: Option<Guide>,
    /// By relation, and by how many of its columns are searched by.
    givens: HashMap<(RelationId, usize), Givens<'a>>,
    pub steps: Vec<Step>,
    /// The step of each row, and the rows whose steps have no grounds yet.
    goals: HashMap<(RelationId, Vec<Value>), usize>,
    waiting: VecDeque<Goal>,
    /// The rows that routines gave, by routine, each with the input that it was given for.
    called: BTreeMap<usize, Vec<(Goal, Vec<Value>)>>,
    /// The results of iterations that wait for their grounds, and the relations that have had such a goal.
    converged: VecDeque<Goal>,
    iterated: HashSet<RelationId>,
    /// How far below the root the goals are that are added now, and how far down any gets its grounds.
    depth: usize,
    deepest: usize,
    /// How many copies of each row of a bag have been pointed at.
    repeats: HashMap<(RelationId, Vec<Value>), usize>,
}

/// A row whose step has no grounds yet.
struct Goal {
    step: usize,
    relation: RelationId,
    row: Vec<Value>,
    depth: usize,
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
        Prover {
            build,
            tables,
            interner: Arc::clone(database.interner()),
            search: Search::new(&build.compiled.ir, database),
            probable: None,
            guided: VecDeque::new(),
            guide: None,
            givens: HashMap::new(),
            steps: Vec::new(),
            goals: HashMap::new(),
            waiting: VecDeque::new(),
            called: BTreeMap::new(),
            converged: VecDeque::new(),
            iterated: HashSet::new(),
            depth: 0,
            deepest: usize::MAX,
            repeats: HashMap::new(),
        }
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
        if self.build.compiled.ir[relation].iteration.is_some() {
            self.note_converged(Goal { step, relation, row: key.1, depth: self.depth });
        } else if self.depth <= self.deepest {
            self.goals.insert(key.clone(), step);
            self.waiting.push_back(Goal { step, relation, row: key.1, depth: self.depth });
        }
        step
    }

    /// Every value of an iteration can rest on every other, so only the first in a proof gets grounds.
    fn note_converged(&mut self, goal: Goal) {
        self.steps[goal.step].reason = Reason::Converged;
        self.steps[goal.step].place = self.build.sources.line(self.build.compiled.ir[goal.relation].span);
        self.converged.extend(self.iterated.insert(goal.relation).then_some(goal));
    }

    /// Finds the grounds of every goal, and gives the steps. It can then start on another proof.
    pub fn finish(&mut self) -> Result<Vec<Step>, RunError> {
        while !self.waiting.is_empty()
            || self.enter_routine()
            || self.enter_iteration()?
            || self.enter_guided()
        {
            while let Some(Goal { step, relation, row, depth }) = self.waiting.pop_front() {
                self.depth = depth + 1;
                self.find_grounds(step, relation, row)?;
            }
        }
        self.depth = 0;
        self.goals.clear();
        self.repeats.clear();
        self.iterated.clear();
        self.guide = None;
        self.probable.iter_mut().for_each(Probable::restart);
        Ok(std::mem::take(&mut self.steps))
    }

    /// A routine keeps nothing of how it found its answers, so one is run again for the inputs that the proof needs.
    /// Tells whether there was one.
    fn enter_routine(&mut self) -> bool {
        let Some((number, calls)) = self.called.pop_first() else { return false };
        let routine = &self.build.compiled.ir.routines[number];
        let (goals, inputs): (Vec<Goal>, Vec<Vec<Value>>) = calls.into_iter().unzip();
        self.search.replace(routine.asked, &inputs.concat());
        self.waiting.extend(goals.into_iter().map(|goal| Goal { relation: routine.answers, ..goal }));
        true
    }

    /// Grounds one result of an iteration in the rule that updates it, or else in its value at the start. A value
    /// that is left over from a round in between has neither. Tells whether there was such a result.
    fn enter_iteration(&mut self) -> Result<bool, RunError> {
        let Some(Goal { step, relation, row, depth }) = self.converged.pop_front() else { return Ok(false) };
        let program = &self.build.compiled.ir;
        let Some(part) = program.iterated(relation) else { return Ok(true) };
        // A step that is shared with the proof so far could lead back to this one.
        self.goals.clear();
        self.depth = depth + 1;
        let (key, values) = row.split_at(program[relation].key_count());
        if let Some(update) = self.candidates(part.again, key, None, Some(1))?.kept.pop() {
            self.ground(step, update);
        } else if self.search.database.evaluate(part.last)?.cell(key, &self.interner).as_deref()
            == Some(values)
        {
            self.steps[step].reason = Reason::Rule;
            self.waiting.push_back(Goal { step, relation: part.last, row, depth });
        }
        Ok(true)
    }

    /// Starts on the next proof of an uncertain fact, which derives its facts in its own way. Tells whether there was one.
    fn enter_guided(&mut self) -> bool {
        let Some((goal, guide)) = self.guided.pop_front() else { return false };
        self.goals.clear();
        self.guide = Some(guide);
        self.waiting.push_back(goal);
        true
    }

    /// Gives a row of probabilities its steps, and leaves the proofs among those for later.
    fn ground_probable(&mut self, step: usize, grounding: Grounding, row: &[Value]) -> Result<(), RunError> {
        let fact = &row[..row.len() - ESTIMATES.len()];
        self.steps[step] = Step {
            reason: Reason::Probable,
            probability: row[fact.len()].as_f64(),
            ..probable::claim(self.build, &mut self.search, grounding.asked, fact)?
        };
        let Some(probable) = &mut self.probable else { return Ok(()) };
        for (root, guide) in
            probable.add_steps(&mut self.steps, step, grounding, fact, self.search.database)?
        {
            self.steps[root] = claims::claim(self.build, grounding.asked, fact, &self.interner);
            self.guided.push_back((
                Goal { step: root, relation: grounding.asked, row: fact.to_vec(), depth: self.depth + 1 },
                guide,
            ));
        }
        Ok(())
    }

    /// Grounds an uncertain fact as the proof at hand derives it. Tells whether that has the fact.
    fn ground_guided(&mut self, step: usize, relation: RelationId, row: &[Value]) -> Result<bool, RunError> {
        let Some(guide) = self.guide.take() else { return Ok(false) };
        let found = guide.derivation(self.build, &mut self.search, relation, row)?;
        if let Some((derivation, instance)) = &found {
            let is_choice = instance.random_choice != Value::Null;
            if claims::is_of_graph(&self.build.compiled.ir[relation].name) {
                self.steps[step].reason = Reason::Graph;
            } else if let Some(derivation) =
                derivation.clone().filter(|it| it.rule.written.is_some() || !is_choice)
            {
                self.ground(step, Candidate::Derived(derivation));
            } else {
                self.steps[step].reason = Reason::Stated;
            }
            probable::annotate(
                &mut self.steps,
                step,
                instance,
                self.build.sources.line(self.build.compiled.ir[relation].span),
            );
        }
        let is_found = found.is_some();
        self.guide = Some(guide);
        Ok(is_found)
    }

    /// The goal of proving the step at hand by another row.
    fn in_place(&self, step: usize, relation: RelationId, row: Vec<Value>) -> Goal {
        Goal { step, relation, row, depth: self.depth.saturating_sub(1) }
    }

    fn find_grounds(&mut self, step: usize, relation: RelationId, row: Vec<Value>) -> Result<(), RunError> {
        let declared = &self.build.compiled.ir[relation];
        if let Some(&grounding) =
            self.build.compiled.uncertainty.groundings.iter().find(|it| it.chances == relation)
        {
            return self.ground_probable(step, grounding, &row);
        }
        if declared.is_uncertain && self.ground_guided(step, relation, &row)? {
            return Ok(());
        }
        if claims::is_of_graph(&declared.name) {
            self.steps[step].reason = Reason::Graph;
            return Ok(());
        }
        if declared.iteration.is_some() {
            self.note_converged(self.in_place(step, relation, row));
            return Ok(());
        }
        if declared.is_window() {
            let mut head = row[..declared.head_width()].to_vec();
            head[declared.argument_count()] = Value::Null;
            let found = self.candidates(relation, &head, None, Some(1))?.kept;
            found.into_iter().take(1).for_each(|candidate| self.ground(step, candidate));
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
            self.ground_call(step, relation, row, call);
            return Ok(());
        }
        let is_group = self.steps[step].fact.is_none();
        let count = candidates.len() + omitted;
        for (number, candidate) in (1..=MOST_MEMBERS).zip(candidates) {
            let member = match is_group {
                true => self.add(Step::new(format!("row {number} of {count}"), Reason::Member, None)),
                false => self.add(claims::claim(self.build, relation, candidate.row(), &self.interner)),
            };
            self.ground(member, candidate);
            if is_group {
                self.steps[member].reason = Reason::Member;
                self.steps[member].place = None;
            }
            self.steps[step].premises.push(member);
        }
        let own = &mut self.steps[step];
        own.reason = if is_group { Reason::Group } else { Reason::Merged };
        own.omitted = count.saturating_sub(MOST_MEMBERS);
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
            self.ground_call(step, relation, row, call);
        } else {
            let round = self.search.database.round_of(relation, &row)?;
            let derivation = self.search.derivations(relation, &row, round, Some(1))?.kept.into_iter().next();
            let lost = || {
                bgl_base::Diagnostic::error(None, format!("no proof of {} was found", self.steps[step].claim))
            };
            let lost =
                || RunError::fault(lost().with_hint("a function that it rests on may give changing results"));
            self.ground(step, Candidate::Derived(derivation.ok_or_else(lost)?));
        }
        Ok(())
    }

    fn ground_call(&mut self, step: usize, relation: RelationId, row: Vec<Value>, call: &Call) {
        match call.callee {
            Callee::Source { .. } => {
                self.steps[step].reason = Reason::Source;
                self.steps[step].place = self.build.sources.line(self.build.compiled.ir[relation].span);
            }
            Callee::Routine(number) => {
                let input = call.columns.iter().map(|&column| row[column]).collect();
                let goal = self.in_place(step, relation, row);
                self.called.entry(number).or_default().push((goal, input));
            }
        }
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
                self.steps[step].reason = reason;
                self.steps[step].place = place;
                return;
            }
        };
        let mut atoms = self.search.premises(&derivation).into_iter();
        let Some(written) = derivation.rule.written.map(|index| &self.build.written_bodies[index]) else {
            // It only copies, so what it copies takes its place.
            if let Some((relation, row)) = atoms.next() {
                self.steps[step] = claims::claim(self.build, relation, &row, &self.interner);
                self.waiting.push_back(self.in_place(step, relation, row));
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
                Some(premise) if text::unpacks_record(premise) => None,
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
                    let is_built_in = |atom: &&ast::Atom| atom.predicate.text.starts_with(':');
                    let is_absence =
                        premise.is_negated() && !ast::Part::Premise(premise).atoms().iter().all(is_built_in);
                    Some(self.add(Step::new(
                        claim,
                        if is_absence { Reason::Absent } else { Reason::Holds },
                        None,
                    )))
                }
            };
            self.steps[step].premises.extend(below);
        }
        for (relation, row) in self.search.aggregates(&derivation) {
            let below = self.goal(relation, row);
            self.steps[step].premises.push(below);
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
