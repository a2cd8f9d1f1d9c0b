//! Metrics, pruning, and what flows pass to each other.

use bgl::Options;

use super::{CHOICES, assert_values, column, edges, links, metrics, program, run};
use crate::support;

const DIGITS: &str = r#"
  observe N["a"].rank = 1  observe N["a"].tag = "z"
  observe N["b"].rank = 2  observe N["c"].rank = 3  observe N["c"].tag = "z"
  observe N["d"].rank = 4  observe N["d"].tag = "y"  observe N["e"].x = 2
"#;

const SHIFT: &str = "rule Shift on M { pattern (A:N) action { set_expectation A.x = A.x + by } }";

#[test]
fn scans_skip_nulls_and_give_zero_over_no_nodes() {
    assert_values(
        DIGITS,
        &[
            ("[sum_nodes(label = N, contrib = node.rank), count_nodes(N), count_nodes()]", "[10, 5, 5]"),
            ("sum_nodes(label = N, where = node.rank > 2, contrib = 1 / (node.rank - 2))", "1.5"),
            (
                "[sum_nodes(label = Hub, contrib = 1), count_nodes(label = Hub), avg_degree(Hub, L)]",
                "[0, 0, 0]",
            ),
            (
                "count_nodes(label = N, where = node.rank > sum_nodes(label = N, contrib = node.rank) / 4)",
                "2",
            ),
        ],
    );
}

#[test]
fn sums_are_exact() {
    let graph = "observe N[1].x = 1e100 forced  observe N[2].x = 1 forced  observe N[3].x = -1e100 forced";
    assert_values(graph, &[("sum_nodes(label = N, contrib = node.x)", "1")]);
}

#[test]
fn avg_degree_counts_every_node_of_its_label() {
    let cases = [("avg_degree(N, L)", "0.75"), ("avg_degree(N, incoming = L, min_prob = 0.7)", "0.25")];
    assert_values(&links("ab ab ac cd"), &cases);
}

#[test]
fn a_fold_breaks_ties_in_node_order_and_puts_null_last() {
    let fold = |order| {
        format!("fold_nodes(N, where = node.rank > 0, {order} init = 0, step = value * 10 + node.rank)")
    };
    assert_values(
        DIGITS,
        &[
            (&fold(""), "1234"),
            (&fold("order_by = node.tag,"), "4132"),
            (&fold("order_by = node.tag DESC,"), "1342"),
            (&fold("order_by = abs(node.rank - 2.4) ASC,"), "2314"),
            ("fold_nodes(Hub, init = count_nodes(N), step = 0) + 1", "6"),
        ],
    );
}

#[test]
fn a_scan_that_is_not_reached_does_not_fail() {
    assert_values(
        DIGITS,
        &[
            ("1 > 2 and sum_nodes(label = N, contrib = 1 / 0) > 0", "/false"),
            ("1 < 2 or fold_nodes(label = N, init = 1 / 0, step = value / 0) > 0", "/true"),
            ("1 < 2 and (1 > 2 or count_nodes(N) == 5)", "/true"),
        ],
    );
}

#[test]
fn a_metric_reads_the_graph_above_it_unless_it_names_one() {
    let flow = "flow F on M {
        metric first = sum_nodes(N, node.x)
        graph low = from_evidence Seen |> apply_rule Shift(by = -1)
        metric by = 10
        graph high = low |> apply_rule Shift |> apply_rule Shift(by = sum_nodes(N, node.x))
        metric last = sum_nodes(N, node.x)
        metric gain = sum_nodes(N, node.x) - fold_nodes(N, graph = low, init = 0, step = value + node.x)
        metric again = sum_nodes(N, node.x)
    }";
    let outcome = run(r#"observe N["a"].x = 6"#, &format!("{SHIFT} {flow}"));
    assert_eq!(metrics(&outcome), "first=3 by=10 last=24 gain=22 again=24");
}

#[test]
fn a_flow_that_reads_no_graph_builds_none() {
    let clash = r#"observe N["a"].rank = 1  observe N["a"].rank = 2"#;
    assert_eq!(metrics(&run(clash, "flow F on M { metric two = 1 + 1 }")), "two=2");
}

