//! Factoring. Magic sets narrow a recursion well only by the columns that it carries along unchanged. Asked by another
//! column, it would compute the answers of every value on the way. So such a call gets a recursion of its own, which
//! finds the values on the way (the *context*), and then the answers once.
//!
//! ```text
//! Before: path(X, Y) :- edge(X, Y).   path(X, Z) :- path(X, Y), edge(Y, Z).   path(X, 9)?
//! After:  context(9, 9).   context(C, Y) :- context(C, Z), edge(Y, Z).
//!         path.factored(X, C) :- context(C, Y), edge(X, Y).   path.factored(X, 9)?
//! ```
//!
//! A transitive rule, with or without a symmetric one, becomes a linear recursion that carries the given column.

use std::collections::BTreeMap;

use bgl_ir::{Atom, Body, Predicate, Premise, Program, Relation, RelationId, Rule, Shape, Subquery, Term};

use crate::passes::magic_sets::survey::{Kind, Survey};
use crate::passes::magic_sets::{Columns, UnlessGiven, Wanted};
use crate::passes::{inputs, stratification, transitivity};
use crate::plan::each_variable;

/// An atom that gives a recursive predicate some of its columns.
struct Call {
    rule: usize,
    premise: usize,
    /// The atom that binds its given variables, if they are not all constants.
    seed: Option<Atom>,
}

/// How a recursion is turned around.
#[derive(Clone, Copy)]
enum Form {
    Linear,
    Transitive { is_symmetric: bool },
}

pub(in crate::passes) fn factor(
    program: &mut Program,
    predicates: &mut [Predicate],
    wanted: &Wanted,
    unless_given: &UnlessGiven,
) {
    if wanted.is_everything || !program.strata.iter().any(|stratum| stratum.recursive) {
        return;
    }
    let mut survey = Survey::new(program, predicates, wanted, unless_given);
    let mut owners = vec![None; program.relations.len()];
    for (place, predicate) in predicates.iter().enumerate() {
        owners[predicate.relation.index()] = is_eligible(predicate, &survey, wanted).then_some(place);
    }
    let mut chosen = Vec::new();
    for ((relation, columns), calls) in find_calls(&mut survey, &|it| owners[it.index()].is_some()) {
        let rules = Vec::from_iter(survey.rules[relation.index()].iter().map(|&it| &program.rules[it]));
        chosen.extend(form_of(&rules, &columns).map(|form| (relation, columns, form, calls)));
    }
    if chosen.is_empty() {
        return;
    }
    for (relation, columns, form, calls) in chosen {
        owners[relation.index()].map(|owner| inputs::set_apart(program, &mut predicates[owner]));
        let rules = Vec::from_iter(program.rules.iter().filter(|it| it.head.relation == relation).cloned());
        let factored = match form {
            Form::Linear => add_linear(program, rules, &columns, &calls),
            Form::Transitive { is_symmetric } => add_transitive(program, rules, columns[0], is_symmetric),
        };
        for call in calls {
            if let Premise::Atom(atom) | Premise::Absent(atom) =
                &mut program.rules[call.rule].body.premises[call.premise]
            {
                atom.relation = factored;
            }
        }
    }
    stratification::stratify(program);
}

/// Whether it is a plain set that is recursive on its own.
fn is_eligible(predicate: &Predicate, survey: &Survey<'_>, wanted: &Wanted) -> bool {
    let relation = &survey.program[predicate.relation];
    let stratum = &survey.program.strata[survey.strata[predicate.relation.index()]];
    let is_plain = relation.shape == Shape::Set
        && !relation.is_indivisible()
        && !relation.is_uncertain
        && !survey.is_doubtful(predicate.relation);
    let is_free = !predicate.is_deferred && !predicate.is_supplied && !predicate.has_source;
    stratum.recursive
        && stratum.relations.len() == 1
        && is_plain
        && is_free
        && !wanted.whole.contains(&predicate.name)
}

/// The calls from outside each eligible recursion, by the columns that constants or a few stated facts give.
fn find_calls(
    survey: &mut Survey<'_>,
    is_eligible: &dyn Fn(RelationId) -> bool,
) -> BTreeMap<(RelationId, Columns), Vec<Call>> {
    let mut found: BTreeMap<_, Vec<Call>> = BTreeMap::new();
    for (number, rule) in survey.program.rules.iter().enumerate() {
        for (place, premise) in rule.body.premises.iter().enumerate() {
            let (Premise::Atom(atom) | Premise::Absent(atom)) = premise else { continue };
            let is_in_rounds = survey.iterations[survey.strata[rule.head.relation.index()]].is_some();
            if !is_eligible(atom.relation) || atom.relation == rule.head.relation || is_in_rounds {
                continue;
            }
            let is_linked = |other: &&Atom| other.vars().any(|var| atom.terms.contains(&Term::Var(var)));
            let seed = rule.body.atoms().filter(is_linked).find(|it| survey.kind(it.relation) == Kind::Seed);
            let is_given = |&column: &usize| match &atom.terms[column] {
                term @ Term::Var(_) => seed.is_some_and(|seed| seed.terms.contains(term)),
                term => *term != Term::Any,
            };
            let mut columns: Columns = (0..atom.terms.len()).filter(is_given).collect();
            let mut seed = seed.cloned();
            // Magic sets would use only the constants of such a call too.
            let is_constant = |&column: &usize| matches!(atom.terms[column], Term::Constant(_));
            if columns.len() == atom.terms.len() && columns.iter().any(is_constant) {
                columns = columns.iter().copied().filter(is_constant).collect();
                seed = None;
            }
            if !columns.is_empty() {
                let call = Call { rule: number, premise: place, seed };
                found.entry((atom.relation, columns)).or_default().push(call);
            }
        }
    }
    found
}

