//! A string in a `bound`, which holds a column to the values of the unary predicate that it names.

use std::borrow::Cow;

use bgl_base::{Diagnostic, Lint};
use bgl_lang::ast::{self, Ident, Item, Term, TermKind, Text};
use hashbrown::HashMap;

use crate::clauses::Context;

/// Turns each such string into the type of its predicate and an item of `inclusion`.
/// One that names no unary predicate stays, and is refused as a type.
pub(crate) fn expand_memberships(context: &mut Context<'_>, files: &mut [Cow<'_, ast::File>]) {
    let has_strings = |file: &ast::File| {
        let bounds = declarations(file).flat_map(|decl| &decl.bounds);
        bounds.flat_map(|bound| &bound.types).any(|kind| named(kind).is_some())
    };
    if !files.iter().any(|file| has_strings(file)) {
        return;
    }
    let unary = unary_predicates(files);
    for file in files.iter_mut().filter(|file| has_strings(file)) {
        for item in &mut file.to_mut().items {
            if let Item::Decl(decl) = item
                && decl.bounds.iter().all(|bound| bound.types.len() == decl.atom.args.len())
            {
                (0..decl.atom.args.len()).for_each(|column| expand_column(context, decl, column, &unary));
            }
        }
    }
}

fn declarations(file: &ast::File) -> impl Iterator<Item = &ast::Decl> {
    file.items.iter().filter_map(|item| if let Item::Decl(decl) = item { Some(&**decl) } else { None })
}

fn named(kind: &Term) -> Option<&Text> {
    if let TermKind::Literal(ast::Literal::String(name)) = &kind.kind { Some(name) } else { None }
}

/// Each predicate of one column, with the type that its own bounds give that column.
fn unary_predicates(files: &[Cow<'_, ast::File>]) -> HashMap<Text, TermKind> {
    let mut types = HashMap::new();
    for item in files.iter().flat_map(|file| &file.items) {
        for head in item.heads().filter(|head| head.args.len() == 1) {
            types.entry(head.predicate.text.clone()).or_insert(TermKind::Wildcard);
        }
        if let Item::Decl(decl) = item
            && decl.atom.args.len() == 1
        {
            types.insert(decl.atom.predicate.text.clone(), declared_type(decl));
        }
    }
    types
}

fn declared_type(decl: &ast::Decl) -> TermKind {
    let args: Vec<Term> = decl.bounds.iter().flat_map(|bound| &bound.types).cloned().collect();
    if args.is_empty() || args.iter().any(|kind| named(kind).is_some()) {
        return TermKind::Wildcard;
    }
    let function = Ident { text: "fn:Union".into(), span: decl.span };
    TermKind::Call(Box::new(ast::FunctionCall { function, args, span: decl.span }))
}

fn expand_column(
    context: &mut Context<'_>,
    decl: &mut ast::Decl,
    column: usize,
    unary: &HashMap<Text, TermKind>,
) {
    let argument = &decl.atom.args[column];
    let names: Vec<_> = decl.bounds.iter().map(|bound| named(&bound.types[column]).cloned()).collect();
    // An inclusion constraint covers every fact, whichever bound it fits.
    let is_enforceable =
        names.iter().all(|name| *name == names[0]) && matches!(argument.kind, TermKind::Variable(_));
    for (place, (bound, name)) in decl.bounds.iter_mut().zip(names).enumerate() {
        let Some((text, kind)) = name.and_then(|name| unary.get_key_value(&name)) else { continue };
        let span = bound.types[column].span;
        bound.types[column].kind = kind.clone();
        if !is_enforceable {
            let message = format!("only the type of `{text}` is checked here, and not which facts it has");
            let hint = "name the column with a variable, and give it this predicate in every `bound`";
            context.report(Diagnostic::warning(Lint::UncheckedBound, span, message).with_hint(hint));
        } else if place == 0 {
            let predicate = Ident { text: text.clone(), span };
            decl.inclusions.push(ast::Atom { predicate, args: vec![argument.clone()], timing: None, span });
        }
    }
}
