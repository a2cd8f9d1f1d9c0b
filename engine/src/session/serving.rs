//! What only the server asks of a session.

use bgl_base::Span;
use bgl_eval::{Database, RunError, Value};
use bgl_flow::{self as flow, Graph, Host, Transforms};
use bgl_ir::beliefs::{GraphId, HostCall, Step};
use bgl_paths::Network;
use hashbrown::HashMap;

use super::Session;
use crate::extensions::FlowHost;
use crate::run::{Build, run_each};
use crate::{Error, Inputs, Options, Program};

/// A graph as one step left it.
#[derive(Default)]
#[doc(hidden)]
pub struct Stage {
    pub label: String,
    pub flow: Option<String>,
    pub place: Option<(String, usize)>,
    /// The stage that the step started from.
    pub parent: Option<usize>,
    /// None stands for the active network.
    graph: Option<Graph>,
}

#[doc(hidden)]
pub enum Staged<'s> {
    Beliefs(crate::Graph<'s>),
    Network(&'s Network),
}

impl Session {
    /// One that is only for editing the program's [`texts`](Self::texts). It reads no data, and so takes the retraction of any fact.
    #[doc(hidden)]
    pub fn for_editing(program: &Program, options: &Options) -> Result<Self, Error> {
        Session::start(program, options, &Inputs::new(), true)
    }

    /// The facts that have been retracted from data files, as they were written.
    #[doc(hidden)]
    pub fn withdrawn_facts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.state.withdrawn.iter().map(|withdrawn| withdrawn.text.as_str())
    }

    #[doc(hidden)]
    pub fn has_sources(&self) -> bool {
        self.build.compiled.predicates.iter().any(|predicate| predicate.has_source)
    }

    /// Lets it give the warnings about texts of that name again.
    #[doc(hidden)]
    pub fn forget_warnings_about(&mut self, name: &str) {
        self.warnings.given.retain(|warning| !warning.contains(&format!("--> {name}:")));
    }

    /// The name and the text of each file and input, with the observations that have joined it.
    #[doc(hidden)]
    pub fn texts(&self) -> impl Iterator<Item = (String, String)> {
        self.state.parts.iter().filter_map(|part| {
            let original = self.state.sources.text(part.file);
            let (name, _) = self.state.sources.line(Span { file: part.file, start: 0, end: 0 })?;
            Some((name, part.text(original, 0..original.len() as u32)))
        })
    }

    /// Every graph that the flows make on their way. If they make none, any that is active.
    #[doc(hidden)]
    pub fn stages(&mut self) -> Result<Vec<Stage>, Error> {
        if let Some(name) = self.active_network() {
            return Ok(vec![Stage { label: format!("graph {name}"), ..Stage::default() }]);
        }
        self.call(|session| {
            let build = session.compile(&session.state, session.state.sources.clone(), |_| {})?;
            let flows = session.flows_run(&build);
            let stages = session.with_database(&build, |session, database| {
                let mut recorder = Recorder {
                    host: session.host(&build),
                    build: &build,
                    stages: Default::default(),
                    latest: Default::default(),
                    exports: Default::default(),
                };
                run_each(&flows, &build, &mut flow::Context::default(), database, &mut recorder)?;
                Ok(recorder.stages)
            })?;
            if !stages.is_empty() {
                return Ok(stages);
            }
            let stage = |graph| Stage {
                label: "all the evidence".to_owned(),
                graph: Some(graph),
                ..Stage::default()
            };
            Ok(Vec::from_iter(session.active_graph(&build)?.map(stage)))
        })
    }

    #[doc(hidden)]
    pub fn staged<'s>(&'s self, stage: &'s Stage) -> Option<Staged<'s>> {
        let beliefs =
            |graph| Staged::Beliefs(crate::Graph::live("", graph, &self.build.compiled.models, &self.store));
        stage
            .graph
            .as_ref()
            .map(beliefs)
            .or_else(|| self.networks.graph_store.active_network().map(Staged::Network))
    }
}

struct Recorder<'a> {
    host: FlowHost<'a>,
    build: &'a Build,
    stages: Vec<Stage>,
    /// The stage of each graph of the flow under way, and of each export.
    latest: HashMap<usize, usize>,
    exports: HashMap<String, usize>,
}

impl Host for Recorder<'_> {
    fn measure(
        &mut self,
        call: &HostCall,
        values: &[Value],
        graph: &Graph,
        database: &Database,
    ) -> Result<Value, RunError> {
        self.host.measure(call, values, graph, database)
    }

    fn transforms(&self) -> &Transforms {
        self.host.transforms()
    }

    fn after(&mut self, step: &Step, graphs: &[Option<Graph>], _: &mut Database) {
        let compiled = &self.build.compiled;
        let stage_of = |graph: &GraphId| self.latest.get(&graph.0).copied();
        let (graph, parent, label, span) = match step {
            Step::Build { evidence, graph } => {
                let evidence = &compiled.evidence[*evidence];
                let name = evidence.name.as_deref();
                let parent = stage_of(graph).filter(|_| evidence.is_update);
                let verb = if evidence.is_update { "add_evidence" } else { "from_evidence" };
                (
                    graph,
                    parent,
                    name.map_or("all the evidence".to_owned(), |name| format!("{verb} {name}")),
                    None,
                )
            }
            Step::ImportGraph { name, span, graph } => {
                (graph, self.exports.get(name).copied(), format!("from_graph {name:?}"), Some(*span))
            }
            Step::Apply { rule, graph } => {
                (graph, stage_of(graph), format!("apply_rule {}", rule.name), Some(rule.fold.span))
            }
            Step::Prune { pruned, graph, .. } => {
                (graph, stage_of(graph), "prune_edges".to_owned(), Some(compiled.ir[*pruned].span))
            }
            Step::Infer { inference, graph } => {
                (graph, stage_of(graph), "infer_beliefs".to_owned(), Some(inference.span))
            }
            Step::Select { selection, graph } => {
                let parent = stage_of(&Graph::chosen(selection, *graph, graphs));
                (graph, parent, "select_model".to_owned(), Some(selection.span))
            }
            Step::Transform { call, graph } => (graph, stage_of(graph), call.name.clone(), Some(call.span)),
            Step::Copy { source, graph } => {
                return self.latest.extend(stage_of(source).map(|it| (graph.0, it)));
            }
            Step::ExportGraph { name, graph } => {
                return self.exports.extend(stage_of(graph).map(|it| (name.clone(), it)));
            }
            _ => return,
        };
        let flow = compiled.flows.iter().find(|flow| flow.steps.iter().any(|own| std::ptr::eq(own, step)));
        let flow = flow.map(|flow| flow.name.clone());
        let place = span.and_then(|span| self.build.sources.line(span));
        self.latest.insert(graph.0, self.stages.len());
        self.stages.push(Stage { label, flow, place, parent, graph: graphs[graph.0].clone() });
    }
}
