//! Predicates whose facts are looked up elsewhere while the program runs.
//!
//! Every source, the host's or ours, is an [`External`]. `origin` finds the one for a predicate, and `adapter`
//! stands between it and the evaluator, so that nothing which goes wrong in it can pass for an answer.

mod adapter;
#[cfg(any(feature = "neo4j", feature = "sqlite"))]
mod column;
mod connections;
#[cfg(feature = "neo4j")]
mod cypher;
mod origin;
mod request;
#[cfg(feature = "sqlite")]
pub(crate) mod sqlite;

use std::collections::BTreeMap;
use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;

use crate::{Fallible, Value};
pub(crate) use connections::Connections;
#[cfg(feature = "neo4j")]
pub use cypher::keep_cypher_retries;
pub use request::{Comparison, Filter, Request};

/// A source of facts for one predicate, given to [`Options::external`](crate::Options::external). Any closure
/// that looks like [`fetch`](Self::fetch) is one.
///
/// ```
/// use bgl::{Options, Program, Request, Value};
///
/// let program = Program::from_text(
///     "words.mg",
///     r#"Decl length(Word, Letters) descr [external(), mode("+", "-")].
///        word("fig"). word("quince").
///        long(Word) :- word(Word), length(Word, Letters), Letters > 4."#,
/// )?;
/// let length = |request: &Request| {
///     let row = |input: &Vec<Value>| match &input[0] {
///         Value::String(word) => Ok(vec![input[0].clone(), Value::Int(word.chars().count() as i64)]),
///         other => Err(format!("{other} is not a word").into()),
///     };
///     request.inputs().iter().map(row).collect()
/// };
/// let outcome = program.run(&Options::new().external("length", length).query("long(Word)"))?;
/// let rows: Vec<Vec<Value>> = outcome.answers()[0].rows().collect();
/// assert_eq!(rows, [[Value::String("quince".to_owned())]]);
/// # Ok::<(), bgl::Error>(())
/// ```
pub trait External: Send + Sync {
    /// Gives every fact that agrees with one of the request's inputs, as whole rows in any order. It may give
    /// other facts too, which are ignored.
    ///
    /// An error, a panic or a row that does not fit the declaration ends the run. Calls come on the run's
    /// threads, and several may be under way at once.
    fn fetch(&self, request: &Request) -> Fallible<Vec<Vec<Value>>>;
}

impl<F> External for F
where
    F: Fn(&Request) -> Fallible<Vec<Vec<Value>>> + Send + Sync,
{
    fn fetch(&self, request: &Request) -> Fallible<Vec<Vec<Value>>> {
        self(request)
    }
}

/// The host's sources, by predicate.
#[derive(Clone, Default)]
pub(crate) struct Given(pub BTreeMap<String, Arc<dyn External>>);

impl Debug for Given {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_set().entries(self.0.keys()).finish()
    }
}
