//! How errors are drawn.

use std::fs;

use insta::assert_snapshot;

use crate::support::{Folder, assert_mentions, error};

#[test]
fn several_errors_come_at_once() {
    assert_snapshot!(error("edge(1, 2).\npath(X, Y) :- egde(X, Y).\n\tloop(X) :- edge(X)."));
}

#[test]
fn a_long_line_is_cut_and_keeps_its_column() {
    let message =
        error(&format!("{}q(X) :- absent(X). {}", "p(\"é\"). ".repeat(5_000), "p(2). ".repeat(5_000)));
    assert!(message.contains("test.bg:1:40009"), "{message}");
    assert_snapshot!(message);
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let message = error("p(X) :- absent(X). # \u{1b}[2J \u{9b} \u{202e} \u{7}\r\n");
    assert!(message.chars().all(|character| character == '\n' || !character.is_control()));
    assert_snapshot!(message);
}

#[test]
fn a_flood_of_errors_is_counted() {
    let message = error(&(0..100).map(|n| format!("p(X) :- absent{n}(X).\n")).collect::<String>());
    assert_eq!(message.matches("unknown predicate").count(), 30);
    assert!(message.ends_with("error: 70 more not shown"), "{message}");
}

#[test]
fn an_error_at_the_end_shows_the_last_line() {
    assert_snapshot!(error("p(1).\nq(X) :- p(X)\n\n"));
}

#[test]
fn a_bad_cell_is_shown_in_its_file() {
    let program = r#"Decl age(Name, Years) descr [file("ages.csv")] bound [/string, /number]. age(N, Y)?"#;
    let folder = Folder::with(&[("p.mg", program), ("ages.csv", "name,years\nAda,36\nBo,old\n")]);
    assert_snapshot!(folder.bgl(&["eval", "p.mg"]).failure(1));
}

#[test]
fn a_program_cannot_mix_encodings() {
    let folder = Folder::with(&[]);
    fs::write(folder.path("p.mg"), b"p(\"\xc3\xa9\").\np(\"caf\xe9\").\n").unwrap();
    assert_snapshot!(folder.bgl(&["check", "p.mg"]).failure(1));
}

#[test]
fn a_hint_names_only_a_function_that_does_the_job() {
    assert_mentions(&error("p(X) :- X = fn:concat(\"a\", \"b\")."), &["fn:string:concat"]);
    let message = error("p(X) :- X = fn:log(2).");
    assert!(message.contains("`fn:log`") && !message.contains("fn:avg"), "{message}");
}

#[test]
fn a_message_shows_a_time_as_a_literal() {
    let message = error("Decl p(X) bound [/number]. q(2024-01-15). p(X) :- q(X).");
    assert!(message.contains("p(2024-01-15)") && !message.contains("parse_rfc3339"), "{message}");
}

#[test]
fn ten_thousand_unknown_predicates_are_reported() {
    let program: String = (0..10_000).map(|n| format!("known_{n}(X) :- unknown_{n}(X).\n")).collect();
    assert_mentions(&error(&program), &["unknown predicate `unknown_0`"]);
}
