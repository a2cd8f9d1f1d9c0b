//! The numbers that a circuit is read with.

use std::f64::consts::LN_2;

pub(crate) trait Weight: Copy + Send + Sync {
    fn of(number: f64) -> Self;

    fn add_product(&mut self, one: Self, other: Self);

    fn over(self, other: Self) -> f64;

    fn log(self) -> f64;
}

impl Weight for f64 {
    fn of(number: f64) -> f64 {
        number
    }

    #[inline]
    fn add_product(&mut self, one: f64, other: f64) {
        *self += one * other;
    }

    fn over(self, other: f64) -> f64 {
        self / other
    }

    fn log(self) -> f64 {
        self.ln()
    }
}

/// A fraction and a power of two. A thousand observations are together less likely than the least float.
#[derive(Clone, Copy)]
pub(crate) struct Wide(f64, i32);

impl Wide {
    fn new(number: f64, power: i32) -> Self {
        let (fraction, more) = libm::frexp(number);
        // Zero has the least power, so that adding it shifts nothing else.
        Wide(fraction, if number == 0.0 { i32::MIN / 4 } else { power + more })
    }
}

impl Weight for Wide {
    fn of(number: f64) -> Self {
        Wide::new(number, 0)
    }

    fn add_product(&mut self, one: Self, other: Self) {
        let power = self.1.max(one.1 + other.1);
        let product = libm::scalbn(one.0 * other.0, one.1 + other.1 - power);
        *self = Wide::new(libm::scalbn(self.0, self.1 - power) + product, power);
    }

    fn over(self, other: Self) -> f64 {
        libm::scalbn(self.0 / other.0, self.1 - other.1)
    }

    fn log(self) -> f64 {
        self.0.ln() + f64::from(self.1) * LN_2
    }
}

/// A number and its derivative in one direction.
///
/// If each query's input moves by a weight of its own, the derivative of the root is the weighted sum of their
/// probabilities. One pass back then gives the gradient of that whole sum.
#[derive(Clone, Copy)]
pub(crate) struct Dual(pub f64, pub f64);

impl Weight for Dual {
    fn of(number: f64) -> Self {
        Dual(number, 0.0)
    }

    #[inline]
    fn add_product(&mut self, one: Self, other: Self) {
        self.0 += one.0 * other.0;
        self.1 += one.0 * other.1 + one.1 * other.0;
    }

    fn over(self, other: Self) -> f64 {
        self.0 / other.0
    }

    fn log(self) -> f64 {
        self.0.ln()
    }
}
