//! What a pattern and its `where` match.

use super::{CHOICES, applying, id, links, run};

/// The ids of each match, as in `ab bc`.
fn matches_with(evidence: &str, clauses: &str, rule: &str) -> String {
    let outcome = run(evidence, &format!("{clauses}\n{}", applying(rule)));
    let rows = outcome.flagged()[0].rows().map(|row| row.iter().map(id).collect::<String>());
    rows.collect::<Vec<_>>().join(" ")
}

fn matches(evidence: &str, rule: &str) -> String {
    matches_with(evidence, "", rule)
}

#[test]
fn variables_may_coincide_unless_told_apart() {
    let graph = links("ab ba bc cc");
    assert_eq!(matches(&graph, "pattern (A)-[:L]->(B)-[:L]->(C)"), "aba abc bab bcc ccc");
    assert_eq!(matches(&graph, "pattern (A)-[:L]->(B)-[:L]->(C) where A != C and B != C"), "abc");
    assert_eq!(matches(&graph, "pattern (A)-[e:L]->(B), (C)-[f:L]->(B) where e != f"), "bcc ccb");
}

#[test]
fn matches_are_ordered_by_the_variables_as_first_written() {
    assert_eq!(matches(&links("ac ba cb"), "pattern (B)<-[:L]-(A)"), "ab bc ca");
}

#[test]
fn unnamed_nodes_are_not_reported() {
    assert_eq!(matches(&links("ab ac bc"), "pattern (A)-[:L]->()"), "a b");
}

#[test]
fn a_label_anywhere_in_the_pattern_narrows_its_variable() {
    let graph = links("ab") + r#"observe edge L(N["a"], Hub["h"]) present"#;
    assert_eq!(matches(&graph, "pattern (A)"), "h a b");
    assert_eq!(matches(&graph, "pattern (A)-[:L]->(B), (B:Hub)"), "ah");
    assert_eq!(matches(&graph, "pattern (A) where exists (A:N)<-[:L]-()"), "b");
}

#[test]
fn a_node_with_no_label_reads_whichever_attribute_it_has() {
    let graph = r#"observe N["a"].x = 4  observe Hub["h"].x = 6  observe Hub["i"].size = 3"#;
    assert_eq!(matches(graph, "pattern (A) where A.x > 1"), "h a");
    assert_eq!(matches(graph, "pattern (A) where A.size == null"), "h a");
    assert_eq!(matches(graph, "pattern (A) where P(A.ok == false) >= 0.5"), "a");
}

#[test]
fn subgoals_nest() {
    // Those all of whose successors have a successor.
    let rule = "pattern (A:N) where not exists (A)-[:L]->(X) where not exists (X)-[:L]->(Y)";
    assert_eq!(matches(&links("ab bc ad de"), rule), "a c e");
}

#[test]
fn a_subgoal_ends_at_the_first_operand_that_is_not_about_it() {
    let rule = "pattern (A:N) where not exists (A)-[e:L]->(X) where prob(e) > 0.9 and degree(A) == 1";
    assert_eq!(matches(&links("ab bc bd"), rule), "a");
}

#[test]
fn conditions_short_circuit_as_written() {
    let graph = links("ab");
    assert_eq!(matches(&graph, "pattern (A:N) where degree(A) > 0 and 1 / degree(A) == 1"), "a");
    assert_eq!(matches(&graph, "pattern (A:N) where degree(A) == 0 or 1 / degree(A) > 5"), "b");
}

#[test]
fn only_a_complete_match_can_fail() {
    assert_eq!(matches(&links("ab"), "pattern (A:N)-[:L]->(B) where 1 / degree(A) == 1"), "ab");
}

#[test]
fn a_winner_binds_a_new_variable() {
    assert_eq!(matches(CHOICES, "pattern (A:N) where winner(A, outgoing = Out) == B"), "ab");
    assert_eq!(matches(CHOICES, "pattern (A:N) where B == winner(A, Out) and degree(B) == 2"), "ab");
    assert_eq!(matches(CHOICES, "pattern (A:N) where not (winner(A, Out) == B and degree(B) == 2)"), "b c d");
    assert_eq!(matches(CHOICES, "pattern (A)-[:Out]->(B) where winner(A, Out) != B"), "ac ad bc bd");
}

#[test]
fn predicates_are_tests() {
    let graph = links("ab bc");
    let clauses = "step(A, B) :- bg:edge(A, \"L\", B, _).  depth(\"b\", 2).";
    let matches = |rule| matches_with(&graph, clauses, rule);
    assert_eq!(matches("pattern (A:N), (B:N) where step(B, A)"), "ba cb");
    assert_eq!(matches("pattern (A:N) where not step(A, _)"), "c");
    assert_eq!(matches("pattern (A:N) where depth(A.id, degree(A) + 1)"), "b");
    assert_eq!(matches("pattern (A:N) where bg:edge(N[\"a\"], \"L\", A, _) or not step(_, A)"), "a b");
}

#[test]
fn a_rule_applied_twice_reports_the_matches_of_both() {
    let text = "rule R on M { pattern (A:N) where degree(A) == k }
                flow F on M { graph g = from_evidence Seen |> apply_ruleset { R(k = 2), R(k = 0), R(k = 2) } }";
    let outcome = run(&links("ab bc bd"), text);
    let flagged: Vec<String> = outcome.flagged()[0].rows().map(|row| id(&row[0])).collect();
    assert_eq!(flagged, ["b", "c", "d"]);
}

#[test]
fn a_computed_argument_of_a_predicate_finds_the_integer_of_its_size() {
    let text = "level(3).\nflow F on M { metric sum = level(1 + 2)  metric root = level(sqrt(9))  metric low = level(abs(2)) }";
    let outcome = run("", text);
    let holds =
        ["sum", "root", "low"].map(|name| matches!(outcome.metric(name), Some(bgl::Value::Bool(true))));
    assert_eq!(holds, [true, true, false]);
}
