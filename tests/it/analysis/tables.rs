//! A file is read in faster ways where the rules allow it. The results must not show that.

use crate::support::Folder;

/// Enough rows that the reader stops remembering texts. Each comes twice, in two spellings.
fn run(rules: &str) -> String {
    let rows: String =
        (0..6_000).map(|row| format!("{},{}.5{}\n", row % 3, row % 3_000, "0".repeat(row / 3_000))).collect();
    let program = format!(
        "Decl t(Key, Cost) descr [file(\"t.csv\"), repeats(/false)] bound [/number, /float64]. {rules}"
    );
    let folder = Folder::with(&[("t.csv", &format!("key,cost\n{rows}")), ("p.mg", &program)]);
    folder.bgl(&["eval", "p.mg", "--format", "facts"]).success()
}

#[test]
fn floats_that_are_only_computed_with_still_make_a_set() {
    assert_eq!(
        run("p(N, S) :- t(_, C) |> do fn:group_by(), let N = fn:count(), let S = fn:sum(C * 2)."),
        "p(3000, 9000000.0).\n"
    );
}

#[test]
fn floats_that_are_joined_compared_or_kept_are_equal_as_ever() {
    for rule in
        ["t(_, 7.5)", "t(_, C), u(C)", "t(_, C), C = 7.5", "t(_, C), u(D), C = D", "u(C), !(!t(_, C))"]
    {
        assert_eq!(run(&format!("u(7.5). p(fn:count() {{ {rule} }}) :- u(_).")), "p(1).\n", "{rule}");
    }
    assert_eq!(run("c(C) :- t(_, C), C < 1. c(0.5)."), "c(0.5).\n");
}
