//! Lists the solutions of a body for given values of some of its variables, which is what explaining a fact takes.

use std::cell::Cell;
use std::sync::Arc;

use bgl_ir::{RelationId, Rule, Var};

use crate::context::Context;
use crate::exec::{Estimates, Reuse, Solver, Sources};
use crate::storage::Contents;
use crate::{Relation, RunError, Value};

/// The body of a rule, over the relations as they were when [`Database::probe`](crate::Database::probe) made it.
pub struct Probe {
    rule: Rule,
    given: Vec<Var>,
    wanted: Vec<Var>,
    /// Those that it reads. Of two for one relation, the later counts.
    contents: Vec<(RelationId, Arc<Relation>)>,
    plan: Option<Solver>,
    runs: u64,
}

/// What a probe has found.
#[derive(Debug, Default)]
pub struct Solutions {
    /// The wanted variables of each, or of the least few.
    pub rows: Vec<Vec<Value>>,
    /// How many more there are.
    pub omitted: usize,
}

impl Probe {
    pub(crate) fn new(
        rule: Rule,
        given: Vec<Var>,
        wanted: Vec<Var>,
        contents: Vec<(RelationId, Arc<Relation>)>,
    ) -> Self {
        Probe { rule, given, wanted, contents, plan: None, runs: 0 }
    }

    pub(crate) fn solve(
        &mut self,
        context: &Context,
        values: &[Value],
        most: Option<usize>,
    ) -> Result<Solutions, RunError> {
        thread_local! {
            /// A place for every relation. With one in each probe, a proof would take the square of a program's length.
            static PLACES: Cell<Vec<Option<Arc<Relation>>>> = const { Cell::new(Vec::new()) };
        }
        let mut places = PLACES.take();
        places.resize(places.len().max(context.program.relations.len()), None);
        self.contents.iter().for_each(|(read, rows)| places[read.index()] = Some(Arc::clone(rows)));
        let solutions = self.solve_over(&places, context, values, most);
        self.contents.iter().for_each(|(read, _)| places[read.index()] = None);
        PLACES.set(places);
        solutions
    }

    fn solve_over(
        &mut self,
        contents: &Contents,
        context: &Context,
        values: &[Value],
        most: Option<usize>,
    ) -> Result<Solutions, RunError> {
        let Rule { label, span, variables, body, .. } = &self.rule;
        let interner = &*context.interner;
        let sources = Sources::new(contents);
        self.runs += 1;
        // The more often it has run, the more an index is worth to it.
        self.plan.take_if(|_| self.runs.is_power_of_two() && self.runs.ilog2().is_multiple_of(4));
        let solver = match &mut self.plan {
            Some(plan) => plan,
            None => {
                let estimates = Estimates {
                    sources,
                    interner: &context.interner,
                    changing: &[],
                    runs: 16.0 * self.runs as f64,
                    reuse: Reuse::ThisRun,
                };
                let solver = Solver::new(context, estimates, variables, body, &self.given, &self.wanted);
                self.plan
                    .insert(solver.map_err(|error| error.at(*span).into_run_error(&format!("in {label}")))?)
            }
        };
        let given = self.given.iter().zip(values).map(|(&var, &value)| (var, interner.id(value)));
        // Had a row that fails mattered, the rule itself would have failed.
        let solved = solver.solve(context, sources, given, most);
        context.check_interrupt(label, *span)?;
        let rows = solved.rows.iter().map(|(_, values)| values.iter().map(|it| it.value(interner)).collect());
        Ok(Solutions { rows: rows.collect(), omitted: solved.omitted })
    }
}
