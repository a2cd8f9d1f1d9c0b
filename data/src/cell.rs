//! What the text of a cell means.

use std::num::IntErrorKind;

use bgl_base::{TimeError, parse_duration, parse_time};
use bgl_eval::{Interner, Value};
use bgl_ir::Time;

use super::locale::Locale;
use super::{ColumnType, dates, literal, numerals};

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Bool(bool),
    Int(i64),
    Float(f64),
    Time(i64),
    Duration(i64),
    /// Its text, as a string.
    Text,
    /// Its text, as a name.
    Name,
    /// The value that its text is the source of.
    Literal,
    /// The missing value if this column holds numbers, which only the whole file can tell. Otherwise, text.
    Gap(usize),
    /// The missing value, whatever its column holds.
    Missing,
}

/// Whether a text spells the missing value, should its column hold numbers.
#[inline]
pub(super) fn is_gap(text: &str) -> bool {
    matches!(text, "" | "NA" | "\\N")
}

/// Whether a text leaves an end of an interval open.
pub(super) fn is_open_end(text: &str) -> bool {
    is_gap(text) || text == "_"
}

/// Whether a cell of a column without a type is a number.
pub(super) fn is_number(text: &str) -> bool {
    untyped(text) != Meaning::Text
}

/// Whether a text is what a spreadsheet shows for a formula that failed.
pub(super) fn is_formula_error(text: &str) -> bool {
    const ERRORS: [&str; 14] = [
        "N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!", "SPILL!", "CALC!", "ERROR!", "NV",
        "WERT!", "BEZUG!", "ZAHL!",
    ];
    text.strip_prefix('#').is_some_and(|name| ERRORS.iter().any(|error| error.eq_ignore_ascii_case(name)))
}

/// What a workbook's cell means that is not stored as text.
pub(super) fn stored(text: &str) -> Meaning {
    match untyped(text) {
        Meaning::Text => (text.parse().map(Meaning::Bool).ok())
            .or_else(|| parse_time(text).map(Meaning::Time).ok())
            .or_else(|| duration(text).ok())
            .unwrap_or(Meaning::Text),
        number => number,
    }
}

impl Meaning {
    /// What a cell with this meaning holds, if that does not take its text.
    #[inline]
    pub fn scalar(self) -> Option<Value> {
        match self {
            Meaning::Bool(truth) => Some(Value::Bool(truth)),
            Meaning::Int(number) => Some(Value::Int(number)),
            Meaning::Float(number) => Some(Value::Float(number)),
            Meaning::Time(nanos) => Some(Value::Time(nanos)),
            Meaning::Duration(nanos) => Some(Value::Duration(nanos)),
            Meaning::Missing => Some(Value::Null),
            Meaning::Gap(_) | Meaning::Text | Meaning::Name | Meaning::Literal => None,
        }
    }

    /// What a cell with this meaning holds. A gap is taken as text.
    pub fn value(self, text: &str, interner: &Interner) -> Value {
        match self {
            Meaning::Gap(_) | Meaning::Text => interner.string(text),
            Meaning::Name => interner.name(&format!("/{}", text.trim_start_matches('/'))),
            Meaning::Literal => literal::parse(text).map_or(Value::Null, |value| interner.constant(&value)),
            _ => self.scalar().unwrap_or(Value::Null),
        }
    }
}

/// What a cell other than a gap means, or else why its column cannot hold it.
#[inline]
pub(super) fn meaning(text: &str, kind: ColumnType, locale: Locale) -> Result<Meaning, &'static str> {
    match kind {
        ColumnType::Any => {
            let plain = locale
                .decimal
                .filter(|_| locale.is_decimal_everywhere)
                .and_then(|mark| numerals::plain(text, mark));
            Ok(untyped(plain.as_deref().unwrap_or(text)))
        }
        ColumnType::Integer | ColumnType::Float | ColumnType::Numeric => number(text, kind, locale.decimal),
        ColumnType::String => Ok(Meaning::Text),
        // A spreadsheet saves `true` as `TRUE`.
        ColumnType::Name if text.eq_ignore_ascii_case("true") => Ok(Meaning::Bool(true)),
        ColumnType::Name if text.eq_ignore_ascii_case("false") => Ok(Meaning::Bool(false)),
        ColumnType::Name if is_name(text) => Ok(Meaning::Name),
        ColumnType::Name => Err("is not a name"),
        ColumnType::Boolean => truth(text).map(Meaning::Bool).ok_or("is neither true nor false"),
        // Databases mark an open end with a date such as 9999-12-31.
        ColumnType::Start if is_open_end(text) || dates::beyond(text, locale.dates) == Some(false) => {
            Ok(Meaning::Time(Time::BEGINNING.0))
        }
        ColumnType::End if is_open_end(text) || dates::beyond(text, locale.dates) == Some(true) => {
            Ok(Meaning::Time(Time::END.0))
        }
        ColumnType::Time | ColumnType::Start | ColumnType::End => {
            dates::parse(text.trim(), locale.dates).map(Meaning::Time)
        }
        ColumnType::Duration => duration(text.trim()),
        ColumnType::Structured => {
            literal::parse(text).map(|_| Meaning::Literal).ok_or("is not a value as a program writes it")
        }
    }
}

