//! `bound […]`: reading it, and holding facts to it.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Constant, Expr, Form, Predicate, Term, Type, Var, intrinsics};
use bgl_lang::ast;

use super::{all, counted, type_terms};
use crate::clauses::Context;

/// Tests a value against a [`Type::encode`]d type.
const HAS_TYPE: &str = intrinsics::HAS_TYPE;
/// Always fails. Takes the predicate's name, the text of its bounds, and the fact's values.
const OUT_OF_BOUNDS: &str = intrinsics::OUT_OF_BOUNDS;

/// The alternatives of a declaration, each with a type for every column.
pub(super) fn declared(context: &mut Context<'_>, decl: &ast::Decl) -> Option<Vec<Vec<Type>>> {
    let arity = decl.atom.args.len();
    let bounds = all(decl.bounds.iter().map(|bound| read_types(context, &bound.types)))?;

    // PyMangle writes one bound for each column.
    if bounds.len() == arity && arity > 1 && bounds.iter().all(|types| types.len() == 1) {
        return Some(vec![bounds.into_iter().flatten().collect()]);
    }
    all(decl.bounds.iter().zip(bounds).map(|(bound, types)| {
        if types.len() != arity {
            let columns = counted(arity, "column");
            let types = counted(types.len(), "type");
            context.error(
                bound.span,
                format!("`{}` has {columns}, but this bound has {types}", decl.atom.predicate),
            );
            return None;
        }
        Some(types)
    }))
}

fn read_types(context: &mut Context<'_>, terms: &[ast::Term]) -> Option<Vec<Type>> {
    all(terms.iter().map(|term| type_terms::read(context, term)))
}

/// The error for a stated fact that fits none of its predicate's bounds.
pub(super) fn check_fact(predicate: &Predicate, fact: &[Constant], atom: &ast::Atom) -> Option<Diagnostic> {
    let misfit = |types: &[Type]| types.iter().zip(fact).position(|(kind, value)| !kind.admits(value));
    let name = &predicate.name;
    let error = match &predicate.bounds[..] {
        [] => return None,
        [types] => {
            let place = misfit(types)?;
            let column = &predicate.columns[place];
            let kind = &types[place];
            let value = &fact[place];
            let message = format!("column `{column}` of `{name}` takes `{kind}`, but this is `{value}`");
            Diagnostic { hint: hint_for(kind, value), ..Diagnostic::error(atom.args[place].span, message) }
        }
        bounds if bounds.iter().any(|types| misfit(types).is_none()) => return None,
        bounds => {
            Diagnostic::error(atom.span, format!("this fact of `{name}` does not fit {}", written(bounds)))
        }
    };
    Some(error.with_related(predicate.span, "declared here"))
}

fn hint_for(kind: &Type, value: &Constant) -> Option<String> {
    match (kind, value) {
        (Type::Number, Constant::Float(_)) => {
            Some("`/number` means an integer; floats are `/float64`".into())
        }
        (Type::Float, Constant::Int(number)) => Some(format!("write `{number}.0`")),
        (Type::Prefix(prefix), Constant::Name(_)) => Some(format!("the name must start with `{prefix}/`")),
        (Type::Prefix(prefix), _) => Some(format!(
            "`{prefix}` means the names that start with `{prefix}/`; other values are `/number`, `/float64` or `/string`"
        )),
        (Type::Time | Type::Duration, Constant::String(_)) => {
            Some("write it without quotes, as in `2024-01-15` or `90s`".into())
        }
        (Type::Struct(fields), Constant::Compound(Form::Struct, entries)) => {
            let field = fields.iter().find(|field| !field.fits(entries))?;
            Some(format!("it needs the field `{field}`"))
        }
        // Of the variants of a tagged union, the one whose tag the struct has.
        (Type::Union(members), Constant::Compound(Form::Struct, entries)) => {
            let has_tag = |member: &&Type| matches!(member, Type::Struct(fields) if fields.first().is_some_and(|tag| tag.fits(entries)));
            hint_for(members.iter().find(has_tag)?, value)
        }
        _ => None,
    }
}

/// A test that fails the run when a derived row fits no bound, unless it is certain to fit one.
/// `known` gives types that the rule's variables are sure to have.
pub(super) fn guard(predicate: &Predicate, row: &[Term], known: &[(Var, Type)], span: Span) -> Option<Expr> {
    if predicate.bounds.is_empty() {
        return None;
    }
    let is_certain = |term: &Term, kind: &Type| match term {
        Term::Constant(value) => kind.admits(value),
        _ => {
            *kind == Type::Any
                || known.iter().any(|(var, has)| *term == Term::Var(*var) && kind.includes(has))
        }
    };
    let values: Vec<Expr> = row.iter().filter_map(Expr::of_term).collect();

    let mut choices = Vec::new();
    for types in &predicate.bounds {
        let doubtful = (0..row.len()).filter(|&column| !is_certain(&row[column], &types[column]));
        let test = |column: usize| {
            Expr::call(HAS_TYPE, vec![values[column].clone(), Expr::Constant(types[column].encode())], span)
        };
        let tests: Vec<Expr> = doubtful.map(test).collect();
        if tests.is_empty() {
            return None;
        }
        choices.push(Expr::And(tests));
    }
    let texts =
        [&predicate.name, &written(&predicate.bounds)].map(|text| Expr::Constant(Constant::string(text)));
    choices.push(Expr::call(OUT_OF_BOUNDS, texts.into_iter().chain(values).collect(), span));
    Some(Expr::Or(choices))
}

/// What the bounds promise about one column.
pub(super) fn column_type(predicate: &Predicate, column: usize) -> Option<Type> {
    let members: Vec<Type> = predicate.bounds.iter().map(|types| types[column].clone()).collect();
    (!members.is_empty()).then_some(Type::Union(members))
}

fn written(bounds: &[Vec<Type>]) -> String {
    let one = |types: &Vec<Type>| {
        format!("`bound [{}]`", types.iter().map(Type::to_string).collect::<Vec<_>>().join(", "))
    };
    bounds.iter().map(one).collect::<Vec<_>>().join(" or ")
}
