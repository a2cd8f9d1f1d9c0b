//! Path statements on belief graphs.

use bgl::Options;
use serde_json::{Value, json};

use super::try_results;
use crate::support::assert_mentions;

/// `s` goes to `a`, `b` or `c` with 1/2, 1/4 and 1/4. Two labels share the id `t`.
const GRAPH: &str = r#"schema G { node N { } node Other { } edge C { } edge L { } }
    belief_model M on G { edge C { exist ~ CategoricalPosterior(group_by = "source", prior = uniform, pseudo_count = 3.0) } }
    evidence E on M {
      observe edge C(N["s"], N["a"]) chosen  observe edge C(N["s"], N["a"]) chosen  observe edge C(N["s"], N["a"]) chosen
      observe edge C(N["s"], N["b"]) chosen  observe edge C(N["s"], N["c"]) chosen
      observe edge L(N["a"], N["t"]) present  observe edge L(N["a"], N["t"]) present
      observe edge L(N["b"], Other["t"]) absent
    }"#;

fn ask(statements: &[&str]) -> Result<Value, String> {
    let options = statements.iter().copied().fold(Options::new(), Options::ask);
    try_results("test.bg", GRAPH, &options)
        .map(|mut all| all.pop().unwrap()["data"].take())
        .map_err(|it| it.to_string())
}

#[test]
fn a_shared_id_needs_its_label() {
    let path = json!({"NodeIDs": ["s", "a", "N[\"t\"]"], "Probability": 0.375});
    assert_eq!(ask(&[r#"MAXPATH FROM N["s"] TO N["t"]"#]).unwrap()["Path"], path);
    assert_eq!(ask(&[r#"SENSITIVITY FROM a TO N["t"]"#]).unwrap()["Impacts"][0]["EdgeID"], r#"L(a, N["t"])"#);
    assert_mentions(&ask(&["MAXPATH FROM s TO t"]).unwrap_err(), &["several nodes", r#"`Other["t"]`"#]);
    assert_mentions(&ask(&[r#"MAXPATH FROM Other["s"] TO a"#]).unwrap_err(), &[r#"no node `Other["s"]`"#]);
}

#[test]
fn rivals_share_out_what_an_edge_leaves() {
    let to_b = "REACHABILITY FROM s TO b";
    for statements in [
        &[&*format!("CONDITIONAL GIVEN NODE a INACTIVE ({to_b})")][..],
        &["CONDITIONAL GIVEN EDGE C(s, a) INACTIVE (AGGREGATE MAX (MAXPATH FROM s TO b))"],
        &["DELETE EDGE C(s, a)", to_b],
        &["DELETE NODE a", to_b],
    ] {
        assert_eq!(ask(statements).unwrap()["Probability"], 0.5, "{statements:?}");
    }
    let both = format!("CONDITIONAL GIVEN EDGE C(s, a) ACTIVE, EDGE C(s, b) ACTIVE ({to_b})");
    assert_mentions(&ask(&[&both]).unwrap_err(), &["impossible", "`C(s, b)` competes with `C(s, a)`"]);
    // Where the choice was not `a`, it stays.
    let same = format!("AND ({to_b}, CONDITIONAL GIVEN EDGE C(s, a) INACTIVE ({to_b}))");
    assert_eq!(ask(&[&same]).unwrap()["Probability"], 0.25);
    assert_mentions(&ask(&[&format!("ADVISE ({same})")]).unwrap_err(), &["cannot span conditions"]);
    assert_eq!(
        ask(&[&format!("ADVISE ({})", same.replace("AND", "MULTI"))]).unwrap()[1]["data"]["Probability"],
        0.5
    );
}

#[test]
fn intervals_are_those_of_the_posteriors() {
    for (query, expected) in [
        (r#"REACHABILITY FROM a TO N["t"]"#, [0.2924, 0.9916]), // Beta(3, 1)
        (r#"AGGREGATE MIN (MAXPATH FROM a TO N["t"])"#, [0.2924, 0.9916]),
        ("REACHABILITY FROM s TO c", [0.0367, 0.5787]), // Beta(2, 6)
        ("OR (MAXPATH FROM s TO b, MAXPATH FROM s TO c)", [0.1841, 0.8159]), // Beta(4, 4)
        ("CONDITIONAL GIVEN NODE a INACTIVE (MAXPATH FROM s TO c)", [0.0943, 0.9057]), // Beta(2, 2)
        ("REACHABILITY FROM c TO s", [0.0, 0.0]),
        ("REACHABILITY FROM s TO c MONTECARLO SAMPLES 50000", [0.0367, 0.5787]),
    ] {
        let interval = ask(&[&format!("INTERVAL 0.95 ({query})")]).unwrap();
        let tolerance = if query.contains("MONTECARLO") { 0.04 } else { 0.015 };
        let is_near =
            |end: &str, expected: f64| (interval[end].as_f64().unwrap() - expected).abs() < tolerance;
        assert!(is_near("Low", expected[0]) && is_near("High", expected[1]), "{query}: {interval}");
    }
}

#[test]
fn a_sampled_interval_is_neither_mostly_noise_nor_a_point() {
    let ends = |prior: f64| {
        let text = format!(
            "schema G {{ node N {{ }} edge L {{ }} }}
             belief_model M on G {{ edge L {{ exist ~ BernoulliPosterior(prior = {prior:?}, pseudo_count = 1e6) }} }}
             evidence E on M {{ observe edge L(N[1], N[2]) present }}"
        );
        let results = try_results(
            "test.bg",
            &text,
            &Options::new().ask("INTERVAL 0.95 (REACHABILITY FROM 1 TO 2 MONTECARLO)"),
        );
        let data = &results.unwrap()[0]["data"];
        ["Low", "High"].map(|end| data[end].as_f64().unwrap())
    };
    for (prior, widest) in [(0.9, 0.02), (1e-5, 1e-3), (0.99999, 1e-3)] {
        let [low, high] = ends(prior);
        assert!(low < prior && prior < high && high - low < widest, "{low} to {high} at {prior}");
    }
}
