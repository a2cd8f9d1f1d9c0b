//! What lowering tells `bg:select_model`.
//!
//! Its parameters are the criterion's name, the list of the candidates' names, and a [`Place`](super::Place). Its inputs
//! are `(Kind, Owner, Type, Source, Destination, First, Second)`, and its outputs `(Winner, Warning, Place)`.

/// The score by which a candidate is chosen. The lowest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// −2 times the logarithm of the chance of the data under the priors.
    MarginalLikelihood,
    /// Akaike's information criterion.
    Aic,
    /// The Bayesian information criterion.
    Bic,
}

impl Criterion {
    /// Each with its name. The first is the default.
    pub const ALL: [(&str, Self); 3] =
        [("marginal_likelihood", Self::MarginalLikelihood), ("edge_aic", Self::Aic), ("edge_bic", Self::Bic)];

    /// The one of that name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find_map(|(other, criterion)| (other == name).then_some(criterion))
    }
}

/// The `Kind` of an input, as an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelectionRow {
    /// A block of evidence has the weights `First` for an edge and `Second` against it.
    Data,
    /// A candidate has an edge. If that is independent, its prior is Beta(`First`, `Second`).
    Edge,
    /// A candidate's prior for the edges of a type that it lacks is Beta(`First`, `Second`). If the edges compete,
    /// `First` is instead the list of whether they are grouped by destination, the pseudo-count or the list of
    /// concentrations, and the list of categories or null.
    Prior,
}
