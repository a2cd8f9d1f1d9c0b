//! Reads the terms of a `bound` as types.

use bgl_base::Diagnostic;
use bgl_ir::{Constant, Field, Type};
use bgl_lang::ast;
use hashbrown::HashSet;

use super::{all, term};
use crate::clauses::Context;

/// Each function that makes a type, with an example of its arguments.
const CONSTRUCTORS: [(&str, &str); 9] = [
    ("fn:List", "/string"),
    ("fn:Map", "/string, /number"),
    ("fn:Option", "/string"),
    ("fn:Pair", "/string, /number"),
    ("fn:Singleton", "/red"),
    ("fn:Struct", "/id: /number, opt /note: /string"),
    ("fn:TaggedUnion", "/kind, /dot: .Struct<>, /disc: .Struct</radius: /number>"),
    ("fn:Tuple", "/string, /number, /name"),
    ("fn:Union", "/string, /number"),
];

pub(super) fn read(context: &mut Context<'_>, term: &ast::Term) -> Option<Type> {
    match &term.kind {
        ast::TermKind::Literal(ast::Literal::Name(name)) => Some(Type::named(name)),
        // Nothing is inferred, so a type variable constrains nothing.
        ast::TermKind::Variable(_) | ast::TermKind::Wildcard => Some(Type::Any),
        ast::TermKind::Call(call) => constructed(context, call),
        _ => {
            context.report(Diagnostic::error(term.span, "this is not a type").with_hint(
                "write `/any`, `/number`, `/float64`, `/string`, `/name`, `/time`, `/duration`, `/bytes`, a prefix \
                 of names, or a type with parts such as `.List</string>`",
            ));
            None
        }
    }
}

fn read_each(context: &mut Context<'_>, terms: &[ast::Term]) -> Option<Vec<Type>> {
    all(terms.iter().map(|term| read(context, term)))
}

fn constructed(context: &mut Context<'_>, call: &ast::FunctionCall) -> Option<Type> {
    Some(match (call.function.as_str(), &call.args[..]) {
        ("fn:List", [item]) => Type::List(Box::new(read(context, item)?)),
        ("fn:Option", [item]) => Type::Option(Box::new(read(context, item)?)),
        ("fn:Map", parts @ [_, _]) => Type::Map(read_each(context, parts)?.try_into().ok()?),
        ("fn:Pair", parts @ [_, _]) | ("fn:Tuple", parts @ [_, _, ..]) => {
            Type::Tuple(read_each(context, parts)?)
        }
        ("fn:Union", members) => Type::Union(read_each(context, members)?),
        ("fn:Singleton", [value]) if let Some(value) = term::constant(value) => Type::Singleton(value),
        ("fn:Struct", members) => Type::Struct(fields(context, members)?),
        ("fn:TaggedUnion", [tag, variants @ ..]) if !variants.is_empty() && variants.len() % 2 == 0 => {
            tagged_union(context, tag, variants)?
        }
        _ => {
            context.report(misused(call));
            return None;
        }
    })
}

fn misused(call: &ast::FunctionCall) -> Diagnostic {
    let name = call.function.as_str();
    match CONSTRUCTORS.iter().find(|(known, _)| *known == name) {
        Some((_, example)) => Diagnostic::error(call.span, format!("`{name}` cannot take these arguments"))
            .with_hint(format!("write it as `.{}<{example}>`", name.trim_start_matches("fn:"))),
        None if name == "fn:opt" => Diagnostic::error(call.span, "`opt` marks a field of a struct type")
            .with_hint("write it as `.Struct<opt /note: /string>`"),
        None => {
            let known = CONSTRUCTORS.map(|(known, _)| known);
            let error = Diagnostic::error(call.function.span, format!("unknown type `{name}`"));
            error.with_hint(format!("the choices are `{}`", known.join("`, `"))).with_suggestion(name, known)
        }
    }
}

/// Reads fields and their types in turn. An optional field is one `fn:opt(Field, Type)`.
fn fields(context: &mut Context<'_>, members: &[ast::Term]) -> Option<Vec<Field>> {
    let mut members = members.iter();
    let mut fields = Vec::new();
    let mut seen = HashSet::new();
    while let Some(member) = members.next() {
        let (label, kind, is_optional) = match &member.kind {
            ast::TermKind::Call(call)
                if let ("fn:opt", [label, kind]) = (call.function.as_str(), &call.args[..]) =>
            {
                (label, Some(kind), true)
            }
            _ => (member, members.next(), false),
        };
        let name = new_name(context, label, "field", &mut seen)?;
        let Some(kind) = kind else {
            let error = Diagnostic::error(label.span, format!("field `{name}` has no type"));
            context
                .report(error.with_hint("write it as `.Struct</id: /number>` or `fn:Struct(/id, /number)`"));
            return None;
        };
        fields.push(Field { name, kind: read(context, kind)?, is_optional });
    }
    Some(fields)
}

/// A union of structs, each of which has its variant's name in the field `tag`.
fn tagged_union(context: &mut Context<'_>, tag: &ast::Term, variants: &[ast::Term]) -> Option<Type> {
    let tag = new_name(context, tag, "field", &mut HashSet::new())?;
    let mut seen = HashSet::new();
    let members = variants.chunks_exact(2).map(|variant| {
        let name = new_name(context, &variant[0], "variant", &mut seen)?;
        match read(context, &variant[1])? {
            Type::Struct(mut fields) if fields.iter().all(|field| field.name != tag) => {
                fields
                    .insert(0, Field { name: tag.clone(), kind: Type::Singleton(name), is_optional: false });
                Some(Type::Struct(fields))
            }
            _ => {
                context
                    .error(variant[1].span, format!("a variant is a `.Struct<…>` without the field `{tag}`"));
                None
            }
        }
    });
    all(members).map(Type::Union)
}

/// The name of a field or a variant, which must not be among those `seen`.
fn new_name(
    context: &mut Context<'_>,
    term: &ast::Term,
    what: &str,
    seen: &mut HashSet<Constant>,
) -> Option<Constant> {
    let message = match term::constant(term).filter(|name| Type::Name.admits(name)) {
        Some(name) if seen.insert(name.clone()) => return Some(name),
        Some(name) => format!("{what} `{name}` is given twice"),
        None => format!("a {what} is a name, such as `/id`"),
    };
    context.error(term.span, message);
    None
}
