//! A plan in the making, with its estimates.

use std::rc::Rc;

use bgl_ir::{Term, Var};

use super::problem::Problem;
use super::uses::variables_of;
use super::{Goal, HELD_SLOTS, Held, Operation, Pipeline, Plan, Scan, Source, Step, Tail, Use, cost};

/// How many times a nested body is taken to run, which is enough to make any index worth building.
const NESTED_RUNS: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Status {
    Free,
    /// It has one value, from a key column.
    Bound,
    /// It has one value, which may never have been interned.
    Computed,
    /// It has a set of about `size` values.
    Held {
        slot: usize,
        size: f64,
    },
    /// Nothing needs it any more, and its value is gone.
    Dropped,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub(super) status: Status,
    /// How many values it can have over the whole run of the plan.
    pub(super) domain: f64,
    /// The [skew](super::Profile::skew) of the column that it came from.
    pub(super) skew: f64,
}

/// The steps so far, last first. Drafts that began alike share their beginning.
struct History<'a> {
    entry: Entry<'a>,
    earlier: Option<Rc<History<'a>>>,
}

enum Entry<'a> {
    Step(Step<'a>),
    /// The end of a pipeline, which is given without its steps and with the cost of the plan so far.
    End(Pipeline<'a>),
}

#[derive(Clone)]
pub(super) struct Draft<'p, 'a> {
    pub(super) problem: &'p Problem<'p, 'a>,
    pub(super) variables: Vec<Variable>,
    /// For each premise, whether it is dealt with.
    pub(super) is_done: Vec<bool>,
    /// How many times the next step will run.
    pub(super) passes: f64,
    /// How many times it would if no step let fewer rows out than in.
    ceiling: f64,
    pub(super) cost: f64,
    /// Whether a step so far can fail. Its row must then stay whole, for a later premise to excuse it.
    pub(super) can_fail: bool,
    pub(super) stages: usize,
    history: Option<Rc<History<'a>>>,
}

impl<'p, 'a> Draft<'p, 'a> {
    pub(super) fn new(problem: &'p Problem<'p, 'a>) -> Self {
        let request = problem.request;
        let mut variables =
            vec![Variable { status: Status::Free, domain: 1.0, skew: 1.0 }; request.variable_count];
        request.surrounding.iter().flatten().for_each(|var| variables[var.index()].status = Status::Bound);
        let passes = if request.is_nested { NESTED_RUNS } else { 1.0 };
        Draft {
            problem,
            variables,
            is_done: vec![false; problem.parts.len()],
            passes,
            ceiling: passes,
            cost: 0.0,
            can_fail: false,
            stages: 0,
            history: None,
        }
    }

    pub(super) fn status(&self, var: Var) -> Status {
        self.variables[var.index()].status
    }

    pub(super) fn set_status(&mut self, var: Var, status: Status) {
        self.variables[var.index()].status = status;
    }

    pub(super) fn domain(&self, var: Var) -> f64 {
        self.variables[var.index()].domain
    }

    pub(super) fn has_value(&self, var: Var) -> bool {
        matches!(self.status(var), Status::Bound | Status::Computed)
    }

    /// Whether the term has one value to look a row up by.
    pub(super) fn is_given(&self, term: &Term) -> bool {
        match term {
            Term::Var(var) => self.has_value(*var),
            _ => *term != Term::Any,
        }
    }

    /// The variable's slot and the size of its set, if it is held.
    pub(super) fn held(&self, var: Var) -> Option<(Held, f64)> {
        let Status::Held { slot, size } = self.status(var) else { return None };
        Some((Held { var, slot }, size))
    }

    pub(super) fn all_held(&self) -> impl Iterator<Item = (Held, f64)> {
        self.all_variables().filter_map(|var| self.held(var))
    }

    pub(super) fn free_slot(&self) -> Option<usize> {
        (0..HELD_SLOTS).find(|&slot| self.all_held().all(|(held, _)| held.slot != slot))
    }

    /// Whether the goal or a remaining premise needs the variable.
    pub(super) fn is_live(&self, var: Var) -> bool {
        self.problem.is_wanted[var.index()] || self.remaining_users(var).next().is_some()
    }

    pub(super) fn remaining_users(&self, var: Var) -> impl Iterator<Item = usize> {
        self.problem.users[var.index()].iter().copied().filter(|&place| !self.is_done[place])
    }

    /// The passes to charge for. Columns are seldom independent, so a filter is never trusted to leave almost nothing.
    pub(super) fn likely_passes(&self) -> f64 {
        self.passes + self.ceiling * cost::LEAST_SHARE
    }

    /// Adds a step that costs `unit_cost` each time it runs, and then goes on `fan_out` times.
    pub(super) fn push(
        &mut self,
        operation: Operation<'a>,
        premise: Option<usize>,
        unit_cost: f64,
        fan_out: f64,
    ) {
        self.cost += self.likely_passes() * unit_cost;
        self.passes = (self.passes * fan_out).clamp(1e-3, 1e100);
        self.raise_ceiling(fan_out);
        self.record(Entry::Step(Step { operation, premise, passes: self.passes }));
    }

    /// Notes that the last step may go on `factor` times more often than it was taken to.
    pub(super) fn raise_ceiling(&mut self, factor: f64) {
        self.ceiling = (self.ceiling * factor.max(1.0)).min(1e100);
    }

    /// Loops over the variable's set, if it is held.
    pub(super) fn expand(&mut self, var: Var) {
        if let Some((held, size)) = self.held(var) {
            self.set_status(var, Status::Bound);
            self.push(Operation::Expand(held), None, size * cost::ITERATION, size);
        }
    }

    /// Lets go of the sets that nothing needs. That they are not empty is all that mattered.
    pub(super) fn release_dead_sets(&mut self) {
        for var in self.all_variables() {
            if self.held(var).is_some() && !self.is_live(var) && !self.problem.is_counted() {
                self.set_status(var, Status::Dropped);
            }
        }
    }

    /// The live variables, if it is possible and could pay to project the others away now.
    pub(super) fn stage_columns(&self) -> Option<Vec<Var>> {
        let known = || self.all_variables().filter(|&var| self.is_known(var));
        let live: Vec<Var> = known().filter(|&var| self.is_live(var)).collect();
        let is_possible = self.problem.allows_stages()
            && !self.can_fail
            && live.iter().all(|&var| self.status(var) != Status::Computed);
        (is_possible && !live.is_empty() && live.len() < known().count()).then_some(live)
    }

    /// Ends the pipeline in a set of the `live` variables, which are in order, and starts the next with a scan of it.
    pub(super) fn stage(&mut self, live: &[Var], set_var: Var) {
        let keys: Vec<Var> = live.iter().copied().filter(|&var| var != set_var).collect();
        keys.iter().for_each(|&var| self.expand(var));
        let possible_keys: f64 = keys.iter().map(|&var| self.domain(var)).product();
        let key_count = cost::distinct_draws(self.passes, possible_keys).max(1e-3);
        let derived = self.passes * self.held(set_var).map_or(1.0, |(_, size)| size);
        let size = cost::distinct_draws(derived / key_count, self.domain(set_var)).max(1.0);
        let finishing = cost::STAGE_KEY + 2.0 * cost::set_pass(size, self.domain(set_var));
        self.cost += cost::STAGE + key_count * finishing;
        self.end_pipeline(keys.iter().copied().chain([set_var]).collect(), keys.len(), Some(set_var));

        for var in self.all_variables() {
            if self.is_known(var) && keys.binary_search(&var).is_err() {
                self.set_status(var, Status::Dropped);
            }
        }
        self.set_status(set_var, Status::Held { slot: 0, size });
        let scan = Scan {
            source: Source::Stage,
            set_column: Some(keys.len()),
            keys: keys.into_iter().map(Use::Bind).collect(),
            tail: Tail::Hold(Held { var: set_var, slot: 0 }),
        };
        let ceiling = self.ceiling.min(possible_keys);
        self.passes = 1.0;
        self.ceiling = 1.0;
        self.stages += 1;
        self.push(Operation::Scan(scan), None, key_count * cost::ITERATION, key_count);
        self.ceiling = self.ceiling.max(ceiling);
    }

    /// Deals with what remains once every atom is joined, and tells the set column of the head.
    pub(super) fn finish(&mut self) -> Option<Option<usize>> {
        self.finish_conditions(self.head_layout().1)?;
        let (set_column, carried) = self.head_layout();
        let key_width = match &self.problem.request.goal {
            Goal::Set { head, .. } => head.len() - 1,
            Goal::Distinct(wanted) | Goal::Counted(wanted) => wanted.len(),
        };
        for var in self.all_variables() {
            if Some(var) != carried {
                self.expand(var);
            }
        }
        self.end_pipeline(Vec::new(), key_width, carried);
        Some(set_column)
    }

    pub(super) fn to_plan(&self, set_column: Option<usize>) -> Plan<'a> {
        let history = std::iter::successors(self.history.as_deref(), |history| history.earlier.as_deref());
        let entries: Vec<&Entry<'a>> = history.map(|history| &history.entry).collect();
        let mut pipelines = Vec::new();
        let mut steps = Vec::new();
        let mut spent = 0.0;
        for entry in entries.into_iter().rev() {
            match entry {
                Entry::Step(step) => steps.push(step.clone()),
                Entry::End(end) => {
                    pipelines.push(Pipeline {
                        steps: std::mem::take(&mut steps),
                        cost: end.cost - spent,
                        ..end.clone()
                    });
                    spent = end.cost;
                }
            }
        }
        Plan { pipelines, set_column }
    }

    /// The set column of the head, and the held variable that can go there whole.
    fn head_layout(&self) -> (Option<usize>, Option<Var>) {
        let Goal::Set { head, set_column } = self.problem.request.goal else { return (None, None) };
        let column = set_column.unwrap_or_else(|| self.best_set_column(head));
        (Some(column), self.carriable(head, column))
    }

    /// The variable in a column of the head, if its set can go there whole.
    fn carriable(&self, head: &[Term], column: usize) -> Option<Var> {
        let Term::Var(var) = head[column] else { return None };
        let is_alone = || variables_of(head).filter(|&other| other == var).count() == 1;
        (self.held(var).is_some() && is_alone()).then_some(var)
    }

    fn best_set_column(&self, head: &[Term]) -> usize {
        let size = |column| {
            self.carriable(head, column).and_then(|var| self.held(var)).map_or(0.0, |(_, size)| size)
        };
        (0..head.len()).max_by(|&left, &right| size(left).total_cmp(&size(right))).unwrap_or(0)
    }

    fn end_pipeline(&mut self, stage: Vec<Var>, key_width: usize, set_var: Option<Var>) {
        let carried = set_var.and_then(|var| self.held(var));
        let adding = carried.map_or(1.0, |(held, size)| cost::set_pass(size, self.domain(held.var)));
        self.cost += self.likely_passes() * (cost::lookup(key_width) + 2.0 * adding);
        let shown =
            self.all_variables().filter(|&var| self.is_known(var) && self.problem.is_telling(var)).collect();
        let carried = carried.map(|(held, _)| held);
        self.record(Entry::End(Pipeline { steps: Vec::new(), stage, carried, shown, cost: self.cost }));
    }

    pub(super) fn is_known(&self, var: Var) -> bool {
        !matches!(self.status(var), Status::Free | Status::Dropped)
    }

    fn all_variables(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.variables.len() as u32).map(Var)
    }

    fn record(&mut self, entry: Entry<'a>) {
        self.history = Some(Rc::new(History { entry, earlier: self.history.take() }));
    }
}
