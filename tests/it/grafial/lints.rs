//! The lints of `bgl check` and the language server.

use bgl::{Options, Program};

use super::codes;
use crate::support::Folder;

fn program(priors: &str, text: &str) -> String {
    format!(
        "schema S {{ node N {{ x: Real  y: Real }} edge T {{ }} }}\nbelief_model M on S {{ {priors} }}\nevidence None on M {{ N {{ }} }}\n{text}"
    )
}

fn rule(body: &str) -> String {
    program("", &format!("rule R on M {{ (A:N)-[e:T]->(B:N) {body} }}"))
}

#[track_caller]
fn lints(name: &str, text: &str) -> Vec<&'static str> {
    codes(&Program::from_text(name, text).unwrap().check(&Options::new().lint_statistics(true)).unwrap())
}

#[test]
fn each_is_raised_just_past_its_threshold() {
    let seeing = |priors, seen| program(priors, &format!("evidence E on M {{ {seen} }}"));
    let firm_edge = "edge T { exist ~ Bernoulli(prior = 0.05, weight = 100) }";
    let firm_value = "node N { x ~ Gaussian(precision = 4) }";
    let cases = [
        ("stat_prior_dominance", program("node N { x ~ Gaussian(precision = 101) }", ""), ("101", "100")),
        (
            "stat_prior_dominance",
            program("edge T { exist ~ Bernoulli(weight = 1001) }", ""),
            ("1001", "1000"),
        ),
        (
            "stat_precision_outlier",
            program("node N { x ~ Gaussian(precision = 1e-7) }", ""),
            ("1e-7", "1e-6"),
        ),
        ("stat_prior_data_conflict", seeing(firm_value, "N { a { x: -3 } }"), ("-3", "-2.9")),
        ("stat_prior_data_conflict", seeing(firm_edge, "T(N -> N) { a -> b }"), ("0.05", "0.06")),
        ("stat_numerical_instability", seeing("", "observe N(a).x = 1 (precision = 2e9)"), ("2e9", "1e9")),
        ("stat_numerical_instability", rule("=> { A.x ~= 1 count=2e6 }"), ("2e6", "1e6")),
        ("stat_numerical_instability", rule("where A.x / 1e-10 > 1"), ("1e-10", "1e-8")),
        (
            "stat_multiple_testing",
            rule("where prob(e) > 0.5 and credible(e) and prob(A.x > 0) > 0.5"),
            ("credible(e)", "true"),
        ),
        (
            "stat_variance_collapse",
            rule("=> { non_bayesian_nudge A.x to 1  non_bayesian_nudge A.x to 2 }"),
            ("x to 2", "y to 2"),
        ),
        ("stat_circular_update", rule("=> { A.x ~= B.x  B.x ~= A.y }"), ("A.y", "1")),
        ("stat_delete_explanation", rule("=> { delete e }"), ("delete e", "observe e absent")),
        ("stat_suppress_explanation", rule("=> { suppress e }"), ("suppress e", "observe e absent")),
    ];
    for (code, text, (past, within)) in cases {
        assert_eq!(lints("p.bg", &text), [code], "{text}");
        assert_eq!(lints("p.grafial", &text), [code], "{text}");
        assert_eq!(lints("p.bg", &text.replace(past, within)), [""; 0], "{text}");
    }
}

#[test]
fn some_are_only_for_grafial() {
    let two_graphs =
        "flow F on M { graph g = from_evidence None  graph h = g  metric m = nodes(N) |> count() }";
    let cases = [
        ("stat_implicit_metric_graph", program("", two_graphs)),
        ("canonical_set_expectation", rule("=> { set_expectation A.x = 1 }")),
        ("canonical_force_absent", rule("=> { force_absent e }")),
        ("canonical_inline_args", rule("=> { A.x ~= 1 (count = 2) }")),
    ];
    for (code, text) in cases {
        assert_eq!(lints("p.grafial", &text), [code], "{text}");
        assert_eq!(lints("p.bg", &text), [""; 0], "{text}");
    }
}

#[test]
fn a_comment_silences_them_to_the_end_of_its_block() {
    let rules = |comment: &str| {
        let text = format!(
            "{comment}\nrule A on M {{ (A:N)-[e:T]->(B) => {{ delete e\nsuppress e }} }}\nrule B on M {{ (A:N)-[e:T]->(B) => {{ delete e }} }}"
        );
        lints("p.grafial", &program("", &text))
    };
    assert_eq!(
        rules("// grafial-lint: ignore(stat_delete_explanation)"),
        ["stat_suppress_explanation", "stat_delete_explanation"]
    );
    assert_eq!(rules("// grafial-lint: ignore(*)"), ["stat_delete_explanation"]);
}

#[test]
fn a_check_gives_them_and_a_run_does_not() {
    let folder = Folder::with(&[("p.bg", &(rule("=> { suppress e }") + "it(1). it(X)?"))]);
    assert!(folder.bgl(&["check", "p.bg"]).stderr.contains("10 observations of `present` would undo it"));
    assert_eq!(folder.bgl(&["eval", "p.bg"]).stderr, "");
}
