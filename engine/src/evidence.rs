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
    /// What is seen counts this many times. [`Seen::weight`] makes one.
    Weighted(Box<Seen>, f64),
    /// A count is over this exposure. [`Seen::exposure`] makes one.
    Exposed(Box<Seen>, f64),
    /// It was seen at this time. [`Seen::at`] makes one.
    Dated(Box<Seen>, Value),
}

/// Each option of an observation, and the variable that its column is read into.
const OPTIONS: [(&str, &str); 4] =
    [("precision", "Precision"), ("exposure", "Exposure"), ("weight", "Weight"), ("at", "Date")];

/// What an observation says of its subject, with values of type `T`.
pub(crate) struct Described<T> {
    attribute: Option<String>,
    /// The word of an edge, or else `forced` or nothing.
    word: Cow<'static, str>,
    value: Option<T>,
    /// In the order of [`OPTIONS`].
    options: [Option<T>; 4],
}

/// All of an observation but its ids and numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Form {
    edge_type: Option<String>,
    labels: Vec<String>,
    attribute: Option<String>,
    word: Cow<'static, str>,
    /// Which of the [`OPTIONS`] it has.
    options: [bool; 4],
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

    /// Counts it `weight` times, which need not be whole.
    #[must_use]
    pub fn weight(self, weight: f64) -> Self {
        Seen::Weighted(Box::new(self), weight)
    }

    /// Says over how much time or extent the events of a Gamma-Poisson attribute were counted.
    #[must_use]
    pub fn exposure(self, exposure: f64) -> Self {
        Seen::Exposed(Box::new(self), exposure)
    }

    /// Dates it, so that it fades by the model's `half_life`. It is left out while `time` is later than now.
    #[must_use]
    pub fn at(self, time: impl Into<Value>) -> Self {
        Seen::Dated(Box::new(self), time.into())
    }

    fn described(self) -> Described<Value> {
        match self {
            Seen::Present => Described::mode("present"),
            Seen::Absent => Described::mode("absent"),
            Seen::ForcedPresent => Described::mode("forced_present"),
            Seen::ForcedAbsent => Described::mode("forced_absent"),
            Seen::Chosen => Described::mode("chosen"),
            Seen::Unchosen => Described::mode("unchosen"),
            Seen::ForcedChoice => Described::mode("forced_choice"),
            Seen::Value(attribute, value) => Described::value(attribute, value, false),
            Seen::Forced(attribute, value) => Described::value(attribute, value, true),
            Seen::Measured { attribute, value, precision } => {
                Described::value(attribute, value.into(), false).with("precision", precision.into())
            }
            Seen::Exposed(seen, exposure) => seen.described().with("exposure", exposure.into()),
            Seen::Weighted(seen, weight) => seen.described().with("weight", weight.into()),
            Seen::Dated(seen, time) => seen.described().with("at", time),
        }
    }
}

impl<T> Described<T> {
    pub fn mode(word: impl Into<Cow<'static, str>>) -> Self {
        Described { attribute: None, word: word.into(), value: None, options: Default::default() }
    }

    pub fn value(attribute: String, value: T, is_forced: bool) -> Self {
        Described {
            attribute: Some(attribute),
            value: Some(value),
            ..Self::mode(if is_forced { "forced" } else { "" })
        }
    }

    /// Where the value of an option goes, if there is such an option.
    pub fn option(&mut self, name: &str) -> Option<&mut Option<T>> {
        OPTIONS.iter().position(|(option, _)| *option == name).map(|place| &mut self.options[place])
    }

    fn with(mut self, name: &str, value: T) -> Self {
        if let Some(option) = self.option(name) {
            *option = Some(value);
        }
        self
    }

    /// Its form, and the values that follow the ids in its row.
    pub fn into_form(
        self,
        edge_type: Option<String>,
        labels: Vec<String>,
    ) -> (Form, impl Iterator<Item = T>) {
        let Described { attribute, word, value, options } = self;
        let form =
            Form { edge_type, labels, attribute, word, options: options.each_ref().map(Option::is_some) };
        (form, value.into_iter().chain(options.into_iter().flatten()))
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
    /// place of its value, its precision, its exposure, its weight and its date, as far as it has those. For the Python package.
    #[doc(hidden)]
    pub fn observe_columns(
        &mut self,
        edge_type: Option<String>,
        labels: Vec<String>,
        seen: Seen,
        columns: Vec<Column>,
    ) {
        let (form, _) = seen.described().into_form(edge_type, labels);
        self.rows.entry(form).or_default().tables.push(columns.into());
    }

    fn add(&mut self, edge_type: Option<String>, nodes: &[&NodeName], seen: Seen) -> &mut Self {
        let labels = nodes.iter().map(|node| node.label.clone()).collect();
        let (form, values) = seen.described().into_form(edge_type, labels);
        let row: Vec<_> = nodes.iter().map(|node| node.id.clone()).chain(values).collect();
        self.rows.entry(form).or_default().push(row);
        self
    }
}

impl Form {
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
        let options = Vec::from_iter(
            OPTIONS.iter().zip(self.options).filter_map(|(option, has)| has.then_some(option)),
        );
        columns
            .extend(self.attribute.iter().map(|_| "Value").chain(options.iter().map(|(_, column)| *column)));
        let value = self.attribute.as_ref().map(|name| format!(".{name} = Value")).unwrap_or_default();
        let options = Vec::from_iter(options.iter().map(|(name, column)| format!("{name} = {column}")));
        let options = if options.is_empty() { String::new() } else { format!("({})", options.join(", ")) };
        let parts = [&format!("observe {subject}{value}"), &*self.word, &options, ":-"];
        let parts = Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty()));
        Ok(format!("{} {predicate}({}).", parts.join(" "), columns.join(", ")))
    }
}
