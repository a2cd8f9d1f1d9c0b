//! Parentheses, aggregates in braces and `P(…)`.

use bgl::Options;

use crate::support::{assert_mentions, error, facts, facts_with};

const SALES: &str = "shop(/a). shop(/b). sale(/a, 1, 30). sale(/a, 2, 30). sale(/a, 3, 90).";

#[test]
fn an_empty_group_has_a_result() {
    let text = format!(
        "{SALES} p(S, fn:count() {{ sale(S, _, _) }}, fn:sum(X) {{ sale(S, _, X) }}, fn:product(X) {{ sale(S, X, _) }},
           fn:collect(X) {{ sale(S, _, X) }}, fn:max(X) {{ sale(S, _, X) }}) :- shop(S)."
    );
    assert_eq!(
        facts(&text, "p(S, A, B, C, D, E)"),
        ["p(/a, 3, 150, 6, [30, 30, 90], 90)", "p(/b, 0, 0, 1, [], /null)"]
    );
}

#[test]
fn braces_nest_and_may_only_compare_with_an_outer_variable() {
    let text = format!(
        "{SALES} p(D, N) :- sale(_, D, _), N = fn:count() {{ sale(S, E, X), E <= D, X < fn:avg(Y) {{ sale(_, _, Y) }} }}."
    );
    assert_eq!(facts(&text, "p(D, N)"), ["p(1, 1)", "p(2, 2)", "p(3, 2)"]);
}

#[test]
fn a_group_holds_once_however_many_alternatives_do() {
    let text =
        "n(1). n(2). p(N) :- n(X), (X > 0; X > 1; n(Y), Y > X) |> do fn:group_by(), let N = fn:count().";
    assert_eq!(facts(text, "p(N)"), ["p(2)"]);
}

#[test]
fn a_group_may_be_recursive_unless_it_is_negated() {
    let text = "e(1, 2). e(3, 2). e(4, 5). p(1). p(Y) :- (p(X), e(X, Y); p(X), e(Y, X)), Y > 0.";
    assert_eq!(facts(text, "p(X)"), ["p(1)", "p(2)", "p(3)"]);
    assert_mentions(&error("n(1). p(X) :- n(X), !(p(Y), Y < X)."), &["depends on itself"]);
    assert_mentions(
        &error("n(1). p(X) :- n(X), fn:count() { p(_) } < 3."),
        &["depends on itself", "`converge`"],
    );
}

#[test]
fn a_failure_in_a_subgoal_counts_only_if_nothing_satisfies_it() {
    let rule = "p(A, B) :- e(A, B, _), !(e(A, C, W), 1 / W > 0.1, C != B).";
    assert_eq!(
        facts(&format!("e(1, 2, 5). e(1, 3, 50). e(7, 8, 0). {rule}"), "p(A, B)"),
        ["p(1, 2)", "p(7, 8)"]
    );
    assert_mentions(&error(&format!("e(1, 2, 0). e(1, 3, 50). {rule}")), &["division by zero"]);
}

const RISK: &str = "user(1). user(2). user(3). 0.5::a(1). 0.5::b(1). 0.25::b(2). f(U) :- a(U); b(U).
                    risk(U, P(f(U))) :- user(U). expected(S) :- S = fn:sum(R) { risk(_, R) }.";

#[test]
fn a_probability_is_a_certain_number() {
    assert_eq!(facts(RISK, "risk(U, R)"), ["risk(1, 0.75)", "risk(2, 0.25)", "risk(3, 0.0)"]);
    assert_eq!(facts(RISK, "expected(S)"), ["expected(1.0)"]);
    assert_eq!(facts("n(1). p(P(n(1)), P(n(2))) :- n(_).", "p(A, B)"), ["p(1.0, 0.0)"]);
}

#[test]
fn a_probability_sees_what_is_given() {
    assert_eq!(facts_with(RISK, Options::new().query("risk(1, R)").given("!a(1)")), ["risk(1, 0.5)"]);
}

#[test]
fn a_probability_needs_its_arguments_and_cannot_be_recursive() {
    assert_mentions(&error("0.5::f(1). p(X) :- X = P(f(U))."), &["nothing gives `U` a value"]);
    assert_mentions(&error("0.5::f(1). f(2) :- P(f(1)) > 0.1."), &["depends on itself"]);
}

#[test]
fn a_nested_interval_is_tested_against_a_time_from_outside() {
    let stated =
        "Decl o(X) temporal. o(1)@[2024-01-01, 2024-01-05]. d(2024-01-02). w(2024-01-02, 2024-01-03).";
    for body in [
        "d(T), N = fn:count() { o(_)@[T] }",
        "w(S, E), N = fn:count() { o(_)@[S, E] }",
        "d(T), (o(N)@[T]; o(N)@[T], N > 5)",
        "T = 2024-01-02, (o(N)@[T]; o(N)@[T], N > 5)",
        "d(T), N = fn:if(o(1)@[T], 1, 0)",
        "d(T), N = fn:count() { d(_), !(o(X)@[T], X > 0) } + 1",
        "(o(N)@[S, E]; o(N)@[S, E], N > 5), 4d = E - S",
    ] {
        assert_eq!(facts(&format!("{stated} q(N) :- {body}."), "q(N)"), ["q(1)"], "{body}");
    }
}

#[test]
fn a_nested_body_does_not_fail_in_a_branch_that_is_not_taken() {
    let stated = "m(1, 5). m(2, 0). k(2.0). 0.5::u(2).";
    for (branch, taken) in [
        ("fn:sum(Z * 5 / Y) { m(Z, _) }", "3.0"),
        ("fn:if(k(10 / Y), 1, 2)", "1"),
        ("P(u(fn:div(10, Y)))", "0.5"),
    ] {
        let text = format!("{stated} r(X, fn:if(Y = 0, /zero, {branch})) :- m(X, Y).");
        assert_eq!(facts(&text, "r(X, V)"), [format!("r(1, {taken})"), "r(2, /zero)".to_owned()]);
    }
}
