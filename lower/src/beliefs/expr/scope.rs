//! What names stand for.

use bgl_base::Diagnostic;
use bgl_ir::beliefs::{GraphId, Parameter};
use bgl_ir::{Expr, Var, Variables};
use bgl_lang::ast::{self, ExprKind, Ident, Text};

use super::{Lowerer, Type, Typed, build};
use crate::beliefs::flow::FlowDraft;

/// The variables of one IR rule or fold, and the names that are in scope there.
#[derive(Default)]
pub struct Frame {
    pub variables: Variables,
    /// Later ones hide earlier ones.
    pub bindings: Vec<(Text, Binding)>,
    /// The graph that it is told to read, in a flow.
    pub graph: Option<GraphId>,
    /// Whether anything lowered in it reads a graph.
    pub reads_graph: bool,
    /// Whether anything lowered in it may read the total of a competing group.
    pub reads_totals: bool,
}

/// What a name is bound to.
#[derive(Clone, Debug)]
pub enum Binding {
    /// A node that is in the graph, with the place of its label if that is known.
    Node(Var, Option<usize>),
    Edge(EdgeVariable),
    Value(Var, Type),
    /// Its definition was at fault, so its uses report nothing more.
    Faulty,
}

/// A named node of a match.
pub struct NodeVariable {
    pub name: Text,
    pub var: Var,
    /// The place of its label, if that is known.
    pub label: Option<usize>,
}

/// An edge that is in the graph.
#[derive(Clone, Debug)]
pub struct EdgeVariable {
    /// Its type, by its place in the model.
    pub edge_type: usize,
    /// Its source and destination.
    pub ends: [Var; 2],
    /// The values stored beside its ends.
    pub stored: Vec<Expr>,
}

/// What a name that no pattern or `let` binds may be.
pub enum FreeNames<'a> {
    /// A parameter of the rule; these are the ones so far.
    Parameters(&'a mut Vec<Parameter>),
    /// A metric or an import above it in the flow.
    Metrics(&'a mut FlowDraft),
}

impl Frame {
    pub fn bind(&mut self, name: &Text, binding: Binding) {
        self.bindings.push((name.clone(), binding));
    }

    pub fn lookup(&self, name: &str) -> Option<&Binding> {
        self.bindings.iter().rev().find(|(bound, _)| &**bound == name).map(|(_, binding)| binding)
    }

    /// The nodes in scope, in the order first written.
    pub fn nodes(&self) -> Vec<NodeVariable> {
        let mut nodes: Vec<NodeVariable> = Vec::new();
        for (name, binding) in &self.bindings {
            let &Binding::Node(var, label) = binding else { continue };
            match nodes.iter_mut().find(|node| node.var == var) {
                Some(node) => node.label = label,
                None => nodes.push(NodeVariable { name: name.clone(), var, label }),
            }
        }
        nodes
    }

    /// Gives the first variables of a fold to the nodes of its match, which come from another frame.
    pub fn bind_columns(&mut self, nodes: &[NodeVariable]) {
        for node in nodes {
            let var = self.variables.named(&*node.name);
            self.bind(&node.name, Binding::Node(var, node.label));
        }
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.bindings.iter().map(|(name, _)| &**name)
    }
}

impl Lowerer<'_, '_, '_> {
    /// Forgets afterwards the names that `lower` binds.
    pub fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.bindings.len();
        let result = lower(self);
        self.frame.bindings.truncate(outer);
        result
    }

    /// The value of a bare name.
    pub(super) fn name(&mut self, name: &Ident) -> Option<Typed> {
        match self.frame.lookup(name.as_str()) {
            Some(&Binding::Node(var, label)) => Some(Type::Node(label).of(Expr::Var(var))),
            Some(&Binding::Value(var, of_type)) => Some(of_type.of(Expr::Var(var))),
            Some(Binding::Edge(_)) => self.advise(
                name.span,
                format!("`{name}` is an edge, which is not a value"),
                format!("`prob({name})` gives its probability"),
            ),
            Some(Binding::Faulty) => None,
            None => self.free_name(name),
        }
    }

    fn free_name(&mut self, name: &Ident) -> Option<Typed> {
        match &mut self.free_names {
            FreeNames::Parameters(parameters) => {
                let known = parameters.iter().position(|parameter| parameter.name == name.as_str());
                let place = known.unwrap_or_else(|| {
                    let scalar = build::scalar(format!("{}.{name}", self.owner.prefix), name.span);
                    let scalar = self.context.add_relation(scalar);
                    let resembles = bgl_base::closest(name.as_str(), self.frame.names()).map(str::to_owned);
                    parameters.push(Parameter { name: name.to_string(), span: name.span, scalar, resembles });
                    parameters.len() - 1
                });
                Some(Type::Any.of(build::read(parameters[place].scalar)))
            }
            FreeNames::Metrics(draft) => {
                let metric = draft.metric(name, self.frame.names());
                self.check(metric).map(|metric| metric.of_type.of(build::read(metric.scalar)))
            }
        }
    }

    /// Whether `name` is neither a variable nor a metric.
    pub(super) fn is_unbound(&self, name: &str) -> bool {
        self.frame.lookup(name).is_none()
            && !matches!(&self.free_names, FreeNames::Metrics(draft) if draft.has_metric(name))
    }

    /// The edge that `expr` names, if it is an edge variable.
    pub(super) fn as_edge(&self, expr: &ast::Expr) -> Option<EdgeVariable> {
        let ExprKind::Ident(name) = &expr.kind else { return None };
        match self.frame.lookup(name)? {
            Binding::Edge(edge) => Some(edge.clone()),
            _ => None,
        }
    }

    /// What a name that cannot be a parameter is bound to.
    pub fn variable(&mut self, name: &Ident) -> Option<Binding> {
        let binding = self.frame.lookup(name.as_str()).cloned().ok_or_else(|| {
            Diagnostic::error(name.span, format!("there is no variable `{name}` here"))
                .with_suggestion(name.as_str(), self.frame.names())
        });
        self.check(binding).filter(|binding| !matches!(binding, Binding::Faulty))
    }

    /// The edge that a name must stand for.
    pub fn edge_variable(&mut self, name: &Ident) -> Option<EdgeVariable> {
        match self.variable(name)? {
            Binding::Edge(edge) => Some(edge),
            _ => self.advise(
                name.span,
                format!("`{name}` is not an edge"),
                "name an edge in the pattern, as `e` in `(A)-[e:TYPE]->(B)`",
            ),
        }
    }
}
