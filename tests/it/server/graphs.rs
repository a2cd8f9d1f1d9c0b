//! pgraph's routes.

use std::thread;

use serde_json::{Value as Json, json};

use super::{Server, diamond};
use crate::support::assert_mentions;

#[test]
fn a_client_of_pgraph_sees_what_it_is_used_to() {
    let server = Server::start(&[]);
    assert_eq!(server.expect(200, "GET /graphs", Json::Null), json!({"graphs": []}));
    for _ in 0..2 {
        assert_eq!(
            server.expect(201, "POST /graphs/g", diamond()),
            json!({"name": "g", "nodes": 4, "edges": 4})
        );
    }
    let reached = json!({"kind": "probability", "data": {"Probability": 0.3125}});
    assert_eq!(server.dsl("g", "REACHABILITY FROM s TO t EXACT"), reached);
    let path = json!({"kind": "path", "data": {"Path": {"NodeIDs": ["s", "b", "t"], "Probability": 0.25}}});
    assert_eq!(
        server.expect(200, "POST /graphs/g/query", json!({"DSL": "MAXPATH FROM s TO t", "other": 1})),
        path
    );
    assert_eq!(server.dsl("g", "TOPK FROM t TO s K 2"), json!({"kind": "paths", "data": {"Paths": null}}));

    assert_eq!(server.dsl("g", "DELETE EDGE sb"), json!({"kind": "unknown", "data": "<nil>"}));
    assert_eq!(server.dsl("g", "REACHABILITY FROM s TO t")["data"]["Probability"], 0.125);
    assert_eq!(server.expect(200, "GET /graphs/g/json", Json::Null)["edges"].as_array().unwrap().len(), 3);

    let in_gos_spelling =
        json!({"Nodes": [{"ID": "a"}], "Edges": [{"ID": "e", "From": "a", "To": "a", "Probability": 1}]});
    assert_eq!(server.expect(201, "POST /graphs/%2E%2E%2F%C3%A9", in_gos_spelling)["edges"], 1);
    assert_eq!(server.expect(200, "GET /graphs", Json::Null), json!({"graphs": ["../é", "g"]}));
    server.expect(204, "DELETE /graphs/g", Json::Null);
    assert_eq!(server.error(404, "DELETE /graphs/g", Json::Null), "no graph \"g\"");
}

#[test]
fn old_numbers_are_there_for_those_who_ask() {
    let server = Server::start(&["--independent"]);
    server.expect(201, "POST /graphs/g", diamond());
    assert_eq!(server.dsl("g", "REACHABILITY FROM s TO t EXACT")["data"]["Probability"], 0.34375);
}

#[test]
fn bad_requests_are_refused_and_change_nothing() {
    let server = Server::start(&[]);
    server.expect(201, "POST /graphs/g", diamond());
    let before = server.expect(200, "GET /graphs/g/json", Json::Null);
    let deep = "[".repeat(100_000);
    let cases: [(u16, &str, &[u8]); 13] = [
        (405, "POST /graphs", b""),
        (405, "GET /graphs/g", b""),
        (404, "GET /nothing", b""),
        (400, "POST /graphs/", b"{}"),
        (400, "POST /graphs/%FF", b"{}"),
        (400, "POST /graphs/g", b""),
        (400, "POST /graphs/g", b"{\"nodes\": [{\"id\": \"\xff\"}]}"),
        (400, "POST /graphs/g", deep.as_bytes()),
        (
            400,
            "POST /graphs/g",
            br#"{"nodes": [], "edges": [{"id": "e", "from": "x", "to": "y", "probability": 1}]}"#,
        ),
        (404, "POST /graphs/h/query", b"{"),
        (400, "POST /graphs/g/query", b"{"),
        (400, "POST /graphs/g/query", br#"{"dsl": 1}"#),
        (422, "POST /graphs/g/query", b"{}"),
    ];
    for (status, route, body) in cases {
        assert_eq!(server.send(route, &[], body).0, status, "{route} {}", String::from_utf8_lossy(body));
    }
    let refusal = |statement: &str| server.error(422, "POST /graphs/g/query", json!({"dsl": statement}));
    assert_eq!(refusal("MAXPATH FROM s TO x"), "<query>:1:19: there is no node `x`");
    assert_mentions(&refusal("CREATE NODE new, s"), &["already"]);
    assert_mentions(&refusal("DELETE NODE a, x"), &["no node"]);
    assert_mentions(&refusal("save g stolen.json"), &["only for a script"]);
    assert_mentions(&refusal("CREATE NODE x\nCREATE NODE y"), &["exactly one"]);
    assert_mentions(&refusal(&"AND ( ".repeat(100_000)), &["deep"]);
    assert_eq!(server.expect(200, "GET /graphs/g/json", Json::Null), before);
}

#[test]
fn concurrent_changes_are_neither_lost_nor_seen_by_halves() {
    let server = Server::start(&[]);
    server.expect(201, "POST /graphs/g", diamond());
    thread::scope(|scope| {
        for client in 0..16 {
            let server = &server;
            scope.spawn(move || {
                for round in 0..10 {
                    let [a, b, c] = ["a", "b", "c"].map(|letter| format!("{letter}_{client}_{round}"));
                    server.dsl("g", &format!("CREATE NODE {a}, {b}"));
                    server.expect(422, "POST /graphs/g/query", json!({"dsl": format!("CREATE NODE {c}, s")}));
                    assert_eq!(server.dsl("g", "REACHABILITY FROM s TO t")["data"]["Probability"], 0.3125);
                    let nodes = server.expect(200, "GET /graphs/g/json", Json::Null)["nodes"].take();
                    assert!(
                        nodes.as_array().unwrap().len().is_multiple_of(2)
                            && !nodes.to_string().contains("c_")
                    );
                }
            });
        }
    });
    assert_eq!(
        server.expect(200, "GET /graphs/g/json", Json::Null)["nodes"].as_array().unwrap().len(),
        4 + 16 * 20
    );
}
