//! Writes the one query that answers a request. Values are only ever parameters.
//!
//! A condition may let extra rows through, since all are tested again, but it must keep every row that we would.

use std::collections::BTreeMap;

use neo4rs::{BoltList, BoltMap, BoltType, Query};

use super::template::{INPUT, Template};
use super::values;
use crate::external::Fallible;
use crate::external::column::Column;
use crate::value::well_formed;
use crate::{Filter, Request, Value};

/// How the server is to send the times that have a zone.
#[derive(Clone, Copy)]
pub(super) enum Zones {
    Kept,
    InUtc,
}

pub(super) fn for_request(
    request: &Request,
    template: &Template,
    columns: &[Column],
    zones: Zones,
) -> Fallible<Query> {
    let mut parameters = BoltMap::new();
    let mut conditions = Vec::new();
    let mut parameter = |value: BoltType| {
        let name = format!("p{}", parameters.len());
        parameters.put(name.as_str().into(), value);
        format!("${name}")
    };
    let body = &template.body;
    let mut text = if template.inputs.is_empty() {
        format!("CALL () {{\n{body}\n}}")
    } else {
        let inputs = parameter(input_maps(request, &template.inputs, columns)?);
        format!("UNWIND {inputs} AS {INPUT} CALL ({INPUT}) {{\n{body}\n}}")
    };

    let names: Vec<String> = columns.iter().map(|column| format!("`{}`", column.name)).collect();
    for &column in request.columns().iter().filter(|column| !template.inputs.contains(column)) {
        let values = distinct(request, &[column])?.concat();
        if values.iter().all(|value| equals_alike(value)) {
            let values = values.into_iter().map(values::write).collect::<Fallible<_>>()?;
            conditions.push(format!("{} IN {}", names[column], parameter(list(values))));
        }
    }
    for Filter { column, comparison, value } in request.filters() {
        let name = &names[*column];
        match comparison.operator() {
            Some("=") if equals_alike(value) => {
                conditions.push(format!("{name} = {}", parameter(values::write(value)?)));
            }
            // Unlike types compare as null there. Here they are an error, which must not be hidden.
            Some(operator) if orders_alike(value, &columns[*column]) => {
                let value = parameter(values::write(value)?);
                conditions.push(format!("coalesce({name} {operator} {value}, true)"));
            }
            _ => {}
        }
    }
    if !conditions.is_empty() {
        text += &format!(" WITH * WHERE {}", conditions.join(" AND "));
    }
    let results = match zones {
        _ if names.is_empty() => "1".to_owned(),
        Zones::Kept => names.join(", "),
        Zones::InUtc => names.iter().map(|name| result_in_utc(name)).collect::<Vec<_>>().join(", "),
    };
    Ok(Query::new(format!("{text} RETURN {results}")).with_params(parameters))
}

/// Converts what a property can hold: a time, or a list of times.
fn result_in_utc(name: &str) -> String {
    let convert = |cell: &str| {
        format!(
            "WHEN {cell} IS :: ZONED DATETIME NOT NULL THEN datetime({{datetime: {cell}, timezone: '+00:00'}})"
        )
    };
    let items = format!("[bgl_item IN {name} | CASE {} ELSE bgl_item END]", convert("bgl_item"));
    format!(
        "CASE {} WHEN {name} IS :: LIST<ANY> NOT NULL THEN {items} ELSE {name} END AS {name}",
        convert(name)
    )
}

fn input_maps(request: &Request, wanted: &[usize], columns: &[Column]) -> Fallible<BoltType> {
    let map = |values: Vec<&Value>| {
        let entry =
            |(&column, value): (&usize, _)| Ok((columns[column].name.as_str().into(), values::write(value)?));
        wanted.iter().zip(values).map(entry).collect::<Fallible<_>>().map(BoltType::Map)
    };
    distinct(request, wanted)?.into_iter().map(map).collect::<Fallible<_>>().map(list)
}

/// What the inputs hold in some of the known columns, without repeats.
fn distinct<'a>(request: &'a Request, wanted: &[usize]) -> Fallible<Vec<Vec<&'a Value>>> {
    let places: Vec<usize> =
        wanted.iter().filter_map(|column| request.columns().binary_search(column).ok()).collect();
    let mut seen = BTreeMap::new();
    for input in request.inputs() {
        let values: Vec<&Value> = places.iter().map(|&place| &input[place]).collect();
        let key: Result<Vec<_>, _> = values.iter().copied().map(well_formed::constant).collect();
        seen.insert(key?, values);
    }
    Ok(seen.into_values().collect())
}

fn list(items: Vec<BoltType>) -> BoltType {
    BoltType::List(BoltList::from(items))
}

/// Cypher's null equals nothing, and its times are equal only within one zone.
fn equals_alike(value: &Value) -> bool {
    matches!(value, Value::Bool(_) | Value::Int(_) | Value::Float(_) | Value::String(_) | Value::Name(_))
}

fn orders_alike(value: &Value, column: &Column) -> bool {
    match value {
        Value::Int(_) | Value::Float(_) => column.takes_integers || column.takes_floats,
        // The order of UTF-16, which a server may use, is that of bytes only below the surrogates.
        Value::String(text) => column.takes_strings && text.chars().all(|letter| letter <= '\u{d7ff}'),
        _ => false,
    }
}
