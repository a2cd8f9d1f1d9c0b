//! A run's errors, as data.

use std::cmp::Ordering;

use bgl_base::{Diagnostic, Span};
use bgl_eval::{CallError, Interner, RunError, faults};
use bgl_ir::Relation;
use serde::{Deserialize, Serialize};

use crate::Row;
use crate::row::items;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Fault {
    /// The place in the dataflow plan. What comes later may only be a consequence.
    pub stage: usize,
    /// The bytes of the values that its message shows.
    shown: Vec<u8>,
    message: String,
    hint: Option<String>,
    span: Option<Span>,
}

impl Fault {
    pub fn new(error: RunError, shown: &[u8]) -> Self {
        let Diagnostic { message, hint, span, .. } = match error {
            RunError::Fault(fault) => *fault,
            interrupted => Diagnostic::error(None, interrupted.to_string()),
        };
        Fault { stage: 0, shown: shown.to_owned(), message, hint, span }
    }

    pub fn at_stage(&self, stage: usize) -> Self {
        Fault { stage, ..self.clone() }
    }

    /// That of one cell.
    pub fn of_cell(error: CallError, relation: &Relation, key: &Row, interner: &Interner) -> Self {
        Fault::new(faults::in_cell(error, relation, key.values(interner), interner), key.bytes())
    }

    /// Writes it as an item, with the place of its premise in the body.
    pub fn write(&self, premise: usize, out: &mut Vec<u8>) {
        items::write_sized(items::FAULT, out, |out| {
            out.extend((premise as u32).to_be_bytes());
            serde_json::to_writer(out, self).expect("a fault has only text and numbers");
        });
    }

    pub fn to_row(&self) -> Row {
        let mut bytes = Vec::new();
        self.write(0, &mut bytes);
        Row::new(&bytes)
    }

    /// The fault that some bytes start with, if they do.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        Fault::premise(bytes)
            .and_then(|_| serde_json::from_slice(&items::body(&bytes[..items::length(bytes)])[4..]).ok())
    }

    pub fn premise(item: &[u8]) -> Option<usize> {
        let body = (item.first() == Some(&items::FAULT)).then(|| items::body(item))?;
        Some(u32::from_be_bytes(*body.first_chunk()?) as usize)
    }

    /// The one to report, which does not depend on where each was found.
    pub fn least(all: impl Iterator<Item = Fault>, interner: &Interner) -> Option<Fault> {
        let values =
            |fault: &Fault| Vec::from_iter(items::split(&fault.shown).map(|it| items::read(it, interner)));
        let order = |one: &Fault, other: &Fault| -> Ordering {
            let by_row = || interner.order_rows(&values(one), &values(other));
            one.stage.cmp(&other.stage).then_with(by_row).then_with(|| one.cmp(other))
        };
        all.min_by(order)
    }
}

impl From<Fault> for RunError {
    fn from(Fault { message, hint, span, .. }: Fault) -> Self {
        RunError::fault(Diagnostic { hint, ..Diagnostic::error(span, message) })
    }
}
