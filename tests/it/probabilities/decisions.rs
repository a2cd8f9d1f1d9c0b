//! Decisions. The crate `bgl-infer` checks random ones against enumeration.

use bgl::{Decision, Options};

use crate::support::{Folder, assert_mentions, try_run};

/// Item I pays I half the time.
const ITEMS: &str = "?::take(I) :- :range(I, 1, 21). 0.5::pay(I, I) :- take(I). take(I)?";

fn decision(text: &str, options: Options) -> Decision {
    try_run(text, &options.maximize("pay(_, V)")).unwrap().decision().unwrap().clone()
}

#[test]
fn a_budget_cuts_the_search_short_however_it_is_written() {
    for budget in [
        "ok() :- N = fn:count() { take(_) }, N <= 2.",
        "over() :- N = fn:count() { take(_) }, N > 2. ok() :- !over().",
    ] {
        let options = Options::new().such_that("ok()").max_steps(100_000);
        let Decision { value, optimal, taken, .. } = decision(&format!("{ITEMS} {budget}"), options);
        assert_eq!((value, optimal), (19.5, true), "{budget}");
        assert_eq!(taken, ["take(19)", "take(20)"]);
    }
}

#[test]
fn a_search_that_runs_out_of_steps_says_so() {
    let text = format!("{ITEMS} ok() :- N = fn:count() {{ take(_) }}, N <= 10.");
    let options = Options::new().maximize("pay(_, V)").such_that("ok()").max_steps(20_000);
    let outcome = try_run(&text, &options).unwrap();
    assert!(!outcome.decision().unwrap().optimal);
    assert_mentions(&outcome.warnings()[0].to_string(), &["local search"]);
}

#[test]
fn decisions_keep_what_is_given_possible() {
    let text = "?::a(1); ?::a(2). ?::b(). pay(1, 5) :- a(1). pay(2, 1) :- a(2). 0.5::seen() :- b(). a(X)?";
    let found = decision(text, Options::new().given("a(2)").given("seen()"));
    assert_eq!(found.value, 1.0);
    assert_eq!(found.taken, ["a(2)", "b()"]);
}

#[test]
fn a_constraint_must_be_certain_and_possible() {
    for (constraint, message) in
        [("0.5::ok() :- take(1).", "random choice"), ("ok() :- take(1), !take(1).", "no decisions")]
    {
        let options = Options::new().maximize("pay(_, V)").such_that("ok()");
        assert_mentions(
            &try_run(&format!("{ITEMS} {constraint}"), &options).unwrap_err().to_string(),
            &[message],
        );
    }
}

#[test]
fn the_repl_adds_and_retracts_a_decision() {
    let folder = Folder::with(&[("p.bg", "0.5::d(0). pay(X, X) :- d(X).")]);
    let script = "?::d(7).\nd(X)?\nretract ?::d(7).\nd(X)?\n";
    let (printed, status) = folder.repl(&["p.bg", "--maximize", "pay(_, V)"], script);
    assert_eq!((printed.matches("7  1.0").count(), status), (1, Some(0)), "{printed}");
}
