//! The distributions of conjugate posteriors.

mod gamma;
mod joint_normal;
mod normal_gamma;
mod quantiles;
mod rising;

use bgl_base::limits::{FORCED, RULED_OUT};

pub use gamma::{Gamma, NegativeBinomial};
pub use joint_normal::JointNormal;
pub use normal_gamma::{NormalGamma, StudentT};
pub use quantiles::{beta_cdf, beta_quantile, normal_quantile, standard_normal_below};
pub use rising::{digamma_rise, ln_gamma_rise};

/// A belief about a probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beta {
    /// The weight of "yes".
    pub alpha: f64,
    /// The weight of "no".
    pub beta: f64,
}

impl Beta {
    /// The belief that the outcome is all but certain.
    pub fn forced(outcome: bool) -> Self {
        if outcome {
            Beta { alpha: FORCED, beta: RULED_OUT }
        } else {
            Beta { alpha: RULED_OUT, beta: FORCED }
        }
    }

    /// The expected probability.
    pub fn mean(self) -> f64 {
        self.alpha / (self.alpha + self.beta)
    }

    /// The variance of the probability.
    pub fn variance(self) -> f64 {
        let total = self.alpha + self.beta;
        (self.alpha / total) * (self.beta / total) / (total + 1.0)
    }
}

/// A belief about a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gaussian {
    /// The expected value.
    pub mean: f64,
    /// One over the variance.
    pub precision: f64,
}

impl Gaussian {
    /// The belief that the number is all but certain to be `value`.
    pub fn forced(value: f64) -> Self {
        Gaussian { mean: value, precision: FORCED }
    }

    /// The variance of the value.
    pub fn variance(self) -> f64 {
        self.precision.recip()
    }

    /// The chance that the value is at most `x`.
    pub fn cdf(self, x: f64) -> f64 {
        standard_normal_below((x - self.mean) * self.precision.sqrt())
    }

    /// The logarithm of its density at `x`.
    pub fn ln_density(self, x: f64) -> f64 {
        ((self.precision / std::f64::consts::TAU).ln() - self.precision * (x - self.mean).powi(2)) / 2.0
    }

    /// What the next observation follows, if it has that precision.
    pub fn predictive(self, precision: f64) -> Self {
        Gaussian { precision: (self.variance() + precision.recip()).recip(), ..self }
    }

    /// How many predictive standard deviations an observation of that precision lies from the mean.
    pub fn deviation(self, value: f64, precision: f64) -> f64 {
        ((value - self.mean).abs() / (self.variance() + precision.recip()).sqrt()).min(f64::MAX)
    }
}
