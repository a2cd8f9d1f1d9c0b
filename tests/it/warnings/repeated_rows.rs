//! Rows of a file that are equal in the columns read: the warning, `repeats` and `rownumber`.

use super::printed_codes;
use crate::support::{Folder, Ran, assert_mentions, error};

const FLIGHTS: &str = "origin,flight,delay\nEWR,1,5\nEWR,2,5\nEWR,3,50\nJFK,4,7\nJFK,5,7\n";

fn folder(descr: &str, rules: &str) -> Folder {
    let program = format!("Decl flight(Origin, Delay) descr [file(\"flights.csv\"){descr}].\n{rules}");
    Folder::with(&[("flights.csv", FLIGHTS), ("a.mg", &program)])
}

fn eval(descr: &str, rules: &str) -> Ran {
    folder(descr, rules).bgl(&["eval", "a.mg", "--format", "facts"])
}

fn reduced(reducer: &str) -> String {
    format!("late(O, R) :- flight(O, D) |> do fn:group_by(O), let R = {reducer}.")
}

#[test]
fn an_aggregate_over_lost_rows_gets_a_warning() {
    let ran = eval("", &reduced("fn:avg(D)"));
    assert_eq!(printed_codes(&ran.stderr), ["repeated_rows"]);
    assert_mentions(&ran.stderr, &["2 of the 5 rows of `flight`", "repeats(/true)"]);
    assert_eq!(ran.success(), "late(\"EWR\", 27.5).\nlate(\"JFK\", 7.0).\n");
}

#[test]
fn no_warning_comes_where_the_loss_changes_nothing_or_is_meant() {
    for reducer in ["fn:min(D)", "fn:max(D)", "fn:count_distinct(D)"] {
        assert_eq!(eval("", &reduced(reducer)).stderr, "");
    }
    assert_eq!(eval("", "origin(O) :- flight(O, _).").stderr, "");
    let ran = eval(", repeats(/false)", &reduced("fn:count()"));
    assert_eq!(ran.stderr, "");
    assert_eq!(ran.success(), "late(\"EWR\", 2).\nlate(\"JFK\", 1).\n");
}

#[test]
fn a_rule_in_between_does_not_hide_the_loss() {
    let rules = "delayed(O, D) :- flight(O, D), D > 1.
                 total(O, T) :- delayed(O, D) |> do fn:group_by(O), let T = fn:sum(D).";
    for descr in ["", ", repeats(/true)"] {
        let ran = eval(descr, rules);
        assert_eq!(printed_codes(&ran.stderr), ["repeated_rows"]);
        assert_mentions(&ran.stderr, &["rownumber(Row)"]);
    }
    assert_eq!(eval(", repeats(/false)", rules).stderr, "");
    let distinct =
        "origin(O) :- flight(O, _). origins(N) :- origin(O) |> do fn:group_by(), let N = fn:count().";
    assert_eq!(eval("", distinct).stderr, "");
}

#[test]
fn repeats_make_each_row_count() {
    let counted = |rules: &str| eval(", repeats(/true)", rules).success();
    assert_eq!(counted(&reduced("fn:avg(D)")), "late(\"EWR\", 20.0).\nlate(\"JFK\", 7.0).\n");
    assert_eq!(counted(&reduced("fn:collect(D)")), "late(\"EWR\", [5, 5, 50]).\nlate(\"JFK\", [7, 7]).\n");
    assert_eq!(counted(&format!("{} late(\"JFK\", R)?", reduced("fn:sum(D)"))), "late(\"JFK\", 14).\n");
    let pairs = "pairs(N) :- flight(O, _), flight(O, _) |> do fn:group_by(), let N = fn:count().";
    assert_eq!(counted(pairs), "pairs(13).\n");
    assert_eq!(counted("flight(\"JFK\", D)?"), "flight(\"JFK\", 7).\n");
}

#[test]
fn a_posterior_counts_repeats_too() {
    let rules = "Decl punctual(O, B) descr [fundep([O], [B]), merge([B], \"fn:beta\", 1.0, 1.0)].
                 punctual(O, /true) :- flight(O, D), D < 15.
                 punctual(\"JFK\", B)?";
    assert_eq!(printed_codes(&eval("", rules).stderr), ["repeated_rows"]);
    assert_eq!(eval(", repeats(/true)", rules).success(), "punctual(\"JFK\", fn:beta(3.0, 1.0)).\n");
}

#[test]
fn rownumber_keeps_rows_apart_in_every_rule() {
    let program = "Decl flight(Origin, Row, Delay) descr [file(\"flights.csv\"), rownumber(Row)].
                   short(Row) :- flight(_, Row, D), D < 7.";
    let folder = Folder::with(&[("flights.csv", FLIGHTS), ("a.mg", program)]);
    assert_eq!(folder.bgl(&["eval", "a.mg", "--format", "facts"]).success(), "short(1).\nshort(2).\n");
    assert_mentions(&error("Decl f(A) descr [rownumber(B)]."), &["`rownumber` takes one column of `f`"]);
}

#[cfg(all(unix, feature = "cluster"))]
mod dataflow {
    use super::{folder, reduced};
    use crate::dataflow::assert_processes_agree;

    #[test]
    fn several_processes_count_repeats_as_one_does() {
        let folder = folder(", repeats(/true)", &reduced("fn:sum(D)"));
        let ran = assert_processes_agree(&folder, &["a.mg", "--format", "facts"], 2);
        assert_eq!(ran.success(), "late(\"EWR\", 60).\nlate(\"JFK\", 14).\n");
    }
}
