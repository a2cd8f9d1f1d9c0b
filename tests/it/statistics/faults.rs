//! Bad arguments and observations are errors at their places.

use super::program;
use crate::support::assert_error_at;

const FLOW: &str = "flow F on M { metric n = count_nodes(label = N) }";

#[test]
fn bad_arguments_of_a_posterior() {
    let cases = [
        ("x ~ NormalGamma(shape = 1.0)", "1.0", "`shape` must be greater than 1"),
        ("x ~ NormalGamma(prior_count = 0.0)", "0.0", "`prior_count` must be greater than 0"),
        ("x ~ GammaPoisson(rate = -2)", "-2", "`rate` must be greater than 0"),
        ("ok ~ GammaPoisson()", "GammaPoisson", "`ok` is `Bool`"),
        ("x ~ Gaussian(half_life = 90)", "90", "duration"),
        ("x ~ Gaussian(half_life = 0d)", "0d", "`half_life`"),
        ("x ~ Gaussian(pool = 3)", "3", "`pool`"),
        ("x ~ Gaussian(pool_by = zome)", "zome", "did you mean `zone`?"),
        ("x ~ Gaussian(pool_by = y )", "y )", "an `Int` or a `String`"),
        ("x ~ Gaussian(mean = 1, prior_mean = 2)", "1, prior", "another name"),
    ];
    for (belief, place, words) in cases {
        assert_error_at(&program(&format!("node N {{ {belief} }}"), "", FLOW), place, words);
    }
    let pooled = "edge Picks { exist ~ Categorical(group_by = source, pseudo_count = 1, pool = true) }";
    assert_error_at(&program(pooled, "", FLOW), "true", "cannot be pooled");
}

#[test]
fn bad_observations_whether_stated_or_from_data() {
    let priors = "node N { x ~ GammaPoisson()  y ~ NormalGamma() }";
    let cases = [
        ("observe N[1].x = -3", "-3", "0 or more"),
        ("observe N[1].x = Low :- row(Low).", "Low :-", "but is -4"),
        ("observe N[1].y = 1 (weight = -3)", "-3", "`weight`"),
        ("observe N[1].y = 1 (weight = Low) :- row(Low).", "Low) :-", "but is -4"),
        ("observe edge T(N[1], N[2]) present (weight = Low) :- row(Low).", "Low) :-", "but is -4"),
        ("observe N[1].x = 1 (exposure = Low) :- row(Low).", "Low) :-", "but is -4"),
        ("observe N[1].x = 1 (at = Low) :- row(Low).", "observe", "`at` takes a time"),
        ("observe N[1].x = 1 (precision = 2)", "2)", "has no precision"),
        ("observe N[1].y = 1 (exposure = 2)", "2)", "has no exposure"),
        ("observe N[1].y = 1 (wieght = 2)", "wieght", "did you mean `weight`?"),
        ("observe N[1].y = 1 (weight = 2, weight  = 3)", "weight  =", "twice"),
        ("observe N[1].zone = 1 (weight = 2)", "2)", "has no weight"),
    ];
    for (observation, place, words) in cases {
        assert_error_at(&program(priors, observation, &format!("row(-4). {FLOW}")), place, words);
    }
}

#[test]
fn bad_observations_in_a_rule() {
    for (action, place) in
        [("observe A.x = A.y - 4", "observe"), ("observe A.x = 1 (weight = A.y - 4)", "A.y - 4")]
    {
        let rest = format!(
            "rule R on M {{ (A:N) => {{ {action} }} }} flow F on M {{ graph g = from_evidence Seen |> apply_rule R  export g }}"
        );
        assert_error_at(&program("node N { x ~ GammaPoisson() }", "N { 1 { } }", &rest), place, "but is -4");
    }
}

#[test]
fn bad_calls_in_clauses() {
    let cases = [
        ("fn:gamma(0, 1)", "fn:gamma"),
        ("fn:normal_gamma(0, 1, 1, 1)", "fn:normal_gamma"),
        ("fn:log_predictive(fn:gaussian(0, 1), 2)", "precision"),
        ("fn:log_predictive(fn:gamma(1, 1), -1)", "count"),
        ("fn:predictive_quantile(fn:gamma(1, 1), 1)", "1"),
        ("fn:cdf(3, 1)", "distribution"),
    ];
    for (call, words) in cases {
        assert_error_at(&format!("it({call}). it(X)?"), call, words);
    }
}
