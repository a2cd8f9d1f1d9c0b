//! The value of a cell. JSON has fewer types than we do, so a bound tells which was meant.

use bgl_eval::{Interner, Value};
use bgl_ir::{Constant, Form, Type, checked};
use serde_json::value::RawValue;

use super::text::{Fields, Text};
use crate::date_order::DateOrder;
use crate::locale::Locale;
use crate::problem::{Fault, shown};
use crate::{ColumnType, Declared, cell};

/// How deeply the arrays and objects in a cell can be nested. Each level is a pass over what it holds.
const DEEPEST: usize = 64;

pub(crate) struct Cells<'a> {
    pub text: Text<'a>,
    pub declared: &'a Declared,
    pub dates: &'a DateOrder,
    pub interner: &'a Interner,
}

impl<'a> Cells<'a> {
    /// Without a type, JSON's own decides. With one, a string or a number is read as a cell of a sheet is.
    pub fn value(
        &self,
        cell: &'a RawValue,
        kind: ColumnType,
        bound: &Type,
        depth: usize,
    ) -> Result<Value, Fault> {
        let written = cell.get();
        match (written.as_bytes()[0], kind) {
            (b'n', _) => self.missing(cell, kind),
            (b'[' | b'{', _) if depth >= DEEPEST => {
                Err(self.refuse(cell, &format!("is nested more than {DEEPEST} deep")))
            }
            (b'[' | b'{', _) => self.structured(cell, bound, depth + 1),
            (b'"', _) => match self.text.parse::<String>(cell)? {
                text if self.declared.is_missing(&text) => self.missing(cell, kind),
                text if kind == ColumnType::Any => Ok(self.interner.string(&text)),
                text if kind.takes_gaps() && cell::is_gap(&text) => Ok(Value::Null),
                text => self.typed(cell, &text, kind),
            },
            (first @ (b't' | b'f'), ColumnType::Any | ColumnType::Structured) => {
                Ok(Value::Bool(first == b't'))
            }
            _ if self.declared.is_missing(written) => self.missing(cell, kind),
            // As a float, a long id would lose digits.
            (_, ColumnType::Any) if !written.contains(['.', 'e', 'E']) => {
                self.typed(cell, written, ColumnType::Integer)
            }
            (_, ColumnType::Any) => self.typed(cell, written, ColumnType::Float),
            _ => self.typed(cell, written, kind),
        }
    }

    fn missing(&self, cell: &RawValue, kind: ColumnType) -> Result<Value, Fault> {
        if kind.is_interval_end() { self.typed(cell, "", kind) } else { Ok(Value::Null) }
    }

    fn typed(&self, cell: &RawValue, text: &str, kind: ColumnType) -> Result<Value, Fault> {
        // JSON's own numbers have a decimal point whatever its strings have.
        let meaning = if cell.get().starts_with('"') {
            self.dates.meaning(text, kind, self.text.range(cell.get()))
        } else {
            cell::meaning(text, kind, Locale::PLAIN)
        };
        Ok(meaning.map_err(|reason| self.refuse(cell, reason))?.value(text, self.interner))
    }

    /// An array or an object, in the shapes that `--format json` writes.
    fn structured(&self, cell: &'a RawValue, bound: &Type, depth: usize) -> Result<Value, Fault> {
        let part = |part, bound: &Type| self.value(part, ColumnType::of(bound), bound, depth);
        let misfit = || self.refuse(cell, &format!("is not of the type `{bound}`"));
        let only = |key| self.members(cell, [key]).map(|[only]| only).ok_or_else(misfit);
        let items = || self.text.parse::<Vec<&RawValue>>(cell);
        let interner = self.interner;
        let list = |item: &Type| {
            Ok(interner.list(items()?.into_iter().map(|it| part(it, item)).collect::<Result<Vec<_>, _>>()?))
        };
        match (bound, cell.get().starts_with('[')) {
            (Type::Union(members), _) => {
                members.iter().find_map(|it| self.structured(cell, it, depth).ok()).ok_or_else(misfit)
            }
            (Type::Any, true) => list(bound),
            (Type::List(item), true) => list(item),
            (Type::Tuple(parts), true) => {
                let ([first, second], [kind, others @ ..]) =
                    (<[_; 2]>::try_from(items()?).map_err(|_| misfit())?, &parts[..])
                else {
                    return Err(misfit());
                };
                let rest = if let [last] = others { last.clone() } else { Type::Tuple(others.to_vec()) };
                Ok(interner.compound(Form::Pair, [part(first, kind)?, part(second, &rest)?]))
            }
            (Type::Map(parts), true) => {
                let entry = |entry| {
                    let [key, value] = self.members(entry, ["key", "value"]).ok_or_else(misfit)?;
                    Ok([part(key, &parts[0])?, part(value, &parts[1])?])
                };
                self.keyed(cell, Form::Map, items()?.into_iter().map(entry))
            }
            (Type::Any | Type::Map(_) | Type::Struct(_), false) => self.object(cell, bound, depth),
            (Type::Option(inner), false) => Ok(interner.compound(Form::Some, [part(only("some")?, inner)?])),
            (Type::Bytes, false) => {
                Ok(interner.constant(&Constant::bytes(&self.text.parse::<Vec<u8>>(only("bytes")?)?)))
            }
            _ => Err(misfit()),
        }
    }

    /// A struct if that is its bound, and else a map.
    fn object(&self, cell: &'a RawValue, bound: &Type, depth: usize) -> Result<Value, Fault> {
        let entry = |(key, value): (String, &'a RawValue)| {
            let (key, kind) = match bound {
                Type::Struct(fields) => {
                    let name = checked::name(&format!("/{key}")).map_err(|why| self.text.fault(cell, why))?;
                    let field = fields.iter().find(|field| field.name == name);
                    (self.interner.constant(&name), field.map_or(&Type::Any, |field| &field.kind))
                }
                Type::Map(parts) if parts[0] == Type::Any => (self.interner.string(&key), &parts[1]),
                Type::Map(parts) => (self.typed(cell, &key, ColumnType::of(&parts[0]))?, &parts[1]),
                _ => (self.interner.string(&key), &Type::Any),
            };
            Ok([key, self.value(value, ColumnType::of(kind), kind, depth)?])
        };
        let form = if matches!(bound, Type::Struct(_)) { Form::Struct } else { Form::Map };
        self.keyed(cell, form, self.text.parse::<Fields>(cell)?.0.into_iter().map(entry))
    }

    fn keyed(
        &self,
        cell: &RawValue,
        form: Form,
        entries: impl Iterator<Item = Result<[Value; 2], Fault>>,
    ) -> Result<Value, Fault> {
        let items = entries.collect::<Result<Vec<_>, _>>()?.into_flattened();
        match self.interner.compound(form, items.iter().copied()) {
            Value::Compound(_, kept) if self.interner.items(kept).len() < items.len() => {
                Err(self.refuse(cell, "has one key twice"))
            }
            whole => Ok(whole),
        }
    }

    /// The values of an object that has just these keys.
    fn members<const N: usize>(&self, object: &'a RawValue, keys: [&str; N]) -> Option<[&'a RawValue; N]> {
        let fields = self.text.parse::<Fields>(object).ok().filter(|fields| fields.0.len() == N)?;
        keys.iter().map(|key| fields.get(key)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    fn refuse(&self, cell: &RawValue, reason: &str) -> Fault {
        self.text.fault(cell, format!("{} {reason}", shown(cell.get())))
    }
}
