//! The functions, reducers, lattices, metrics and transforms that a host adds to the language.

mod flow_host;
mod registration;

use std::collections::BTreeMap;
use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;

use crate::{Edits, Fallible, Graph, Value};
pub(crate) use flow_host::FlowHost;

type Function = Arc<dyn Fn(&[Value]) -> Fallible<Value> + Send + Sync>;

/// A metric of a whole graph, for [`Extensions::metric`]. Any closure that looks like `eval` is one.
pub trait MetricFn: Send + Sync {
    /// Works it out. The arguments are in the order that they were registered.
    fn eval(&self, graph: Graph<'_>, arguments: &[Value]) -> Fallible<Value>;
}

/// A step of a pipeline, for [`Extensions::transform`]. Any closure that looks like `apply` is one.
pub trait Transform: Send + Sync {
    /// Says how the next graph differs from this one. The arguments are in the order that they were registered.
    fn apply(&self, graph: Graph<'_>, arguments: &[Value], edits: &mut Edits<'_>) -> Fallible<()>;
}

impl<F: Fn(Graph<'_>, &[Value]) -> Fallible<Value> + Send + Sync> MetricFn for F {
    fn eval(&self, graph: Graph<'_>, arguments: &[Value]) -> Fallible<Value> {
        self(graph, arguments)
    }
}

impl<F: Fn(Graph<'_>, &[Value], &mut Edits<'_>) -> Fallible<()> + Send + Sync> Transform for F {
    fn apply(&self, graph: Graph<'_>, arguments: &[Value], edits: &mut Edits<'_>) -> Fallible<()> {
        self(graph, arguments, edits)
    }
}

/// Additions to the language, for [`Options::extensions`](crate::Options::extensions).
///
/// Each must give the same result for the same arguments: it may be called on any thread, more than once, and for
/// rows that are then thrown away. A name that version 0.1.0 had built in, or that has the wrong form, is an error
/// when a program is compiled. An extension takes the place of a newer built-in. Of two extensions with one name, the later counts.
///
/// ```
/// use bgl::{Extensions, Options, Program, Value};
///
/// let extensions = Extensions::new().function("fn:twice", 1, |arguments| {
///     Ok(Value::Float(2.0 * arguments[0].as_f64().ok_or("it takes a number")?))
/// });
/// let program = Program::from_text("p.mg", "p(fn:twice(4)).")?;
/// let outcome = program.run(&Options::new().extensions(extensions))?;
/// assert_eq!(outcome.answers()[0].rows_as::<(f64,)>()?, [(8.0,)]);
/// # Ok::<(), bgl::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Extensions(BTreeMap<String, Extension>);

#[derive(Clone)]
enum Extension {
    Function(usize, Function),
    Reducer(Function),
    Lattice(Function),
    Metric(Vec<String>, Arc<dyn MetricFn>),
    Transform(Vec<String>, Arc<dyn Transform>),
}

impl Extensions {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a function of `arity` arguments. A name such as `fn:twice` is called in a term, and one such as
    /// `:is_even` is a premise that holds if it gives true. The functor `twice` of a Soufflé program is `fn:twice` or `@twice`.
    pub fn function(
        self,
        name: impl Into<String>,
        arity: usize,
        function: impl Fn(&[Value]) -> Fallible<Value> + Send + Sync + 'static,
    ) -> Self {
        self.with(name, Extension::Function(arity, Arc::new(function)))
    }

    /// Adds a reducer of one argument, with a name such as `fn:median`. It is given the values of a group in sorted
    /// order, repeats included and nulls left out.
    pub fn reducer(
        self,
        name: impl Into<String>,
        reduce: impl Fn(&[Value]) -> Fallible<Value> + Send + Sync + 'static,
    ) -> Self {
        self.with(name, Extension::Reducer(Arc::new(reduce)))
    }

    /// Adds a lattice for `merge`, with a name such as `fn:gcd`. `join` must be idempotent, commutative and
    /// associative. It is also a function of two arguments.
    pub fn lattice(
        self,
        name: impl Into<String>,
        join: impl Fn(&Value, &Value) -> Fallible<Value> + Send + Sync + 'static,
    ) -> Self {
        self.with(name, Extension::Lattice(Arc::new(move |pair| join(&pair[0], &pair[1]))))
    }

    /// Adds a metric, which a flow calls as `name(…)` with these arguments, by position or by name.
    pub fn metric(
        self,
        name: impl Into<String>,
        parameters: &[&str],
        metric: impl MetricFn + 'static,
    ) -> Self {
        self.with(name, Extension::Metric(owned(parameters), Arc::new(metric)))
    }

    /// Adds a transform, which a flow calls as `|> name(…)` with these arguments, by position or by name.
    pub fn transform(
        self,
        name: impl Into<String>,
        parameters: &[&str],
        transform: impl Transform + 'static,
    ) -> Self {
        self.with(name, Extension::Transform(owned(parameters), Arc::new(transform)))
    }

    pub(crate) fn absorb(&mut self, later: Extensions) {
        self.0.extend(later.0);
    }

    fn with(mut self, name: impl Into<String>, extension: Extension) -> Self {
        self.0.insert(name.into(), extension);
        self
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

impl Debug for Extensions {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_set().entries(self.0.keys()).finish()
    }
}
