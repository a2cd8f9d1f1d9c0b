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

#[test]
fn strings_whose_text_alone_is_read_still_make_a_set() {
    let rows: String = (0..6_000).map(|row| format!("{},name {}\n", row % 3, row % 3_000)).collect();
    for (rule, count) in [
        ("fn:count() { t(_, _) }", 3_000),
        ("fn:count() { t(_, N), :string:ends_with(N, \"7\") }", 300),
        ("fn:count_distinct(N) { t(_, N) }", 3_000),
        ("fn:count() { t(_, N), :filter(fn:list:contains([\"name 7\"], N)) }", 1),
    ] {
        let program = format!("Decl t(Key, Name) descr [file(\"t.csv\"), repeats(/false)]. p({rule}). p(N)?");
        let folder = Folder::with(&[("t.csv", &format!("key,name\n{rows}")), ("p.mg", &program)]);
        assert_eq!(
            folder.bgl(&["eval", "p.mg", "--format", "facts"]).success(),
            format!("p({count}).\n"),
            "{rule}"
        );
    }
}

#[test]
fn an_end_that_no_rule_reads_is_still_the_same_node_when_its_edge_is_reversed() {
    let program =
        r#"Decl e(From, To) descr [file("e.csv"), undirected("both"), repeats(/false)]. p(A) :- e(A, _)."#;
    let folder = Folder::with(&[("e.csv", "from,to\na,b\nb,c\n"), ("p.mg", program)]);
    assert_eq!(folder.bgl(&["eval", "p.mg", "--count"]).success(), "p\t3\n");
}

#[test]
fn repeats_that_parentheses_lose_get_a_warning() {
    let program =
        r#"Decl f(O, D) descr [file("f.csv"), repeats(/true)]. p(fn:sum(D) { (f("e", D); f("j", D)) })."#;
    let ran = Folder::with(&[("f.csv", "o,d\ne,5\ne,5\nj,1\n"), ("p.mg", program)]).bgl(&["eval", "p.mg"]);
    assert!(ran.stderr.contains("repeated_rows"), "{}", ran.stderr);
}