fn is_recursive(rule: &Rule) -> bool {
    rule.body.atoms().any(|atom| atom.relation == rule.head.relation)
}

fn form_of(rules: &[&Rule], columns: &[usize]) -> Option<Form> {
    let recursive = || rules.iter().copied().filter(|rule| is_recursive(rule));
    let is_transitive = |rule: &Rule| transitivity::second_leg(rule).is_some();
    if recursive().any(is_transitive) {
        let is_closure = recursive().all(|rule| is_transitive(rule) || transitivity::is_symmetry(rule));
        return is_closure
            .then(|| Form::Transitive { is_symmetric: recursive().any(transitivity::is_symmetry) });
    }
    let has_free_columns = columns.len() < rules[0].head.terms.len();
    (has_free_columns && recursive().all(|rule| passes_free_columns(rule, columns))).then_some(Form::Linear)
}

/// Whether the rule hands on the other columns of its one recursive atom untouched, and can be run from its head
/// to that atom.
fn passes_free_columns(rule: &Rule, columns: &[usize]) -> bool {
    let (own, others): (Vec<&Atom>, Vec<&Atom>) =
        rule.body.atoms().partition(|it| it.relation == rule.head.relation);
    let [call] = own[..] else { return false };
    let mut mentions = Vec::from_iter(rule.head.vars());
    for premise in &rule.body.premises {
        match premise {
            Premise::Atom(atom) | Premise::Absent(atom) => mentions.extend(atom.vars()),
            Premise::Test(test) => each_variable(test, &mut |var| mentions.push(var)),
            Premise::Bind(..) | Premise::Each(..) => return false,
        }
    }
    call.terms.iter().enumerate().all(|(column, term)| match *term {
        Term::Var(var) if !columns.contains(&column) => {
            rule.head.terms[column] == *term && mentions.iter().filter(|&&other| other == var).count() == 2
        }
        Term::Var(_) => others.iter().chain([&&rule.head]).any(|atom| atom.terms.contains(term)),
        Term::Constant(_) => columns.contains(&column),
        Term::Any => false,
    })
}

/// Adds a set that clauses derive, and that has these columns of another.
fn add_set(
    program: &mut Program,
    of: RelationId,
    role: &str,
    columns: impl Iterator<Item = usize>,
) -> RelationId {
    let of = &program[of];
    let set =
        Relation::new(&of.name, columns.map(|it| of.columns[it].clone()).collect(), Shape::Set, of.span)
            .qualified_as(format!("{}.{role}", of.name));
    program.add_relation(Relation { subquery: Some(Subquery::Group), ..set })
}

fn add_linear(program: &mut Program, rules: Vec<Rule>, columns: &[usize], calls: &[Call]) -> RelationId {
    let original = rules[0].head.relation;
    let context = add_set(program, original, "context", columns.iter().chain(columns).copied());
    let factored = add_set(program, original, "factored", 0..rules[0].head.terms.len());
    let given = |atom: &Atom| Vec::from_iter(columns.iter().map(|&column| atom.terms[column].clone()));
    let context_of =
        |start: &[Term], atom: &Atom| Atom { relation: context, terms: [start, &given(atom)].concat() };
    for call in calls {
        let caller = &program.rules[call.rule];
        let (Premise::Atom(atom) | Premise::Absent(atom)) = &caller.body.premises[call.premise] else {
            continue;
        };
        let body = Body { premises: call.seed.iter().cloned().map(Premise::Atom).collect(), ordered: false };
        program.rules.push(Rule {
            head: context_of(&given(atom), atom),
            body,
            written: None,
            ..caller.clone()
        });
    }
    for mut rule in rules {
        let start = Vec::from_iter(columns.iter().map(|_| Term::Var(rule.variables.hidden("Asked"))));
        let reached = Premise::Atom(context_of(&start, &rule.head));
        let is_call =
            |premise: &mut Premise| matches!(premise, Premise::Atom(atom) if atom.relation == original);
        if let Some(Premise::Atom(call)) = rule.body.premises.extract_if(.., is_call).next() {
            rule.head = context_of(&start, &call);
        } else {
            rule.head.relation = factored;
            columns.iter().zip(start).for_each(|(&column, term)| rule.head.terms[column] = term);
        }
        rule.body.premises.insert(0, reached);
        program.rules.push(rule);
    }
    factored
}

fn add_transitive(program: &mut Program, rules: Vec<Rule>, given: usize, is_symmetric: bool) -> RelationId {
    let original = rules[0].head.relation;
    let steps = add_set(program, original, "steps", 0..2);
    let factored = add_set(program, original, "factored", 0..2);
    for mut rule in rules {
        if let Some(second) = transitivity::second_leg(&rule) {
            rule.head.relation = factored;
            let step = if given == 0 { second } else { 1 - second };
            for (place, premise) in rule.body.premises.iter_mut().enumerate() {
                if let Premise::Atom(leg) = premise {
                    leg.relation = if place == step { steps } else { factored };
                }
            }
            let premises = vec![Premise::Atom(Atom { relation: steps, ..rule.head.clone() })];
            program.rules.push(Rule { body: Body { premises, ordered: false }, ..rule.clone() });
            program.rules.push(rule);
        } else if !is_recursive(&rule) {
            rule.head.relation = steps;
            program.rules.push(rule.clone());
            rule.head.terms.reverse();
            program.rules.extend(is_symmetric.then_some(rule));
        }
    }
    factored
}
