//! Worlds that were seen, to learn from.

use bgl_base::Span;

use super::Body;

/// A table of examples.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Examples {
    /// The atoms that they are about.
    pub columns: Vec<Body>,
    /// In the order written.
    pub rows: Vec<Example>,
}

/// One world.
#[derive(Clone, Debug, PartialEq)]
pub struct Example {
    /// The place of each column that is known, with whether it holds.
    pub cells: Vec<(usize, bool)>,
    /// Where it starts.
    pub span: Span,
}
