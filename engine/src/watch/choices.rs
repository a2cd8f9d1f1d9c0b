//! Adds and removes facts that have probabilities. They are clauses, so the program is compiled again.

use std::sync::Arc;

use bgl_lang::ast::{self, Item};
use bgl_lower::text;

use super::batch::{Edit, Subject};
use super::lines::Statements;
use crate::{Error, Program};

/// The program after these edits, if any of them is of that kind.
pub(super) fn edited(program: &Program, edits: &[Edit<'_>]) -> Result<Option<Program>, Error> {
    let mut edited = None;
    let mut removed = Vec::new();
    for edit in edits.iter().filter(|edit| matches!(edit.subject, Subject::Choice)) {
        let Some((line, span)) = edit.place else { continue };
        let program = edited.get_or_insert_with(|| program.clone());
        // The line must be among the program's texts, for messages to show it.
        let mut sources = program.sources.clone();
        let (_, Statements::Items(items)) = line.parse(&mut sources)? else { continue };
        let is_meant = |item: &Item| matches!(item, Item::Choice(it) if it.span.start == span.start);
        let Some(item) = items.into_iter().find(is_meant) else { continue };
        if edit.is_added {
            let file = item.span().file;
            program.sources = sources;
            program.trees.push((file, Arc::new(ast::File { items: vec![item], ..ast::File::default() })));
            continue;
        }
        if !remove(program, &item) {
            return Err(Error::Data(vec![edit.missing()]));
        }
        while edit.takes_every_copy() && remove(program, &item) {}
        removed.extend(item.heads().cloned());
    }
    if let Some(program) = &mut edited {
        removed.iter().try_for_each(|head| keep_declared(program, head))?;
    }
    Ok(edited)
}

/// Removes the last clause that is written like it, and tells whether there was one.
fn remove(program: &mut Program, unwanted: &Item) -> bool {
    let heads = |item: &Item| Vec::from_iter(item.heads().map(|head| head.predicate.text.clone()));
    let wanted_heads = heads(unwanted);
    let wanted = text::canonical(unwanted);
    let is_like = |item: &Item| {
        matches!(item, Item::Choice(_)) && heads(item) == wanted_heads && text::canonical(item) == wanted
    };
    let mut trees = program.trees.iter_mut().rev();
    let Some((place, tree)) = trees.find_map(|(_, tree)| Some((tree.items.iter().rposition(is_like)?, tree)))
    else {
        return false;
    };
    Arc::make_mut(tree).items.remove(place);
    true
}

/// A predicate that has lost its last clause is empty, and not unknown.
fn keep_declared(program: &mut Program, head: &ast::Atom) -> Result<(), Error> {
    let name = head.predicate.as_str();
    let defines = |item: &Item| match item {
        Item::Decl(decl) => decl.atom.predicate.as_str() == name,
        _ => item.heads().any(|other| other.predicate.as_str() == name),
    };
    if !program.trees.iter().flat_map(|(_, tree)| &tree.items).any(defines) {
        let columns = Vec::from_iter((1..=head.args.len()).map(|number| format!("A{number}"))).join(", ");
        *program = program.clone().with_text("<declaration>", &format!("Decl {name}({columns})."))?;
    }
    Ok(())
}
