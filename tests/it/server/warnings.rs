//! Every route that compiles, loads or asks passes on the warnings, with their codes.

use serde_json::{Value as Json, json};

use super::{Server, source, with};

fn codes(diagnostics: &Json) -> Vec<&str> {
    diagnostics.as_array().unwrap().iter().map(|it| it["code"].as_str().unwrap()).collect()
}

#[test]
fn each_route_gives_the_warnings_with_their_codes() {
    let server = Server::start(&[]);
    let text = r#"Decl p(A) descr [file("p.csv")]. barren(X) :- barren(X), p(X). p(A)?"#;
    let program = json!({"source": text, "data": [{"name": "p.csv", "text": "a\n1\nNA\n"}]});
    let sent = json!({"program": program});
    let of_compiling = ["empty_predicate"];
    assert_eq!(codes(&server.expect(200, "POST /check", sent.clone())["diagnostics"]), of_compiling);
    assert_eq!(codes(&server.expect(200, "POST /explain", sent.clone())["warnings"]), of_compiling);
    for (status, route, body) in [
        (200, "POST /run", sent.clone()),
        (200, "POST /query", with(sent.clone(), "query", "p(X)")),
        (200, "POST /explain", with(sent.clone(), "question", "p(1)")),
        (200, "POST /workbench/overview", sent.clone()),
        (200, "POST /workbench/ask", with(sent, "query", "p(X)")),
        (201, "PUT /programs/p", program),
        (200, "POST /programs/p/evidence", json!({"text": "other(1)."})),
    ] {
        let answer = server.expect(status, route, body);
        assert_eq!(codes(&answer["warnings"]), ["empty_predicate", "missing_values"], "{route}");
    }
    let error = &server.expect(200, "POST /check", source("p("))["diagnostics"][0];
    assert_eq!((&error["severity"], error.get("code")), (&json!("error"), None));
}

#[test]
fn a_warning_about_a_question_comes_only_with_its_answer() {
    let server = Server::start(&["--workers", "1"]);
    let files = json!([
        {"name": "a.mg", "text": "0.5::up(1)."},
        {"name": "a.pgraph", "text": "CREATE NODE a, b"},
    ]);
    let sent = json!({"program": {"files": files, "options": {"given": ["up(1)"]}}});
    let ask =
        |route, query: &str| server.expect(200, route, with(sent.clone(), "query", query))["warnings"].take();
    for route in ["POST /workbench/ask", "POST /query", "POST /workbench/ask"] {
        assert_eq!(codes(&ask(route, "MAXPATH FROM a TO b")), ["no_effect"], "{route}");
        assert_eq!(ask("POST /query", "up(X)"), json!([]), "{route}");
    }
}
