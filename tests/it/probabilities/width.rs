//! Narrow programs fit a small budget, however many paths they have.

use bgl::Options;

use super::chances;

fn small_budget(query: &str) -> Options {
    Options::new().max_steps(200_000).query(query)
}

#[test]
fn a_row_of_bridges_is_exact() {
    let links = |at: u32| {
        [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
            .map(|(u, v)| format!("0.9::up({}, {}).\n", 3 * at + u, 3 * at + v))
    };
    let facts: String = (0..200).flat_map(links).collect();
    let text = format!("{facts}at(0). at(V) :- at(U), up(U, V). at(U) :- at(V), up(U, V).");
    let bridge = 2.0 * 0.81 + 2.0 * 0.729 - 5.0 * 0.6561 + 2.0 * 0.59049_f64;
    let all = chances(&text, small_budget("at(X)"));
    assert!((0..=200).all(|at| (all[3 * at] / bridge.powi(at as i32) - 1.0).abs() < 1e-10));
}

#[test]
fn transitivity_costs_no_more_than_a_linear_rule() {
    let facts: String =
        (0..40).map(|node| format!("0.5::e({node}, {0}). 0.5::e({node}, {0}).\n", node + 1)).collect();
    let text = format!("{facts}path(X, Y) :- e(X, Y). path(X, Z) :- path(X, Y), path(Y, Z).");
    assert!((chances(&text, small_budget("path(0, 40)"))[0] / 0.75_f64.powi(40) - 1.0).abs() < 1e-10);
}

#[test]
fn a_variable_with_many_values_costs_no_more_than_those() {
    let text = "toss(0). toss(J) :- toss(I), I < 39, J = fn:plus(I, 1).
        0.5::heads(I) :- toss(I).
        count(0, 0).
        count(J, M) :- count(I, N), heads(I), J = fn:plus(I, 1), M = fn:plus(N, 1).
        count(J, N) :- count(I, N), toss(I), !heads(I), J = fn:plus(I, 1).";
    let all = chances(text, small_budget("count(40, N)"));
    assert!(all.len() == 41 && (all[20] - 137_846_528_820.0 / 2.0_f64.powi(40)).abs() < 1e-13);
}

#[test]
fn evidence_may_be_less_likely_than_the_least_float() {
    let text = "0.3::cause(). 0.1::seen(I) :- day(I), cause(). 0.1::seen(I) :- day(I), !cause().
        day(0). day(J) :- day(I), I < 400, J = fn:plus(I, 1).
        missed() :- day(I), !seen(I).";
    assert!((chances(text, small_budget("cause()").given("!missed()"))[0] - 0.3).abs() < 1e-12);
}

#[test]
fn small_queries_that_are_wide_together_are_weighed_apart() {
    let facts: String = (2..64).map(|child| format!("0.9::parent({child}, {}).\n", child / 2)).collect();
    let text = format!(
        "{facts}same(X, Y) :- parent(X, P), parent(Y, P). same(X, Y) :- parent(X, P), same(P, Q), parent(Y, Q)."
    );
    let all = chances(&text, small_budget("same(X, Y), X > 31"));
    assert!(all.len() == 32 * 32 && (all[31] - 0.9_f64.powi(10)).abs() < 1e-12);
}

#[test]
fn two_recursive_premises_cost_little_in_a_narrow_program() {
    // Each level needs both atoms of the one before, and a rule leads back.
    let text = "n(I) :- :range(I, 0, 60). 0.99::e(I, J) :- n(I), :list:member(J, [0, 1]).
        on(0, 0). on(0, 1).
        on(K, J) :- on(I, 0), on(I, 1), e(I, J), K = I + 1.
        on(I, J) :- on(K, 0), on(K, 1), e(I, J), K = I + 1.";
    assert!((chances(text, small_budget("on(60, 0)"))[0] / 0.99_f64.powi(119) - 1.0).abs() < 1e-10);
}

#[test]
fn rare_evidence_gets_an_estimate_whose_interval_holds_the_answer() {
    let diagnosis =
        "0.01::ill(). n(I) :- :range(I, 0, 8). 0.02::sign(I) :- n(I), ill(). 0.03::sign(I) :- n(I).
        spared() :- n(I), !sign(I).";
    let network = "n(I) :- :range(I, 0, 6). 0.01::e(I, J) :- n(I), n(J), J = I + 1. 0.0001::e(0, 2).
        at(0). at(J) :- at(I), e(I, J). at(I) :- at(J), e(I, J). ill() :- e(0, 2). spared() :- !at(5).";
    for text in [diagnosis, network] {
        let options = Options::new().query("ill()").given("!spared()");
        let exact = chances(text, options.clone())[0];
        let outcome = crate::support::try_run(text, &options.samples(50_000)).unwrap();
        let [low, high] = outcome.answers()[0].chances().next().unwrap().confidence.unwrap();
        assert!(low - 0.01 < exact && exact < high + 0.01 && high - low < 0.1, "{exact}, {low}, {high}");
    }
}
