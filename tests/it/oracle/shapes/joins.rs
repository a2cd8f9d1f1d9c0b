//! Shapes without recursion.

use super::check;
use super::inputs::Layout::{Skewed, Uniform};
use super::inputs::Naming::{Dense, Huge, Scattered};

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
fn unions_through_the_hubs_of_a_skewed_graph() {
    let rules = "
        into_so_far(X, Y) :- edge(Y, X).
        from_so_far(Y, Z) :- other(Z, Y).

        two(X, Z) :- into_so_far(X, Y), from_so_far(Y, Z).";
    check(rules, (4_000, 16_000), Skewed, Dense);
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
fn differences_and_intersections_of_bitmaps() {
    let rules = "
        allowed(K, X) :- tagged(K, X), !banned(K, X).
        shared(K, L, X) :- tagged(K, X), banned(L, X), !marked(X).
        spread(X, Y) :- start(X), edge(X, Z), tagged(K, Z), banned(K, Y), marked(Y), Y < X.";
    check(rules, (1_500, 1_000), Uniform, Dense);
}
