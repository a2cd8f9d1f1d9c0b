//! Queries.

use bgl_lang::ast;
use hashbrown::HashMap;

use super::conjunction::Conjunction;
use super::{all, predicates, term};
use crate::compile::{Context, Query, QueryArgument};
use crate::ir::{Atom, Relation, Shape, Term, Var};

/// Finds or makes the relation that answers a query.
pub(super) fn lower(context: &mut Context<'_>, atom: &ast::Atom) -> Option<Query> {
    let mut conjunction = Conjunction::default();
    // Wildcards get columns too, since each answer is shown as a whole fact.
    let terms = all(atom.args.iter().map(|term| match conjunction.pattern(context, term)? {
        Term::Any => Some(Term::Var(conjunction.temporary())),
        term => Some(term),
    }));
    conjunction.add_atom(context, atom, terms.clone(), false)?;
    conjunction.close(context)?;
    let terms = terms?;

    let variables = &conjunction.variables;
    let mut row: Vec<Var> = variables.iter().filter(|&var| variables.is_named(var)).collect();
    let columns = row.iter().map(|&var| variables.name(var).to_owned()).collect();
    row.extend(terms.iter().filter_map(Term::var).filter(|&var| !variables.is_named(var)));
    let arguments = arguments(&terms, &row);

    let text = term::written_call(&atom.predicate, &atom.args);
    let is_whole_predicate =
        conjunction.premises.len() == 1 && terms.iter().map(Term::var).eq(row.iter().copied().map(Some));
    let relation = if is_whole_predicate {
        predicates::relation_of(context, &atom.predicate, terms.len())?
    } else {
        let names = row.iter().map(|&var| variables.name(var).to_owned()).collect();
        let name = format!("{}.answers", atom.predicate);
        let relation = context.add_relation(Relation::new(name, names, Shape::Set, atom.span));
        let head = Atom { relation, terms: row.into_iter().map(Term::Var).collect() };
        context.add_rule(conjunction.into_rule(head, &format!("the query `{text}`"), atom.span));
        relation
    };
    Some(Query { text, span: atom.span, predicate: atom.predicate.to_string(), columns, relation, arguments })
}

fn arguments(terms: &[Term], row: &[Var]) -> Vec<QueryArgument> {
    let columns: HashMap<Var, usize> = row.iter().copied().zip(0..).collect();
    let argument = |term: &Term| match term {
        Term::Constant(value) => Some(QueryArgument::Constant(value.clone())),
        _ => term.var().map(|var| QueryArgument::Column(columns[&var])),
    };
    terms.iter().filter_map(argument).collect()
}
