//! One file or input of a session, with the changes made to it since.

use std::sync::Arc;

use bgl_base::{FileId, Span};
use bgl_lang::ast::{self, Item};

use crate::source::{Dialect, parse_file};

#[derive(Clone)]
pub(super) struct Part {
    pub file: FileId,
    pub tree: Arc<ast::File>,
    /// What must change in its text for that to parse to `tree`.
    pub edits: Vec<Edit>,
    /// The predicate that it declares only because its last clause was retracted.
    pub stands_for: Option<String>,
}

#[derive(Clone)]
pub(super) struct Edit {
    pub replaced: Span,
    pub text: String,
    /// Where the text was typed, if it is a statement.
    pub typed_at: Option<Span>,
}

impl Part {
    pub fn new(file: FileId, tree: Arc<ast::File>) -> Self {
        Part { file, tree, edits: Vec::new(), stands_for: None }
    }

    pub fn package(&self) -> Option<&str> {
        match self.tree.items.first()? {
            Item::Package(heading) => Some(heading.name.as_str()),
            _ => None,
        }
    }

    /// Whether a predicate that it defines as `written` is the one with that full name.
    pub fn is_named(&self, written: &ast::Ident, name: &str) -> bool {
        let member = || name.strip_prefix(self.package()?)?.strip_prefix('.');
        member().map_or(written.as_str() == name && self.package().is_none(), |member| {
            written.as_str() == member || written.as_str() == name
        })
    }

    /// Whether one of its items is a clause or a choice for that predicate.
    pub fn derives(&self, item: &Item, name: &str) -> bool {
        item.heads().any(|head| self.is_named(&head.predicate, name))
    }

    /// Removes the items that `find` gives the place of, and tells how many that was.
    pub fn remove(&mut self, find: impl Fn(&Part, &Item) -> Option<Span>) -> usize {
        let found: Vec<Option<Span>> = self.tree.items.iter().map(|item| find(self, item)).collect();
        let count = found.iter().flatten().count();
        if count > 0 {
            let mut verdicts = found.iter();
            Arc::make_mut(&mut self.tree).items.retain(|_| verdicts.next().is_none_or(Option::is_none));
            found.into_iter().flatten().for_each(|span| self.erase(span));
        }
        count
    }

    /// Takes a statement out of its text.
    pub fn erase(&mut self, span: Span) {
        let is_within = |edit: &Edit| {
            edit.replaced.file == span.file && (span.start..span.end).contains(&edit.replaced.start)
        };
        self.edits.retain(|edit| edit.typed_at != Some(span) && !is_within(edit));
        if span.file == self.file {
            self.edits.push(Edit { replaced: span, text: String::new(), typed_at: None });
        }
    }

    /// That range of its `original` text, as it is now.
    pub fn text(&self, original: &str, range: std::ops::Range<u32>) -> String {
        let mut edits: Vec<&Edit> =
            self.edits.iter().filter(|edit| range.contains(&edit.replaced.start)).collect();
        edits.sort_by_key(|edit| edit.replaced.start);
        let mut text = String::new();
        let mut position = range.start as usize;
        for Edit { replaced, text: replacement, .. } in edits {
            text.extend([&original[position..replaced.start as usize], replacement]);
            position = replaced.end as usize;
        }
        text + &original[position..range.end as usize]
    }
}

/// The keyword, the name and the place of an item that has a name of its own.
pub(super) fn heading(item: &Item) -> Option<(&'static str, &ast::Ident, Span)> {
    Some(match item {
        Item::Schema(block) => ("schema", &block.name, block.span),
        Item::Model(block) => ("belief_model", &block.name, block.span),
        Item::Evidence(block) => ("evidence", &block.name, block.span),
        Item::Rule(block) => ("rule", &block.name, block.span),
        Item::Flow(block) => ("flow", &block.name, block.span),
        Item::Decl(decl) => ("Decl", &decl.atom.predicate, decl.span),
        Item::Package(_) | Item::Use(_) | Item::Clause(_) | Item::Choice(_) => return None,
        Item::Query(_) | Item::Directive(_) => return None,
    })
}

/// The place of a clause or a choice, and whether it has a body.
pub(super) fn clause(item: &Item) -> Option<(Span, bool)> {
    match item {
        Item::Clause(clause) => Some((clause.span, clause.body.is_some())),
        Item::Choice(choice) => Some((choice.span, choice.body.is_some() || choice.table.is_some())),
        _ => None,
    }
}

/// Parses whole items.
pub(super) fn parse_items(file: FileId, text: &str) -> Result<Part, Vec<bgl_base::Diagnostic>> {
    let (tree, faults) = bgl_lang::parse(file, text);
    if faults.is_empty() { Ok(Part::new(file, Arc::new(tree))) } else { Err(faults) }
}

/// The same for what is typed, which may have Grafial's meaning.
pub(super) fn parse_input(
    file: FileId,
    text: &str,
    dialect: Dialect,
) -> Result<Part, Vec<bgl_base::Diagnostic>> {
    let (tree, faults) = parse_file("".as_ref(), file, text, Some(dialect));
    if faults.is_empty() { Ok(Part::new(file, Arc::new(tree))) } else { Err(faults) }
}
