//! What the server works out for the workbench. `web/` tests the page.

use serde_json::{Value as Json, json};

use super::{Server, TRUST, source, with};

fn column(items: &Json, key: &str) -> Json {
    items.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn each_step_of_a_flow_shows_what_it_changed() {
    let server = Server::start(&[]);
    let overview = server.expect(200, "POST /workbench/overview", source(TRUST));
    assert_eq!(
        column(&overview["stages"], "label"),
        json!(["from_evidence E", "apply_rule Doubt", "prune_edges"])
    );
    assert_eq!(column(&overview["stages"], "parent"), json!([null, 0, 1]));
    assert_eq!(overview["answers"][0]["facts"], json!([r#"vouches(User["ann"], User["bob"])"#]));

    let request = |stage: usize| with(with(source(TRUST), "stage", stage), "focus", json!([]));
    let [first, second, third] =
        [0, 1, 2].map(|stage| server.expect(200, "POST /workbench/graph", request(stage)));
    assert_eq!(first["changes"], json!({"added": 0, "changed": 0, "removed": 0}));
    assert_eq!(column(&second["nodes"], "change"), json!([null, null, "changed"]));
    let risk = &second["nodes"][2]["properties"][0];
    assert_eq!([&risk["before"]["mean"], &risk["belief"]["mean"]], [0.0, 2.0]);
    assert_eq!(
        (column(&third["edges"], "change"), &third["total_edges"]),
        (json!([null, "removed"]), &json!(1))
    );
    for question in [&risk["question"], &third["edges"][0]["existence"]["question"]] {
        assert_eq!(
            server.expect(200, "POST /explain", with(source(TRUST), "question", question.clone()))["holds"],
            true
        );
    }
    server.expect(422, "POST /workbench/graph", request(3));
}

#[test]
fn a_large_graph_is_cut_to_a_neighbourhood() {
    let edges = (1..2_000)
        .map(|id| format!("CREATE NODE {id}\nCREATE EDGE e{id} FROM {} TO {id} PROB 0.5\n", id - 1));
    let script = format!("CREATE NODE 0\n{}", edges.collect::<String>());
    let request = json!({"program": {"files": [{"name": "line.pgraph", "text": script}]}, "stage": 0, "focus": ["1000"]});
    let view = Server::start(&[]).expect(200, "POST /workbench/graph", request);
    let names = column(&view["nodes"], "name");
    assert_eq!(
        (&view["total_nodes"], &names[0], &names[149]),
        (&json!(2_000), &json!("925"), &json!("1074"))
    );
    assert_eq!(
        (&view["nodes"][0]["hidden_edges"], view["edges"].as_array().unwrap().len()),
        (&json!(1), 149)
    );
}

#[test]
fn the_strata_come_with_how_each_predicate_is_read() {
    let overview = Server::start(&[]).expect(
        200,
        "POST /workbench/overview",
        source(include_str!("../../../examples/ferries.mg")),
    );
    let dependency = |it: &Json| ["from", "kind", "to"].map(|key| it[key].as_str().unwrap()).join(" ");
    assert_eq!(
        overview["dependencies"].as_array().unwrap().iter().map(dependency).collect::<Vec<_>>(),
        [
            "fastest negated cut_off",
            "fastest positive fastest",
            "ferry aggregated arrivals",
            "ferry positive cut_off",
            "ferry positive fastest",
        ]
    );
    assert_eq!(
        overview["strata"][0],
        json!({"predicates": ["ferry"], "is_recursive": false, "is_derived": false})
    );
}

#[test]
fn offsets_count_as_a_browser_does() {
    let text = "p(\"🐝\", N) :- N = fn:plus(1, 2).";
    let help = Server::start(&[]).expect(200, "POST /workbench/assist", with(source(text), "offset", 22));
    assert_eq!([&help["hover"]["from"], &help["hover"]["to"], &help["completes_from"]], [18, 25, 18]);
}
