//! The premises of a body.

use std::rc::Rc;

use bgl_ir::{Body, Comparison, Expr, Premise, Term, Var, Variables, intrinsics};
use bgl_lang::ast;
use hashbrown::HashMap;

use super::conjunction::{Conjunction, Title, open_node};
use super::query::Parameters;
use super::safety::Use;
use super::sharing::{Mention, Sharing};
use super::written::Written;
use super::{all, bounds, predicates, repeats, text, transform};
use crate::clauses::Context;

/// One conjunction of a body, ready to be given a head.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    /// The variables of `body`.
    pub variables: Variables,
    /// The premises, in which every variable can be bound.
    pub body: Body,
    /// The variables that a head may use, by name.
    pub scope: HashMap<ast::Text, Var>,
}

/// What a body belongs to.
#[derive(Clone, Copy)]
pub(super) struct Owner<'a> {
    /// What its helper relations are named after.
    pub name: &'a str,
    /// What messages call its rules.
    pub label: &'a str,
    /// Whether a row that a data file repeats matches once for each time.
    pub sees_repeats: bool,
    /// The arguments of its head.
    pub head: &'a [ast::Term],
    /// The variables that the host binds, if it is a query.
    pub parameters: Option<&'a Parameters<'a>>,
}

impl Owner<'_> {
    pub fn title(self) -> Rc<Title> {
        Rc::new(Title { name: self.name.to_owned(), label: self.label.to_owned() })
    }
}

/// What the rest of a rule has to do with one of its conjunctions.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    /// The variables that a caller may bind.
    pub inputs: &'a [Mention<'a>],
    /// Those of them that the body around a nested one is sure to bind.
    pub given: &'a [Mention<'a>],
    /// The terms that read the conjunction's variables.
    pub readers: &'a [&'a ast::Term],
    /// Whether a row that a data file repeats matches once for each time.
    pub sees_repeats: bool,
}

/// Lowers the body of an `observe`.
pub(crate) fn lower_observe_body(context: &mut Context<'_>, body: &ast::Body) -> Option<Vec<Alternative>> {
    let owner = Owner {
        name: "observe",
        label: "the body of an `observe`",
        sees_repeats: true,
        head: &[],
        parameters: None,
    };
    Some(lower(context, body, owner)?.into_iter().map(Conjunction::into_alternative).collect())
}

/// One closed conjunction for each way to satisfy the body, its transforms included.
pub(super) fn lower(
    context: &mut Context<'_>,
    body: &ast::Body,
    owner: Owner<'_>,
) -> Option<Vec<Conjunction>> {
    let inputs = transform::inputs(context, &body.transforms, owner.head);
    let readers = Vec::from_iter(body.transforms.iter().flat_map(ast::Transform::terms).chain(owner.head));
    let surroundings =
        Surroundings { inputs: &inputs, given: &[], readers: &readers, sees_repeats: owner.sees_repeats };
    let title = owner.title();
    let solves_for_inputs = !context.recursive.contains(owner.name);
    let mut conjunctions = all(body.alternatives.iter().map(|premises| {
        let mut conjunction =
            Conjunction { title: Rc::clone(&title), solves_for_inputs, ..Conjunction::default() };
        if let ([first, ..], [.., last], 2..) = (&premises[..], &premises[..], body.alternatives.len()) {
            conjunction.alternative = Some(first.span().to(last.span()));
        }
        if let Some(parameters) = owner.parameters {
            let names: Vec<ast::Text> = premises.iter().flat_map(text::variables).collect();
            conjunction.unify_variables(premises);
            let variable =
                |name: &str| Some(conjunction.variable(names.iter().find(|other| &***other == name)?));
            let premise = parameters.premise(variable);
            conjunction.premises.extend(premise);
        }
        conjunction.add_premises(context, premises, surroundings)?;
        conjunction.close(context).map(|()| conjunction)
    }))?;
    for place in 0..body.transforms.len() {
        conjunctions = transform::apply(context, conjunctions, &body.transforms[place..], owner)?;
    }
    Some(conjunctions)
}

