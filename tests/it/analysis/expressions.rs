//! Operators, equations and the choice of a value.

use bgl::{Extensions, Options, Value};

use crate::support::{assert_mentions, error, facts, facts_with, run};

#[test]
fn operators_have_the_usual_precedence_and_types() {
    let text = "p(1 + 2 * 3, (1 + 2) * 3, 8 - 2 - 1, 8 / 2 / 2, 7 / 2, -(1 - 4), 2 * 0.5, 1 + /null).";
    assert_eq!(facts(text, "p(A, B, C, D, E, F, G, H)"), ["p(7, 9, 5, 2.0, 3.5, 3, 1.0, /null)"]);
}

#[test]
fn times_move_by_durations_and_durations_scale() {
    let text =
        "p() :- 2024-02-28 + 2d = 2024-03-01, 2024-03-01 - 2024-02-28 = 48h, 2024-03-01 - 1d = 2024-02-29,
                       1.5 * 1h = 90m, 1h / 4 = 15m, 1h / 20m = 3.0, -(1h) + 2h = 1h.";
    assert_eq!(facts(text, "p()"), ["p()"]);
    assert_mentions(&error("p(2024-01-01 + 1)."), &["cannot add", "a duration such as `7d`"]);
}

#[test]
fn a_failed_operator_shows_its_row() {
    assert_mentions(&error("n(4, 0). p(X / Y) :- n(X, Y)."), &["division by zero", "X = 4, Y = 0"]);
    assert_mentions(&error("n(4). p(X * 9223372036854775807) :- n(X)."), &["too large", "X = 4"]);
    assert_mentions(&error("n(0). p(fn:ln(X)) :- n(X)."), &["`fn:ln(0)` is not a finite number"]);
}

#[test]
fn the_spellings_of_other_languages_get_the_one_that_works() {
    for (premise, hint) in [
        ("Y = X/2", "put a space after the slash"),
        ("Y = X ^ 2", "`fn:pow(X, Y)`"),
        ("Y = fn:log(X)", "`fn:ln`"),
        ("Y = count() { n(_) }", "`fn:count(…)`"),
        ("Y = X, X <> 1", "`!=`"),
    ] {
        assert_mentions(&error(&format!("n(4). p(Y) :- n(X), {premise}.")), &[hint]);
    }
}

#[test]
fn an_equation_is_solved_for_its_unknown_unless_it_has_floats() {
    assert_eq!(
        facts("n(4). p(A, B, C) :- n(K), K = A + 1, K = 10 - B, C - 2 - K = 0.", "p(A, B, C)"),
        ["p(3, 6, 6)"]
    );
    assert_eq!(
        facts("t(2024-01-02). p(T - 2023-12-31) :- t(U), U = T + 1d, T = 2024-01-01.", "p(24h)").len(),
        1
    );
    assert_mentions(&error("n(4.5). p(N) :- n(K), K = N + 1."), &["cannot be solved exactly for a float"]);
}

#[test]
fn only_the_branch_that_is_taken_is_computed() {
    let text = "n(0). n(4). m(4). p(X, fn:if(X != 0, 1 / X, /none), fn:if((X > 9; m(X)), 1, 0), fn:coalesce(/null, X, 1 / X)) :- n(X).";
    assert_eq!(facts(text, "p(A, B, C, D)"), ["p(0, /none, 0, 0)", "p(4, 0.25, 1, 4)"]);
}

#[test]
fn a_range_binds_or_tests() {
    assert_eq!(facts("p(X) :- :range(X, -1, 2).", "p(X)"), ["p(-1)", "p(0)", "p(1)"]);
    assert_eq!(facts("n(5). n(5.0). n(-1). p(X) :- n(X), :range(X, 0, 9000000000000).", "p(X)"), ["p(5)"]);
}

#[test]
fn a_variance_loses_nothing_to_a_large_mean() {
    let text = "p(V) :- V = fn:var(1000000000 + X) { :range(X, -1, 2) }.";
    assert_eq!(facts(text, "p(V)"), ["p(1.0)"]);
}

#[test]
fn blocks_have_the_new_functions_and_a_predicate_outranks_one() {
    let text = "sin(1). schema S { node N { } } belief_model M on S { } evidence E on M { }
                flow F on M { metric a = log2(8) + if(sin(1) and not sin(2), 10, 0) + coalesce(null, 100) }";
    assert_eq!(run(text).metric("a"), Some(Value::Float(113.0)).as_ref());
}

/// A host may have registered any name that the first release lacked.
#[test]
fn a_function_of_the_host_outranks_a_newer_built_in() {
    for name in ["fn:ln", "fn:median", "fn:rank", "fn:coalesce", "fn:time:weekday"] {
        let extensions = Extensions::new().function(name, 1, |_| Ok(42.into()));
        let options = Options::new().extensions(extensions).query("p(X)");
        assert_eq!(facts_with(&format!("n(1). p({name}(X)) :- n(X)."), options), ["p(42)"], "{name}");
    }
}
