//! The variables and premises of one rule, as they are gathered.

use std::rc::Rc;

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Atom, Body, Expr, Premise, Rule, Term, Type, Var, Variables};
use bgl_lang::ast;
use hashbrown::{HashMap, HashSet};

use super::body::Alternative;
use super::safety::{NodePattern, Use};
use super::time::TimedAtom;
use crate::WrittenBody;
use crate::clauses::Context;

/// A conjunction under construction.
///
/// While it is open, a name may be used before the premise that binds it. [`close`](Self::close) checks that all
/// are bound; from then on a new name is an error.
#[derive(Default)]
pub(super) struct Conjunction {
    /// What it belongs to.
    pub title: Rc<Title>,
    pub variables: Variables,
    pub premises: Vec<Premise>,
    pub scope: HashMap<ast::Text, Var>,
    /// The names that it shares with an aggregate or a negation, besides those that are in scope already.
    pub visible: HashSet<ast::Text>,
    /// The types that bounds promise for variables.
    pub known_types: Vec<(Var, Type)>,
    /// The variables that hold the results of reducers, by the place of each call.
    pub reductions: HashMap<Span, Var>,
    /// The names that the body mentions but does not pass on, and why not.
    pub withheld: HashMap<ast::Text, Withheld>,
    /// Where it is written, if it is one of several alternatives.
    pub alternative: Option<Span>,
    /// The reads that are not yet known to be safe.
    pub uses: Vec<Use>,
    /// The node terms that may yet be either built or taken apart.
    pub node_patterns: Vec<NodePattern>,
    /// The keys of maps that a built-in predicate goes through, unless something else binds them.
    pub key_choices: Vec<(Var, Expr)>,
    /// The two sides of each equation that may have to be solved for a variable.
    pub equations: Vec<[Expr; 2]>,
    /// Whether an equation may be solved for a variable that a caller could bind.
    pub solves_for_inputs: bool,
    /// The atoms whose intervals may yet be either bound or tested.
    pub timed_atoms: Vec<TimedAtom>,
    /// The starts and ends that are sure to make an interval.
    pub intervals: Vec<[Var; 2]>,
    /// The variables that the head has, which a caller may bind if the body does not.
    pub inputs: Vec<Var>,
    /// Those of them that the body around this one is sure to bind.
    pub given: Vec<Var>,
    /// The conditions of the branches of `fn:if` that are being lowered.
    pub guards: Vec<Expr>,
    /// What is wrong if a caller does not bind them.
    pub unless_given: Vec<(Var, Diagnostic)>,
    /// What an explanation shows of it, if one may be asked for; see [`WrittenBody`].
    pub written: Option<Vec<Option<ast::Premise>>>,
    pub is_closed: bool,
}

/// What the relations and rules that are made for the parts of a body are called.
pub(super) struct Title {
    /// What the relations are named after.
    pub name: String,
    /// What messages call the rules.
    pub label: String,
}

impl Default for Title {
    fn default() -> Self {
        Title { name: "query".to_owned(), label: "the query".to_owned() }
    }
}

/// Why a name in a body gives no value to what follows.
#[derive(Clone, Copy)]
pub(super) enum Withheld {
    /// It stands only in a negated atom, here.
    Negated(Span),
    /// The transform here does not group by it.
    Ungrouped(Span),
    /// It stands only in the braces or parentheses here.
    Enclosed(Span),
}

impl Conjunction {
    /// The variable of that name, which is new if this is its first mention.
    pub fn variable(&mut self, name: &ast::Text) -> Var {
        *self.scope.entry(name.clone()).or_insert_with(|| self.variables.named(&**name))
    }

    /// A variable for a value that the user gave no name.
    pub fn temporary(&mut self) -> Var {
        let number = self.variables.iter().len();
        self.variables.hidden(format!("_{number}"))
    }

    /// The variable of that name, in a place that needs its value.
    pub fn read(&mut self, context: &mut Context<'_>, name: &ast::Text, span: Span) -> Option<Var> {
        if !self.is_closed {
            let var = self.variable(name);
            self.uses.push(Use { var, name: name.clone(), span });
            return Some(var);
        }
        let var = self.scope.get(name).copied();
        if var.is_none() {
            let others = self.scope.keys().map(|other| &**other);
            context.report(self.unbound(context, name, span, others));
        }
        var
    }

