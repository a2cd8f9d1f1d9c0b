//! Correlated attributes are a joint normal.

use crate::support::{assert_error_at, assert_metrics, run};

/// The prior covariance of `x` and `y` is 0.5 / √(1 × 4) = 0.25.
const PAIR: &str = "x ~ Gaussian(precision = 1, corr_y = 0.5)  y ~ Gaussian(mean = 10, precision = 4)";

fn program(priors: &str, observations: &str, actions: &str) -> String {
    format!(
        "schema S {{ node N {{ x: Real  y: Real  z: Real  ok: Bool }} }}
        belief_model M on S {{ node N {{ {priors} }} }}
        evidence Seen on M {{ N {{ 1 {{ }}, 2 {{ }} }} {observations} }}
        rule R on M {{ (A:N) where A.id == 1 => {{ let unused = 0  {actions} }} }}
        flow F on M {{
          graph g = from_evidence Seen |> apply_rule R
          metric x = E[N[1].x]  metric y = E[N[1].y]  metric vx = variance(N[1].x)  metric vy = variance(N[1].y)
          metric cov = cov(N[1].x, N[1].y)  metric apart = corr(N[1].x, N[2].y)  metric other = corr(N[2].x, N[2].y)
          metric above = P(N[1].x > N[1].y) - prob_correlated(N[1].x > N[1].y, rho = corr(N[1].x, N[1].y)) }}"
    )
}

#[track_caller]
fn assert_state(observations: &str, actions: &str, [x, y, vx, vy, cov]: [f64; 5]) {
    let wanted = [
        ("x", x),
        ("y", y),
        ("vx", vx),
        ("vy", vy),
        ("cov", cov),
        ("apart", 0.0),
        ("other", 0.5),
        ("above", 0.0),
    ];
    assert_metrics(&run(&program(PAIR, observations, actions)), &wanted);
}

#[test]
fn observing_one_moves_the_other_in_evidence_and_in_rules() {
    let wanted = [2.0, 10.5, 0.5, 0.25 - 0.0625 / 2.0, 0.125];
    assert_state("observe N[1].x = 4", "", wanted);
    assert_state("observe N[1].x = 2 (weight = 0.5)  observe N[1].x = 6 (precision = 0.5)", "", wanted);
    assert_state("", "observe A.x = 4", wanted);
}

#[test]
fn observing_both_is_the_same_in_any_order() {
    // The precision matrix becomes [[7, -4], [-4, 19]] / 3, whose inverse is [[19, 4], [4, 7]] / 39.
    let wanted = [19.0 * 4.0 + 4.0 * 3.0, 390.0 + 4.0 * 4.0 + 7.0 * 3.0, 19.0, 7.0, 4.0].map(|it| it / 39.0);
    assert_state("observe N[1].x = 4  observe N[1].y = 13", "", wanted);
    assert_state("observe N[1].y = 13", "observe A.x = 4", wanted);
}

#[test]
fn forcing_conditions_the_others_and_a_nudge_moves_only_its_own() {
    let forced = [4.0, 11.0, 1e-6, 0.1875, 0.0];
    assert_state("observe N[1].x = 4 forced", "", forced);
    assert_state("", "force_value A.x = 4", forced);
    assert_state("", "set_expectation A.x = 4", [4.0, 10.0, 1.0, 0.25, 0.25]);
}

#[test]
fn what_is_no_covariance_matrix_is_an_error() {
    let cases = [
        ("x ~ Gaussian(corr_w = 0.5)", "corr_w", "`w`"),
        ("x ~ Gaussian(corr_ok = 0.5)", "corr_ok", "`ok`"),
        ("x ~ Gaussian(corr_x = 0.5)", "corr_x", "itself"),
        ("x ~ Gaussian(corr_y = 1.5)", "1.5", "1"),
        ("x ~ Gaussian(corr_y = 0.5)  y ~ Gaussian(corr_x = 0.4)", "corr_x", "correlation"),
        ("x ~ Gaussian(corr_y = 0.5)  y ~ GammaPoisson()", "corr_y", "`y`"),
        (
            "x ~ Gaussian(corr_y = 0.9, corr_z = 0.9)  y ~ Gaussian(corr_z = -0.9)",
            "corr_z = -",
            "semidefinite",
        ),
    ];
    for (priors, place, words) in cases {
        assert_error_at(&program(priors, "", ""), place, words);
    }
}
