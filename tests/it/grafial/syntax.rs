//! Each of Grafial's forms does what a longer one does, in a `.bg` file too.

use bgl::Context;

use super::program;
use crate::support::{Folder, assert_error_at, assert_metrics, run};

const SEEN: &str = r#"observe N["a"].x = 4  observe N["b"].x = -2  observe edge T(N["a"], N["b"]) present"#;

#[track_caller]
fn graph(observations: &str, rule: &str) -> Context {
    let text = format!(
        "rule R on M {{ {rule} }} flow F on M {{ graph g = from_evidence Seen |> apply_rule R  export g }}"
    );
    run(&program(observations, &text)).context()
}

#[test]
fn groups_and_bare_ids_are_observations() {
    let cases = [
        (
            r#"N { a { x: 2 (precision = 4), y:-1 }; "b c" { x: 1 + 2 y: 3 } }"#,
            r#"observe N["a"].x = 2 (precision = 4)  observe N["a"].y = -1  observe N["b c"].x = 3  observe N["b c"].y = 3"#,
        ),
        (
            "N { } T(N -> N) { } T(N -> N) { a -> b; a -/> 7, a -> b }",
            r#"observe edge T(N["a"], N["b"]) present  observe edge T(N["a"], N[7]) absent  observe edge T(N["a"], N["b"]) present"#,
        ),
        (
            "choose edge Picks(N(a), N(1.50))  unchoose edge Picks(N(a), N(or))",
            r#"observe edge Picks(N["a"], N["1.50"]) chosen  observe edge Picks(N["a"], N["or"]) unchosen"#,
        ),
        ("observe N(I).x = 1 :- id(I).", r#"observe N["q"].x = 1"#),
    ];
    for (short, long) in cases {
        let with_facts = |observations| {
            let text = r#"id("q"). flow F on M { graph g = from_evidence Seen  export g }"#;
            run(&program(observations, text)).context()
        };
        assert_eq!(with_facts(short), with_facts(long), "{short}");
    }
}

#[test]
fn rules_have_short_forms() {
    let cases = [
        (
            "for (A:N) where A.x > 0 => { non_bayesian_nudge A.y to 3 variance=preserve }",
            "pattern (A:N) where A.x > 0 action { set_expectation A.y = 3 }",
        ),
        (
            "=> { let v = 2 } where A.x > 0 (A:N) where B.x < 0 (B:N) action { non_bayesian_nudge B.y to v }",
            "pattern (A:N), (B:N) where A.x > 0 and B.x < 0 action { set_expectation B.y = 2 }",
        ),
        (
            "(A:N) => { A.y ~= 3  A.x ~= A.y (count = 2, precision = 4) }",
            "pattern (A:N) action { observe A.y = 3 (precision = 1)  observe A.x = A.y (precision = 8) }",
        ),
        (
            "(A:N)-[e:T]->(B) => { delete e  suppress e  suppress e weight=2.5  delete e confidence=LOW }",
            "pattern (A:N)-[e:T]->(B) action { observe e absent (weight = 1001012.5) }",
        ),
        (
            "(A:N)-[e:T]->(B) => { suppress e  B.x ~= 1 } mode: fixpoint",
            "pattern (A:N)-[e:T]->(B) action { observe e absent (weight = 10)  observe B.x = 1 }",
        ),
    ];
    for (short, long) in cases {
        assert_eq!(graph(SEEN, short), graph(SEEN, long), "{short}");
    }
}

#[test]
fn a_nudge_can_change_the_variance() {
    let text = r#"rule R on M { for (A:N) => {
            non_bayesian_nudge A.x to 1 variance=increase
            non_bayesian_nudge A.y to 2 variance=decrease(factor=8) } }
        flow F on M { graph g = from_evidence Seen |> apply_rule R  metric x = variance(N["a"].x)  metric y = variance(N["a"].y) }"#;
    assert_metrics(&run(&program(SEEN, text)), &[("x", 1.0), ("y", 0.125)]);
}

