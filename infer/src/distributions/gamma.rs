//! The Gamma distribution of a rate, and the negative binomial that its counts follow.

use statrs::function::gamma::gamma_lr;

use super::quantiles::least_where;
use super::{Beta, Gaussian, beta_cdf, ln_gamma_rise, normal_quantile, standard_normal_below};

/// A belief about how often something happens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gamma {
    /// The weight of the events.
    pub shape: f64,
    /// The weight of the exposure.
    pub rate: f64,
}

/// The number of events over some exposure, if their rate is not known.
#[derive(Clone, Copy, Debug)]
pub struct NegativeBinomial {
    /// What is believed about the rate.
    pub rate: Gamma,
    /// The exposure, which is above 0.
    pub exposure: f64,
}

impl Gamma {
    /// The expected rate.
    pub fn mean(self) -> f64 {
        self.shape / self.rate
    }

    /// The variance of the rate.
    pub fn variance(self) -> f64 {
        self.mean() / self.rate
    }

    /// The chance that the rate is at most `x`.
    pub fn cdf(self, x: f64) -> f64 {
        let Gamma { shape, rate } = self;
        match x * rate {
            ..=0.0 => 0.0,
            1e300.. => 1.0,
            // The library takes such a number for 0. One term of the series is exact here.
            scaled @ ..1e-14 => (shape * scaled.ln() - libm::lgamma(shape + 1.0)).exp(),
            // Its series would be long and lose digits. Wilson and Hilferty's cube root is then within 1e-9.
            scaled if shape > 1e7 => {
                let variance = (9.0 * shape).recip();
                standard_normal_below(((scaled / shape).cbrt() - 1.0 + variance) / variance.sqrt())
            }
            scaled => gamma_lr(shape, scaled),
        }
    }

    /// The rate that it stays below with probability `level`, which lies strictly between 0 and 1.
    pub fn quantile(self, level: f64) -> f64 {
        least_where(f64::MAX, |x| self.cdf(x) >= level)
    }
}

impl NegativeBinomial {
    /// The logarithm of the chance of `count` events.
    pub fn ln_probability(self, count: f64) -> f64 {
        let Gamma { shape, rate } = self.rate;
        let ways = ln_gamma_rise(shape, count) - libm::lgamma(count + 1.0);
        ways - shape * (self.exposure / rate).ln_1p() - count * (rate / self.exposure).ln_1p()
    }

    /// The chance of at most `count` events.
    pub fn cdf(self, count: f64) -> f64 {
        let Gamma { shape, rate } = self.rate;
        if count < 0.0 {
            return 0.0;
        }
        if let Some(normal) = self.as_normal() {
            return standard_normal_below((count.floor() + 0.5 - normal.mean) * normal.precision.sqrt());
        }
        beta_cdf(Beta { alpha: shape, beta: count.floor() + 1.0 }, rate / (rate + self.exposure))
    }

    /// The least count whose [`cdf`](Self::cdf) reaches `level`, which lies strictly between 0 and 1.
    pub fn quantile(self, level: f64) -> f64 {
        let guess = normal_quantile(self.moments(), level);
        // Up there, floats have no room for every whole number.
        if guess > 1e15 {
            return least_where(f64::MAX, |count| self.cdf(count) >= level).floor();
        }
        least_count(guess as u64, |count| self.cdf(count as f64) >= level) as f64
    }

    /// The normal with its mean and its variance.
    fn moments(self) -> Gaussian {
        let mean = self.rate.mean() * self.exposure;
        Gaussian { mean, precision: (mean * (1.0 + self.exposure / self.rate.rate)).recip() }
    }

    /// That normal, where it is closer than the incomplete beta function can be worked out.
    fn as_normal(self) -> Option<Gaussian> {
        Some(self.moments()).filter(|normal| normal.mean.min(self.rate.shape) > 1e10)
    }
}

/// The least whole number that is `enough`. The search takes few steps if that is near `guess`.
fn least_count(guess: u64, enough: impl Fn(u64) -> bool) -> u64 {
    let steps = || (0..u64::BITS).map(|power| 1 << power);
    // The answer is above `below`, and at most `above`.
    let (mut below, mut above) = if enough(guess) {
        let lower =
            steps().map(|step| guess.saturating_sub(step)).find(|&count| count == 0 || !enough(count));
        match lower.unwrap_or(0) {
            0 if enough(0) => return 0,
            lower => (lower, guess),
        }
    } else {
        (
            guess,
            steps().map(|step| guess.saturating_add(step)).find(|&count| enough(count)).unwrap_or(u64::MAX),
        )
    };
    while above - below > 1 {
        let middle = below.midpoint(above);
        if enough(middle) {
            above = middle;
        } else {
            below = middle;
        }
    }
    above
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_of_one_is_exponential() {
        let gamma = Gamma { shape: 1.0, rate: 4.0 };
        for level in [1e-20_f64, 0.05, 0.5, 0.999] {
            assert!((gamma.quantile(level) * 4.0 / -(-level).ln_1p() - 1.0).abs() < 1e-10, "{level}");
        }
    }

    #[test]
    fn the_least_count_is_found_from_any_guess() {
        for wanted in [0, 1, 2, 37, 1 << 40] {
            for guess in [0, 1, 36, 37, 38, u64::MAX] {
                assert_eq!(least_count(guess, |count| count >= wanted), wanted);
            }
        }
    }

    #[test]
    fn the_two_methods_for_large_shapes_meet() {
        let at = |shape: f64| Gamma { shape, rate: 1.0 }.cdf(shape + shape.sqrt());
        assert!((at(0.9999e7) - at(1.0001e7)).abs() < 1e-7);
    }

    #[test]
    fn the_chances_of_counts_add_up_to_their_cdf() {
        let counts = NegativeBinomial { rate: Gamma { shape: 2.5, rate: 0.7 }, exposure: 3.0 };
        let sum: f64 = (0..=9).map(|count| counts.ln_probability(count.into()).exp()).sum();
        assert!((sum - counts.cdf(9.5)).abs() < 1e-13);
        assert_eq!([sum - 1e-9, sum + 1e-9, 1e-9].map(|level| counts.quantile(level)), [9.0, 10.0, 0.0]);
    }
}
