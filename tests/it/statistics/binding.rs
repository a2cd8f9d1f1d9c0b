//! A predicate in the `where` of a rule binds its new capitalised arguments.

use super::{cells, exporting, run};

/// The mean of `x` at each node, after the rule `R`.
#[track_caller]
fn means(observations: &str, rest: &str, arguments: &str) -> Vec<f64> {
    let flow = exporting(&format!("|> apply_rule R{arguments}"));
    cells(&run("", observations, &format!("{rest} {flow}")), "x").iter().map(|cell| cell[0]).collect()
}

const THREE: &str = "N { 1 { }, 2 { }, 3 { } }";

#[test]
fn each_binding_is_a_match_in_the_order_of_results() {
    let rest = "digit(N[1], 7). digit(N[1], 2). digit(N[1], 9). digit(N[3], 4).
        rule R on M { for (A:N) where digit(A, D) and D < 9 => { set_expectation A.x = 10 * A.x + D } }";
    assert_eq!(means(THREE, rest, ""), [27.0, 0.0, 4.0]);
}

#[test]
fn a_name_that_the_flow_supplies_stays_a_parameter() {
    let rest = "digit(1, 7). digit(1, 2). digit(3, 4).
        rule R on M { for (A:N) where digit(A.id, D) => { set_expectation A.x = A.x + D } }";
    assert_eq!(means(THREE, rest, "(D = 2)"), [2.0, 0.0, 0.0]);
    assert_eq!(means(THREE, rest, ""), [9.0, 0.0, 4.0]);
}

#[test]
fn a_bound_node_can_be_read() {
    let rest = "twin(N[1], N[2]).
        rule R on M { for (A:N) where twin(A, B) => { set_expectation A.x = E[B.y] } }";
    assert_eq!(means("N { 1 { } } observe N[2].y = 5 forced", rest, ""), [5.0, 0.0]);
}

#[test]
fn ids_find_their_nodes_without_trying_every_pair() {
    let rest = "n(0). n(I + 1) :- n(I), I < 19999. link(I, I + 1, 2 * I) :- n(I).
        rule R on M { (A:N), (B:N) where link(A.id, B.id, Load) => { set_expectation B.x = Load } }";
    let means = means("observe N[I].zone = 1 :- n(I).", rest, "");
    assert_eq!((means.len(), means[19_999]), (20_000, 39_996.0));
}

const CHAIN: &str = "T(N -> N) { 1 -> 2; 2 -> 3; 3 -> 4 } observe N[1].x = 8 forced";

#[test]
fn a_fixpoint_takes_the_value_of_a_lattice() {
    let rest = "Decl toll(Node, Cost) descr [fundep([Node], [Cost]), merge([Cost], \"fn:min\")].
        toll(N[2], 1). toll(N[2], 5). toll(N[3], 2). toll(N[4], 3).
        rule R on M {
          (B:N)<-[:T]-(A) where toll(B, Cost) and A.x - Cost > B.x => { set_expectation B.x = A.x - Cost }
          mode: fixpoint }";
    assert_eq!(means(CHAIN, rest, ""), [8.0, 7.0, 5.0, 2.0]);
}

#[test]
fn a_fixpoint_drops_the_bindings_that_its_own_writes_end() {
    let rest = r#"offer(B, Mean / 2) :- bg:edge(A, "T", B, _), bg:attr(A, "x", Mean, _).
        own(A, Mean) :- bg:attr(A, "x", Mean, _).
        rule R on M {
          for (B:N) where offer(B, Half) and own(B, Old) => { set_expectation B.x = max(Half, Old) }
          mode: fixpoint }"#;
    assert_eq!(means(CHAIN, rest, ""), [8.0, 4.0, 2.0, 1.0]);
    let falling = r#"own(A, Mean) :- bg:attr(A, "x", Mean, _).
        rule R on M { for (A:N) where own(A, Old) and Old > 5 => { set_expectation A.x = A.x - 1 } mode: fixpoint }"#;
    assert_eq!(means(CHAIN, falling, ""), [5.0, 0.0, 0.0, 0.0]);
}
