//! Shapes in which many rows fail. Which one is reported must not depend on the threads.

use super::check;
use super::inputs::Layout::{Islands, Uniform};
use super::inputs::Naming::{Scattered, Text};

#[test]
fn a_sum_that_overflows_in_many_groups() {
    let rules = "
        load(Y, S) :- road(_, Y, W), V = fn:mult(W, 1000000000000000000) |> do fn:group_by(Y), let S = fn:sum(V).";
    check(rules, (5_000, 12_000), Uniform, Text);
}

#[test]
fn a_failure_deep_in_a_recursion() {
    let rules = "
        walk(X, Y, W) :- road(X, Y, W).
        walk(X, Z, S) :- walk(X, Y, V), road(Y, Z, W), V < 12, S = fn:plus(V, W), Q = fn:div(1, fn:minus(S, 20)),
            R = fn:div(1, fn:minus(S, fn:plus(W, 11))).";
    check(rules, (2_000, 2_500), Islands(5), Text);
}

#[test]
fn a_merge_of_unlike_values_under_many_keys() {
    let rules = "
        offer_so_far(Y, V) :- road(_, Y, V).
        offer_so_far(Y, V) :- tagged(V, Y).
        min_offer(X, V) :- edge(X, Y), offer_so_far(Y, V).";
    check(rules, (1_000, 8_000), Uniform, Scattered);
}
