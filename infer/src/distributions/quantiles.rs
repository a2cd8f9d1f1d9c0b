//! Tail probabilities and quantiles.

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc_inv;

use super::ln_gamma_rise;
use crate::{Beta, Gaussian};

/// The chance that a standard normal is below `z`. It keeps its relative accuracy far into the lower tail.
pub fn standard_normal_below(z: f64) -> f64 {
    libm::erfc(-z / SQRT_2) / 2.0
}

/// The value that a normal stays below with probability `level`, which lies strictly between 0 and 1.
pub fn normal_quantile(posterior: Gaussian, level: f64) -> f64 {
    posterior.mean - (2.0 * posterior.variance()).sqrt() * erfc_inv(2.0 * level)
}

/// The value that a Beta stays below with probability `level`, which lies strictly between 0 and 1.
pub fn beta_quantile(posterior: Beta, level: f64) -> f64 {
    // The only category of a group is certain.
    if posterior.beta <= 0.0 {
        return 1.0;
    }
    let log_norm = ln_beta(posterior.alpha, posterior.beta);
    least_where(1.0, |x| beta_below(posterior, log_norm, x) >= level)
}

/// The least positive double up to `most` that is `enough`.
///
/// Parameters run from 0.01 to millions, where the usual Newton steps stray. Bisecting the bit patterns of the
/// doubles takes about 62 steps whatever they are, and is as accurate at 1e-200 as at 0.5.
pub(super) fn least_where(most: f64, enough: impl Fn(f64) -> bool) -> f64 {
    let mut below = 0.0_f64.to_bits();
    let mut above = most.to_bits();
    while above - below > 1 {
        let middle = below.midpoint(above);
        if enough(f64::from_bits(middle)) {
            above = middle;
        } else {
            below = middle;
        }
    }
    f64::from_bits(above)
}

/// The chance that a Beta is at most `x`.
pub fn beta_cdf(posterior: Beta, x: f64) -> f64 {
    match x {
        1.0.. => 1.0,
        _ if x <= 0.0 || posterior.beta <= 0.0 => 0.0,
        _ => beta_below(posterior, ln_beta(posterior.alpha, posterior.beta), x),
    }
}

fn ln_beta(a: f64, b: f64) -> f64 {
    libm::lgamma(a.min(b)) - ln_gamma_rise(a.max(b), a.min(b))
}

/// The chance that a Beta is below `x`. The one in `statrs` stops after 140 terms, too few for large counts.
fn beta_below(Beta { alpha, beta }: Beta, log_norm: f64, x: f64) -> f64 {
    let scale = (alpha * x.ln() + beta * (-x).ln_1p() - log_norm).exp();
    // The fraction converges quickly on the near side of the mean, and symmetry gives the other side.
    if x < (alpha + 1.0) / (alpha + beta + 2.0) {
        scale / (alpha * continued_fraction(alpha, beta, x))
    } else {
        1.0 - scale / (beta * continued_fraction(beta, alpha, 1.0 - x))
    }
}

/// `1 + d₁/(1 + d₂/(1 + …))` for the incomplete beta function, by Lentz's method.
fn continued_fraction(a: f64, b: f64, x: f64) -> f64 {
    const MOST_TERMS: u32 = 100_000;
    let away_from_zero = |number: f64| if number.abs() < 1e-300 { 1e-300 } else { number };
    let mut value = 1.0;
    let mut numerators = 1.0;
    let mut denominators = 0.0;
    for index in 1..=MOST_TERMS {
        let n = f64::from(index);
        let m = f64::from(index / 2);
        let factor = if index % 2 == 0 { m * (b - m) } else { -(a + m) * (a + b + m) };
        let term = factor * x / ((a + n - 1.0) * (a + n));
        numerators = away_from_zero(1.0 + term / numerators);
        denominators = away_from_zero(1.0 + term * denominators).recip();
        let change = numerators * denominators;
        value *= change;
        if index % 2 == 1 && (change - 1.0).abs() < 4.0 * f64::EPSILON {
            break;
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_close(found: f64, wanted: f64) {
        assert!((found - wanted).abs() <= 1e-9 * wanted.abs(), "found {found}, wanted {wanted}");
    }

    #[test]
    fn normal_tails_keep_their_relative_accuracy() {
        assert_close(standard_normal_below(1.0), 0.841_344_746_068_542_9);
        assert_close(standard_normal_below(-10.0), 7.619_853_024_160_527e-24);
    }

    #[test]
    fn normal_quantiles_invert_the_tail() {
        for level in [1e-30, 0.01, 0.3, 0.5, 0.975] {
            let quantile = normal_quantile(Gaussian { mean: 3.0, precision: 4.0 }, level);
            assert_close(standard_normal_below((quantile - 3.0) * 2.0), level);
        }
    }

    #[test]
    fn beta_quantiles_match_their_closed_forms() {
        for weight in [0.01, 0.5, 1.0, 3.0, 1e6] {
            for level in [0.025_f64, 0.5, 0.9] {
                assert_close(
                    beta_quantile(Beta { alpha: weight, beta: 1.0 }, level),
                    level.powf(weight.recip()),
                );
                let mirrored = -((-level).ln_1p() / weight).exp_m1();
                let found = beta_quantile(Beta { alpha: 1.0, beta: weight }, level);
                assert!((found / mirrored - 1.0).abs() < 1e-7, "found {found}, wanted {mirrored}");
            }
        }
    }

    #[test]
    fn a_beta_of_large_counts_is_nearly_normal() {
        let posterior = Beta { alpha: 4e6, beta: 4e6 };
        let normal = Gaussian { mean: 0.5, precision: posterior.variance().recip() };
        for level in [0.025, 0.49, 0.5] {
            assert_close(beta_quantile(posterior, level), normal_quantile(normal, level));
        }
    }
}