#[test]
fn pruning_judges_every_edge_on_its_input() {
    let flow = "flow F on M {
        graph g = from_evidence Seen
          |> prune_edges Out where prob(edge) < 0.3 or prob(edge) == 0.5 |> prune_edges L where edge.km > 12
        metric entropy = sum_nodes(N, entropy(node, Out))
        export g
    }";
    let outcome = run(&(links("ab bc") + CHOICES + r#"observe edge L(N["a"], N["b"]).km = 30"#), flow);
    let graph = outcome.graph("g").unwrap();
    assert_eq!(edges(graph, "Out", None), "ab=5/5");
    assert_eq!(edges(graph, "L", Some("km")), "bc=10@1");
    assert_eq!(metrics(&outcome), "entropy=0");
}

#[test]
fn an_edge_created_after_pruning_starts_afresh() {
    let text = "rule Again on M { pattern (A:N), (B:N) where A < B action { observe edge L(A, B) absent } }
        flow F on M { graph g = from_evidence Seen |> prune_edges L where true |> apply_rule Again  export g }";
    let outcome = run(&(links("ab") + r#"observe edge L(N["a"], N["b"]).km = 30"#), text);
    assert_eq!(edges(outcome.graph("g").unwrap(), "L", None), "ab=1:2");
    assert_eq!(edges(outcome.graph("g").unwrap(), "L", Some("km")), "ab=10@1");
}

#[test]
fn providers_run_first_and_once() {
    let flows = r#"
        flow Last on M {
          import_metric step as by
          graph g = from_graph "half" |> apply_rule Shift |> snapshot "own"
          graph h = from_graph "own"
          metric total = sum_nodes(N, node.x)
        }
        flow Middle on M { import_metric step as by  graph g = from_evidence Seen |> apply_rule Shift |> snapshot "half" }
        flow First on M { metric one = 1  export_metric one as "step" }
        flow Unused on M { metric never = 1 / 0 }"#;
    let text = program(r#"observe N["a"].x = 6"#, &format!("{SHIFT} {flows}"));
    let outcome = support::try_run(&text, &Options::new().flow("Last")).unwrap();
    assert_eq!(metrics(&outcome), "one=1 total=5");
    assert_eq!(column(outcome.graph("half").unwrap(), "N", "x"), "a=4@2");
}

#[test]
fn of_several_providers_the_last_to_run_counts() {
    let flows = r#"flow Low on M { metric m = 1  export_metric m }  flow High on M { metric m = 2  export_metric m }
                   flow Use on M { import_metric m as given  metric used = given }"#;
    let text = program("", flows);
    let outcome = support::try_run(&text, &Options::new().flow("High").flow("Low").flow("Use")).unwrap();
    assert_eq!(metrics(&outcome), "m=1 used=1");
    let error = support::try_run(&text, &Options::new().flow("Use")).unwrap_err().to_string();
    assert!(error.contains("run one of `Low`, `High` first"), "{error}");
}

#[test]
fn queries_see_the_last_graph_whatever_a_metric_read() {
    let text = "flow F on M {
        graph all = from_evidence Seen
        graph few = all |> prune_edges L where prob(edge) < 0.7
        metric before = avg_degree(N, graph = all)
    }";
    let facts = support::facts(&program(&links("ab ab bc"), text), "bg:edge(A, T, B, P)");
    assert_eq!(facts, [r#"bg:edge(N["a"], "L", N["b"], 0.75)"#]);
}

#[test]
fn explain_shows_rules_and_flows() {
    let text = r#"
        schema S { node N { x: Real } edge L { } edge C { } }
        belief_model M on S { edge C { exist ~ CategoricalPosterior(group_by = "source", prior = [1, 1]) } }
        evidence Seen on M { }
        rule Spread on M {
          pattern (A:N)-[e:L]->(B)
          where prob(e) > least and A != B and not exists (B)-[:L]->(A)
          action { set_expectation B.x = max(A.x, B.x)  observe edge L(B, A) absent }
          mode: fixpoint
        }
        rule Settle on M { pattern (A)-[e:C]->(B) where winner(A, C) == B action { force_choice e } }
        rule Lonely on M { pattern (A:N) where degree(A) == 0 }
        flow F on M {
          graph g = from_evidence Seen |> apply_rule Spread(least = 0.5) |> prune_edges C where prob(edge) < 0.1
          metric mean = sum_nodes(label = N, contrib = node.x) / count_nodes(label = N)
          metric top = fold_nodes(label = N, order_by = node.x DESC, init = 0, step = value / 2 + node.x)
          export_metric mean as "mean"
          export g
        }"#;
    let program = bgl::Program::from_text("test.bg", text).unwrap();
    let explanation = program.explain(&Options::new()).unwrap();
    // The strata of the evidence, and so the numbers of the others, are another test's concern.
    let parts = explanation.split("\n\n").filter(|part| !part.contains("Seen."));
    let lines = parts.flat_map(str::lines).filter(|line| !line.starts_with("stratum"));
    insta::assert_snapshot!(lines.collect::<Vec<_>>().join("\n"));
}
