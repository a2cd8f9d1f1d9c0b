//! Predictive distributions, in clauses and in blocks.

use std::f64::consts::TAU;

use super::{assert_close, run};
use crate::support::{self, assert_metrics};

#[track_caller]
fn value(term: &str) -> f64 {
    let outcome = support::run(&format!("it({term}). it(X)?"));
    outcome.answers()[0].rows().next().unwrap()[0].as_f64().unwrap()
}

#[test]
fn each_family_gives_the_textbook_values() {
    let cases = [
        // The next value is normal with variance 1 + 3.
        ("fn:log_predictive(fn:gaussian(1, 1), 3, 1 / 3)", -0.5 - (4.0 * TAU).ln() / 2.0),
        ("fn:predictive_cdf(fn:gaussian(1, 1), 3, 1 / 3)", 0.841344746069),
        ("fn:predictive_quantile(fn:gaussian(1, 1), 0.975, 1 / 3)", 1.0 + 2.0 * 1.959963984540),
        ("fn:cdf(fn:gaussian(1, 4), 1.5)", 0.841344746069),
        // Student's t with 4 degrees of freedom and a scale of 2.
        ("fn:log_predictive(fn:normal_gamma(5, 1, 2, 4), 5)", (3.0f64 / 8.0 / 2.0).ln()),
        ("fn:predictive_quantile(fn:normal_gamma(5, 1, 2, 4), 0.975)", 5.0 + 2.0 * 2.776445105198),
        ("fn:predictive_cdf(fn:normal_gamma(5, 1, 2, 4), 5 + 2 * 2.776445105198)", 0.975),
        // With a shape of 1, the count is geometric.
        ("fn:log_predictive(fn:gamma(1, 2), 2, 6)", (0.25f64 * 0.75 * 0.75).ln()),
        ("fn:predictive_cdf(fn:gamma(1, 1), 2.5)", 0.875),
        ("fn:predictive_quantile(fn:gamma(1, 1), 0.9)", 3.0),
        ("fn:predictive_quantile(fn:gamma(1e25, 1), 0.5)", 1e25),
        ("fn:predictive_cdf(fn:gamma(1e18, 1), 1e18)", 0.5),
        ("fn:cdf(fn:gamma(1, 2), 1)", 1.0 - (-2.0f64).exp()),
        ("fn:log_predictive(fn:beta(1, 3), /true)", 0.25f64.ln()),
        ("fn:cdf(fn:beta(2, 1), 0.5)", 0.25),
        ("fn:log_predictive(fn:dirichlet([/a: 1, /b: 4]), /b)", 0.8f64.ln()),
    ];
    for (term, wanted) in cases {
        assert_close(&[value(term)], &[wanted]);
    }
}

#[test]
fn a_block_takes_an_attribute_or_an_edge() {
    let priors =
        "node N { x ~ GammaPoisson()  y ~ Gaussian(mean = 1, precision = 1, observation_precision = 1 / 3) }";
    let rest =
        "rule Low on M { (A:N)-[e:T]->(B) where cdf(e, 0.5) < 0.26 and log_predictive(e, true) > ln(0.66) }
        flow F on M {
          graph g = from_evidence Seen |> apply_rule Low
          metric none = log_predictive(N[1].x, 0, 3)
          metric few = predictive_cdf(N[1].x, 2)
          metric high = predictive_quantile(N[1].y, 0.975) }";
    let outcome = run(priors, "T(N -> N) { 1 -> 2; 2 -/> 1 }", rest);
    assert_metrics(&outcome, &[("none", 0.25f64.ln()), ("few", 0.875), ("high", 1.0 + 2.0 * 1.959963984540)]);
    assert_eq!(outcome.flagged()[0].rows().count(), 1);
}

#[test]
fn a_held_out_score_is_one_aggregate() {
    let rest = r#"faults(2024-01-05, 1). faults(2024-01-20, 1). faults(2024-02-03, 0). faults(2024-02-09, 1).
        score(fn:avg(fn:log_predictive(D, Count)) { faults(Day, Count), Day > now, bg:belief(N[1], "x", D) }).
        score(S)?"#;
    let outcome =
        run("node N { x ~ GammaPoisson() }", "observe N[1].x = C (at = Day) :- faults(Day, C).", rest);
    // Gamma(3, 3) gives 0 the chance (3/4)³, and 1 three quarters of that.
    let wanted = 3.5 * 0.75f64.ln();
    assert_close(&[outcome.answers()[0].rows().next().unwrap()[0].as_f64().unwrap()], &[wanted]);
}
