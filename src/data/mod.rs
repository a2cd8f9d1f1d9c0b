//! Reads a data file into the rows of a predicate.
#![allow(unused)]

mod problem;
mod request;

use std::path::{Path, PathBuf};

use bgl_eval::{Id, Interner};

pub(crate) use problem::{Place, Problem};
pub(crate) use request::{Column, ColumnType, Request};

/// What a file holds for a predicate.
#[derive(Debug)]
pub(crate) struct Table {
    /// Every row, laid end to end in the order of the file, repeats included.
    pub rows: Vec<Id>,
    /// What deserves a look, though the rows stand.
    pub warnings: Vec<Problem>,
}

/// The file in `folder` that is named after `predicate`, if there is one.
pub(crate) fn find(folder: &Path, predicate: &str) -> Option<PathBuf> {
    unimplemented!()
}

/// Reads a file in the format that its extension names, on the current rayon pool.
pub(crate) fn read(path: &Path, request: &Request, interner: &Interner) -> Result<Table, Vec<Problem>> {
    unimplemented!()
}
