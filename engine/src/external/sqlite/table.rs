//! Matches a declaration's columns with those of a table, a view or a statement.

use rusqlite::Connection;

use crate::external::Fallible;
use crate::external::column::Column;

pub(super) struct Table {
    /// What follows `FROM`.
    pub from: String,
    /// For each declared column, how SQL refers to it.
    pub columns: Vec<String>,
    /// Whether SQLite orders text as we do. It compares the bytes of the file's own encoding.
    pub is_utf8: bool,
}

impl Table {
    pub fn find(connection: &Connection, rows: &str, declared: &[Column]) -> Fallible<Self> {
        let from = if is_statement(rows) {
            // The line break ends a comment.
            format!("({}\n) AS source", rows.trim_end().trim_end_matches(';'))
        } else {
            format!("{} AS source", quote(rows))
        };
        let statement = connection.prepare(&format!("SELECT * FROM {from}")).map_err(without_statement)?;
        if statement.parameter_count() > 0 {
            return Err(
                "the statement has a parameter, but conditions on its results are added for it".into()
            );
        }
        let refer = |name| format!("source.{}", quote(name));
        let present: Vec<&str> = statement.column_names().collect();
        let columns = choose(&present, declared)?.into_iter().map(refer).collect();
        let encoding: String = connection.pragma_query_value(None, "encoding", |row| row.get(0))?;
        Ok(Table { from, columns, is_utf8: encoding == "UTF-8" })
    }
}

fn is_statement(rows: &str) -> bool {
    let starts_query =
        |word: &str| ["SELECT", "VALUES", "WITH"].iter().any(|start| word.eq_ignore_ascii_case(start));
    let starts_with_comment = ["--", "/*"].iter().any(|start| rows.trim().starts_with(start));
    starts_with_comment
        || rows
            .trim()
            .split_once(|it: char| it.is_whitespace() || "*(".contains(it))
            .is_some_and(|(first, _)| starts_query(first))
}

pub(crate) fn quote(identifier: &str) -> String {
    format!("\"{}\"", identifier.replace('"', "\"\""))
}

/// The statement that an error quotes is ours, and so are the positions in it.
fn without_statement(error: rusqlite::Error) -> rusqlite::Error {
    match error {
        rusqlite::Error::SqlInputError { error, msg, .. } => rusqlite::Error::SqliteFailure(error, Some(msg)),
        other => other,
    }
}

/// By name, as under a data file's header; or by position, if there are as many and no name says otherwise.
fn choose<'a>(present: &[&'a str], declared: &[Column]) -> Result<Vec<&'a str>, String> {
    let plain = |name: &str| name.to_lowercase().replace([' ', '_'], "");
    let find = |column: &Column| {
        let exact = present.iter().position(|name| name.eq_ignore_ascii_case(&column.name));
        exact.or_else(|| present.iter().position(|name| plain(name) == plain(&column.name)))
    };
    let places: Vec<Option<usize>> = declared.iter().map(find).collect();
    // This is how SQLite names the second of two results that have one name.
    let is_repeated =
        |name: &&str| present.iter().any(|other| other.eq_ignore_ascii_case(&format!("{name}:1")));
    if let Some(name) = places.iter().flatten().map(|&place| present[place]).find(is_repeated) {
        return Err(format!("several columns are called `{name}`; name the one that is meant with `AS`"));
    }
    let Some(missing) = places.iter().position(Option::is_none) else {
        return Ok(places.into_iter().flatten().map(|place| present[place]).collect());
    };
    let is_in_place = |(column, place): (usize, &Option<usize>)| place.is_none_or(|place| place == column);
    if present.len() == declared.len() && places.iter().enumerate().all(is_in_place) {
        return Ok(present.to_vec());
    }
    Err(format!("there is no column `{}` among `{}`", declared[missing].name, present.join("`, `")))
}
