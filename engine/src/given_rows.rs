//! The rows that the host gives to a predicate, before they are checked.

use std::sync::Arc;

use crate::{Column, IntoRow, Value};

/// Rows for one predicate.
#[derive(Clone, Debug, Default)]
pub(crate) struct GivenRows {
    pub predicate: String,
    /// The rows, laid end to end.
    pub values: Vec<Value>,
    /// The fewest and the most values in a row, if there is one.
    pub widths: Option<(usize, usize)>,
    /// Further observations, a table at a time.
    pub tables: Vec<Arc<[Column]>>,
}

impl GivenRows {
    pub fn push(&mut self, row: impl IntoRow) {
        let before = self.values.len();
        self.values.extend(row.into_values());
        let width = self.values.len() - before;
        self.widths =
            Some(self.widths.map_or((width, width), |(least, most)| (least.min(width), most.max(width))));
    }
}