pub(super) fn truth(text: &str) -> Option<bool> {
    match text.trim().trim_start_matches('/').to_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "on" | "1" | "1.0" | "wahr" | "vrai" | "verdadero" => Some(true),
        "false" | "f" | "no" | "n" | "off" | "0" | "0.0" | "falsch" | "faux" | "falso" => Some(false),
        _ => None,
    }
}

/// A cell of a column of numbers.
fn number(text: &str, kind: ColumnType, decimal: Option<char>) -> Result<Meaning, &'static str> {
    let read = |plain: &str| match kind {
        ColumnType::Integer => integer(plain),
        ColumnType::Float => float(plain),
        _ => plain.parse().map(Meaning::Int).or_else(|_| float(plain)),
    };
    if kind == ColumnType::Integer && decimal.is_none() && text.contains('.') && numerals::is_ambiguous(text)
    {
        return Err(
            "has a point that may set thousands apart, so the declaration needs `decimal(\".\")` or `decimal(\",\")`",
        );
    }
    if let Some(Ok(number)) = (decimal != Some(',')).then(|| read(text)) {
        return Ok(number);
    }
    let (text, is_percent) = numerals::undecorated(text);
    if decimal.is_none()
        && text.contains(',')
        && (numerals::is_ambiguous(&text) || numerals::shown_mark(&text) == Some(','))
    {
        return Err("has a comma, so the declaration needs `decimal(\".\")` or `decimal(\",\")`");
    }
    match numerals::plain(&text, decimal.unwrap_or('.')) {
        // Dividing would round a second time.
        Some(plain) if is_percent && kind != ColumnType::Integer => float(&format!("{plain}e-2")),
        _ if is_percent => Err("is a percentage, which takes a `/float64` column"),
        Some(plain) => read(&plain),
        None if decimal == Some(',') && text.contains('.') => Err("is not a number with a decimal comma"),
        None if text.contains(['$', '€', '£', '¥']) => {
            Err("has a currency sign, which a number cannot keep")
        }
        None => read(&text),
    }
}

/// The value of up to eight plain digits: most cells of most files.
#[inline]
pub(super) fn small_integer(written: &[u8]) -> Option<u32> {
    if !matches!(written, [b'0'] | [b'1'..=b'9', ..]) || written.len() > 8 {
        return None;
    }
    written
        .iter()
        .try_fold(0, |number, byte| byte.is_ascii_digit().then(|| number * 10 + u32::from(byte - b'0')))
}

/// Only the plain spellings are numbers, so that codes such as `007` and `+44` keep their text.
#[inline]
fn untyped(text: &str) -> Meaning {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let is_float = match digits {
        [.., b'.'] => false,
        [b'.', ..] | [b'0', b'.' | b'e' | b'E', ..] => true,
        [b'0'..=b'9', rest @ ..] => match rest.iter().find(|byte| !byte.is_ascii_digit()) {
            None => return bgl_base::plain_integer(text).map_or(Meaning::Text, Meaning::Int),
            Some(mark) => digits[0] != b'0' && matches!(mark, b'.' | b'e' | b'E'),
        },
        _ => false,
    };
    if is_float { float(text).unwrap_or(Meaning::Text) } else { Meaning::Text }
}

fn integer(text: &str) -> Result<Meaning, &'static str> {
    // Data frames write `7.0` in a column of integers that has gaps.
    let whole = match text.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
        _ => text,
    };
    whole.parse().map(Meaning::Int).or_else(|error| match (error.kind(), float(text)) {
        (IntErrorKind::PosOverflow | IntErrorKind::NegOverflow, _) => Err("does not fit in a 64-bit integer"),
        (_, Ok(Meaning::Float(number))) if number.fract() == 0.0 && text.contains(['e', 'E']) => {
            // R writes `1e+05`. But from twelve digits on, a spreadsheet writes `1.23457E+11` and drops the rest.
            let is_exact = number.abs() < 1e11;
            is_exact.then_some(Meaning::Int(number as i64)).ok_or("may have lost digits to its exponent")
        }
        (_, Ok(_)) => Err("is not an integer"),
        _ => Err("is not a number"),
    })
}

fn float(text: &str) -> Result<Meaning, &'static str> {
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(Meaning::Float(number)),
        Ok(_) => Err("is not a finite number"),
        Err(_) => Err("is not a number"),
    }
}

fn duration(text: &str) -> Result<Meaning, &'static str> {
    parse_duration(text).map(Meaning::Duration).map_err(|error| match error {
        TimeError::OutOfRange => "is longer than 292 years",
        _ => "is not a duration",
    })
}

fn is_name(text: &str) -> bool {
    bgl_ir::checked::name(&format!("/{}", text.strip_prefix('/').unwrap_or(text))).is_ok()
}
