//! What the host is told about the uncertain part of a program, and the values that stand for chances that are not yet known.

use bgl_base::Span;

use crate::{Constant, RelationId};

/// The first item of a list that stands in place of a probability. A parameter's has its number next.
pub const PARAMETER: &str = "bg:parameter";
/// A decision's has its number of heads.
pub const DECISION: &str = "bg:decision";
/// A formula's has the formula, its span and its inputs. A formula is the list of a parameter, the place of an input, or a
/// list of a function's name and formulas.
pub const FORMULA: &str = crate::intrinsics::FORMULA;

/// The functions that a formula can apply to a parameter.
pub const DIFFERENTIABLE: [&str; 12] = [
    "fn:plus",
    "fn:minus",
    "fn:mult",
    "fn:float_div",
    "fn:pow",
    "fn:min",
    "fn:max",
    "fn:sigmoid",
    "fn:exp",
    "fn:ln",
    "fn:sqrt",
    "fn:abs",
];

/// The reducers that can read uncertain facts.
pub const UNCERTAIN_REDUCERS: [&str; 4] = ["fn:count", "fn:sum", "fn:min", "fn:max"];

/// A span as a value, for a reducer to report an error at.
pub fn span_constant(span: Span) -> Constant {
    Constant::List([span.file.0, span.start, span.end].map(|it| Constant::Int(it.into())).into())
}

/// The relations and the places behind a program's probabilities. Each search's result is the one cell of a relation.
#[derive(Clone, Debug, Default)]
pub struct Uncertainty {
    /// Where each parameter is written, by its number.
    pub parameters: Vec<Span>,
    /// Whether the program has examples or labels to learn from.
    pub has_data: bool,
    /// Where its first decision is.
    pub decision: Option<Span>,
    /// If they are wanted, each clause that has a probability, after the number of its first choice.
    pub clauses: Vec<(i64, Span)>,
    /// The result of `bg:learn`.
    pub fit: Option<RelationId>,
    /// That of `bg:decide`.
    pub strategy: Option<RelationId>,
    /// That of `bg:likeliest`.
    pub world: Option<RelationId>,
    /// What the lists that stand for uncertain facts call each relation that was there at the time, by its number.
    pub names: Vec<String>,
    /// If the program is to explain itself, what each relation of probabilities is computed from.
    pub groundings: Vec<Grounding>,
}

/// What a relation of probabilities is computed from.
#[derive(Clone, Copy, Debug)]
pub struct Grounding {
    /// It has the [`ESTIMATES`](crate::ESTIMATES).
    pub chances: RelationId,
    /// The uncertain relation that they are of.
    pub asked: RelationId,
    /// The set of the rows that `bg:infer` takes.
    pub rows: RelationId,
}

impl Uncertainty {
    /// The results of its searches.
    pub fn results(&self) -> impl Iterator<Item = RelationId> + use<> {
        [self.fit, self.strategy, self.world].into_iter().flatten()
    }
}
