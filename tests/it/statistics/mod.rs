//! The posteriors for real data, with weights, ages, pooling and predictions.

mod binding;
mod coverage;
mod families;
mod faults;
mod pooling;
mod predictions;
mod tools;
mod weights;

use std::time::{Duration, SystemTime};

use bgl::{Belief, Options, Outcome};

use crate::support::try_run;

/// 2024-01-31.
fn today() -> Options {
    Options::new().now(SystemTime::UNIX_EPOCH + Duration::from_secs(19_753 * 86_400))
}

/// A program with these priors and observations, and then `rest`.
fn program(priors: &str, observations: &str, rest: &str) -> String {
    format!(
        "schema S {{ node N {{ x: Real  y: Real  ok: Bool  zone: Int }} edge T {{ }} edge Picks {{ }} }}
        belief_model M on S {{ {priors} }}
        evidence Seen on M {{ {observations} }}
        {rest}"
    )
}

/// Exports the graph of the observations as `g`, after these steps.
fn exporting(steps: &str) -> String {
    format!("flow F on M {{ graph g = from_evidence Seen {steps}  export g }}")
}

#[track_caller]
fn run(priors: &str, observations: &str, rest: &str) -> Outcome {
    try_run(&program(priors, observations, rest), &today()).unwrap()
}

fn parameters(belief: &Belief) -> Vec<f64> {
    match *belief {
        Belief::Gaussian { mean, precision } => vec![mean, precision],
        Belief::Beta { alpha, beta } => vec![alpha, beta],
        Belief::Category { alpha, total } => vec![alpha, total],
        Belief::Gamma { shape, rate } => vec![shape, rate],
        Belief::NormalGamma { mean, count, shape, rate } => vec![mean, count, shape, rate],
        _ => panic!("{belief:?} is no posterior"),
    }
}

/// The parameters of an attribute of each node of `g`, in node order.
fn cells(outcome: &Outcome, attribute: &str) -> Vec<Vec<f64>> {
    let nodes = outcome.graph("g").unwrap().nodes("N");
    nodes.map(|node| parameters(&node.attributes.iter().find(|it| it.0 == attribute).unwrap().1)).collect()
}

fn edges(outcome: &Outcome, edge_type: &str) -> Vec<Vec<f64>> {
    outcome.graph("g").unwrap().edges(edge_type).map(|edge| parameters(&edge.existence)).collect()
}

#[track_caller]
fn assert_close(found: &[f64], wanted: &[f64]) {
    let is_close = |(found, wanted): (&f64, &f64)| (found - wanted).abs() <= 1e-9 * wanted.abs().max(1.0);
    assert!(
        found.len() == wanted.len() && found.iter().zip(wanted).all(is_close),
        "{found:?} is not {wanted:?}"
    );
}

/// Draws from the distributions that the simulations need.
struct Draws(fastrand::Rng);

impl Draws {
    fn new(seed: u64) -> Self {
        Draws(fastrand::Rng::with_seed(seed))
    }

    fn uniform(&mut self) -> f64 {
        1.0 - self.0.f64()
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }

    /// With a rate of 1, as a sum of exponentials.
    fn gamma(&mut self, shape: u32) -> f64 {
        (0..shape).map(|_| -self.uniform().ln()).sum()
    }

    fn beta(&mut self, alpha: u32, beta: u32) -> f64 {
        let first = self.gamma(alpha);
        first / (first + self.gamma(beta))
    }

    fn poisson(&mut self, mean: f64) -> usize {
        let mut time = 0.0;
        std::iter::repeat_with(|| self.gamma(1))
            .take_while(|wait| {
                time += wait;
                time < mean
            })
            .count()
    }
}
