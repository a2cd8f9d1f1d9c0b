//! What is said about rules and flows that are at fault.

use insta::assert_snapshot;

use super::{CHOICES, applying, links, program};
use crate::support;

fn errors(text: &str) -> String {
    support::error(&program("", text))
}

#[test]
fn misspelt_names_in_a_rule_that_no_flow_applies() {
    assert_snapshot!(errors(
        "rule R on M {
           pattern (A:N)-[link:L]->(B:Hubb), (B)-[:Outt]->(C)
           where A.rnak > 1 and C.sise > 1 and prob(lnik) > 0.5
             and degre(A) > 1 and degree(A, min_porb = 0.5) > 1
             and degree(A, direction = \"incomming\") > 1
           action { set_expectation Z.x = 1  observe link presnet }
           mode: fixpiont
         }"
    ));
}

#[test]
fn misspelt_names_in_a_flow() {
    assert_snapshot!(errors(
        "rule Scale on M { pattern (Node:N) where Nod.x > 0 action { set_expectation Node.x = factor } }
         flow F on M {
           metric facter = 2
           graph base = from_evidence Sen |> apply_ruleset { Scael, Scale }
           graph more = bse |> apply_rule Scale(factr = 1) |> prune(L) |> Scale()
           metric total = count_nodes(label = N, graph = mroe) + later
           metric total = 1
           export facter
         }"
    ));
}

#[test]
fn types_that_do_not_fit() {
    assert_snapshot!(errors(
        "rule R on M {
           pattern (A:N)-[e:L]->(B:N), (A)-[c:Out]->(B:Hub), (A)-[e:L]->(A)
           where A.ok and A.ok == true and A.tag + 1 > e
             and winner(A, L) == W and entropy(A, In) > 0 and min(1) > 0
             and P(A.x + 1 > 2) > P(A.x == 2) and effective_n(A.rank) > E[A]
           action {
             force_present c  force_choice e  force_absent A
             set_expectation A.rank = 1  observe A.ok = 3
             let n = fold_nodes(label = N, init = 0, step = 1)
           }
         }"
    ));
}

#[test]
fn flows_that_cannot_be_supplied() {
    assert_snapshot!(errors(
        r#"belief_model Other on S { }
           rule Foreign on Other { pattern (A) }
           flow Egg on M { import_metric hen  export_metric hen as "egg" }
           flow Hen on M { import_metric egg  export_metric egg as "hen" }
           flow Away on Other { graph g = from_evidence Seen  export g as "away" }
           flow Home on M { import_metric hens  graph g = from_graph "away" |> apply_rule Foreign }"#
    ));
}

#[test]
fn a_run_error_names_the_rule_and_the_first_match_to_fail() {
    let graph =
        links("ab bc bd") + CHOICES + r#"observe Hub["h"].x = 1  observe edge In(N["a"], N["b"]) chosen"#;
    let rules = [
        "pattern (A:N)-[:L]->(B:N) where 1 / degree(B) > 0",
        "pattern (A:N) action { set_expectation A.x = A.rank }",
        "pattern (A:N) action { set_expectation A.x = exp(1000 * degree(A)) }",
        "pattern (A:N) action { observe A.x = 1 (precision = degree(A)) }",
        "pattern (A:N)-[:L]->(B:N) action { observe A.tag = B.id }",
        "pattern (A) action { set_expectation A.y = 1 }",
        "pattern (A:N) action { observe N[\"new\"].x = 1 }",
        "pattern (A:N) action { observe edge Out(A, A) chosen }",
        "pattern (A)-[e:In]->(B) action { observe e unchosen }",
    ];
    assert_snapshot!(rules.map(|rule| support::error(&program(&graph, &applying(rule)))).join("\n\n"));
}

#[test]
fn a_run_error_names_the_metric_and_the_first_node_to_fail() {
    let statements = [
        "metric m = sum_nodes(label = N, contrib = ln(degree(node)))",
        "metric m = fold_nodes(N, order_by = node.id DESC, init = 1, step = value / degree(node))",
        "metric m = 1 / count_nodes(label = Hub)",
        "metric m = count_nodes(label = N, where = node.id)",
        "metric m = quantile(N[\"a\"].x, 95)",
        "graph g = from_evidence Seen |> prune_edges L where edge.lanes * 2 > 1",
    ];
    let error =
        |statement| support::error(&program(&links("ab ac"), &format!("flow F on M {{ {statement} }}")));
    assert_snapshot!(statements.map(error).join("\n\n"));
}

#[test]
fn nesting_that_would_take_exponential_time_is_refused() {
    let nested = format!("{}0{}", "degree(N[1], min_prob = ".repeat(40), ")".repeat(40));
    let error = errors(&format!("flow F on M {{ metric m = {nested} }}"));
    assert!(error.contains("nested more than 10 deep"), "{error}");
}