    /// The error for a name that has no value. `bound` has the names that do.
    pub fn unbound<'a>(
        &self,
        context: &Context<'_>,
        name: &str,
        span: Span,
        bound: impl Iterator<Item = &'a str>,
    ) -> Diagnostic {
        let mut error = Diagnostic::error(span, format!("nothing gives `{name}` a value"));
        if let Some(alternative) = self.alternative {
            error = error.with_related(alternative, "in this alternative");
        }
        match self.withheld.get(name) {
            Some(&Withheld::Negated(atom)) => error
                .with_related(atom, "a negated atom binds nothing")
                .with_hint(format!("add an atom without `!` that lists the candidates for `{name}`")),
            Some(&Withheld::Ungrouped(transform)) => {
                Diagnostic::error(span, format!("`{name}` has no single value in a group"))
                    .with_related(transform, "the rows are grouped here")
                    .with_hint(format!("put `{name}` in `fn:group_by`, or pass it to a reducer"))
            }
            Some(&Withheld::Enclosed(group)) => error
                .with_related(group, "what this binds stays inside it")
                .with_hint(format!("add an atom outside it that lists the candidates for `{name}`")),
            // Any two short names are close, so a likeness between them means nothing.
            None => match context.closest(name, bound).filter(|_| name.chars().count() > 2) {
                Some(meant) => error.with_hint(format!("did you mean `{meant}`?")),
                None if self.premises.is_empty() => error
                    .with_hint(format!("a constant is a string such as \"{name}\", a number or a `/name`")),
                None => error.with_hint(format!("bind it in an atom of the body, or with `{name} = …`")),
            },
        }
    }

    /// The variable that holds a reducer's result.
    pub fn reduced(&self, call: &ast::FunctionCall) -> Option<Var> {
        self.reductions.get(&call.span).copied()
    }

    /// A term for the value of `term`, computing it first if need be.
    pub fn value(&mut self, context: &mut Context<'_>, term: &ast::Term) -> Option<Term> {
        let value = self.expr(context, term)?;
        Some(self.term_for(value))
    }

    /// The same for an expression.
    pub fn term_for(&mut self, value: Expr) -> Term {
        match value {
            Expr::Var(var) => Term::Var(var),
            Expr::Constant(value) => Term::Constant(value),
            computed => {
                let var = self.temporary();
                self.premises.push(Premise::Bind(var, computed));
                Term::Var(var)
            }
        }
    }

    /// A term for a column of a head. One that has no value here stands for whatever a caller gives.
    pub fn head_term(&mut self, context: &mut Context<'_>, term: &ast::Term) -> Option<Term> {
        let (error, var) = match &term.kind {
            ast::TermKind::Wildcard => {
                let error = Diagnostic::error(term.span, "nothing gives this `_` a value");
                let hint =
                    "in a head it stands for any value, if the predicate is used and each use binds it";
                (error.with_hint(hint), self.temporary())
            }
            ast::TermKind::Variable(name)
                if !self.scope.contains_key(name)
                    && !matches!(self.withheld.get(name), Some(Withheld::Ungrouped(_))) =>
            {
                (
                    self.unbound(context, name, term.span, self.scope.keys().map(|other| &**other)),
                    self.variable(name),
                )
            }
            _ => return self.value(context, term),
        };
        self.unless_given.push((var, error));
        Some(Term::Var(var))
    }

    /// A term for a column of a positive atom, which binds the variables that stand in it.
    pub fn pattern(&mut self, context: &mut Context<'_>, term: &ast::Term) -> Option<Term> {
        match &term.kind {
            ast::TermKind::Wildcard => Some(Term::Any),
            ast::TermKind::Variable(name) => Some(Term::Var(self.variable(name))),
            _ if open_node(term).is_some() => {
                let var = self.temporary();
                self.equate(context, var, term).map(|()| Term::Var(var))
            }
            _ => self.value(context, term),
        }
    }

    /// Makes `var` the same as a term.
    pub fn equate(&mut self, context: &mut Context<'_>, var: Var, term: &ast::Term) -> Option<()> {
        if let Some(node) = open_node(term) {
            let id = match &node.id.kind {
                ast::TermKind::Variable(name) => self.read(context, name, node.id.span)?,
                _ => self.temporary(),
            };
            let label = node.label.text.clone();
            self.node_patterns.push(NodePattern { node: var, label, id, span: term.span });
        } else {
            let value = self.expr(context, term)?;
            self.premises.push(Premise::Bind(var, value));
        }
        Some(())
    }

    /// Adds the rule that derives `head` from these premises.
    pub fn derive(mut self, context: &mut Context<'_>, head: Atom, label: &str, span: Span) {
        if !self.unless_given.is_empty() {
            context.unless_given.insert(context.ir.rules.len(), std::mem::take(&mut self.unless_given));
        }
        let premises = self.written.take();
        let Alternative { variables, body, scope } = self.into_alternative();
        let written = premises.map(|premises| {
            context.written_bodies.push(WrittenBody { premises, scope: scope.into_iter().collect() });
            context.written_bodies.len() - 1
        });
        context.add_rule(Rule { label: label.to_owned(), span, variables, head, body, written });
    }

    pub fn into_alternative(self) -> Alternative {
        let body = Body { premises: self.premises, ordered: false };
        Alternative { variables: self.variables, body, scope: self.scope }
    }
}

/// The term, if it is `Label[X]` or `Label[_]`: the forms that can take a node apart.
pub(super) fn open_node(term: &ast::Term) -> Option<&ast::NodeTerm> {
    match (&term.kind, term.parts()) {
        (ast::TermKind::Node(node), [id])
            if matches!(id.kind, ast::TermKind::Variable(_) | ast::TermKind::Wildcard) =>
        {
            Some(node)
        }
        _ => None,
    }
}
