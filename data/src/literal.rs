//! Values that a cell holds as source text, as the CSV and Parquet that we write have lists and the like.

use bgl_base::{FileId, parse_duration, parse_time};
use bgl_ir::{Constant, Form, checked};
use bgl_lang::ast::{Literal, Premise, Term, TermKind};
use bgl_lang::parse_query;

/// The value that displays as this text. Nothing is computed.
pub(super) fn parse(text: &str) -> Option<Constant> {
    let query = format!("p({text})");
    let body = parse_query(FileId(0), &query).ok()?;
    match &body.alternatives[0][0] {
        Premise::Atom(atom) if atom.span.end as usize == query.len() && atom.args.len() == 1 => {
            constant(&atom.args[0])
        }
        _ => None,
    }
}

fn constant(term: &Term) -> Option<Constant> {
    match &term.kind {
        TermKind::Literal(Literal::Int(number)) => Some(Constant::Int(*number)),
        TermKind::Literal(Literal::Float(number)) => checked::finite(*number).ok(),
        TermKind::Literal(Literal::String(text)) => Some(Constant::String(text.clone())),
        TermKind::Literal(Literal::Name(name)) => checked::name(name).ok(),
        TermKind::Bytes(bytes) => Some(Constant::bytes(bytes)),
        TermKind::Time(nanos) => Some(Constant::Time(*nanos)),
        TermKind::Duration(nanos) => Some(Constant::Duration(*nanos)),
        TermKind::Node(node) => checked::node(node.label.as_str(), constant(&node.id)?).ok(),
        TermKind::List(items) => Some(Constant::List(constants(items)?.into())),
        TermKind::Map(items) => checked::entries(Form::Map, entries(items)?).ok(),
        TermKind::Struct(items) => {
            let is_name = |term: &Term| matches!(term.kind, TermKind::Literal(Literal::Name(_)));
            let fields = entries(items).filter(|_| items.iter().step_by(2).all(is_name))?;
            checked::entries(Form::Struct, fields).ok()
        }
        TermKind::Call(call) => constructed(call.function.as_str(), &constants(&call.args)?),
        // Variables, `_`, `now` and whatever is computed.
        _ => None,
    }
}

fn constructed(function: &str, arguments: &[Constant]) -> Option<Constant> {
    match (function, arguments) {
        ("fn:map", []) => Some(Constant::compound(Form::Map, Vec::new())),
        ("fn:pair", [_, _]) => Some(Constant::compound(Form::Pair, arguments.to_vec())),
        ("fn:some", [_]) => Some(Constant::compound(Form::Some, arguments.to_vec())),
        ("fn:time:parse_rfc3339", [Constant::String(text)]) => parse_time(text).ok().map(Constant::Time),
        ("fn:time:from_unix_nanos", &[Constant::Int(nanos)]) => Some(Constant::Time(nanos)),
        ("fn:duration:parse", [Constant::String(text)]) => parse_duration(text).ok().map(Constant::Duration),
        ("fn:beta", [alpha, beta]) => checked::beta(number(alpha)?, number(beta)?).ok(),
        ("fn:gaussian", [mean, precision]) => checked::gaussian(number(mean)?, number(precision)?).ok(),
        ("fn:dirichlet", [Constant::Compound(Form::Map, items)]) => {
            let weight = |[outcome, alpha]: &[Constant; 2]| Some((outcome.clone(), number(alpha)?));
            checked::dirichlet(items.as_chunks().0.iter().map(weight).collect::<Option<_>>()?).ok()
        }
        _ => None,
    }
}

fn number(constant: &Constant) -> Option<f64> {
    match constant {
        Constant::Int(number) => Some(*number as f64),
        Constant::Float(number) => Some(number.0),
        _ => None,
    }
}

fn constants(terms: &[Term]) -> Option<Vec<Constant>> {
    terms.iter().map(constant).collect()
}

fn entries(terms: &[Term]) -> Option<Vec<[Constant; 2]>> {
    terms.as_chunks().0.iter().map(|[key, item]| Some([constant(key)?, constant(item)?])).collect()
}