pub(crate) fn is_built_in(atom: &ast::Atom) -> bool {
    atom.predicate.text.starts_with(':') || intrinsics::UNSIGNED_ORDERINGS.contains(&atom.predicate.as_str())
}

impl Conjunction {
    pub fn add_premises(
        &mut self,
        context: &mut Context<'_>,
        premises: &[ast::Premise],
        surroundings: Surroundings<'_>,
    ) -> Option<()> {
        let sharing = Sharing::of(premises, surroundings);
        self.visible = sharing.visible(premises);
        let shown = |premise: &ast::Premise| match premise {
            ast::Premise::Atom(atom) if !is_built_in(atom) => None,
            ast::Premise::Group(group) if !group.is_negated && !sharing.is_test(group, context) => None,
            _ => Some(premise.clone()),
        };
        self.written = context.explains.then(|| premises.iter().map(shown).collect());
        self.unify_variables(premises);
        // Negations come last, when it is known which of their variables the rest of the body has.
        let (negations, others): (Vec<_>, Vec<_>) = premises.iter().partition(|it| it.is_negated());
        let add = |conjunction: &mut Self, context: &mut Context<'_>, premise: &ast::Premise| {
            conjunction.add_premise(context, premise, &sharing, surroundings.sees_repeats)
        };
        let lowered = all(others.into_iter().map(|premise| add(self, context, premise)));
        for &(name, span) in surroundings.inputs {
            if !self.scope.contains_key(name) {
                self.read(context, name, span);
            }
            self.inputs.push(self.scope[name]);
        }
        self.given = surroundings.given.iter().map(|(name, _)| self.scope[*name]).collect();
        all(negations.into_iter().map(|premise| add(self, context, premise))).and(lowered).map(drop)
    }

    fn add_premise(
        &mut self,
        context: &mut Context<'_>,
        premise: &ast::Premise,
        sharing: &Sharing<'_>,
        sees_repeats: bool,
    ) -> Option<()> {
        match premise {
            ast::Premise::Group(group) if group.is_negated => self.add_negated_group(context, group),
            ast::Premise::Group(group) => self.add_group(context, group, sharing),
            ast::Premise::Atom(atom) if is_built_in(atom) => self.add_built_in(context, atom),
            ast::Premise::Negated(atom) if is_built_in(atom) => self.add_negated_built_in(context, atom),
            ast::Premise::Atom(atom) => {
                let terms = all(atom.args.iter().map(|term| self.pattern(context, term)));
                self.add_atom(context, atom, terms, sees_repeats)
            }
            ast::Premise::Negated(atom) => self.add_negation(context, atom),
            ast::Premise::Comparison(comparison) => self.add_comparison(context, comparison),
        }
    }

    /// Gives the two names of each `X = Y` one variable, which turns the equation into a join.
    fn unify_variables(&mut self, premises: &[ast::Premise]) {
        let mut equals: HashMap<&ast::Text, Vec<&ast::Text>> = HashMap::new();
        let pairs: Vec<_> = premises.iter().filter_map(equated_names).collect();
        for &(left, right) in &pairs {
            equals.entry(left).or_default().push(right);
            equals.entry(right).or_default().push(left);
        }
        for (first, _) in pairs {
            let var = self.variable(first);
            let mut reached = vec![first];
            while let Some(name) = reached.pop() {
                self.scope.insert(name.clone(), var);
                reached.extend(equals.remove(name).unwrap_or_default());
            }
        }
    }

    /// Adds a positive atom whose arguments have been lowered to `terms`.
    pub fn add_atom(
        &mut self,
        context: &mut Context<'_>,
        atom: &ast::Atom,
        terms: Option<Vec<Term>>,
        sees_repeats: bool,
    ) -> Option<()> {
        let id = predicates::resolve(context, &atom.predicate, atom.args.len())?;
        let mut terms = terms?;
        terms.extend(self.interval_terms(context, id, atom)?);
        // The bounds of a posterior are about its observations.
        let keeps_values = !context.ir[context.predicates[id].storage.relation].counts_derivations();
        for (column, term) in terms.iter().enumerate() {
            if let (&Term::Var(var), true) = (term, keeps_values) {
                let promised = bounds::column_type(&context.predicates[id].predicate, column);
                self.known_types.extend(promised.map(|kind| (var, kind)));
            }
        }
        let storage = match sees_repeats {
            true => repeats::for_observe(context, id),
            false => context.predicates[id].storage.clone(),
        };
        self.premises.push(Premise::Atom(storage.atom(terms)));
        Some(())
    }

    fn add_comparison(&mut self, context: &mut Context<'_>, written: &ast::Comparison) -> Option<()> {
        if written.op == ast::CompareOp::Unify {
            let count = self.premises.len();
            self.add_equation(context, &written.left, &written.right)?;
            self.note_equation(written, count);
            return Some(());
        }
        self.add_test(context, &written.left, written.op, &written.right)
    }

    fn add_test(
        &mut self,
        context: &mut Context<'_>,
        left: &ast::Term,
        op: ast::CompareOp,
        right: &ast::Term,
    ) -> Option<()> {
        let test = self.comparison(context, left, op, right)?;
        self.premises.push(Premise::Test(test));
        Some(())
    }

    /// Compares two terms, all of whose variables must get their values elsewhere.
    pub fn comparison(
        &mut self,
        context: &mut Context<'_>,
        left: &ast::Term,
        op: ast::CompareOp,
        right: &ast::Term,
    ) -> Option<Expr> {
        let comparison = match op {
            ast::CompareOp::Unify => Comparison::Same,
            ast::CompareOp::Eq => Comparison::Equal,
            ast::CompareOp::Ne => Comparison::Different,
            ast::CompareOp::Lt => Comparison::Less,
            ast::CompareOp::Le => Comparison::LessOrEqual,
            ast::CompareOp::Gt => Comparison::Greater,
            ast::CompareOp::Ge => Comparison::GreaterOrEqual,
        };
        let [first, second] = [left, right].map(|side| self.expr(context, side));
        let alike = context.typed_files.contains(&left.span.file);
        let operands = Box::new([first?, second?]);
        Some(Expr::Compare { comparison, operands, alike, span: left.span.to(right.span) })
    }

    fn add_equation(&mut self, context: &mut Context<'_>, left: &ast::Term, right: &ast::Term) -> Option<()> {
        match (&left.kind, &right.kind) {
            // They are one variable by now, which something else must bind.
            (ast::TermKind::Variable(name), ast::TermKind::Variable(_)) => {
                self.read(context, name, left.span).map(drop)
            }
            (ast::TermKind::Variable(name), _) => {
                let var = self.read(context, name, left.span)?;
                self.equate(context, var, right)
            }
            (_, ast::TermKind::Variable(_)) => self.add_equation(context, right, left),
            _ if open_node(left).or(open_node(right)).is_some() => {
                let var = self.temporary();
                self.uses.push(Use { var, name: Written(left).to_string().into(), span: left.span });
                all([left, right].map(|side| self.equate(context, var, side))).map(drop)
            }
            _ => self.add_test(context, left, ast::CompareOp::Unify, right),
        }
    }
}

fn equated_names(premise: &ast::Premise) -> Option<(&ast::Text, &ast::Text)> {
    let ast::Premise::Comparison(ast::Comparison { left, op: ast::CompareOp::Unify, right }) = premise else {
        return None;
    };
    match (&left.kind, &right.kind) {
        (ast::TermKind::Variable(left), ast::TermKind::Variable(right)) => Some((left, right)),
        _ => None,
    }
}
