//! The statements of `action`, and what they act on.

use bgl_base::Span;
use bgl_base::limits::FORCED;
use bgl_ir::{Action, Constant, Expr, Premise, RelationId, Term, Var, Write, intrinsics};
use bgl_lang::ast::{self, ActionKind, Ident, NodeRef, Outcome, Subject};

use super::unchosen::Unchosen;
use crate::beliefs::edge_mode::EdgeMode;
use crate::beliefs::expr::{Binding, EdgeVariable, Lowerer, Type, build};

/// The actions of one rule, so far.
pub(super) struct Actions<'l, 'a, 'c, 'm> {
    pub lowerer: &'l mut Lowerer<'a, 'c, 'm>,
    list: Vec<Action>,
    unchosen: Vec<Unchosen>,
    /// The statement at hand.
    pub span: Span,
}

/// A node or an edge that is known to be in the graph by the time that an action changes it.
pub(super) enum Element {
    /// A node, with the place of its label if that is known.
    Node(Var, Option<usize>),
    Edge(EdgeVariable),
}

impl<'l, 'a, 'c, 'm> Actions<'l, 'a, 'c, 'm> {
    pub fn new(lowerer: &'l mut Lowerer<'a, 'c, 'm>, span: Span) -> Self {
        Actions { lowerer, list: Vec::new(), unchosen: Vec::new(), span }
    }

    pub fn lower(
        lowerer: &'l mut Lowerer<'a, 'c, 'm>,
        statements: &[ast::Action],
    ) -> (Vec<Action>, Vec<Unchosen>) {
        let span = lowerer.owner.span;
        let mut actions = Actions::new(lowerer, span);
        for statement in statements {
            actions.span = statement.span;
            actions.statement(&statement.kind);
        }
        actions.finish()
    }

    /// The actions, and those of them that observe an edge of the pattern `unchosen`.
    pub fn finish(self) -> (Vec<Action>, Vec<Unchosen>) {
        (self.list, self.unchosen)
    }

    fn statement(&mut self, statement: &ActionKind) -> Option<()> {
        match statement {
            ActionKind::Let(binding) => self.define(binding),
            ActionKind::SetExpectation(assignment) => self.set_mean(assignment, "set_expectation", None),
            ActionKind::ForceValue(assignment) => self.set_mean(assignment, "force_value", Some(FORCED)),
            ActionKind::ForcePresent(edge) => self.force_edge(edge, "force_present", EdgeMode::ForcePresent),
            ActionKind::ForceAbsent(edge) => self.force_edge(edge, "force_absent", EdgeMode::ForceAbsent),
            ActionKind::ForceChoice(edge) => self.force_edge(edge, "force_choice", EdgeMode::ForceChoice),
            ActionKind::Observe(observation) => {
                let start = self.list.len();
                self.observe(observation)?;
                let once = self.list.split_off(start);
                self.list.push(Action::Once(once));
                Some(())
            }
        }
    }

    fn define(&mut self, ast::Binding { name, value }: &ast::Binding) -> Option<()> {
        if let Some(Binding::Node(..) | Binding::Edge(_)) = self.lowerer.frame.lookup(name.as_str()) {
            return self.lowerer.refuse(name.span, format!("`{name}` is a variable of the pattern already"));
        }
        let binding = match self.lowerer.value(value) {
            Some(value) => Binding::Value(self.remember(name.as_str(), value.expr), value.of_type),
            None => Binding::Faulty,
        };
        self.lowerer.frame.bind(&name.text, binding);
        Some(())
    }

    fn observe(&mut self, observation: &ast::Observation) -> Option<()> {
        let subject = &observation.subject;
        match (&observation.outcome, subject) {
            (Outcome::Value(observed), _) => {
                let element = self.subject(subject)?;
                self.observe_attribute(&element, observed)
            }
            (Outcome::Mode(mode), Subject::Variable(name)) => {
                let edge = self.lowerer.edge_variable(name)?;
                let place = self.list.len();
                if self.observe_edge(&edge, mode)? == EdgeMode::Unchosen {
                    self.unchosen.push(Unchosen { place, edge, span: self.span });
                }
                Some(())
            }
            (Outcome::Mode(mode), Subject::Edge(literal)) => {
                let edge = self.edge_literal(literal)?;
                self.observe_edge(&edge, mode).map(drop)
            }
            (Outcome::Mode(mode), Subject::Node(_)) => {
                self.lowerer.refuse(mode.span, format!("only an edge can be observed `{mode}`"))
            }
        }
    }

