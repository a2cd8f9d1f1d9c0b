//! Aggregates of uncertain facts. The crate `bgl-infer` checks random ones against the enumeration of worlds.

use bgl::Options;

use super::chances;
use crate::support::{assert_mentions, error, facts};

const COINS: &str = "0.5::x(1). 0.25::x(2).";

#[test]
fn a_world_with_no_rows_has_no_group_but_counts_0_in_braces() {
    let grouped = format!("{COINS} n(N) :- x(_) |> do fn:group_by(), let N = fn:count(). n(N)?");
    assert_eq!(chances(&grouped, Options::new()), [0.5, 0.125]);
    let braced = format!("{COINS} n(N) :- N = fn:count() {{ x(_) }}. n(N)?");
    assert_eq!(chances(&braced, Options::new()), [0.375, 0.5, 0.125]);
    assert_eq!(chances(&braced, Options::new().given("x(2)")), [0.5, 0.5]);
}

#[test]
fn each_reducer_has_a_fact_for_each_value() {
    for (reducer, wanted) in
        [("sum", &[0.375, 0.125, 0.125][..]), ("min", &[0.5, 0.125]), ("max", &[0.375, 0.25])]
    {
        let text = format!("{COINS} n(N) :- x(X) |> do fn:group_by(), let N = fn:{reducer}(X).");
        assert_eq!(chances(&text, Options::new().query("n(N)")), wanted, "{reducer}");
        assert_eq!(facts(&text, "n(N)")[..2], ["n(1)", "n(2)"]);
    }
}

#[test]
fn a_sum_whose_tails_underflow_stays_within_the_budget() {
    let text = "0.1::x(I, 1 + fn:mod(I, 7)) :- :range(I, 0, 500). n(N) :- N = fn:sum(V) { x(_, V) }. n(N)?";
    let total: f64 = chances(text, Options::new().max_steps(1_000_000)).iter().sum();
    assert!((total - 1.0).abs() < 1e-9, "{total}");
}

#[test]
fn too_many_values_are_refused_in_the_words_of_the_program() {
    let message = error("0.5::x(fn:pow(2, I)) :- :range(I, 0, 22). n(N) :- N = fn:sum(V) { x(V) }. n(N)?");
    assert_mentions(&message, &["more than 1048576 values", "test.bg:1:"]);
    assert!(!message.contains("outcomes"), "{message}");
}
