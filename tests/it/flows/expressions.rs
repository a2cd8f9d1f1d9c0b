//! The value of each function and operator.

use super::{CHOICES, assert_values, links};

const ATTRIBUTES: &str = r#"
  observe N["a"].x = 4  observe N["b"].x = 2
  observe N["a"].ok = true  observe N["a"].ok = true
  observe N["a"].rank = 3  observe N["a"].tag = "red"  observe N[7].rank = 1
"#;

#[test]
fn arithmetic_is_in_doubles() {
    assert_values(
        "",
        &[
            ("1 / 2 + 3 * -(2 - 4)", "6.5"),
            ("abs(-2) + sqrt(9) + pow(2, 10)", "1029"),
            ("ln(exp(3))", "3"),
            ("[min(3, 1, 2), max(3, 7)]", "[1, 7]"),
            ("4 / 2 == 2", "/true"),
        ],
    );
}

#[test]
fn attributes_give_their_means_and_spreads() {
    assert_values(
        ATTRIBUTES,
        &[
            (
                r#"[N["a"].x, E[N["a"].x], E[N["a"].ok], E[N["a"].rank], N["a"].tag]"#,
                r#"[2, 2, 0.75, 3, "red"]"#,
            ),
            (r#"[variance(N["a"].x), stddev(N["a"].x), effective_n(N["a"].x)]"#, "[0.5, 0.707107, 2]"),
            (r#"[variance(N["a"].ok), effective_n(N["a"].ok), variance(N["a"].rank)]"#, "[0.0375, 4, 0]"),
            // Beta(3, 1) is below x with probability x³.
            (r#"[quantile(N["a"].x, 0.5), quantile(N["a"].ok, 0.125)]"#, "[2, 0.5]"),
            (r#"quantile(N["a"].x, 0.8413447460685429)"#, "2.707107"),
        ],
    );
}

#[test]
fn probabilities_come_from_the_posteriors() {
    assert_values(
        ATTRIBUTES,
        &[
            (r#"[P(N["a"].ok == true), P(N["a"].ok), P(false == N["a"].ok)]"#, "[0.75, 0.75, 0.25]"),
            (r#"[P(N["a"].ok != true), P(not N["a"].ok), P(N["a"].ok == (1 < 2))]"#, "[0.25, 0.25, 0.75]"),
            (r#"[P(N["a"].x > 2), P(1 + 1 <= N["a"].x)]"#, "[0.5, 0.5]"),
            // The difference has mean 1 and variance 1.
            (r#"[P(N["a"].x > N["b"].x), P(N["a"].x < N["b"].x)]"#, "[0.841345, 0.158655]"),
            (r#"[P(N["a"].rank >= 3), P(E[N["a"].x] > 2), P(N["a"].x > N["b"].rank)]"#, "[1, 0, 0]"),
        ],
    );
}

#[test]
fn null_equals_only_null_and_fails_every_ordering() {
    assert_values(
        ATTRIBUTES,
        &[
            (r#"[N["b"].rank, N["nobody"].x, variance(N["nobody"].ok)]"#, "[/null, /null, /null]"),
            (r#"[N["b"].rank == null, N["b"].rank != 0, null != N["a"]]"#, "[/true, /true, /true]"),
            (r#"N["b"].rank < 1 or N["b"].rank >= 1"#, "/false"),
        ],
    );
}

#[test]
fn an_id_that_spells_an_integer_is_that_integer() {
    assert_values(
        ATTRIBUTES,
        &[
            (r#"[N["7"].rank, N[3 + 4].rank, N["a"].id]"#, r#"[1, 1, "a"]"#),
            (r#"count_nodes(label = N, where = node.id == "7" and node.id == 7)"#, "1"),
        ],
    );
}

#[test]
fn degree_narrows_by_type_direction_and_probability() {
    let graph = links("ab ab ac ca") + CHOICES;
    assert_values(
        &graph,
        &[
            (r#"[degree(N["a"]), degree(N["a"], L), degree(N["a"], outgoing = Out)]"#, "[5, 2, 3]"),
            (r#"[degree(N["c"], incoming = L), degree(N["c"], direction = "incoming")]"#, "[1, 3]"),
            (r#"degree(N["a"], L, direction = "both")"#, "3"),
            (
                r#"[degree(N["a"], L, 0.75), degree(N["a"], min_prob = 0.4), degree(N["nobody"])]"#,
                "[1, 3, 0]",
            ),
        ],
    );
}

#[test]
fn groups_have_a_winner_an_entropy_and_a_vector() {
    assert_values(
        CHOICES,
        &[
            (r#"prob_vector(N["a"], Out)"#, "[0.454545, 0.272727, 0.272727]"),
            (r#"[winner(N["a"], Out), winner(N["a"], Out, epsilon = 0.2)]"#, r#"[N["b"], /null]"#),
            (r#"[winner(N["b"], Out, epsilon = 0), winner(N["c"], Out)]"#, "[/null, /null]"),
            (
                r#"[entropy(N["b"], Out), entropy(N["c"], Out), prob_vector(N["c"], Out)]"#,
                "[0.693147, 0, []]",
            ),
            (r#"degree(winner(N["a"], Out), Out)"#, "2"),
        ],
    );
}

#[test]
fn a_group_by_destination_is_read_from_its_incoming_edges() {
    let graph = r#"observe edge In(N["a"], Hub["h"]) unchosen  observe edge In(N["b"], Hub["h"]) chosen"#;
    assert_values(
        graph,
        &[
            (r#"prob_vector(Hub["h"], incoming = In)"#, "[0.25, 0.75]"),
            (r#"winner(Hub["h"], In, "incoming")"#, r#"N["b"]"#),
        ],
    );
}

#[test]
fn an_edge_has_the_summaries_of_its_marginal() {
    let count = |condition| format!("count_nodes(label = N, where = exists (node)-{condition})");
    assert_values(
        &(links("ab") + CHOICES),
        &[
            (&count("[e:L]->() where effective_n(e) == 3 and E[e.km] == 10 and P(e) == prob(e)"), "1"),
            // Beta(4, 4)
            (&count("[e:Out]->() where effective_n(e) == 8 and abs(variance(e) - 1 / 36) < 1e-12"), "1"),
            (&count("[e:Out]->() where abs(quantile(e, 0.5) - 0.5) < 1e-12"), "1"),
        ],
    );
}
