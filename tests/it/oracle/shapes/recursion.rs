//! Shapes whose sets are recursive.

use super::check;
use super::inputs::Layout::{Islands, Tree, Uniform};
use super::inputs::Naming::{Dense, Huge, Scattered, Text};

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
fn a_few_wide_sets_over_a_large_graph() {
    let rules = "
        next(K, Z) :- tagged(K, Y), edge(Y, Z).
        ends(K, Y) :- tagged(K, Y), !edge(Y, _).

        reached(K, Y) :- tagged(K, Y).
        reached(K, Z) :- reached(K, Y), edge(Y, Z).";
    check(rules, (60_000, 60_000), Islands(3), Dense);
}

#[test]
fn a_closure_that_joins_its_own_large_table() {
    let rules = "
        path(X, Y) :- edge(X, Y).
        path(X, Z) :- path(X, Y), path(Y, Z).";
    check(rules, (120_000, 42_000), Islands(3), Dense);
}

#[test]
fn a_recursion_with_many_keys_that_cannot_be_sliced() {
    let rules = "
        flipped(X, Y) :- edge(X, Y).
        flipped(Z, X) :- flipped(X, Y), edge(Y, Z).";
    check(rules, (120_000, 45_000), Islands(2), Dense);
}

#[test]
fn long_lists_that_move_to_keys_in_no_order() {
    let rules = "
        reached(S, S) :- start(S).
        reached(S, Z) :- reached(S, Y), edge(Y, Z).";
    check(rules, (2_500, 7_500), Uniform, Dense);
}
