//! Empirical Bayes: the prior under which the observations of many cells are likeliest.
//!
//! A cell is given as the posterior that its observations make of a prior of zeros, with the number of cells that are
//! just like it. Each search starts from the written prior, or from the moments of the data if those fit better.
//! Terms of the marginal likelihood that no parameter changes are left out.

mod newton;
#[cfg(test)]
mod tests;

use bgl_base::limits::{CONCENTRATION_FLOOR as FLOOR, HEAVIEST_FIT};

use self::newton::{Slope, maximise};
use crate::distributions::{digamma_rise, ln_gamma_rise};
use crate::{Beta, Gamma, Gaussian, NormalGamma};

/// The bounds of a logarithm that has none but those of a double.
const ANY_SIZE: [f64; 2] = [-300.0, 300.0];
const ANY_PLACE: [f64; 2] = [f64::MIN, f64::MAX];

/// Fits α and β. The variables are the log-odds and the logarithm of the weight above the floors.
pub fn fit_beta(written: Beta, cells: &[(Beta, f64)]) -> Beta {
    let prior = |[odds, weight]: [f64; 2]| {
        let part = |odds: f64| FLOOR + weight.exp() / (1.0 + (-odds).exp());
        Beta { alpha: part(odds), beta: part(-odds) }
    };
    let likelihood = |point| {
        let Beta { alpha, beta } = prior(point);
        let (height, [by_alpha, by_beta]) = sum(cells, |cell| {
            let whole = [alpha + beta, cell.alpha + cell.beta];
            let [yes, no, all] = [[alpha, cell.alpha], [beta, cell.beta], whole].map(|[start, step]| {
                if step > 0.0 { (ln_gamma_rise(start, step), digamma_rise(start, step)) } else { (0.0, 0.0) }
            });
            (yes.0 + no.0 - all.0, [yes.1 - all.1, no.1 - all.1])
        });
        let [yes, no] = [alpha - FLOOR, beta - FLOOR];
        (height, [(by_alpha - by_beta) * yes * no / point[1].exp(), by_alpha * yes + by_beta * no])
    };
    let weight = (written.alpha + written.beta - 2.0 * FLOOR).max(FLOOR).ln();
    let (_, [yes, no]) = sum(cells, |cell| (0.0, [cell.alpha, cell.beta]));
    let starts = [[(written.alpha / written.beta).ln(), weight], [((yes + FLOOR) / (no + FLOOR)).ln(), 0.0]];
    // Without two observations of one cell, nothing tells how much the cells differ.
    let is_flat = cells.iter().all(|(cell, _)| cell.alpha + cell.beta < 2.0);
    let cap = Cap::over(cells, |cell| cell.alpha + cell.beta);
    let weights = if is_flat { [weight; 2] } else { [-15.0, (cap.0 - 2.0 * FLOOR).ln()] };
    prior(maximise(likelihood, starts, [[-40.0, 40.0], weights]))
}

/// Fits the shape and the rate. The variables are the logarithms of the mean above the floor, and of the rate.
pub fn fit_gamma(written: Gamma, cells: &[(Gamma, f64)]) -> Gamma {
    let cap = Cap::over(cells, |cell| cell.rate);
    let prior = |[mean, rate]: [f64; 2]| Gamma { shape: FLOOR + (mean + rate).exp(), rate: cap.weight(rate) };
    let likelihood = |point: [f64; 2]| {
        let shape = prior(point).shape;
        let rate = point[1].exp();
        let (height, [by_shape, by_rate]) = sum(cells, |&Gamma { shape: count, rate: exposure }| {
            let growth = (exposure / rate).ln_1p();
            let height = ln_gamma_rise(shape, count) - shape * growth - count * (rate + exposure).ln();
            (
                height,
                [digamma_rise(shape, count) - growth, (shape * exposure / rate - count) / (rate + exposure)],
            )
        });
        (height, [by_shape * (shape - FLOOR), by_shape * (shape - FLOOR) + by_rate * rate])
    };
    let (_, [count, exposure]) = sum(cells, |cell| (0.0, [cell.shape, cell.rate]));
    let mean = ((count + FLOOR) / exposure).ln();
    prior(maximise(
        likelihood,
        [[written.mean().ln(), written.rate.ln()], [mean, -mean]],
        [ANY_SIZE, cap.bounds()],
    ))
}

/// Fits the mean and the precision. The variables are the mean on the scale of the data, and the log-precision.
pub fn fit_gaussian(written: Gaussian, cells: &[(Gaussian, f64)]) -> Gaussian {
    let scale = Scale::of(cells, |cell| (cell.mean, cell.variance()));
    let likelihood = |[mean, precision]: [f64; 2]| {
        let between = (-precision).exp();
        sum(cells, |cell| {
            let variance = between + cell.variance();
            let distance = scale.distance(cell.mean, mean);
            let surprise = distance * distance / variance;
            let gradient = [distance / variance * scale.unit, between / variance * (1.0 - surprise) / 2.0];
            (-(variance.ln() + surprise) / 2.0, gradient)
        })
    };
    let starts = [[scale.place(written.mean), written.precision.ln()], [0.0, -2.0 * scale.unit.ln()]];
    let cap = Cap::over(cells, |cell| cell.precision);
    let [mean, precision] = maximise(likelihood, starts, [ANY_PLACE, cap.bounds()]);
    Gaussian { mean: scale.value(mean), precision: cap.weight(precision) }
}