    fn subject(&mut self, subject: &Subject) -> Option<Element> {
        match subject {
            Subject::Variable(name) => self.element(name),
            Subject::Node(literal) => self.node_literal(literal),
            Subject::Edge(literal) => self.edge_literal(literal).map(Element::Edge),
        }
    }

    /// The node or edge that a variable stands for.
    pub fn element(&mut self, name: &Ident) -> Option<Element> {
        match self.lowerer.variable(name)? {
            Binding::Node(var, label) => Some(Element::Node(var, label)),
            Binding::Edge(edge) => Some(Element::Edge(edge)),
            Binding::Value(var, Type::Node(label)) => {
                Some(self.existing_node(var, label, &format!("`{name}`")))
            }
            Binding::Value(var, Type::Any) => Some(self.existing_node(var, None, &format!("`{name}`"))),
            _ => self.lowerer.refuse(name.span, format!("`{name}` is neither a node nor an edge")),
        }
    }

    fn node_literal(&mut self, literal: &ast::NodeLiteral) -> Option<Element> {
        let node = self.lowerer.node_literal(literal)?;
        let shown = match &node.expr {
            Expr::Constant(constant) => constant.to_string(),
            _ => format!("this `{}`", literal.label),
        };
        let label = self.lowerer.model.label_index(&literal.label).ok();
        let var = self.remember("Node", node.expr);
        Some(self.existing_node(var, label, &shown))
    }

    fn existing_node(&mut self, var: Var, label: Option<usize>, shown: &str) -> Element {
        let exists = Expr::Exists(build::body(vec![build::atom(
            self.lowerer.nodes_with(label),
            vec![Term::Var(var)],
        )]));
        self.require(exists, &format!("an action cannot create a node, and the graph lacks {shown}"));
        Element::Node(var, label)
    }

    fn edge_literal(&mut self, literal: &ast::EdgeLiteral) -> Option<EdgeVariable> {
        let edge_type = self.lowerer.check(self.lowerer.model.edge_type_index(&literal.edge_type));
        let source = self.end(&literal.source);
        let target = self.end(&literal.target);
        let edge = self.lowerer.edge_in_cell(edge_type?, [source?, target?]);
        self.ensure_edge(&edge);
        Some(edge)
    }

    fn end(&mut self, end: &NodeRef) -> Option<Var> {
        let element = match end {
            NodeRef::Variable(name) => self.element(name),
            NodeRef::Literal(literal) => self.node_literal(literal),
        };
        match element? {
            Element::Node(var, _) => Some(var),
            Element::Edge(_) => self.lowerer.refuse(end.span(), "expected a node, but this is an edge"),
        }
    }

    /// Works out `value` now, for later actions to read.
    pub fn remember(&mut self, name: &str, value: Expr) -> Var {
        let var = self.lowerer.frame.variables.hidden(name);
        self.list.push(Action::Let(var, value));
        var
    }

    /// Ends the run with `message` unless `condition` holds.
    pub fn require(&mut self, condition: Expr, message: &str) {
        let check = self.call(intrinsics::REQUIRE, [condition, Expr::Constant(Constant::string(message))]);
        self.remember("Checked", check);
    }

    /// Sets a cell for each solution of `premises`.
    pub fn write(&mut self, relation: RelationId, keys: &[Var], values: Vec<Expr>, premises: Vec<Premise>) {
        let keys = keys.iter().copied().map(Expr::Var).collect();
        self.list.push(Action::Write(Write { relation, keys, values, body: build::body(premises) }));
    }

    /// A call whose failure is reported at the statement.
    pub fn call<const N: usize>(&self, function: &str, arguments: [Expr; N]) -> Expr {
        Expr::call(function, arguments.into(), self.span)
    }
}
