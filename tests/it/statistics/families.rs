//! The Normal-Gamma and the Gamma-Poisson, wherever a Gaussian can be.

use super::{Draws, assert_close, cells, exporting, program, run, today};
use crate::support::{assert_metrics, try_run};

const SPREAD: &str =
    "node N { x ~ NormalGammaPosterior(prior_mean = 1, prior_count = 2, shape = 3, rate = 4) }";
const COUNTS: &str = "node N { x ~ GammaPoissonPosterior(shape = 2, rate = 0.5) }";

/// The textbook update, one value at a time.
fn updated([mean, count, shape, rate]: [f64; 4], value: f64) -> [f64; 4] {
    let spread = count * (value - mean).powi(2) / (2.0 * (count + 1.0));
    [(count * mean + value) / (count + 1.0), count + 1.0, shape + 0.5, rate + spread]
}

#[test]
fn a_normal_gamma_is_the_same_from_evidence_from_rules_and_from_added_evidence() {
    let wanted = [4.0, -2.5, 9.0].into_iter().fold([1.0, 2.0, 3.0, 4.0], updated);
    let first = "observe N[1].x = 4";
    let others = "observe N[1].x = -2.5  observe N[1].x = 9";
    assert_close(&cells(&run(SPREAD, &format!("{first} {others}"), &exporting("")), "x")[0], &wanted);

    let added = format!("evidence More on M {{ {others} }} {}", exporting("|> add_evidence(More)"));
    assert_close(&cells(&run(SPREAD, first, &added), "x")[0], &wanted);

    let rule = "rule R on M { pattern (A) action { observe A.x = -2.5  A.x ~= 9 } }";
    assert_close(
        &cells(&run(SPREAD, first, &format!("{rule} {}", exporting("|> apply_rule R"))), "x")[0],
        &wanted,
    );
}

#[test]
fn a_gamma_adds_counts_and_exposures() {
    let seen = "observe N[1].x = 3  observe N[1].x = 0 (exposure = 2.5)  observe N[1].x = 4 (exposure = 2, weight = 0.5)";
    assert_close(&cells(&run(COUNTS, seen, &exporting("")), "x")[0], &[7.0, 5.0]);
    let rule = "rule R on M { pattern (A) action { observe A.x = 5 (exposure = 3) } }";
    assert_close(
        &cells(&run(COUNTS, seen, &format!("{rule} {}", exporting("|> apply_rule R"))), "x")[0],
        &[12.0, 8.0],
    );
}

#[test]
fn the_summaries_are_of_the_unknown_mean_or_rate() {
    let metrics = "flow F on M {
        metric mean = E[N[1].x]  metric variance = variance(N[1].x)  metric low = quantile(N[1].x, 0.25)
        metric below = P(N[1].x < low) }";
    // Gamma(1, 2) is the exponential distribution.
    let rate = run("node N { x ~ GammaPoisson() }", "observe N[1].x = 0", metrics);
    assert_metrics(
        &rate,
        &[("mean", 0.5), ("variance", 0.25), ("low", -(0.75f64.ln()) / 2.0), ("below", 0.25)],
    );
    // Student's t with 4 degrees of freedom has its lower quartile at -0.740697084113.
    let spread =
        run("node N { x ~ NormalGamma(prior_mean = 3, prior_count = 2, rate = 16) }", "N { 1 { } }", metrics);
    assert_metrics(
        &spread,
        &[("mean", 3.0), ("variance", 8.0), ("low", 3.0 - 2.0 * 0.740697084113), ("below", 0.25)],
    );
}

#[test]
fn setting_the_mean_keeps_the_variance() {
    for priors in [SPREAD, COUNTS] {
        let rest = "rule R on M { pattern (A) action { set_expectation A.x = 7 } }
            flow F on M {
              graph before = from_evidence Seen
              metric old = variance(N[1].x)
              graph after = before |> apply_rule R
              metric mean = E[N[1].x]  metric ratio = variance(N[1].x) / old }";
        assert_metrics(&run(priors, "observe N[1].x = 2", rest), &[("mean", 7.0), ("ratio", 1.0)]);
    }
}

#[test]
fn a_small_spread_far_from_zero_is_not_lost_to_rounding() {
    let priors = "node N { x ~ NormalGamma(prior_mean = 1e9, prior_count = 1, shape = 2, rate = 1) }";
    let rest = format!("step(0). step(N + 1) :- step(N), N < 2999. {}", exporting(""));
    let seen = "observe N[1].x = 1e9 + 3 * (Side - 1) :- step(I), Side = fn:mod(I, 3).";
    assert_close(&cells(&run(priors, seen, &rest), "x")[0], &[1e9, 3001.0, 1502.0, 1.0 + 2000.0 * 9.0 / 2.0]);
}

#[test]
fn every_digit_is_the_same_in_any_order_and_on_any_number_of_threads() {
    let mut draws = Draws::new(1);
    let mut facts: Vec<String> = (0..20_000)
        .map(|row| {
            format!("row({row}, {}, {:?}, {:?}).", row % 7, 1e6 + 3.0 * draws.normal(), draws.uniform())
        })
        .collect();
    let priors = "node N { x ~ NormalGamma(pool = true)  y ~ GammaPoisson(pool = true) }";
    let seen = "observe N[I].x = X (weight = W) :- row(_, I, X, W).  observe N[I].y = I (exposure = W) :- row(_, I, _, W).";
    let mut results = Vec::new();
    for threads in [1, 2, 5] {
        draws.0.shuffle(&mut facts);
        let text = program(priors, seen, &(exporting("") + &facts.concat()));
        results.push(try_run(&text, &today().threads(threads)).unwrap().context());
    }
    assert_eq!(results[0], results[1]);
    assert_eq!(results[0], results[2]);
}
