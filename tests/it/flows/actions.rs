//! What each action does to the graph.

use bgl::Outcome;

use super::{CHOICES, applying, column, edges, links, run};

fn apply(evidence: &str, rule: &str) -> Outcome {
    run(evidence, &applying(rule))
}

fn nodes(outcome: &Outcome, attribute: &str) -> String {
    column(outcome.graph("g").unwrap(), "N", attribute)
}

fn edges_of(outcome: &Outcome, edge_type: &str) -> String {
    edges(outcome.graph("g").unwrap(), edge_type, None)
}

#[test]
fn actions_see_earlier_writes_and_where_does_not() {
    let graph = links("ab bc cd") + r#"observe N["a"].x = 16"#;
    let handing_on = "action { let all = A.x  set_expectation A.x = 0  set_expectation B.x = B.x + all }";
    let unguarded = apply(&graph, &format!("pattern (A:N)-[:L]->(B:N) {handing_on}"));
    assert_eq!(nodes(&unguarded, "x"), "a=0@2 b=0@1 c=0@1 d=8@1");
    let guarded = apply(&graph, &format!("pattern (A:N)-[:L]->(B:N) where A.x > 0 {handing_on}"));
    assert_eq!(nodes(&guarded, "x"), "a=0@2 b=8@1 c=0@1 d=0@1");
}

#[test]
fn each_unnamed_neighbour_is_a_match_of_its_own() {
    let outcome = apply(&links("ab ac"), "pattern (A:N)-[:L]->() action { set_expectation A.x = A.x + 1 }");
    assert_eq!(nodes(&outcome, "x"), "a=2@1 b=0@1 c=0@1");
}

#[test]
fn an_observation_updates_what_a_forcing_left() {
    let rule = "pattern (A:N)-[e:L]->(B:N) action {
        force_value A.x = 3  observe A.x = 5 (precision = 1e6)
        observe B.x = 6  observe B.y = 1 forced
        force_absent e  observe e present  set_expectation e.km = 1 / prob(e)
    }";
    let outcome = apply(&links("ab"), rule);
    assert_eq!(nodes(&outcome, "x"), "a=4@2000000 b=3@2");
    assert_eq!(nodes(&outcome, "y"), "a=0@1 b=1@1000000");
    assert_eq!(edges_of(&outcome, "L"), "ab=2:1000000");
    assert_eq!(edges(outcome.graph("g").unwrap(), "L", Some("km")), "ab=500001@1");
}

#[test]
fn attributes_of_every_type_can_be_observed() {
    let rule = r#"pattern (A:N) action {
        observe A.ok = degree(A) > 0  observe A.rank = degree(A) * 2  observe A.tag = A.id
    }"#;
    let outcome = apply(&(links("ab") + r#"observe N["a"].rank = 2"#), rule);
    assert_eq!(nodes(&outcome, "ok"), "a=2:1 b=1:2");
    assert_eq!(nodes(&outcome, "rank"), "a=2 b=0");
    assert_eq!(nodes(&outcome, "tag"), r#"a="a" b="b""#);
}

#[test]
fn null_is_not_observed() {
    let graph = links("ab") + r#"observe N["a"].rank = 4"#;
    assert_eq!(nodes(&apply(&graph, "pattern (A:N) action { observe A.x = A.rank }"), "x"), "a=2@2 b=0@1");
}

#[test]
fn a_created_edge_starts_from_its_priors() {
    let rule = "pattern (A)-[:L]->(B)-[:L]->(C) action { observe edge L(A, C) absent }";
    let outcome = apply(&(links("ab bc cd ac") + r#"observe edge L(N["a"], N["c"]).km = 20"#), rule);
    assert_eq!(edges_of(&outcome, "L"), "ab=2:1 ac=2:2 ad=1:2 bc=2:1 bd=1:2 cd=2:1");
    let km = edges(outcome.graph("g").unwrap(), "L", Some("km"));
    assert_eq!(km, "ab=10@1 ac=15@2 ad=10@1 bc=10@1 bd=10@1 cd=10@1");
}

#[test]
fn observing_an_attribute_creates_its_edge() {
    let graph = r#"observe N["a"].x = 1  observe Hub["h"].x = 1"#;
    let outcome = apply(graph, r#"pattern (A:N) action { observe edge L(A, Hub["h"]).lanes = 2 }"#);
    assert_eq!(edges_of(&outcome, "L"), "ah=1:1");
    assert_eq!(edges(outcome.graph("g").unwrap(), "L", Some("lanes")), "ah=2");
}

#[test]
fn changing_a_category_keeps_its_total_right() {
    let changed = |action| {
        let rule = format!(r#"pattern (A)-[e:Out]->(B) where B.id == "c" action {{ {action} }}"#);
        edges_of(&apply(CHOICES, &rule), "Out")
    };
    assert_eq!(changed("observe e chosen"), "ab=5/12 ac=4/12 ad=3/12 bc=5/9 bd=4/9");
    assert_eq!(changed("observe edge Out(A, B) unchosen"), "ab=5.5/12 ac=3/12 ad=3.5/12 bc=4/9 bd=5/9");
    let forced = "ab=1/1000002 ac=1000000/1000002 ad=1/1000002 bc=1000000/1000001 bd=1/1000001";
    assert_eq!(changed("force_choice e"), forced);
}

#[test]
fn a_later_action_sees_the_new_total() {
    let rule =
        "pattern (A:N)-[e:Out]->(B:N) action { observe e chosen  set_expectation A.x = effective_n(e) }";
    assert_eq!(nodes(&apply(CHOICES, rule), "x"), "a=14@1 b=10@1 c=0@1 d=0@1");
}

#[test]
fn a_winner_can_be_written_to() {
    let bound = "pattern (A:N) where winner(A, Out) == B action { set_expectation B.x = 1 }";
    let named =
        "pattern (A:N) where degree(A) == 3 action { let B = winner(A, Out)  set_expectation B.x = 1 }";
    for rule in [bound, named] {
        assert_eq!(nodes(&apply(CHOICES, rule), "x"), "a=0@1 b=1@1 c=0@1 d=0@1");
    }
}

#[test]
fn a_node_with_no_label_is_written_under_its_own() {
    let outcome =
        apply(r#"observe N["a"].x = 4  observe Hub["h"].x = 6"#, "pattern (A) action { observe A.x = 8 }");
    assert_eq!(nodes(&outcome, "x"), "a=4@3");
    assert_eq!(column(outcome.graph("g").unwrap(), "Hub", "x"), "h=4.666667@3");
}
