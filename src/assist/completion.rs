//! The names that could stand where the user is typing.

use std::collections::BTreeMap;

use bgl_lang::{Ending, paths};
use serde::Serialize;

use super::resolve::is_in_word;
use super::symbols::{Kind, Symbol};
use super::{Analysis, manual};

/// The words of blocks that are neither keywords nor the first of an entry in the manual.
#[rustfmt::skip]
const PLAIN_WORDS: [&str; 19] = [
    "categories", "contrib", "exist", "fixpoint", "for_each", "group_by", "init", "label", "min_prob",
    "observation_precision", "order_by", "outlier_threshold", "present", "prior", "prior_mean", "prior_precision",
    "pseudo_count", "step", "uniform",
];

#[derive(Serialize)]
pub(crate) struct Completion {
    pub label: String,
    #[serde(rename = "kind")]
    pub category: Category,
    pub detail: String,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Category {
    Keyword,
    Function,
    Variable,
    Type,
    Property,
}

impl Analysis<'_> {
    /// Where the name at an offset starts, and all that could replace it, in order. Editors narrow these down.
    pub fn completions(&self, offset: usize) -> (usize, Vec<Completion>) {
        let before = &self.texts[0][..self.texts[0].floor_char_boundary(offset)];
        let mut start = start_of_name(before);
        let offset = before.len();
        let in_block = !self.is_script && bgl_lang::ending(before) == Ending::Inside;
        let word = |category| {
            move |label: &str| Completion { label: label.to_owned(), category, detail: String::new() }
        };
        let mut found = Vec::new();
        let owner = before[..start].strip_suffix('.');
        if self.is_prose(offset) || self.is_script && owner.is_some() {
            return (start, found);
        } else if self.is_souffle {
            start = before.trim_end_matches(is_in_word).len();
            // A full stop must offer nothing, or the line end after it would accept an offer.
            let symbols = self.symbols.iter().filter(|_| !before.ends_with('.'));
            found.extend(symbols.filter_map(|symbol| self.offer(symbol, false)));
        } else if self.is_script {
            found.extend(paths::KEYWORDS.map(word(Category::Keyword)));
            found.extend(built_in(true, |name| name.starts_with(char::is_uppercase)));
            found.extend(ids_in(self.texts[0]).map(word(Category::Variable)));
        } else if let Some(owner) = owner {
            let package = owner.trim_end_matches(|letter| is_in_word(letter) || letter == '.').len();
            let members =
                self.visible_at(offset).filter(|symbol| symbol.name.starts_with(&before[package..start]));
            // A full stop must offer nothing, or the line end after it would accept an offer.
            if self.is_after_owner(start) {
                found.extend(self.attributes_at(start).filter_map(|symbol| self.offer(symbol, in_block)));
            } else {
                found.extend(members.filter_map(|symbol| self.offer(symbol, in_block)));
                start = package;
            }
        } else {
            found.extend(self.visible_at(offset).filter_map(|symbol| self.offer(symbol, in_block)));
            let variables = self.variables_before(offset).filter(|range| range.start != start);
            found.extend(variables.map(|range| &self.texts[0][range]).map(word(Category::Variable)));
            found.extend(built_in(false, |name| in_block || name.contains(':')));
            found.extend(bgl_lang::keywords(in_block).map(word(Category::Keyword)));
            found.extend(PLAIN_WORDS.into_iter().filter(|_| in_block).map(word(Category::Keyword)));
        }
        // Of several with one label, the first stays.
        let distinct: BTreeMap<_, _> = found.into_iter().rev().map(|it| (it.label.clone(), it)).collect();
        (start, distinct.into_values().collect())
    }

    fn offer(&self, symbol: &Symbol, in_block: bool) -> Option<Completion> {
        let category = match symbol.kind {
            Kind::Predicate => Category::Function,
            Kind::Schema | Kind::Model | Kind::Element => Category::Type,
            _ if !in_block => return None,
            Kind::Block | Kind::EdgePrior => Category::Type,
            Kind::Attribute | Kind::AttributePrior => Category::Property,
            Kind::Local => Category::Variable,
        };
        let shown = &self.texts[symbol.shown.file.0 as usize][symbol.shown.range()];
        let detail = shown.chars().take_while(|letter| !"\r\n".contains(*letter)).take(80).collect();
        Some(Completion { label: symbol.name.clone(), category, detail })
    }
}

/// The words of a path script's changes that can name a node or an edge.
fn ids_in(script: &str) -> impl Iterator<Item = &str> {
    let changes = script
        .lines()
        .filter(|line| line.trim_start().get(..6).is_some_and(|it| it.eq_ignore_ascii_case("CREATE")));
    let words = changes
        .flat_map(|line| line.split(['{', '#', '"']).take(1))
        .flat_map(|line| line.split(|it| !is_in_word(it)));
    words.filter(|word| word.starts_with(char::is_alphabetic) && paths::is_bare(word))
}

fn built_in(is_script: bool, is_wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Completion> {
    manual::entries(is_script).filter(move |entry| is_wanted(&entry.name)).map(|entry| Completion {
        label: entry.name.clone(),
        category: if entry.code.contains(&format!("{}(", entry.name)) {
            Category::Function
        } else {
            Category::Keyword
        },
        detail: entry.code.clone(),
    })
}

/// A colon is part of `fn:plus` and of `:lt`, but not of `(A:Label)`.
fn start_of_name(before: &str) -> usize {
    let whole = before.trim_end_matches(|letter| is_in_word(letter) || letter == ':').len();
    let name = &before[whole..];
    let is_built_in = name.starts_with("fn:")
        || name.starts_with("bg:")
        || name.strip_prefix(':').is_some_and(|rest| rest.starts_with(char::is_lowercase))
        || name == ":" && before[..whole].ends_with([' ', '\n', '!']);
    if is_built_in { whole } else { before.trim_end_matches(is_in_word).len() }
}
