//! `mode: fixpoint` gives what repeating the rule gives.

use bgl::{Graph, Options};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;

use super::{applying, column, edges, links, program, run};
use crate::support;

#[test]
fn a_value_travels_against_the_order_of_the_matches() {
    let rule =
        "pattern (A:N)-[:L]->(B:N) where B.x > A.x action { set_expectation A.x = B.x } mode: fixpoint";
    let outcome = run(&(links("ab bc cd") + r#"observe N["d"].x = 8"#), &applying(rule));
    assert_eq!(column(outcome.graph("g").unwrap(), "N", "x"), "a=4@1 b=4@1 c=4@1 d=4@2");
}

#[test]
fn a_match_observes_once_for_each_application() {
    let text = "rule R on M {
          pattern (A:N) action { observe A.y = 3  set_expectation A.x = min(A.x + 1, 5) } mode: fixpoint
        }
        flow F on M { graph g = from_evidence Seen |> apply_rule R |> snapshot \"once\" |> apply_rule R  export g }";
    let outcome = run(r#"observe N["a"].x = 0"#, text);
    assert_eq!(column(outcome.graph("once").unwrap(), "N", "x"), "a=5@2");
    assert_eq!(column(outcome.graph("once").unwrap(), "N", "y"), "a=1.5@2");
    assert_eq!(column(outcome.graph("g").unwrap(), "N", "y"), "a=2@3");
}

#[test]
fn a_subgoal_about_a_hub_is_solved_again_when_a_spoke_changes() {
    let rule = "pattern (A:N)-[:L]->(B:N) where exists (A)-[:L]->(C:N) where C.x > 3
        action { set_expectation A.x = min(A.x + 1, 4)  set_expectation B.y = 1 } mode: fixpoint";
    let spokes: String = ('b'..='u').map(|spoke| format!("a{spoke} ")).collect();
    let outcome = run(&(links(&(spokes + "kz")) + r#"observe N["z"].x = 8"#), &applying(rule));
    let marked: String = ('b'..='u').map(|spoke| format!("{spoke}=1@1 ")).collect();
    assert_eq!(column(outcome.graph("g").unwrap(), "N", "y"), format!("a=0@1 {marked}z=1@1"));
}

#[test]
fn a_rule_that_never_settles_names_its_cell() {
    let rule = "pattern (A:N) action { set_expectation A.x = 1 - A.x } mode: fixpoint";
    let text = program(r#"observe N["restless"].x = 0"#, &applying(rule));
    let error = support::try_run(&text, &Options::new().max_changes(20)).unwrap_err().to_string();
    assert!(error.contains("rule `R`") && error.contains(r#"N["restless"]"#), "{error}");
}

/// Each binds `A`, `B`, an independent edge `e` and a node `C`.
const PATTERNS: [&str; 4] = [
    "(A:N)-[e:L]->(B:N), (C:N)-[:L]->(A)",
    "(B:N)<-[e:L]-(A:N), (B)-[:L]->(C:N)",
    "(C:N)<-[:Out]-(A:N)-[e:L]->(B)",
    "(A:N)-[e:L]->(B:N), (C:N)",
];

const CONDITIONS: [&str; 25] = [
    "A.x > B.x",
    "A.y >= C.x",
    "A != C",
    "prob(e) > 0.5",
    "e.km > B.y",
    "degree(B, L, 0.5) < 2",
    "(exists (B)-[f:L]->(X:N) where prob(f) > 0.5 and X.x < A.x)",
    "(not exists (X:N)-[:L]->(A) where X.y > A.y)",
    "(A.x < 3 or B.y > 1)",
    "winner(A, Out) != B",
    "reaches(B, A)",
    "not reaches(C, A)",
    "hot(A)",
    "not hot(B)",
    "(hot(C) or not calm(A))",
    "feeds(B, _)",
    "not feeds(C, A)",
    "(exists (B)-[:L]->(X:N) where calm(X))",
    "kind(A, /high)",
    "not kind(B, _)",
    "pair(A, C)",
    "level(B, A.y + 1)",
    "favours(A, B)",
    "near(A.id, C.id)",
    "count_nodes(label = N, where = node.x > 2) < 4",
];

const ACTIONS: [&str; 11] = [
    "set_expectation B.x = max(A.x, B.x)",
    "set_expectation A.x = min(A.x, C.y)",
    "set_expectation B.y = A.x",
    "set_expectation C.y = min(A.y + 1, 4)",
    "set_expectation A.y = degree(B, L, 0.5)",
    "let held = A.x  set_expectation A.x = B.x  set_expectation B.x = held",
    "set_expectation e.km = min(e.km, A.x)",
    "force_value C.x = 2",
    "force_absent e",
    "force_present e",
    "set_expectation B.y = entropy(A, Out)",
];

const CLAUSES: &str = r#"reaches(A, B) :- bg:edge(A, "L", B, P), P > 0.5.
                         reaches(A, C) :- reaches(A, B), reaches(B, C).
                         hot(N[1]).
                         hot(A) :- bg:attr(A, "x", M, _), M > 1.5.
                         feeds(A, B) :- bg:edge(A, "L", B, P), P > 0.5, hot(B).
                         calm(A) :- bg:node(A, _, _), !feeds(A, _).
                         kind(A, /high) :- bg:attr(A, _, M, _), M > 2.5.
                         kind(A, /loop) :- feeds(A, A).
                         pair(A, A) :- hot(A).
                         pair(A, B) :- feeds(A, C), feeds(B, C).
                         level(A, M) :- bg:attr(A, "x", M, _).
                         favours(A, B) :- bg:edge(A, "Out", B, P), P > 0.4.
                         near(0, 1). near(1, 2). near(2, 2). near(3, 0). near(4, 3). near(5, 9)."#;

/// How often the rule is repeated in search of a round that changes nothing.
const ROUNDS: usize = 12;

fn evidence() -> impl Strategy<Value = String> {
    let observation = (0..6, 0..6, 0..6).prop_map(|(kind, a, b)| match kind {
        0 => format!("observe N[{a}].x = {}", 2 * b),
        1 => format!("observe N[{a}].y = {}", 2 * b),
        2 => format!("observe edge Out(N[{a}], N[{b}]) chosen"),
        _ => format!("observe edge L(N[{a}], N[{b}]) present"),
    });
    prop::collection::vec(observation, 8..30).prop_map(|observations| observations.join("\n"))
}

/// A rule without its mode.
fn rule() -> impl Strategy<Value = String> {
    // An observation is repeated by each application, so one that is compared must end its own match.
    let extras = select(vec![
        ("", "true", ""),
        ("", "(not exists (C)-[:L]->(B))", "observe edge L(C, B) present"),
        (", (A)-[c:Out]->(D:N)", "D.x >= A.x", "force_choice c"),
    ]);
    let conditions = subsequence(CONDITIONS.to_vec(), 0..3).prop_shuffle();
    let actions = subsequence(ACTIONS.to_vec(), 1..4).prop_shuffle();
    (select(PATTERNS.to_vec()), conditions, actions, extras).prop_map(
        |(pattern, mut conditions, actions, extra)| {
            conditions.push(extra.1);
            let conditions = conditions.join(" and ");
            let actions = actions.join("\n");
            format!("pattern {pattern}{} where {conditions} action {{ {actions}\n{} }}", extra.0, extra.2)
        },
    )
}

/// Every parameter, in full.
fn contents(graph: Graph<'_>) -> String {
    let edges: Vec<_> = ["L", "Out"].into_iter().flat_map(|edge_type| graph.edges(edge_type)).collect();
    format!("{:?}\n{edges:?}", graph.nodes("N").collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_fixpoint_is_the_rule_repeated_until_nothing_changes(evidence in evidence(), rule in rule()) {
        let rounds: String = (1..=ROUNDS).map(|round| format!("|> apply_rule R |> snapshot \"{round}\" ")).collect();
        let flow = format!("flow F on M {{ graph g = from_evidence Seen |> snapshot \"0\" {rounds} }}");
        let repeated = run(&evidence, &format!("{CLAUSES}\nrule R on M {{ {rule} }}\n{flow}"));
        let states: Vec<String> = (0..=ROUNDS).map(|round| contents(repeated.graph(&round.to_string()).unwrap())).collect();

        let text = program(&evidence, &format!("{CLAUSES}\n{}", applying(&format!("{rule} mode: fixpoint"))));
        let fixpoint = support::try_run(&text, &Options::new().tolerance(0.0).max_changes(100));
        if let Some(settled) = states.windows(2).find(|pair| pair[0] == pair[1]) {
            prop_assert_eq!(&contents(fixpoint.unwrap().graph("g").unwrap()), &settled[1]);
        } else if states[..ROUNDS].contains(&states[ROUNDS]) {
            prop_assert!(fixpoint.is_err(), "the rule goes round in a circle");
        }
    }
}

#[test]
fn created_edges_match_in_later_rounds() {
    let rule = "pattern (A)-[:L]->(B)-[:L]->(C) where not exists (A)-[:L]->(C)
                action { observe edge L(A, C) present } mode: fixpoint";
    let outcome = run(&links("ab bc cd"), &applying(rule));
    // Both ways from `a` to `d` appear in the second round.
    assert_eq!(edges(outcome.graph("g").unwrap(), "L", None), "ab=2:1 ac=2:1 ad=3:1 bc=2:1 bd=2:1 cd=2:1");
}
