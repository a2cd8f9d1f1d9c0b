//! Values that a cell holds as source text, as the CSV and Parquet that we write have lists and the like.

use bgl_base::{FileId, parse_duration, parse_time};
use bgl_ir::Constant;
use bgl_lang::ast::{Literal, Premise, Term, TermKind};
use bgl_lang::parse_query;

use crate::value::well_formed;
use crate::{NodeName, Value};

/// The value that displays as this text. Nothing is computed.
pub(super) fn parse(text: &str) -> Option<Constant> {
    let query = format!("p({text})");
    let body = parse_query(FileId(0), &query).ok()?;
    match &body.alternatives[0][0] {
        Premise::Atom(atom) if atom.span.end as usize == query.len() && atom.args.len() == 1 => {
            well_formed::constant(&value(&atom.args[0])?).ok()
        }
        _ => None,
    }
}

fn value(term: &Term) -> Option<Value> {
    Some(match &term.kind {
        TermKind::Literal(Literal::Int(number)) => Value::Int(*number),
        TermKind::Literal(Literal::Float(number)) => Value::Float(*number),
        TermKind::Literal(Literal::String(text)) => Value::String(text.to_string()),
        TermKind::Literal(Literal::Name(name)) => Value::name(name),
        TermKind::Bytes(bytes) => Value::Bytes(bytes.to_vec()),
        TermKind::Time(nanos) => Value::Time(*nanos),
        TermKind::Duration(nanos) => Value::Duration(*nanos),
        TermKind::Node(node) => NodeName::new(node.label.as_str(), value(&node.id)?).into(),
        TermKind::List(items) => Value::List(values(items)?),
        TermKind::Map(items) => Value::Map(entries(items)?),
        TermKind::Struct(items) => {
            let field = |(key, value)| if let Value::Name(name) = key { Some((name, value)) } else { None };
            Value::Struct(entries(items)?.into_iter().map(field).collect::<Option<_>>()?)
        }
        TermKind::Call(call) => constructed(call.function.as_str(), &values(&call.args)?)?,
        TermKind::Variable(_) | TermKind::Wildcard | TermKind::Now => return None,
    })
}

fn constructed(function: &str, arguments: &[Value]) -> Option<Value> {
    Some(match (function, arguments) {
        ("fn:map", []) => Value::Map(Vec::new()),
        ("fn:pair", [first, second]) => Value::Pair(Box::new((first.clone(), second.clone()))),
        ("fn:some", [inner]) => Value::Some(Box::new(inner.clone())),
        ("fn:time:parse_rfc3339", [Value::String(text)]) => Value::Time(parse_time(text).ok()?),
        ("fn:time:from_unix_nanos", &[Value::Int(nanos)]) => Value::Time(nanos),
        ("fn:duration:parse", [Value::String(text)]) => Value::Duration(parse_duration(text).ok()?),
        ("fn:beta", [alpha, beta]) => Value::Beta { alpha: alpha.as_f64()?, beta: beta.as_f64()? },
        ("fn:gaussian", [mean, precision]) => {
            Value::Gaussian { mean: mean.as_f64()?, precision: precision.as_f64()? }
        }
        ("fn:dirichlet", [Value::Map(weights)]) => Value::Dirichlet(
            weights.iter().map(|(key, alpha)| Some((key.clone(), alpha.as_f64()?))).collect::<Option<_>>()?,
        ),
        _ => return None,
    })
}

fn values(terms: &[Term]) -> Option<Vec<Value>> {
    terms.iter().map(value).collect()
}

fn entries(terms: &[Term]) -> Option<Vec<(Value, Value)>> {
    terms.as_chunks().0.iter().map(|[key, item]| Some((value(key)?, value(item)?))).collect()
}
