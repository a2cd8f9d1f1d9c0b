//! Each kind of mistake, beside the sound programs that look most like it.

use bgl::{Inputs, Options, Program, Session};

use super::{OPEN_JOIN, SUPPLY, codes, printed_codes, warnings};
use crate::support::{Folder, assert_mentions, try_run_with};

#[track_caller]
fn assert_warns(text: &str, code: &str, parts: &[&str]) {
    assert_eq!(codes(text), [code], "{text}");
    assert_mentions(&warnings(text)[0].to_string(), parts);
}

#[track_caller]
fn assert_silent(text: &str) {
    assert!(codes(text).is_empty(), "{text}\n{}", warnings(text)[0]);
}

#[test]
fn a_variable_that_occurs_once() {
    assert_warns(OPEN_JOIN, "singleton_variable", &["test.bg:2:42", "`Rol`", "did you mean `Role`?"]);
    let with = |rule: &str| format!("a(1, 2). b(2, 3). {rule}");
    assert_warns(&with("p(X) :- a(X, Y), b(Other, _)."), "singleton_variable", &["nothing joins"]);
    assert_warns(&with("p(X) :- a(X, _), !b(Other, _)."), "singleton_variable", &["this negation"]);
    assert_silent(&with("p(X) :- a(X, Unused)."));
    assert_silent(&with("p(X) :- a(X, Y), b(Y, Price)."));
    assert_silent(&with("p(X, Y) :- a(X, _), b(Y, _)."));
    assert_silent(&with("p(X) :- a(X, _Role), b(_Rol, _)."));
}

#[test]
fn a_constant_or_a_join_that_the_types_rule_out() {
    let declared = "Decl seen(Day) bound [/time]. seen(2024-01-15).";
    assert_warns(
        &format!("{declared} p(1) :- seen(\"2024-01-15\")."),
        "type_mismatch",
        &["write `2024-01-15`"],
    );
    assert_warns("a(1). b(\"1\"). c(X) :- a(X). p(X) :- c(X), b(X).", "type_mismatch", &["never matches"]);
    assert_warns("a(1). b(1.0). p(X) :- a(X), !b(X).", "type_mismatch", &["always holds", "`==`"]);
    assert_silent("a(1). b(1.0). p(X) :- a(X), b(Y), X == Y.");
    assert_silent("a(1). a(\"x\"). b(\"x\"). p(X) :- a(X), b(X).");
}

#[test]
fn the_types_of_a_file_count_once_it_is_read() {
    let program = |bound: &str| {
        format!("Decl user(Name, Admin) descr [file(\"users.csv\")] {bound}. boss(N) :- user(N, /true).")
    };
    let folder = Folder::with(&[
        ("users.csv", "name,admin\nann,true\nbo,false\n"),
        ("text.mg", &program("")),
        ("typed.mg", &program("bound [/string, /bool]")),
    ]);
    let ran = folder.bgl(&["eval", "text.mg"]);
    assert_eq!(printed_codes(&ran.stderr), ["type_mismatch"]);
    assert_mentions(&ran.stderr, &["column `Admin` of `user`", "`/bool`"]);
    let ran = folder.bgl(&["eval", "typed.mg", "--format", "facts", "--deny-warnings"]);
    assert_eq!(ran.success(), "boss(\"ann\").\n");
}

#[test]
fn the_types_of_a_hosts_rows_count_too() {
    let program = "Decl user(Name, Admin). boss(N) :- user(N, /true).";
    let inputs = Inputs::new().facts("user", [("ann", "true")]);
    let outcome = try_run_with(program, &Options::new(), &inputs).unwrap();
    assert_eq!(outcome.warnings()[0].code(), Some("type_mismatch"));
    let inputs = Inputs::new().facts("user", [("ann", true)]);
    assert!(try_run_with(program, &Options::new(), &inputs).unwrap().warnings().is_empty());
}

#[test]
fn a_name_that_the_schema_lacks() {
    let with = |body: &str| format!("{SUPPLY} p(A) :- {body}.");
    assert_warns(&with("bg:edge(A, \"SUPPLIS\", _, _)"), "not_in_schema", &["`SUPPLIES`"]);
    assert_warns(&with("bg:node(A, \"site\", _)"), "not_in_schema", &["`Site`"]);
    assert_warns(&with("bg:attr(A, Name, _, _), Name = \"risc\""), "not_in_schema", &["`risk`"]);
    assert_silent(&with("bg:edge(A, \"SUPPLIES\", _, _), bg:attr(A, \"risk\", _, _)"));
}

