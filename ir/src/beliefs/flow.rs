//! Flows and belief rules, lowered to what a runner has to do.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use bgl_base::{Diagnostic, Span};

use crate::beliefs::{Model, Warnings};
use crate::{Fold, RelationId};

/// A belief rule: a relation of matches, and a fold over it.
#[derive(Clone, Debug)]
pub struct BeliefRule {
    /// Its name.
    pub name: String,
    /// The model, by its place in the program's list.
    pub model: usize,
    /// The variables of its nodes that the user named, and then those that predicates bind. They are the first columns of a match.
    pub node_variables: Vec<String>,
    /// Its free names, in the order first written.
    pub parameters: Vec<Parameter>,
    /// Its actions. A rule with none reports its matches instead.
    pub fold: Fold,
    /// Each slot that the fold leaves out of date, and the relation that derives it afterwards.
    pub recomputed: Vec<(RelationId, RelationId)>,
}

/// A free name of a rule.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// The name.
    pub name: String,
    /// Where it is first written.
    pub span: Span,
    /// The scalar that the rule reads it from.
    pub scalar: RelationId,
    /// The variable that it may be a slip for.
    pub resembles: Option<String>,
}

/// A flow: steps that evaluate relations and run folds.
///
/// Metrics and parameters are *scalars*: keyed relations with no key columns, one value and no rules.
#[derive(Clone, Debug)]
pub struct Flow {
    /// Its name.
    pub name: String,
    /// Where its name is written.
    pub span: Span,
    /// The model, by its place in the program's list.
    pub model: usize,
    /// The names of its graphs, indexed by [`GraphId`].
    pub graphs: Vec<String>,
    /// What must be in the context before it starts.
    pub imports: Vec<Import>,
    /// What it does, in order.
    pub steps: Vec<Step>,
    /// The graph that it defines last.
    pub last_graph: Option<GraphId>,
}

impl Flow {
    /// The error for using, at `span`, the `what` called `name`, which is on another of `models`.
    pub fn wrong_model(
        &self,
        what: &str,
        name: &str,
        span: Span,
        model: usize,
        models: &[Model],
    ) -> Diagnostic {
        let found = &models[model].name;
        let wanted = &models[self.model].name;
        let flow = &self.name;
        Diagnostic::error(
            span,
            format!("{what} `{name}` is on model `{found}`, but flow `{flow}` is on `{wanted}`"),
        )
    }
}

/// Numbers a graph within its flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GraphId(pub usize);

/// Something that one flow takes from another.
#[derive(Clone, Debug)]
pub struct Import {
    /// Whether it is a graph or a metric.
    pub kind: Shared,
    /// Its name in the context.
    pub name: String,
    /// Where it is asked for.
    pub span: Span,
    /// The other flows that provide it, by their places in the program's list.
    pub providers: Vec<usize>,
}

/// What flows can pass to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shared {
    /// An export or a snapshot.
    Graph,
    /// An exported metric.
    Metric,
}

impl Display for Shared {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Shared::Graph => "graph",
            Shared::Metric => "metric",
        })
    }
}

/// A use of a metric or a transform that the host has registered.
#[derive(Clone, Debug)]
pub struct HostCall {
    /// Its name.
    pub name: String,
    /// Where it is called.
    pub span: Span,
    /// The scalar that holds each argument.
    pub arguments: Vec<RelationId>,
}

/// A use of `infer_beliefs`.
#[derive(Clone, Debug)]
pub struct Inference {
    /// Its place among the steps of its pipeline.
    pub number: usize,
    /// Where it is written.
    pub span: Span,
    /// Each slot that changes, and the relation that derives its new contents.
    pub replacements: Vec<(RelationId, RelationId)>,
    /// The scalar that says how it went. Its value is the list of the rounds run, the most allowed, whether the
    /// messages came to rest, their last change, the number of independent edges, and that of those with a sibling.
    pub report: RelationId,
    /// That it did not converge.
    pub warnings: Warnings,
}

