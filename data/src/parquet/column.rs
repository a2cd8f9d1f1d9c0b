//! One column of a Parquet file: plain, or a list of plain values.

use bgl_eval::{Id, Interner, Value};
use bgl_ir::{Duration, Time, Type};
use parquet::basic::{ConvertedType, Type as Physical};
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
    Int96Type,
};
use parquet::file::reader::FileReader;
use parquet::schema::types::{ColumnDescriptor, Type as Field};

use super::damaged;
use super::scalar::{Reading, Scalar, Stored};
use crate::locale::Locale;
use crate::problem::shown;
use crate::{Column, ColumnType, Declared, cell, dates};

const ROWS_AT_ONCE: usize = 8192;

pub(super) struct ColumnReader<'a> {
    pub file: &'a dyn FileReader,
    pub wanted: &'a Column,
    pub declared: &'a Declared,
    /// Whether its strings are values as a program writes them.
    pub is_source: bool,
    pub interner: &'a Interner,
}

impl ColumnReader<'_> {
    /// The cells of the top-level field at `place`.
    pub fn read(&self, place: usize) -> Result<Vec<Id>, String> {
        let schema = self.file.metadata().file_metadata().schema_descr();
        let leaves: Vec<usize> =
            (0..schema.num_columns()).filter(|&leaf| schema.get_column_root_idx(leaf) == place).collect();
        let is_simple = |leaf: usize| match schema.column(leaf).max_rep_level() {
            0 => schema.get_column_root(leaf).is_primitive(),
            1 => is_plain_list(schema.get_column_root(leaf)),
            _ => false,
        };
        let leaf = match leaves[..] {
            [leaf] if is_simple(leaf) => leaf,
            _ => return Err("there are structs, maps or lists of lists, which are not read".to_owned()),
        };
        let about = schema.column(leaf);
        match about.physical_type() {
            Physical::BOOLEAN => self.cells::<BoolType>(leaf, &about, |&it| Stored::Bool(it)),
            Physical::INT32 => self.cells::<Int32Type>(leaf, &about, |&it| Stored::Narrow(it)),
            Physical::INT64 => self.cells::<Int64Type>(leaf, &about, |&it| Stored::Wide(it)),
            Physical::INT96 => self.cells::<Int96Type>(leaf, &about, |it| Stored::Julian(it.data())),
            Physical::FLOAT => self.cells::<FloatType>(leaf, &about, |&it| Stored::Single(it)),
            Physical::DOUBLE => self.cells::<DoubleType>(leaf, &about, |&it| Stored::Double(it)),
            Physical::BYTE_ARRAY => self.cells::<ByteArrayType>(leaf, &about, |it| Stored::Bytes(it.data())),
            Physical::FIXED_LEN_BYTE_ARRAY => {
                self.cells::<FixedLenByteArrayType>(leaf, &about, |it| Stored::Bytes(it.data()))
            }
        }
    }

    /// The cells of a column that the file describes and does not store.
    pub fn integers(&self, numbers: impl Iterator<Item = i64>) -> Result<Vec<Id>, String> {
        let cell = |(row, number): (usize, i64)| {
            let value = self.converted(Scalar::Other(Value::Int(number)), self.wanted.kind);
            value.map(|value| self.interner.id(value)).map_err(|why| format!("row {row}: {why}"))
        };
        (1..).zip(numbers).map(cell).collect()
    }

    /// How the items of a column of lists are read. The loader checks whole lists against any other compound bound.
    fn item_kind(&self) -> Result<ColumnType, String> {
        match (&self.wanted.bound, self.wanted.kind) {
            (_, kind) if kind.is_interval_end() => {
                Err("there are lists, where an interval needs times".to_owned())
            }
            (Type::List(item), _) => Ok(ColumnType::of(item)),
            (_, ColumnType::Any | ColumnType::Structured) => Ok(ColumnType::Any),
            (bound, _) => Err(format!(
                "there are lists, which are not of the type `{bound}`; a list of those is `{}`",
                Type::List(bound.clone().into())
            )),
        }
    }

    fn cells<T: DataType>(
        &self,
        leaf: usize,
        about: &ColumnDescriptor,
        stored: impl Fn(&T::T) -> Stored<'_>,
    ) -> Result<Vec<Id>, String> {
        let is_list = about.max_rep_level() > 0;
        let kind = if is_list { self.item_kind()? } else { self.wanted.kind };
        let reading = Reading::of(about, !matches!(kind, ColumnType::Any | ColumnType::Structured))?;
        let mut cells = Vec::new();
        for group in 0..self.file.num_row_groups() {
            let column = self.file.get_row_group(group).and_then(|group| group.get_column_reader(leaf));
            let mut column = get_typed_column_reader::<T>(column.map_err(damaged)?);
            loop {
                // How far down its path each entry is present, and whether it goes on with the last one's list.
                let mut depths = Vec::new();
                let mut repeats = Vec::new();
                let mut values = Vec::new();
                let read =
                    column.read_records(ROWS_AT_ONCE, Some(&mut depths), Some(&mut repeats), &mut values);
                let (_, _, entries @ 1..) = read.map_err(damaged)? else { break };
                let mut values = values.iter();
                let mut items = Vec::new();
                for entry in 0..entries {
                    let depth = depths.get(entry).copied().unwrap_or(0);
                    let value = if depth == about.max_def_level() { values.next() } else { None };
                    let scalar = value.map_or(Ok(Scalar::Other(Value::Null)), |it| {
                        reading.scalar(stored(it), self.interner)
                    });
                    let value = scalar
                        .and_then(|it| self.converted(it, kind))
                        .map_err(|why| format!("row {}: {why}", cells.len() + 1))?;
                    if !is_list {
                        cells.push(self.interner.id(value));
                        continue;
                    }
                    let item_depth = about.repeated_ancestor_def_level();
                    items.extend((depth >= item_depth).then_some(value));
                    if repeats.get(entry + 1) != Some(&1) {
                        let list = if depth + 1 < item_depth {
                            Value::Null
                        } else {
                            self.interner.list(items.drain(..))
                        };
                        cells.push(self.interner.id(list));
                    }
                }
            }
        }
        Ok(cells)
    }

    fn is_declared_missing(&self, value: Value) -> bool {
        self.declared
            .missing
            .iter()
            .any(|spelling| value.as_f64().is_some_and(|number| spelling.parse() == Ok(number)))
    }

    /// Without a type, the file's own decides. A value of another type is read as its text would be in a sheet.
    fn converted(&self, scalar: Scalar<'_>, kind: ColumnType) -> Result<Value, String> {
        let typed = |text: &str, kind, locale| match cell::meaning(text, kind, locale) {
            Ok(meaning) => Ok(meaning.value(text, self.interner)),
            Err(reason) => Err(format!("{} {reason}", shown(text))),
        };
        let value = match scalar {
            Scalar::Text(text) if self.is_source => typed(&text, ColumnType::Structured, Locale::PLAIN)?,
            Scalar::Text(text) if kind == ColumnType::Any => self.interner.string(&text),
            Scalar::Text(text) if kind.takes_gaps() && self.declared.is_gap(&text) => Value::Null,
            // A duration that we wrote is source text, and another tool may have dropped the metadata that says so.
            Scalar::Text(text) if kind == ColumnType::Duration => {
                match typed(&text, ColumnType::Structured, Locale::PLAIN) {
                    Ok(duration @ Value::Duration(_)) => duration,
                    _ => return typed(&text, kind, self.declared.locale),
                }
            }
            Scalar::Text(text) => return typed(&text, kind, self.declared.locale),
            Scalar::Numeral(text) if kind == ColumnType::Any => exact_float(&text)?,
            Scalar::Numeral(text) => return typed(&text, kind, Locale::PLAIN),
            Scalar::Beyond { is_late }
                if kind == if is_late { ColumnType::End } else { ColumnType::Start } =>
            {
                Value::Null
            }
            Scalar::Beyond { .. } => return Err(format!("a time {}", dates::OUT_OF_RANGE)),
            Scalar::Other(value) if self.is_declared_missing(value) => Value::Null,
            Scalar::Other(value) => value,
        };
        match (value, kind) {
            (Value::Null, _) if kind.is_interval_end() => typed("", kind, Locale::PLAIN),
            (Value::Null, _)
            | (_, ColumnType::Any | ColumnType::Structured)
            | (Value::Int(_), ColumnType::Integer | ColumnType::Numeric)
            | (Value::Float(_), ColumnType::Float | ColumnType::Numeric)
            | (Value::String(_), ColumnType::String)
            | (Value::Duration(_), ColumnType::Duration) => Ok(value),
            (Value::Time(_), _) if kind.is_time() => Ok(value),
            (Value::String(text) | Value::Name(text), _) => {
                typed(self.interner.text(text), kind, Locale::PLAIN)
            }
            (Value::Bool(truth), _) => typed(&truth.to_string(), kind, Locale::PLAIN),
            (Value::Time(nanos), _) => typed(&Time(nanos).to_string(), kind, Locale::PLAIN),
            (Value::Duration(nanos), _) => typed(&Duration(nanos).to_string(), kind, Locale::PLAIN),
            _ => typed(&self.interner.show(value).to_string(), kind, Locale::PLAIN),
        }
    }
}

/// Whether a field that repeats has no struct in it, by the format's rules for the lists of older writers.
fn is_plain_list(field: &Field) -> bool {
    let is_list = field.get_basic_info().converted_type() == ConvertedType::LIST;
    field.is_primitive()
        || is_list
            && field.get_fields().iter().all(|repeated| {
                let is_struct =
                    repeated.name() == "array" || repeated.name() == format!("{}_tuple", field.name());
                repeated.is_primitive()
                    || !is_struct && repeated.get_fields().iter().all(|item| item.is_primitive())
            })
}

/// As floats, two long decimals could become one value.
fn exact_float(text: &str) -> Result<Value, String> {
    let shortest = text.contains('.').then(|| text.trim_end_matches('0').trim_end_matches('.'));
    let number = text.parse::<f64>().ok().filter(|number| shortest == Some(&number.to_string()));
    number.map(Value::Float).ok_or_else(|| {
        format!(
            "{text} has more digits than a number holds; give the column the bound `/string` or `/float64`"
        )
    })
}
