//! Removals from stored programs, and the stream of changes.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::{Connection, Server, TRUST};
use crate::support::{Folder, assert_mentions};

const PATHS: &str = r#"Decl edge(A, B) descr [file("edge.csv")].
edge(3, 4).
path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), edge(Y, Z).
path(1, Y)?"#;

fn paths() -> Json {
    json!({"source": PATHS, "data": [{"name": "edge.csv", "text": "A,B\n1,2\n2,3\n2,3\n"}]})
}

#[track_caller]
fn change(server: &Server, status: u16, body: Json) -> Json {
    server.expect(status, "POST /programs/p/evidence", body)
}

/// By a query, by a run, and by a run of the program that `GET` gives.
#[track_caller]
fn assert_reaches(server: &Server, nodes: &[i64]) {
    let rows = json!(Vec::from_iter(nodes.iter().map(|node| [node])));
    let asked = server.expect(200, "POST /programs/p/query", json!({"query": "path(1, Y)"}));
    assert_eq!(asked["data"]["rows"], rows);
    assert_eq!(server.expect(200, "POST /programs/p/run", Json::Null)["queries"][0]["rows"], rows);
    let program = server.expect(200, "GET /programs/p", Json::Null);
    assert_eq!(server.expect(200, "POST /run", json!({"program": program}))["queries"][0]["rows"], rows);
}

struct Stream(Connection);

#[derive(Debug, PartialEq)]
struct Event {
    id: String,
    kind: String,
    lines: Vec<Json>,
}

impl Stream {
    fn open(server: &Server, parameters: &str, last: Option<&Event>) -> Self {
        let header = last.map(|event| format!("Last-Event-ID: {}", event.id));
        let route = format!("GET /programs/p/changes{parameters}");
        let mut connection = server.begin(&route, header.as_deref().as_slice(), b"");
        let (status, head) = connection.receive_head().unwrap();
        assert!(status == 200 && head.contains("text/event-stream"), "{head}");
        Stream(connection)
    }

    /// None, at the end of the stream.
    fn try_next(&mut self) -> Option<Event> {
        let mut chunks = std::iter::repeat_with(|| self.0.receive_chunk().unwrap());
        let text = chunks.find(|chunk| !chunk.starts_with(':')).filter(|chunk| !chunk.is_empty())?;
        let field = |name| Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix(name)));
        let lines = field("data: ").into_iter().map(|line| serde_json::from_str(line).unwrap()).collect();
        Some(Event { id: field("id: ").concat(), kind: field("event: ").concat(), lines })
    }

    fn next(&mut self) -> Event {
        self.try_next().unwrap()
    }
}

impl Event {
    fn nodes(&self, key: &str) -> Vec<i64> {
        self.lines.iter().filter_map(|line| line[key]["Y"].as_i64()).collect()
    }
}

#[test]
fn facts_are_removed_wherever_they_came_from() {
    let server = Server::start(&[]);
    server.expect(201, "PUT /programs/p", paths());
    change(&server, 200, json!({"text": "edge(4, 5). edge(5, 6)."}));
    assert_reaches(&server, &[2, 3, 4, 5, 6]);
    change(&server, 200, json!({"remove": "edge(5, 6)."}));
    assert_reaches(&server, &[2, 3, 4, 5]);
    change(&server, 200, json!({"remove": "edge(3, 4).", "text": "edge(3, 5)."}));
    assert_reaches(&server, &[2, 3, 5]);
    change(&server, 200, json!({"remove": "edge(2, 3)."}));
    assert_reaches(&server, &[2]);
    change(&server, 200, json!({"text": "edge(2, 3)."}));
    assert_reaches(&server, &[2, 3, 5]);
    assert_eq!(server.expect(200, "GET /programs/p", Json::Null)["withdrawn"], json!(["edge(2, 3)."]));

    change(&server, 400, json!({}));
    change(&server, 400, json!({"withdrawn": ["edge(1, 2)."]}));
    for (remove, text) in [
        ("edge(7, 8).", "edge(1, 9)."),
        ("edge(1, 2).", "edge(1)."),
        ("edge(1, 2). edge(7, 8).", "edge(1, 9)."),
        ("path(X, Y) :- edge(X, Y).", "edge(1, 9)."),
        ("Decl edge", "edge(1, 9)."),
    ] {
        change(&server, 422, json!({"remove": remove, "text": text}));
        assert_reaches(&server, &[2, 3, 5]);
    }
}

