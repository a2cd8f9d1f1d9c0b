//! An `observe` statement once its names are resolved.

use bgl_base::Span;
use bgl_ir::{RelationId, Term};

use crate::beliefs::draft::Draft;

/// What one statement, or one alternative of its body, says about the cells of one slot.
#[derive(Clone, Debug)]
pub(super) struct Observation {
    /// The edges, or the cells of the attribute.
    pub slot: RelationId,
    /// The node, or the two ends of the edge.
    pub keys: Vec<Term>,
    /// For an edge, the label of each end by its place in the model, if the statement names it.
    pub end_labels: [Option<usize>; 2],
    /// The value. For an independent edge it is whether the edge is present, and for a competing one the mode.
    pub value: Term,
    /// The precision, for a `Real` attribute.
    pub precision: Term,
    /// Whether it forces an attribute or an independent edge.
    pub is_forced: bool,
    /// The statement's [`Place`](bgl_ir::beliefs::Place).
    pub place: Term,
    /// Where the statement is written.
    pub span: Span,
    /// What binds the variables. With none, every term is a constant.
    pub body: Option<Box<Draft>>,
}
