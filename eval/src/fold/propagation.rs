//! Change propagation: mends the trace of a fold, so that it is that of a run on the changed inputs.
//!
//! A fit of the pattern becomes a *suspect* if it reaches a row that has changed, or a cell whose writes have. Round by
//! round, each suspect is run again alone, on copies of its cells as the trace has them at its turn. No other fit sees
//! anything new, so its writes stand.

use std::ops::Range;
use std::sync::Arc;

use bgl_ir::{Fold, RelationId, Var};
use bgl_planner::incremental::Footprint;
use bgl_planner::plan::ActionAccess;
use smallvec::SmallVec;

use super::actions::{Actions, Code};
use super::suspects::{Fit, Suspects, VisitOrder};
use super::trace::{Trace, Write};
use crate::budget::Budget;
use crate::exec::{Estimates, Solver, Sources};
use crate::schedule::{RunState, growing};
use crate::storage::{Cells, Contents, Keys, key_of};
use crate::value::Packed;
use crate::{Delta, Id, Relation};

/// The clock is read once in so many steps. A change that takes fewer is always propagated.
const STEPS_BETWEEN_CHECKS: usize = 1 << 10;

/// A fold whose matches can be run alone.
pub(super) struct Traceable<'t> {
    pub context: &'t RunState,
    pub fold: &'t Fold,
    pub footprint: &'t Footprint,
    /// See [`Footprint::cells`].
    pub cells: &'t [(RelationId, Vec<usize>)],
    /// It has the inputs as they are now.
    pub contents: &'t Contents,
}

/// What is compiled for one fold of one program.
pub(super) struct Plans {
    /// It is lent out while matches run.
    code: Option<Code>,
    condition: Solver,
    /// For each access, what finds the fits that reach a key by it.
    lookups: Vec<Option<Solver>>,
}

pub(super) struct Propagation<'p> {
    of: &'p Traceable<'p>,
    trace: &'p mut Trace,
    plans: &'p mut Plans,
    suspects: Suspects<'p>,
    order: VisitOrder<'p>,
    /// For each written relation, the cells whose values may have changed.
    touched: Vec<Keys>,
    steps: usize,
    budget: &'p Budget,
}

impl Traceable<'_> {
    pub fn plan(&self) -> Option<Plans> {
        let Footprint { variables, columns, condition, accesses, .. } = self.footprint;
        let changing = self.footprint.relations();
        let estimates = self.estimates(&changing);
        Some(Plans {
            code: Some(Code::new(self.context, self.fold, estimates).ok()?),
            condition: Solver::new(self.context, estimates, variables, condition, columns, &[]).ok()?,
            lookups: accesses.iter().map(|_| None).collect(),
        })
    }

    pub fn input(&self, relation: RelationId) -> &Cells {
        let cells = self.contents[relation.index()].as_deref().and_then(Relation::cells);
        cells.expect("a fold writes only keyed relations")
    }

    /// Whether a new cell of the relation could give the pattern a new fit, which the inputs do not show.
    pub fn is_in_pattern(&self, relation: RelationId) -> bool {
        self.footprint.pattern.atoms().any(|atom| atom.relation == relation)
    }

    fn estimates<'e>(&'e self, changing: &'e [RelationId]) -> Estimates<'e> {
        Estimates::for_changes(Sources::new(self.contents), &self.context.interner, changing)
    }

    fn cells_of<'c>(&'c self, fit: &'c [u32]) -> impl Iterator<Item = (RelationId, Fit)> + 'c {
        self.cells.iter().map(|(relation, columns)| (*relation, columns.iter().map(|&it| fit[it]).collect()))
    }
}

impl<'p> Propagation<'p> {
    pub fn new(
        of: &'p Traceable<'p>,
        trace: &'p mut Trace,
        plans: &'p mut Plans,
        budget: &'p Budget,
    ) -> Self {
        let program = &of.context.program;
        let order = VisitOrder { keys: &of.fold.order, interner: &of.context.interner };
        Propagation {
            of,
            touched: trace.written.iter().map(|&it| Keys::distinct(program[it].key_count())).collect(),
            suspects: Suspects::new(trace.writers.width(), order),
            order,
            trace,
            plans,
            steps: 0,
            budget,
        }
    }

    /// Gives, for each written relation, the keys that may have changed and their cells at the end. If it gives up, the
    /// trace is of no more use.
    pub fn run(mut self, changes: &[(RelationId, &Delta)]) -> Option<Vec<(Keys, Relation)>> {
        let last_round = self.trace.last_round();
        // The tolerance ended those rounds, and the trace cannot tell what later ones would do.
        let is_cut_short = self.trace.writes_from(last_round) || !self.of.fold.until_fixpoint;
        let limit = if self.of.fold.until_fixpoint { last_round } else { 0 };
        changes.iter().try_for_each(|&(relation, change)| self.note_change(relation, change))?;
        if !self.suspects.is_empty() {
            self.run_rounds(is_cut_short.then_some(limit))?;
        }
        let results = self.finish();
        let last_round = self.trace.last_round();
        let ends_rightly = !self.trace.writes_from(last_round + 1) && (!is_cut_short || last_round <= limit);
        (ends_rightly || !self.of.fold.until_fixpoint).then_some(results)
    }

