//! The routes, against a real server on loopback. Every response is held to the OpenAPI document.

mod access;
mod changes;
mod durability;
mod graphs;
mod http;
mod limits;
mod programs;
mod release;
#[cfg(target_os = "linux")]
mod signals;
mod structure;
mod warnings;
mod workbench;

use std::path::Path;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};

use crate::support::command;
use http::{Connection, Process};

static DESCRIPTION: LazyLock<Json> =
    LazyLock::new(|| serde_json::from_str(include_str!("../../../src/server/openapi.json")).unwrap());

const TRUST: &str = r#"rating("ann", "bob", 5).  rating("bob", "cy", 1).
schema S { node User { risk: Real  rank: Int } edge TRUSTS { } }
belief_model M on S { edge TRUSTS { exist ~ BernoulliPosterior(prior = 0.5, pseudo_count = 2.0) } }
evidence E on M {
  observe edge TRUSTS(User[A], User[B]) present :- rating(A, B, N), N >= 4.
  observe edge TRUSTS(User[A], User[B]) absent :- rating(A, B, N), N < 4. // Low.
}
rule Doubt on M { pattern (A:User)-[e:TRUSTS]->(B:User) where prob(e) < 0.5 action { set_expectation B.risk = 2 } }
flow F on M {
  graph g = from_evidence E |> apply_rule Doubt |> prune_edges TRUSTS where prob(edge) < 0.4
  metric users = count_nodes(label = User)
}
vouches(A, B) :- bg:edge(A, "TRUSTS", B, P), P > 0.6.
vouches(A, B)?
"#;

struct Server(Process);

impl Server {
    fn start(arguments: &[&str]) -> Self {
        Self::start_in(Path::new("."), arguments)
    }

    fn start_in(folder: &Path, arguments: &[&str]) -> Self {
        let mut serve = command(folder, &[&["serve", "-port", "0"], arguments].concat());
        Server(Process::start(serve.env_remove("BGL_TOKEN")).unwrap())
    }

    /// Sends a request, and leaves its answer to be received.
    fn begin(&self, route: &str, headers: &[&str], body: &[u8]) -> Connection {
        let mut connection = Connection::open(self.0.port).unwrap();
        connection.send(route, headers, body).unwrap();
        connection
    }

    #[track_caller]
    fn send(&self, route: &str, headers: &[&str], body: &[u8]) -> (u16, Json) {
        let (status, head, body) = self.begin(route, headers, body).receive().unwrap();
        assert!(status == 204 || head.contains("content-type: application/json"), "{head}");
        let body = if status == 204 { Json::Null } else { serde_json::from_str(&body).unwrap() };
        assert_described(route, status, &body);
        (status, body)
    }

    /// The body of a response that must have this status.
    #[track_caller]
    fn expect(&self, status: u16, route: &str, body: Json) -> Json {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        let (found, body) = self.send(route, &[], body.as_bytes());
        assert_eq!(found, status, "{route}: {body}");
        body
    }

