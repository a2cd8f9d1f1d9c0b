//! Each fit against the marginal likelihood as the textbooks write it.

use libm::lgamma;

use super::*;

/// Checks that no parameter can move by a thousandth and do better.
#[track_caller]
fn assert_summit<const N: usize>(fit: [f64; N], likelihood: impl Fn([f64; N]) -> f64) {
    for (axis, factor) in (0..N).flat_map(|axis| [(axis, 0.999), (axis, 1.001)]) {
        let mut moved = fit;
        moved[axis] *= factor;
        assert!(likelihood(moved) < likelihood(fit), "{fit:?} is below {moved:?}");
    }
}

fn once<Cell>(cells: impl IntoIterator<Item = Cell>) -> Vec<(Cell, f64)> {
    cells.into_iter().map(|cell| (cell, 1.0)).collect()
}

const UNIFORM: Beta = Beta { alpha: 1.0, beta: 1.0 };
const TALLIES: [(f64, f64); 7] = [(1., 9.), (7., 3.), (4., 4.), (0., 6.), (12., 2.), (2., 20.), (30., 11.)];

#[test]
fn a_beta_is_fitted_from_any_start() {
    let cells = once(TALLIES.map(|(alpha, beta)| Beta { alpha, beta }));
    let ln_beta = |a: f64, b: f64| lgamma(a) + lgamma(b) - lgamma(a + b);
    for (alpha, beta) in [(1.0, 1.0), (0.01, 0.01), (1e6, 1.0), (4e5, 6e5)] {
        let fit = fit_beta(Beta { alpha, beta }, &cells);
        assert_summit([fit.alpha, fit.beta], |[a, b]| {
            TALLIES.iter().map(|(yes, no)| ln_beta(a + yes, b + no) - ln_beta(a, b)).sum()
        });
    }
}

#[test]
fn cells_that_are_alike_get_the_heaviest_prior() {
    let alike = fit_beta(UNIFORM, &[(Beta { alpha: 3.0, beta: 7.0 }, 20.0)]);
    assert!((alike.alpha - 3e5).abs() < 1.0 && (alike.alpha + alike.beta - 1e6).abs() < 1e-3, "{alike:?}");
    let flawless = fit_beta(UNIFORM, &[(Beta { alpha: 5.0, beta: 0.0 }, 20.0)]);
    assert!(flawless.alpha > 0.99e6 && flawless.beta < 0.011, "{flawless:?}");
    let counts = fit_gamma(Gamma { shape: 1.0, rate: 1.0 }, &[(Gamma { shape: 6.0, rate: 2.0 }, 9.0)]);
    assert!(counts.rate == 1e6 && (counts.mean() - 3.0).abs() < 1e-6, "{counts:?}");
    let cells = once([4.9, 5.0, 5.1].map(|mean| Gaussian { mean, precision: 1.0 }));
    let means = fit_gaussian(Gaussian { mean: 0.0, precision: 0.01 }, &cells);
    assert!(means.precision == 1e6 && (means.mean - 5.0).abs() < 1e-6, "{means:?}");
}

#[test]
fn single_observations_move_the_mean_and_keep_the_weight() {
    let cells = [(Beta { alpha: 1.0, beta: 0.0 }, 90.0), (Beta { alpha: 0.0, beta: 1.0 }, 10.0)];
    let fit = fit_beta(UNIFORM, &cells);
    assert!((fit.alpha - 1.8).abs() < 1e-6 && (fit.beta - 0.2).abs() < 1e-6, "{fit:?}");
}

#[test]
fn a_gamma_is_fitted() {
    let fit =
        fit_gamma(Gamma { shape: 1.0, rate: 1.0 }, &once(TALLIES.map(|(shape, rate)| Gamma { shape, rate })));
    assert_summit([fit.shape, fit.rate], |[a, b]| {
        TALLIES.iter().map(|(x, t)| lgamma(a + x) - lgamma(a) + a * b.ln() - (a + x) * (b + t).ln()).sum()
    });
}

#[test]
fn a_gaussian_is_fitted_far_from_its_start() {
    let cells = once(TALLIES.map(|(mean, precision)| Gaussian { mean: 1e6 + mean, precision }));
    let fit = fit_gaussian(Gaussian { mean: 0.0, precision: 0.01 }, &cells);
    assert_summit([fit.mean - 1e6, fit.precision], |[mean, precision]| {
        TALLIES.iter().map(|&(x, own)| Gaussian { mean, precision }.predictive(own).ln_density(x)).sum()
    });
}

#[test]
fn a_normal_gamma_is_fitted_far_from_its_start() {
    let scatters = [30.0, 2.0, 25.0, 9.0, 4.0, 300.0, 20.0];
    let cell =
        |(&(mean, count), rate): (&(f64, f64), f64)| NormalGamma { mean, count, shape: count / 2.0, rate };
    let near = Vec::from_iter(TALLIES.iter().zip(scatters).map(cell));
    let far = once(near.iter().map(|&cell| NormalGamma { mean: cell.mean + 1e6, ..cell }));
    let fit = fit_normal_gamma(NormalGamma { mean: 0.0, count: 0.01, shape: 2.0, rate: 1.0 }, &far);
    assert_summit([fit.mean - 1e6, fit.count, fit.shape, fit.rate], |[mean, count, shape, rate]| {
        let prior = NormalGamma { mean, count, shape, rate };
        let scale = |it: NormalGamma| lgamma(it.shape) - it.shape * it.rate.ln() - it.count.ln() / 2.0;
        near.iter().map(|&cell| scale(prior.combined(cell)) - scale(prior)).sum()
    });
}
