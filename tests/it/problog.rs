//! ProbLog programs.

use crate::support::{Folder, assert_mentions};

fn answers(text: &str, options: &[&str]) -> String {
    let arguments = [&["eval", "p.pl", "--format", "facts"], options].concat();
    Vec::from_iter(Folder::with(&[("p.pl", text)]).bgl(&arguments).success().lines()).join(" ")
}

#[test]
fn programs_mean_what_they_do_in_problog() {
    for (text, wanted) in [
        ("0.3::heads(c1). query(heads(_)).", "0.3::heads(c1)."),
        ("0.5::a. 0.5::b. c :- a, \\+b. c :- not(a), b. query(c).", "0.5::c."),
        ("0.5::a. 0.5::b. c <- a ; b. evidence(c). query(a).", "0.66666666666667::a."),
        ("0.5::a. 0.5::b. c :- a, b. evidence(c, false). query(a).", "0.33333333333333::a."),
        ("0.5::a. 0.5::b. c :- a, b. evidence(\\+c). query(a).", "0.33333333333333::a."),
        (
            "n(1). n(2). 0.5::p(X) :- n(X). evidence(p(X)) :- n(X), X > 1. query(p(X)) :- n(X).",
            "0.5::p(1). 1.0::p(2).",
        ),
        ("1/4::d(1); 3/4::d(2). e(Y) :- d(X), Y is X * 0x10 // 3. query(e(_)).", "0.25::e(5). 0.75::e(10)."),
        ("0.8::wet. 0.5::\\+wet :- sun. 0.5::sun. query(wet).", "0.6::wet."),
        ("0.5::p(X) :- between(1, 2, X). q :- p(_). query(q).", "0.75::q."),
        ("0.5::p(f(a, 'B c')). q(X) :- p(f(_, X)). query(q(_)).", "0.5::q('B c')."),
        ("P::p(X) :- member(X-P, [a-0.1, b-0.2]). query(p(b)).", "0.2::p(b)."),
        (
            ":- use_module(library(lists)). 0.5::s(A, N) :- append(A, [_], [1, 2]), length(A, N). query(s(_, _)).",
            "0.5::s([1], 1).",
        ),
        ("0.5::c(_). all([]). all([H|T]) :- c(H), all(T). query(all([1, 2, 1])).", "0.25::all([1, 2, 1])."),
        ("n(3). n(1). n(3). 0.5::l(L) :- findall(X, n(X), L). query(l(_)).", "0.5::l([3, 1, 3])."),
        ("0.5::p. 0.25::p(1). q :- p, p(1). query(q).", "0.125::q."),
    ] {
        assert_eq!(answers(text, &[]), wanted, "{text}");
    }
}

#[test]
fn options_take_prologs_spelling() {
    let text = "0.5::e(a, b). 0.5::e(b, c). p(X, Y) :- e(X, Y). p(X, Z) :- e(X, Y), p(Y, Z).";
    assert_eq!(answers(text, &["--query", "p(a, X)", "--given", "e(b, c)"]), "0.5::p(a, b). 0.5::p(a, c).");
}

#[test]
fn the_rest_of_prolog_is_refused_by_name() {
    for (clause, words) in [
        ("q :- p, !.", "the cut `!`"),
        ("q :- call(p).", "`call/1`"),
        ("q :- assertz(p).", "`assertz/1`"),
        ("q :- (p -> p ; p).", "if-then-else"),
        ("q :- X = p, X.", "a variable in the place of a goal"),
        ("r(_). query(r(_)).", "variable"),
        ("q :- findall(1, p, _).", "findall"),
        ("q :- X > 1, X = 2.", "`X`"),
        (":- use_module(library(apply)).", "library(apply)"),
        ("q :- p p.", "expected"),
        ("q :- missing.", "missing"),
    ] {
        let text = format!("0.5::p. q :- p. query(q).\n{clause}");
        let error = Folder::with(&[("p.pl", &text)]).bgl(&["eval", "p.pl"]).failure(1);
        assert_mentions(&error, &[words, "p.pl:2:"]);
    }
}

#[test]
fn deep_terms_are_an_error() {
    for (open, close) in [("f(", ")"), ("[", "]"), ("(", ")"), ("- ", ""), ("1 + ", "")] {
        let text = format!("p({}a{}). query(p(_)).", open.repeat(50_000), close.repeat(50_000));
        assert_mentions(
            &Folder::with(&[("p.pl", &text)]).bgl(&["eval", "p.pl"]).failure(1),
            &["deep", "p.pl:1:"],
        );
    }
}

#[test]
fn a_pl_file_in_bgls_own_language_keeps_its_meaning() {
    assert_eq!(answers("0.5::p(\"a\"). p(X)?", &[]), "0.5::p(\"a\").");
}
