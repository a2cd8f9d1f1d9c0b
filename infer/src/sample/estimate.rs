//! A sampled probability, with how far off it may be.

use crate::Beta;
use crate::distributions::beta_quantile;

/// A probability that was estimated from random worlds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The share of the worlds in which the event held.
    pub estimate: f64,
    /// How many worlds there were.
    pub samples: u64,
    /// The lower end of its 95% confidence interval. That is Clopper and Pearson's, which holds near 0 and 1 too.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Sample {
    /// The estimate from this many hits among this many samples.
    #[doc(hidden)]
    pub fn new(hits: u64, samples: u64) -> Self {
        let least = |seen: u64| match seen {
            0 => 0.0,
            _ => beta_quantile(Beta { alpha: seen as f64, beta: (samples - seen + 1) as f64 }, 0.025),
        };
        Sample {
            estimate: hits as f64 / samples as f64,
            samples,
            low: least(hits),
            high: 1.0 - least(samples - hits),
        }
    }

    /// The variance of one world's outcome.
    pub fn variance(&self) -> f64 {
        self.estimate * (1.0 - self.estimate)
    }

    /// The standard error of the estimate.
    pub fn standard_error(&self) -> f64 {
        (self.variance() / self.samples as f64).sqrt()
    }

    pub(super) fn half_width(&self) -> f64 {
        (self.high - self.low) / 2.0
    }
}
