//! The options that ask for the likeliest world, for decisions and for learning.

use std::path::PathBuf;
use std::sync::Arc;

use crate::examples::ExampleSource;
use crate::{IntoRow, Options};

impl Options {
    /// Whether to answer the queries with the facts of the likeliest world that fits what is given.
    /// [`Outcome::most_likely`](crate::Outcome::most_likely) then has its probability.
    pub fn most_likely(mut self, is_on: bool) -> Self {
        self.is_most_likely = is_on;
        self
    }

    /// Takes the decisions that maximise the expected sum of the last argument of an atom, such as `payoff(_, V)`, over its
    /// facts. [`Outcome::decision`](crate::Outcome::decision) then has them.
    pub fn maximize(mut self, atom: impl Into<String>) -> Self {
        self.maximize = Some(atom.into());
        self
    }

    /// Adds a condition such as `affordable()`, which those decisions must make true.
    pub fn such_that(mut self, condition: impl Into<String>) -> Self {
        self.such_that.push(condition.into());
        self
    }

    /// Learns the parameters from a table of examples, or from ProbLog's file of evidence. It is read once, when a
    /// program is first compiled with these options.
    pub fn examples_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.examples = Some(Arc::new(ExampleSource::file(file.into())));
        self
    }

    /// The same from rows. Each column is a fact such as `wet()`, whose cells are booleans, or a variable of a Bayesian
    /// network, whose cells are its states. A cell that is null is unknown.
    pub fn examples(
        mut self,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl IntoRow>,
    ) -> Self {
        let columns = Vec::from_iter(columns.into_iter().map(Into::into));
        self.examples = Some(Arc::new(ExampleSource::rows(&columns, rows)));
        self
    }

    /// Adds this to each count in learning, and penalises each weight by half of it times the weight's square.
    pub fn smoothing(mut self, amount: f64) -> Self {
        self.inference.smoothing = amount;
        self
    }

    /// Whether to learn as if the premises of each rule were independent, which a program of any width allows.
    pub fn approximate(mut self, is_on: bool) -> Self {
        self.inference.learns_approximately = is_on;
        self
    }
}
