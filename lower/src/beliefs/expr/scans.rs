//! Aggregates over the nodes of a label: `sum_nodes`, `count_nodes`, `avg_degree` and `fold_nodes`.

use bgl_base::Span;
use bgl_ir::beliefs::Step;
use bgl_ir::{
    Action, Body, Constant, Expr, Fold, Merge, Premise, RelationId, Shape, SortKey, Term, Var, Write,
};
use bgl_lang::ast::{Argument, Call, Order};

use super::build::{self, float};
use super::scope::NodeVariable;
use super::{Arguments, Binding, Lowerer, Type, Typed};

/// What the arguments of a scan call the node at hand.
const NODE: &str = "node";
/// What the step of a fold calls the value so far.
const VALUE: &str = "value";

/// How a scan sums up its nodes.
pub(super) struct Total {
    pub reducer: &'static str,
    /// The result for no nodes.
    pub if_none: Expr,
}

impl Total {
    pub fn sum() -> Self {
        Total { reducer: "fn:float:sum", if_none: float(0.0) }
    }
}

impl Lowerer<'_, '_, '_> {
    pub(super) fn count_nodes(&mut self, call: &Call) -> Option<Typed> {
        let arguments = self.arguments(call, &["label", "where", "graph"], 2)?;
        self.count_of(&arguments, call.span)
    }

    pub(super) fn count_of(&mut self, arguments: &Arguments<'_>, span: Span) -> Option<Typed> {
        let total = Total { reducer: "fn:count", if_none: Expr::Constant(Constant::Int(0)) };
        self.on_graph(arguments, |this| this.scan(arguments, total, span, |_, _| Some(Vec::new())))
    }

    /// Its second argument is the condition if the term comes after it, as in Grafial, and otherwise the term.
    pub(super) fn sum_nodes(&mut self, call: &Call) -> Option<Typed> {
        let unnamed = call.args.iter().filter(|argument| argument.name.is_none()).count();
        let arguments = match unnamed + usize::from(call.named("contrib").is_some()) {
            3.. => self.arguments(call, &["label", "where", "contrib", "graph"], 3)?,
            _ => self.arguments(call, &["label", "contrib", "where", "graph"], 2)?,
        };
        self.total_of(&arguments, "contrib", Total::sum(), call.span)
    }

    /// Reduces the argument called `term` over the nodes.
    pub(super) fn total_of(
        &mut self,
        arguments: &Arguments<'_>,
        term: &str,
        total: Total,
        span: Span,
    ) -> Option<Typed> {
        let term = self.required(arguments, term)?;
        self.on_graph(arguments, |this| {
            this.scan(arguments, total, span, |this, _| Some(vec![this.expect(Type::Number, term)?]))
        })
    }

    pub(super) fn avg_degree(&mut self, call: &Call) -> Option<Typed> {
        let names = ["label", "edge_type", "min_prob", "direction", "incoming", "outgoing", "where", "graph"];
        let arguments = self.arguments(call, &names, 3)?;
        let total = Total { reducer: "fn:avg", if_none: float(0.0) };
        self.on_graph(&arguments, |this| {
            this.scan(&arguments, total, call.span, |this, node| {
                Some(vec![this.degree_of(Expr::Var(node), &arguments, call.span)?])
            })
        })
    }

    pub(super) fn fold_nodes(&mut self, call: &Call) -> Option<Typed> {
        let arguments = self.arguments(call, &["label", "where", "order_by", "init", "step", "graph"], 5)?;
        self.fold_of(&arguments)
    }

    pub(super) fn fold_of(&mut self, arguments: &Arguments<'_>) -> Option<Typed> {
        self.draft_for(arguments.callee())?;
        let init = self.required(arguments, "init");
        let step = self.required(arguments, "step");
        let init = init?;
        let step = step?;
        self.on_graph(arguments, |this| {
            let accumulator = this.scalar("accumulator");
            let init = this.assign(accumulator, |this| this.kept_value(init));
            let visit = this.in_new_frame(|this| this.visit(arguments))?;
            let (fold, step) = this.in_new_frame(|this| {
                let begin = this.begin_step(&visit, accumulator, init.unwrap_or(Type::Any));
                let step = this.kept_value(step)?;
                Some((this.accumulation(visit, begin, accumulator, step.expr), step.of_type))
            })?;
            let graph = this.graph()?;
            this.draft()?.push(Step::Accumulate { fold: Box::new(fold), graph });
            Some(if init? == step { step } else { Type::Any }.of(build::read(accumulator)))
        })
    }

    /// Runs `lower` on the graph that the `graph` argument names, if there is one.
    pub(super) fn on_graph(
        &mut self,
        arguments: &Arguments<'_>,
        lower: impl FnOnce(&mut Self) -> Option<Typed>,
    ) -> Option<Typed> {
        let Some(Argument { name: Some(keyword), value, .. }) = arguments.argument("graph") else {
            return lower(self);
        };
        let name = self.word(value, "the name of a graph")?;
        let graph = self.draft_for(keyword)?.graph(&name);
        let graph = self.check(graph)?;
        self.ahead(name.as_str(), |this| {
            this.frame.graph = Some(graph);
            lower(this)
        })
    }

    /// Reduces what `inputs` gives for each node.
    fn scan(
        &mut self,
        arguments: &Arguments<'_>,
        total: Total,
        span: Span,
        inputs: impl FnOnce(&mut Self, Var) -> Option<Vec<Expr>>,
    ) -> Option<Typed> {
        self.frame.reads_graph = true;
        let rows = |this: &mut Self| {
            let mut premises = Vec::new();
            let (node, chosen) = this.choose_nodes(arguments, &mut premises);
            let inputs = inputs(this, node);
            chosen.and(inputs).map(|inputs| (premises, inputs))
        };
        let result = if self.is_once_only() {
            // A rule of its own can be spread over threads, which an expression cannot.
            self.in_new_frame(|this| {
                let (mut premises, inputs) = rows(this)?;
                let merge = Merge::Reduce(vec![build::reduction(total.reducer, inputs.len())]);
                let relation = this.relation(
                    arguments.callee().as_str(),
                    vec!["Value".to_owned()],
                    Shape::Keyed { keys: 0, merge },
                );
                let terms = inputs.into_iter().map(|input| this.term(input, "Term", &mut premises)).collect();
                this.derive(relation, terms, build::body(premises));
                Some(build::read(relation))
            })?
        } else {
            let (premises, inputs) = self.scoped(rows)?;
            build::aggregate(total.reducer, inputs, premises, span)
        };
        Some(Type::Number.of(Expr::Coalesce(vec![result, total.if_none])))
    }

    /// Binds `node` to each node that `label` and `where` choose. Also tells whether they are sound.
    fn choose_nodes(&mut self, arguments: &Arguments<'_>, premises: &mut Vec<Premise>) -> (Var, Option<()>) {
        let written = arguments.get("label").map(|label| {
            let name = self.word(label, "a label")?;
            self.check(self.model.label_index(&name))
        });
        let label = written.flatten().or(self.only_label());
        let node = self.frame.variables.named(NODE);
        self.frame.bind(&NODE.into(), Binding::Node(node, label));
        premises.push(build::atom(self.nodes_with(label), vec![Term::Var(node)]));
        let chosen =
            arguments.get("where").map_or(Some(()), |condition| self.conjunction(condition, premises));
        (node, chosen.filter(|()| written != Some(None)))
    }

    /// The relation of the nodes that a fold visits.
    fn visit(&mut self, arguments: &Arguments<'_>) -> Option<Visit> {
        let mut premises = Vec::new();
        let (_, chosen) = self.choose_nodes(arguments, &mut premises);
        let nodes = self.frame.nodes();
        let mut terms: Vec<Term> = nodes.iter().map(|node| Term::Var(node.var)).collect();
        let mut columns: Vec<String> = nodes.iter().map(|node| node.name.to_string()).collect();
        let mut order = Vec::new();
        if let Some(key) = arguments.argument("order_by") {
            let descending = matches!(key.order, Some((Order::Descending, _)));
            order.push(SortKey { column: terms.len(), descending });
            let key = self.value(&key.value)?.expr;
            terms.push(self.term(key, "Key", &mut premises));
            columns.push("Key".to_owned());
        }
        order.push(SortKey { column: 0, descending: false });
        let relation = self.relation("nodes", columns, Shape::Set);
        self.derive(relation, terms, build::body(premises));
        chosen.map(|()| Visit { relation, nodes, order })
    }

    /// Binds what the step of a fold may read, and gives the action that does so.
    fn begin_step(&mut self, visit: &Visit, accumulator: RelationId, of_type: Type) -> Action {
        self.frame.bind_columns(&visit.nodes);
        if self.context.ir[visit.relation].columns.len() > visit.nodes.len() {
            self.frame.variables.hidden("Key");
        }
        let value = self.frame.variables.hidden("Value");
        self.frame.bind(&VALUE.into(), Binding::Value(value, of_type));
        Action::Let(value, build::read(accumulator))
    }

    fn accumulation(&mut self, visit: Visit, begin: Action, accumulator: RelationId, step: Expr) -> Fold {
        let write =
            Write { relation: accumulator, keys: Vec::new(), values: vec![step], body: Body::default() };
        self.fold(visit.relation, visit.order, vec![begin, Action::Write(write)])
    }
}

/// The nodes that a fold visits.
struct Visit {
    /// Has a column for each of `nodes`, and then any key to sort by.
    relation: RelationId,
    /// `node`, and any winner that `where` binds.
    nodes: Vec<NodeVariable>,
    order: Vec<SortKey>,
}