/// Fits all four parameters. The variables are the mean on the scale of the data, and the logarithms of the count, of
/// the shape, and of the rate over the shape.
pub fn fit_normal_gamma(written: NormalGamma, cells: &[(NormalGamma, f64)]) -> NormalGamma {
    let scale = Scale::of(cells, |cell| (cell.mean, cell.rate / cell.shape));
    let likelihood = |[mean, count, shape, variance]: [f64; 4]| {
        let [count, rate, shape] = [count, shape + variance, shape].map(f64::exp);
        sum(cells, |cell| {
            let distance = scale.distance(cell.mean, mean);
            let share = cell.count / (count + cell.count);
            let between = count * share * distance * distance / 2.0;
            let rise = cell.rate + between;
            let growth = (rise / rate).ln_1p();
            let height = ln_gamma_rise(shape, cell.shape)
                - shape * growth
                - cell.shape * (rate + rise).ln()
                - (cell.count / count).ln_1p() / 2.0;
            let precision = (shape + cell.shape) / (rate + rise);
            let by_mean = precision * count * share * distance * scale.unit;
            let by_count = share * (0.5 - precision * between);
            let by_rate = (shape * rise - cell.shape * rate) / (rate + rise);
            (
                height,
                [by_mean, by_count, shape * (digamma_rise(shape, cell.shape) - growth) + by_rate, by_rate],
            )
        })
    };
    let variance = 2.0 * scale.unit.ln();
    let NormalGamma { mean, count, shape, rate } = written;
    let starts =
        [[scale.place(mean), count.ln(), shape.ln(), (rate / shape).ln()], [0.0, 0.0, 1.0, variance]];
    let cap = Cap::over(cells, |cell| cell.count);
    // A cell whose values are all equal is likeliest with a spread of 0, so the others have to set a floor. With a shape
    // of 1, the mean of a cell that has no observation would have no variance.
    let spreads = cells.iter().filter(|(cell, _)| cell.rate > 0.0).map(|(cell, _)| cell.rate / cell.shape);
    let [shapes, variances] = match spreads.reduce(f64::min) {
        Some(least) => {
            [[FLOOR.ln_1p(), cap.bounds()[1]], [(least / 4.0).ln().min(variance), variance + 60.0]]
        }
        None => [[starts[0][2]; 2], [starts[0][3]; 2]],
    };
    let [mean, count, shape, variance] =
        maximise(likelihood, starts, [ANY_PLACE, cap.bounds(), shapes, variances]);
    let shape = cap.weight(shape);
    NormalGamma { mean: scale.value(mean), count: cap.weight(count), shape, rate: shape * variance.exp() }
}

/// The greatest weight that a fitted prior can have.
#[derive(Clone, Copy)]
struct Cap(f64);

impl Cap {
    /// A precision or an exposure depends on the units, so no fixed cap is far above the `weight` of every cell.
    fn over<Cell>(cells: &[(Cell, f64)], weight: impl Fn(&Cell) -> f64) -> Self {
        Cap(cells.iter().map(|(cell, _)| 100.0 * weight(cell)).fold(HEAVIEST_FIT, f64::max))
    }

    /// The bounds of the logarithm of a weight.
    fn bounds(self) -> [f64; 2] {
        [ANY_SIZE[0], self.0.ln()]
    }

    /// The weight with this logarithm. At the bound it is exact.
    fn weight(self, logarithm: f64) -> f64 {
        if logarithm == self.0.ln() { self.0 } else { logarithm.exp() }
    }
}

fn sum<Cell, const N: usize>(cells: &[(Cell, f64)], term: impl Fn(&Cell) -> Slope<N>) -> Slope<N> {
    let mut total = (0.0, [0.0; N]);
    for (cell, copies) in cells {
        let (height, gradient) = term(cell);
        total.0 += copies * height;
        total.1.iter_mut().zip(gradient).for_each(|(total, part)| *total += copies * part);
    }
    total
}

/// The centre and the spread of the data, so that 10⁶ ± 3 is as easy to fit as 0 ± 1.
struct Scale {
    centre: f64,
    unit: f64,
}

impl Scale {
    /// `moments` gives the mean of a cell, and a variance within it.
    fn of<Cell>(cells: &[(Cell, f64)], moments: impl Fn(&Cell) -> (f64, f64)) -> Self {
        let (count, [total]) = sum(cells, |cell| (1.0, [moments(cell).0]));
        let centre = total / count;
        let (squares, [within]) = sum(cells, |cell| ((moments(cell).0 - centre).powi(2), [moments(cell).1]));
        let unit = ((squares + within) / count).sqrt();
        Scale { centre, unit: if unit.is_normal() { unit } else { 1.0 } }
    }

    fn place(&self, value: f64) -> f64 {
        (value - self.centre) / self.unit
    }

    fn value(&self, place: f64) -> f64 {
        self.centre + place * self.unit
    }

    fn distance(&self, value: f64, place: f64) -> f64 {
        (value - self.centre) - place * self.unit
    }
}
