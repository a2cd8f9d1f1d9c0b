//! Flows: graph pipelines, metrics, exports and imports.

use bgl_base::Span;

use super::{Argument, Call, Expr, Ident};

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

impl Flow {
    /// The names of the graphs that it defines, in order.
    pub fn graphs(&self) -> impl DoubleEndedIterator<Item = &Ident> {
        self.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Graph(pipeline) => Some(&pipeline.name),
            _ => None,
        })
    }

    /// The last of those.
    pub fn last_graph(&self) -> Option<&Ident> {
        self.graphs().next_back()
    }
}

/// One statement of a flow.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// The whole statement.
    pub span: Span,
}

impl Statement {
    /// The steps of its pipeline, if it defines a graph.
    pub fn steps(&self) -> &[Step] {
        if let StatementKind::Graph(pipeline) = &self.kind { &pipeline.steps } else { &[] }
    }

    /// Its outermost expressions, in the order written.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.kind {
            StatementKind::Metric(metric) => vec![&metric.value],
            _ => self.steps().iter().flat_map(Step::expressions).collect(),
        }
    }

    /// The same expressions, to be changed.
    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            StatementKind::Metric(metric) => vec![&mut metric.value],
            StatementKind::Graph(it) => it.steps.iter_mut().flat_map(Step::expressions_mut).collect(),
            _ => Vec::new(),
        }
    }
}

/// The forms of a [`Statement`].
#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `graph g = source |> step |> step`
    Graph(Pipeline),
    /// `metric m = value`
    Metric(Metric),
    /// `export g as "name"`
    Export(Transfer),
    /// `export_metric m as "name"`
    ExportMetric(Transfer),
    /// `import_metric name as m`
    ImportMetric(Transfer),
}

/// `m = value` or `m on g = value`
#[derive(Clone, Debug, PartialEq)]
pub struct Metric {
    /// Its name.
    pub name: Ident,
    /// The graph after `on`.
    pub graph: Option<Ident>,
    /// Its value.
    pub value: Expr,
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
    /// `select_model { a, b } by edge_aic`
    Selection(Selection),
}

impl GraphSource {
    /// The graphs of the same flow that it names.
    pub fn graphs(&self) -> &[Ident] {
        match self {
            GraphSource::Graph(name) => std::slice::from_ref(name),
            GraphSource::Selection(selection) => &selection.candidates,
            GraphSource::Evidence(_) | GraphSource::Context(_) => &[],
        }
    }
}

/// `select_model { a, b } by edge_aic`
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    /// The graphs to choose among.
    pub candidates: Vec<Ident>,
    /// The word after `by`. Any word parses.
    pub criterion: Option<Ident>,
    /// From the keyword to its end.
    pub span: Span,
}

/// What follows one `|>`.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// What it does.
    pub kind: StepKind,
    /// The step without its `|>`.
    pub span: Span,
}

impl Step {
    /// The rules that it applies.
    pub fn rules(&self) -> &[RuleUse] {
        match &self.kind {
            StepKind::ApplyRule(rule) => std::slice::from_ref(rule),
            StepKind::ApplyRuleset(rules) => rules,
            _ => &[],
        }
    }

    /// The block that it names, if it is a proper `add_evidence(…)`.
    pub fn added_evidence(&self) -> Option<Ident> {
        let StepKind::Transform(call) = &self.kind else { return None };
        match &call.args[..] {
            [Argument { name: None, value, .. }] if call.name.as_str() == "add_evidence" => value.as_word(),
            _ => None,
        }
    }

    /// Its outermost expressions, in the order written.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.kind {
            StepKind::PruneEdges { condition, .. } => vec![condition],
            StepKind::Transform(call) => call.args.iter().map(|argument| &argument.value).collect(),
            _ => self.rules().iter().flat_map(|rule| &rule.args).map(|argument| &argument.value).collect(),
        }
    }

    /// The same expressions, to be changed.
    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        let arguments: Vec<&mut Argument> = match &mut self.kind {
            StepKind::PruneEdges { condition, .. } => return vec![condition],
            StepKind::Transform(Call { args, .. }) | StepKind::ApplyRule(RuleUse { args, .. }) => {
                args.iter_mut().collect()
            }
            StepKind::ApplyRuleset(rules) => rules.iter_mut().flat_map(|rule| &mut rule.args).collect(),
            StepKind::Snapshot(_) => Vec::new(),
        };
        arguments.into_iter().map(|argument| &mut argument.value).collect()
    }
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
    /// `name(arguments)`, a registered transform, or else `infer_beliefs`.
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
