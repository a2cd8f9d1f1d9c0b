//! Learning from examples and from labels. The crate `bgl-infer` checks its gradients against finite differences.

use serde_json::Value as Json;

use crate::support::{Folder, assert_mentions};

const WEATHER: &str = "# The lawn.\nt(0.5)::rain().\nt(_)::wet() :- rain().\nt(0.5)::wet() :- !rain().\n";
const DAYS: &str =
    "rain(),wet()\nyes,yes\nyes,yes\nyes,yes\nyes,no\nno,yes\nno,no\nno,no\nno,no\nno,no\nno,\n";

fn assert_learns(folder: &Folder, arguments: &[&str], wanted: &[f64]) {
    let printed = folder.bgl(&[&["learn", "--format", "json"], arguments].concat()).success();
    let json: Json = serde_json::from_str(&printed).unwrap();
    let values = json["parameters"].as_array().unwrap();
    assert_eq!(values.len(), wanted.len());
    let is_near = |(found, wanted): (&Json, &f64)| (found["value"].as_f64().unwrap() - wanted).abs() < 1e-4;
    assert!(values.iter().zip(wanted).all(is_near), "{printed}");
}

#[test]
fn examples_give_the_frequencies_exactly_and_approximately() {
    let folder = Folder::with(&[("p.bg", WEATHER), ("days.csv", DAYS)]);
    let arguments = ["p.bg", "--examples", "days.csv"];
    assert_learns(&folder, &arguments, &[0.4, 0.75, 0.2]);
    assert_learns(&folder, &[&arguments[..], &["--approximate"]].concat(), &[0.4, 0.75, 0.2]);
    assert_learns(
        &folder,
        &[&arguments[..], &["--smoothing", "1"]].concat(),
        &[5.0 / 12.0, 4.0 / 6.0, 2.0 / 7.0],
    );
}

#[test]
fn the_printed_program_keeps_its_comments_and_gives_the_same_answers() {
    let folder = Folder::with(&[("p.bg", WEATHER), ("days.csv", DAYS)]);
    let learnt = folder.bgl(&["learn", "p.bg", "--examples", "days.csv"]).success();
    assert!(learnt.starts_with("# The lawn.\n0.4::rain()."), "{learnt}");
    let direct = folder.bgl(&["eval", "p.bg", "--examples", "days.csv", "--query", "wet()"]).success();
    assert_eq!(
        Folder::with(&[("p.bg", &learnt)]).bgl(&["eval", "p.bg", "--query", "wet()"]).success(),
        direct
    );
}

#[test]
fn a_bad_example_is_an_error_at_its_place() {
    for (table, more, parts) in [
        ("rain(),wet()\nyes,no\nno,yes\n", &[][..], ["days.csv:3:1", "impossible"]),
        ("rain(),wet()\nyes,no\nno,yes\n", &["--approximate"], ["days.csv:3:1", "impossible"]),
        ("rain(),wett()\nyes,no\n", &[], ["days.csv:1:8", "wett"]),
        ("rain(),wet()\nyes,damp\n", &[], ["days.csv:2:5", "neither true nor false"]),
        ("rain(),wet()\nyes\n", &[], ["days.csv:2:1", "this row has 1"]),
    ] {
        let folder =
            Folder::with(&[("p.bg", "t(0.5)::rain(). t(0.5)::wet() :- rain()."), ("days.csv", table)]);
        let ran = folder.bgl(&[&["learn", "p.bg", "--examples", "days.csv"], more].concat());
        assert_mentions(&ran.failure(1), &parts);
    }
}

#[test]
fn labels_fit_a_formula_and_a_perfect_fit_gets_a_warning() {
    let rule = "Decl bad(U) descr [learn_from(\"known\")]. fn:sigmoid(t(0) + t(0) * X)::bad(U) :- size(U, X).
        size(U, fn:div(U, 4)) :- :range(U, 0, 8). known(U, fn:if(:list:member(U, Bad), /true, /false)) :- size(U, _), all(Bad).";
    let folder =
        Folder::with(&[("p.bg", rule), ("mixed.bg", "all([0, 4, 5])."), ("apart.bg", "all([4, 5, 6, 7]).")]);
    assert_learns(&folder, &["p.bg", "mixed.bg"], &[-f64::ln(3.0), f64::ln(3.0)]);
    assert_mentions(
        &folder.bgl(&["learn", "p.bg", "apart.bg"]).stderr,
        &["separate the data", "--smoothing"],
    );
}

#[test]
fn a_problog_file_in_bgls_own_syntax_is_told_by_what_it_needs() {
    let evidence =
        "evidence(a(1), true).\nevidence(a(2), false).\n---\nevidence(a(1), true).\nevidence(a(2), true).\n";
    for text in ["t(_)::a(X) :- between(1, 2, X).", "t(_)::a(X)."] {
        assert_learns(
            &Folder::with(&[("p.pl", text), ("p.ev", evidence)]),
            &["p.pl", "--examples", "p.ev"],
            &[0.75],
        );
    }
}