    #[track_caller]
    fn error(&self, status: u16, route: &str, body: Json) -> String {
        self.expect(status, route, body)["error"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    fn dsl(&self, graph: &str, statement: &str) -> Json {
        self.expect(200, &format!("POST /graphs/{graph}/query"), json!({"dsl": statement}))
    }

    /// The processes that it has started and that have not ended.
    #[cfg(target_os = "linux")]
    fn workers(&self) -> Vec<u32> {
        let all = std::fs::read_dir("/proc").unwrap().flatten();
        let ids = all.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        ids.filter(|&id| parent_of_living(id) == Some(self.0.child.id())).collect()
    }
}

#[cfg(target_os = "linux")]
fn parent_of_living(process: u32) -> Option<u32> {
    let status = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = status.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|&state| state != "Z").and(fields.next()?.parse().ok())
}

/// The limit only keeps a broken test from hanging.
#[track_caller]
fn wait_until(what: &str, is_so: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// s→a, s→b, a→b and b→t, each at a half.
fn diamond() -> Json {
    let edge = |from: &str, to: &str| json!({"id": format!("{from}{to}"), "from": from, "to": to, "probability": 0.5});
    let nodes = ["s", "a", "b", "t"].map(|id| json!({"id": id}));
    json!({"nodes": nodes, "edges": [edge("s", "a"), edge("s", "b"), edge("a", "b"), edge("b", "t")]})
}

fn source(text: &str) -> Json {
    json!({"program": {"source": text}})
}

fn with(mut object: Json, key: &str, value: impl Into<Json>) -> Json {
    object[key] = value.into();
    object
}

#[track_caller]
fn assert_described(route: &str, status: u16, body: &Json) {
    let (method, path) = route.split_once(' ').unwrap();
    let mut segments: Vec<&str> = path.split('/').collect();
    segments.get_mut(2).into_iter().for_each(|name| *name = "{name}");
    let responses = &DESCRIPTION["paths"][segments.join("/")][method.to_lowercase()]["responses"];
    if responses.is_null() || [401, 403, 500].contains(&status) {
        assert!(
            path.starts_with("/workbench/") || status >= 400 && body["error"].is_string(),
            "{route}: {body}"
        );
        return;
    }
    let response = resolved(&responses[status.to_string()]);
    assert!(response.is_object(), "{route} is not said to give {status}: {body}");
    assert_fits(body, &response["content"]["application/json"]["schema"]);
}

fn resolved(described: &'static Json) -> &'static Json {
    described["$ref"].as_str().map_or(described, |pointer| DESCRIPTION.pointer(&pointer[1..]).unwrap())
}

/// Checks the keys of objects, at any depth.
#[track_caller]
fn assert_fits(value: &Json, schema: &'static Json) {
    let schema = resolved(schema);
    for key in schema["required"].as_array().into_iter().flatten() {
        assert!(value.get(key.as_str().unwrap()).is_some(), "{value} lacks {key}");
    }
    assert!(
        schema["enum"].as_array().is_none_or(|choices| choices.contains(value)),
        "{value} is not in {schema}"
    );
    for (key, field) in value.as_object().into_iter().flatten().filter(|_| schema["properties"].is_object()) {
        assert_fits(
            field,
            schema["properties"].get(key).unwrap_or_else(|| panic!("`{key}` is not in {schema}")),
        );
    }
    value.as_array().into_iter().flatten().for_each(|item| assert_fits(item, &schema["items"]));
}

#[test]
fn every_described_route_is_served() {
    let server = Server::start(&[]);
    assert_eq!(server.expect(200, "GET /openapi.json", Json::Null), *DESCRIPTION);
    assert_eq!(DESCRIPTION["info"]["version"], env!("CARGO_PKG_VERSION"));
    for (path, methods) in DESCRIPTION["paths"].as_object().unwrap() {
        for method in methods.as_object().unwrap().keys().filter(|key| *key != "parameters") {
            let route = format!("{} {}", method.to_uppercase(), path.replace("{name}", "x"));
            let (status, body) = server.send(&route, &[], b"[");
            assert!(status != 405 && !body.to_string().contains("no such route"), "{route}");
        }
    }
}

#[test]
fn the_page_is_there_or_says_how_to_get_it() {
    let server = Server::start(&[]);
    let (status, head, body) = server.begin("GET /", &[], b"").receive().unwrap();
    let expected =
        if cfg!(feature = "workbench") { (200, "workbench.js") } else { (404, "--features workbench") };
    assert_eq!((status, body.contains(expected.1)), (expected.0, true));
    assert!(head.contains("content-security-policy: default-src 'self'"), "{head}");
}

/// In an `http` block, a request is a line with its route and then its body. A line after `<` has the response.
#[test]
fn documented_exchanges_go_as_shown() {
    let server = Server::start(&[]);
    let mut count = 0;
    let blocks = crate::examples::fenced_blocks(include_str!("../../../docs/server.md"));
    for exchange in
        blocks.iter().filter(|(heading, _)| *heading == "http").flat_map(|(_, text)| text.split("\n\n"))
    {
        let (request, response) = exchange.split_once("\n< ").unwrap();
        let (route, body) = request.split_once('\n').unwrap();
        let (status, shown) = response.split_at(3);
        let expected = (status.parse().unwrap(), serde_json::from_str(shown).unwrap());
        assert_eq!(server.send(route, &[], body.as_bytes()), expected, "{route}");
        count += 1;
    }
    assert!(count > 0);
}
