//! What holds for any evidence.

use bgl::{Belief, Edge, Node, Options, Outcome};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::evidence::{attribute, rail};
use crate::support::{run, try_run};

const CATEGORIES: &str = r#"group_by = "source", prior = [0.3, 2, 0.7, 1e-4], categories = [3, 0, 1, 2]"#;
const MENTIONED: &str = r#"group_by = "destination", prior = uniform, pseudo_count = 0.7"#;

/// A station, a value whose size varies enough for rounding to show, and a precision.
fn sample() -> impl Strategy<Value = (u8, f64, f64)> {
    let value = (-1.0..1.0, -8..16).prop_map(|(digits, scale): (f64, i32)| digits * 10_f64.powi(scale));
    (0..4_u8, value, 0.001..50.0)
}

fn stated((id, value, precision): (u8, f64, f64)) -> String {
    format!("observe Station[{id}].wait = {value:?} (precision = {precision:?})")
}

fn statement() -> impl Strategy<Value = String> {
    let edge = |edge_type: &'static str, endings: &'static [&str]| {
        (0..4, 0..4, select(endings)).prop_map(move |(from, to, ending)| {
            format!("observe edge {edge_type}(Station[{from}], Station[{to}]){ending}")
        })
    };
    prop_oneof![
        sample().prop_map(stated),
        (0..4, any::<bool>()).prop_map(|(id, truth)| format!("observe Station[{id}].staffed = {truth}")),
        edge("TRACK", &[" present", " absent", " forced_absent", ".km = 0.1"]),
        edge("NEXT", &[" chosen", " unchosen", ".minutes = 3"]),
        (0..4).prop_map(|id| format!("observe edge NEXT(Station[{id}], Station[{id}]) forced_choice")),
    ]
}

/// The graph of `statements`, to which two are added for each group so that `unchosen` has an alternative.
fn build(arguments: &str, statements: &[String], clauses: &str, threads: usize) -> Outcome {
    let alternatives = "observe edge NEXT(Station[A], Station[B]) chosen :- hub(A), any(B).";
    let clauses = format!("{clauses} hub(0). hub(1). any(0). any(1). any(2). any(3).");
    let program = rail(arguments, &format!("{}\n{alternatives}", statements.join("\n")), &clauses);
    try_run(&program, &Options::new().threads(threads)).unwrap()
}

fn contents(outcome: &Outcome) -> (Vec<Node<'_>>, Vec<Edge<'_>>) {
    let graph = outcome.graph("seen").unwrap();
    (graph.nodes("Station").collect(), graph.edges("TRACK").chain(graph.edges("NEXT")).collect())
}

