//! `infer_beliefs`.

use std::collections::BTreeMap;

use bgl::{Belief, Options, Outcome};

use crate::support::try_run;

/// The ends of an edge, and how often it was seen present and absent.
type Tally = (usize, usize, u32, u32);

fn inferred(tallies: &[Tally], threads: usize) -> Outcome {
    let facts: String = tallies.iter().map(|tally| format!("tally{tally:?}.\n")).collect();
    let text = format!(
        "schema S {{ node N {{ }} edge T {{ }} }}
        belief_model M on S {{ edge T {{ exist ~ Bernoulli(prior = 0.25, weight = 4) }} }}
        evidence Seen on M {{
          observe edge T(N[A], N[B]) present (weight = W) :- tally(A, B, W, _).
          observe edge T(N[A], N[B]) absent (weight = W) :- tally(A, B, _, W). }}
        flow F on M {{ graph g = from_evidence Seen |> infer_beliefs  export g }}
        {facts}"
    );
    try_run(&text, &Options::new().threads(threads)).unwrap()
}

/// The means that the model gives, from a sum over every setting of the hidden bits. Nodes are numbered below 4.
fn by_enumeration(tallies: &[Tally]) -> Vec<f64> {
    let posterior =
        |&(_, _, present, absent): &Tally| (1.0 + f64::from(present), 4.0 + f64::from(present + absent));
    let fit = |tally: &Tally, bit: bool| {
        let (alpha, total) = posterior(tally);
        if bit { alpha / total / 0.25 } else { (1.0 - alpha / total) / 0.75 }
    };
    let mut shares = vec![0.0; tallies.len()];
    let mut mass = 0.0;
    for world in 0..256u32 {
        let ends = |tally: &Tally| [tally.0, 4 + tally.1].map(|bit| world >> bit & 1 == 1);
        let factor = |tally: &Tally| ends(tally).map(|bit| fit(tally, bit)).iter().sum::<f64>();
        let prior = 0.25f64.powi(world.count_ones() as i32) * 0.75f64.powi(8 - world.count_ones() as i32);
        let weight = prior * tallies.iter().map(factor).product::<f64>();
        mass += weight;
        for (share, tally) in shares.iter_mut().zip(tallies) {
            let ones = ends(tally).iter().filter(|&&bit| bit).count() as f64;
            *share += weight * ones * fit(tally, true) / factor(tally);
        }
    }
    tallies
        .iter()
        .map(posterior)
        .zip(shares)
        .map(|((alpha, total), share)| (alpha + share / mass) / (total + 1.0))
        .collect()
}

#[test]
fn small_graphs_agree_with_enumeration() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        let edges: BTreeMap<_, _> = (0..rng.usize(1..14))
            .map(|_| ((rng.usize(..4), rng.usize(..4)), (rng.u32(..9), rng.u32(..9))))
            .collect();
        let tallies: Vec<Tally> =
            edges.into_iter().map(|((from, to), (present, absent))| (from, to, present, absent)).collect();
        let outcome = inferred(&tallies, 1);
        let found = Vec::from_iter(outcome.graph("g").unwrap().edges("T").map(|edge| edge.existence));
        assert_eq!(found.len(), tallies.len());
        for ((found, wanted), tally) in found.into_iter().zip(by_enumeration(&tallies)).zip(&tallies) {
            let Belief::Beta { alpha, beta } = found else { panic!("{found:?}") };
            assert!((alpha / (alpha + beta) - wanted).abs() < 1e-12, "{tallies:?}");
            assert!((alpha + beta - f64::from(4 + tally.2 + tally.3)).abs() < 1e-12);
        }
        assert_eq!(outcome.inference_diagnostics()[0].algorithm, "exact");
    }
}

#[test]
fn a_dense_graph_passes_messages_and_gives_the_same_on_any_number_of_threads() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut tallies: Vec<Tally> =
        (0..10_000).map(|edge| (edge / 100, edge % 100, rng.u32(..3), rng.u32(..9))).collect();
    tallies.push((500, 501, 1, 0));
    let outcome = inferred(&tallies, 1);
    let report = &outcome.inference_diagnostics()[0];
    assert_eq!(
        (report.algorithm, report.converged, report.transform.as_str()),
        ("loopy_sum_product", true, "infer_beliefs#0")
    );
    assert_eq!((report.variable_count, report.connected_variable_count), (10_001, 10_000));
    assert!(report.iterations_run > 1 && report.final_max_message_delta < 1e-10);
    tallies.reverse();
    assert_eq!(inferred(&tallies, 3).context(), outcome.context());
}
