//! The statements of `action`, and what they act on.

use bgl_base::Span;
use bgl_ir::{Action, Constant, Expr, NumberRange, Premise, RelationId, Term, Var, Write, intrinsics};
use bgl_lang::ast::{self, ActionKind, Ident, NodeRef, Outcome, Subject};

use super::attributes::Change;
use super::unchosen::Unchosen;
use crate::beliefs::edge_mode::EdgeMode;
use crate::beliefs::expr::{Binding, EdgeVariable, Lowerer, Type, build};
use crate::beliefs::options::{self, Options};
use crate::beliefs::priors;

/// The actions of one rule, so far.
pub(super) struct Actions<'l, 'a, 'c, 'm> {
    pub lowerer: &'l mut Lowerer<'a, 'c, 'm>,
    list: Vec<Action>,
    unchosen: Vec<Unchosen>,
    /// The statement at hand.
    pub span: Span,
    /// The date of that statement, if it is an observation that has one. It does nothing unless that is past.
    date: Option<Var>,
}

/// A node or an edge that is known to be in the graph by the time that an action changes it.
pub(super) enum Element {
    /// A node, with the place of its label if that is known.
    Node(Var, Option<usize>),
    Edge(EdgeVariable),
}

impl<'l, 'a, 'c, 'm> Actions<'l, 'a, 'c, 'm> {
    pub fn new(lowerer: &'l mut Lowerer<'a, 'c, 'm>, span: Span) -> Self {
        Actions { lowerer, list: Vec::new(), unchosen: Vec::new(), span, date: None }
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
            ActionKind::SetExpectation(assignment) => {
                self.set_mean(assignment, "set_expectation", Change::Move(None))
            }
            ActionKind::ForceValue(assignment) => self.set_mean(assignment, "force_value", Change::Force),
            ActionKind::ForcePresent(edge) => self.force_edge(edge, "force_present", EdgeMode::ForcePresent),
            ActionKind::ForceAbsent(edge) => self.force_edge(edge, "force_absent", EdgeMode::ForceAbsent),
            ActionKind::ForceChoice(edge) => self.force_edge(edge, "force_choice", EdgeMode::ForceChoice),
            ActionKind::Observe(observation) => self.once(|this| this.observe(observation)),
            ActionKind::Nudge(assignment, options) => self.nudge(assignment, options),
            ActionKind::SoftUpdate(assignment, options) => {
                self.once(|this| this.soft_update(assignment, options))
            }
            ActionKind::Delete(edge, _) => self.once(|this| this.doubt(edge, "delete", statement)),
            ActionKind::Suppress(edge, _) => self.once(|this| this.doubt(edge, "suppress", statement)),
        }
    }

    /// Makes a match take the actions that `lower` adds only in the first round that it appears in.
    fn once(&mut self, lower: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let start = self.list.len();
        let lowered = lower(self);
        self.date = None;
        let once = self.list.split_off(start);
        self.list.push(Action::Once(once));
        lowered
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
        let place = self.list.len();
        // The date comes first, since it decides whether an edge is created.
        if let Some(date) = observation.options.iter().find(|option| option.name.as_str() == "at") {
            let value = self.lowerer.value(&date.value)?.expr;
            let value = self.lowerer.check(options::dated(value, date.value.span))?;
            self.date = Some(self.remember("Date", value));
        }
        let (edge, mode) = match (&observation.outcome, subject) {
            (Outcome::Value(observed), _) => {
                let element = self.subject(subject)?;
                return self.observe_attribute(&element, observed, &observation.options);
            }
            (Outcome::Mode(mode), Subject::Variable(name)) => (self.lowerer.edge_variable(name)?, mode),
            (Outcome::Mode(mode), Subject::Edge(literal)) => (self.edge_literal(literal)?, mode),
            (Outcome::Mode(mode), Subject::Node(_)) => {
                return self.lowerer.refuse(mode.span, format!("only an edge can be observed `{mode}`"));
            }
            (Outcome::Mention, _) => return Some(()),
        };
        let change = self.observe_edge(&edge, mode, &observation.options)?;
        if change == EdgeMode::Unchosen
            && matches!(subject, Subject::Variable(_))
            && observation.options.is_empty()
        {
            self.unchosen.push(Unchosen { place, edge, span: self.span });
        }
        Some(())
    }

    /// The weight that an observation states, if it states one.
    pub fn stated_weight(&mut self, options: Options<'_>) -> Option<Option<Expr>> {
        options.weight.map_or(Some(None), |it| {
            self.lowerer.number_in(NumberRange::NonNegative, "`weight`", it).map(Some)
        })
    }

    /// What is left of that weight at the observation's date, if it is about this slot. None stands for 1.
    pub fn aged(&self, weight: Option<Expr>, slot: RelationId) -> Option<Expr> {
        let Some(date) = self.date else { return weight };
        let left = options::decay(Expr::Var(date), priors::half_life(self.lowerer.model, slot), self.span);
        Some(build::weighted(left, weight, self.span))
    }

    /// Whether the statement at hand takes effect, if that is in doubt.
    pub fn is_due(&self) -> Option<Expr> {
        self.date.map(|date| options::is_past(Expr::Var(date), self.span))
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
        let condition = self
            .is_due()
            .into_iter()
            .fold(condition, |holds, is_due| Expr::Or(vec![build::not(is_due), holds]));
        let check = self.call(intrinsics::REQUIRE, [condition, Expr::Constant(Constant::string(message))]);
        self.remember("Checked", check);
    }

    /// Sets a cell for each solution of `premises`.
    pub fn write(&mut self, relation: RelationId, keys: &[Var], values: Vec<Expr>, premises: Vec<Premise>) {
        let keys = keys.iter().copied().map(Expr::Var).collect();
        let premises = self.is_due().map(Premise::Test).into_iter().chain(premises).collect();
        self.list.push(Action::Write(Write { relation, keys, values, body: build::body(premises) }));
    }

    /// A call whose failure is reported at the statement.
    pub fn call<const N: usize>(&self, function: &str, arguments: [Expr; N]) -> Expr {
        Expr::call(function, arguments.into(), self.span)
    }
}
