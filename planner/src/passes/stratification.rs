//! Stratification. The strongly connected components of the dependency graph become the strata, in topological order,
//! so that each relation is complete before anything negates or aggregates it. A cycle through a negation or an
//! aggregate is an error.
//!
//! ```text
//! Before: reach(Y) :- reach(X), edge(X, Y).   cut_off(X) :- node(X), !reach(X).
//! After:  the strata {edge}, {node}, {reach} (recursive), {cut_off}
//! ```

use std::collections::VecDeque;

use bgl_base::{Diagnostic, Span, components};
use bgl_ir::{Merge, Program, Read, Relation, RelationId, Shape, Stratum, Subquery};
use hashbrown::{HashMap, HashSet};

/// A rule's head depends on a relation that its body reads.
#[derive(Clone, Copy)]
struct Dependency {
    head: RelationId,
    read: RelationId,
    how: Read,
    /// The rule, unless it is a merge or a call that reads it.
    rule: Option<usize>,
}

impl Dependency {
    fn span(self, program: &Program) -> Span {
        self.rule.map_or(program[self.head].span, |rule| program.rules[rule].span)
    }
}

/// Fills in the program's strata. Gives an error for each that cannot be computed by adding rows.
pub(super) fn stratify(program: &mut Program) -> Vec<Diagnostic> {
    let dependencies = dependencies(program);
    let mut successors: Vec<Vec<usize>> = dependencies
        .iter()
        .map(|reads| reads.iter().map(|dependency| dependency.read.index()).collect())
        .collect();
    // The results of an iteration are computed together.
    for parts in program.iterations.iter().map(|iteration| &iteration.parts) {
        for (part, next) in parts.iter().zip(parts.iter().cycle().skip(1)) {
            successors[part.result.index()].push(next.result.index());
        }
    }

    let mut stratum_of = vec![0; successors.len()];
    let mut strata = Vec::new();
    for members in components(&successors) {
        members.iter().for_each(|&member| stratum_of[member] = strata.len());
        let relations = members.into_iter().map(|member| RelationId(member as u32)).collect();
        strata.push(Stratum { relations, ..Stratum::default() });
    }
    for (number, rule) in program.rules.iter().enumerate() {
        strata[stratum_of[rule.head.relation.index()]].rules.push(number);
    }

    let mut inner = dependencies;
    for reads in &mut inner {
        reads.retain(|dependency| stratum_of[dependency.read.index()] == stratum_of[dependency.head.index()]);
    }
    let mut errors = Vec::new();
    for stratum in &mut strata {
        let cyclic = || stratum.relations.iter().flat_map(|relation| &inner[relation.index()]);
        let fault = cyclic()
            .filter(|dependency| dependency.how != Read::Join)
            .min_by_key(|dependency| dependency.rule);
        errors.extend(fault.map(|&fault| cycle_error(program, &shortest_cycle(&inner, fault))));
        stratum.recursive = cyclic().next().is_some();
    }
    program.strata = strata;
    if !program.routines.is_empty() || !program.iterations.is_empty() {
        let mut readers = vec![Vec::new(); successors.len()];
        for (head, reads) in successors.iter().enumerate() {
            reads.iter().for_each(|&read| readers[read].push(head));
        }
        find_routine_strata(program, &readers, &stratum_of);
        find_iteration_strata(program, &successors, &readers, &stratum_of);
    }
    errors
}

/// For each relation, the place of its stratum.
pub(super) fn places(program: &Program) -> Vec<usize> {
    let mut places = vec![0; program.relations.len()];
    for (place, stratum) in program.strata.iter().enumerate() {
        stratum.relations.iter().for_each(|relation| places[relation.index()] = place);
    }
    places
}

/// Follows each routine's inputs up to its answers.
fn find_routine_strata(program: &mut Program, readers: &[Vec<usize>], stratum_of: &[usize]) {
    for routine in &mut program.routines {
        let mut reached = HashSet::new();
        let mut unvisited = vec![routine.asked.index()];
        while let Some(relation) = unvisited.pop() {
            let is_new = |&reader: &usize| reached.insert(reader) && reader != routine.answers.index();
            unvisited.extend(readers[relation].iter().copied().filter(is_new));
        }
        routine.strata = reached.into_iter().map(|relation| stratum_of[relation]).collect();
        routine.strata.sort_unstable();
        routine.strata.dedup();
    }
}

