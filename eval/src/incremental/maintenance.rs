//! Runs the delta rules of a stratum. They are derived when its inputs first change, and their plans are kept.

use std::sync::Arc;

use bgl_ir::{RelationId, Stratum};
use bgl_planner::incremental::{DeltaProgram, Method, Numbering, Trigger};

use super::proofs::Probes;
use super::{Abandoned, FEW_ROWS, rederivation, regrouping};
use crate::budget::Budget;
use crate::context::Context;
use crate::exec::{Reuse, Sources};
use crate::schedule::{Round, RuleRunner, RunState, StratumRun};
use crate::sink::{Collector, ReduceSink};
use crate::storage::Contents;
use crate::{Delta, Id, Relation, RunError};

#[derive(Default)]
pub(super) struct Maintenance {
    /// For each input, whether the rules provide for changes to it.
    is_changing: Vec<bool>,
    /// There are none if the stratum cannot be maintained for those.
    rules: Option<DeltaRules>,
}

pub(super) struct DeltaRules {
    context: RunState,
    numbering: Numbering,
    method: Method,
    /// No rows, for each relation.
    supplied: Vec<Vec<Arc<Vec<Id>>>>,
    probes: Probes,
    statistics: Option<ReduceSink>,
    /// Whether the rows have passed the guards of the method.
    is_checked: bool,
}

/// One update, under way.
pub(super) struct Update<'u> {
    pub context: &'u RunState,
    pub numbering: Numbering,
    supplied: &'u [Vec<Arc<Vec<Id>>>],
    /// How many more facts there may be.
    pub allowance: usize,
}

impl Maintenance {
    /// Forgets what it knows of the rows, which are about to be computed afresh.
    pub fn forget_rows(&mut self) {
        if let Some(rules) = &mut self.rules {
            rules.statistics = None;
            rules.is_checked = false;
        }
    }

    /// Rules that provide for all the inputs that have ever changed, if they can, and else for those that change now. The
    /// first inputs are the contents of the `reads`. There are none for a change to most of an input.
    pub fn rules_for(
        &mut self,
        run: &StratumRun<'_>,
        reads: &[RelationId],
        inputs: &[Arc<Relation>],
        changes: &[Delta],
    ) -> Option<&mut DeltaRules> {
        let is_sweeping =
            |(input, change): (&Arc<Relation>, &Delta)| change.size() > FEW_ROWS.max(input.size() / 2);
        if inputs.iter().zip(changes).any(is_sweeping) {
            return None;
        }
        let now = Vec::from_iter(changes.iter().map(|change| !change.is_empty()));
        self.is_changing.resize(now.len(), false);
        let ever = Vec::from_iter(now.iter().zip(&self.is_changing).map(|(now, before)| now | before));
        if ever != self.is_changing || self.rules.is_none() && now != self.is_changing {
            self.rules = None;
            for is_changing in [ever, now] {
                if self.rules.is_none() {
                    self.rules = DeltaRules::new(run, reads, &is_changing);
                    self.is_changing = is_changing;
                }
            }
        }
        self.rules.as_mut()
    }
}

impl DeltaRules {
    fn new(run: &StratumRun<'_>, reads: &[RelationId], is_changing: &[bool]) -> Option<Self> {
        let outer = run.context;
        let DeltaProgram { program, numbering, changing, method } =
            DeltaProgram::new(&outer.program, run.stratum, reads, is_changing)?;
        let supplied = vec![Vec::new(); program.relations.len()];
        let base = Context::new(
            Arc::new(program),
            Arc::clone(&outer.registry),
            Arc::clone(&outer.interner),
            outer.settings.clone(),
        );
        let context = RunState { reuse: Reuse::LaterStates, changing, ..RunState::new(base) };
        Some(DeltaRules {
            context,
            numbering,
            method,
            supplied,
            probes: Probes::default(),
            statistics: None,
            is_checked: false,
        })
    }

