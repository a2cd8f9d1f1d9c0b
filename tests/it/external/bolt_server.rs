//! The bridge against a real server, which `.ci/with_bolt_server.py` starts. The tests write to its database,
//! each under labels of its own.

use std::path::Path;
use std::sync::Mutex;
use std::{env, fs};

use neo4rs::{ConfigBuilder, Graph};

use super::{assert_mentions, eval_with};
use crate::support::{Ran, bgl_in};

fn setting(name: &str) -> String {
    env::var(format!("BGL_TEST_BOLT_{name}")).expect("this test runs under .ci/with_bolt_server.py")
}

fn write(statement: &str) {
    // New labels change the schema, which two statements cannot do at once.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let config = ConfigBuilder::new().uri(setting("URI")).user(setting("USER")).password(setting("PASSWORD"));
    let graph = Graph::connect(config.db(setting("DATABASE")).build().unwrap()).unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(graph.run(statement)).unwrap();
}

fn eval(program: &str, arguments: &[&str], changes: &[(&str, &str)]) -> Ran {
    let settings =
        ["URI", "USER", "PASSWORD", "DATABASE"].map(|name| (format!("NEO4J_{name}"), setting(name)));
    let variables = settings.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    eval_with(&variables.chain(changes.iter().copied()).collect::<Vec<_>>(), program, arguments)
}

#[track_caller]
fn facts(program: &str) -> Vec<String> {
    eval(program, &["--format", "facts"], &[]).success().lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs a server"]
fn the_example_answers_as_it_does_on_sqlite() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let read = |name| fs::read_to_string(examples.join("libraries").join(name)).unwrap();
    write(read("libraries.cypher").trim_end().trim_end_matches(';'));
    let on_sqlite = bgl_in(&examples, &["eval", "external_graph.mg"]).success();
    assert_eq!(eval(&read("neo4j.mg"), &[], &[]).success(), on_sqlite);
}

