//! Weights, dates and half-lives.

use bgl::{Evidence, Inputs, NodeName, Seen, Value};

use super::{assert_close, cells, edges, exporting, program, run, today};
use crate::support::try_run_with;

const PRIORS: &str = r#"
    node N { x ~ Gaussian(precision = 1, half_life = 10d)  y ~ NormalGamma(half_life = 10d)  ok ~ Bernoulli(half_life = 10d) }
    edge T { exist ~ Bernoulli(half_life = 10d) }
    edge Picks { exist ~ Categorical(group_by = source, pseudo_count = 2, half_life = 10d) }"#;

/// One observation of each kind, each with these options.
fn each_kind(options: &str) -> String {
    let all = [
        "observe N[1].x = 6",
        "observe N[1].y = 6",
        "observe N[1].ok = false",
        "observe edge T(N[1], N[2]) present",
        "observe edge Picks(N[1], N[2]) chosen",
        "observe edge Picks(N[1], N[3]) unchosen",
    ];
    all.map(|it| format!("{it} {options}\n")).concat()
}

/// All the parameters of the graph.
fn numbers(observations: &str, rest: &str) -> Vec<f64> {
    let outcome = run(PRIORS, observations, rest);
    let of_nodes = ["x", "y", "ok"].map(|name| cells(&outcome, name).concat());
    [of_nodes.concat(), edges(&outcome, "T").concat(), edges(&outcome, "Picks").concat()].concat()
}

#[test]
fn a_weight_counts_an_observation_that_many_times() {
    let thrice = numbers(&each_kind("").repeat(3), &exporting(""));
    assert_close(&numbers(&each_kind("(weight = 3)"), &exporting("")), &thrice);
    let in_parts =
        each_kind("(weight = 0.5)") + &each_kind("(weight = W) :- part(W).") + &each_kind("(weight = 0)");
    assert_close(&numbers(&in_parts, &format!("part(1). part(1.5). {}", exporting(""))), &thrice);
}

#[test]
fn an_observation_loses_half_its_weight_in_each_half_life() {
    let aged = numbers(&each_kind("(at = 2024-01-11, weight = 3)"), &exporting(""));
    assert_close(&aged, &numbers(&each_kind("(weight = 0.75)"), &exporting("")));
    let from_data = numbers(
        &each_kind("(at = T) :- day(T)."),
        &format!("day(2024-01-21). day(2024-01-11). {}", exporting("")),
    );
    assert_close(&from_data, &aged);
}

#[test]
fn an_observation_from_the_future_does_not_even_add_its_nodes() {
    let outcome = run(PRIORS, &each_kind("(at = 2024-01-31T00:00:01)"), &exporting(""));
    assert!(
        cells(&outcome, "x").is_empty()
            && edges(&outcome, "T").is_empty()
            && edges(&outcome, "Picks").is_empty()
    );
    assert_close(
        &numbers(&each_kind("(at = 2024-01-31)"), &exporting("")),
        &numbers(&each_kind(""), &exporting("")),
    );
}

#[test]
fn rules_take_the_same_options() {
    let seen = each_kind("(weight = 0)");
    let applying = |options: &str| {
        let actions = ["A.x = 6", "A.y = 6", "A.ok = false", "e present", "p chosen", "q unchosen"];
        let actions = actions.map(|it| format!("observe {it} {options}\n")).concat();
        let pattern = "(A)-[e:T]->(B), (A)-[p:Picks]->(B), (A)-[q:Picks]->(C) where B != C";
        numbers(
            &seen,
            &format!("rule R on M {{ {pattern} => {{ {actions} }} }} {}", exporting("|> apply_rule R")),
        )
    };
    assert_close(
        &applying("(at = 2024-01-21, weight = 3)"),
        &numbers(&each_kind("(weight = 1.5)"), &exporting("")),
    );
    assert_close(&applying("(at = 2025-01-01)"), &numbers(&seen, &exporting("")));
}

#[test]
fn a_host_can_weight_and_date_what_it_has_seen() {
    let node = NodeName::new("N", 1);
    let ten_days_ago = Value::Time(19_743 * 86_400 * 1_000_000_000);
    let mut evidence = Evidence::new("Seen");
    evidence.observe(&node, Seen::value("x", 4).exposure(3.0).weight(4.0).at(ten_days_ago));
    evidence.observe_edge("T", &node, &node, Seen::Absent.weight(2.5));
    let text = program("node N { x ~ GammaPoisson(half_life = 10d) }", "", &exporting(""));
    let outcome = try_run_with(&text, &today(), &Inputs::new().evidence(evidence)).unwrap();
    assert_eq!(cells(&outcome, "x"), [[9.0, 7.0]]);
    assert_eq!(edges(&outcome, "T"), [[1.0, 3.5]]);
}
