//! How much ln Γ and its derivative rise over a step. For a large start, subtracting two values would lose every digit.

use statrs::function::gamma::digamma;

/// From here on, Stirling's series is as exact as a double.
const LARGE: f64 = 20.0;

/// ln Γ(start + step) − ln Γ(start), for `start` > 0 and `step` ≥ 0.
pub fn ln_gamma_rise(start: f64, step: f64) -> f64 {
    let end = start + step;
    if start < LARGE {
        return libm::lgamma(end) - libm::lgamma(start);
    }
    let series = |x: f64| polynomial(x.powi(-2), [12.0, -360.0, 1260.0, -1680.0, 1188.0]) / x;
    (start - 0.5) * (step / start).ln_1p() + step * (end.ln() - 1.0) + (series(end) - series(start))
}

/// The derivative of [`ln_gamma_rise`] by `start`.
pub fn digamma_rise(start: f64, step: f64) -> f64 {
    let end = start + step;
    if start < LARGE {
        return digamma(end) - digamma(start);
    }
    let series = |x: f64| polynomial(x.powi(-2), [12.0, -120.0, 252.0, -240.0, 132.0]) / (x * x);
    (step / start).ln_1p() + step / (2.0 * start * end) - (series(end) - series(start))
}

/// The sum of each power of `x`, from the 0th, over its divisor.
fn polynomial(x: f64, divisors: [f64; 5]) -> f64 {
    divisors.iter().rev().fold(0.0, |higher, divisor| divisor.recip() + x * higher)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_steps_are_products_and_sums() {
        for start in [0.01, 1.0, 19.5, 20.0, 77.7, 1e6, 1e12] {
            let terms = || (0..7).map(|step| start + f64::from(step));
            let product: f64 = terms().map(f64::ln).sum();
            let sum: f64 = terms().map(f64::recip).sum();
            assert!((ln_gamma_rise(start, 7.0) / product - 1.0).abs() < 1e-13, "{start}");
            assert!((digamma_rise(start, 7.0) / sum - 1.0).abs() < 1e-12, "{start}");
        }
    }
}
