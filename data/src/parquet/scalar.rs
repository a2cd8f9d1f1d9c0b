//! What Parquet's logical types make of the values that it stores.

use std::borrow::Cow;

use bgl_eval::{Interner, Value};
use bgl_ir::{Constant, Time};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::schema::types::ColumnDescriptor;

const DAY: i128 = 86_400_000_000_000;
/// The Julian day on which 1970 began.
const EPOCH_DAY: i128 = 2_440_588;

/// A value of one of the physical types.
#[derive(Clone, Copy)]
pub(super) enum Stored<'a> {
    Bool(bool),
    Narrow(i32),
    Wide(i64),
    /// Spark's and Impala's timestamp: the low and the high word of its nanoseconds, and its day.
    Julian(&'a [u32]),
    Single(f32),
    Double(f64),
    Bytes(&'a [u8]),
}

/// Text is not interned yet, as a bound may convert it.
pub(super) enum Scalar<'a> {
    Text(Cow<'a, str>),
    /// The exact text of a number that no integer holds.
    Numeral(String),
    /// A time after the last that there can be, or else before the first.
    Beyond {
        is_late: bool,
    },
    Other(Value),
}

#[derive(Clone, Copy)]
pub(super) enum Reading {
    Plain,
    Unsigned,
    Text,
    Uuid,
    Decimal {
        scale: i32,
    },
    /// A count of this many nanoseconds since 1970 began.
    Time(i128),
    /// The same since midnight.
    Clock(i128),
}

impl Reading {
    /// Older writers leave their strings unmarked, so `wants_text` decides about bare bytes.
    pub fn of(column: &ColumnDescriptor, wants_text: bool) -> Result<Self, String> {
        use ConvertedType as Old;
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1_000,
            TimeUnit::NANOS => 1,
        };
        // Older writers give only the converted type, and newer ones give both wherever that can express it.
        Ok(match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(it)), _) => Reading::Time(nanos(&it.unit)),
            (Some(LogicalType::Time(it)), _) => Reading::Clock(nanos(&it.unit)),
            (Some(LogicalType::Uuid), _) => Reading::Uuid,
            (_, Old::UTF8 | Old::ENUM | Old::JSON) => Reading::Text,
            (None, Old::NONE) if wants_text => Reading::Text,
            (_, Old::DECIMAL) => Reading::Decimal { scale: column.type_scale() },
            (_, Old::DATE) => Reading::Time(DAY),
            (_, Old::TIMESTAMP_MILLIS) => Reading::Time(nanos(&TimeUnit::MILLIS)),
            (_, Old::TIMESTAMP_MICROS) => Reading::Time(nanos(&TimeUnit::MICROS)),
            (_, Old::TIME_MILLIS) => Reading::Clock(nanos(&TimeUnit::MILLIS)),
            (_, Old::TIME_MICROS) => Reading::Clock(nanos(&TimeUnit::MICROS)),
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Reading::Unsigned,
            (_, Old::INT_8 | Old::INT_16 | Old::INT_32 | Old::INT_64)
            | (None | Some(LogicalType::Unknown), Old::NONE) => Reading::Plain,
            (Some(other), _) => return Err(format!("the type {other:?} is not read")),
            (None, other) => return Err(format!("the type {other} is not read")),
        })
    }

    pub fn scalar<'a>(self, stored: Stored<'a>, interner: &Interner) -> Result<Scalar<'a>, String> {
        let value = match (stored, self) {
            (Stored::Bool(truth), _) => Value::Bool(truth),
            (Stored::Narrow(bits), Reading::Unsigned) => return Ok(self.whole(bits.cast_unsigned().into())),
            (Stored::Wide(bits), Reading::Unsigned) => return Ok(self.whole(bits.cast_unsigned().into())),
            (Stored::Narrow(number), _) => return Ok(self.whole(number.into())),
            (Stored::Wide(number), _) => return Ok(self.whole(number.into())),
            (Stored::Julian(words), _) => {
                let nanos = i128::from(words[1]) << 32 | i128::from(words[0]);
                return Ok(Reading::Time(1).whole((i128::from(words[2]) - EPOCH_DAY) * DAY + nanos));
            }
            (Stored::Single(number), _) => float(crate::widen(number))?,
            (Stored::Double(number), _) => float(number)?,
            (Stored::Bytes(bytes), Reading::Text) => {
                return str::from_utf8(bytes)
                    .map(|text| Scalar::Text(text.into()))
                    .map_err(|_| "a string is not UTF-8".to_owned());
            }
            (Stored::Bytes(bytes), Reading::Uuid) => {
                let dash = |place| if matches!(place, 4 | 6 | 8 | 10) { "-" } else { "" };
                return Ok(Scalar::Text(
                    (0..).zip(bytes).map(|(place, byte)| format!("{}{byte:02x}", dash(place))).collect(),
                ));
            }
            (Stored::Bytes(bytes), Reading::Decimal { .. }) => {
                // Two's complement, with the high byte first.
                let sign = if bytes.first() >= Some(&0x80) { -1 } else { 0 };
                let number = bytes
                    .iter()
                    .try_fold(sign, |high: i128, &byte| high.checked_mul(256)?.checked_add(byte.into()));
                return Ok(self.whole(number.ok_or("a decimal has more than 38 digits")?));
            }
            (Stored::Bytes(bytes), _) => interner.constant(&Constant::bytes(bytes)),
        };
        Ok(Scalar::Other(value))
    }

    fn whole(self, number: i128) -> Scalar<'static> {
        let narrow = |number: i128| i64::try_from(number).ok();
        let beyond = Scalar::Beyond { is_late: number > 0 };
        match self {
            Reading::Time(unit) => {
                let nanos = narrow(number.saturating_mul(unit)).filter(|&nanos| !Time(nanos).is_open());
                nanos.map_or(beyond, |nanos| Scalar::Other(Value::Time(nanos)))
            }
            Reading::Clock(unit) => narrow(number.saturating_mul(unit))
                .map_or(beyond, |nanos| Scalar::Other(Value::Duration(nanos))),
            Reading::Decimal { scale: scale @ 1.. } => {
                let digits = format!("{:01$}", number.unsigned_abs(), scale as usize + 1);
                let (whole, fraction) = digits.split_at(digits.len() - scale as usize);
                Scalar::Numeral(format!("{}{whole}.{fraction}", if number < 0 { "-" } else { "" }))
            }
            _ => narrow(number)
                .map_or_else(|| Scalar::Numeral(number.to_string()), |it| Scalar::Other(Value::Int(it))),
        }
    }
}

/// Data frames mark a gap with NaN.
fn float(number: f64) -> Result<Value, String> {
    match number {
        _ if number.is_nan() => Ok(Value::Null),
        _ if number.is_infinite() => Err(format!("{number} is not a finite number")),
        _ => Ok(Value::Float(number)),
    }
}