    fn note_change(&mut self, relation: RelationId, change: &Delta) -> Option<()> {
        let is_written = self.trace.written.contains(&relation);
        let mut keys = Vec::new();
        [&change.removed, &change.added]
            .iter()
            .for_each(|rows| rows.each_key(|key| keys.push(Fit::from(key))));
        keys.iter().try_for_each(|key| match is_written {
            true => self.touch(relation, key, change.removed.cells()?.get(key_of(key))),
            false => self.suspect_all_reaching(relation, key),
        })
    }

    /// Takes note that a cell, which used to `start` with these values, is about to differ from the trace.
    fn touch(&mut self, relation: RelationId, key: &[u32], start: Option<&[Packed]>) -> Option<()> {
        if self.touched[self.trace.place(relation)].insert(key_of(key)).1 {
            self.trace.count(relation, key, start, -1, self.of.context);
            self.suspect_all_reaching(relation, key)?;
        }
        Some(())
    }

    fn suspect_all_reaching(&mut self, relation: RelationId, key: &[u32]) -> Option<()> {
        let Traceable { context, footprint, contents, .. } = *self.of;
        let accesses = footprint.accesses.iter().enumerate();
        for (place, ActionAccess { columns, .. }) in
            accesses.filter(|(_, access)| access.relation == relation)
        {
            let given = columns.iter().map(|&(column, part)| (footprint.columns[column], Id(key[part])));
            let lookup = &mut self.plans.lookups[place];
            if lookup.is_none() {
                let known: Vec<Var> = given.clone().map(|(var, _)| var).collect();
                let changing = footprint.relations();
                let Footprint { variables, pattern, columns, .. } = footprint;
                *lookup =
                    Solver::new(context, self.of.estimates(&changing), variables, pattern, &known, columns)
                        .ok();
            }
            let fits = lookup.as_mut()?.solve(context, Sources::new(contents), given, None).rows;
            for (_, values) in fits.iter() {
                self.suspects.add(&Fit::from_iter(values.iter().map(|value| value.id(&context.interner))));
            }
            // A match that has written may no longer fit.
            let writers = &self.trace.writers;
            let own: SmallVec<[usize; 4]> = columns.iter().map(|&(column, _)| column).collect();
            writers
                .chain(&own)
                .rows(|part| key[columns[part].1])
                .for_each(|row| self.suspects.add(writers.get(row)));
            self.count_steps(1 + fits.keys().len() as usize)?;
        }
        Some(())
    }

    fn count_steps(&mut self, steps: usize) -> Option<()> {
        self.steps += steps;
        if self.steps >= STEPS_BETWEEN_CHECKS {
            self.steps = 0;
            return (!self.budget.is_spent() && !self.of.context.is_interrupted()).then_some(());
        }
        Some(())
    }

    fn run_rounds(&mut self, limit: Option<usize>) -> Option<()> {
        let Traceable { context, fold, contents, .. } = *self.of;
        let mut copies = contents.to_vec();
        for &relation in &self.trace.written {
            copies[relation.index()] =
                Some(Arc::new(Relation::from_cells(self.of.input(relation).empty_like())));
        }
        let mut actions = Actions::of(context, fold, self.plans.code.take()?);
        let mut last_written = self.trace.rounds.len();
        for round in 0..=limit.unwrap_or(usize::MAX) {
            if round > last_written + 1 {
                break;
            }
            if round >= context.settings.max_changes as usize {
                return None;
            }
            self.suspects.start_round();
            self.screen_suspects(round, &mut copies)?;
            while let Some((fit, holds)) = self.suspects.next() {
                // If its cells are as they were at its last turn, it does what it did then, which was nothing.
                let is_awake = round == 0 || self.is_written(&fit, round - 1..round + 1);
                if is_awake && self.visit(&fit, round, holds, &mut actions, &mut copies)? {
                    last_written = last_written.max(round);
                }
                self.screen_suspects(round, &mut copies)?;
            }
        }
        self.plans.code = Some(actions.code);
        Some(())
    }

    fn screen_suspects(&mut self, round: usize, copies: &mut Contents) -> Option<()> {
        while let Some((fit, held)) = self.suspects.unscreened() {
            self.count_steps(1)?;
            let holds = match held.filter(|_| !self.is_written(&fit, round - 1..round)) {
                Some(held) => held,
                None => self.holds(&fit, round, copies)?,
            };
            let needs_visit = holds || self.trace.writers.find(key_of(&fit)).is_some();
            self.suspects.screen(fit, holds, needs_visit);
        }
        Some(())
    }

