//! What a sequence of flows shares, and what it leaves behind.

use std::sync::Arc;

use bgl_base::{Diagnostic, Lint};
use bgl_eval::{Database, Relation, RunError, Value};
use bgl_ir::beliefs::{Flow, Import, Shared, Step};
use bgl_ir::{Compiled, RelationId};
use indexmap::IndexMap;

use super::runner;
use crate::{Graph, Host};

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
    /// Graphs from the host, which flows can import unless they have exported one of that name.
    pub given_graphs: IndexMap<String, Graph>,
    /// The same for metrics.
    pub given_metrics: IndexMap<String, Value>,
    /// The matches of each rule that has no action.
    pub flagged: IndexMap<String, Flagged>,
    /// How each use of `infer_beliefs` went.
    pub inferences: Vec<InferenceReport>,
    /// The priors that were fitted, by the place of the evidence in the program's list, and by the pooled slot.
    pub fitted: Fitted,
    /// What deserves a look.
    pub warnings: Vec<Diagnostic>,
}

/// See [`Context::fitted`].
pub type Fitted = IndexMap<(usize, RelationId), Arc<Relation>>;

/// How one use of `infer_beliefs` went.
#[derive(Clone, Debug)]
pub struct InferenceReport {
    /// The flow that it is in.
    pub flow: String,
    /// The graph that its pipeline defines.
    pub graph: String,
    /// Its place among the steps of that pipeline.
    pub number: usize,
    /// The value of its [`report`](bgl_ir::beliefs::Inference::report).
    pub figures: Value,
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
    pub fn run(
        &mut self,
        name: &str,
        program: &Compiled,
        database: &mut Database,
        host: &mut dyn Host,
    ) -> Result<(), RunError> {
        let (flows, warnings) = in_order(name, program, |import| self.holds(import))?;
        self.warnings.extend(warnings);
        flows.into_iter().try_for_each(|flow| runner::run(flow, program, database, self, host))
    }

    /// Builds the graph of the evidence at this place in the program's list, and keeps its warnings and its fits.
    pub fn build(
        &mut self,
        place: usize,
        program: &Compiled,
        database: &mut Database,
    ) -> Result<Graph, RunError> {
        let evidence = &program.evidence[place];
        let graph = Graph::from_evidence(evidence, database, &mut self.warnings)?;
        for (slot, fits) in evidence.new_fits(&program.models) {
            self.fitted.insert((place, slot), database.evaluate(fits)?);
        }
        Ok(graph)
    }

    /// A context in which nothing has run, but from which flows can import all that they could from this one.
    pub fn as_given(&self) -> Context {
        let mut given = Context {
            given_graphs: self.given_graphs.clone(),
            given_metrics: self.given_metrics.clone(),
            ..Context::default()
        };
        given.given_graphs.extend(self.graphs.clone());
        given.given_metrics.extend(self.exported_metrics.clone());
        given
    }

    /// Takes in the results of flows that ran later. Their flagged matches replace those of the same rules.
    pub fn absorb(&mut self, later: Context) {
        self.metrics.extend(later.metrics);
        self.exported_metrics.extend(later.exported_metrics);
        self.graphs.extend(later.graphs);
        self.flagged.extend(later.flagged);
        self.inferences.extend(later.inferences);
        self.fitted.extend(later.fitted);
        self.given_graphs = later.given_graphs;
        self.given_metrics = later.given_metrics;
    }

    /// The graph that an import of this name gets.
    pub fn graph(&self, name: &str) -> Option<&Graph> {
        self.graphs.get(name).or_else(|| self.given_graphs.get(name))
    }

    /// The metric that an import of this name gets.
    pub fn metric(&self, name: &str) -> Option<Value> {
        self.exported_metrics.get(name).or_else(|| self.given_metrics.get(name)).copied()
    }

    fn holds(&self, import: &Import) -> bool {
        match import.kind {
            Shared::Graph => self.graph(&import.name).is_some(),
            Shared::Metric => self.metric(&import.name).is_some(),
        }
    }
}

/// The flow called `name`, after those that have to run first to provide what is not `held`, and any warnings about that.
pub fn in_order<'a>(
    name: &str,
    program: &'a Compiled,
    held: impl Fn(&Import) -> bool,
) -> Result<(Vec<&'a Flow>, Vec<Diagnostic>), RunError> {
    let mut waiting = vec![find_flow(name, program)?];
    let mut flows = Vec::<&Flow>::new();
    let mut warnings = Vec::new();
    while let Some(&flow) = waiting.last() {
        let is_provided = |import: &Import| {
            import
                .providers
                .iter()
                .any(|&provider| flows.iter().any(|it| it.name == program.flows[provider].name))
        };
        match flow.imports.iter().find(|import| !held(import) && !is_provided(import)) {
            None => flows.extend(waiting.pop()),
            Some(import) => {
                let provider = only_provider(import, program)?;
                if waiting.iter().any(|other| other.name == provider.name) {
                    return Err(lacking(import, "the flow that provides it is waiting for this one"));
                }
                warnings.extend(counted_twice(import, provider, flow, program));
                waiting.push(provider);
            }
        }
    }
    Ok((flows, warnings))
}

fn find_flow<'a>(name: &str, program: &'a Compiled) -> Result<&'a Flow, RunError> {
    program.flows.iter().find(|flow| flow.name == name).ok_or_else(|| {
        let error = Diagnostic::error(None, format!("there is no flow `{name}`"));
        RunError::fault(error.with_suggestion(name, program.flows.iter().map(|flow| flow.name.as_str())))
    })
}

/// A flow that updates a graph with the evidence that its provider builds it from was meant to be given that graph.
fn counted_twice(import: &Import, provider: &Flow, flow: &Flow, program: &Compiled) -> Option<Diagnostic> {
    let blocks = |flow: &Flow, is_update: bool| {
        let built = flow.steps.iter().filter_map(|step| match step {
            Step::Build { evidence, .. } => Some(&program.evidence[*evidence]),
            _ => None,
        });
        built
            .filter(|block| block.is_update == is_update)
            .filter_map(|block| block.name.clone())
            .collect::<Vec<_>>()
    };
    let name = blocks(flow, true).into_iter().find(|name| blocks(provider, false).contains(name))?;
    let message =
        format!("flow `{}` runs to provide this, so the evidence `{name}` may count twice", provider.name);
    let warning = Diagnostic::warning(Lint::EvidenceTwice, import.span, message)
        .with_hint("start from a context that has it, as `--load` does");
    (import.kind == Shared::Graph).then_some(warning)
}

fn lacking(Import { kind, name, span, .. }: &Import, reason: &str) -> RunError {
    let error = Diagnostic::error(*span, format!("the context has no {kind} `{name}`, and {reason}"));
    RunError::fault(error.with_hint("start from a context that has it, as `--load` does"))
}

fn only_provider<'a>(import: &Import, program: &'a Compiled) -> Result<&'a Flow, RunError> {
    if let [only] = import.providers[..] {
        return Ok(&program.flows[only]);
    }
    if import.providers.is_empty() {
        return Err(lacking(import, "no other flow exports one"));
    }
    let names: Vec<&str> = import.providers.iter().map(|&flow| program.flows[flow].name.as_str()).collect();
    let message = format!("several flows provide `{}`, and none of them has run", import.name);
    let hint = format!("run one of `{}` first", names.join("`, `"));
    Err(RunError::fault(Diagnostic::error(import.span, message).with_hint(hint)))
}
