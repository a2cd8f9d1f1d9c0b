//! The forms for analysis in the formatter, the REPL and proofs.

use crate::support::{Folder, assert_mentions};

const PROGRAM: &str = "n(1).  n(2).\np(X, N * (X + 1)) :- n(X), N = fn:count() { n(Y), 0 < Y <= X }, (X = 2; n(3)), !(n(Z), Z > X).\n";

#[test]
fn the_formatter_spaces_operators_and_braces() {
    let cramped = "n(1).  n(2).\np(X,N*(X+1)):-n(X),N=fn:count(){n(Y),0<Y<=X},( X=2;n(3) ),! (n(Z),Z>X).\n";
    let folder = Folder::with(&[("p.mg", cramped)]);
    folder.bgl(&["fmt", "p.mg"]).success();
    assert_eq!(std::fs::read_to_string(folder.path("p.mg")).unwrap(), PROGRAM);
}

#[test]
fn a_proof_shows_the_rows_of_an_aggregate_and_a_missing_fact_its_failed_group() {
    let folder = Folder::with(&[("p.mg", PROGRAM)]);
    let proof = folder.bgl(&["eval", "p.mg", "--why", "p(2, 6)", "--why-not", "p(1, 2)"]).success();
    assert_mentions(
        &proof,
        &["2 = fn:count() {", "row 2 of 2", "!(n(Z), Z > 2)  nothing matches", "(1 = 2; n(3))  FAILS"],
    );
}

#[test]
fn the_repl_follows_changes_through_aggregates_orders_and_iterations() {
    let program = "s(/a, 1). top(K) :- s(K, X) |> do fn:order_by(fn:desc(X)), fn:limit(1).
                   Decl x(V) descr [fundep([], [V]), converge(0)]. x(0). x(V + 1) :- x(V), V < fn:sum(X) { s(_, X) }.";
    let script = "top(K), x(V), W = V * 100?\ns(/b, 6).\ntop(K), x(V), W = V * 100?\nwhy x(7)?\n";
    let (transcript, status) = Folder::with(&[("p.mg", program)]).repl(&["p.mg"], script);
    assert_eq!(status, Some(0), "{transcript}");
    assert_mentions(&transcript, &["/a  1  100", "/b  7  700", "x(7)  converged"]);
}

#[test]
fn why_not_tells_the_real_rank_or_that_the_limit_cuts_the_row() {
    let program = "m(1, 5). m(2, 0). first(X) :- m(X, Y) |> do fn:order_by(Y), fn:limit(1).
                   place(X, R) :- m(X, Y) |> do fn:order_by(Y), let R = fn:rank().";
    let ran = Folder::with(&[("p.mg", program)]).bgl(&[
        "eval",
        "p.mg",
        "--why-not",
        "first(1)",
        "--why-not",
        "place(1, 1)",
    ]);
    assert_mentions(
        &ran.success(),
        &["its row is within `fn:limit`  FAILS", "place(1, 2)  is what it gives"],
    );
}