#[test]
fn a_node_that_the_graph_nearly_has() {
    let with = |node: &str| format!("{SUPPLY} p(B) :- bg:edge({node}, \"SUPPLIES\", B, _).");
    assert_warns(&with("Site[\"mien\"]"), "unknown_node", &["did you mean `Site[\"mine\"]`?"]);
    assert_warns(&with("Firm[\"mine\"]"), "unknown_node", &["did you mean `Site[\"mine\"]`?"]);
    assert_silent(&with("Site[\"harbour\"]"));

    let from_data = "route(\"quarry\", \"mill\").
        evidence Routes on M { observe edge SUPPLIES(Site[A], Site[B]) present :- route(A, B). }";
    assert_warns(
        &format!("{} {from_data}", with("Site[\"quary\"]")),
        "unknown_node",
        &["`Site[\"quarry\"]`"],
    );
    assert_silent(&format!("{} {from_data}", with("Site[\"quarry\"]")));
}

#[test]
fn a_remainder_that_starts_a_comment() {
    assert_warns("n(7). p(R) :- n(N), R = N % 2\n.", "percent_comment", &["fn:mod(N, 2)"]);
    assert_silent("n(7). % 2 facts follow\np(N) :- n(N), % the only premise\n N > 1.");
}

#[test]
fn a_random_choice_for_each_wildcard() {
    assert_warns("w(1, 1). w(1, 2). 0.3::p(H) :- w(H, _).", "wildcard_choice", &["`_Each`"]);
    assert_silent("w(1, 1). w(1, 2). 0.3::p(H) :- w(H, _Each).");
    assert_silent("w(1, 1). h(2). 0.3::p(H) :- h(H), !w(H, _).");
}

#[test]
fn every_route_gives_the_warning() {
    let folder = Folder::with(&[("a.mg", OPEN_JOIN)]);
    for command in ["eval", "check", "explain"] {
        assert_eq!(
            printed_codes(&folder.bgl(&[command, "a.mg"]).stderr),
            ["singleton_variable"],
            "{command}"
        );
    }
    let (transcript, _) = folder.repl(&[], &format!("{OPEN_JOIN}allowed(U, D)?\nallowed(1, D)?\n"));
    assert_eq!(printed_codes(&transcript), ["singleton_variable"]);

    let prepared = Program::from_text("a.mg", OPEN_JOIN).unwrap().prepare(&Options::new()).unwrap();
    assert_eq!(prepared.warnings()[0].code(), Some("singleton_variable"));
    let mut session = Session::new(&Program::default(), &Options::new(), &Inputs::new()).unwrap();
    session.add(OPEN_JOIN).unwrap();
    assert_eq!(session.take_warnings()[0].code(), Some("singleton_variable"));
}

#[test]
fn several_models_and_no_flow_mean_the_last_model_on_every_route() {
    let program = "schema S { node N { } edge E { } } belief_model First on S { } belief_model Last on S { }
        evidence A on First { observe edge E(N[1], N[2]) present }
        evidence B on Last { observe edge E(N[3], N[4]) present }
        source(Id) :- bg:edge(N[Id], \"E\", _, _).";
    let folder = Folder::with(&[("two.bg", program)]);
    let ran = folder.bgl(&["eval", "two.bg", "--query", "source(Id)", "--format", "facts"]);
    assert_eq!(printed_codes(&ran.stderr), ["ambiguous_model"]);
    assert_eq!(ran.success(), "source(3).\n");
    assert_mentions(
        &folder.bgl(&["eval", "two.bg", "--why", "source(3)"]).success(),
        &["in the active graph"],
    );
    let (transcript, _) = folder.repl(&["two.bg"], "source(Id)?\n");
    assert_eq!(printed_codes(&transcript), ["ambiguous_model"]);
    assert!(transcript.lines().any(|line| line.trim() == "3"), "{transcript}");
}

#[test]
fn a_list_of_another_type_has_no_member() {
    let program = |list: &str| format!("open(\"true\"). p(O) :- open(O), :list:member(O, {list}).");
    assert_eq!(codes(&program("[/true, /false]")), ["type_mismatch"]);
    assert!(codes(&program("[/true, \"true\"]")).is_empty());
}
