//! The source `sqlite(…)`.

mod cells;
mod copy;
mod select;
mod table;

use std::collections::HashMap;
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{fs, thread};

use bgl_data::input::sandbox::{self, Admitted};
use bgl_ir::Predicate;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, StatementStatus, params_from_iter};

use super::column::Column;
use super::{External, Fallible, Request};
use crate::Value;
use copy::RowCopy;
use select::Sql;
use table::Table;
pub(crate) use table::quote;

/// How long to wait before trying a locked file again.
const LOCK_WAIT: Duration = Duration::from_millis(20);
/// How many steps SQLite takes before it asks whether to go on.
const STEPS_BETWEEN_LOOKS: i32 = 10_000;

pub(super) struct Sqlite {
    path: PathBuf,
    /// A table, a view or a SELECT statement.
    rows: String,
    columns: Vec<Column>,
    open: Mutex<Option<Open>>,
}

struct Open {
    connection: Connection,
    table: Table,
    /// By the columns asked by.
    copies: HashMap<Vec<usize>, RowCopy>,
}

impl Sqlite {
    pub fn new(predicate: &Predicate, path: PathBuf, rows: &str) -> Self {
        Sqlite { path, rows: rows.to_owned(), columns: Column::all_of(predicate), open: Mutex::new(None) }
    }

    fn attempt(&self, request: &Request) -> Fallible<Vec<Vec<Value>>> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        let Open { connection, table, copies } = match &mut *open {
            Some(open) => open,
            None => {
                let connection = open_read_only(&self.path)?;
                let table = Table::find(&connection, &self.rows, &self.columns)?;
                open.insert(Open { connection, table, copies: HashMap::new() })
            }
        };
        let limit = request.limit.clone();
        connection.progress_handler(STEPS_BETWEEN_LOOKS, Some(move || limit.is_over()))?;

        let copy = copies.entry(request.columns().to_vec()).or_default();
        let first_rows = |count| Ok(self.execute(connection, select::first_rows(table, count))?.0);
        if let Some(facts) = copy.answer(request, first_rows)? {
            return Ok(facts);
        }
        let mut facts = Vec::new();
        for select in select::for_request(request, table, &self.columns) {
            let (rows, steps) = self.execute(connection, select)?;
            copy.note_scan(steps, rows.len());
            facts.extend(rows);
        }
        Ok(facts)
    }

    /// Gives the rows, and how many were passed over without an index.
    fn execute(&self, connection: &Connection, select: Sql) -> Fallible<(Vec<Vec<Value>>, usize)> {
        let mut statement = connection.prepare(&select.text)?;
        let mut facts = Vec::new();
        let mut rows = statement.query(params_from_iter(select.parameters))?;
        while let Some(row) = rows.next()? {
            let cell = |(place, column)| cells::read(row.get_ref(place)?, column);
            facts.push(self.columns.iter().enumerate().map(cell).collect::<Fallible<_>>()?);
        }
        drop(rows);
        Ok((facts, statement.get_status(StatementStatus::FullscanStep).cast_unsigned() as usize))
    }
}

impl External for Sqlite {
    fn fetch(&self, request: &Request) -> Fallible<Vec<Vec<Value>>> {
        loop {
            match self.attempt(request) {
                Err(error) if is_locked(&*error) && !request.is_cancelled() => thread::sleep(LOCK_WAIT),
                answer => return answer,
            }
        }
    }
}

fn is_locked(error: &(dyn std::error::Error + 'static)) -> bool {
    error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) == Some(ErrorCode::DatabaseBusy)
}

/// A connection to a copy of a database's bytes. With none, the database is new.
pub(crate) fn in_memory(mut bytes: Vec<u8>, is_read_only: bool) -> Fallible<Connection> {
    let mut connection = Connection::open_in_memory()?;
    if !bytes.is_empty() {
        // These say whether it uses a write-ahead log, which one in memory cannot.
        bytes.iter_mut().skip(18).take(2).for_each(|version| *version = 1);
        connection.deserialize_read_exact(rusqlite::MAIN_DB, &*bytes, bytes.len(), is_read_only)?;
    }
    Ok(connection)
}

pub(crate) fn open_read_only(path: &Path) -> Fallible<Connection> {
    let open = |path: &Path| -> Fallible<Connection> {
        // SQLite would not say why a file cannot be opened, and would wait for ever on a pipe.
        if !fs::metadata(path)?.is_file() {
            return Err("it is not a file".into());
        }
        // A relative path such as `:memory:` or `file:x?mode=rwc` would mean something else to SQLite.
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        Ok(Connection::open_with_flags(path::absolute(path)?, flags)?)
    };
    let connection = match sandbox::admit(path)? {
        Admitted::Anything => open(path)?,
        Admitted::OnDisk(found) => open(&found)?,
        Admitted::Sent(bytes) => in_memory(bytes.to_vec(), true)?,
    };
    connection.busy_timeout(Duration::ZERO)?;
    // Otherwise a misspelt "column" would be taken for a string, and match nothing.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    Ok(connection)
}
