//! `select_model`.

use super::codes;
use crate::support::{assert_error_at, assert_metrics, run};

/// Two models of the same data: one edge that is always there, and one that never is.
fn program(source: &str) -> String {
    let data = "T(N -> N) { 1 -> 2; 1 -> 2; 1 -> 2; 1 -> 2; 1 -/> 3; 1 -/> 3; 1 -/> 3; 1 -/> 3 }";
    format!(
        "flow F on Loose {{
          graph loose = from_evidence Data
          graph firm = from_evidence Same
          graph bare = loose |> prune_edges T where true
          graph empty = from_evidence Nothing
          graph best = {source}
          metric edges = degree(N[1], T)
          metric likely = degree(N[1], T, 0.8) }}
        schema S {{ node N {{ }} edge T {{ }} }}
        belief_model Loose on S {{ }}
        belief_model Firm on S {{ edge T {{ exist ~ Bernoulli(weight = 500) }} }}
        evidence Data on Loose {{ {data} }}
        evidence Same on Firm {{ {data} }}
        evidence Nothing on Loose {{ }}"
    )
}

#[test]
fn the_priors_and_the_edges_that_explain_the_data_win() {
    // The marginal likelihoods are 1/25 for `loose`, about 1/256 for `firm`, and 1/630 for `bare`.
    let cases = [
        ("select_model { bare, firm, loose }", 2.0, 1.0),
        ("select_model { bare, firm } by marginal_likelihood", 2.0, 0.0),
        ("select_model { bare, loose } by edge_aic", 2.0, 1.0),
        ("select_model { loose, bare } by edge_bic |> prune_edges T where prob(edge) < 0.5", 1.0, 1.0),
    ];
    for (source, edges, likely) in cases {
        let outcome = run(&program(source));
        assert_metrics(&outcome, &[("edges", edges), ("likely", likely)]);
        assert!(outcome.warnings().is_empty());
    }
}

#[test]
fn each_candidate_has_its_own_categories() {
    for priors in [["pseudo_count = 3", "pseudo_count = 2"], ["prior = [1, 1, 50]", "prior = [1, 1]"]] {
        let model = |name: &str, prior: &str, categories: &str| {
            format!(
                "belief_model {name} on S {{ edge T {{ exist ~ Categorical(group_by = source, {prior}, categories = {categories}) }} }}
                evidence Of{name} on {name} {{ choose edge T(N[1], N[2])  choose edge T(N[1], N[3]) }}"
            )
        };
        let flow = "schema S { node N { } edge T { } }
            flow F on A { graph a = from_evidence OfA  graph b = from_evidence OfB  graph g = select_model { a, b }  metric n = count_nodes() }";
        let outcome = run(&(model("A", priors[0], "[2, 3, 4]") + &model("B", priors[1], "[2, 3]") + flow));
        assert_metrics(&outcome, &[("n", 3.0)]);
        assert!(outcome.warnings().is_empty());
    }
}

#[test]
fn a_tie_goes_to_the_first_name_with_a_warning() {
    let outcome = run(&program("select_model { loose, firm } by edge_aic"));
    assert_metrics(&outcome, &[("likely", 0.0)]);
    assert_eq!(codes(outcome.warnings()), ["tied_models"]);
}

#[test]
fn what_cannot_be_scored_is_an_error() {
    assert_error_at(&program("select_model { loose, firm } by aic"), "aic", "edge_aic");
    assert_error_at(&program("select_model { loose, frim }"), "frim", "did you mean `firm`?");
    assert_error_at(&program("select_model { empty }"), "select_model", "observ");
}
