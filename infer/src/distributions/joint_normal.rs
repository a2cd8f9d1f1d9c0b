//! Several correlated numbers.
//!
//! The covariance matrix is kept as precisions and correlations. Each number then has the parameters of a Gaussian of
//! its own, and changing those leaves the correlations as they are.

use super::Gaussian;

/// Less of a variance than this is rounding: the number was a function of the one that is forced.
const NOTHING_LEFT: f64 = 1e-12;

/// A belief about several numbers together.
#[derive(Clone, Debug, PartialEq)]
pub struct JointNormal {
    /// What is believed about each.
    pub marginals: Vec<Gaussian>,
    /// The correlation of each pair: (1, 0), (2, 0), (2, 1), (3, 0) and so on.
    pub correlations: Vec<f64>,
}

impl JointNormal {
    /// Takes in an observation of one of the numbers.
    pub fn observe(&mut self, observed: usize, value: f64, precision: f64) {
        let own = self.marginals[observed].precision;
        self.condition(observed, value, own / (own + precision));
    }

    /// Takes one of the numbers to be `value`. It is then all but certain, and correlated with nothing.
    pub fn force(&mut self, forced: usize, value: f64) {
        self.condition(forced, value, 0.0);
        self.marginals[forced] = Gaussian::forced(value);
    }

    /// `left` is the share of the observed number's variance that the observation leaves.
    fn condition(&mut self, observed: usize, value: f64, left: f64) {
        let gain = 1.0 - left;
        let own = self.marginals[observed];
        let surprise = (value - own.mean) * own.precision.sqrt();
        let count = self.marginals.len();
        let column = Vec::from_iter((0..count).map(|other| self.correlation(observed, other)));
        let shares = Vec::from_iter(column.iter().map(|rho| (1.0 - rho * rho) + rho * rho * left));
        let is_settled = |member: usize| left == 0.0 && shares[member] < NOTHING_LEFT;

        for (member, marginal) in self.marginals.iter_mut().enumerate() {
            let mean = marginal.mean + column[member] * gain * surprise / marginal.precision.sqrt();
            let precision = marginal.precision / shares[member];
            *marginal =
                if is_settled(member) { Gaussian::forced(mean) } else { Gaussian { mean, precision } };
        }
        let pairs = (0..count).flat_map(|later| (0..later).map(move |earlier| (later, earlier)));
        for ((one, other), rho) in pairs.zip(&mut self.correlations) {
            let explained = column[one] * column[other];
            let covariance = (*rho - explained) + explained * left;
            let scaled = covariance / (shares[one].sqrt() * shares[other].sqrt());
            *rho = if is_settled(one) || is_settled(other) { 0.0 } else { scaled.clamp(-1.0, 1.0) };
        }
    }

    fn correlation(&self, one: usize, other: usize) -> f64 {
        let later = one.max(other);
        if one == other { 1.0 } else { self.correlations[later * (later - 1) / 2 + one.min(other)] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covariances(joint: &JointNormal) -> [[f64; 3]; 3] {
        let deviation = |member: usize| joint.marginals[member].variance().sqrt();
        std::array::from_fn(|i| {
            std::array::from_fn(|j| joint.correlation(i, j) * deviation(i) * deviation(j))
        })
    }

    fn three(correlations: [f64; 3]) -> JointNormal {
        let marginals =
            [(1.0, 0.5), (-2.0, 4.0), (10.0, 0.01)].map(|(mean, precision)| Gaussian { mean, precision });
        JointNormal { marginals: marginals.into(), correlations: correlations.into() }
    }

    #[test]
    fn an_observation_is_a_rank_one_update_of_the_covariances() {
        let prior = three([0.6, -0.3, 0.2]);
        let mut posterior = prior.clone();
        posterior.observe(1, 0.5, 3.0);
        let before = covariances(&prior);
        let after = covariances(&posterior);
        let spread = before[1][1] + 1.0 / 3.0;
        for i in 0..3 {
            let mean = prior.marginals[i].mean + before[i][1] * 2.5 / spread;
            assert!((posterior.marginals[i].mean - mean).abs() < 1e-12);
            assert!(
                (0..3)
                    .all(|j| (after[i][j] - (before[i][j] - before[i][1] * before[j][1] / spread)).abs()
                        < 1e-12)
            );
        }
    }

    #[test]
    fn forcing_settles_what_is_perfectly_correlated() {
        let mut joint = three([1.0, 0.5, 0.5]);
        joint.force(0, 3.0);
        assert_eq!(joint.marginals[0], Gaussian::forced(3.0));
        assert_eq!(joint.marginals[1].precision, 1e6);
        assert!((joint.marginals[2].variance() - 75.0).abs() < 1e-9);
        assert_eq!(joint.correlations, [0.0; 3]);
    }
}
