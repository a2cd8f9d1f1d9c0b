//! Proofs, the REPL and profiles of Soufflé programs.

use crate::support::{Folder, assert_mentions};

const PROGRAM: &str = r#".decl edge(x: number, y: number) edge(1, 2). edge(1, 3). edge(2, 4). edge(3, 4).
.decl tree(x: number, y: number) choice-domain y
tree(0, 1). tree(y, z) :- tree(_, y), edge(y, z).
.decl best(x: number, a: number, b: number)
best(1, 5, 5). best(1, 6, 6). best(y, (a + 1) * 2, b) :- best(x, a, b), edge(x, y).
best(x, a, b) <= best(x, c, d) :- c <= a, d <= b.
.decl same(x: number, y: number) eqrel same(1, 2). same(1, 3).
.type P = [s: symbol, n: unsigned] .decl p(r: P) .decl q(s: symbol)
p(["a", 1]). q(s) :- p([s, n]), n < 2.
.output tree, best, same, q"#;

fn ask(flag: &str, question: &str) -> String {
    Folder::with(&[("p.dl", PROGRAM)]).bgl(&["eval", "p.dl", flag, question]).success()
}

#[test]
fn a_proof_is_in_the_words_of_the_program() {
    assert_eq!(
        ask("--why", "q(\"a\")"),
        "q(\"a\")  by the rule at p.dl:9\n├─ p([\"a\", 1])  stated at p.dl:9\n└─ 1 < 2  holds\n"
    );
    assert_mentions(&ask("--why", "tree(2, 4)"), &["tree(1, 2)", "tree(0, 1)  stated"]);
    assert_mentions(&ask("--why", "best(2, 12, 5)"), &["best(1, 5, 5)  stated"]);
    assert_mentions(
        &ask("--why", "same(2, 3)"),
        &["same(2, 3)  by the rule at p.dl:7", "same(1, 2)  stated", "same(1, 3)  stated"],
    );
}

#[test]
fn why_not_tells_when_another_fact_was_kept() {
    assert_mentions(&ask("--why-not", "tree(3, 4)"), &["edge(3, 4)  holds", "in a choice domain  FAILS"]);
    assert_mentions(&ask("--why-not", "best(1, 6, 6)"), &["no other fact subsumes it  FAILS"]);
    assert_mentions(&ask("--why-not", "best(2, 13, 5)"), &["(5 + 1) * 2 = 13  FAILS"]);
}

#[test]
fn the_repl_chooses_afresh_after_a_change_and_a_profile_names_lines() {
    let folder = Folder::with(&[("p.dl", PROGRAM)]);
    let (printed, _) = folder.repl(&["p.dl"], "tree(X, 4)?\nedge(1, 4).\ntree(X, 4)?\n");
    assert_eq!(Vec::from_iter(printed.lines().filter_map(|line| line.trim().parse::<u8>().ok())), [2, 1]);
    assert_mentions(
        &folder.shell("bgl eval p.dl --profile 2>&1").success(),
        &["the clause for `tree` (p.dl:3)"],
    );
}
