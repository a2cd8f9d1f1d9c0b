//! Conditions reach SQLite and use its indexes, and never change an answer.

use bgl::Options;

use super::rows;
use super::sqlite::{database, run_in};
use crate::support::Folder;

const COLUMN_TYPES: [&str; 7] =
    ["", "TEXT", "INTEGER", "REAL", "NUMERIC", "TEXT COLLATE NOCASE", "TEXT COLLATE RTRIM"];

/// For each bound: cells that fit it in any column, and constants to order them by.
const CASES: [(&str, &str, &[&str]); 6] = [
    ("/number", "(9), (10), ('11'), (-3), (NULL), (100)", &["9", "9.5", "10.0"]),
    ("/float64", "(9), (10.5), ('1.50'), ('1e2'), (NULL), (-0.0)", &["10", "1.5", "0"]),
    ("/string", "('a'), ('B'), ('b'), ('b '), (''), ('0x'), ('é')", &["\"b\"", "\"10\"", "\"B\"", "\"\""]),
    ("/name", "('admin'), ('/Admin'), ('/guest'), ('true'), ('/false'), (NULL), ('null')", &[]),
    ("/time", "('2024-01-01'), ('2024-01-01T01:00:00+01:00'), ('2023-12-31 23:00:00')", &[]),
    ("/any", "(7), ('7'), (7.0), ('007'), (x'37'), ('a'), ('A'), (NULL), (9007199254740993)", &[]),
];

/// A table that is read whole, and then stated as facts, must answer as it does with conditions pushed into it.
#[track_caller]
fn assert_pushdown_changes_nothing(folder: &Folder, bound: &str, limits: &[&str]) {
    let source = format!(r#"Decl t(Id, X) descr [sqlite("test.db", "t")] bound [/number, {bound}]."#);
    let whole = run_in(folder, &source, &Options::new().query("t(Id, X)")).unwrap();
    let facts: String = rows(&whole).iter().map(|row| format!("t({row}).\n")).collect();

    let mut questions = Vec::new();
    for row in whole.answers()[0].rows() {
        let id = &row[0];
        let value = &row[1];
        questions.push(format!("t(Id, {value})"));
        questions.push(format!("t({id}, {value}), Id = {id}"));
        questions.extend(["==", "!="].map(|operator| format!("t(Id, X), X {operator} {value}")));
    }
    for limit in limits {
        questions
            .extend(["<", "<=", "==", ">=", ">"].map(|operator| format!("t(Id, X), X {operator} {limit}")));
    }
    // Each question has a predicate of its own, so that it shares no rows or filters with another.
    let mut programs = [String::new(), facts];
    for (number, question) in questions.iter().enumerate() {
        let own = format!("t{number}(");
        programs[0] += &format!("{}\n", source.replace(" t(", &format!(" {own}")));
        programs[0] += &format!("found({question:?}, Id) :- {}.\n", question.replacen("t(", &own, 1));
        programs[1] += &format!("found({question:?}, Id) :- {question}.\n");
    }
    let options = Options::new().query("found(Question, Id)").threads(1);
    let [pushed, stated] = programs.map(|program| rows(&run_in(folder, &program, &options).unwrap()));
    assert!(stated.len() > whole.answers()[0].count());
    assert_eq!(pushed, stated, "{bound}");
}

fn table(column_type: &str, cells: &str, more: &str) -> String {
    format!(
        "CREATE TABLE t (id INTEGER PRIMARY KEY, x {column_type}); INSERT INTO t (x) VALUES {cells}; {more}"
    )
}

#[test]
fn no_affinity_or_collation_loses_a_row() {
    for (bound, cells, limits) in CASES {
        for column_type in COLUMN_TYPES {
            for index in ["", "CREATE INDEX i ON t (x)"] {
                println!("{}", table(column_type, cells, index));
                assert_pushdown_changes_nothing(&database(&table(column_type, cells, index)), bound, limits);
            }
        }
    }
}

#[test]
fn integers_that_are_read_as_strings_or_booleans_are_found() {
    for column_type in ["", "INTEGER"] {
        let strings = database(&table(column_type, "(7), ('8'), (100), ('x')", ""));
        assert_pushdown_changes_nothing(&strings, "/string", &["\"2\"", "\"2x\""]);
        assert_pushdown_changes_nothing(
            &database(&table(column_type, "(0), (1), ('true')", "")),
            "/name",
            &[],
        );
    }
}

#[test]
fn text_in_utf16_is_ordered_as_ours() {
    let folder =
        database(&format!("PRAGMA encoding = 'UTF-16le'; {}", table("TEXT", "('a'), ('z'), ('Ā')", "")));
    assert_pushdown_changes_nothing(&folder, "/string", &["\"m\""]);
}

#[test]
fn a_comparison_does_not_hide_a_cell_of_the_wrong_type() {
    let folder = database(&table("INTEGER", "(1), ('unknown')", ""));
    let program = r#"Decl t(Id, X) descr [sqlite("test.db", "t")]. low(Id) :- t(Id, X), X < 5. low(Id)?"#;
    assert!(run_in(&folder, program, &Options::new()).is_err());
}

/// Only a scan comes to the last row, where the condition of the view overflows.
#[test]
fn inputs_and_comparisons_use_the_indexes() {
    let folder = database(
        "CREATE TABLE t (a INTEGER, b TEXT, c INTEGER, trap INTEGER);
        INSERT INTO t VALUES (1, 'p', 10, 0), (2, 'q', 20, 0), (3, 'r', 30, 0), (9, 'z', 90, -9223372036854775808);
        CREATE INDEX by_a ON t (a); CREATE INDEX by_b ON t (b); CREATE INDEX by_c ON t (c);
        CREATE VIEW wired AS SELECT a, b, c FROM t WHERE abs(trap) = 0;",
    );
    let ask = |body: &str| {
        let program = format!(
            r#"Decl t(A, B, C) descr [sqlite("test.db", "wired")]. key(1, "p"). key(2, "q").
            found(A) :- {body}. found(A)?"#
        );
        run_in(&folder, &program, &Options::new()).map(|outcome| rows(&outcome))
    };
    assert!(ask("t(A, _, _)").unwrap_err().to_string().contains("overflow"));
    for body in
        ["key(A, _), t(A, _, _)", "key(A, B), t(A, B, _)", "t(A, _, C), C < 25", "t(A, B, _), B <= \"q\""]
    {
        assert_eq!(ask(body).unwrap_or_else(|error| panic!("{body}: {error}")), ["1", "2"]);
    }
}

/// One scan for each input would take minutes, and so pass the timeout.
#[test]
fn more_inputs_than_a_statement_takes_need_no_index() {
    let folder = database(
        "CREATE TABLE t AS WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 80000)
        SELECT i AS a, 'k' || i AS b FROM n",
    );
    let program = r#"Decl all(A, B) descr [sqlite("test.db", "t")].
        Decl by_one(A, B) descr [sqlite("test.db", "t"), mode("+", "-")].
        Decl by_both(A, B) descr [sqlite("test.db", "t"), mode("+", "+")].
        one(A, B) :- all(A, _), A > 40000, by_one(A, B).
        both(A) :- one(A, B), by_both(A, B).
        both(A)?"#;
    assert_eq!(run_in(&folder, program, &Options::new()).unwrap().answers()[0].count(), 40_000);
}
