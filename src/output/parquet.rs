//! Parquet. A column whose values have no one type of Parquet's holds their source text, and the metadata says so.

use std::io::{self, Write};
use std::sync::Arc;

use bgl_engine::internal::SOURCE_TEXT;
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::sheet::Sheet;
use crate::Value;

const ROWS_IN_A_GROUP: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Bool,
    Int,
    Float,
    String,
    Bytes,
    Time,
    Source,
}

/// Takes one sheet twice: for the types of its columns, and for its rows.
pub fn write([surveyed, sheet]: [Sheet; 2], out: &mut impl Write) -> io::Result<()> {
    let kinds = kinds(surveyed);
    let (names, mut rows) = (sheet.open)();
    // The writer wants a sink that can change threads, so each group passes through a buffer.
    let mut file = start(&names, &kinds)?;
    loop {
        let group: Vec<Vec<Value>> = rows.by_ref().take(ROWS_IN_A_GROUP).collect();
        if group.is_empty() {
            return out.write_all(&file.into_inner()?);
        }
        write_group(&group, &kinds, &mut file)?;
        out.write_all(&std::mem::take(file.inner_mut()))?;
    }
}

fn kinds(sheet: Sheet) -> Vec<Kind> {
    let (names, rows) = (sheet.open)();
    let mut kinds = vec![None; names.len()];
    for row in rows {
        for (kind, value) in kinds.iter_mut().zip(&row).filter(|(_, value)| !is_missing(value)) {
            let own = match value {
                Value::Bool(_) => Kind::Bool,
                Value::Int(_) => Kind::Int,
                Value::Float(_) => Kind::Float,
                Value::String(_) => Kind::String,
                Value::Bytes(_) => Kind::Bytes,
                Value::Time(_) => Kind::Time,
                _ => Kind::Source,
            };
            *kind = Some(if kind.is_none_or(|kind| kind == own) { own } else { Kind::Source });
        }
    }
    kinds.into_iter().map(|kind| kind.unwrap_or(Kind::String)).collect()
}

fn is_missing(value: &Value) -> bool {
    *value == Value::Null || value.is_open_end()
}

fn start(names: &[String], kinds: &[Kind]) -> Result<SerializedFileWriter<Vec<u8>>> {
    let field = |(name, kind): (&String, &Kind)| {
        let (physical, logical) = match kind {
            Kind::Bool => (Physical::BOOLEAN, None),
            Kind::Int => (Physical::INT64, None),
            Kind::Float => (Physical::DOUBLE, None),
            Kind::Time => (Physical::INT64, Some(LogicalType::timestamp(true, TimeUnit::NANOS))),
            Kind::Bytes => (Physical::BYTE_ARRAY, None),
            Kind::String | Kind::Source => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        };
        let field = Type::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL);
        field.with_logical_type(logical).build().map(Arc::new)
    };
    let fields = names.iter().zip(kinds).map(field).collect::<Result<_>>()?;
    let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
    let as_source = names.iter().zip(kinds).filter(|(_, kind)| **kind == Kind::Source);
    let as_source = serde_json::Value::from_iter(as_source.map(|(name, _)| name.as_str()));
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(vec![KeyValue::new(SOURCE_TEXT.to_owned(), as_source.to_string())]));
    SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))
}

fn write_group(rows: &[Vec<Value>], kinds: &[Kind], file: &mut SerializedFileWriter<Vec<u8>>) -> Result<()> {
    let mut group = file.next_row_group()?;
    for (place, &kind) in kinds.iter().enumerate() {
        let Some(column) = group.next_column()? else { break };
        let cells = rows.iter().map(|row| &row[place]);
        match kind {
            Kind::Bool => write_column::<BoolType>(column, cells, |cell| Some(*cell == Value::Bool(true))),
            Kind::Float => write_column::<DoubleType>(column, cells, Value::as_f64),
            Kind::Int | Kind::Time => write_column::<Int64Type>(column, cells, |cell| {
                if let Value::Int(number) | Value::Time(number) = *cell { Some(number) } else { None }
            }),
            Kind::String | Kind::Bytes | Kind::Source => {
                write_column::<ByteArrayType>(column, cells, |cell| match cell {
                    Value::String(text) if kind == Kind::String => Some(text.as_str().into()),
                    Value::Bytes(bytes) if kind == Kind::Bytes => Some(bytes.clone().into()),
                    _ => Some(cell.to_string().into_bytes().into()),
                })
            }
        }?;
    }
    group.close().map(drop)
}

fn write_column<'a, T: DataType>(
    mut column: SerializedColumnWriter<'_>,
    cells: impl Iterator<Item = &'a Value>,
    stored: impl Fn(&Value) -> Option<T::T>,
) -> Result<()> {
    let mut is_present = Vec::new();
    let mut values = Vec::new();
    for value in cells.map(|cell| if is_missing(cell) { None } else { stored(cell) }) {
        is_present.push(i16::from(value.is_some()));
        values.extend(value);
    }
    column.typed::<T>().write_batch(&values, Some(&is_present), None)?;
    column.close()
}
