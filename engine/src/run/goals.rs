//! Which flows a run runs, and which queries it answers.

use bgl_base::Diagnostic;
use bgl_ir::{Compiled, Query};

use crate::Options;

pub(crate) struct Goals {
    /// By their places in the program's list.
    pub flows: Vec<usize>,
    pub queries: Vec<Query>,
    /// Whether path statements may read the graph that is left.
    pub has_scripts: bool,
}

impl Goals {
    /// The options must name no [unknown flows](unknown_flows).
    pub fn choose(compiled: &Compiled, options: &Options) -> Result<Self, Box<Diagnostic>> {
        let flows = match compiled.flows.len() {
            _ if !options.flows.is_empty() => {
                options.flows.iter().filter_map(|name| find(compiled, name)).collect()
            }
            count @ (0 | 1) => (0..count).collect(),
            _ => {
                let names: Vec<&str> = flow_names(compiled).collect();
                let message = format!("the program has several flows: `{}`", names.join("`, `"));
                let hint = format!("choose which to run, as in `--flow {}`", names[0]);
                return Err(Diagnostic::error(None, message).with_hint(hint).into());
            }
        };
        let queries = if compiled.queries.is_empty() && compiled.flows.is_empty() && options.asks.is_empty() {
            let listed =
                compiled.predicates.iter().filter(|predicate| predicate.has_rules && !predicate.needs_inputs);
            listed.map(Query::all_of).collect()
        } else {
            compiled.queries.clone()
        };
        Ok(Goals { flows, queries, has_scripts: false })
    }
}

/// An error for each of these flows that the program lacks.
pub(crate) fn unknown_flows(compiled: &Compiled, names: &[String]) -> impl Iterator<Item = Diagnostic> {
    names.iter().filter(|name| find(compiled, name).is_none()).map(|name| {
        Diagnostic::error(None, format!("the program has no flow `{name}`"))
            .with_suggestion(name, flow_names(compiled))
    })
}

/// An error for each of these parameters that no query has.
pub(crate) fn unused_parameters(compiled: &Compiled, names: &[String]) -> impl Iterator<Item = Diagnostic> {
    let variables = || compiled.queries.iter().flat_map(|query| &query.columns);
    names.iter().filter(move |&name| variables().all(|variable| variable != name)).map(move |name| {
        Diagnostic::error(None, format!("`{name}` is a parameter, but no query has such a variable"))
            .with_suggestion(name, variables().map(String::as_str))
    })
}

fn find(compiled: &Compiled, name: &str) -> Option<usize> {
    flow_names(compiled).position(|other| other == name)
}

fn flow_names(compiled: &Compiled) -> impl Iterator<Item = &str> {
    compiled.flows.iter().map(|flow| flow.name.as_str())
}
