//! The items of a `descr` that decide which of a set's rows it keeps: `choice_domain`, `subsumed_by` and `equivalence`.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Atom, Comparison, Constant, Constraint, Expr, Predicate, Premise, Relation, Shape, Term, Var};
use bgl_lang::ast::{self, INLINE, SIZE_LIMIT};

use super::conjunction::Conjunction;
use super::predicates::{self, Entry};
use super::{all, lattice, term};
use crate::clauses::Context;

const CHOICE: &str = "choice_domain";
const SUBSUMPTION: &str = "subsumed_by";
const EQUIVALENCE: &str = "equivalence";

pub(super) const ITEMS: [&str; 5] = [CHOICE, SUBSUMPTION, EQUIVALENCE, INLINE, SIZE_LIMIT];

fn named<'d>(decl: &'d ast::Decl, name: &'d str) -> impl Iterator<Item = &'d ast::Atom> {
    decl.descr.iter().filter(move |item| item.predicate.as_str() == name)
}

/// Notes them in the entry, which has its shape by now.
pub(super) fn declare(context: &mut Context<'_>, entry: &mut Entry, decl: &ast::Decl) -> Option<()> {
    let relation = entry.storage.relation;
    if named(decl, INLINE).next().is_some() {
        entry.predicate.is_inline = true;
        // Rows from a host would not reach the rules that it is put in.
        entry.predicate.has_rules = true;
    }
    for item in named(decl, SIZE_LIMIT) {
        if let Some(Constant::Int(limit)) = item.args.first().and_then(term::constant) {
            context.ir[relation].size_limit = Some(limit.cast_unsigned());
        }
    }

    let mut items =
        named(decl, CHOICE).take(1).chain(named(decl, SUBSUMPTION)).chain(named(decl, EQUIVALENCE));
    let item = items.next()?;
    let name = &entry.predicate.name;
    if let Some(other) = items.next() {
        let message = format!("`{name}` cannot have both `{}` and `{}`", item.predicate, other.predicate);
        context.error(other.span, message);
        return None;
    }
    if context.ir[relation].shape != Shape::Set || entry.predicate.columns.is_empty() {
        let message =
            format!("`{}` needs a predicate that has columns, and no intervals or merge", item.predicate);
        context.error(item.span, message);
        return None;
    }
    match item.predicate.as_str() {
        CHOICE => {
            let domains = all(named(decl, CHOICE).map(|item| read_domain(context, &entry.predicate, item)))?;
            context.ir[relation].constraint = Some(Constraint::Choice(domains));
        }
        SUBSUMPTION => {
            let subsumed = Relation::new(name, entry.predicate.columns.clone(), Shape::Set, item.span);
            let subsumed = context.add_relation(subsumed.qualified_as(format!("{name}.subsumed")));
            context.ir[relation].constraint = Some(Constraint::Subsumption(subsumed));
        }
        _ if entry.predicate.columns.len() != 2 || !item.args.is_empty() => {
            context
                .error(item.span, "`equivalence()` takes no arguments, and needs a predicate of two columns");
        }
        _ => {
            entry.predicate.is_equivalence = true;
            entry.predicate.has_rules = true;
        }
    }
    Some(())
}

fn read_domain(context: &mut Context<'_>, predicate: &Predicate, item: &ast::Atom) -> Option<Vec<usize>> {
    let [list] = &item.args[..] else {
        let error = Diagnostic::error(item.span, "`choice_domain` takes one list of columns");
        context.report(
            error.with_hint("write it as `choice_domain([Student])`, and again for each other domain"),
        );
        return None;
    };
    let mut columns = lattice::read_columns(context, predicate, list)?;
    columns.dedup();
    Some(columns)
}

/// Adds the rules that they stand for, once every predicate is known.
pub(super) fn complete(context: &mut Context<'_>, predicate: &Predicate, decl: &ast::Decl) {
    if predicate.is_equivalence {
        add_closure(context, predicate);
    }
    if let Some(item) = named(decl, SUBSUMPTION).next() {
        add_subsumption(context, predicate, item);
    }
}

/// Symmetry and transitivity. The planner replaces the two by a union-find, unless it needs each pair's derivations.
fn add_closure(context: &mut Context<'_>, predicate: &Predicate) {
    let label = format!("the equivalence `{}`", predicate.name);
    let rules: [&[[&str; 2]]; 2] = [&[["Y", "X"], ["X", "Y"]], &[["X", "Z"], ["X", "Y"], ["Y", "Z"]]];
    for pairs in rules {
        let mut body = Conjunction::default();
        let atom = |names: &[&str; 2]| Atom {
            relation: predicate.relation,
            terms: names.iter().map(|&name| Term::Var(body.variable(&name.into()))).collect(),
        };
        let mut atoms = Vec::from_iter(pairs.iter().map(atom));
        let head = atoms.remove(0);
        body.written = context.explains.then(|| vec![None; atoms.len()]);
        body.premises.extend(atoms.into_iter().map(Premise::Atom));
        body.derive(context, head, &label, predicate.span);
    }
}

/// `p.subsumed(A…) :- p(A…), p(B…), beats(A…, B…), A… != B….`
fn add_subsumption(context: &mut Context<'_>, predicate: &Predicate, item: &ast::Atom) -> Option<()> {
    let subsumed = context.ir[predicate.relation].subsumed()?;
    let width = predicate.columns.len();
    let name =
        match &item.args[..] {
            [name] if let Some(Constant::String(text)) = term::constant(name) => {
                ast::Ident { text: (*text).into(), span: name.span }
            }
            _ => {
                let error =
                    Diagnostic::error(item.span, "`subsumed_by` takes the name of a predicate, in quotes");
                context.report(error.with_hint(
                    "its arguments are the columns of the worse fact, and then those of the better",
                ));
                return None;
            }
        };
    let order = predicates::relation_of(context, &name, 2 * width)?;

    let mut body = Conjunction::default();
    let [worse, better] = ["", "'"].map(|mark| {
        Vec::from_iter(predicate.columns.iter().map(|column| body.variables.named(format!("{column}{mark}"))))
    });
    let atom =
        |relation, vars: &[Var]| Atom { relation, terms: vars.iter().copied().map(Term::Var).collect() };
    body.premises.extend([&worse, &better].map(|row| Premise::Atom(atom(predicate.relation, row))));
    body.premises.push(Premise::Atom(atom(order, &[&worse[..], &better].concat())));
    body.premises.push(Premise::Test(differ(&worse, &better, item.span)));
    let label = format!("the subsumption of `{}`", predicate.name);
    body.derive(context, atom(subsumed, &worse), &label, item.span);
    Some(())
}

fn differ(one: &[Var], other: &[Var], span: Span) -> Expr {
    let differs =
        |(&one, &other)| Expr::compare(Expr::Var(one), Comparison::Different, Expr::Var(other), span);
    Expr::Or(one.iter().zip(other).map(differs).collect())
}