/// A use of `select_model`.
#[derive(Clone, Debug)]
pub struct Selection {
    /// Where it is written.
    pub span: Span,
    /// The graphs to choose among.
    pub candidates: Vec<Candidate>,
    /// The scalar with the place of the best.
    pub winner: RelationId,
    /// Each slot, and a relation that derives the winner's contents of it, for a back end that cannot branch.
    pub replacements: Vec<(RelationId, RelationId)>,
    /// That several tie.
    pub warnings: Warnings,
}

/// A graph that `select_model` may choose.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The graph.
    pub graph: GraphId,
    /// Relations with no rules, each with one that reads the graph. They keep its rows while other graphs are read.
    pub copies: Vec<(RelationId, RelationId)>,
}

/// One step of a [`Flow`].
#[derive(Clone, Debug)]
pub enum Step {
    /// Defines a graph from evidence or, if that is an update, replaces the graph with what it becomes.
    Build {
        /// The evidence, by its place in the program's list. It is on the flow's model, or on a peer of that.
        evidence: usize,
        /// The graph.
        graph: GraphId,
    },
    /// Defines a graph as one in the context.
    ImportGraph {
        /// Its name there.
        name: String,
        /// Where it is asked for.
        span: Span,
        /// The graph.
        graph: GraphId,
    },
    /// Defines a graph as an earlier one.
    Copy {
        /// The earlier graph.
        source: GraphId,
        /// The graph.
        graph: GraphId,
    },
    /// Replaces a graph with what a rule makes of it.
    Apply {
        /// The rule, whose parameters are set already.
        rule: Arc<BeliefRule>,
        /// The graph.
        graph: GraphId,
    },
    /// Replaces a graph with one that has fewer edges.
    Prune {
        /// The edges that go.
        pruned: RelationId,
        /// Each slot that changes, and the relation that derives what is left of it.
        survivors: Vec<(RelationId, RelationId)>,
        /// The graph.
        graph: GraphId,
    },
    /// Replaces a graph with one whose sibling edges have informed each other.
    Infer {
        /// How.
        inference: Box<Inference>,
        /// The graph.
        graph: GraphId,
    },
    /// Defines a graph as the one of several that best explains their evidence.
    Select {
        /// How.
        selection: Box<Selection>,
        /// The graph.
        graph: GraphId,
    },
    /// Replaces a graph with what the host makes of it.
    Transform {
        /// The host's transform.
        call: HostCall,
        /// The graph.
        graph: GraphId,
    },
    /// Sets a scalar to what the host works out from a graph.
    Measure {
        /// The host's metric.
        call: HostCall,
        /// The scalar.
        scalar: RelationId,
        /// The graph.
        graph: GraphId,
    },
    /// Puts a graph in the context.
    ExportGraph {
        /// Its name there.
        name: String,
        /// The graph.
        graph: GraphId,
    },
    /// Sets a scalar to the value in a relation with no key columns, or to null if that is empty.
    Assign {
        /// The scalar.
        scalar: RelationId,
        /// The relation.
        source: RelationId,
        /// The graph that the relation reads, if it reads one.
        graph: Option<GraphId>,
    },
    /// Runs a fold that writes only a scalar.
    Accumulate {
        /// The fold.
        fold: Box<Fold>,
        /// The graph that it reads.
        graph: GraphId,
    },
    /// Reports a scalar as a metric.
    Report {
        /// The metric's name.
        name: String,
        /// The scalar.
        scalar: RelationId,
    },
    /// Puts a scalar in the context.
    ExportMetric {
        /// Its name there.
        name: String,
        /// The scalar.
        scalar: RelationId,
    },
    /// Sets a scalar to a metric in the context.
    ImportMetric {
        /// Its name there.
        name: String,
        /// The scalar.
        scalar: RelationId,
    },
}

impl Flow {
    /// The folds of its metrics. Those of the rules that it applies belong to the rules.
    pub(crate) fn own_folds(&self) -> impl Iterator<Item = &Fold> {
        self.steps.iter().filter_map(|step| {
            if let Step::Accumulate { fold, .. } = step { Some::<&Fold>(fold) } else { None }
        })
    }
}
