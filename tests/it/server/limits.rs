//! Size, time, memory and cancellation.

use serde_json::json;

use super::{Server, diamond, source, with};
use crate::support::assert_mentions;

/// It takes far longer than any test waits, in little memory.
const ENDLESS: &str = "REACHABILITY FROM s TO t MONTECARLO SAMPLES 10000000000";
const COUNTER: &str = "n(0). n(Y) :- n(X), Y = fn:plus(X, 1). n(X)?";
const NO_ROUNDS: [&str; 2] = ["--max-rounds", "900000000000"];

#[test]
fn a_large_request_or_result_is_refused() {
    let server = Server::start(&["--max-body", "2000"]);
    let padded = |length: usize| format!("{:length$}", "{}");
    assert_eq!(server.send("POST /graphs/g", &[], padded(2_000).as_bytes()).0, 201);
    assert_eq!(server.send("POST /graphs/g", &[], padded(2_001).as_bytes()).0, 413);
    assert_eq!(server.send("POST /run", &[], " ".repeat(3_000_000).as_bytes()).0, 413);
    assert_eq!(
        server.send("POST /run", &["Content-Length: 99999999999", "Expect: 100-continue"], b"").0,
        413
    );
    let chunked = format!("{}0\r\n\r\n", format!("3e8\r\n{:1000}\r\n", "").repeat(3));
    assert_eq!(server.send("POST /graphs/g", &["Transfer-Encoding: chunked"], chunked.as_bytes()).0, 413);

    let nodes: Vec<String> = (0..50).map(|id| id.to_string()).collect();
    let swelling = format!("CREATE NODE {} {{ note: \"{:100}\" }}", nodes.join(", "), "");
    server.expect(413, "POST /graphs/g/query", json!({"dsl": swelling}));
    server.expect(201, "PUT /programs/p", json!({"source": "p(\"\")."}));
    let evidence = json!({"text": format!("p(\"{:1000}\").", "")});
    server.expect(200, "POST /programs/p/evidence", evidence.clone());
    server.expect(413, "POST /programs/p/evidence", evidence);

    let many = source("n(0). n(Y) :- n(X), X < 999, Y = fn:plus(X, 1).");
    assert_mentions(&server.error(507, "POST /run", many.clone()), &["--max-body"]);
    server.expect(507, "POST /query", with(many.clone(), "query", "n(X)"));
    assert_eq!(
        server.expect(200, "POST /query", with(with(many, "query", "n(X)"), "limit", 2))["data"]["omitted"],
        998
    );
}

#[test]
fn the_time_limit_ends_programs_queries_and_stalled_uploads() {
    let server = Server::start(&[&["--timeout", "500ms"], &NO_ROUNDS[..]].concat());
    server.expect(201, "POST /graphs/g", diamond());
    assert_mentions(&server.error(504, "POST /run", source(COUNTER)), &["time limit of 500ms"]);
    assert_mentions(
        &server.error(504, "POST /graphs/g/query", json!({"dsl": ENDLESS})),
        &["time limit of 500ms"],
    );
    assert_eq!(server.send("POST /run", &["Content-Length: 10"], b"{").0, 504);
}

#[test]
fn the_memory_limit_is_that_of_one_request() {
    let server = Server::start(&["--max-memory", "100MB", "--timeout", "100"]);
    let hoard = r#"s(0, "0123456789"). s(M, T) :- s(N, S), M = fn:plus(N, 1), T = fn:string:concat(S, "0123456789"). s(N, _)?"#;
    let mut greedy = server.begin("POST /run", &[], source(hoard).to_string().as_bytes());
    let modest = || server.expect(200, "POST /run", source("p(1). p(X)?"))["queries"][0]["rows"].take();
    assert_eq!(modest(), json!([[1]]));
    let (status, _, body) = greedy.receive().unwrap();
    assert_eq!((status, body.contains("memory limit")), (507, true), "{body}");
    // No rule runs here, so only ending the process can stop it.
    let tree = format!("p([{}]).", "0,".repeat(5_000_000));
    assert_mentions(&server.error(507, "POST /check", source(&tree)), &["memory limit"]);
    assert_eq!(modest(), json!([[1]]));
}

#[test]
fn a_query_that_moves_to_a_worker_has_the_same_answer() {
    let query = "REACHABILITY FROM s TO t MONTECARLO SAMPLES 30000000";
    let server = Server::start(&["--seed", "3", "--timeout", "100"]);
    server.expect(201, "POST /graphs/g", diamond());
    let mut network = bgl::Network::from_json(&diamond().to_string()).unwrap();
    assert_eq!(
        server.dsl("g", query),
        json!(network.query_with(query, &bgl::Options::new().seed(3)).unwrap())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn slow_work_holds_nobody_up_and_ends_when_its_client_or_the_server_goes() {
    use super::{parent_of_living, wait_until};

    let server =
        Server::start(&[&["--timeout", "600", "-j", "1", "--workers", "3"], &NO_ROUNDS[..]].concat());
    server.expect(201, "POST /graphs/g", diamond());
    let slow_query =
        || server.begin("POST /graphs/g/query", &[], json!({"dsl": ENDLESS}).to_string().as_bytes());
    let slow =
        [slow_query(), slow_query(), server.begin("POST /run", &[], source(COUNTER).to_string().as_bytes())];
    wait_until("three workers ran", || server.workers().len() == 3);
    let busy = server.workers();

    server.dsl("g", "CREATE EDGE direct FROM s TO t PROB 1");
    assert_eq!(server.dsl("g", "REACHABILITY FROM s TO t")["data"]["Probability"], 1.0);
    server.expect(200, "POST /check", source("p(1)."));
    server.dsl("g", "DELETE EDGE direct");
    assert!(busy.iter().all(|&worker| parent_of_living(worker).is_some()));

    drop(slow);
    wait_until("the work was cancelled", || busy.iter().all(|&worker| parent_of_living(worker).is_none()));

    let _clients = [slow_query(), slow_query()];
    wait_until("two workers ran", || server.workers().len() == 2);
    let orphans = server.workers();
    drop(server);
    wait_until("the workers ended", || orphans.iter().all(|&worker| parent_of_living(worker).is_none()));
}
