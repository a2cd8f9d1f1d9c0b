//! Writes the statements that answer a request. Values are only ever parameters.
//!
//! A condition may let extra rows through, since all are tested again, but it must keep every row that we would.
//! That has to hold for any affinity and collation, and for cells of any type.

use std::collections::BTreeMap;

use rusqlite::types::Value as Cell;

use super::cells::{self, Spellings};
use super::table::Table;
use crate::external::column::Column;
use crate::{Filter, Request, Value};

/// SQLite takes 32,766 in one statement. Without an index, each statement is one scan.
const MOST_PARAMETERS: usize = 32_000;
/// The spellings of an input's values multiply. A column that would take them past this is not tested.
const MOST_KEYS_FOR_AN_INPUT: usize = 16;

pub(super) struct Sql {
    pub text: String,
    pub parameters: Vec<Cell>,
}

/// Which columns a group of inputs tests, and how.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    keyed: Vec<usize>,
    null: Vec<usize>,
}

/// The filters that SQLite can test.
#[derive(Default)]
struct Tests {
    conditions: Vec<String>,
    parameters: Vec<Cell>,
    /// Each finds the cells that a condition cannot judge, being of another type than its constant. They may
    /// convert, or may be an error, so their rows are kept.
    strays: Vec<String>,
}

fn whole(table: &Table) -> Sql {
    let results = if table.columns.is_empty() { "1".to_owned() } else { table.columns.join(", ") };
    Sql { text: format!("SELECT {results} FROM {} WHERE 1", table.from), parameters: vec![] }
}

pub(super) fn first_rows(table: &Table, count: usize) -> Sql {
    Sql { text: format!("{} LIMIT {count}", whole(table).text), parameters: vec![] }
}

pub(super) fn for_request(request: &Request, table: &Table, columns: &[Column]) -> Vec<Sql> {
    let mut tests = Tests::default();
    request.filters().iter().for_each(|filter| tests.add(filter, table, &columns[filter.column]));
    let passes = if tests.conditions.is_empty() { "1".to_owned() } else { tests.conditions.join(" AND ") };
    let strays = if tests.strays.is_empty() { "0".to_owned() } else { tests.strays.join(" OR ") };

    let mut groups = BTreeMap::<Shape, Vec<Vec<Cell>>>::new();
    for input in request.inputs() {
        let (shape, keys) = keys(request.columns(), input, columns);
        groups.entry(shape).or_default().extend(keys);
    }
    let mut statements = Vec::new();
    for (shape, keys) in groups {
        let null = shape.null.iter().map(|&column| is_null(&table.columns[column]));
        let select = null.fold(whole(table), |select, condition| select.and(&condition, &[]));
        if shape.keyed.is_empty() {
            // Joined by OR, these two would not be read as ranges of an index.
            statements.push(select.and(&format!("{passes} AND NOT ({strays})"), &tests.parameters));
            statements.extend((!tests.strays.is_empty()).then(|| select.and(&strays, &[])));
            continue;
        }
        let select = select.and(&format!("{passes} OR {strays}"), &tests.parameters);
        let keyed: Vec<&str> = shape.keyed.iter().map(|&column| table.columns[column].as_str()).collect();
        let room = MOST_PARAMETERS.saturating_sub(select.parameters.len()) / keyed.len();
        for keys in keys.chunks(room.max(1)) {
            statements.push(select.and(&is_among(&keyed, keys.len()), &keys.concat()));
        }
    }
    statements
}

impl Sql {
    fn and(&self, condition: &str, parameters: &[Cell]) -> Sql {
        Sql {
            text: format!("{} AND ({condition})", self.text),
            parameters: [&self.parameters, parameters].concat(),
        }
    }
}

impl Tests {
    /// SQLite orders numbers before text and text before blobs, so strays lie in ranges too.
    fn add(&mut self, filter: &Filter, table: &Table, column: &Column) {
        let (name, Some(operator)) = (&table.columns[filter.column], filter.comparison.operator()) else {
            return;
        };
        let number = match filter.value {
            Value::Int(number) => Some(Cell::Integer(number)),
            Value::Float(number) => Some(Cell::Real(number)),
            _ => None,
        };
        if let Some(number) = number.filter(|_| column.takes_integers || column.takes_floats) {
            self.push(&format!("{name} {operator} ?"), vec![number]);
            self.strays.push(format!("unlikely({name} >= '')"));
        } else if operator == "=" {
            match cells::spellings(&filter.value, column) {
                Spellings::Listed(cells) => self.push(&is_among(&[name], cells.len()), cells),
                Spellings::Null => self.push(&is_null(name), Vec::new()),
                Spellings::Unknown => {}
            }
        } else if let Value::String(text) = &filter.value
            && column.takes_strings
            && table.is_utf8
            && !may_become_a_number(text)
        {
            self.push(&format!("{name} {operator} ? COLLATE BINARY"), vec![Cell::Text(text.clone())]);
            self.strays.push(format!("unlikely({name} < '') OR unlikely({name} >= x'')"));
        }
    }

    fn push(&mut self, condition: &str, parameters: Vec<Cell>) {
        self.conditions.push(format!("({condition})"));
        self.parameters.extend(parameters);
    }
}

/// Every way for the keyed columns to spell the input. There is none if no row could hold it.
fn keys(known: &[usize], input: &[Value], columns: &[Column]) -> (Shape, Vec<Vec<Cell>>) {
    let mut shape = Shape::default();
    let mut keys = vec![Vec::new()];
    for (&column, value) in known.iter().zip(input) {
        match cells::spellings(value, &columns[column]) {
            Spellings::Listed(cells) if keys.len() * cells.len() <= MOST_KEYS_FOR_AN_INPUT => {
                shape.keyed.push(column);
                let extended = |key: &Vec<Cell>, cell: &Cell| key.iter().chain([cell]).cloned().collect();
                keys =
                    keys.iter().flat_map(|key| cells.iter().map(move |cell| extended(key, cell))).collect();
            }
            Spellings::Null => shape.null.push(column),
            Spellings::Listed(_) | Spellings::Unknown => {}
        }
    }
    (shape, keys)
}

fn is_null(column: &str) -> String {
    format!("{column} IS NULL OR {column} IN ('null', '/null')")
}

fn is_among(columns: &[&str], keys: usize) -> String {
    let repeat = |item: &str, count| vec![item; count].join(",");
    if let [column] = columns {
        return format!("{column} IN ({})", repeat("?", keys));
    }
    // SQLite uses an index for the keys of a SELECT, but not for those of a bare VALUES.
    let key = format!("({})", repeat("?", columns.len()));
    format!("({}) IN (SELECT * FROM (VALUES {}))", columns.join(", "), repeat(&key, keys))
}

/// A column of numeric affinity would turn such text into a number before comparing.
fn may_become_a_number(text: &str) -> bool {
    text.contains('\0') || text.trim().parse::<f64>().is_ok()
}
