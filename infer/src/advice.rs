//! Which edge to observe next.

use serde::Serialize;

use crate::rounded;

/// What one more observation of an edge is worth to an answer.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "PascalCase")]
#[non_exhaustive]
pub struct Advice {
    /// The edge, as `TYPE(source, destination)`.
    #[serde(rename = "EdgeID")]
    pub edge: String,
    /// Its posterior mean.
    pub probability: f64,
    /// The answer if the edge is up, less the answer if it is down.
    pub derivative: f64,
    /// By how much the observation is expected to reduce the variance of the answer. The edges of a competing group
    /// are observed together, and share this figure.
    pub reduction: f64,
}

impl Advice {
    /// Advice with its figures rounded, so that those which differ by noise alone are ties.
    #[doc(hidden)]
    pub fn new(edge: String, probability: f64, derivative: f64, reduction: f64) -> Self {
        Advice { edge, probability, derivative: rounded(derivative), reduction: rounded(reduction) }
    }

    /// Puts the best first, and leaves out what is worth nothing.
    #[doc(hidden)]
    pub fn rank(all: &mut Vec<Advice>) {
        // A derivative this small is rounding error.
        const NOISE: f64 = 1e-26;
        let best = all.iter().map(|advice| advice.reduction).fold(0.0, f64::max);
        all.retain(|advice| advice.reduction > best * NOISE);
        all.sort_by(|one, other| other.reduction.total_cmp(&one.reduction));
    }
}
