//! What differs from one run of a program to the next.

use crate::given_rows::GivenRows;
use crate::{Cancellation, Context, Evidence, IntoRow, Progress, Value};

/// The facts, evidence and context of one run of a [`Prepared`](crate::Prepared) program.
///
/// ```
/// let inputs = bgl::Inputs::new().facts("edge", [(1, 2), (2, 3)]).parameter("From", 1);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Inputs {
    pub(crate) facts: Vec<GivenRows>,
    pub(crate) parameters: Vec<(String, Value)>,
    pub(crate) evidence: Vec<Evidence>,
    pub(crate) context: Option<Context>,
    pub(crate) cancellation: Option<Cancellation>,
    pub(crate) progress: Option<Progress>,
}

impl Inputs {
    /// Nothing but what the program and its files hold.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds facts to a predicate of the program that has no rules. Those of a temporal predicate end with two times.
    pub fn facts(
        mut self,
        predicate: impl Into<String>,
        rows: impl IntoIterator<Item = impl IntoRow>,
    ) -> Self {
        let batch = self.facts.push_mut(GivenRows { predicate: predicate.into(), ..GivenRows::default() });
        rows.into_iter().for_each(|row| batch.push(row));
        self
    }

    /// Gives a value to one of the variables that [`Options::parameter`](crate::Options::parameter) names.
    pub fn parameter(mut self, variable: impl Into<String>, value: impl Into<Value>) -> Self {
        self.parameters.push((variable.into(), value.into()));
        self
    }

    /// Adds observations to those of the program.
    pub fn evidence(mut self, evidence: Evidence) -> Self {
        self.evidence.push(evidence);
        self
    }

    /// Lets flows import the graphs and metrics of an earlier run.
    pub fn context(mut self, context: &Context) -> Self {
        self.context = Some(context.clone());
        self
    }

    /// Lets another thread end the run.
    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.cancellation = Some(cancellation.clone());
        self
    }

    /// Lets another thread see how far the run has come.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = Some(progress.clone());
        self
    }
}
