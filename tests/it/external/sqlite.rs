//! Reading from SQLite, and failing to.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use bgl::{Cancellation, Error, Inputs, Options, Outcome, Program, Value};
use rusqlite::Connection;

use super::{assert_mentions, rows};
use crate::support::Folder;

/// A folder with a `test.db` that this script made.
pub(super) fn database(script: &str) -> Folder {
    let folder = Folder::with(&[]);
    Connection::open(folder.path("test.db")).unwrap().execute_batch(script).unwrap();
    folder
}

pub(super) fn run_in(folder: &Folder, program: &str, options: &Options) -> Result<Outcome, Error> {
    Program::from_text(folder.path("test.mg"), program)?.run(options)
}

#[track_caller]
fn answer(folder: &Folder, program: &str) -> Vec<String> {
    rows(&run_in(folder, program, &Options::new()).unwrap())
}

const PEOPLE: &str = "CREATE TABLE people (id, full_name, age);
    INSERT INTO people VALUES (1, 'Ann', 30), (2, 'Bo', 17);";

#[test]
fn columns_go_by_name_or_else_by_position() {
    let folder = database(&format!(
        r#"{PEOPLE} CREATE VIEW "odd ""view"";" AS SELECT age AS "a ""b""", id AS "select" FROM people;"#
    ));
    let read = |columns: &str, rows: &str| {
        answer(&folder, &format!("Decl p({columns}) descr [sqlite(\"test.db\", {rows:?})]. p({columns})?"))
    };
    assert_eq!(read("A, B", "VALUES(1, 2)"), ["1, 2"]);
    assert_eq!(read("Age", "SELECT*FROM people"), ["17", "30"]);
    assert_eq!(read("Age, FullName", "people"), ["17, \"Bo\"", "30, \"Ann\""]);
    assert_eq!(read("Years, Number", "odd \"view\";"), ["17, 2", "30, 1"]);
    assert_eq!(read("Who, Next", "select id, age + 1 from people where age > 20;"), ["1, 31"]);
    assert_eq!(
        read("A, B", "WITH two AS (SELECT id, id FROM people) SELECT * FROM two -- twice"),
        ["1, 1", "2, 2"]
    );
}

