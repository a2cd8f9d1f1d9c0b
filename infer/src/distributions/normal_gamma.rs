//! The Normal-Gamma distribution of a mean and a precision, and Student's t, which its mean and its observations follow.

use std::f64::consts::PI;

use super::quantiles::least_where;
use super::{Beta, beta_cdf, ln_gamma_rise};

/// A belief about the mean of some numbers, and about their spread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NormalGamma {
    /// The expected mean.
    pub mean: f64,
    /// How many observations that is worth.
    pub count: f64,
    /// The shape of the Gamma distribution of their precision. It is above 1.
    pub shape: f64,
    /// Its rate.
    pub rate: f64,
}

/// Student's t, moved and scaled.
#[derive(Clone, Copy, Debug)]
pub struct StudentT {
    centre: f64,
    scale: f64,
    freedom: f64,
}

impl NormalGamma {
    /// The variance of the mean.
    pub fn variance(self) -> f64 {
        self.rate / (self.count * (self.shape - 1.0))
    }

    /// What the unknown mean follows.
    pub fn marginal(self) -> StudentT {
        self.student(self.count.recip())
    }

    /// What the next observation follows.
    pub fn predictive(self) -> StudentT {
        self.student(1.0 + self.count.recip())
    }

    fn student(self, widening: f64) -> StudentT {
        let scale = (self.rate / self.shape * widening).sqrt();
        StudentT { centre: self.mean, scale, freedom: 2.0 * self.shape }
    }

    /// The belief after both it and `other`, which may be observations under a prior of zeros.
    pub fn combined(self, other: Self) -> Self {
        let count = self.count + other.count;
        let share = if count > 0.0 { other.count / count } else { 0.0 };
        let distance = other.mean - self.mean;
        NormalGamma {
            // Stepping from the weightier mean keeps its digits.
            mean: if share < 0.5 {
                self.mean + share * distance
            } else {
                other.mean - self.count / count * distance
            },
            count,
            shape: self.shape + other.shape,
            rate: self.rate + other.rate + self.count * share * distance * distance / 2.0,
        }
    }
}

impl StudentT {
    /// The logarithm of its density at `x`.
    pub fn ln_density(self, x: f64) -> f64 {
        let half = self.freedom / 2.0;
        let squared = ((x - self.centre) / self.scale).powi(2);
        let peak = ln_gamma_rise(half, 0.5) - ((PI * self.freedom).sqrt() * self.scale).ln();
        peak - (half + 0.5) * (squared / self.freedom).ln_1p()
    }

    /// The chance that it is at most `x`.
    pub fn cdf(self, x: f64) -> f64 {
        let tail = self.tail(((x - self.centre) / self.scale).abs());
        if x < self.centre { tail } else { 1.0 - tail }
    }

    /// The value that it stays below with probability `level`, which lies strictly between 0 and 1.
    pub fn quantile(self, level: f64) -> f64 {
        if level == 0.5 {
            return self.centre;
        }
        let distance = least_where(f64::MAX, |t| self.tail(t) <= level.min(1.0 - level));
        self.centre + (self.scale * distance).copysign(level - 0.5)
    }

    /// The chance of lying more than `t` scales above the centre.
    fn tail(self, t: f64) -> f64 {
        let half = self.freedom / 2.0;
        let whole = self.freedom + t * t;
        if t < 1.0 {
            (1.0 - beta_cdf(Beta { alpha: 0.5, beta: half }, t * t / whole)) / 2.0
        } else {
            beta_cdf(Beta { alpha: half, beta: 0.5 }, self.freedom / whole) / 2.0
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Gaussian;

    #[test]
    fn two_degrees_of_freedom_have_closed_forms() {
        let student = StudentT { centre: 10.0, scale: 2.0, freedom: 2.0 };
        for t in [-30.0, -1.0, -0.2, 0.7, 4.0_f64] {
            let x = 10.0 + 2.0 * t;
            let level = 0.5 + t / (2.0 * (2.0 + t * t).sqrt());
            assert!((student.cdf(x) - level).abs() < 1e-14, "{t}");
            assert!((student.quantile(level) - x).abs() < 1e-9, "{t}");
            assert!((student.ln_density(x) - ((2.0 + t * t).powf(-1.5) / 2.0).ln()).abs() < 1e-13, "{t}");
        }
    }

    #[test]
    fn many_degrees_of_freedom_are_nearly_normal() {
        let student = StudentT { centre: 0.0, scale: 1.0, freedom: 2e8 };
        let normal = Gaussian { mean: 0.0, precision: 1.0 };
        for x in [-3.0, 0.5, 1.5] {
            assert!((student.cdf(x) - normal.cdf(x)).abs() < 1e-7, "{x}");
            assert!((student.ln_density(x) - normal.ln_density(x)).abs() < 1e-6, "{x}");
        }
    }
}