    /// Whether any of a fit's cells is written in these rounds.
    fn is_written(&self, fit: &[u32], rounds: Range<usize>) -> bool {
        let is_written = |(relation, key): (RelationId, Fit)| {
            !Trace::within(self.trace.writes(relation, &key), rounds.clone()).is_empty()
        };
        self.of.cells_of(fit).any(is_written)
    }

    /// Whether a fit's condition holds when the round starts.
    fn holds(&mut self, fit: &[u32], round: usize, copies: &mut Contents) -> Option<bool> {
        self.copy_cells(fit, round, false, copies);
        self.plans.condition.forget();
        let given = self.of.footprint.columns.iter().zip(fit).map(|(&var, &id)| (var, Id(id)));
        let solved = self.plans.condition.solve(self.of.context, Sources::new(copies), given, None);
        (solved.outcome.failure.is_none() && solved.outcome.halt.is_none())
            .then(|| solved.rows.keys().len() > 0)
    }

    /// Runs a fit's turn again, and tells whether it wrote.
    fn visit(
        &mut self,
        fit: &[u32],
        round: usize,
        holds: bool,
        actions: &mut Actions<'_>,
        copies: &mut Contents,
    ) -> Option<bool> {
        let of = self.of;
        if holds {
            self.copy_cells(fit, round, true, copies);
            actions.code.forget();
            actions.apply(copies, fit, true, &mut |_| {}).ok()?;
        }
        let mut has_written = false;
        for (relation, key) in of.cells_of(fit) {
            let after =
                growing(copies, relation).cells().filter(|_| holds).and_then(|it| it.get(key_of(&key)));
            has_written |= self.set_write(relation, &key, (round, fit), after)?;
        }
        Some(has_written)
    }

    /// Gives `copies` the cells of a fit, as they are when the round starts or `at_its_turn`.
    fn copy_cells(&self, fit: &[u32], round: usize, at_its_turn: bool, copies: &mut Contents) {
        self.trace.written.iter().for_each(|&relation| growing(copies, relation).clear());
        for (relation, key) in self.of.cells_of(fit) {
            let writes = self.trace.writes(relation, &key);
            let earlier = match at_its_turn {
                true => self.place_among(writes, round, fit),
                false => Trace::within(writes, round..round).start,
            };
            if let Some(values) = self.values_after(&writes[..earlier], relation, &key)
                && let Some(cells) = growing(copies, relation).cells_mut()
                && cells.get(key_of(&key)).is_none()
            {
                cells.push(key_of(&key), values);
            }
        }
    }

    /// Makes the trace say that a turn leaves a cell so, if it runs at all. Tells whether that is a write.
    fn set_write(
        &mut self,
        relation: RelationId,
        key: &[u32],
        (round, fit): (usize, &[u32]),
        after: Option<&[Packed]>,
    ) -> Option<bool> {
        let writes = self.trace.writes(relation, key);
        let place = self.place_among(writes, round, fit);
        let before = self.values_after(&writes[..place], relation, key);
        let new = after.filter(|_| after != before);
        if new.is_some() && before.is_none() && self.of.is_in_pattern(relation) {
            return None;
        }
        let old =
            writes.get(place).filter(|it| it.round == round && self.trace.writers.get(it.writer) == fit);
        if old.map(|old| &old.values[..]) != new {
            let replaced = place..place + usize::from(old.is_some());
            self.touch(relation, key, self.of.input(relation).get(key_of(key)))?;
            let writer = self.trace.writers.insert(key_of(fit)).0;
            let write = new.map(|values| Write { round, writer, values: values.into() });
            self.trace.writes_mut(relation, key).splice(replaced, write);
        }
        Some(new.is_some())
    }

    /// How many of a cell's writes come before a fit's turn.
    fn place_among(&self, writes: &[Write], round: usize, fit: &[u32]) -> usize {
        let own = Trace::within(writes, round..round + 1);
        let is_before = |write: &Write| self.order.compare(self.trace.writers.get(write.writer), fit).is_lt();
        own.start + writes[own].partition_point(is_before)
    }

    fn values_after<'v>(
        &'v self,
        writes: &'v [Write],
        relation: RelationId,
        key: &[u32],
    ) -> Option<&'v [Packed]> {
        writes.last().map(|last| &last.values[..]).or_else(|| self.of.input(relation).get(key_of(key)))
    }

    fn finish(&mut self) -> Vec<(Keys, Relation)> {
        let mut results = Vec::new();
        for (relation, keys) in self.trace.written.clone().into_iter().zip(std::mem::take(&mut self.touched))
        {
            let input = self.of.input(relation);
            let mut cells = input.empty_like();
            for key in (0..keys.len()).map(|row| keys.get(row)) {
                self.trace.count(relation, key, input.get(key_of(key)), 1, self.of.context);
                let values = self.values_after(self.trace.writes(relation, key), relation, key);
                values.into_iter().for_each(|values| _ = cells.push(key_of(key), values));
            }
            results.push((keys, Relation::from_cells(cells)));
        }
        results
    }
}