#[test]
fn cells_convert_by_the_bounds() {
    let folder = database("");
    for (cell, kind, value) in [
        ("7", "/any", "7"),
        ("'7'", "/any", "\"7\""),
        ("x'00ff'", "/any", "b\"\\x00\\xff\""),
        ("7.0", "/number", "7"),
        ("'7'", "/number", "7"),
        ("NULL", "/number", "/null"),
        ("7", "/float64", "7.0"),
        ("'0.50'", "/float64", "0.5"),
        ("7", "/string", "\"7\""),
        ("'admin'", "/name", "/admin"),
        ("'/role/admin'", "/role", "/role/admin"),
        ("1", "/name", "/true"),
        ("'false'", "/name", "/false"),
        ("'2024-03-01 12:30:00'", "/time", "fn:time:parse_rfc3339(\"2024-03-01T12:30:00Z\")"),
        ("'2024-03-01T12:30:00+01:00'", "/time", "fn:time:parse_rfc3339(\"2024-03-01T11:30:00Z\")"),
        ("'2024-03-01'", "/time", "fn:time:parse_rfc3339(\"2024-03-01T00:00:00Z\")"),
        ("'1h30m'", "/duration", "fn:duration:parse(\"1h30m0s\")"),
    ] {
        let program =
            format!(r#"Decl p(X) descr [sqlite("test.db", "SELECT {cell}")] bound [{kind}]. p(X)?"#);
        assert_eq!(answer(&folder, &program), [value], "{cell} as {kind}");
    }
}

#[test]
fn hostile_text_stays_a_value() {
    let folder = database(
        r#"CREATE TABLE notes (key TEXT, note);
        INSERT INTO notes VALUES ('''; DROP TABLE notes; --', 1), ('"key"', 2), ('?1 %', 3), ('plain', 4);"#,
    );
    let program = r#"Decl note(Key, Note) descr [sqlite("test.db", "notes"), mode("+", "-")].
        key("'; DROP TABLE notes; --"). key("\"key\""). key("?1 %"). key("' OR ''='"). key("plain\u{0000}").
        found(Note) :- key(Key), note(Key, Note).
        found(Note)?"#;
    assert_eq!(answer(&folder, program), ["1", "2", "3"]);
}

/// Ann is let in exactly if the source seems to have nothing on her.
fn gate(file: &str, rows: &str, seconds: f64) -> String {
    format!(
        r#"Decl banned(Who, Days) descr [sqlite("{file}", "{rows}"), timeout({seconds:?})] bound [/string, /number].
        guest("Ann"). allow(Who) :- guest(Who), !banned(Who, _). allow(Who)?"#
    )
}

#[track_caller]
fn assert_gate_fails(folder: &Folder, file: &str, rows: &str, reason: &str) {
    let Err(Error::Run(diagnostics)) = run_in(folder, &gate(file, rows, 1.0), &Options::new()) else {
        panic!("`{rows}` in {file} is no run error")
    };
    let file = format!("the SQLite file `{}`", folder.path(file).display());
    assert_mentions(diagnostics[0].message(), &[&file, "`banned`", reason]);
}

#[test]
fn a_file_that_cannot_be_read_is_an_error_and_is_not_created() {
    let folder = database(
        "CREATE TABLE banned AS WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 5000)
        SELECT 'user' || i AS who, i AS days FROM n",
    );
    assert_eq!(answer(&folder, &gate("test.db", "banned", 30.0)), ["\"Ann\""]);
    for absent in ["absent.db", ":memory:"] {
        assert_gate_fails(&folder, absent, "banned", "os error 2");
        assert!(!folder.path(absent).exists());
    }
    assert_gate_fails(&folder, ".", "banned", "not a file");
    fs::write(folder.path("text.db"), "who,days\n".repeat(100)).unwrap();
    assert_gate_fails(&folder, "text.db", "banned", "not a database");
    let mut bytes = fs::read(folder.path("test.db")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle..].fill(0xff);
    fs::write(folder.path("damaged.db"), bytes).unwrap();
    assert_gate_fails(&folder, "damaged.db", "banned", "malformed");
}

#[test]
fn rows_of_the_wrong_shape_are_errors() {
    let folder = database(PEOPLE);
    for (rows, reason) in [
        ("nobody", "no such table: nobody"),
        ("people", "no column `Who` among `id`, `full_name`, `age`"),
        ("SELECT age AS days, full_name FROM people", "no column `Who`"),
        ("SELECT FROM people", "syntax error"),
        ("SELECT full_name, age FROM people WHERE id = ?", "has a parameter"),
        ("WITH a AS (SELECT 1) DELETE FROM people RETURNING id, age", "syntax error"),
        ("SELECT 'Ann', 'many'", "(\"Ann\", \"many\"), which fits no `bound`"),
        ("SELECT 'Ann', 2.5", "fits no `bound`"),
        ("SELECT 'Ann', 1e999", "not finite"),
        ("SELECT 'Ann', CAST(x'ff' AS TEXT)", "text in `Days` is not UTF-8"),
    ] {
        assert_gate_fails(&folder, "test.db", rows, reason);
    }
}

#[test]
fn a_lock_is_waited_for_until_the_timeout() {
    let folder = database("CREATE TABLE banned (who, days)");
    let writer = Connection::open(folder.path("test.db")).unwrap();
    writer.execute_batch("BEGIN EXCLUSIVE; INSERT INTO banned VALUES ('Ann', 3)").unwrap();
    assert_gate_fails(&folder, "test.db", "banned", "did not answer within 1s (database is locked)");

    let commit = thread::spawn(move || {
        thread::sleep(Duration::from_millis(200));
        writer.execute_batch("COMMIT").unwrap();
    });
    assert_eq!(answer(&folder, &gate("test.db", "banned", 60.0)), [""; 0]);
    commit.join().unwrap();
}

const ENDLESS: &str = "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT 'x' || i, i FROM n";

#[test]
fn a_slow_statement_ends_at_the_timeout_or_a_cancellation() {
    let folder = database("");
    assert_gate_fails(&folder, "test.db", ENDLESS, "did not answer within 1s");

    let cancellation = Cancellation::new();
    let start = Instant::now();
    let inputs = Inputs::new().cancellation(&cancellation);
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(300));
        cancellation.cancel("the user left");
    });
    let program = Program::from_text(folder.path("test.mg"), &gate("test.db", ENDLESS, 60.0)).unwrap();
    assert!(matches!(program.run_with(&Options::new(), &inputs), Err(Error::Cancelled(_))));
    assert!(start.elapsed() < Duration::from_secs(30));
}

#[test]
fn only_the_files_that_a_run_needs_are_read() {
    let folder = database(PEOPLE);
    let program = r#"Decl id(Id) descr [sqlite("test.db", "people")]. Decl age(Age) descr [sqlite("test.db", "people")].
        Decl spare(X) descr [sqlite("absent.db", "spare")].
        small(N) :- id(N). small(N) :- age(N), N < 20. unused(X) :- spare(X).
        small(N)?"#;
    let outcome = run_in(&folder, program, &Options::new()).unwrap();
    assert_eq!(rows(&outcome), ["1", "2", "17"]);
    assert_eq!(outcome.files_read(), [folder.path("test.db")]);
}

#[test]
fn the_examples_database_holds_what_its_script_says() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let rebuilt = database(&fs::read_to_string(examples.join("libraries/libraries.sql")).unwrap());
    let program = fs::read_to_string(examples.join("external_graph.mg")).unwrap();
    for query in ["library(Name, Volumes)", "van(From, To, Days)"] {
        let options = Options::new().query(query);
        let kept = Program::from_text(examples.join("a.mg"), &program).unwrap().run(&options).unwrap();
        let fresh =
            run_in(&rebuilt, &program.replace("libraries/libraries.db", "test.db"), &options).unwrap();
        assert_eq!(rows(&kept), rows(&fresh));
    }
}

#[test]
fn a_slip_in_the_declaration_never_reads_as_no_rows() {
    let folder = database(PEOPLE);
    for (rows, bound, expected) in [
        (r#"SELECT full_name FROM people WHERE "years" > 'a'"#, "/any", "no such column"),
        ("SELECT full_name FROM people", "/number", "fits no `bound`"),
        (
            "/* both */ SELECT full_name AS who, id AS who FROM people",
            "/any",
            "several columns are called `who`",
        ),
    ] {
        let program = format!(
            r#"Decl barred(Who) descr [sqlite("test.db", {rows:?})] bound [{bound}].
               guest("Bo"). allowed(Who) :- guest(Who), !barred(Who). allowed(Who)?"#
        );
        let message = run_in(&folder, &program, &Options::new()).unwrap_err().to_string();
        assert!(message.contains(expected) && message.contains("test.db"), "{message}");
    }
}

#[test]
fn a_temporal_table_has_null_for_an_open_end() {
    let folder = database(
        "CREATE TABLE t (who, start, end);
         INSERT INTO t VALUES (1, '2024-01-01', NULL), (2, NULL, '2020-01-01'), (3, '2024-01-01', '2024-02-01');",
    );
    let program =
        r#"Decl p(Who) descr [temporal(), sqlite("test.db", "t")]. q(X) :- p(X)@[2030-01-01]. q(X)?"#;
    assert_eq!(answer(&folder, program), ["1"]);
}

#[test]
fn a_date_beyond_all_times_is_an_open_end() {
    let interval = |start: &str, end: &str| {
        let folder = database(&format!(
            "CREATE TABLE t (who, start, end); INSERT INTO t VALUES (1, '{start}', '{end}');"
        ));
        let program = r#"Decl p(Who) descr [temporal(), sqlite("test.db", "t")]. p(Who)?"#;
        run_in(&folder, program, &Options::new())
            .map(|outcome| outcome.answers()[0].facts().collect::<Vec<_>>())
    };
    let always = [[Value::Int(1), Value::Time(i64::MIN), Value::Time(i64::MAX)]];
    for (start, end) in [
        ("0001-01-01", "9999-12-31"),
        ("1000-01-01 00:00:00", "9999-12-31 23:59:59.999"),
        ("0001-01-01T00:00:00+01:00", "9999-12-31T23:59:59Z"),
        ("1677-01-01", "2262-12-31"),
        ("", ""),
    ] {
        assert_eq!(interval(start, end).unwrap(), always, "{end}");
    }
    for (start, end) in
        [("9999-12-31", "9999-12-31"), ("0001-01-01", "0001-01-01"), ("2024-01-01", "9999-13-01")]
    {
        assert_mentions(&interval(start, end).unwrap_err().to_string(), &["does not end with an interval"]);
    }
}

#[test]
fn a_recursion_does_not_fetch_a_table_again_in_each_round() {
    let folder = database(
        "CREATE TABLE t AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 1999)
         SELECT i + 0.5 AS here, i + 1.5 AS next FROM n;",
    );
    let program = r#"Decl t(Here, Next) descr [sqlite("test.db", "t")] bound [/float64, /float64].
                     r(1900.5). r(B) :- r(A), t(A, B). r(X)?"#;
    let outcome = run_in(&folder, program, &Options::new().profile(true)).unwrap();
    assert_eq!(outcome.answers()[0].count(), 101);
    let fetches = outcome.profile().iter().find(|cost| cost.label().contains("external predicate")).unwrap();
    assert!(fetches.facts() < 3 * 2_000, "{} rows were fetched", fetches.facts());
}

#[test]
fn evidence_can_read_a_table_directly() {
    let program = r#"Decl people(Id, FullName, Age) descr [sqlite("test.db", "people")].
        schema S { node P { age: Real } } belief_model M on S { }
        evidence Seen on M { observe P[Id].age = Age :- people(Id, _, Age). }
        bg:node(_, "P", Id)?"#;
    assert_eq!(answer(&database(PEOPLE), program), ["1", "2"]);
}
