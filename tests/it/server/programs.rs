//! The routes for programs.

use std::{fs, thread};

use serde_json::{Value as Json, json};

use super::{Server, TRUST, source, with};
use crate::support::{Folder, assert_mentions};

#[test]
fn a_run_gives_what_the_command_prints() {
    let ask = "REACHABILITY FROM ann TO bob MONTECARLO";
    let arguments = ["eval", "program.bg", "--format", "json", "--ask", ask, "--seed", "7"];
    let printed = Folder::with(&[("program.bg", TRUST)]).bgl(&arguments).success();
    let request = json!({"program": {"source": TRUST, "options": {"seed": 7}}, "asks": [ask]});
    let outcome = Server::start(&[]).expect(200, "POST /run", request);
    assert_eq!(outcome, with(serde_json::from_str(&printed).unwrap(), "warnings", json!([])));
    assert_eq!(outcome["metrics"]["users"], 3);
}

#[test]
fn errors_have_their_places() {
    let server = Server::start(&[]);
    assert_eq!(server.expect(200, "POST /check", source(TRUST)), json!({"ok": true, "diagnostics": []}));
    let wrong = source("edge(1, 2).\np(\"é\", X) :- edeg(X, _).");
    let checked = server.expect(200, "POST /check", wrong.clone());
    let found = &checked["diagnostics"][0];
    assert_eq!(checked["ok"], false);
    assert_eq!([&found["line"], &found["column"], &found["end_column"]], [2, 14, 18]);
    assert_eq!(found["hint"], "did you mean `edge`?");
    assert_eq!(server.expect(422, "POST /run", wrong)["diagnostics"], checked["diagnostics"]);

    let formatted = server.expect(200, "POST /format", source("p( 1 ) . # One."));
    assert_eq!(formatted, json!({"files": [{"name": "program.bg", "text": "p(1). # One.\n"}]}));
    server.expect(422, "POST /format", source("p("));
}

#[test]
fn a_malformed_request_says_what_is_wrong() {
    let server = Server::start(&[]);
    let file = |name: &str| json!({"name": name, "text": ""});
    let cases = [
        (json!({}), "`program`"),
        (json!({"program": "p(1)."}), "`source` or `files`"),
        (json!({"program": {}}), "`source` or `files`"),
        (json!({"program": {"source": "", "flow": "F"}}), "unknown field `flow`"),
        (with(source(""), "querys", json!([])), "unknown field `querys`"),
        (json!({"program": {"files": [file("/etc/a.bg")]}}), "relative path"),
        (json!({"program": {"files": [file("a.bg"), file("./a.bg")]}}), "twice"),
        (json!({"program": {"files": [{"name": "a.bg"}]}}), "`text` or `base64`"),
        (json!({"program": {"source": "", "data": [{"name": "a.csv", "base64": "?"}]}}), "not base64"),
        (json!({"program": {"source": "", "options": {"now": "soon"}}}), "`now`"),
    ];
    for (request, reason) in cases {
        assert_mentions(&server.error(400, "POST /run", request), &[reason]);
    }
}

