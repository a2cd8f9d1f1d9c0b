//! A rule that is still to be given its head.

use bgl_base::Span;
use bgl_ir::{Atom, Body, Constant, Expr, Premise, Program, RelationId, Rule, Term, Variables, intrinsics};

use super::expr::build::is_not_null;

/// The variables and premises of a rule so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    pub variables: Variables,
    pub body: Body,
}

impl Draft {
    /// Starts with the rows of `relation`, and gives a variable for each of its first `width` columns.
    /// A run error shows those of its key.
    pub fn reading(program: &Program, relation: RelationId, width: usize) -> (Self, Vec<Term>) {
        let mut draft = Draft::default();
        let terms = draft.join(program, relation, &[], width);
        (draft, terms)
    }

    /// Joins the rows of `relation` that start with `known`, and gives a variable for each of the next `width`
    /// columns.
    pub fn join(
        &mut self,
        program: &Program,
        relation: RelationId,
        known: &[Term],
        width: usize,
    ) -> Vec<Term> {
        let keys = program[relation].key_count();
        let columns = program[relation].columns.iter().enumerate().skip(known.len()).take(width);
        let fresh: Vec<Term> = columns
            .map(
                |(place, name)| {
                    if place < keys { self.variables.named(name) } else { self.variables.hidden(name) }
                },
            )
            .map(Term::Var)
            .collect();
        self.body.premises.push(Premise::Atom(starting_with(program, relation, &[known, &fresh].concat())));
        fresh
    }

    /// Demands that no row of `relation` starts with `known`.
    pub fn exclude(&mut self, program: &Program, relation: RelationId, known: &[Term]) {
        self.body.premises.push(Premise::Absent(starting_with(program, relation, known)));
    }

    /// Demands that `condition` is true.
    pub fn test(&mut self, condition: Expr) {
        self.body.premises.push(Premise::Test(condition));
    }

    /// Demands that `value` is not null.
    pub fn test_known(&mut self, value: Expr, span: Span) {
        self.test(is_not_null(value, span));
    }

    /// Demands that `node` has that label.
    pub fn test_label(&mut self, node: &Term, label: &str, span: Span) {
        let label = Term::Constant(Constant::string(label));
        self.test_known(call(intrinsics::ID_IF_LABELLED, [node, &label], span), span);
    }

    /// A term for the value of `expr`: a new variable called `name`, unless it is a term already.
    pub fn bind(&mut self, name: &str, expr: Expr) -> Term {
        match expr {
            Expr::Var(var) => Term::Var(var),
            Expr::Constant(constant) => Term::Constant(constant),
            _ => {
                let var = self.variables.hidden(name);
                self.body.premises.push(Premise::Bind(var, expr));
                Term::Var(var)
            }
        }
    }

    /// The rule that derives the row `terms` of `relation`.
    pub fn derive(self, relation: RelationId, terms: Vec<Term>, label: &str, span: Span) -> Rule {
        let Draft { variables, body } = self;
        Rule { label: label.to_owned(), span, variables, head: Atom { relation, terms }, body, written: None }
    }
}

fn starting_with(program: &Program, relation: RelationId, known: &[Term]) -> Atom {
    let mut terms = known.to_vec();
    terms.resize(program[relation].columns.len(), Term::Any);
    Atom { relation, terms }
}

/// The value of a term that is not the wildcard.
pub(super) fn value_of(term: &Term) -> Expr {
    Expr::of_term(term).expect("a draft gives out no wildcards")
}

/// A call of a registered function on terms.
pub(super) fn call<'a>(function: &str, arguments: impl IntoIterator<Item = &'a Term>, span: Span) -> Expr {
    Expr::call(function, arguments.into_iter().map(value_of).collect(), span)
}

/// Value number `value` of the cell of `relation` at `keys`, or null if there is none.
pub(super) fn cell(relation: RelationId, keys: &[Term], value: usize) -> Expr {
    Expr::Cell { relation, keys: keys.iter().map(value_of).collect(), value }
}