#[test]
fn builders_and_the_functions_of_beliefs() {
    let text = r#"flow F on M {
        graph g = from_evidence Seen
        graph bare = g |> prune_edges T where true
        metric count = nodes(N) |> where node.x > -5 |> where node.x < 0 |> count()
        metric mean = 1 + nodes(N) |> avg(by = E(node.x))
        metric digits = nodes(N) |> order_by(node.x) |> fold(init = 5, step = 10 * value + node.x)
        metric placed = sum_nodes(N, node.x > 0, node.x)
        metric edges on g = nodes(N) |> sum(by = degree(node, T))
        metric width = ci_hi(N["a"].x, 0.95) - ci_lo(N["a"].x, 0.95)
        metric above = prob(N["a"].x > N["b"].x)
        metric opposed = prob_correlated(N["a"].x > N["b"].x, rho = -1)
        metric sure = nodes(N) |> where credible(node.x > 0, p = 0.99) |> count() }"#;
    // The means are 2 and -1, and each variance is 0.5. Φ(3) and Φ(3 / √2) are from a table.
    let wanted = [
        ("count", 1.0),
        ("mean", 1.5),
        ("digits", 492.0),
        ("placed", 2.0),
        ("edges", 1.0),
        ("width", 2.0 * 1.959963984540 * 0.5f64.sqrt()),
        ("above", 0.998650101968),
        ("opposed", 0.983052573238),
        ("sure", 1.0),
    ];
    assert_metrics(&run(&program(SEEN, text)), &wanted);
}

#[test]
fn the_new_words_are_still_names() {
    let text = "schema S { node choose { weight: Real  to: Real } edge delete { } }
        belief_model M on S { }
        evidence E on M { observe choose[1].weight = 101  observe edge delete(choose[1], choose[1]) present }
        credible(1). nodes(1).
        rule for on M { pattern (suppress:choose)-[by:delete]->(to) where credible(to.id) and nodes(1)
          action { let count = 2  set_expectation suppress.to = count + to.weight } }
        flow F on M { graph select_model = from_evidence E |> apply_rule for  metric on = choose[1].to }";
    assert_metrics(&run(text), &[("on", 102.0)]);
}

#[test]
fn bad_options_are_errors_at_their_places() {
    let cases = [
        ("delete p", "delete", "independent"),
        ("delete e confidence=medium", "medium", "`low`"),
        ("suppress e weight=0", "0", "greater than 0"),
        ("A.x ~= 1 precision=A.y", "A.y", "number"),
        ("A.x ~= 1 cuont=2", "cuont", "did you mean `count`?"),
        ("non_bayesian_nudge A.x to 1 variance=widen", "widen", "`preserve`"),
    ];
    for (action, place, words) in cases {
        let rule = format!("rule R on M {{ (A:N)-[e:T]->(B), (A)-[p:Picks]->(B) => {{ {action} }} }}");
        assert_error_at(&program("", &rule), place, words);
    }
    let nothing = "flow F on M { metric m = nodes(N) |> where false |> avg(by = node.x) }";
    assert_error_at(&program(SEEN, nothing), "nodes(N)", "nothing to take the average of");
}

#[test]
fn the_formatter_keeps_the_short_forms_and_fixes_style_when_asked() {
    let text = "rule R on M{for(A:N)=>{A.x~=1(precision=2,count=3) set_expectation A.y=A.x force_absent e}}\n\
        evidence E on M{N{a{x:-1,y:2(at=2024-01-05)}}T(N->N){a->b;a-/>c}}\n";
    let folder = Folder::with(&[("p.grafial", text), ("p.bg", text)]);
    folder.bgl(&["fmt", "--fix-style", "p.grafial", "p.bg"]).success();
    let read = |name| std::fs::read_to_string(folder.path(name)).unwrap();
    insta::assert_snapshot!(read("p.grafial") + "\n" + &read("p.bg"));
    folder.bgl(&["fmt", "--check", "p.grafial", "p.bg"]).success();
}
