//! A flow under construction, and the names that its statements have defined so far.

use bgl_base::{Diagnostic, Span};
use bgl_ir::RelationId;
use bgl_ir::beliefs::{Flow, GraphId, Step};
use bgl_lang::ast::{Ident, Text};
use hashbrown::HashMap;

use crate::beliefs::expr::Type;

/// What `explain` calls the graph that a flow reads before it has defined one.
const ALL_EVIDENCE: &str = "(default)";

pub struct FlowDraft {
    pub flow: Flow,
    pub metrics: HashMap<Text, Metric>,
    graphs: HashMap<Text, GraphId>,
    /// All the evidence on the flow's model, by its place in the program's list.
    all_evidence: Option<usize>,
}

/// A metric or an import.
#[derive(Clone, Copy)]
pub struct Metric {
    pub scalar: RelationId,
    pub of_type: Type,
    /// Where it is defined.
    pub span: Span,
}

impl FlowDraft {
    pub fn new(name: &Ident, model: usize, all_evidence: Option<usize>) -> Self {
        let flow = Flow {
            name: name.to_string(),
            span: name.span,
            model,
            graphs: Vec::new(),
            imports: Vec::new(),
            steps: Vec::new(),
            last_graph: None,
        };
        FlowDraft { flow, metrics: HashMap::new(), graphs: HashMap::new(), all_evidence }
    }

    pub fn push(&mut self, step: Step) {
        self.flow.steps.push(step);
    }

    pub fn has_metric(&self, name: &str) -> bool {
        self.metrics.contains_key(name)
    }

    /// The metric called `name`. If there is none, it may be a slip for one of `variables`.
    pub fn metric<'a>(
        &'a self,
        name: &Ident,
        variables: impl Iterator<Item = &'a str>,
    ) -> Result<Metric, Diagnostic> {
        self.metrics.get(name.as_str()).copied().ok_or_else(|| {
            if self.graphs.contains_key(name.as_str()) {
                return Diagnostic::error(name.span, format!("`{name}` is a graph, not a metric"));
            }
            Diagnostic::error(name.span, format!("no metric `{name}` is defined above this"))
                .with_suggestion(name.as_str(), self.metrics.keys().map(|name| &**name).chain(variables))
        })
    }

    pub fn graph(&self, name: &Ident) -> Result<GraphId, Diagnostic> {
        self.graphs.get(name.as_str()).copied().ok_or_else(|| {
            let error = Diagnostic::error(name.span, format!("no graph `{name}` is defined above this"));
            if self.has_metric(name.as_str()) {
                return error.with_hint(format!("`{name}` is a metric, which `export_metric` exports"));
            }
            error.with_suggestion(name.as_str(), self.graphs.keys().map(|name| &**name))
        })
    }

    /// Numbers a graph. Nothing can name it until it is [defined](Self::define_graph).
    pub fn new_graph(&mut self, name: &str) -> GraphId {
        self.flow.graphs.push(name.to_owned());
        GraphId(self.flow.graphs.len() - 1)
    }

    pub fn define_graph(&mut self, name: &Ident, graph: GraphId) {
        self.graphs.insert(name.text.clone(), graph);
        self.flow.last_graph = Some(graph);
    }

    /// The graph defined last or else, built at its first use, that of all the evidence.
    pub fn graph_at_hand(&mut self) -> Option<GraphId> {
        if self.flow.last_graph.is_none() {
            let evidence = self.all_evidence?;
            let graph = self.new_graph(ALL_EVIDENCE);
            self.push(Step::Build { evidence, graph });
            self.flow.last_graph = Some(graph);
        }
        self.flow.last_graph
    }
}
