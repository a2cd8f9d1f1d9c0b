//! Files that are one JSON array of rows. A row or a record is an array, or an object with its attributes' names.

use std::io::{self, Write};

use bgl_eval::{Id, SortedRows, Value};
use bgl_lang::ast::interface::{Attribute, Kind};
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::cell_writer::Style;
use super::{CellReader, CellWriter};
use crate::problem::counted;
use crate::source::Source;
use crate::{Problem, json_error};

pub(super) fn read(source: &Source, reader: CellReader<'_>) -> Result<Vec<Id>, Box<Problem>> {
    let text = source.text();
    let rows: Vec<&RawValue> = serde_json::from_str(text).map_err(|error| {
        let (offset, message) = json_error::locate(&error, text);
        source.error((offset..text.ceil_char_boundary(offset + 1), message))
    })?;
    let attributes = &reader.layout.attributes;
    let mut ids = Vec::new();
    for row in rows.into_iter().map(RawValue::get) {
        let Some(values) = serde_json::from_str(row).ok().and_then(|row| fields(&row, attributes, reader))
        else {
            let start = row.as_ptr().addr() - text.as_ptr().addr();
            let names = Vec::from_iter(attributes.iter().map(|it| &*it.name)).join("`, `");
            let message = format!(
                "this row needs {}, for `{names}`, each of its type",
                counted(attributes.len(), "value")
            );
            return Err(source.error((start..start + row.len(), message)).into());
        };
        ids.extend(values.into_iter().map(|value| reader.interner.id(value)));
    }
    Ok(ids)
}

fn fields(json: &Json, attributes: &[Attribute], reader: CellReader<'_>) -> Option<Vec<Value>> {
    match json {
        Json::Array(items) if items.len() == attributes.len() => {
            items.iter().zip(attributes).map(|(item, it)| value(item, it.kind, reader)).collect()
        }
        Json::Object(members) if members.len() == attributes.len() => {
            attributes.iter().map(|it| value(members.get(&*it.name)?, it.kind, reader)).collect()
        }
        _ => None,
    }
}

fn value(json: &Json, kind: Kind, reader: CellReader<'_>) -> Option<Value> {
    let interner = reader.interner;
    match kind {
        Kind::Number => json.as_i64().map(Value::Int),
        Kind::Unsigned => json.as_u64().map(|bits| Value::Int(bits.cast_signed())),
        Kind::Float => json.as_f64().map(Value::Float),
        Kind::Symbol => json.as_str().map(|text| interner.string(text)),
        Kind::Composite(number) => reader.layout.composites[number].iter().find_map(|it| match &it.branch {
            None if json.is_null() => Some(interner.name("/nil")),
            None => fields(json, &it.fields, reader).map(|values| interner.list(values)),
            Some(branch) => {
                let values = fields(json.get(&**branch)?, &it.fields, reader)?;
                Some(interner.list([interner.string(branch)].into_iter().chain(values)))
            }
        }),
    }
}

pub(super) fn write(
    rows: &SortedRows,
    has_objects: bool,
    writer: CellWriter<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (style, [open, close]) =
        if has_objects { (Style::JsonObjects, ["{", "}"]) } else { (Style::JsonArrays, ["[", "]"]) };
    out.write_all(b"[")?;
    for row in 0..rows.len() {
        let mut text = format!("{}{open}", if row == 0 { "" } else { ",\n" });
        for (place, Attribute { name, kind }) in writer.layout.attributes.iter().enumerate() {
            text += if place == 0 { "" } else { ", " };
            if has_objects {
                text += &format!("{}: ", Json::from(&**name));
            }
            writer.write_in(style, rows.value(row, place), *kind, &mut text);
        }
        write!(out, "{text}{close}")?;
    }
    out.write_all(b"]\n")
}
