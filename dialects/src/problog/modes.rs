//! Finds how each predicate is called, starting from the queries and the evidence, and then translates the program.

use std::collections::{BTreeMap, BTreeSet};

use bgl_base::{Diagnostic, Span};
use bgl_lang::ast::{self, Item};
use hashbrown::{HashMap, HashSet};

use super::goal::{Call, Predicate};
use super::program::{Clause, Program};
use super::questions::Question;
use super::translation::{Arities, Mode, Translation, name_of};
use crate::build::{atom, variable};

type Modes = HashMap<Predicate, Mode>;

pub(super) fn translate(program: Program, errors: &mut Vec<Diagnostic>) -> Vec<Item> {
    let heads = || program.clauses.iter().flat_map(|clause| &clause.heads);
    let calls = || program.clauses.iter().flat_map(|clause| clause.body.calls());
    let mut arities = Arities::new();
    heads().chain(calls()).for_each(|call| _ = arities.entry(call.name.clone()).or_insert(call.args.len()));
    let modes = analyse(&program, &arities);

    let mut items = Vec::new();
    let mut deferred = BTreeMap::new();
    for clause in program.clauses.iter().filter(|clause| !clause.body.is_fail()) {
        let translated =
            |modes: &[Option<&Mode>]| Translation::new(&arities, clause.span).clause(clause, modes);
        let own = modes_of(clause, &modes);
        let uncalled =
            Vec::from_iter(clause.heads.iter().zip(&own).filter(|(_, it)| it.is_none()).map(|(it, _)| it));
        if uncalled.is_empty() {
            translated(&own).map_or_else(|error| errors.push(*error), |item| items.push(item));
            continue;
        }
        // Another file or the host may call it. It is listed whole if it can be, and otherwise it waits for its arguments.
        let listed = translated(&vec![None; own.len()]);
        if listed.is_err() {
            deferred.extend(uncalled.iter().map(|head| (head.predicate(), head.span)));
        }
        let all_given = Vec::from_iter(clause.heads.iter().map(|head| vec![true; head.args.len()]));
        let item = match uncalled.len() == own.len() {
            true => listed.or_else(|_| translated(&Vec::from_iter(all_given.iter().map(Some)))),
            false => translated(&own),
        };
        item.map_or_else(|error| errors.push(*error), |item| items.push(item));
    }

    let live =
        program.clauses.iter().filter(|clause| !clause.body.is_fail()).flat_map(|clause| &clause.heads);
    let defined = HashSet::<_>::from_iter(live.map(Call::predicate));
    let known = heads().chain(calls().filter(|_| program.allows_unknown));
    let empty = BTreeMap::from_iter(
        known.map(|it| (it.predicate(), it.span)).filter(|(it, _)| !defined.contains(it)),
    );
    items.extend(empty.iter().map(|(predicate, &span)| declaration(predicate, None, &arities, span)));
    items.extend(
        deferred.iter().map(|(predicate, &span)| declaration(predicate, Some("deferred"), &arities, span)),
    );
    items.extend(program.questions.into_iter().map(|question| directive(question, &arities)));
    items
}

fn modes_of<'m>(clause: &Clause, modes: &'m Modes) -> Vec<Option<&'m Mode>> {
    clause.heads.iter().map(|head| modes.get(&head.predicate())).collect()
}

/// A clause is followed again whenever a call gives one of its heads less than the calls before it did.
fn analyse(program: &Program, arities: &Arities) -> Modes {
    let mut rules = HashMap::<Predicate, Vec<usize>>::new();
    for (number, clause) in program.clauses.iter().enumerate().filter(|(_, it)| !it.body.calls().is_empty()) {
        clause.heads.iter().for_each(|head| rules.entry(head.predicate()).or_default().push(number));
    }
    let mut modes = Modes::new();
    let mut due = BTreeSet::new();
    let asked = |it: &Question| ((it.name.clone(), it.columns.len()), vec![false; it.columns.len()]);
    let mut calls = Vec::from_iter(program.questions.iter().map(asked));
    loop {
        for (predicate, mut mode) in calls {
            let earlier = modes.get(&predicate);
            mode.iter_mut()
                .zip(earlier.into_iter().flatten())
                .for_each(|(is_given, was_given)| *is_given &= was_given);
            if earlier != Some(&mode) {
                due.extend(rules.get(&predicate).into_iter().flatten());
                modes.insert(predicate, mode);
            }
        }
        let Some(number): Option<usize> = due.pop_first() else { return modes };
        let clause = &program.clauses[number];
        let mut translation = Translation::new(arities, clause.span);
        // Any error is met again in the end.
        _ = translation.clause(clause, &modes_of(clause, &modes));
        calls = translation.calls;
    }
}

fn declaration(predicate: &Predicate, descriptor: Option<&str>, arities: &Arities, span: Span) -> Item {
    let columns = (1..=predicate.1).map(|number| variable(format!("Column{number}").into(), span)).collect();
    Item::Decl(Box::new(ast::Decl {
        atom: atom(name_of(predicate, arities), columns, span),
        descr: descriptor.into_iter().map(|name| atom(name, Vec::new(), span)).collect(),
        bounds: Vec::new(),
        is_temporal: false,
        inclusions: Vec::new(),
        span,
    }))
}

fn directive(Question { kind, name, columns, text, span }: Question, arities: &Arities) -> Item {
    let name = name_of(&(name, columns.len()), arities);
    let atom = atom(name, columns.into_iter().map(|column| variable(column, span)).collect(), span);
    Item::Directive(Box::new(ast::Directive { kind, atom, text: text.into() }))
}
