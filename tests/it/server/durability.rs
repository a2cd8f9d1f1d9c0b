//! `--data`. Dropping a [`Server`] is `kill -9`.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use serde_json::{Value as Json, json};

use super::{Connection, Server, TRUST, diamond, wait_until};
use crate::support::{Folder, assert_mentions};

fn start(folder: &Folder) -> Server {
    Server::start_in(&folder.path(""), &["--data", "kept/here"])
}

#[test]
fn everything_is_as_it_was_after_a_kill() {
    let folder = Folder::with(&[]);
    let server = start(&folder);
    for name in ["g", "G", "gone", "..%2Fup"] {
        server.expect(201, &format!("POST /graphs/{name}"), diamond());
        server.dsl(name, "CREATE NODE \"é\\n\" { weight: 0.1, count: 9007199254740993 }");
    }
    server.expect(422, "POST /graphs/g/query", json!({"dsl": "CREATE NODE half, s"}));
    server.expect(204, "DELETE /graphs/gone", Json::Null);
    server.expect(201, "POST /graphs/G", diamond());
    server.expect(201, "PUT /programs/p", json!({"source": TRUST, "options": {"seed": 4}}));
    server.expect(200, "POST /programs/p/evidence", json!({"text": r#"rating("cy", "dee", 5)."#}));

    let routes = [
        "GET /graphs",
        "GET /graphs/g/json",
        "GET /graphs/G/json",
        "GET /programs/p",
        "POST /programs/p/run",
    ];
    let state = |server: &Server| routes.map(|route| server.expect(200, route, Json::Null));
    let before = state(&server);
    assert_eq!(
        (&before[0]["graphs"], &before[4]["metrics"]["users"]),
        (&json!(["../up", "G", "g"]), &json!(4))
    );
    assert_mentions(
        &folder.bgl(&["serve", "--port", "0", "--data", "kept/here"]).failure(1),
        &["another server"],
    );
    drop(server);
    assert_eq!(state(&start(&folder)), before);
}

/// Kills a server amid the writes of three clients, four times over. Gives the names of the writes that were acknowledged.
fn write_until_killed(folder: &Folder, route: &str, body: fn(&str) -> Json) -> Vec<String> {
    let mut acknowledged = Vec::new();
    for round in 0..4 {
        let server = start(folder);
        let count = AtomicUsize::new(0);
        let port = server.0.port;
        let count = &count;
        let write = move |name: &str| {
            let mut connection = Connection::open(port)?;
            connection.send(route, &[], body(name).to_string().as_bytes())?;
            assert_eq!(connection.receive()?.0, 200);
            std::io::Result::Ok(count.fetch_add(1, Ordering::Relaxed))
        };
        thread::scope(|scope| {
            let names = |client| (0..).map(move |number| format!("n_{round}_{client}_{number}"));
            let clients = [0, 1, 2].map(|it| {
                scope.spawn(move || Vec::from_iter(names(it).take_while(|name| write(name).is_ok())))
            });
            wait_until("writes were made", || count.load(Ordering::Relaxed) > 30 + 7 * round);
            drop(server);
            acknowledged.extend(clients.into_iter().flat_map(|client| client.join().unwrap()));
        });
    }
    acknowledged
}

#[track_caller]
fn assert_whole(acknowledged: &[String], ids: &[&str]) {
    assert!(acknowledged.len() > 120 && acknowledged.iter().all(|name| ids.contains(&name.as_str())));
    assert_eq!(ids.iter().filter(|id| id.starts_with("twin_")).count() * 2, ids.len());
}

#[test]
fn no_acknowledged_write_is_lost_to_a_kill_amid_writes() {
    let folder = Folder::with(&[]);
    start(&folder).expect(201, "POST /graphs/g", json!({}));
    // The padding makes the server fold its changes into the graph now and then.
    let body = |name: &str| json!({"dsl": format!("CREATE NODE {name}, twin_{name} {{ padding: \"{:2000}\" }}", "")});
    let acknowledged = write_until_killed(&folder, "POST /graphs/g/query", body);
    let graph = start(&folder).expect(200, "GET /graphs/g/json", Json::Null);
    let ids = graph["nodes"].as_array().unwrap().iter().map(|node| node["id"].as_str().unwrap());
    assert_whole(&acknowledged, &Vec::from_iter(ids));
}

#[test]
fn no_acknowledged_evidence_is_lost_to_a_kill_amid_writes() {
    let folder = Folder::with(&[]);
    start(&folder).expect(201, "PUT /programs/p", json!({"source": "Decl n(N)."}));
    let body = |name: &str| json!({"text": format!("n({name:?}). {:12000} n(\"twin_{name}\").", "")});
    let acknowledged = write_until_killed(&folder, "POST /programs/p/evidence", body);
    let answer = start(&folder).expect(200, "POST /programs/p/query", json!({"query": "n(N)"}));
    let ids = answer["data"]["rows"].as_array().unwrap().iter().map(|row| row[0].as_str().unwrap());
    assert_whole(&acknowledged, &Vec::from_iter(ids));
}

#[test]
fn a_write_that_cannot_be_stored_changes_nothing() {
    let folder = Folder::with(&[]);
    start(&folder).expect(201, "POST /graphs/g", diamond());
    start(&folder).expect(201, "PUT /programs/p", json!({"source": "n(1)."}));
    let store = rusqlite::Connection::open(folder.path("kept/here/bgl.sqlite")).unwrap();
    let trigger = "CREATE TRIGGER full BEFORE INSERT ON changes BEGIN SELECT RAISE(FAIL, 'no room'); END";
    store.execute_batch(trigger).and_then(|()| store.close().map_err(|(_, error)| error)).unwrap();
    let server = start(&folder);
    assert_mentions(
        &server.error(500, "POST /graphs/g/query", json!({"dsl": "DELETE NODE b"})),
        &["no room"],
    );
    assert_eq!(server.dsl("g", "REACHABILITY FROM s TO t")["data"]["Probability"], 0.3125);
    server.expect(500, "POST /programs/p/evidence", json!({"text": "n(2)."}));
    let answer = server.expect(200, "POST /programs/p/query", json!({"query": "n(N)"}));
    assert_eq!(answer["data"]["rows"], json!([[1]]));
}

#[test]
fn format_1_opens_and_any_other_file_is_left_alone() {
    let folder = Folder::with(&[("kept/here/bgl.sqlite", "")]);
    let path = folder.path("kept/here/bgl.sqlite");
    let alter =
        |statements: &str| rusqlite::Connection::open(&path).unwrap().execute_batch(statements).unwrap();
    alter(include_str!("format-1.sql"));
    let server = start(&folder);
    assert_eq!(server.dsl("g", "REACHABILITY FROM a TO c")["data"]["Probability"], 0.125);
    assert_eq!(
        server.expect(200, "POST /programs/p/run", Json::Null)["queries"][0]["rows"],
        json!([[1], [2]])
    );
    server.expect(200, "POST /programs/p/evidence", json!({"remove": "n(2).", "text": "n(3)."}));
    drop(server);
    let rows = start(&folder).expect(200, "POST /programs/p/run", Json::Null)["queries"][0]["rows"].take();
    assert_eq!(rows, json!([[1], [3]]));

    let refusal = || folder.bgl(&["serve", "--port", "0", "--data", "kept/here"]).failure(1);
    alter("UPDATE things SET text = '{' WHERE kind = 'graph'");
    assert_mentions(&refusal(), &["stored graph", "\"g\""]);
    alter("PRAGMA user_version = 3");
    assert_mentions(&refusal(), &["format 3"]);
    fs::write(&path, "Not a database, but long enough to be taken for one.".repeat(20)).unwrap();
    assert_mentions(&refusal(), &["not a database"]);
    assert!(fs::read_to_string(&path).unwrap().starts_with("Not a database"));
}
