//! Queries.

use bgl_base::Span;
use bgl_ir::{Atom, Premise, Query, QueryArgument, Relation, RelationId, Shape, Term, Var};
use bgl_lang::ast;
use hashbrown::{HashMap, HashSet};

use super::body::{self, Owner};
use super::conjunction::Conjunction;
use super::{all, predicates, text};
use crate::clauses::Context;
use crate::clauses::written::written_atom;

/// What the answers to a query of several premises are called.
const CONJUNCTION: &str = "answer";

/// The variables of queries that get their values from the host.
pub(super) struct Parameters<'a> {
    names: &'a [String],
    pub relation: Option<RelationId>,
}

impl<'a> Parameters<'a> {
    pub fn declare(context: &mut Context<'_>, names: &'a [String]) -> Self {
        let set = || Relation::new("parameters", names.to_vec(), Shape::Set, Span::default());
        Parameters { names, relation: (!names.is_empty()).then(|| context.add_relation(set())) }
    }

    /// The premise that binds those of them that `variable` knows.
    pub fn premise(&self, mut variable: impl FnMut(&str) -> Option<Var>) -> Option<Premise> {
        let terms: Vec<Term> =
            self.names.iter().map(|name| variable(name).map_or(Term::Any, Term::Var)).collect();
        let relation = self.relation.filter(|_| terms.iter().any(|term| *term != Term::Any))?;
        Some(Premise::Atom(Atom { relation, terms }))
    }
}

/// Finds or makes the relation that answers a query.
pub(super) fn lower(
    context: &mut Context<'_>,
    body: &ast::Body,
    parameters: &Parameters<'_>,
) -> Option<Query> {
    if let ([premises], []) = (&body.alternatives[..], &body.transforms[..])
        && let [ast::Premise::Atom(atom)] = &premises[..]
        && !body::is_built_in(atom)
    {
        return lower_atom(context, atom, parameters);
    }
    let text = text::body_text(body, |_| None);
    let label = format!("the query `{text}`");
    let owner = Owner {
        name: CONJUNCTION,
        label: &label,
        sees_repeats: false,
        head: &[],
        parameters: Some(parameters),
    };
    let conjunctions = body::lower(context, body, owner)?;

    let lets = body
        .transforms
        .iter()
        .flat_map(|transform| &transform.lets)
        .map(|binding| binding.variable.text.clone());
    let mentions = body.alternatives[0].iter().flat_map(text::variables).chain(lets);
    let mut seen = HashSet::new();
    let is_column = |name: &ast::Text| conjunctions.iter().all(|each| each.scope.contains_key(name));
    let names: Vec<ast::Text> =
        mentions.filter(|name| is_column(name) && seen.insert(name.clone())).collect();
    let columns: Vec<String> = names.iter().map(ToString::to_string).collect();
    let relation =
        context.add_relation(Relation::new("query.answers", columns.clone(), Shape::Set, body.span));
    for conjunction in conjunctions {
        let terms = names.iter().map(|name| Term::Var(conjunction.scope[name])).collect();
        conjunction.derive(context, Atom { relation, terms }, &label, body.span);
    }
    let arguments = (0..columns.len()).map(QueryArgument::Column).collect();
    let predicate = CONJUNCTION.to_owned();
    Some(Query {
        text,
        span: body.span,
        predicate,
        columns,
        relation,
        arguments,
        is_temporal: false,
        is_uncertain: false,
        projection: None,
    })
}

/// A query of the program. One in another language is `shown` with the predicate and the text that it has there.
pub(super) fn lower_own(
    context: &mut Context<'_>,
    atom: &ast::Atom,
    shown: Option<[&ast::Text; 2]>,
    parameters: &Parameters<'_>,
) -> Option<Query> {
    let query = lower_atom(context, atom, parameters)?;
    Some(match shown {
        Some([predicate, text]) => {
            Query { predicate: predicate.to_string(), text: text.to_string(), ..query }
        }
        None => query,
    })
}

fn lower_atom(context: &mut Context<'_>, atom: &ast::Atom, parameters: &Parameters<'_>) -> Option<Query> {
    let mut conjunction = Conjunction::default();
    // Wildcards get columns too, since each answer is shown as a whole fact.
    let terms = all(atom.args.iter().map(|term| match conjunction.pattern(context, term)? {
        Term::Any => Some(Term::Var(conjunction.temporary())),
        term => Some(term),
    }));
    conjunction.add_atom(context, atom, terms.clone(), false)?;
    let place = conjunction.premises.len() - 1;
    let mut terms = terms?;
    conjunction.premises.extend(parameters.premise(|name| conjunction.scope.get(name).copied()));
    conjunction.close(context)?;
    let id = predicates::resolve(context, &atom.predicate, terms.len())?;
    let is_temporal = context.predicates[id].predicate.is_temporal;
    let interval = if is_temporal { interval_variables(&mut conjunction, place) } else { Vec::new() };

    let variables = &conjunction.variables;
    let mut row: Vec<Var> = variables.iter().filter(|&var| variables.is_named(var)).collect();
    row.extend(interval.iter().filter(|&&var| !variables.is_named(var)));
    let columns = predicates::distinct_names(row.iter().map(|&var| variables.name(var)));
    row.extend(terms.iter().filter_map(Term::var).filter(|&var| !variables.is_named(var)));
    terms.extend(interval.into_iter().map(Term::Var));
    let arguments = arguments(&terms, &row);

    let text = written_atom(atom);
    let is_whole_predicate =
        conjunction.premises.len() == 1 && terms.iter().map(Term::var).eq(row.iter().copied().map(Some));
    let relation = if is_whole_predicate {
        context.predicates[id].predicate.relation
    } else {
        let names = row.iter().map(|&var| variables.name(var).to_owned()).collect();
        let name = format!("{}.answers", atom.predicate);
        let relation = context.add_relation(Relation::new(name, names, Shape::Set, atom.span));
        let head = Atom { relation, terms: row.into_iter().map(Term::Var).collect() };
        conjunction.derive(context, head, &format!("the query `{text}`"), atom.span);
        relation
    };
    Some(Query {
        text,
        span: atom.span,
        predicate: atom.predicate.to_string(),
        columns,
        relation,
        arguments,
        is_temporal,
        is_uncertain: false,
        projection: None,
    })
}

/// Gives the atom at this place variables for its start and its end, if it has none.
fn interval_variables(conjunction: &mut Conjunction, place: usize) -> Vec<Var> {
    let Premise::Atom(atom) = &mut conjunction.premises[place] else { return Vec::new() };
    let ends = atom.terms.last_chunk_mut::<2>().into_iter().flatten().zip(["Start", "End"]);
    let variable = |(term, name): (&mut Term, &str)| {
        let var = term.var().unwrap_or_else(|| conjunction.variables.hidden(name));
        *term = Term::Var(var);
        var
    };
    ends.map(variable).collect()
}

fn arguments(terms: &[Term], row: &[Var]) -> Vec<QueryArgument> {
    let columns: HashMap<Var, usize> = row.iter().copied().zip(0..).collect();
    let argument = |term: &Term| match term {
        Term::Constant(value) => Some(QueryArgument::Constant(value.clone())),
        _ => term.var().map(|var| QueryArgument::Column(columns[&var])),
    };
    terms.iter().filter_map(argument).collect()
}
