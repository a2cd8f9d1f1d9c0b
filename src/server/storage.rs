//! Keeps graphs and programs in a SQLite file. When a write returns, it is on the disk.
//!
//! A thing is a text, and the changes since: graph JSON and path statements, or a program and its evidence, as JSON.

use std::fs;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, Transaction};

use super::collection::lock;
use super::reply::Reply;

const FILE: &str = "bgl.sqlite";
const FORMAT: i32 = 2;
/// `bgl` and a NUL, in the file's header.
const APPLICATION: i32 = 0x6267_6c00;
const TABLES: &str = "
    CREATE TABLE things (kind TEXT NOT NULL, name TEXT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (kind, name));
    CREATE TABLE changes (number INTEGER PRIMARY KEY, kind TEXT NOT NULL, name TEXT NOT NULL, text TEXT NOT NULL);
    CREATE INDEX changes_of ON changes (kind, name);";

/// In format 1, a program had no version and no changes.
const FROM_FORMAT_1: &str = r#"
    UPDATE things
    SET text = '{"version":{"lineage":' || abs(random() / 2) || ',"number":0},"project":' || text || '}'
    WHERE kind = 'program';"#;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Graph,
    Program,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Graph => "graph",
            Kind::Program => "program",
        }
    }
}

/// Without a folder it keeps nothing.
pub(super) struct Storage(Option<Mutex<Connection>>);

impl Storage {
    pub fn open(folder: Option<&Path>) -> Result<Self, String> {
        let Some(folder) = folder else { return Ok(Storage(None)) };
        let connection = connect(folder).map_err(|error| {
            let code = error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code);
            let cause = if code == Some(ErrorCode::DatabaseBusy) {
                "another server has it open".into()
            } else {
                error
            };
            format!("cannot use `{}`: {cause}", folder.join(FILE).display())
        })?;
        Ok(Storage(Some(Mutex::new(connection))))
    }

    /// Makes each thing of a kind from its text and its changes.
    pub fn restore<T>(
        &self,
        kind: Kind,
        make: impl Fn(&str, &[String]) -> crate::Fallible<T>,
    ) -> Result<Vec<(String, T)>, String> {
        let Some(connection) = self.0.as_ref().map(lock) else { return Ok(Vec::new()) };
        let read = || -> crate::Fallible<_> {
            let mut things = connection.prepare("SELECT name, text FROM things WHERE kind = ?")?;
            let mut changes =
                connection.prepare("SELECT text FROM changes WHERE kind = ? AND name = ? ORDER BY number")?;
            let mut rows = things.query([kind.name()])?;
            let mut all = Vec::new();
            while let Some(row) = rows.next()? {
                let (name, text): (String, String) = row.try_into()?;
                let changes = changes
                    .query_map([kind.name(), &name], |row| row.get(0))?
                    .collect::<Result<Vec<_>, _>>()?;
                let thing = make(&text, &changes).map_err(|error| format!("{name:?}: {error}"))?;
                all.push((name, thing));
            }
            Ok(all)
        };
        read().map_err(|error| format!("cannot read a stored {}: {error}", kind.name()))
    }

    /// Replaces a thing and its changes.
    pub fn put(&self, kind: Kind, name: &str, text: &str, changes: &[String]) -> Result<(), Reply> {
        self.write(|store| {
            forget(kind, name, store)?;
            store.execute("INSERT INTO things VALUES (?, ?, ?)", [kind.name(), name, text])?;
            append(kind, name, changes, store)
        })
    }

    pub fn add_changes(&self, kind: Kind, name: &str, changes: &[impl AsRef<str>]) -> Result<(), Reply> {
        self.write(|store| append(kind, name, changes, store))
    }

    pub fn delete(&self, kind: Kind, name: &str) -> Result<(), Reply> {
        self.write(|store| forget(kind, name, store))
    }

    fn write(&self, work: impl FnOnce(&Transaction) -> rusqlite::Result<usize>) -> Result<(), Reply> {
        let Some(mut connection) = self.0.as_ref().map(lock) else { return Ok(()) };
        let written = connection.transaction().and_then(|store| work(&store).and_then(|_| store.commit()));
        written
            .map_err(|error| Reply::broken(format!("nothing was changed, as it cannot be stored: {error}")))
    }
}

fn append(
    kind: Kind,
    name: &str,
    changes: &[impl AsRef<str>],
    store: &Transaction,
) -> rusqlite::Result<usize> {
    let mut insert = store.prepare("INSERT INTO changes VALUES (NULL, ?, ?, ?)")?;
    changes.iter().map(|text| insert.execute([kind.name(), name, text.as_ref()])).sum()
}

fn forget(kind: Kind, name: &str, store: &Transaction) -> rusqlite::Result<usize> {
    store.execute("DELETE FROM changes WHERE kind = ? AND name = ?", [kind.name(), name])?;
    store.execute("DELETE FROM things WHERE kind = ? AND name = ?", [kind.name(), name])
}

fn connect(folder: &Path) -> crate::Fallible<Connection> {
    fs::create_dir_all(folder)?;
    let mut connection = Connection::open(std::path::absolute(folder.join(FILE))?)?;
    // A server that was just killed may hold its lock a moment longer.
    connection.busy_timeout(Duration::from_secs(2))?;
    // The lock is never given up, as a second server would not see this one's writes.
    connection.execute_batch(
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;",
    )?;
    let setup = connection.transaction_with_behavior(rusqlite::TransactionBehavior::Exclusive)?;
    let read = |pragma| setup.pragma_query_value(None, pragma, |row| row.get::<_, i32>(0));
    match (read("application_id")?, read("user_version")?, read("schema_version")?) {
        (APPLICATION, FORMAT, _) => {}
        (APPLICATION, 1, _) => {
            setup.execute_batch(&format!("{FROM_FORMAT_1} PRAGMA user_version = {FORMAT};"))?
        }
        (APPLICATION, other, _) => {
            return Err(format!("it has format {other}, and this bgl knows {FORMAT}").into());
        }
        (0, 0, 0) => setup.execute_batch(&format!(
            "{TABLES} PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {FORMAT};"
        ))?,
        _ => return Err("it is another program's database".into()),
    }
    setup.commit()?;
    connection.pragma_update(None, "journal_mode", "WAL")?;
    Ok(connection)
}
