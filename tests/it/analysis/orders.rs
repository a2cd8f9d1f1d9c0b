//! `fn:order_by` and the options that sort the output. `oracle/windows.rs` checks the window functions.

use crate::support::{Folder, assert_mentions, error, facts};

#[test]
fn groups_can_be_ranked_and_null_comes_last() {
    let text = "s(/a, 1). s(/a, 2). s(/b, 9). s(/c, /null).
                p(R, K) :- s(K, X) |> do fn:group_by(K), let M = fn:max(X) |> do fn:order_by(fn:desc(M)), let R = fn:rank().";
    assert_eq!(facts(text, "p(R, K)"), ["p(1, /b)", "p(2, /a)", "p(3, /c)"]);
}

#[test]
fn a_constant_in_the_query_does_not_change_who_is_first() {
    let text = "s(/a, 1). s(/b, 2). p(K) :- s(K, X) |> do fn:order_by(X), fn:limit(1).";
    assert_eq!(facts(text, "p(/b)"), [""; 0]);
}

#[test]
fn a_faulty_order_says_what_to_write() {
    for (transform, hint) in [
        ("do fn:limit(3)", "`|> do fn:order_by("),
        ("do fn:order_by(X), fn:limit(X)", "a constant number of rows"),
        ("let R = fn:rank()", "after `|> do fn:order_by(…)`"),
        ("do fn:group_by(X), fn:order_by(X)", "`fn:partition_by`"),
    ] {
        assert_mentions(&error(&format!("n(1). p(X) :- n(X) |> {transform}.")), &[hint]);
    }
}

#[test]
fn the_options_sort_and_cut_what_is_printed_and_written() {
    let folder = Folder::with(&[("p.mg", "s(/a, 2). s(/b, 9). s(/c, 2). s(/d, 1). s(Name, Score)?")]);
    let order = [
        "eval",
        "p.mg",
        "--order-by",
        "Score:desc",
        "--order-by",
        "Name:desc",
        "--limit",
        "3",
        "--format",
        "csv",
    ];
    let expected = "Name,Score\n/b,9\n/c,2\n/a,2\n";
    assert_eq!(folder.bgl(&order).success(), expected);
    folder.bgl(&[&order[..], &["-D", "out"]].concat()).success();
    assert_eq!(std::fs::read_to_string(folder.path("out/s.csv")).unwrap(), expected);
    assert_mentions(
        &folder.bgl(&["eval", "p.mg", "--order-by", "Points"]).stderr,
        &["no answer has a column `Points`"],
    );
}
