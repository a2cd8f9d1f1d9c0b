//! Relations in SQLite databases. Each is the table or the view that has its name, with the attributes in order.

use std::path::Path;

use bgl_data::souffle::{CellReader, CellWriter};
use bgl_eval::{Id, Interner, SortedRows, Value};
use bgl_lang::ast::interface::{Kind, Layout};
use rusqlite::types::{Value as Cell, ValueRef};
use rusqlite::{MAIN_DB, OptionalExtension, params_from_iter};

use crate::Fallible;
use crate::external::sqlite::{in_memory, open_read_only, quote};

pub(super) fn read(path: &Path, table: &str, layout: &Layout, interner: &Interner) -> Fallible<Vec<Id>> {
    let connection = open_read_only(path)?;
    let mut select = connection.prepare(&format!("SELECT * FROM {}", quote(table)))?;
    let width = layout.attributes.len();
    if select.column_count() != width {
        return Err(format!("`{table}` has {} columns there, and not {width}", select.column_count()).into());
    }
    let reader = CellReader::new(layout, interner);
    let mut ids = Vec::new();
    let mut rows = select.query([])?;
    while let Some(row) = rows.next()? {
        for (place, attribute) in layout.attributes.iter().enumerate() {
            let text = match (row.get_ref(place)?, attribute.kind) {
                (ValueRef::Integer(bits), Kind::Unsigned) => bits.cast_unsigned().to_string(),
                (ValueRef::Integer(whole), _) => whole.to_string(),
                (ValueRef::Real(number), _) => number.to_string(),
                (ValueRef::Text(bytes), _) => str::from_utf8(bytes)?.to_owned(),
                (other, _) => {
                    return Err(format!("`{}` has a {} there", attribute.name, other.data_type()).into());
                }
            };
            let misfit = || {
                format!("in row {} of `{table}`, {}", ids.len() / width + 1, reader.misfit(&text, attribute))
            };
            ids.push(interner.id(reader.value(&text, attribute.kind).ok_or_else(misfit)?));
        }
    }
    Ok(ids)
}

/// The bytes of a database, with these rows in the place of any table or view of that name.
pub(super) fn with_table(
    database: Vec<u8>,
    table: &str,
    rows: &SortedRows,
    layout: &Layout,
    interner: &Interner,
) -> Fallible<Vec<u8>> {
    let mut connection = in_memory(database, false)?;
    let transaction = connection.transaction()?;
    let name = quote(table);
    let find = "SELECT type FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type IN ('table', 'view')";
    if let Some(kind) = transaction.query_row(find, [table], |row| row.get::<_, String>(0)).optional()? {
        transaction.execute(&format!("DROP {kind} {name}"), [])?;
    }
    let column = |name: &str, kind: Kind| match kind {
        Kind::Number | Kind::Unsigned => format!("{} INTEGER", quote(name)),
        Kind::Float => format!("{} REAL", quote(name)),
        Kind::Symbol | Kind::Composite(_) => format!("{} TEXT", quote(name)),
    };
    let mut columns = Vec::from_iter(layout.attributes.iter().map(|it| column(&it.name, it.kind)));
    let mut places = vec!["?"; columns.len()];
    if columns.is_empty() {
        columns.push(column("line", Kind::Symbol));
        places.push("'()'");
    }
    transaction.execute(&format!("CREATE TABLE {name} ({})", columns.join(", ")), [])?;

    let writer = CellWriter::new(layout, interner);
    let cell = |value: Value, kind: Kind| match value {
        Value::Int(whole) => Cell::Integer(whole),
        Value::Float(number) => Cell::Real(number),
        _ => {
            let mut text = String::new();
            writer.write(value, kind, &mut text);
            Cell::Text(text)
        }
    };
    let mut insert = transaction.prepare(&format!("INSERT INTO {name} VALUES ({})", places.join(", ")))?;
    for row in 0..rows.len() {
        insert.execute(params_from_iter(
            rows.row(row).zip(&layout.attributes).map(|(value, it)| cell(value, it.kind)),
        ))?;
    }
    drop(insert);
    transaction.commit()?;
    Ok(connection.serialize(MAIN_DB)?.to_vec())
}
