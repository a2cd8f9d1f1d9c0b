//! Programs of the usual shapes, on random data and with their premises in random order. Unlike a random program,
//! a shape derives a foreseeable amount, so its inputs can be large enough for the paths that big tables take.

mod inputs;
mod parse;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::config;
use super::dice::Dice;
use super::engine::disagreement;
use super::naive::Naive;
use inputs::Inputs;
use inputs::Layout::{self, Islands, Skewed, Tree, Uniform};
use inputs::Naming::{self, Dense, Huge, Scattered, Text};

/// How many small graphs a shape is run on for each large one.
const SMALL_GRAPHS: usize = 4;

/// Compares the engine with the naive evaluator on small graphs, and on one with this many nodes and edges.
fn check(rules: &str, (nodes, edges): (usize, usize), layout: Layout, naming: Naming) {
    let result = TestRunner::new(config(1)).run(&any::<u64>().no_shrink(), |seed| {
        let mut dice = Dice(seed ^ rules.len() as u64);
        for _ in 0..SMALL_GRAPHS {
            check_on(rules, Inputs::small(&mut dice), &mut dice)?;
        }
        check_on(rules, Inputs { nodes, edges, layout, naming }, &mut dice)
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

fn check_on(rules: &str, inputs: Inputs, dice: &mut Dice) -> Result<(), TestCaseError> {
    let (mut program, names) = parse::program(rules, dice);
    for (relation, name) in names.iter().enumerate() {
        if !program.has_rules(relation) {
            program.relations[relation].facts = inputs.rows(name, dice);
        }
    }
    let expected = Naive::run(&program, usize::MAX).expect("a shape is safe");
    let Some(fault) = disagreement(&program, &expected) else { return Ok(()) };
    let text = program.text(|_, rows| format!(" # {} rows", rows.len()));
    Err(TestCaseError::fail(format!("{fault}\non {inputs:?}, with the relations {names:?}\n{text}")))
}

#[test]
fn a_sparse_closure_and_its_readers() {
    let rules = "
        path_so_far(X, Y) :- edge(X, Y).
        path_so_far(X, Z) :- path_so_far(X, Y), edge(Y, Z).

        far(X, Y) :- path_so_far(X, Y), !edge(X, Y).
        mutual(X, Y) :- start(X), path_so_far(X, Y), path_so_far(Y, X).";
    check(rules, (30_000, 14_000), Islands(4), Text);
}

#[test]
fn a_dense_closure() {
    let rules = "
        path(X, Y) :- edge(X, Y).
        path(X, Z) :- edge(X, Y), path(Y, Z).";
    check(rules, (1_000, 3_000), Islands(16), Dense);
}

#[test]
fn a_closure_that_joins_itself() {
    let rules = "
        above(X, Y) :- edge(X, Y), X != Y.
        above(X, Z) :- above(X, Y), above(Y, Z).";
    check(rules, (3_000, 3_000), Tree(5), Scattered);
}

#[test]
fn the_same_generation() {
    let rules = "
        cousins(X, Y) :- edge(X, P), edge(Y, P), X != Y.
        cousins(X, Y) :- edge(X, P), cousins(P, Q), edge(Y, Q).";
    check(rules, (200, 200), Tree(4), Huge);
}

#[test]
fn recursion_through_each_other_and_past_a_negation() {
    let rules = "
        odd(V, P) :- other(V, P).
        even(V, P) :- odd(V, Q), edge(P, Q), !other(P, V).
        odd(V, P) :- even(V, Q), edge(P, Q), !marked(P).";
    check(rules, (4_000, 4_000), Islands(8), Dense);
}

#[test]
fn shortest_paths_from_a_few_nodes() {
    let rules = "
        min_cost(X, 0) :- marked(X).
        min_cost(Y, fn:plus(C, W)) :- min_cost(X, C), toll(X, Y, W).";
    check(rules, (70_000, 36_000), Islands(4), Dense);
}

#[test]
fn shortest_and_widest_paths_between_all_nodes() {
    let rules = "
        min_cost(X, Y, W) :- road(X, Y, W).
        min_cost(X, Z, fn:plus(C, W)) :- min_cost(X, Y, C), road(Y, Z, W).

        max_width(X, Y, W) :- road(X, Y, W).
        max_width(X, Z, fn:min(A, B)) :- max_width(X, Y, A), max_width(Y, Z, B).";
    check(rules, (1_500, 2_000), Islands(6), Scattered);
}

#[test]
fn connected_components() {
    let rules = "
        link(X, Y) :- edge(X, Y); edge(Y, X).

        min_root(X, X) :- link(X, _).
        min_root(Y, R) :- min_root(X, R), link(X, Y).

        size(R, N) :- min_root(_, R) |> do fn:group_by(R), let N = fn:count().";
    check(rules, (5_000, 5_000), Tree(20), Text);
}

#[test]
fn cycles_in_a_skewed_graph() {
    let rules = "
        up(X, Y) :- edge(X, Y), X > Y; edge(Y, X), X > Y.

        triangle(A, B, C) :- up(A, B), up(B, C), up(A, C).
        wedge(A, C) :- up(A, B), marked(B), up(B, C), !up(A, C).

        clique(A, B, C, D) :- triangle(A, B, C), up(C, D), up(B, D), up(A, D).";
    check(rules, (1_000, 6_000), Skewed, Dense);
}

#[test]
fn lookups_in_large_tables() {
    let rules = "
        two(X, Z) :- edge(X, Y), other(Y, Z), X < Z.
        lonely(X) :- edge(X, Y), !other(Y, _).";
    check(rules, (200_000, 42_000), Uniform, Scattered);
}

#[test]
fn joins_of_wide_sparse_relations() {
    let rules = "
        booked(K, X, D, Y, fn:plus(V, W)) :- event(K, X, D, Y, V), booking(K, X, D, _, W).
        unbooked(X, Y) :- event(K, X, D, Y, 1), !booking(K, Y, D, _, _).";
    check(rules, (30_000, 40_000), Uniform, Huge);
}

#[test]
fn aggregates_over_many_groups() {
    let rules = "
        spent(X, N, S, M) :- toll(X, _, W) |> do fn:group_by(X), let N = fn:count(), let S = fn:sum(W), let M = fn:max(W).
        prices(Y, N) :- toll(_, Y, W) |> do fn:group_by(Y), let N = fn:count_distinct(W).

        total(S) :- spent(_, _, T, _) |> do fn:group_by(), let S = fn:sum(T).";
    check(rules, (100_000, 50_000), Skewed, Text);
}

#[test]
fn independent_strata() {
    let rules = "
        down_so_far(X) :- start(X).
        down_so_far(Y) :- down_so_far(X), edge(X, Y).

        up_so_far(X) :- start(X).
        up_so_far(X) :- up_so_far(Y), other(X, Y).

        both(X) :- down_so_far(X), up_so_far(X).
        neither(X) :- marked(X), !down_so_far(X), !up_so_far(X).";
    check(rules, (2_000, 8_000), Uniform, Scattered);
}

#[test]
fn a_failure_deep_in_a_recursion() {
    let rules = "
        walk(X, Y, W) :- road(X, Y, W).
        walk(X, Z, S) :- walk(X, Y, V), road(Y, Z, W), V < 12, S = fn:plus(V, W), Q = fn:div(1, fn:minus(S, 20)).";
    check(rules, (4_000, 5_000), Islands(5), Text);
}
