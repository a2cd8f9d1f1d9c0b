//! Draws parameters from a prior and data from them, and counts how often the 90% intervals hold the truth.

use std::fmt::Write;

use super::{Draws, run};

const NODES: usize = 2_000;

/// A parameter, and some observations of it, each as a value and a scale.
type Sample = (f64, Vec<(String, f64)>);

/// Four standard errors of a share of 0.9.
#[track_caller]
fn assert_about_nine_tenths(hits: f64) {
    let share = hits / NODES as f64;
    assert!((share - 0.9).abs() < 4.0 * (0.09 / NODES as f64).sqrt(), "the intervals cover {share}");
}

/// A pattern about `A`, and the belief that it finds.
type Subject = (&'static str, &'static str);

/// How many intervals hold their truth.
fn hits(
    priors: &str,
    observations: &str,
    (pattern, belief): Subject,
    mut draw: impl FnMut(&mut Draws, usize) -> Sample,
) -> f64 {
    let mut draws = Draws::new(20);
    let mut rest = String::new();
    for node in 0..NODES {
        let (truth, seen) = draw(&mut draws, 1 + node % 6);
        writeln!(rest, "truth(N[{node}], {truth:?}).").unwrap();
        for (number, (value, scale)) in seen.iter().enumerate() {
            writeln!(rest, "seen({node}, {number}, {value}, {scale:?}).").unwrap();
        }
    }
    rest += &format!(
        "rule Hit on M {{ {pattern} where truth(A, Truth) and ci_lo({belief}, 0.9) < Truth and Truth < ci_hi({belief}, 0.9) }}
        flow F on M {{ graph g = from_evidence Seen |> apply_rule Hit }}"
    );
    run(priors, observations, &rest).flagged()[0].rows().count() as f64
}

const X: Subject = ("(A:N)", "A.x");
const OK: Subject = ("(A:N)", "A.ok");

fn normal(draws: &mut Draws, count: usize, mean: f64, deviation: f64) -> Sample {
    (mean, (0..count).map(|_| (format!("{:?}", mean + deviation * draws.normal()), 1.0)).collect())
}

fn gaussian(draws: &mut Draws, count: usize) -> Sample {
    let mean = 5.0 + 2.0 * draws.normal();
    normal(draws, count, mean, 3.0)
}

fn normal_gamma(draws: &mut Draws, count: usize) -> Sample {
    let deviation = (12.0 / draws.gamma(3)).sqrt();
    let mean = 1e6 + deviation / 0.5f64.sqrt() * draws.normal();
    normal(draws, count, mean, deviation)
}

fn gamma_poisson(draws: &mut Draws, count: usize) -> Sample {
    let rate = draws.gamma(3) / 2.0;
    let one = |draws: &mut Draws| {
        let exposure = 3.0 * draws.uniform();
        (draws.poisson(rate * exposure).to_string(), exposure)
    };
    (rate, (0..count).map(|_| one(draws)).collect())
}

fn bernoulli(draws: &mut Draws, count: usize) -> Sample {
    let chance = draws.beta(2, 3);
    (chance, (0..3 * count).map(|_| (u8::from(draws.uniform() < chance).to_string(), 1.0)).collect())
}

const VALUES: &str = "observe N[I].x = X :- seen(I, _, X, _).";
const COUNTS: &str = "observe N[I].x = X (exposure = T) :- seen(I, _, X, T).";
const FLAGS: &str = "observe N[I].ok = X :- seen(I, _, X, _).";

#[test]
fn the_intervals_of_each_family_cover_what_its_prior_draws() {
    let priors = "node N { x ~ Gaussian(mean = 5, precision = 1 / 4, observation_precision = 1 / 9) }";
    assert_about_nine_tenths(hits(priors, VALUES, X, gaussian));
    let priors = "node N { x ~ NormalGamma(prior_mean = 1e6, prior_count = 0.5, shape = 3, rate = 12) }";
    assert_about_nine_tenths(hits(priors, VALUES, X, normal_gamma));
    assert_about_nine_tenths(hits(
        "node N { x ~ GammaPoisson(shape = 3, rate = 2) }",
        COUNTS,
        X,
        gamma_poisson,
    ));
    assert_about_nine_tenths(hits(
        "node N { ok ~ Bernoulli(prior = 0.4, weight = 5) }",
        FLAGS,
        OK,
        bernoulli,
    ));
}

#[test]
fn so_do_those_of_competing_edges() {
    let priors =
        "edge Picks { exist ~ Categorical(group_by = source, prior = [2, 1, 2], categories = [-1, -2, -3]) }";
    let choices = "observe edge Picks(N[I], N[X]) chosen :- seen(I, _, X, _).";
    let draw = |draws: &mut Draws, count: usize| {
        let weights = [2, 1, 2].map(|shape| draws.gamma(shape));
        let total: f64 = weights.iter().sum();
        let choice = |point: f64| {
            if point < weights[0] {
                -1
            } else if point < total - weights[2] {
                -2
            } else {
                -3
            }
        };
        (
            weights[0] / total,
            (0..3 * count).map(|_| (choice(total * draws.uniform()).to_string(), 1.0)).collect(),
        )
    };
    assert_about_nine_tenths(hits(priors, choices, ("(A:N)-[e:Picks]->(B) where B.id == -1", "e"), draw));
}

#[test]
fn so_do_those_of_priors_that_are_fitted_from_a_wrong_start() {
    let priors =
        "node N { x ~ Gaussian(mean = -50, precision = 9, observation_precision = 1 / 9, pool = true) }";
    assert_about_nine_tenths(hits(priors, VALUES, X, gaussian));
    assert_about_nine_tenths(hits("node N { x ~ NormalGamma(pool = true) }", VALUES, X, normal_gamma));
    assert_about_nine_tenths(hits(
        "node N { x ~ GammaPoisson(rate = 90, pool = true) }",
        COUNTS,
        X,
        gamma_poisson,
    ));
    assert_about_nine_tenths(hits(
        "node N { ok ~ Bernoulli(prior = 0.9, weight = 90, pool = true) }",
        FLAGS,
        OK,
        bernoulli,
    ));
}

#[test]
fn a_wrong_prior_that_is_not_fitted_covers_far_less() {
    let share = hits("node N { x ~ GammaPoisson(rate = 90) }", COUNTS, X, gamma_poisson) / NODES as f64;
    assert!(share < 0.2, "{share}");
}