/// Finds what lies between the last values of each iteration and its next.
fn find_iteration_strata(
    program: &mut Program,
    reads: &[Vec<usize>],
    readers: &[Vec<usize>],
    stratum_of: &[usize],
) {
    for iteration in &mut program.iterations {
        let is_result = |relation: usize| iteration.parts.iter().any(|part| part.result.index() == relation);
        let mut dependent = HashSet::new();
        let mut unvisited = Vec::from_iter(iteration.parts.iter().map(|part| part.last.index()));
        while let Some(relation) = unvisited.pop() {
            unvisited.extend(readers[relation].iter().filter(|&&it| !is_result(it) && dependent.insert(it)));
        }
        let mut strata = Vec::new();
        unvisited.extend(iteration.parts.iter().map(|part| part.next.index()));
        while let Some(relation) = unvisited.pop() {
            if dependent.remove(&relation) {
                strata.push(stratum_of[relation]);
                unvisited.extend(&reads[relation]);
            }
        }
        strata.sort_unstable();
        strata.dedup();
        iteration.strata = strata;
    }
}

/// What each relation depends on.
fn dependencies(program: &Program) -> Vec<Vec<Dependency>> {
    let mut dependencies = vec![Vec::new(); program.relations.len()];
    program.for_each_dependency(&mut |head, read, how, rule| {
        let how = match &program[read] {
            // A rule negates it, or reads its cell, only for the inputs that are answered.
            Relation { call: Some(_), subquery, .. } if how == Read::Test || subquery.is_some() => Read::Join,
            // The cells of these are known only once all their derivations are.
            Relation {
                shape: Shape::Keyed { merge: Merge::Reduce(_) | Merge::Window(_) | Merge::Unique, .. },
                ..
            } if how == Read::Join => Read::Value,
            _ => how,
        };
        dependencies[head.index()].push(Dependency { head, read, how, rule });
    });
    dependencies
}

/// The shortest chain of dependencies that starts with `first` and comes back to its head.
fn shortest_cycle(dependencies: &[Vec<Dependency>], first: Dependency) -> Vec<Dependency> {
    let mut reached_by: HashMap<_, _> = HashMap::from([(first.read, first)]);
    let mut queue = VecDeque::from([first.read]);
    while let Some(relation) = queue.pop_front() {
        for &dependency in &dependencies[relation.index()] {
            if reached_by.try_insert(dependency.read, dependency).is_ok() {
                queue.push_back(dependency.read);
            }
        }
    }
    let before = |step: &Dependency| (step.read != first.read).then(|| reached_by[&step.head]);
    let mut cycle: Vec<_> = std::iter::successors(Some(reached_by[&first.head]), before).collect();
    cycle.reverse();
    cycle
}

fn cycle_error(program: &Program, cycle: &[Dependency]) -> Diagnostic {
    const MOST_SHOWN: usize = 12;
    const ITERATE: &str =
        "to repeat until the values settle, declare a predicate of the cycle with `converge`";
    let first = cycle[0];
    let name = &program[first.head].name;
    let mut chain = name.clone();
    for step in cycle.iter().take(MOST_SHOWN) {
        chain += &format!(" -> {}{}", if step.how == Read::Test { "!" } else { "" }, program[step.read].name);
    }
    if cycle.len() > MOST_SHOWN {
        chain += &format!(" -> … -> {name}");
    }

    let (through, hint) = match first.how {
        _ if first.rule.is_none() => ("its merge", "a merge predicate cannot read what it merges"),
        Read::Test => ("a negation", "a predicate must be complete before it is negated, so break the cycle"),
        _ if program[first.read].subquery == Some(Subquery::Probability) => ("a probability", ITERATE),
        _ if program[first.read].is_window() => ("an order", ITERATE),
        _ => (
            "an aggregate",
            "to keep a least or greatest value during recursion, declare it with `merge`; \
             to repeat until the values settle, declare it with `converge`",
        ),
    };
    let message = format!("`{name}` depends on itself through {through}: {chain}");
    let mut error = Diagnostic::error(first.span(program), message).with_hint(hint);
    for step in cycle.iter().take(MOST_SHOWN).skip(1) {
        let head = &program[step.head].name;
        let read = &program[step.read].name;
        error = error.with_related(step.span(program), format!("`{head}` reads `{read}` here"));
    }
    error
}
