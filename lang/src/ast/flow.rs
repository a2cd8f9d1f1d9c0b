//! Flows: graph pipelines, metrics, exports and imports.

use bgl_base::Span;

use super::{Argument, Binding, Call, Expr, Ident};

/// `flow F on M { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Flow {
    /// Its name.
    pub name: Ident,
    /// The model after `on`.
    pub model: Ident,
    /// Its statements, in order.
    pub statements: Vec<Statement>,
    /// The whole block.
    pub span: Span,
}

/// One statement of a flow.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// The whole statement.
    pub span: Span,
}

/// The forms of a [`Statement`].
#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `graph g = source |> step |> step`
    Graph(Pipeline),
    /// `metric m = value`
    Metric(Binding),
    /// `export g as "name"`
    Export(Transfer),
    /// `export_metric m as "name"`
    ExportMetric(Transfer),
    /// `import_metric name as m`
    ImportMetric(Transfer),
}

/// `name as alias`
#[derive(Clone, Debug, PartialEq)]
pub struct Transfer {
    /// What is exported or imported.
    pub name: Ident,
    /// What follows `as`.
    pub alias: Option<Ident>,
}

impl Transfer {
    /// The name that it has on the other side.
    pub fn new_name(&self) -> &Ident {
        self.alias.as_ref().unwrap_or(&self.name)
    }
}

/// `g = source |> step |> step`
#[derive(Clone, Debug, PartialEq)]
pub struct Pipeline {
    /// The name of the resulting graph.
    pub name: Ident,
    /// The graph that it starts from.
    pub source: GraphSource,
    /// Its steps, in order.
    pub steps: Vec<Step>,
}

/// The start of a [`Pipeline`].
#[derive(Clone, Debug, PartialEq)]
pub enum GraphSource {
    /// `from_evidence E`
    Evidence(Ident),
    /// `from_graph "name"`
    Context(Ident),
    /// `g`, a graph of the same flow.
    Graph(Ident),
}

/// What follows one `|>`.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// What it does.
    pub kind: StepKind,
    /// The step without its `|>`.
    pub span: Span,
}

/// The forms of a [`Step`].
#[derive(Clone, Debug, PartialEq)]
pub enum StepKind {
    /// `apply_rule R(limit = 3)`
    ApplyRule(RuleUse),
    /// `apply_ruleset { A, B }`
    ApplyRuleset(Vec<RuleUse>),
    /// `prune_edges T where condition`
    PruneEdges {
        /// The type of the edges to judge.
        edge_type: Ident,
        /// What holds of the edges that go.
        condition: Expr,
    },
    /// `snapshot "name"`
    Snapshot(Ident),
    /// `name(arguments)`, a registered transform.
    Transform(Call),
}

/// `R` or `R(limit = 3)`
#[derive(Clone, Debug, PartialEq)]
pub struct RuleUse {
    /// The rule.
    pub rule: Ident,
    /// Its arguments.
    pub args: Vec<Argument>,
    /// The name and the arguments.
    pub span: Span,
}
