//! The rows that a program states for one relation.

use serde::{Deserialize, Serialize};

use crate::Constant;

/// Rows of one width, laid end to end, since a generated program can state millions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Facts {
    len: usize,
    constants: Vec<Constant>,
}

impl Facts {
    /// No rows yet, but room for `rows` of them with `width` columns.
    pub fn with_capacity(rows: usize, width: usize) -> Self {
        Facts { len: 0, constants: Vec::with_capacity(rows * width) }
    }

    /// How many rows there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds a row as wide as the others.
    pub fn push(&mut self, row: impl IntoIterator<Item = Constant>) {
        let before = self.constants.len();
        self.constants.extend(row);
        debug_assert_eq!((self.constants.len() - before) * self.len, before);
        self.len += 1;
    }

    /// The rows, in the order that they were added.
    pub fn iter(&self) -> impl Iterator<Item = &[Constant]> {
        let width = self.constants.len() / self.len.max(1);
        (0..self.len).map(move |row| &self.constants[row * width..][..width])
    }
}

impl<Row: IntoIterator<Item = Constant>> FromIterator<Row> for Facts {
    fn from_iter<Rows: IntoIterator<Item = Row>>(rows: Rows) -> Self {
        let mut facts = Facts::default();
        rows.into_iter().for_each(|row| facts.push(row));
        facts
    }
}
