//! Who can use the server, and what their programs can reach.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::symlink;

use serde_json::{Value as Json, json};

use super::{Process, Server, source};
use crate::support::{Folder, assert_mentions, command};

#[test]
fn another_sites_page_cannot_use_it() {
    let server = Server::start(&["--allow-host", "Graphs.test"]);
    let status = |headers: &[&str]| server.send("POST /graphs/g", headers, b"{}").0;
    let foreign: [&[&str]; 9] = [
        &["Origin: https://other.test"],
        &["Origin: null"],
        &["Host: localhost:8080", "Origin: http://localhost:3000"],
        &["Host: other.test", "Origin: http://other.test"],
        &["Host: localhost.other.test"],
        &["Host: other.test@localhost"],
        &["Host: 192.0.2.1"],
        &["Sec-Fetch-Site: cross-site"],
        &["Sec-Fetch-Site: same-site"],
    ];
    assert_eq!(foreign.map(status), [403; 9]);
    assert_eq!(server.expect(200, "GET /graphs", Json::Null), json!({"graphs": []}));
    let own: [&[&str]; 4] = [
        &["Host: 127.0.0.1:9", "Origin: http://127.0.0.1:9", "Sec-Fetch-Site: same-origin"],
        &["Host: [::1]:9"],
        &["Host: graphs.test:9"],
        &["Origin: https://graphs.test"],
    ];
    assert_eq!(own.map(status), [201; 4]);
}

#[test]
fn any_other_address_needs_a_token() {
    let folder = Folder::with(&[("token", "s3cret\n"), ("empty", "\n")]);
    // Both end before anything is bound.
    let refusal =
        |line: &str| folder.shell(&format!("unset BGL_TOKEN; bgl serve --port 0 {line}")).failure(1);
    assert_mentions(&refusal("--host 192.0.2.1"), &["a token is needed"]);
    assert_mentions(&refusal("--token-file empty"), &["printable"]);

    let by_file = Server::start_in(&folder.path(""), &["--token-file", "token"]);
    let mut serve = command(&folder.path(""), &["serve", "--port", "0"]);
    for server in [by_file, Server(Process::start(serve.env("BGL_TOKEN", "s3cret")).unwrap())] {
        let request = source("p(1).").to_string();
        let status = |header: &str| server.send("POST /run", &[header], request.as_bytes()).0;
        let offers = [
            "Accept: */*",
            "Authorization: Bearer s3cre",
            "Authorization: Basic s3cret",
            "Authorization: Bearer ",
        ];
        assert_eq!(offers.map(status), [401; 4]);
        assert_eq!(status("Authorization: bearer s3cret"), 200);
        assert_eq!(server.send("GET /graphs", &[], b"").0, 401);
        assert_ne!(server.begin("GET /", &[], b"").receive().unwrap().0, 401);
    }
}

#[test]
fn a_refusal_reaches_a_client_that_is_still_sending() {
    const TOKEN: &str = "Authorization: Bearer s3cret";
    let server = Server::start(&["--token", "s3cret", "--max-body", "1MB"]);
    // It is more than the sockets' buffers hold.
    let body = vec![b' '; 48 << 20];
    for (status, route, header) in [
        (401, "POST /run", "Accept: */*"),
        (403, "POST /run", "Origin: https://other.test"),
        (404, "POST /nowhere", TOKEN),
        (405, "PUT /run", TOKEN),
        (413, "POST /run", TOKEN),
    ] {
        assert_eq!(server.send(route, &[header], &body).0, status);
    }
}

fn reading(descriptor: &str) -> Json {
    source(&format!("Decl row(A) descr [{descriptor}]. row(A)?"))
}

#[test]
fn a_program_reads_only_the_servers_folder() {
    let folder =
        Folder::with(&[("secret.csv", "A\nhidden\n"), ("g.json", "{}"), ("root/in/open.csv", "A\nshown\n")]);
    let database = rusqlite::Connection::open(folder.path("secret.db")).unwrap();
    database.execute_batch("CREATE TABLE t (A); INSERT INTO t VALUES ('hidden')").unwrap();
    fs::copy(folder.path("secret.db"), folder.path("root/open.db")).unwrap();
    symlink(folder.path("secret.csv"), folder.path("root/link.csv")).unwrap();
    symlink(folder.path(""), folder.path("root/up")).unwrap();

    let server = Server::start_in(&folder.path(""), &["--root", "root"]);
    let rows = |request| server.expect(200, "POST /run", request)["queries"][0]["rows"].take();
    assert_eq!(rows(reading(r#"file("in/../in/open.csv")"#)), json!([["shown"]]));
    assert_eq!(rows(reading(r#"sqlite("open.db", "t")"#)), json!([["hidden"]]));

    let absolute = folder.path("secret.csv").display().to_string();
    let files = [
        "secret.csv",
        "../secret.csv",
        "in/../../secret.csv",
        &absolute,
        "link.csv",
        "up/secret.csv",
        "-",
        "in",
    ];
    let databases =
        ["../secret.db", "up/secret.db", "file:../secret.db"].map(|path| format!("sqlite({path:?}, \"t\")"));
    for descriptor in files.map(|path| format!("file({path:?})")).iter().chain(&databases) {
        let refusal = server.expect(422, "POST /run", reading(descriptor)).to_string();
        assert!(
            refusal.contains("server's folder") && !refusal.contains("hidden"),
            "{descriptor}: {refusal}"
        );
    }
    let script = |text: &str| json!({"program": {"files": [{"name": "a.pgraph", "text": text}]}});
    assert_mentions(&server.error(422, "POST /run", script("load g ../g.json")), &["server's folder"]);
    assert_mentions(&server.error(422, "POST /run", script("new g\nsave g new.json")), &["writes no files"]);
    assert!(!folder.path("new.json").exists() && !folder.path("root/new.json").exists());

    let closed = Server::start_in(&folder.path(""), &[]);
    assert_mentions(&closed.error(422, "POST /run", reading(r#"file("secret.csv")"#)), &["`--root`"]);
    let mut sent = reading(r#"file("secret.csv")"#);
    // `A` and `é`, in UTF-16.
    sent["program"]["data"] = json!([{"name": "secret.csv", "base64": "//5BAAoA6QAKAA=="}]);
    assert_eq!(closed.expect(200, "POST /run", sent)["queries"][0]["rows"], json!([["é"]]));
    // The worker that was sent it has forgotten it.
    closed.expect(422, "POST /run", reading(r#"file("secret.csv")"#));
}

#[cfg(feature = "neo4j")]
#[test]
fn a_program_reaches_only_the_database_that_was_configured() {
    let database = TcpListener::bind("127.0.0.1:0").unwrap();
    database.set_nonblocking(true).unwrap();
    let is_reached = |arguments: &[&str], more: &str| {
        let mut serve = command(".".as_ref(), &[&["serve", "--port", "0"], arguments].concat());
        serve.env("NEO4J_URI", format!("bolt://{}", database.local_addr().unwrap())).env_remove("BGL_TOKEN");
        let server = Server(Process::start(serve.env_remove("NEO4J_OTHER_URI")).unwrap());
        server.expect(422, "POST /run", reading(&format!(r#"cypher("RETURN 1 AS A"), timeout(1){more}"#)));
        database.accept().is_ok()
    };
    assert!(!is_reached(&[], ""));
    assert!(!is_reached(&["--neo4j"], r#", connection("OTHER")"#));
    assert!(is_reached(&["--neo4j"], ""));
}
