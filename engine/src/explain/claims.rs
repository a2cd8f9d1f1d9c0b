//! Rows of relations, in the words of the program.

use bgl_eval::{Interner, Value as Interned};
use bgl_ir::{Duration, Predicate, Relation, RelationId};

use super::{Reason, Step};
use crate::Value;
use crate::run::Build;

/// The predicate whose facts a relation holds, or some of them.
pub(super) fn predicate_of(build: &Build, relation: RelationId) -> Option<&Predicate> {
    let name = &build.compiled.ir[relation].name;
    let owner = || name.rsplit_once('.').filter(|(_, role)| matches!(*role, "cells" | "input" | "rows"));
    build.predicate(name).or_else(|| build.predicate(owner()?.0))
}

/// Whether it is the name of a view of the graph, and not of the answers to a query on one.
pub(super) fn is_of_graph(name: &str) -> bool {
    name.starts_with("bg:") && !name.contains('.')
}

/// A value as source text, with literals for times and durations where there are such.
pub(super) fn shown(value: &Value) -> String {
    let literal = |value: &Value| match *value {
        Value::Duration(nanos) => Duration(nanos).literal(),
        _ => value.time_text().filter(|_| !value.is_open_end()),
    };
    value.display_with(literal).to_string()
}

/// A step that claims a row, on grounds that are yet to be found.
pub(super) fn claim(build: &Build, relation: RelationId, row: &[Interned], interner: &Interner) -> Step {
    let declared = &build.compiled.ir[relation];
    let mut values = Value::copies_of(row, interner);
    let predicate = predicate_of(build, relation).filter(|predicate| predicate.columns.len() == row.len());
    if let Some(Predicate { columns, .. }) =
        predicate.filter(|predicate| predicate.columns != declared.columns)
    {
        // A keyed relation stores its values last.
        let stored = |column: &String| declared.columns.iter().position(|other| other == column);
        let arranged: Option<Vec<Value>> =
            columns.iter().map(|it| Some(values[stored(it)?].clone())).collect();
        values = arranged.unwrap_or(values);
    }
    let name = predicate.map_or(&declared.name, |predicate| &predicate.name);
    let is_fact = predicate.is_some() || is_of_graph(name);
    let text = match is_fact {
        true => fact_text(name, &values, predicate.is_some_and(|predicate| predicate.is_temporal)),
        false => columns_text(declared, &values),
    };
    Step { fact: is_fact.then(|| (name.clone(), values)), ..Step::new(text, Reason::Rule, None) }
}

fn fact_text(name: &str, values: &[Value], is_temporal: bool) -> String {
    let (arguments, interval) = values.split_at(values.len() - if is_temporal { 2 } else { 0 });
    let arguments: Vec<String> = arguments.iter().map(shown).collect();
    let ends: Vec<String> =
        interval.iter().map(|end| end.display_with(Value::time_text).to_string()).collect();
    let interval = if is_temporal { format!("@[{}]", ends.join(", ")) } else { String::new() };
    format!("{name}({}){interval}", arguments.join(", "))
}

/// The row of a group or of a query, as in `Shop = /north, Total = 60`.
fn columns_text(relation: &Relation, values: &[Value]) -> String {
    let named = relation.columns.iter().zip(values).filter(|(column, _)| !column.starts_with('_'));
    let parts: Vec<String> = named.map(|(column, value)| format!("{column} = {}", shown(value))).collect();
    match (parts.is_empty(), relation.name.ends_with(".groups") || relation.subquery.is_some()) {
        (true, true) => "the group".to_owned(),
        (true, false) => "the query".to_owned(),
        (false, _) => parts.join(", "),
    }
}