#[test]
fn queries_and_explanations_change_nothing() {
    let server = Server::start(&[]);
    let ask = |query: &str| server.expect(200, "POST /query", with(source(TRUST), "query", query));
    let rows =
        server.expect(200, "POST /query", with(with(source(TRUST), "query", "rating(A, _, N)?"), "limit", 1));
    assert_eq!(rows["data"], json!({"columns": ["A", "N"], "rows": [["ann", 5]], "omitted": 1}));
    assert_eq!(ask("users * 2"), json!({"kind": "value", "data": 6.0, "warnings": []}));
    for change in
        ["DELETE NODE bob", "new g", "MAXPATH FROM ann TO bob\nDELETE NODE bob", "rating(1, 2, 3) :- p(1)."]
    {
        server.expect(422, "POST /query", with(source(TRUST), "query", change));
    }
    assert_eq!(ask("? MAXPATH FROM ann TO bob")["data"]["Path"]["NodeIDs"], json!(["ann", "bob"]));

    let explain =
        |question: &str| server.expect(200, "POST /explain", with(source(TRUST), "question", question));
    let proof = explain(r#"vouches(User["ann"], X)"#);
    assert_eq!((&proof["holds"], &proof["steps"][0]["line"]), (&json!(true), &json!(13)));
    assert_eq!(explain(r#"vouches(User["bob"], User["cy"])"#)["holds"], false);
    assert_mentions(explain(r#"User["cy"].risk"#)["text"].as_str().unwrap(), &["Doubt"]);
    assert_mentions(
        server.expect(200, "POST /explain", source(TRUST))["text"].as_str().unwrap(),
        &["stratum"],
    );
}

fn trust_in_bob(server: &Server) -> Json {
    let query = json!({"query": r#"bg:edge(User["ann"], _, User["bob"], P)"#});
    server.expect(200, "POST /programs/p/query", query)["data"]["rows"][0][0].take()
}

#[test]
fn evidence_joins_a_stored_program_whole_or_not_at_all() {
    let server = Server::start(&[]);
    server.expect(422, "PUT /programs/p", json!({"source": "p(X) :- q(X)."}));
    server.expect(422, "PUT /programs/p", json!({"source": "p(X, 1)."}));
    server.expect(404, "POST /programs/p/evidence", json!({"text": "p(1)."}));
    server.expect(201, "PUT /programs/p", json!({"source": TRUST}));
    assert_eq!(trust_in_bob(&server), 2.0 / 3.0);

    let add = |status, text: &str| server.expect(status, "POST /programs/p/evidence", json!({"text": text}));
    add(200, r#"observe edge TRUSTS(User["ann"], User["bob"]) present  observe User["ann"].rank = 1"#);
    add(200, r#"rating("ann", "bob", 4). # Late."#);
    assert_eq!(trust_in_bob(&server), 0.8);

    let stored = server.expect(200, "GET /programs/p", Json::Null);
    let contradiction =
        r#"observe edge TRUSTS(User["ann"], User["bob"]) absent  observe User["ann"].rank = 2"#;
    for wrong in [
        contradiction,
        "observe Nobody[1].x = 1",
        "rating(1).",
        "rating(Ann, 1, 1).",
        "rating(1, 1, fn:div(1, 0)).",
        "rating(1, 2",
        "p(X) :- vouches(X, _).",
        "",
    ] {
        add(422, wrong);
        assert_eq!(trust_in_bob(&server), 0.8);
    }
    assert_eq!(server.expect(200, "GET /programs/p", Json::Null), stored);

    // What is stored is an ordinary program.
    let files = stored["files"].as_array().unwrap().iter();
    let files: Vec<_> =
        files.map(|it| (it["name"].as_str().unwrap(), it["text"].as_str().unwrap())).collect();
    assert_mentions(files[0].1, &["// Low.", "rank = 1"]);
    let printed =
        Folder::with(&files).bgl(&["eval", "program.bg", "evidence.bg", "--query", "bg:edge(_, _, _, P)"]);
    assert_mentions(&printed.success(), &["0.8"]);
    assert_eq!(server.expect(200, "POST /programs/p/run", Json::Null)["metrics"]["users"], 3);

    assert_eq!(server.expect(200, "GET /programs", Json::Null), json!({"programs": ["p"]}));
    server.expect(204, "DELETE /programs/p", Json::Null);
    server.expect(404, "POST /programs/p/run", Json::Null);
}

#[test]
fn concurrent_evidence_all_counts() {
    let server = Server::start(&["--workers", "3"]);
    server.expect(201, "PUT /programs/p", json!({"source": TRUST}));
    let evidence = json!({"text": r#"observe edge TRUSTS(User["ann"], User["bob"]) present"#});
    thread::scope(|scope| {
        for _ in 0..17 {
            scope.spawn(|| server.expect(200, "POST /programs/p/evidence", evidence.clone()));
            scope.spawn(|| assert!(trust_in_bob(&server).is_f64()));
        }
    });
    assert_eq!(trust_in_bob(&server), 19.0 / 20.0);

    // Of changes that contradict each other, one is made, and so are the others that came with them.
    let send = |text: String| {
        server.send("POST /programs/p/evidence", &[], json!({"text": text}).to_string().as_bytes()).0
    };
    let statuses = thread::scope(|scope| {
        let ranks = (0..10).map(|rank| format!(r#"observe User["bob"].rank = {rank}"#));
        let texts = ranks.flat_map(|rank| [rank, evidence["text"].as_str().unwrap().to_owned()]);
        let clients = Vec::from_iter(texts.map(|text| scope.spawn(move || send(text))));
        Vec::from_iter(clients.into_iter().map(|client| client.join().unwrap()))
    });
    assert_eq!([200, 422].map(|status| statuses.iter().filter(|&&it| it == status).count()), [11, 9]);
    assert!((trust_in_bob(&server).as_f64().unwrap() - 29.0 / 30.0).abs() < 1e-12);
}

#[test]
fn a_data_file_that_changes_is_read_again() {
    let folder = Folder::with(&[("n.csv", "N\n1\n")]);
    let server = Server::start_in(&folder.path(""), &["--root", "."]);
    let request = with(source("Decl n(N) descr [file(\"n.csv\")]."), "query", "n(N)");
    assert_eq!(server.expect(200, "POST /query", request.clone())["data"]["rows"], json!([[1]]));
    // The new one has the same length and time.
    let file = folder.path("n.csv");
    let modified = folder.path("n.csv").metadata().unwrap().modified().unwrap();
    fs::write(&file, "N\n2\n").unwrap();
    fs::File::options().write(true).open(file).unwrap().set_modified(modified).unwrap();
    assert_eq!(server.expect(200, "POST /query", request)["data"]["rows"], json!([[2]]));
}

#[test]
fn a_querys_warning_comes_each_time_and_only_with_it() {
    let server = Server::start(&[]);
    let program = json!({"source": format!("{TRUST} 0.5::coin()."), "options": {"given": ["coin()"]}});
    let count = |query: &str| {
        let answer = server.expect(200, "POST /query", json!({"program": program, "query": query}));
        answer["warnings"].as_array().unwrap().len()
    };
    assert_eq!(["MAXPATH FROM ann TO bob", "MAXPATH FROM ann TO bob", "coin()"].map(count), [1, 1, 0]);
}

#[test]
fn a_program_learns_decides_and_finds_its_likeliest_world() {
    let server = Server::start(&[]);
    let request = |options: Json| {
        json!({"program": {
            "source": "t(0.5)::rain(). ?::walk(). pay(1) :- walk(), !rain(). rain()?",
            "data": [{"name": "days.csv", "text": "rain()\nyes\nno\nno\nno\n"}],
            "options": options,
        }})
    };
    let outside = Folder::with(&[("days.csv", "rain()\nyes\n")]);
    server.expect(422, "POST /learn", request(json!({"examples": outside.path("days.csv")})));
    let learnt = server.expect(200, "POST /learn", request(json!({"examples": "days.csv"})));
    assert_eq!(learnt["parameters"][0]["value"], 0.25);
    assert!(learnt["files"][0]["text"].as_str().unwrap().starts_with("0.25::rain()."));
    let outcome = server.expect(
        200,
        "POST /run",
        request(json!({"examples": "days.csv", "maximize": "pay(V)", "most_likely": true})),
    );
    assert_eq!(outcome["decision"], json!({"value": 0.75, "optimal": true, "taken": ["walk()"]}));
    assert_eq!(outcome["most_likely"]["probability"], 0.75);
    let question = with(request(json!({"examples": "days.csv"})), "question", json!("rain()"));
    assert_eq!(server.expect(200, "POST /explain", question)["steps"][0]["probability"], 0.25);
}
