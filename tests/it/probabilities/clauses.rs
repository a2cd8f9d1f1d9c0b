//! The forms of uncertain clauses, and where they meet the rest of the language.

use bgl::{Options, Value};

use super::chances;
use crate::support::{Folder, assert_mentions, error, run, try_run};

#[test]
fn a_wildcard_is_part_of_a_grounding_and_is_summed_out_of_a_query() {
    let text = "n(1, 0.5). n(2, 0.2). 0.5::any() :- n(_, _). P::on(X) :- n(X, P).";
    assert_eq!(chances(text, Options::new().query("any()")), [0.75]);
    let outcome = try_run(text, &Options::new().query("on(_)")).unwrap();
    assert_eq!(outcome.answers()[0].rows_as::<(f64,)>().unwrap(), [(0.6,)]);
    assert_eq!(chances(text, Options::new().query("on(_)")), [0.5, 0.2]);
}

#[test]
fn alternatives_with_the_same_variables_share_a_coin() {
    let text = "a(1). b(U[1]). c(2). 0.5::h(X) :- a(X); b(U[X]); a(X), c(fn:plus(X, 1)).";
    assert_eq!(chances(text, Options::new().query("h(X)")), [0.5]);
}

#[test]
fn what_holds_in_no_world_is_not_evaluated() {
    let guarded = "stop(3). 0.5::stop(1). n(0). n(Y) :- n(X), !stop(X), Y = fn:plus(X, 1).";
    assert_eq!(chances(guarded, Options::new().max_rounds(99).query("n(X)")), [1.0, 1.0, 0.5, 0.5]);
    let never = "0::a(0). 0.5::a(1). row(0, 0). P::a(X) :- row(X, P). h(Y) :- a(X), Y = fn:div(1, X).";
    assert_eq!(chances(never, Options::new().query("h(X)")), [0.5]);
}

#[test]
fn printed_facts_read_back() {
    let folder = Folder::with(&[("a.mg", "1e-30::p(1). 0.25::p(2). p(3). 0::p(4). p(X)?")]);
    let printed = folder.bgl(&["eval", "a.mg", "--format", "facts"]).success();
    assert_eq!(chances(&printed, Options::new().query("p(X)")), [1e-30, 0.25, 1.0]);
    let sampled = folder.bgl(&["eval", "a.mg", "--format", "facts", "--samples", "9"]).success();
    assert!(sampled.lines().all(|line| line.contains(". # estimate")), "{sampled}");
}

#[test]
fn rules_and_metrics_read_probabilities() {
    let outcome = run(r#"schema G { node N { x: Real } edge L { } }
        belief_model M on G { }
        evidence E on M { observe edge L(N[1], N[2]) present  observe edge L(N[2], N[3]) absent }
        at(N[1]). at(B) :- at(A), bg:link(A, "L", B).
        rule Unlikely on M { pattern (A:N)-[e:L]->(B:N) where P(at(B)) < 0.5 action { force_present e } }
        flow F on M {
          graph g = from_evidence E
          metric before = sum_nodes(label = N, contrib = P(at(node)))
          graph h = g |> apply_rule Unlikely
          metric after = P(at(N[3]))
        }"#);
    let metric = |name| outcome.metric(name).and_then(Value::as_f64).unwrap();
    assert!((metric("before") - (1.0 + 2.0 / 3.0 + 2.0 / 9.0)).abs() < 1e-12);
    assert!((metric("after") - 2.0 / 3.0).abs() < 1e-5);
}

#[test]
fn what_has_no_meaning_is_refused_at_its_place() {
    for (text, parts) in [
        ("1.5::p(1).", ["test.bg:1:1", "not a probability"]),
        ("n(1, -2).\nP::p(X) :- n(X, P).", ["test.bg:2:1", "not a probability"]),
        ("0.6::p(1); 0.6::p(2).", ["test.bg:1:1", "add up to 1.2"]),
        ("n(0.6).\nP::p(1); P::p(2) :- n(P).", ["test.bg:2:1", "add up to 1.2"]),
        (
            "0.5::p(1).\nn(N) :- p(X) |> do fn:group_by(), let N = fn:avg(X).",
            ["test.bg:2:", "an aggregate of `p`"],
        ),
        ("0.5::p(1).\nq(X)@[2024-01-01] :- p(X).", ["test.bg:2:", "an interval of `p`"]),
    ] {
        assert_mentions(&error(text), &parts);
    }
    let failure =
        |options: Options| try_run("0.5::p(1). 1e-12::q(). p(X)?", &options).unwrap_err().to_string();
    assert_mentions(&failure(Options::new().given("p(1)").given("!p(1)")), &["probability 0", "`!p(1)`"]);
    assert_mentions(&failure(Options::new().interval(f64::NAN)), &["between 0 and 1"]);
    assert_mentions(&failure(Options::new().samples(0)), &["number of samples"]);
}

#[test]
fn a_session_adds_and_retracts_choices() {
    let script = "0.5::p(1); 0.25::q(1).\n0.5::p(1).\np(1)?\nretract 0.5::p(1); 0.25::q(1).\np(1)?\nq(X)?\nwhy p(1)?\n:show p\n";
    insta::assert_snapshot!(Folder::with(&[]).repl(&[], script).0);
}
