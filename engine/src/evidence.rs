//! Observations that the host makes while it runs.
//!
//! Observations of one form become the rows of one predicate, which one `observe` statement reads. So they cost what
//! the rows of a data file do, and the program is compiled again only for a form that it has not met.

use std::borrow::Cow;
use std::collections::BTreeMap;

use bgl_ir::checked::is_word;

use crate::given_rows::GivenRows;
use crate::{Column, NodeName, Value};

/// Observations for [`Inputs::evidence`](crate::Inputs::evidence). They are checked when the program runs, as
/// the rows of a data file are, except that null is an error.
///
/// ```
/// use bgl::{Evidence, NodeName, Seen};
///
/// let (ann, bo) = (NodeName::new("User", "ann"), NodeName::new("User", "bo"));
/// let mut today = Evidence::new("Ratings");
/// today.observe_edge("TRUSTS", &ann, &bo, Seen::Present).observe(&ann, Seen::value("score", 4.5));
/// ```
#[derive(Clone, Debug)]
pub struct Evidence {
    pub(crate) target: String,
    pub(crate) rows: BTreeMap<Form, GivenRows>,
}

/// What was seen of a node or an edge. Each is one form of the `observe` statement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Seen {
    /// An independent edge is there.
    Present,
    /// It is not.
    Absent,
    /// It is certain to be there.
    ForcedPresent,
    /// It is certain not to be.
    ForcedAbsent,
    /// A competing edge was chosen.
    Chosen,
    /// It was not.
    Unchosen,
    /// It is certain to be the choice.
    ForcedChoice,
    /// An attribute has a value.
    Value(String, Value),
    /// A `Real` attribute has a value, which was measured with a precision of its own.
    Measured {
        /// Its name.
        attribute: String,
        /// What was measured.
        value: f64,
        /// One over the variance of the measurement.
        precision: f64,
    },
    /// An attribute is certain to have a value.
    Forced(String, Value),
}

/// All of an observation but its ids and numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Form {
    edge_type: Option<String>,
    labels: Vec<String>,
    attribute: Option<String>,
    /// The end of the statement.
    outcome: Cow<'static, str>,
}

impl Seen {
    /// A [`Seen::Value`].
    pub fn value(attribute: impl Into<String>, value: impl Into<Value>) -> Self {
        Seen::Value(attribute.into(), value.into())
    }

    /// A [`Seen::Forced`].
    pub fn forced(attribute: impl Into<String>, value: impl Into<Value>) -> Self {
        Seen::Forced(attribute.into(), value.into())
    }

    fn into_parts(self) -> (Option<String>, &'static str, Vec<Value>) {
        let mode = |word| (None, word, Vec::new());
        match self {
            Seen::Present => mode("present"),
            Seen::Absent => mode("absent"),
            Seen::ForcedPresent => mode("forced_present"),
            Seen::ForcedAbsent => mode("forced_absent"),
            Seen::Chosen => mode("chosen"),
            Seen::Unchosen => mode("unchosen"),
            Seen::ForcedChoice => mode("forced_choice"),
            Seen::Value(attribute, value) => (Some(attribute), "= Value", vec![value]),
            Seen::Forced(attribute, value) => (Some(attribute), "= Value forced", vec![value]),
            Seen::Measured { attribute, value, precision } => {
                (Some(attribute), "= Value (precision = Precision)", vec![value.into(), precision.into()])
            }
        }
    }
}

impl Evidence {
    /// No observations yet. They will join the block of evidence with this name or, if it is the name of a belief
    /// model, every block on that model.
    pub fn new(block_or_model: impl Into<String>) -> Self {
        Evidence { target: block_or_model.into(), rows: BTreeMap::new() }
    }

    /// The same observations, for another block or model.
    pub fn joining(&self, block_or_model: impl Into<String>) -> Self {
        Evidence { target: block_or_model.into(), rows: self.rows.clone() }
    }

    /// Observes an attribute of a node.
    pub fn observe(&mut self, node: &NodeName, seen: Seen) -> &mut Self {
        self.add(None, &[node], seen)
    }

    /// Observes an edge, or an attribute of it.
    pub fn observe_edge(
        &mut self,
        edge_type: &str,
        source: &NodeName,
        destination: &NodeName,
        seen: Seen,
    ) -> &mut Self {
        self.add(Some(edge_type.to_owned()), &[source, destination], seen)
    }

    /// Makes an observation like `seen` for each row. The columns are the ids, one for each label, and then what takes the
    /// place of its value and its precision. For the Python package.
    #[doc(hidden)]
    pub fn observe_columns(
        &mut self,
        edge_type: Option<String>,
        labels: Vec<String>,
        seen: Seen,
        columns: Vec<Column>,
    ) {
        let (attribute, outcome, _) = seen.into_parts();
        self.rows
            .entry(Form { edge_type, labels, attribute, outcome: outcome.into() })
            .or_default()
            .tables
            .push(columns.into());
    }

    fn add(&mut self, edge_type: Option<String>, nodes: &[&NodeName], seen: Seen) -> &mut Self {
        let (attribute, outcome, mut row) = seen.into_parts();
        row.splice(..0, nodes.iter().map(|node| node.id.clone()));
        let labels = nodes.iter().map(|node| node.label.clone()).collect();
        self.rows
            .entry(Form { edge_type, labels, attribute, outcome: outcome.into() })
            .or_default()
            .push(row);
        self
    }
}

impl Form {
    /// That of a statement.
    #[cfg(feature = "cluster")]
    pub fn written(edge_type: Option<String>, labels: Vec<String>, outcome: &bgl_lang::ast::Outcome) -> Self {
        let (attribute, outcome) = match outcome {
            bgl_lang::ast::Outcome::Mode(mode) => (None, mode.to_string()),
            bgl_lang::ast::Outcome::Value(seen) => {
                let precision = if seen.precision.is_some() { " (precision = Precision)" } else { "" };
                (
                    Some(seen.attribute.to_string()),
                    format!("= Value{precision}{}", if seen.forced { " forced" } else { "" }),
                )
            }
        };
        Form { edge_type, labels, attribute, outcome: outcome.into() }
    }

    /// The statement that makes one observation for each row of `predicate`, or else the name that cannot be in it.
    pub fn statement(&self, predicate: &str) -> Result<String, &str> {
        if let Some(name) =
            self.labels.iter().chain(&self.edge_type).chain(&self.attribute).find(|name| !is_word(name))
        {
            return Err(name);
        }
        let (subject, mut columns) = match &self.edge_type {
            Some(edge_type) => (
                format!("edge {edge_type}({}[From], {}[To])", self.labels[0], self.labels[1]),
                vec!["From", "To"],
            ),
            None => (format!("{}[Id]", self.labels[0]), vec!["Id"]),
        };
        columns.extend(["Value", "Precision"].into_iter().filter(|column| self.outcome.contains(column)));
        let attribute = self.attribute.as_ref().map(|name| format!(".{name}")).unwrap_or_default();
        Ok(format!("observe {subject}{attribute} {} :- {predicate}({}).", self.outcome, columns.join(", ")))
    }
}
