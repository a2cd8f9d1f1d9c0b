//! Follows changes that a [`Session`](crate::Session) has made to a program's text, for which the stated facts are a set.

use bgl_ir::Constant;
use bgl_lang::ast::Item;
use bgl_lower::text;
use hashbrown::{HashMap, HashSet};

use super::batch::{Edit, Subject};
use super::live::Live;
use crate::{Diagnostic, Error};

/// Whether a fact is stated, for those of bags that such changes have touched.
pub(super) type Touched = HashMap<(String, Vec<Constant>), bool>;

#[derive(Default)]
pub(super) struct Restatements {
    /// The facts that the program states, for each bag that has been touched.
    first: HashMap<String, HashSet<Vec<Constant>>>,
    since: Touched,
}

impl Restatements {
    /// Drops the edits that state a fact again. Gives what to [note](Self::note) if the rest are made.
    pub fn sift(&mut self, edits: &mut Vec<Edit<'_>>, live: &Live) -> Result<Touched, Error> {
        let mut touched = Touched::new();
        let mut kept = Vec::new();
        for edit in edits.drain(..) {
            if let (true, Subject::Fact(name)) = (edit.is_of_session(), &edit.subject) {
                if !edit.is_added && has_computed_facts(name, live) {
                    return Err(unclear());
                }
                if let Some(bag) = live.build.predicate(name).and_then(|predicate| predicate.bag) {
                    let stated = || live.stated[&bag].iter().map(<[Constant]>::to_vec).collect();
                    let first = self.first.entry(name.clone()).or_insert_with(stated);
                    let key = (name.clone(), edit.row.clone());
                    let was_stated =
                        self.since.get(&key).copied().unwrap_or_else(|| first.contains(&edit.row));
                    if touched.insert(key, edit.is_added).unwrap_or(was_stated) && edit.is_added {
                        continue;
                    }
                }
            }
            kept.push(edit);
        }
        *edits = kept;
        Ok(touched)
    }

    pub fn note(&mut self, touched: Touched) {
        self.since.extend(touched);
    }
}

/// A session goes by how a statement is written, and a watch only by its values. Where those could disagree, the host has to
/// start a new watch.
pub(super) fn unclear() -> Error {
    Error::Data(vec![Diagnostic::error("a watch cannot tell which statement is removed".to_owned())])
}

/// Such as `e(1 + 1).`
fn has_computed_facts(name: &str, live: &Live) -> bool {
    let is_computed = |item: &Item| match item {
        Item::Clause(fact) if fact.body.is_none() => {
            name.ends_with(fact.head.predicate.as_str()) && text::stated_row(fact).is_none()
        }
        _ => false,
    };
    live.program.trees.iter().flat_map(|(_, tree)| &tree.items).any(is_computed)
}
