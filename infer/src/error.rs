//! Why there is no answer.

/// The caller puts it in the words of its own language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InferenceError {
    /// The query at this place would take more steps than the budget. With none, the evidence alone would.
    TooWide {
        /// Its place among the queries.
        query: Option<usize>,
        /// Its probability is known to lie between these.
        bounds: [f64; 2],
    },
    /// The evidence has probability 0.
    ImpossibleEvidence,
    /// None of this many sampled worlds fits the evidence.
    RareEvidence(u64),
    /// The evidence gives its weight to too few draws from the posteriors.
    FewDraws,
    /// The precision would take more samples than this.
    TooPrecise(u64),
    /// The budget allows only this many paths to be listed.
    TooMany(usize),
    /// The host asked the work to end.
    Interrupted,
}

impl InferenceError {
    /// For work that is about no single query.
    pub(super) const TOO_WIDE: Self = InferenceError::TooWide { query: None, bounds: [0.0, 1.0] };

    /// The same, about the query that is at this place among others.
    pub(super) fn among(self, places: &[usize]) -> Self {
        match self {
            InferenceError::TooWide { query, bounds } => {
                InferenceError::TooWide { query: query.map(|it| places[it]), bounds }
            }
            other => other,
        }
    }

    /// `subject` names the query, and `given` the evidence.
    pub fn message(self, subject: &str, given: &str, budget: u64) -> String {
        match self {
            InferenceError::TooWide { bounds: [low, high], .. } => {
                // Rounded outwards, so that they are still bounds.
                let low = (low * 1e6).floor() / 1e6;
                let high = (high * 1e6).ceil().min(1e6) / 1e6;
                format!(
                    "the probability of {subject} lies between {low} and {high}, and finding it exactly would take more \
                     than {budget} steps"
                )
            }
            InferenceError::ImpossibleEvidence => format!("what is given has probability 0: {given}"),
            InferenceError::RareEvidence(worlds) => {
                format!("none of {worlds} sampled worlds fits what is given: {given}")
            }
            InferenceError::FewDraws => {
                format!("too few draws from the posteriors fit what is given for an interval: {given}")
            }
            InferenceError::TooPrecise(most) => format!("that precision would take more than {most} samples"),
            InferenceError::TooMany(most) => {
                format!("listing more than {most} paths would take more than {budget} steps")
            }
            InferenceError::Interrupted => "interrupted".to_owned(),
        }
    }
}
