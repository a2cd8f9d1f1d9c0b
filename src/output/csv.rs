//! Comma-separated values that are safe to open in a spreadsheet.

use std::io::{self, Write};

use crate::Value;

use super::sheet::Sheet;

/// One sheet is plain CSV. Several each get a title line, and a blank line between them.
pub fn write_all(sheets: Vec<Sheet>, out: &mut impl Write) -> io::Result<()> {
    let has_titles = sheets.len() > 1;
    for (place, sheet) in sheets.into_iter().enumerate() {
        out.write_all(if place == 0 { b"" } else { b"\n" })?;
        if has_titles {
            write_rows([vec![Value::String(format!("# {}", sheet.title))]].into_iter(), out)?;
        }
        write(sheet, out)?;
    }
    Ok(())
}

pub fn write(sheet: Sheet, out: &mut impl Write) -> io::Result<()> {
    let (columns, rows) = (sheet.open)();
    write_rows([columns.into_iter().map(Value::String).collect()].into_iter().chain(rows), out)
}

fn write_rows(rows: impl Iterator<Item = Vec<Value>>, out: &mut impl Write) -> io::Result<()> {
    let mut cell = Vec::new();
    for row in rows {
        let mut is_blank = true;
        for (place, value) in row.iter().enumerate() {
            cell.clear();
            write_cell(value, &mut cell)?;
            out.write_all(if place == 0 { b"" } else { b"," })?;
            is_blank &= cell.is_empty();
            // Readers pass over a row that has nothing but commas.
            if needs_quotes(&cell) || is_blank && place + 1 == row.len() {
                write!(out, "\"{}\"", String::from_utf8_lossy(&cell).replace('"', "\"\""))?;
            } else {
                out.write_all(&cell)?;
            }
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn write_cell(value: &Value, cell: &mut Vec<u8>) -> io::Result<()> {
    match value {
        Value::Null => Ok(()),
        Value::Bool(truth) => write!(cell, "{truth}"),
        Value::String(text) if bgl_engine::internal::needs_guard(text) => write!(cell, "'{text}"),
        Value::String(text) => cell.write_all(text.as_bytes()),
        Value::Time(_) if value.is_open_end() => Ok(()),
        // It starts with a minus sign and is not a number, so it looks like a formula.
        Value::Duration(..0) => write!(cell, "'{}", value.display_with(Value::time_text)),
        Value::Time(_) | Value::Duration(_) => write!(cell, "{}", value.display_with(Value::time_text)),
        _ => write!(cell, "{value}"),
    }
}

/// Readers drop the spaces around a bare cell. Some split at semicolons or tabs, and a formula could follow one.
fn needs_quotes(cell: &[u8]) -> bool {
    const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();
    cell.iter().any(|byte| matches!(byte, b',' | b'"' | b'\r' | b'\n' | b';' | b'\t'))
        || [b" ", NO_BREAK_SPACE].iter().any(|space| cell.starts_with(space) || cell.ends_with(space))
}
