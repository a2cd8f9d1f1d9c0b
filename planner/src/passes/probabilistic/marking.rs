//! Finds the uncertain relations, and puts their rules in the form that grounding expects.

use bgl_ir::{Atom, Body, Expr, Predicate, Premise, Program, Relation, RelationId, Rule, Shape, Term, Var};
use hashbrown::{HashMap, HashSet};

use crate::passes::inputs;
use crate::passes::magic_sets::UnlessGiven;
use crate::passes::probabilistic::{aggregates, closure};

/// Runs once all clauses are lowered. Those with random choices have marked their own heads.
///
/// An inclusion constraint stays certain: it is checked on the facts that are possible.
pub fn mark<'a>(
    program: &mut Program,
    predicates: impl Iterator<Item = &'a mut Predicate>,
    checks: &[RelationId],
    unless_given: &mut UnlessGiven,
) {
    let mut unvisited: Vec<RelationId> =
        program.relation_ids().filter(|&id| program[id].is_uncertain).collect();
    if unvisited.is_empty() {
        return;
    }
    let mut exempt = breaches(program, checks);
    // The repeats of a row have nothing to tell them apart.
    let reads_bag = |rule: &&Rule| rule.body.atoms().any(|atom| program[atom.relation].shape == Shape::Bag);
    let counting = program.rules.iter().filter(reads_bag).map(|rule| rule.head.relation);
    exempt.extend(counting.filter(|&head| program[head].shape != Shape::Set));
    let mut readers = vec![Vec::new(); program.relations.len()];
    program.for_each_dependency(&mut |head, read, _, _| readers[read.index()].push(head));
    while let Some(relation) = unvisited.pop() {
        for reader in std::mem::take(&mut readers[relation.index()]) {
            if (program[reader].shape == Shape::Set || aggregates::is_supported(&program[reader]))
                && !exempt.contains(&reader)
            {
                program[reader].is_uncertain = true;
                unvisited.push(reader);
            }
        }
    }
    aggregates::rewrite(program, unless_given);
    let mut stated = HashMap::new();
    for predicate in predicates.filter(|predicate| predicate.has_rules) {
        if program[predicate.relation].is_uncertain {
            stated
                .extend(inputs::set_apart(program, predicate).map(|_| (predicate.relation, predicate.input)));
        }
    }
    for place in 0..program.rules.len() {
        if program[program.rules[place].head.relation].is_uncertain {
            add_guards(&mut program.rules[place].body, &stated);
            name_negations(program, place);
            closure::straighten(program, place);
        }
    }
}

/// The relations that hold the facts which break an inclusion constraint.
pub(super) fn breaches(program: &Program, checks: &[RelationId]) -> HashSet<RelationId> {
    let reports = program.rules.iter().filter(|rule| checks.contains(&rule.head.relation));
    reports.flat_map(|rule| rule.body.atoms()).map(|atom| atom.relation).collect()
}

/// A fact that is stated with no probability holds in every world, so its negation can still end a recursion.
fn add_guards(body: &mut Body, stated: &HashMap<RelationId, RelationId>) {
    for place in (0..body.premises.len()).rev() {
        if let Premise::Absent(atom) = &body.premises[place]
            && let Some(&relation) = stated.get(&atom.relation)
        {
            body.premises.insert(place, Premise::Absent(Atom { relation, terms: atom.terms.clone() }));
        }
    }
}

/// Makes each negation of uncertain facts that of a single fact: `!p(X, _)` becomes `!some(X)`.
fn name_negations(program: &mut Program, place: usize) {
    let rule = program.rules[place].clone();
    let atoms = rule.body.atoms().chain([&rule.head]);
    let outer: HashSet<Var> =
        atoms.flat_map(Atom::vars).chain(rule.body.premises.iter().filter_map(Premise::target)).collect();
    for (position, premise) in rule.body.premises.iter().enumerate() {
        let body = match premise {
            Premise::Absent(atom) if atom.terms.contains(&Term::Any) => {
                Body { premises: vec![Premise::Atom(atom.clone())], ordered: false }
            }
            Premise::Test(Expr::Not(inner)) if let Expr::Exists(body) = &**inner => body.clone(),
            _ => continue,
        };
        let Some(atom) = body.atoms().find(|atom| program[atom.relation].is_uncertain) else { continue };
        let mut shared: Vec<Var> = atom.vars().filter(|var| outer.contains(var)).collect();
        shared.sort_unstable();
        shared.dedup();
        let name = &program[atom.relation].name;
        let columns = shared.iter().map(|&var| rule.variables.name(var).to_owned());
        let some = Relation::new(name, columns.collect(), Shape::Set, rule.span)
            .qualified_as(format!("{name}.some"));
        let relation = program.add_relation(Relation { is_uncertain: true, ..some });
        let head = Atom { relation, terms: shared.into_iter().map(Term::Var).collect() };
        program.rules[place].body.premises[position] = Premise::Absent(head.clone());
        program.rules.push(Rule { head, body, written: None, ..rule.clone() });
    }
}
