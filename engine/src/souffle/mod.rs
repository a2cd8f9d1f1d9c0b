//! What a Soufflé program needs of its host: its files, and the functors that it calls.

mod c_function;
pub(crate) mod functors;
mod outputs;
#[cfg(feature = "sqlite")]
mod sqlite;

use std::path::Path;

use bgl_data::{Problem, Table};
use bgl_eval::Interner;
use bgl_lang::ast::interface::{Format, Layout};

pub use outputs::{OutputFile, Outputs};

/// Reads the file of an `.input`.
pub(crate) fn read(
    path: &Path,
    layout: &Layout,
    numbers_lines: bool,
    interner: &Interner,
) -> Result<Table, Vec<Problem>> {
    let Format::Sqlite(table) = &layout.format else {
        return bgl_data::souffle::read(path, layout, numbers_lines, interner);
    };
    let rows = sqlite::read(path, table, layout, interner);
    rows.map(Table::of_rows).map_err(|error| vec![Problem::unreadable(path, error)])
}

#[cfg(not(feature = "sqlite"))]
mod sqlite {
    use bgl_eval::{Id, SortedRows};

    use super::{Interner, Layout, Path};
    use crate::Fallible;

    const LEFT_OUT: &str = "this build of bgl has no SQLite; build it with the Cargo feature `sqlite`";

    pub fn read(_: &Path, _: &str, _: &Layout, _: &Interner) -> Fallible<Vec<Id>> {
        Err(LEFT_OUT.into())
    }

    pub fn with_table(_: Vec<u8>, _: &str, _: &SortedRows, _: &Layout, _: &Interner) -> Fallible<Vec<u8>> {
        Err(LEFT_OUT.into())
    }
}
