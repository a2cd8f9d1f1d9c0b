//! The commands, their options and their exit statuses.

use std::io::Read;
use std::process::Stdio;

use insta::assert_snapshot;

use crate::support::{Folder, command};

const PATHS: &str = "
    Decl edge(From, To) descr [file(\"edges.csv\")].
    path(X, Y) :- edge(X, Y).
    path(X, Z) :- path(X, Y), edge(Y, Z).";

const ENDLESS: &str = "up(0).\nup(M) :- up(N), M = fn:plus(N, 1).";

const TWO_FLOWS: &str = "
    schema S { node N { } }
    belief_model M on S { }
    flow Daily on M { metric days = 1 }
    flow Weekly on M { metric days = 7 }";

fn paths() -> Folder {
    Folder::with(&[
        ("rules/paths.mg", PATHS),
        ("rules/edges.csv", "from,to\n1,2\n2,3\n"),
        ("day=1/edge.facts", "5\t6\n"),
        ("more.tsv", "6\t7\n7\t8\n8\t9\n"),
    ])
}

#[test]
fn help_lists_the_options() {
    assert_snapshot!(Folder::with(&[]).bgl(&["eval", "-h"]).success());
}

#[test]
fn wrong_usage_is_status_2() {
    let folder = paths();
    assert!(folder.bgl(&["eval"]).failure(2).contains("<FILE>"));
    for option in ["--format=xml", "-j0", "--timeout=soon", "--tolerance=-1", "--max-memory=0", "--colour"] {
        assert!(folder.bgl(&["eval", "rules/paths.mg", option]).failure(2).starts_with("error:"), "{option}");
    }
}

#[test]
fn now_sets_the_clock() {
    let folder = Folder::with(&[("p.mg", "clock(T) :- T = fn:time:now().")]);
    let at = |time| folder.bgl(&["eval", "p.mg", "--format=csv", "--now", time]);
    assert_eq!(at("2024-01-31").success(), "T\n2024-01-31T00:00:00Z\n");
    assert_eq!(at("1970-01-01T00:30:00.25+01:00").success(), "T\n1969-12-31T23:30:00.25Z\n");
    assert!(at("noon").failure(2).contains("expected a time such as"));
    assert!(at("2023-02-29").failure(2).contains("no such day"));
    assert!(at("2300-01-01").failure(2).contains("April 2262"));
}

#[test]
fn naming_what_is_not_there_is_status_1() {
    let folder = paths();
    for (option, expected) in [
        ("absent.mg", "cannot read `absent.mg`"),
        ("--query=pth(X, Y)", "did you mean `path`?"),
        ("--query=path(X", "<query>:1:"),
        ("--flow=Daily", "no flow `Daily`"),
        ("--facts=absent", "cannot read the folder `absent`"),
        ("--facts=more.tsv", "`NAME=more.tsv`"),
        ("--facts=edge=absent.csv", "absent.csv"),
        ("--facts=egde=more.tsv", "did you mean `edge`?"),
        ("--facts=path=more.tsv", "rules derive it"),
    ] {
        let message = folder.bgl(&["eval", "rules/paths.mg", option]).failure(1);
        assert!(message.contains(expected), "{option}: {message}");
    }
}

#[test]
fn a_named_file_outranks_a_folder_which_outranks_the_declaration() {
    let count =
        |options: &[&str]| paths().bgl(&[&["eval", "rules/paths.mg", "--count"], options].concat()).success();
    assert_eq!(count(&[]), "path\t3\n");
    assert_eq!(count(&["-F", "day=1"]), "path\t1\n");
    assert_eq!(count(&["-F", "edge=more.tsv", "-F", "day=1"]), "path\t6\n");
    assert_eq!(count(&["-F", "edge=more.tsv", "-F", "edge=day=1/edge.facts"]), "path\t10\n");
}

#[test]
fn a_folder_supplies_undeclared_predicates() {
    let folder = Folder::with(&[("p.mg", "back(Y, X) :- edge(X, Y)."), ("in/edge.facts", "1\t2\n")]);
    assert_eq!(folder.bgl(&["eval", "p.mg", "-F", "in", "--format", "facts"]).success(), "back(2, 1).\n");
}

#[test]
fn only_the_files_that_are_needed_are_read() {
    let folder = Folder::with(&[("p.mg", &format!("{PATHS} other(1)."))]);
    assert_eq!(folder.bgl(&["eval", "p.mg", "--query", "other(X)", "--count"]).success(), "other\t1\n");
    assert_eq!(folder.bgl(&["check", "p.mg"]).success(), "");
    assert!(folder.bgl(&["explain", "p.mg"]).success().contains("path("));
    assert!(folder.bgl(&["eval", "p.mg"]).failure(1).contains("edges.csv"));
}

#[test]
fn a_predicate_that_nothing_fills_gets_a_warning() {
    let ran =
        Folder::with(&[("p.mg", "Decl seen(X).\nknown(X) :- seen(X).")]).bgl(&["eval", "p.mg", "--count"]);
    assert_snapshot!(ran.stderr);
    assert_eq!(ran.success(), "known\t0\n");
}

#[test]
fn an_external_predicate_with_no_source_gets_one_warning() {
    let ran = Folder::with(&[("p.mg", "Decl seen(X) external. seen(X)?")]).bgl(&["eval", "p.mg"]);
    assert_eq!(ran.stderr.matches("warning:").count(), 1, "{}", ran.stderr);
}

#[test]
fn a_run_with_nothing_to_show_says_so() {
    let ran = Folder::with(&[("p.mg", "p(1).")]).bgl(&["eval", "p.mg"]);
    assert!(ran.stderr.contains("there are no results"), "{}", ran.stderr);
    assert_eq!(ran.success(), "");
}

#[test]
fn a_file_that_is_given_twice_is_observed_once() {
    let program = "
        schema S { node N { } edge L { } }
        belief_model M on S { }
        evidence E on M { observe edge L(N[A], N[B]) present :- seen(A, B). }
        likely(P) :- bg:edge(_, _, _, P).";
    let folder = Folder::with(&[("p.bg", program), ("in/seen.facts", "1\t2\n1\t2\n")]);
    let printed = folder.bgl(&["eval", "p.bg", "-F", "in", "-F", "./in/../in", "--format=facts"]).success();
    assert_eq!(printed, "likely(0.75).\n");
}

#[test]
fn rows_must_fit_a_bound() {
    let program = r#"Decl rock(Kind) descr [file("r.csv")] bound [/rock]. rock(K)?"#;
    let folder = Folder::with(&[("p.mg", program), ("r.csv", "kind\n/rock/slate\n/tree/oak\n")]);
    let message = folder.bgl(&["eval", "p.mg"]).failure(1);
    assert!(message.contains("/tree/oak") && message.contains("r.csv"), "{message}");
}

#[test]
fn one_of_several_flows_must_be_chosen() {
    let folder = Folder::with(&[("p.bg", TWO_FLOWS)]);
    assert!(folder.bgl(&["eval", "p.bg"]).failure(1).contains("`Daily`, `Weekly`"));
    assert!(folder.bgl(&["eval", "p.bg", "--flow=Dayly"]).failure(1).contains("did you mean `Daily`?"));
    let printed = folder.bgl(&["eval", "p.bg", "--flow=Daily", "--flow=Weekly", "--format=csv"]).success();
    assert!(printed.starts_with("metric,value\ndays,7"), "{printed}");
}

#[test]
fn each_limit_names_the_rule() {
    let folder = Folder::with(&[("p.mg", ENDLESS)]);
    for limit in ["--timeout=50ms", "--max-memory=1MB", "--max-facts=1000", "--max-rounds=1000"] {
        let message = folder.bgl(&["eval", "p.mg", limit]).failure(1);
        assert!(message.contains("`up`") && message.contains("p.mg:2:"), "{limit}: {message}");
    }
}

/// The closure of a chain, with string nodes so that their numbering depends on the threads.
fn long_chain() -> Folder {
    let edges: String = (0..400).map(|n| format!("n{n},n{}\n", n + 1)).collect();
    Folder::with(&[("p.mg", PATHS), ("edges.csv", &format!("from,to\n{edges}"))])
}

#[test]
fn threads_do_not_change_the_output() {
    let folder = long_chain();
    let printed = |threads| folder.bgl(&["eval", "p.mg", "-j", threads]).success();
    assert!(printed("1") == printed("4"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = long_chain();
    for format in ["table", "json", "csv", "facts"] {
        let mut command = command(&folder.path("."), &["eval", "p.mg", "--format", format]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()), "{format}");
    }
}

#[test]
#[cfg(not(feature = "cluster"))]
fn a_build_without_the_dataflow_says_how_to_get_it() {
    let folder = Folder::with(&[("p.mg", "p(1).")]);
    let arguments = ["eval", "p.mg", "--hosts", "hosts", "--process", "0"];
    assert!(folder.bgl(&arguments).failure(1).contains("build it with `--features cluster`"));
}
