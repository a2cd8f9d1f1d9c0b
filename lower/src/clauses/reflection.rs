//! `reflects(/prefix)`, which makes a predicate that has no clauses hold for the names below the prefix.

use std::borrow::Cow;

use bgl_lang::ast::{self, Ident, Item, Term, TermKind};

/// Gives each such predicate the rule `p(Name) :- :match_prefix(Name, /prefix).`, and defers it.
pub(crate) fn expand_reflections(files: &mut [Cow<'_, ast::File>]) {
    let items = || files.iter().flat_map(|file| &file.items);
    let has_clause =
        |name: &Ident| items().flat_map(Item::heads).any(|head| head.predicate.text == name.text);
    let mut rules = Vec::new();
    for (file, tree) in files.iter().enumerate() {
        for (place, item) in tree.items.iter().enumerate() {
            if let Item::Decl(decl) = item
                && let Some(rule) = rule(decl).filter(|rule| !has_clause(&rule.head.predicate))
            {
                rules.push((file, place, rule));
            }
        }
    }
    for (file, place, rule) in rules {
        let items = &mut files[file].to_mut().items;
        if let Item::Decl(decl) = &mut items[place]
            && item(decl, "deferred").is_none()
        {
            decl.descr.push(atom("deferred", Vec::new(), &rule.head));
        }
        items.push(Item::Clause(rule));
    }
}

fn rule(decl: &ast::Decl) -> Option<ast::Clause> {
    let reflects = item(decl, "reflects")?;
    let ([_], [prefix]) = (&decl.atom.args[..], &reflects.args[..]) else { return None };
    let span = reflects.span;
    let name = Term { kind: TermKind::Variable("Name".into()), span };
    let test = ast::Premise::Atom(atom(":match_prefix", vec![name.clone(), prefix.clone()], reflects));
    let body = ast::Body { alternatives: vec![vec![test]], transforms: Vec::new(), span };
    let head = atom(decl.atom.predicate.as_str(), vec![name], reflects);
    Some(ast::Clause { head, body: Some(Box::new(body)), span })
}

fn item<'a>(decl: &'a ast::Decl, name: &str) -> Option<&'a ast::Atom> {
    decl.descr.iter().find(|item| item.predicate.as_str() == name)
}

fn atom(name: &str, args: Vec<Term>, at: &ast::Atom) -> ast::Atom {
    ast::Atom { predicate: Ident { text: name.into(), span: at.span }, args, timing: None, span: at.span }
}
