//! Shapes with lattices and aggregates.

use super::check;
use super::inputs::Layout::{Islands, Skewed, Tree};
use super::inputs::Naming::{Dense, Scattered, Text};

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
fn aggregates_over_many_groups() {
    let rules = "
        spent(X, N, S, M) :- toll(X, _, W) |> do fn:group_by(X), let N = fn:count(), let S = fn:sum(W), let M = fn:max(W).
        prices(Y, N) :- toll(_, Y, W) |> do fn:group_by(Y), let N = fn:count_distinct(W).

        total(S) :- spent(_, _, T, _) |> do fn:group_by(), let S = fn:sum(T).";
    check(rules, (30_000, 20_000), Skewed, Text);
}
