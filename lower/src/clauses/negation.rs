//! Negated atoms.

use bgl_ir::{Body, Expr, Premise, Term, Var};
use bgl_lang::ast;
use hashbrown::{HashMap, HashSet};

use super::conjunction::{Conjunction, Withheld, open_node};
use super::safety::NodePattern;
use super::storage::Storage;
use super::{all, predicates};
use crate::clauses::Context;

impl Conjunction {
    /// A variable that only this atom mentions means "for no value".
    pub fn add_negation(&mut self, context: &mut Context<'_>, atom: &ast::Atom) -> Option<()> {
        let mut negation = Negation::default();
        let terms = all(atom.args.iter().map(|term| negation.term(self, context, term)));
        let id = predicates::resolve(context, &atom.predicate, atom.args.len())?;
        let own = |outer: &mut Self, term: &ast::Term| negation.own_variable(outer, term);
        let (ends, tests) = self.negated_interval(context, id, atom, own)?;
        let mut terms = terms?;
        terms.extend(ends);
        let names = atom.args.iter().filter_map(|term| {
            if let ast::TermKind::Variable(name) = &term.kind { Some(name) } else { None }
        });
        for name in negation.own.keys().chain(names) {
            self.withheld.insert(name.clone(), Withheld::Negated(atom.span));
        }
        self.premises.push(negation.premise(&context.predicates[id].storage, terms, tests));
        Some(())
    }
}

/// The parts of a negated atom that the rest of the body does not bind.
#[derive(Default)]
struct Negation {
    own: HashMap<ast::Text, Var>,
    repeats_a_variable: bool,
    nodes: Vec<NodePattern>,
}

impl Negation {
    fn term(&mut self, outer: &mut Conjunction, context: &mut Context<'_>, term: &ast::Term) -> Option<Term> {
        if let Some(node) = open_node(term)
            && let Some(id) = self.own_variable(outer, &node.id)
        {
            let var = outer.temporary();
            self.nodes.push(NodePattern { node: var, label: node.label.text.clone(), id, span: term.span });
            return Some(Term::Var(var));
        }
        match term.kind {
            ast::TermKind::Wildcard => Some(Term::Any),
            _ => self.own_variable(outer, term).map(Term::Var).or_else(|| outer.value(context, term)),
        }
    }

    fn own_variable(&mut self, outer: &mut Conjunction, term: &ast::Term) -> Option<Var> {
        match &term.kind {
            ast::TermKind::Wildcard => Some(outer.temporary()),
            ast::TermKind::Variable(name) if !outer.scope.contains_key(name) => {
                self.repeats_a_variable |= self.own.contains_key(name);
                Some(*self.own.entry(name.clone()).or_insert_with(|| outer.variables.hidden(&**name)))
            }
            _ => None,
        }
    }

    /// A plain look-up if its own variables constrain nothing, and otherwise a subgoal.
    fn premise(self, storage: &Storage, mut terms: Vec<Term>, tests: Vec<Expr>) -> Premise {
        if self.repeats_a_variable || !self.nodes.is_empty() || !tests.is_empty() {
            let mut premises = vec![Premise::Atom(storage.atom(terms))];
            premises.extend(self.nodes.iter().flat_map(NodePattern::take_apart));
            premises.extend(tests.into_iter().map(Premise::Test));
            return Premise::Test(Expr::Not(Box::new(Expr::Exists(Body { premises, ordered: false }))));
        }
        let own: HashSet<Var> = self.own.into_values().collect();
        for term in &mut terms {
            if matches!(term, Term::Var(var) if own.contains(var)) {
                *term = Term::Any;
            }
        }
        Premise::Absent(storage.atom(terms))
    }
}