    /// See [`Computation::update`](super::Computation::update).
    pub fn update(
        &mut self,
        run: &StratumRun<'_>,
        inputs: &[Arc<Relation>],
        changes: &[Delta],
        outputs: &mut Vec<Arc<Relation>>,
        budget: Budget,
    ) -> Result<Vec<Delta>, Abandoned> {
        run.announce();
        let _span = run.span();
        self.context.base.registry = Arc::clone(&run.context.registry);
        self.context.base.settings = run.context.settings.clone();
        self.context.base.budget = budget;

        let numbering = self.numbering;
        let count = outputs.len();
        let held: usize = outputs.iter().map(|output| output.size()).sum();
        let mut contents = Vec::from_iter(outputs.drain(..).map(Some));
        contents.resize(self.supplied.len(), None);
        for (place, (input, change)) in inputs.iter().zip(changes).enumerate() {
            let id = numbering.input(place);
            contents[id.index()] = Some(Arc::clone(input));
            contents[numbering.removed(id).index()] = Some(Arc::clone(&change.removed));
            contents[numbering.added(id).index()] = Some(Arc::clone(&change.added));
        }
        let allowance = run.allowance.saturating_sub(held);
        let update = Update { context: &self.context, numbering, supplied: &self.supplied, allowance };
        let deltas = match &self.method {
            Method::Rederivation(method) => {
                let check = || rederivation::check(&update, method, &mut contents).is_ok();
                self.is_checked =
                    self.is_checked || method.guards.is_empty() || self.context.budget.invest(check);
                match self.is_checked {
                    true => rederivation::run(&update, method, &mut self.probes, &mut contents),
                    false => Err(Abandoned::Untouched),
                }
            }
            Method::Regrouping(method) => {
                regrouping::run(&update, method, &mut self.statistics, &mut contents)
            }
        };
        outputs.extend(contents.into_iter().take(count).flatten());
        let is_over_limit = outputs.iter().map(|output| output.size()).sum::<usize>() > run.allowance;
        if is_over_limit { Err(Abandoned::Damaged) } else { deltas }
    }
}

impl<'u> Update<'u> {
    /// Does some work with a run of one of the delta program's strata.
    pub fn with_run<T>(
        &self,
        stratum: &Stratum,
        allowance: usize,
        work: impl FnOnce(&StratumRun<'_>) -> T,
    ) -> T {
        let answered = &Default::default();
        work(&StratumRun { context: self.context, stratum, supplied: self.supplied, allowance, answered })
    }

    /// Whether one of these has rows to read.
    pub fn is_any_due(triggers: &[Trigger], contents: &Contents) -> bool {
        triggers.iter().any(|trigger| changed_rows(trigger, contents).is_some())
    }

    /// Adds what each derives to the collector of its target.
    pub fn fire(
        &self,
        triggers: &[Trigger],
        contents: &Contents,
        collectors: &mut [Collector<'_>],
    ) -> Result<(), RunError> {
        for trigger in triggers {
            if let delta @ Some(_) = changed_rows(trigger, contents) {
                let sources = Sources { delta, ..Sources::new(contents) };
                self.run_rule(trigger.rule, sources, &mut collectors[trigger.target])?;
            }
        }
        Ok(())
    }

    /// Its first premise reads the delta, if the sources have one.
    pub fn run_rule(
        &self,
        rule: usize,
        sources: Sources<'_>,
        collector: &mut Collector<'_>,
    ) -> Result<(), RunError> {
        let context = self.context;
        let round = Round { changing: &context.changing, ..Round::only(sources, usize::MAX) };
        RuleRunner::new(context, &context.program.rules[rule], sources.delta.map(|_| 0))
            .run(&round, collector)
    }
}

fn changed_rows<'c>(trigger: &Trigger, contents: &'c Contents) -> Option<&'c Relation> {
    contents[trigger.source.index()].as_deref().filter(|rows| !rows.is_empty())
}