fn precisions(outcome: &Outcome) -> Vec<f64> {
    let precision = |belief: Belief| belief.mean_and_variance().unwrap().1.recip();
    attribute(outcome, "Station", "wait").into_iter().map(precision).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(2), ..ProptestConfig::default() })]

    #[test]
    fn order_and_threads_never_show(
        (written, shuffled) in vec(statement(), 0..60).prop_flat_map(|all| (Just(all.clone()), Just(all).prop_shuffle())),
        arguments in select(&[CATEGORIES, MENTIONED]),
    ) {
        let first = build(arguments, &written, "", 1); let second = build(arguments, &shuffled, "", 4);
        prop_assert_eq!(contents(&first), contents(&second));
    }

    #[test]
    fn a_body_observes_what_its_matches_would_state(samples in vec(sample(), 1..30)) {
        let fact = |(row, (id, value, precision))| format!("timed({row}, {id}, {value:?}, {precision:?}).\n");
        let clauses: String = samples.iter().copied().enumerate().map(fact).collect();
        let rule = "observe Station[S].wait = W (precision = P) :- timed(_, S, W, P).".to_owned();
        let statements: Vec<String> = samples.into_iter().map(stated).collect();
        let derived = build(MENTIONED, &[rule], &clauses, 2); let inline = build(MENTIONED, &statements, "", 1);
        prop_assert_eq!(contents(&derived), contents(&inline));
    }

    #[test]
    fn an_observation_only_adds_precision(mut statements in vec(statement(), 0..30), extra in sample()) {
        let before = precisions(&build(MENTIONED, &statements, "", 1));
        statements.push(stated(extra));
        let after = precisions(&build(MENTIONED, &statements, "", 1));
        prop_assert_eq!(after.len(), 4);
        for (id, (before, after)) in (0..).zip(before.into_iter().zip(after)) {
            let is_right = if id == extra.0 { after > before } else { after == before };
            prop_assert!(is_right, "station {} went from {} to {}", id, before, after);
        }
    }

    #[test]
    fn probabilities_are_proper(statements in vec(statement(), 0..60), arguments in select(&[CATEGORIES, MENTIONED])) {
        let outcome = build(arguments, &statements, "", 1);
        let (_, edges) = contents(&outcome);
        prop_assert!(edges.iter().all(|edge| (0.0..=1.0).contains(&edge.probability())));
        let group = |edge: &Edge<'_>| if arguments == CATEGORIES { edge.source.clone() } else { edge.destination.clone() };
        let competing = || edges.iter().filter(|edge| edge.edge_type == "NEXT");
        for edge in competing() {
            let total: f64 = competing().filter(|rival| group(rival) == group(edge)).map(Edge::probability).sum();
            prop_assert!((total - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn an_observation_beside_a_very_precise_prior_counts_by_every_route() {
    let outcome = run("schema S { node N { v: Real  other: Int } }
        belief_model M on S {
          node N { v ~ GaussianPosterior(prior_mean = 0, prior_precision = 1e18, outlier_threshold = 1e300) }
        }
        evidence Bare on M { observe N[1].other = 1 }
        evidence Far on M { observe N[1].v = 2e18 }
        flow F on M {
          graph at_once = from_evidence Far
          metric built = E[N[1].v]
          graph later = from_evidence Bare |> add_evidence(Far)
          metric added = E[N[1].v]
        }");
    assert_eq!(outcome.metric("built"), Some(&bgl::Value::Float(2.0)));
    assert_eq!(outcome.metric("added"), outcome.metric("built"));
}

/// Evidence, `add_evidence`, a rule's action and a `merge` each start from the same prior and see the same value.
#[test]
fn one_observation_gives_one_posterior_by_every_route() {
    let families = [
        (
            "Real",
            "GaussianPosterior(prior_mean = 1, prior_precision = 3, observation_precision = 5)",
            "9",
            "9",
            r#""fn:gaussian", 1, 3, 5"#,
            [6.0, 0.125],
        ),
        (
            "Bool",
            "BernoulliPosterior(prior = 0.25, pseudo_count = 4)",
            "true",
            "/true",
            r#""fn:beta", 1, 3"#,
            [0.4, 0.04],
        ),
        (
            "Real",
            "NormalGammaPosterior(prior_mean = 1, prior_count = 3, shape = 2, rate = 4)",
            "9",
            "9",
            r#""fn:normal_gamma", 1, 3, 2, 4"#,
            [3.0, 14.0 / 3.0],
        ),
        ("Real", "GammaPoissonPosterior(shape = 2, rate = 3)", "6", "6", r#""fn:gamma", 2, 3"#, [2.0, 0.5]),
    ];
    for (attribute_type, prior, seen, seen_in_clause, merge, [mean, variance]) in families {
        let routes = [
            ("evidence", "from_evidence Seen"),
            ("added", "from_evidence Bare |> add_evidence(Seen)"),
            ("action", "from_evidence Bare |> apply_rule See"),
        ];
        let steps = routes.map(|(name, graph)| {
            format!("graph {name} = {graph}  metric {name}_mean = E[N[1].v]  metric {name}_variance = variance(N[1].v)")
        });
        let outcome = run(&format!(
            "schema S {{ node N {{ v: {attribute_type}  other: Int }} }}
             belief_model M on S {{ node N {{ v ~ {prior} }} }}
             evidence Bare on M {{ observe N[1].other = 1 }}
             evidence Seen on M {{ observe N[1].v = {seen} }}
             rule See on M {{ pattern (A:N) action {{ observe A.v = {seen} }} }}
             flow F on M {{ {} }}
             Decl learnt(K, D) descr [fundep([K], [D]), merge([D], {merge})].
             seen(1). learnt(K, {seen_in_clause}) :- seen(K).
             summary(M, V) :- learnt(1, D), M = fn:mean(D), V = fn:variance(D).
             summary(M, V)?",
            steps.join("\n")
        ));
        let metric = |name: String| outcome.metric(&name).unwrap().as_f64().unwrap();
        let of_flow =
            routes.map(|(name, _)| (metric(format!("{name}_mean")), metric(format!("{name}_variance"))));
        let of_merge = outcome.answers()[0].rows_as::<(f64, f64)>().unwrap()[0];
        for found in of_flow.into_iter().chain([of_merge]) {
            assert!(
                (found.0 - mean).abs() < 1e-15 && (found.1 - variance).abs() < 1e-15,
                "{prior}: {found:?}"
            );
        }
    }
}
