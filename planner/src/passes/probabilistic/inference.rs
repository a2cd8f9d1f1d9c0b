//! A reducer that takes a ground program, and the rules that give it its rows.

use std::collections::BTreeSet;

use bgl_base::Span;
use bgl_ir::{
    Atom, Body, Constant, Expr, Merge, Premise, Program, Reduction, Relation, RelationId, Rule, Shape, Term,
    Var, Variables,
};

use crate::passes::probabilistic::derivations::{self, Derivations};

/// What the inferences of a program have in common.
pub(super) struct Shared {
    pub derivations: Derivations,
    /// Each relation of no columns that is known to hold, with its text.
    pub given: Vec<(RelationId, String)>,
    /// The role and the relation of each search so far, with the uncertain relations whose choices it settles.
    pub settled: Vec<(&'static str, RelationId, BTreeSet<RelationId>)>,
}

pub(super) struct Inference<'i> {
    pub program: &'i mut Program,
    shared: &'i Shared,
    /// Its one cell has the reducer's result.
    pub result: RelationId,
    /// What takes the rows. It is the same, unless they are kept.
    pub rows: RelationId,
    label: String,
    span: Span,
    /// The uncertain relations that its rows mention.
    roots: Vec<RelationId>,
}

/// A rule that copies a relation to itself, and its variables.
pub(super) fn reading(program: &Program, relation: RelationId, label: &str, span: Span) -> (Rule, Vec<Term>) {
    let mut variables = Variables::default();
    let terms: Vec<Term> =
        program[relation].columns.iter().map(|name| Term::Var(variables.hidden(name))).collect();
    let head = Atom { relation, terms: terms.clone() };
    let body = Body { premises: vec![Premise::Atom(head.clone())], ordered: false };
    (Rule { label: label.to_owned(), span, variables, head, body, written: None }, terms)
}

/// Binds a new variable to the item of a list.
pub(super) fn item(rule: &mut Rule, list: &Term, place: usize, name: &str) -> Term {
    let operands =
        Expr::of_term(list).into_iter().chain([Expr::Constant(Constant::Int(place as i64))]).collect();
    Term::Var(bind(rule, name, Expr::call("fn:list:get", operands, rule.span)))
}

/// Binds a new variable to each item of a list in turn.
pub(super) fn each(rule: &mut Rule, list: &Term, name: &str) -> Term {
    let var = rule.variables.hidden(name);
    rule.body.premises.extend(Expr::of_term(list).map(|list| Premise::Each(var, list)));
    Term::Var(var)
}

fn bind(rule: &mut Rule, name: &str, value: Expr) -> Var {
    let var = rule.variables.hidden(name);
    rule.body.premises.push(Premise::Bind(var, value));
    var
}

fn padded<T: Clone>(role: T, rest: impl IntoIterator<Item = T>, null: T) -> Vec<T> {
    let mut row = Vec::from_iter([role].into_iter().chain(rest));
    row.resize(1 + derivations::COLUMNS.len(), null);
    row
}

impl<'i> Inference<'i> {
    /// `title` has the name of its relation, and the label and the place of its rules.
    pub fn new(
        program: &'i mut Program,
        shared: &'i Shared,
        reducer: &str,
        parameters: Vec<Constant>,
        (name, label, span): (String, String, Span),
    ) -> Self {
        let reduction = Reduction {
            reducer: reducer.to_owned(),
            parameters,
            inputs: 1 + derivations::COLUMNS.len(),
            outputs: 1,
        };
        let shape = Shape::Keyed { keys: 0, merge: Merge::Reduce(vec![reduction]) };
        let result = program.add_relation(Relation::new(name, vec!["Answers".to_owned()], shape, span));
        Inference { program, shared, result, rows: result, label, span, roots: Vec::new() }
    }

    /// Passes the rows through a set, which an explanation can read.
    pub fn keep_rows(&mut self) {
        let columns = ["Role"].into_iter().chain(derivations::COLUMNS).map(String::from).collect();
        let name = format!("{}.rows", self.program[self.result].name);
        self.rows = self.program.add_relation(Relation::new(name, columns, Shape::Set, self.span));
        let (rule, terms) = self.reading(self.rows);
        self.program.rules.push(Rule { head: Atom { relation: self.result, terms }, ..rule });
    }

    pub fn reading(&self, relation: RelationId) -> (Rule, Vec<Term>) {
        reading(self.program, relation, &self.label, self.span)
    }

    pub fn state(&mut self, role: &str, rest: impl IntoIterator<Item = Constant>) {
        self.program[self.rows].facts.push(padded(Constant::string(role), rest, Constant::Null));
    }

    /// The same for a row that starts with the fact of a relation of no columns.
    pub fn state_fact(&mut self, role: &str, relation: RelationId, rest: impl IntoIterator<Item = Constant>) {
        let fact = Constant::List([self.shared.derivations.name(relation)].into());
        self.state(role, [fact].into_iter().chain(rest));
        self.roots.push(relation);
    }

    fn derive(&mut self, role: &str, rule: Rule, rest: Vec<Term>) {
        let terms = padded(Term::Constant(Constant::string(role)), rest, Term::Constant(Constant::Null));
        self.program.rules.push(Rule { head: Atom { relation: self.rows, terms }, ..rule });
    }

    /// The same for a row that starts with a fact.
    pub fn derive_fact(
        &mut self,
        role: &str,
        mut rule: Rule,
        fact: &Atom,
        rest: impl IntoIterator<Item = Term>,
    ) {
        let value = bind(&mut rule, "Fact", self.shared.derivations.fact(fact, self.span));
        self.derive(role, rule, [Term::Var(value)].into_iter().chain(rest).collect());
        self.roots.push(fact.relation);
    }

    /// Adds a row for each possible fact of a relation.
    pub fn list(&mut self, role: &str, relation: RelationId, rest: Option<Term>) {
        let (rule, terms) = self.reading(relation);
        self.derive_fact(role, rule, &Atom { relation, terms }, rest);
    }

    pub fn add_given(&mut self) {
        for (place, (relation, text)) in (0..).zip(&self.shared.given) {
            self.state_fact("given", *relation, [Constant::Int(place), Constant::string(text)]);
        }
    }

    /// Adds the instances that the rows so far rest on, and the results of the searches that settle their choices.
    pub fn add_derivations(&mut self) {
        let behind = self.shared.derivations.behind(std::mem::take(&mut self.roots));
        let instances = behind.values().flatten().map(|&instances| ("derived", instances));
        let needed = self
            .shared
            .settled
            .iter()
            .filter(|(.., settled)| settled.iter().any(|it| behind.contains_key(it)));
        for (role, relation) in instances.chain(needed.map(|&(role, result, _)| (role, result))) {
            let (rule, terms) = self.reading(relation);
            self.derive(role, rule, terms);
        }
    }
}
