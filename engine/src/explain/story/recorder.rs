//! Follows flows step by step, and keeps for each graph what has happened to one belief.

use bgl_base::Span;
use bgl_eval::{CellChange, Database, RunError, Value};
use bgl_flow::{Graph, Host, Transforms};
use bgl_ir::beliefs::{BeliefRule, GraphId, HostCall, Step};
use hashbrown::HashMap;

use super::subject::Subject;
use crate::extensions::FlowHost;
use crate::run::Build;

#[derive(Clone)]
pub(super) struct Event {
    pub cause: Cause,
    /// What it was afterwards, if it was in the graph.
    pub belief: Option<String>,
}

#[derive(Clone)]
pub(super) enum Cause {
    /// By its place in the program's list.
    Evidence(usize),
    Loaded(String),
    Step {
        what: String,
        span: Span,
        matches: Vec<String>,
    },
}

/// The events of a graph, and the cell that they have left.
#[derive(Clone, Default)]
struct Story {
    events: Vec<Event>,
    cell: Option<Vec<Value>>,
}

pub(super) struct StoryRecorder<'a> {
    host: FlowHost<'a>,
    subject: &'a Subject,
    build: &'a Build,
    /// By the number of a graph in the flow under way, and by the name of an export.
    graphs: HashMap<usize, Story>,
    exports: HashMap<String, Story>,
}

impl<'a> StoryRecorder<'a> {
    pub fn new(host: FlowHost<'a>, subject: &'a Subject, build: &'a Build) -> Self {
        StoryRecorder { host, subject, build, graphs: HashMap::new(), exports: HashMap::new() }
    }

    pub fn event(&self, cause: Cause, graph: &Graph) -> Event {
        Event { cause, belief: self.subject.belief_in(graph, &self.host.store.interner) }
    }

    pub fn of_graph(&mut self, graph: GraphId) -> Vec<Event> {
        self.graphs.remove(&graph.0).unwrap_or_default().events
    }

    pub fn of_export(&self, name: &str, graph: &Graph) -> Vec<Event> {
        let loaded = || vec![self.event(Cause::Loaded(name.to_owned()), graph)];
        self.exports.get(name).map_or_else(loaded, |story| story.events.clone())
    }

    fn matched(&self, rule: &BeliefRule, change: &CellChange) -> String {
        let interner = &self.host.store.interner;
        let nodes = rule
            .node_variables
            .iter()
            .zip(&change.matched)
            .map(|(name, &node)| format!("{name} = {}", interner.show(node)));
        let nodes = nodes.collect::<Vec<_>>().join(", ");
        let rival = self.subject.rival(&change.key, interner);
        format!("match {nodes}: {rival}{}", self.subject.belief(&change.new, interner))
    }
}

impl Host for StoryRecorder<'_> {
    fn measure(
        &mut self,
        call: &HostCall,
        arguments: &[Value],
        graph: &Graph,
        database: &Database,
    ) -> Result<Value, RunError> {
        self.host.measure(call, arguments, graph, database)
    }

    fn transforms(&self) -> &Transforms {
        self.host.transforms()
    }

    fn after(&mut self, step: &Step, graphs: &[Option<Graph>], database: &mut Database) {
        let story_of = |graph: &GraphId| self.graphs.get(&graph.0).cloned().unwrap_or_default();
        let change = |what: String, span, matches| Some(Cause::Step { what, span, matches });
        let (id, mut story, cause) = match step {
            &Step::Build { evidence, ref graph } => {
                let story = if self.build.compiled.evidence[evidence].is_update {
                    story_of(graph)
                } else {
                    Story::default()
                };
                (graph, story, Some(Cause::Evidence(evidence)))
            }
            Step::ImportGraph { name, graph, .. } => match self.exports.get(name) {
                Some(story) => (graph, story.clone(), None),
                None => (graph, Story::default(), Some(Cause::Loaded(name.clone()))),
            },
            Step::Copy { source, graph } => (graph, story_of(source), None),
            Step::Apply { rule, graph } => {
                let matches =
                    database.take_changes().iter().map(|change| self.matched(rule, change)).collect();
                (graph, story_of(graph), change(rule.fold.label.clone(), rule.fold.span, matches))
            }
            Step::Prune { pruned, graph, .. } => (
                graph,
                story_of(graph),
                change("`prune_edges`".to_owned(), self.build.compiled.ir[*pruned].span, Vec::new()),
            ),
            Step::Infer { inference, graph } => {
                (graph, story_of(graph), change("`infer_beliefs`".to_owned(), inference.span, Vec::new()))
            }
            Step::Select { selection, graph } => {
                (graph, story_of(&Graph::chosen(selection, *graph, graphs)), None)
            }
            Step::Transform { call, graph } => {
                (graph, story_of(graph), change(format!("`{}`", call.name), call.span, Vec::new()))
            }
            Step::ExportGraph { name, graph } => {
                self.exports.insert(name.clone(), story_of(graph));
                return;
            }
            _ => return,
        };
        let Some(graph) = &graphs[id.0] else { return };
        let before = std::mem::replace(&mut story.cell, self.subject.cell_in(graph, database.interner()));
        let is_idle = |cause: &Cause| matches!(cause, Cause::Step { matches, .. } if matches.is_empty() && before == story.cell);
        story.events.extend(cause.filter(|cause| !is_idle(cause)).map(|cause| self.event(cause, graph)));
        self.graphs.insert(id.0, story);
    }
}
