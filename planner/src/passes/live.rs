//! Shapes a finished program for a run that will follow many small changes.
//!
//! A total over one atom, whose terms look other relations up, keeps those terms. A change then replaces a few of them,
//! which the total can subtract and add, and the other rows need not be read.
//!
//! ```text
//! Before: total(sum T) :- node(N), T = weight[N].
//! After:  terms(N -> T) :- node(N), T = weight[N].    total(sum T) :- terms(_, T).
//! ```

use std::ops::Range;
use std::sync::Arc;

use bgl_ir::{
    Atom, Body, Compiled, Merge, Premise, Program, Query, Read, Relation, RelationId, Rule, Shape, Term,
    Variables,
};

use super::stratification::stratify;

/// With `drops_wildcards`, the relation of each certain query is left with only the columns of its variables.
pub fn prepare(compiled: &mut Compiled, drops_wildcards: bool) {
    let program = Arc::make_mut(&mut compiled.ir);
    let count = program.relations.len();
    (0..program.rules.len()).for_each(|rule| keep_terms(program, rule));
    let queries = compiled.queries.iter_mut().filter(|query| drops_wildcards && !query.is_uncertain);
    queries.for_each(|query| project(program, query));
    if program.relations.len() > count {
        stratify(program);
    }
}

fn keep_terms(program: &mut Program, number: usize) {
    let mut rule = program.rules[number].clone();
    let total = &program[rule.head.relation];
    let mut looks_up = false;
    rule.body.for_each_read(&mut |_, how| looks_up |= how != Read::Join);
    let is_total = matches!(total.shape, Shape::Keyed { keys: 0, merge: Merge::Reduce(_) });
    let has_lists = rule.body.premises.iter().any(|premise| matches!(premise, Premise::Each(..)));
    let mut atoms = rule
        .body
        .premises
        .iter_mut()
        .filter_map(|it| if let Premise::Atom(atom) = it { Some(atom) } else { None });
    let (Some(atom), None) = (atoms.next(), atoms.next()) else { return };
    let read = &program[atom.relation];
    if !is_total || !looks_up || has_lists || read.shape == Shape::Bag {
        return;
    }
    let key = &mut atom.terms[..read.key_count()];
    key.iter_mut()
        .filter(|term| **term == Term::Any)
        .for_each(|term| *term = Term::Var(rule.variables.hidden("Row")));
    let keys = key.len();
    rule.head.terms.splice(..0, key.iter().cloned());
    let columns = vec![String::new(); rule.head.terms.len()];
    let shape = if columns.len() == keys { Shape::Set } else { Shape::Keyed { keys, merge: Merge::Unique } };
    let terms = Relation::new(&total.name, columns, shape, total.span)
        .qualified_as(format!("{}:terms", total.full_name()));
    let total = std::mem::replace(&mut rule.head.relation, program.add_relation(terms));
    let sum = selecting(program, &rule, total, keys..rule.head.terms.len());
    program.rules[number] = rule;
    program.rules.push(sum);
}

fn project(program: &mut Program, query: &mut Query) {
    let whole = &program[query.relation];
    let width = query.columns.len();
    if width < whole.columns.len() {
        let head = Atom { relation: query.relation, terms: Vec::new() };
        let label = format!("the query `{}`", query.text);
        let source = Rule {
            label,
            span: query.span,
            variables: Variables::default(),
            head,
            body: Body::default(),
            written: None,
        };
        let rows = Relation::new(
            format!("{}:rows", whole.full_name()),
            query.columns.clone(),
            Shape::Set,
            query.span,
        );
        query.relation = program.add_relation(rows);
        program.rules.push(selecting(program, &source, query.relation, 0..width));
    }
}

/// A rule that gives `target` some columns of the relation that `source` derives.
fn selecting(program: &Program, source: &Rule, target: RelationId, columns: Range<usize>) -> Rule {
    let relation = source.head.relation;
    let mut variables = Variables::default();
    let term =
        |column| if columns.contains(&column) { Term::Var(variables.hidden("Value")) } else { Term::Any };
    let terms = Vec::from_iter((0..program[relation].columns.len()).map(term));
    let head = Atom { relation: target, terms: terms[columns].to_vec() };
    let body = Body { premises: vec![Premise::Atom(Atom { relation, terms })], ordered: false };
    Rule { label: source.label.clone(), span: source.span, variables, head, body, written: None }
}
