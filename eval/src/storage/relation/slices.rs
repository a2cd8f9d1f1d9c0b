//! A relation that is put together from the slices of a recursion.

use super::{Form, Relation};
use crate::storage::{Cells, Keys, Trie};

impl Relation {
    /// If it was derived in slices, their set column and their sets, which a scan can read without a view.
    #[inline]
    pub(crate) fn slices(&self) -> Option<(usize, &Trie)> {
        if let Form::Slices(trie, column) = &self.form { Some((*column, trie)) } else { None }
    }

    /// An empty relation to which relations like this one can be [appended](Self::append_slice).
    pub(crate) fn new_slices(&self, set_column: usize) -> Relation {
        match self.cells() {
            Some(cells) => {
                Relation::from_cells(Cells::new(Keys::distinct(cells.keys().width()), cells.width()))
            }
            None => {
                let slices = Trie::new(Keys::list(self.arity() - 1));
                Relation::new(Form::Slices(slices, set_column), self.arity())
            }
        }
    }

    /// Moves in the rows of a slice, expecting to grow `growth` times in all.
    pub(crate) fn append_slice(&mut self, slice: &mut Relation, growth: f64) {
        match &mut self.form {
            Form::Slices(trie, _) => slice.trie_mut().map(|rows| trie.append(rows, growth)),
            Form::Cells(cells) => slice.cells_mut().map(|rows| cells.append(rows, growth)),
            _ => None,
        };
        slice.clear();
    }
}