#[test]
#[ignore = "needs a server"]
fn a_template_means_what_it_would_for_one_input() {
    write(
        "CREATE (a:Town {name: 'a'})-[:ROAD]->(b:Town {name: 'b'})-[:ROAD]->(c:Town {name: 'c'}), (a)-[:ROAD]->(c)",
    );
    let ask = |template: &str| {
        facts(&format!(
            r#"Decl road(From, To) descr [cypher("{template}"), mode("+", "-")].
            town("a"). town("b"). found(From, To) :- town(From), road(From, To). found(From, To)?"#
        ))
    };
    let roads = "MATCH (a:Town {name: $input})-->(b) RETURN a.name AS From";
    assert_eq!(ask(&format!("{roads}, count(b) AS To")), [r#"found("a", 2)."#, r#"found("b", 1)."#]);
    assert_eq!(
        ask(&format!("{roads}, b.name AS To ORDER BY To LIMIT 1 // the first")),
        [r#"found("a", "b")."#, r#"found("b", "c")."#]
    );
    assert_eq!(
        ask("UNWIND [$From] AS given MATCH (:Town {name: given})-->(b) WITH given, max(b.name) AS To \
             RETURN given AS From, To"),
        [r#"found("a", "c")."#, r#"found("b", "c")."#]
    );
}

#[test]
#[ignore = "needs a server"]
fn values_go_both_ways() {
    for (value, bound) in [
        (r#""'}) DETACH DELETE n // \" \\ $X Zoë""#, "/string"),
        ("-17", "/number"),
        ("-9223372036854775808", "/number"),
        ("2.0", "/float64"),
        ("/role/admin", "/role"),
        ("/true", "/name"),
        ("/null", "/any"),
        ("[1, [\"a\", 0.5]]", "/any"),
        ("b\"\\x00\\xff\"", "/any"),
        ("fn:time:parse_rfc3339(\"1969-03-01T12:30:00.000000001Z\")", "/time"),
    ] {
        let program = format!(
            r#"Decl echo(X, Y) descr [cypher("RETURN $X AS X, $X AS Y"), mode("+", "-")] bound [{bound}, {bound}].
            given({value}). back(Y) :- given(X), echo(X, Y). back(Y)?"#
        );
        assert_eq!(facts(&program), [format!("back({value}).")]);
    }
}

#[test]
#[ignore = "needs a server"]
fn results_convert_by_the_bounds() {
    for (result, bound, value) in [
        ("2", "/float64", "2.0"),
        ("2.0", "/number", "2"),
        ("'KNOWS'", "/name", "/KNOWS"),
        ("{b: 1, a: [null]}", "/any", "[\"a\": [/null], \"b\": 1]"),
        ("date('2024-03-01')", "/any", "fn:time:parse_rfc3339(\"2024-03-01T00:00:00Z\")"),
        ("datetime('2024-03-01T12:00:00+01:00')", "/any", "fn:time:parse_rfc3339(\"2024-03-01T11:00:00Z\")"),
        ("localdatetime('2024-03-01T12:00:00')", "/any", "fn:time:parse_rfc3339(\"2024-03-01T12:00:00Z\")"),
        (
            "datetime('2024-07-01T12:00:00[Europe/Paris]')",
            "/any",
            "fn:time:parse_rfc3339(\"2024-07-01T10:00:00Z\")",
        ),
    ] {
        let program = format!(r#"Decl p(X) descr [cypher("RETURN {result} AS X")] bound [{bound}]. p(X)?"#);
        assert_eq!(facts(&program), [format!("p({value}).")]);
    }
}

/// Paris put its clocks back from 03:00 to 02:00 on 27 October 2024.
#[test]
#[ignore = "needs a server"]
fn a_time_in_a_named_zone_is_its_own_instant() {
    let first = "datetime('2024-10-27T02:30:00.5+02:00[Europe/Paris]')";
    let second = "datetime('2024-10-27T02:30:00.5+01:00[Europe/Paris]')";
    let ask = |cells: &str| {
        let program = format!(r#"Decl p(X) descr [cypher("UNWIND [{cells}] AS X RETURN X")]. p(X)?"#);
        eval(&program, &["--format", "csv"], &[])
    };
    assert_eq!(ask("datetime('2100-07-01T12:00:00[Europe/Paris]')").success(), "X\n2100-07-01T10:00:00Z\n");
    assert_eq!(
        ask(&format!("{first}, {second}, 7, 'a', null, date('2024-01-01')")).success(),
        "X\n7\na\n2024-01-01T00:00:00Z\n2024-10-27T00:30:00.5Z\n2024-10-27T01:30:00.5Z\n\"\"\n"
    );
    assert_mentions(&ask(&format!("[7, {second}]")).success(), &["[7, ", "2024-10-27T01:30:00.5Z"]);
    assert_mentions(
        &ask(&format!("{{at: {second}}}")).failure(1),
        &["`X` holds a time", "timezone: '+00:00'"],
    );
}

#[test]
#[ignore = "needs a server"]
fn a_date_beyond_all_times_is_an_open_end() {
    let ask = |start: &str, end: &str| {
        let program = format!(
            r#"Decl p(Who) descr [temporal(), cypher("RETURN 1 AS Who, {start} AS Start, {end} AS End")]. p(Who)?"#
        );
        eval(&program, &["--format", "facts"], &[])
    };
    for (function, clock) in [
        ("date", ""),
        ("localdatetime", "T23:59:59"),
        ("datetime", "T23:59:59-05:00"),
        ("datetime", "T23:59:59[Europe/Paris]"),
    ] {
        let early = format!("{function}('0001-01-01{clock}')");
        let late = format!("{function}('9999-12-31{clock}')");
        assert_eq!(ask(&early, &late).success(), "p(1)@[_, _].\n", "{late}");
        assert_mentions(
            &ask(&late, &late).failure(1),
            &["the result `Start` holds a time that is not between"],
        );
    }
}

/// The last row fits no bound, so any query that fetches it fails.
#[test]
#[ignore = "needs a server"]
fn the_server_applies_inputs_and_comparisons() {
    let rows = "[[1, 'p', 'a'], [2.0, 'q', 'b'], [9.5, 'z', 'c']]";
    let ask = |body: &str| {
        let program = format!(
            r#"Decl t(A, B, C) descr [cypher("UNWIND {rows} AS r RETURN r[0] AS A, r[1] AS B, r[2] AS C")]
                 bound [/number, /name, /string].
            key(1, /p). key(2, /q). found(A) :- {body}. found(A)?"#
        );
        eval(&program, &["--format", "facts"], &[])
    };
    assert_mentions(&ask("t(A, _, _)").failure(1), &["fits no `bound`"]);
    for body in
        ["key(A, _), t(A, _, _)", "key(_, B), t(A, B, _)", "t(A, _, _), A < 2.5", "t(A, _, C), C <= \"b\""]
    {
        assert_eq!(ask(body).success(), "found(1).\nfound(2).\n", "{body}");
    }
}

#[test]
#[ignore = "needs a server"]
fn conditions_lose_no_null_and_hide_no_wrong_type() {
    let source = r#"Decl t(X) descr [cypher("UNWIND [1, null, 'many'] AS X RETURN X")]."#;
    let nulls = facts(&format!("{source} key(1). key(/null). found(X) :- key(X), t(X). found(X)?"));
    assert_eq!(nulls, ["found(1).", "found(/null)."]);
    assert_mentions(
        &eval(&format!("{source} low(X) :- t(X), X < 5. low(X)?"), &[], &[]).failure(1),
        &["many"],
    );
}

#[test]
#[ignore = "needs a server"]
fn large_batches_and_answers_arrive_whole() {
    let program = r#"Decl number(N) descr [cypher("UNWIND range(1, 25000) AS N RETURN N")].
        Decl double(N, M) descr [cypher("RETURN $N AS N, 2 * $N AS M"), mode("+", "-")].
        total(Sum) :- number(N), double(N, M) |> do fn:group_by(), let Sum = fn:sum(M).
        total(Sum)?"#;
    assert_eq!(facts(program), ["total(625025000)."]);
}

#[test]
#[ignore = "needs a server"]
fn what_the_server_refuses_is_an_error() {
    write("CREATE (:Ban {who: 'Bo'})");
    let gate = |query: &str, changes: &[(&str, &str)]| {
        let program = format!(
            r#"Decl banned(Who) descr [cypher("{query}")].
            guest("Ann"). guest("Bo"). allow(Who) :- guest(Who), !banned(Who). allow(Who)?"#
        );
        eval(&program, &["--format", "facts"], changes)
    };
    let bans = "MATCH (b:Ban) RETURN b.who AS Who";
    assert_eq!(gate(bans, &[]).success(), "allow(\"Ann\").\n");
    for (ran, reason) in [
        (gate(bans, &[("NEO4J_PASSWORD", "not-the-password")]), "uthentication"),
        (gate(bans, &[("NEO4J_DATABASE", "absent")]), "absent"),
        (gate("MATCH (b:Ban RETURN b.who AS Who", &[]), "SyntaxError"),
        (gate("MATCH (Who:Ban) RETURN Who.who AS Name", &[]), "Who"),
    ] {
        assert_mentions(&ran.failure(1), &["the Cypher server in NEO4J_URI", "`banned`", reason]);
    }
    let node = r#"Decl ban(Ban) descr [cypher("MATCH (Ban:Ban) RETURN Ban")]. ban(Ban)?"#;
    assert_mentions(&eval(node, &[], &[]).failure(1), &["the result `Ban` holds a node"]);
}
