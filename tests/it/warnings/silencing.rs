//! `allow(…)` comments and `--deny-warnings`.

use super::{OPEN_JOIN, codes, printed_codes, warnings};
use crate::support::{Folder, assert_mentions};

const FACTS: &str = "a(1, 2). b(2, 3).\n";
const RULE: &str = "p(X) :- a(X, Role),\n  b(Rol, _).";

#[test]
fn a_comment_silences_its_code_in_one_statement() {
    for mark in ["#", "%", "//"] {
        assert!(
            codes(&format!("{FACTS}{mark} bgl: allow(singleton_variable) on purpose\n{RULE}")).is_empty()
        );
    }
    assert!(codes(&format!("{FACTS}{RULE} # bgl: allow(outlier, singleton_variable)")).is_empty());
    assert_eq!(codes(&format!("{FACTS}# bgl: allow(outlier)\n{RULE}")), ["singleton_variable"]);

    let left = warnings(&format!("{FACTS}# bgl: allow(singleton_variable)\n{RULE}\n{RULE}"));
    assert_eq!(Vec::from_iter(left.iter().map(|it| it.line_and_column())), [Some((6, 5))]);
}

#[test]
fn a_misspelt_code_is_reported() {
    let text = format!("{FACTS}# bgl: allow(singleton_varible)\n{RULE}");
    assert_eq!(codes(&text), ["unknown_code", "singleton_variable"]);
    assert_mentions(&warnings(&text)[0].to_string(), &["did you mean `singleton_variable`?"]);
}

#[test]
fn a_comment_on_a_declaration_silences_its_file() {
    let program = "Decl sold(Item, Count) descr [file(\"sold.csv\")]. sold(I, C)?";
    let silenced = format!("# bgl: allow(total_row)\n{program}");
    let files =
        [("sold.csv", "item,count\nnut,1\nbolt,2\nTotal,3\n"), ("a.mg", program), ("b.mg", &silenced)];
    let folder = Folder::with(&files);
    assert_eq!(printed_codes(&folder.bgl(&["eval", "a.mg", "--deny-warnings"]).failure(1)), ["total_row"]);
    assert_mentions(&folder.bgl(&["eval", "b.mg", "--deny-warnings"]).success(), &["bolt"]);
}

#[test]
fn a_denied_warning_is_an_error_and_nothing_is_written() {
    let folder = Folder::with(&[("a.mg", OPEN_JOIN)]);
    for command in ["eval", "check", "explain"] {
        let stderr = folder.bgl(&[command, "a.mg", "--deny-warnings"]).failure(1);
        assert!(stderr.starts_with("error: `Rol`"), "{stderr}");
    }
    folder.bgl(&["eval", "a.mg", "--deny-warnings", "-D", "out"]).failure(1);
    assert!(!folder.path("out/allowed.csv").exists());
}

#[test]
fn the_repl_takes_back_a_change_whose_warning_is_denied() {
    let (transcript, status) =
        Folder::with(&[]).repl(&["--deny-warnings"], &format!("{OPEN_JOIN}allowed(U, D)?\n"));
    assert_mentions(&transcript, &["error: `Rol`", "unknown predicate `allowed`"]);
    assert_eq!(status, Some(1));
}