#[test]
fn observations_are_removed_and_a_predicate_outlives_its_last_fact() {
    let server = Server::start(&[]);
    server.expect(201, "PUT /programs/p", json!({"source": TRUST}));
    let users = || server.expect(200, "POST /programs/p/run", Json::Null)["metrics"]["users"].take();
    let before = users();
    change(&server, 200, json!({"text": r#"observe User["zed"].rank = 1"#}));
    change(&server, 422, json!({"text": r#"observe User["zed"].rank = 2"#}));
    assert_ne!(users(), before);
    let corrected =
        json!({"remove": r#"observe User["zed"].rank=1"#, "text": r#"observe User["zed"].rank = 2"#});
    change(&server, 200, corrected.clone());
    change(&server, 422, corrected);
    change(&server, 200, json!({"remove": r#"observe User["zed"].rank = 2"#}));
    assert_eq!(users(), before);

    server.expect(
        201,
        "PUT /programs/p",
        json!({"source": "edge(1, 2). path(X, Y) :- edge(X, Y). path(1, Y)?"}),
    );
    change(&server, 200, json!({"remove": "edge(1, 2)."}));
    assert_reaches(&server, &[]);
    change(&server, 200, json!({"text": "edge(1, 3)."}));
    assert_reaches(&server, &[3]);
}

#[test]
fn a_client_that_comes_back_misses_nothing_even_after_a_kill() {
    let folder = Folder::with(&[]);
    let start = || Server::start_in(&folder.path(""), &["--data", "kept"]);
    let server = start();
    server.expect(201, "PUT /programs/p", paths());
    let mut stream = Stream::open(&server, "", None);
    let first = stream.next();
    assert_eq!((first.kind.as_str(), first.nodes("added")), ("results", vec![2, 3, 4]));
    change(&server, 422, json!({"remove": "edge(7, 8)."}));
    change(&server, 200, json!({"text": "edge(4, 5)."}));
    let second = stream.next();
    let added = json!({"batch": 1, "query": "path(1, Y)", "added": {"Y": 5}});
    assert_eq!(second.lines, [added, json!({"batch": 1, "applied": true})]);
    change(&server, 200, json!({"remove": "edge(2, 3)."}));
    let third = stream.next();
    assert_eq!((third.kind.as_str(), third.nodes("removed")), ("changes", vec![3, 4, 5]));
    drop(server);

    let server = start();
    let mut stream = Stream::open(&server, "", Some(&first));
    assert_eq!([&stream.next(), &stream.next()], [&second, &third]);
    change(&server, 200, json!({"text": "other(1)."}));
    let whole = stream.next();
    assert_eq!((whole.kind.as_str(), whole.nodes("added")), ("results", vec![2]));

    server.expect(201, "PUT /programs/p", paths());
    assert_eq!(stream.try_next(), None);
    let afresh = Stream::open(&server, "?query=path(3,+Y)", Some(&third)).next();
    assert_eq!((afresh.kind.as_str(), afresh.nodes("added")), ("results", vec![4]));
}

#[test]
fn a_stream_says_when_its_query_fails_and_goes_on() {
    let server = Server::start(&["--workers", "1"]);
    server.expect(404, "GET /programs/p/changes", Json::Null);
    server.expect(201, "PUT /programs/p", json!({"source": "n(2). q(Y) :- n(X), Y = fn:div(6, X). q(Y)?"}));
    let refusal = |parameters: &str| {
        server.begin(&format!("GET /programs/p/changes{parameters}"), &[], b"").receive().unwrap().0
    };
    assert_eq!([refusal("?query=nothing(X)"), refusal("?limit=1")], [422, 400]);
    let mut stream = Stream::open(&server, "", None);
    assert_eq!(refusal(""), 503);
    assert_eq!(stream.next().nodes("added"), [3]);
    change(&server, 200, json!({"text": "n(0)."}));
    let failure = stream.next();
    assert_eq!(failure.kind, "failure");
    assert_mentions(&failure.lines[0].to_string(), &["zero"]);
    change(&server, 200, json!({"remove": "n(0).", "text": "n(1)."}));
    let mended = stream.next();
    assert_eq!((mended.kind.as_str(), mended.nodes("added")), ("results", vec![3, 6]));
    drop(stream);
    super::wait_until("the stream's worker was free", || refusal("?query=nothing(X)") == 422);
}

#[test]
fn old_changes_are_written_into_the_program_and_a_late_client_is_told() {
    let folder = Folder::with(&[]);
    let start = || Server::start_in(&folder.path(""), &["--data", "kept"]);
    let server = start();
    server.expect(201, "PUT /programs/p", paths());
    let mut stream = Stream::open(&server, "", None);
    let mut events = vec![stream.next()];
    let mut reached = BTreeSet::from_iter(events[0].nodes("added"));
    change(&server, 200, json!({"remove": "edge(2, 3).", "text": "edge(2, 10)."}));
    for node in 10..40 {
        let text = format!("edge(2, {}). # {:50000}", node + 1, "");
        change(&server, 200, json!({"remove": format!("edge(2, {node})."), "text": text + "."}));
        let event = stream.next();
        reached.retain(|node| !event.nodes("removed").contains(node));
        reached.extend(event.nodes("added"));
        events.push(event);
    }
    assert_eq!(Vec::from_iter(reached), [2, 39]);
    drop(server);

    let server = start();
    assert_reaches(&server, &[2, 40]);
    assert_eq!(Stream::open(&server, "", Some(&events[1])).next().kind, "results");
    assert_eq!(Stream::open(&server, "", Some(&events[28])).next(), events[29]);
}

#[test]
fn a_program_can_be_fetched_after_its_data_has_gone() {
    let folder = Folder::with(&[("edge.csv", "A,B\n1,2\n")]);
    let server = Server::start_in(&folder.path(""), &["--root", "."]);
    server.expect(201, "PUT /programs/p", json!({"source": PATHS}));
    change(&server, 200, json!({"remove": "edge(1, 2).", "text": "edge(1, 3)."}));
    std::fs::remove_file(folder.path("edge.csv")).unwrap();
    let program = server.expect(200, "GET /programs/p", Json::Null);
    assert_eq!(program["files"][1], json!({"name": "evidence.bg", "text": "edge(1, 3).\n"}));
    change(&server, 422, json!({"text": "edge(1, 4)."}));
}

#[test]
fn a_stream_agrees_with_queries_where_statements_repeat() {
    let source = "schema S { node N { x: Real } } belief_model M on S { node N { x ~ GaussianPosterior(prior_precision = 1) } }
        Decl v(A, X). v(1, 3). v(2, 1 + 1). v(2, 2).
        evidence A on M { observe N[A].x = X :- v(A, X). observe N[3].x = 3.0 }
        evidence B on M { observe N[3].x = 3 }
        evidence C on M { }
        flow F on M { graph g = from_evidence A |> add_evidence(C) }
        mean(Y) :- bg:attr(_, _, X, _), Y = fn:round(X * 1000).
        mean(Y)?";
    let server = Server::start(&[]);
    server.expect(201, "PUT /programs/p", json!({"source": source}));
    let mut stream = Stream::open(&server, "", None);
    let mut held = BTreeSet::from_iter(stream.next().nodes("added"));
    for (key, text) in [
        ("text", "v(1, 3)."),
        ("text", "v(1, 7). v(1, 7)."),
        ("remove", "observe N[3].x = 3"),
        ("remove", "v(2, 2)."),
        ("remove", "v(1, 3)."),
        ("text", "v(1, 3)."),
    ] {
        change(&server, 200, json!({key: text}));
        let event = stream.next();
        held.retain(|it| event.kind == "changes" && !event.nodes("removed").contains(it));
        held.extend(event.nodes("added"));
        let asked = server.expect(200, "POST /programs/p/query", json!({"query": "mean(Y)"}));
        assert_eq!(asked["data"]["rows"], json!(Vec::from_iter(held.iter().map(|it| [it]))), "{text}");
    }
}
