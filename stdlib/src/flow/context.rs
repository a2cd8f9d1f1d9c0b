//! What a sequence of flows shares, and what it leaves behind.

use bgl_eval::{Database, RunError, Value};
use bgl_planner::beliefs::{Flow, Import, Shared};
use bgl_planner::{Compiled, Diagnostic};
use indexmap::IndexMap;

use super::runner;
use crate::graph::Graph;

/// The results of the flows that have run. Names come in the order first given, each with its latest value.
///
/// A context belongs to one program and one database, whose interner owns its values.
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// Every metric.
    pub metrics: IndexMap<String, Value>,
    /// The metrics that were exported, by their new names.
    pub exported_metrics: IndexMap<String, Value>,
    /// Exports and snapshots.
    pub graphs: IndexMap<String, Graph>,
    /// The matches of each rule that has no action.
    pub flagged: IndexMap<String, Flagged>,
    /// What deserves a look.
    pub warnings: Vec<Diagnostic>,
}

/// What a rule with no action matched, in any of its applications.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flagged {
    /// The rule's node variables.
    pub variables: Vec<String>,
    /// A node for each variable, sorted and without repeats.
    pub matches: Vec<Vec<Value>>,
}

impl Context {
    /// Runs the flow called `name`, after any flow that is the only provider of something that it imports and
    /// the context lacks.
    pub fn run(&mut self, name: &str, program: &Compiled, database: &mut Database) -> Result<(), RunError> {
        let mut waiting = vec![find_flow(name, program)?];
        // The planner has refused providers that wait for each other.
        while let Some(&flow) = waiting.last() {
            if let Some(import) = flow.imports.iter().find(|import| !self.holds(import)) {
                waiting.push(only_provider(import, program)?);
                continue;
            }
            runner::run(flow, program, database, self)?;
            waiting.pop();
        }
        Ok(())
    }

    fn holds(&self, import: &Import) -> bool {
        match import.kind {
            Shared::Graph => self.graphs.contains_key(&import.name),
            Shared::Metric => self.exported_metrics.contains_key(&import.name),
        }
    }
}

fn find_flow<'a>(name: &str, program: &'a Compiled) -> Result<&'a Flow, RunError> {
    program.flows.iter().find(|flow| flow.name == name).ok_or_else(|| {
        let error = Diagnostic::error(None, format!("there is no flow `{name}`"));
        RunError::fault(error.with_suggestion(name, program.flows.iter().map(|flow| flow.name.as_str())))
    })
}

fn only_provider<'a>(import: &Import, program: &'a Compiled) -> Result<&'a Flow, RunError> {
    if let [only] = import.providers[..] {
        return Ok(&program.flows[only]);
    }
    let names: Vec<&str> = import.providers.iter().map(|&flow| program.flows[flow].name.as_str()).collect();
    let message = format!("several flows provide `{}`, and none of them has run", import.name);
    let hint = format!("run one of `{}` first", names.join("`, `"));
    Err(RunError::fault(Diagnostic::error(import.span, message).with_hint(hint)))
}
