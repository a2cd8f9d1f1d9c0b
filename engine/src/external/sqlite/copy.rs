//! A recursion asks in many small batches. Where no index serves, each is a scan, and one copy of the rows is cheaper.

use std::collections::HashMap;

use crate::external::Fallible;
use crate::{Request, Value};

/// About how many rows SQLite passes over in the time that it takes to fetch one.
const STEPS_FOR_A_ROW: usize = 16;
/// Smaller scans are not worth saving.
const LEAST_COST: usize = 1_000;

type Rows = Vec<Vec<Value>>;

/// What is known of asking by one set of columns.
#[derive(Default)]
pub(super) struct RowCopy {
    /// What the scans so far have cost, in rows fetched.
    spent: usize,
    /// A number of rows that the source is known to exceed.
    exceeded: usize,
    by_input: Option<HashMap<String, Rows>>,
}

impl RowCopy {
    /// Takes note of a statement that passed over rows without an index.
    pub fn note_scan(&mut self, steps: usize, rows: usize) {
        self.spent += steps / STEPS_FOR_A_ROW + rows.min(steps);
    }

    /// The rows for a request, if there is a copy or one costs no more than the scans have.
    /// `first_rows` fetches that many rows of the whole source, or all if it has fewer.
    pub fn answer(
        &mut self,
        request: &Request,
        first_rows: impl FnOnce(usize) -> Fallible<Rows>,
    ) -> Fallible<Option<Rows>> {
        if self.by_input.is_none() && self.spent >= LEAST_COST.max(2 * self.exceeded) {
            let rows = first_rows(self.spent + 1)?;
            if rows.len() > self.spent {
                self.exceeded = self.spent;
                return Ok(None);
            }
            let by_input = self.by_input.insert(HashMap::new());
            for row in rows {
                by_input
                    .entry(key(request.columns().iter().map(|&column| &row[column])))
                    .or_default()
                    .push(row);
            }
        }
        Ok(self.by_input.as_ref().map(|by_input| {
            request
                .inputs()
                .iter()
                .filter_map(|input| by_input.get(&key(input.iter())))
                .flatten()
                .cloned()
                .collect()
        }))
    }
}

/// Two values are the same just if their source text is.
fn key<'a>(values: impl Iterator<Item = &'a Value>) -> String {
    values.map(|value| format!("{value},")).collect()
}
