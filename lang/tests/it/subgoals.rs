//! Which operands an `exists … where` takes. A subgoal is shown as `{variables: condition}`.

use bgl_lang::ast::{ExprKind, Item, StatementKind};

use crate::{condition, covered, parsed, rule_where, shape};

#[track_caller]
fn assert_nests(written: &str, nested: &str) {
    assert_eq!(shape::expr(&condition(&written.replace('~', "-[:L]->"))), nested);
}

#[test]
fn it_takes_operands_while_they_mention_its_own_variables() {
    assert_nests(
        "exists (A)~(X) where p(X) and q(X) and r(A) and s(X)",
        "({A X: (p(X) and q(X))} and r(A) and s(X))",
    );
    assert_nests(
        "not exists (A)-[f:L]->(B) where p(f) and q(f) and r(B)",
        "(not {A f B: (p(f) and q(f))} and r(B))",
    );
    assert_nests("exists (A)~(X) where p(A) and E[X.v] > 1", "{A X: (p(A) and Gt(Mean(X.v), 1))}");
    assert_nests("exists (A)~(X) and p(X)", "({A X} and p(X))");
}

#[test]
fn precedence_holds_inside_and_outside() {
    assert_nests(
        "a and exists (A)~(X) where p(X) or q(X) and r(X) and b or c",
        "((a and {A X: (p(X) or (q(X) and r(X)))} and b) or c)",
    );
}

#[test]
fn parentheses_close_it() {
    assert_nests("(exists (A)~(X) where p(X)) and q(X)", "({A X: p(X)} and q(X))");
    assert_nests(
        "not (exists (A)~(X) where p(X) and q(X)) and r(X)",
        "(not {A X: (p(X) and q(X))} and r(X))",
    );
    assert_nests("(a and exists (A)~(X) where p(X)) or q(X)", "((a and {A X: p(X)}) or q(X))");
    assert_nests("exists (A)~(X) where (p(X)) and (a or q(X))", "{A X: (p(X) and (a or q(X)))}");
}

#[test]
fn subgoals_nest_or_follow_each_other() {
    assert_nests(
        "exists (A)~(X) where p(X) and not exists (X)~(Y) where p(Y) and q(Y) and q(X) and q(A)",
        "({A X: (p(X) and not {X Y: (p(Y) and q(Y))} and q(X))} and q(A))",
    );
    assert_nests(
        "exists (A)~(X) where p(X) and exists (A)~(Y) where p(Y) and q(Y)",
        "({A X: p(X)} and {A Y: (p(Y) and q(Y))})",
    );
    assert_nests(
        "exists (A)~(X) where p(X) and exists (A)~(Y) where p(Y) and q(X, Y)",
        "{A X: (p(X) and {A Y: (p(Y) and q(X, Y))})}",
    );
    assert_nests("exists (A)~(X) where exists (X)~(Y) where p(Y) and q(X)", "{A X: ({X Y: p(Y)} and q(X))}");
}

#[test]
fn a_winner_belongs_to_the_place_that_binds_it() {
    assert_nests(
        "winner(A, T) == W and exists (W)~(X) where p(X) and q(W)",
        "(Eq(winner(A, T), W) and {W X: p(X)} and q(W))",
    );
    assert_nests("exists (A)~(X) where W == winner(X, T) and q(W)", "{A X: (Eq(W, winner(X, T)) and q(W))}");
}

#[test]
fn an_edge_type_is_no_mention_of_a_variable() {
    assert_nests("exists (A)~(T) where p(T) and degree(A, T)", "({A T: p(T)} and degree(A, T))");
}

#[test]
fn the_node_of_a_metric_is_bound_outside() {
    let text =
        "flow F on M { metric m = f(where = exists (node)-[:L]->(X) where p(X) and q(X) and r(node)) }";
    let Item::Flow(flow) = parsed(text).items.remove(0) else { panic!() };
    let StatementKind::Metric(metric) = &flow.statements[0].kind else { panic!() };
    assert_eq!(shape::expr(&metric.value), "f(where = ({node X: (p(X) and q(X))} and r(node)))");
}

#[test]
fn its_span_covers_what_it_takes() {
    let written = "not exists (A)-[:L]->(X) where p(X) and q(X) and r(A)";
    let ExprKind::And(operands) = condition(written).kind else { panic!() };
    assert_eq!(covered(&rule_where(written), operands[0].span), written.trim_end_matches(" and r(A)"));
}
