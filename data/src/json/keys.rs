//! Finds the member of an object that fills each column.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use serde_json::value::RawValue;

use super::text::{Fields, Text};
use crate::Request;
use crate::header::{key, places_by_name};
use crate::problem::{Fault, shown};

pub(super) struct Keys<'a> {
    text: Text<'a>,
    request: &'a Request,
    rows: &'a [&'a RawValue],
    /// The name of each column, as a header would match it.
    wanted: Vec<String>,
    /// For each column, the key that the file as a whole has for it, or else what is wrong. That takes a pass over the
    /// rows, so it waits until one of them lacks a name.
    in_file: OnceCell<Vec<Result<String, String>>>,
}

impl<'a> Keys<'a> {
    pub fn new(text: Text<'a>, request: &'a Request, rows: &'a [&'a RawValue]) -> Self {
        let wanted = request.columns.iter().map(|column| key(&column.name)).collect();
        Keys { text, request, rows, wanted, in_file: OnceCell::new() }
    }

    /// A cell for each column, or none where only other rows have the key.
    pub fn cells(&self, row: &'a RawValue) -> Result<Vec<Option<&'a RawValue>>, Fault> {
        let Fields(mut fields) = self.text.parse(row)?;
        fields.iter_mut().for_each(|(name, _)| *name = key(name));
        let find = |column: usize, wanted: &str| {
            let mut named = fields.iter().filter(|(name, _)| name == wanted).map(|&(_, cell)| cell);
            match (named.next(), named.next()) {
                (first, None) => Ok(first),
                _ => Err(format!(
                    "this row has several keys that spell `{}`",
                    self.request.columns[column].name
                )),
            }
        };
        let cell = |column: usize| match find(column, &self.wanted[column])? {
            None => find(column, self.in_file.get_or_init(|| self.survey())[column].as_ref()?),
            found => Ok(found),
        };
        (0..self.wanted.len()).map(cell).collect::<Result<_, _>>().map_err(|why| self.text.fault(row, why))
    }

    fn survey(&self) -> Vec<Result<String, String>> {
        let mut names = BTreeSet::new();
        for row in self.rows.iter().filter(|row| row.get().starts_with('{')) {
            let Fields(fields) = self.text.parse(row).unwrap_or_default();
            names.extend(fields.into_iter().map(|(name, _)| name));
        }
        let names = Vec::from_iter(names);
        let named = places_by_name(&names, self.request).into_iter().zip(&self.request.columns);
        named.map(|(places, column)| self.only_key(&column.name, &names, &places)).collect()
    }

    fn only_key(&self, wanted: &str, names: &[String], places: &[usize]) -> Result<String, String> {
        let Some(&first) = places.first() else {
            let close = bgl_base::closest(wanted, names.iter().map(String::as_str));
            let close = close.map(|name| format!("; did you mean {}?", shown(name))).unwrap_or_default();
            return Err(format!(
                "this row has no `{wanted}`, which `{}` needs{close}",
                self.request.predicate
            ));
        };
        match places.iter().find(|&&other| key(&names[other]) != key(&names[first])) {
            Some(&other) => Err(format!(
                "the keys {} and {} both spell `{wanted}`",
                shown(&names[first]),
                shown(&names[other])
            )),
            None => Ok(key(&names[first])),
        }
    }
}
