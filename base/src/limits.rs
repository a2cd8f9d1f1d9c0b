//! The finite numbers that stand in for "nothing" and "certainly" in a posterior or a choice.

/// The least precision of a Gaussian prior or of an observation.
pub const PRECISION_FLOOR: f64 = 1e-6;
/// The least α or β of a Beta prior, and the least concentration of a category.
pub const CONCENTRATION_FLOOR: f64 = 0.01;
/// The precision of a forced value, and the concentration of a forced outcome.
pub const FORCED: f64 = 1e6;
/// The concentration of each outcome that a forcing rules out.
pub const RULED_OUT: f64 = 1.0;

/// The greatest weight of a prior that is fitted to the data, unless a cell comes near it.
pub const HEAVIEST_FIT: f64 = 1e6;

/// The most that the probabilities of one choice may add up to. Rounding explains that much, so they are normalised.
pub const MOST_IN_A_CHOICE: f64 = 1.000001 + 1e-12;
