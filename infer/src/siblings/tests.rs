//! Both methods against a sum over all settings of the bits.

use proptest::prelude::*;

use super::*;

fn infer(edges: &[Sibling], prior: f64) -> (Vec<Option<f64>>, Convergence) {
    let mut convergence = Convergence::default();
    (infer_siblings(edges, prior, &mut convergence, &Interrupt::default()).unwrap(), convergence)
}

fn enumerate(edges: &[Sibling], prior: f64, bit_count: u32) -> Vec<f64> {
    let likelihood =
        |edge: &Sibling, bit| if bit { edge.mean / prior } else { (1.0 - edge.mean) / (1.0 - prior) };
    let mut sums = vec![0.0; edges.len()];
    let mut total = 0.0;
    for setting in 0..1_u32 << bit_count {
        let ends = |edge: &Sibling| edge.bits.map(|bit| setting >> bit & 1 == 1);
        let factor = |edge: &Sibling| ends(edge).map(|bit| likelihood(edge, bit)).iter().sum::<f64>();
        let weight = (prior / (1.0 - prior)).powi(setting.count_ones() as i32)
            * edges.iter().map(factor).product::<f64>();
        total += weight;
        for (edge, sum) in edges.iter().zip(&mut sums) {
            let ones = ends(edge).iter().filter(|&&bit| bit).count() as f64;
            *sum += weight * ones * likelihood(edge, true) / factor(edge);
        }
    }
    sums.iter().map(|sum| sum / total).collect()
}

proptest! {
    #[test]
    fn elimination_is_exact(
        means in proptest::collection::btree_map((0..5_u32, 5..10_u32), 0.01..0.99, 1..22),
        prior in 0.05..0.95,
    ) {
        let edges = Vec::from_iter(means.into_iter().map(|(bits, mean)| Sibling { bits: bits.into(), mean }));
        let (chances, convergence) = infer(&edges, prior);
        prop_assert_eq!(convergence.rounds, 0);
        for ((edge, found), wanted) in edges.iter().zip(chances).zip(enumerate(&edges, prior, 10)) {
            prop_assert!((found.unwrap_or(edge.mean) - wanted).abs() < 1e-12);
        }
    }
}

#[test]
fn propagation_is_exact_on_a_tree() {
    let edges = [([0, 3], 0.9), ([0, 4], 0.2), ([1, 4], 0.7), ([2, 4], 0.95)]
        .map(|(bits, mean)| Sibling { bits, mean });
    let factor =
        |edge: &Sibling| Factor { bits: edge.bits, likelihoods: [(1.0 - edge.mean) / 0.7, edge.mean / 0.3] };
    let field = Field { bit_count: 5, factors: edges.iter().map(factor).collect(), prior: 0.3 };
    let found = propagation::solve(&field, &mut Convergence::default(), &Interrupt::default()).unwrap();
    assert!(found.iter().zip(enumerate(&edges, 0.3, 5)).all(|(found, wanted)| (found - wanted).abs() < 1e-9));
}

#[test]
fn twelve_neighbours_are_the_most_that_are_eliminated() {
    let complete = |side: u32| {
        let pairs = (0..side).flat_map(|one| (side..2 * side).map(move |other| [one, other]));
        infer(&Vec::from_iter(pairs.map(|bits| Sibling { bits, mean: 0.6 })), 0.5).1
    };
    assert_eq!(complete(12).rounds, 0);
    assert!(complete(13).rounds > 0 && complete(13).has_converged());
}

#[test]
fn the_order_of_a_hubs_edges_does_not_show() {
    let edge = |leaf| Sibling { bits: [0, leaf], mean: if leaf <= 5_000 { 0.01 } else { 0.99 } };
    let (chances, _) = infer(&Vec::from_iter((1..=10_000).map(edge)), 0.5);
    assert!((chances[0].unwrap() + chances[9_999].unwrap() - 1.0).abs() < 1e-6);
}
