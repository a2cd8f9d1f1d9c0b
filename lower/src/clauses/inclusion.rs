//! `inclusion […]`: an atom that must hold for each fact of a declared predicate.

use bgl_ir::{Atom, Constant, Expr, Predicate, Premise, Relation, RelationId, Shape, Term, intrinsics};
use bgl_lang::ast;

use super::body::{self, Owner};
use super::conjunction::Conjunction;
use crate::clauses::Context;
use crate::clauses::written::written_atom;

/// Always fails. Takes the predicate's name, the text of the constraint, and the fact's values.
const NOT_INCLUDED: &str = intrinsics::NOT_INCLUDED;

/// A relation that cannot be computed if a fact breaks the constraint.
pub(super) fn lower(
    context: &mut Context<'_>,
    predicate: &Predicate,
    decl: &ast::Decl,
    constraint: &ast::Atom,
) -> Option<RelationId> {
    let name = &predicate.name;
    let span = constraint.span;
    let columns = &predicate.columns[..predicate.arity()];
    let label = format!("the inclusion constraint of `{name}`");
    let variable =
        |column: &String| ast::Term { kind: ast::TermKind::Variable(column.as_str().into()), span };
    let fact = ast::Atom { args: columns.iter().map(variable).collect(), ..decl.atom.clone() };
    let premises = vec![ast::Premise::Atom(fact), ast::Premise::Negated(constraint.clone())];
    let written = ast::Body { alternatives: vec![premises], transforms: Vec::new(), span };
    let search = body::lower(
        context,
        &written,
        Owner { name, label: &label, sees_repeats: false, head: &[], parameters: None },
    )?
    .pop()?;

    // The facts at fault get a relation of their own, so that no plan makes the error for any other.
    let breaches =
        context.add_relation(Relation::new(format!("{name}.breaches"), columns.to_vec(), Shape::Set, span));
    let terms = columns.iter().map(|column| Term::Var(search.scope[column.as_str()])).collect();
    search.derive(context, Atom { relation: breaches, terms }, &label, span);

    let mut report = Conjunction::default();
    let row: Vec<Term> = columns.iter().map(|column| Term::Var(report.variables.named(column))).collect();
    let texts = [name, &written_atom(constraint)].map(|text| Expr::Constant(Constant::string(text)));
    let failure = Expr::call(
        NOT_INCLUDED,
        texts.into_iter().chain(row.iter().filter_map(Expr::of_term)).collect(),
        span,
    );
    report.premises.extend([Premise::Atom(Atom { relation: breaches, terms: row }), Premise::Test(failure)]);
    let check =
        context.add_relation(Relation::new(format!("{name}.inclusion"), Vec::new(), Shape::Set, span));
    report.derive(context, Atom { relation: check, terms: Vec::new() }, &label, span);
    Some(check)
}
