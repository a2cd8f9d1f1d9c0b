//! Which definitions a name in the text refers to.

use std::ops::Range;

use bgl_base::{FileId, Span};
use bgl_lang::Class;
use bgl_lang::ast::Item;

use super::Analysis;
use super::symbols::{Kind, Symbol};

pub(crate) fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The run of such letters around an offset.
fn run_at(text: &str, offset: usize, is_in_run: impl Fn(char) -> bool + Copy) -> Range<usize> {
    text[..offset].trim_end_matches(is_in_run).len()
        ..text.len() - text[offset..].trim_start_matches(is_in_run).len()
}

impl Analysis<'_> {
    /// The name at an offset, and its symbols, of which the definition is first. A built-in has none.
    pub(super) fn resolve(&self, offset: usize) -> Option<(Range<usize>, Vec<&Symbol>)> {
        if self.is_souffle {
            let word = run_at(self.texts[0], self.texts[0].floor_char_boundary(offset), is_in_word);
            let named =
                Vec::from_iter(self.symbols.iter().filter(|it| it.name == self.texts[0][word.clone()]));
            return (!named.is_empty()).then_some((word, named));
        }
        let word = self.name_at(offset).filter(|word| {
            !self.is_prose(word.start + 1) && self.class_at(word.end) != Some(Class::Constant)
        })?;
        let text = self.texts[0];
        let item = self.item_at(offset);
        let name = &text[word.clone()];
        let before = &text[..word.start];
        let after = text[word.end..].trim_start();
        if self.first_use_of_variable(word.clone()).is_some() {
            return Some((word, Vec::new()));
        }
        let is_member =
            matches!(item, Some(Item::Schema(_) | Item::Model(_))) && after.starts_with([':', '~']);
        if is_member || before.ends_with('.') && item.is_some_and(|item| item.header().is_some()) {
            let attributes = self.attributes_at(word.start).filter(|symbol| symbol.name == name).collect();
            return Some((word, attributes));
        }
        let previous = &text[run_at(text, before.trim_end().len(), is_in_word)];
        let choices: &[&[Kind]] = match (previous, item) {
            _ if after.starts_with('(') && previous != "edge" => &[&[Kind::Predicate], &[Kind::Block]],
            _ if after.starts_with('[') => &[&[Kind::Element]],
            ("on", Some(Item::Model(_))) | ("schema", _) => &[&[Kind::Schema]],
            ("on" | "belief_model", _) => &[&[Kind::Model]],
            _ if self.class_at(word.start + 1) == Some(Class::Keyword) => &[],
            _ => &[&[Kind::Local], &[Kind::Element, Kind::EdgePrior], &[Kind::Block], &[Kind::Predicate]],
        };
        let named: Vec<&Symbol> = self.visible_at(offset).filter(|symbol| symbol.name == name).collect();
        let of_kinds =
            |kinds: &&[Kind]| Vec::from_iter(named.iter().copied().filter(|it| kinds.contains(&it.kind)));
        Some((word, choices.iter().map(of_kinds).find(|found| !found.is_empty()).unwrap_or_default()))
    }

    /// A word, or all of a name such as `fn:list:get` or `shop.open`.
    fn name_at(&self, offset: usize) -> Option<Range<usize>> {
        let text = self.texts[0];
        let offset = text.floor_char_boundary(offset);
        let whole = run_at(text, offset, |letter| is_in_word(letter) || ":.".contains(letter));
        let start =
            whole.end - text[whole.clone()].trim_start_matches(|it: char| it.is_numeric() || it == '.').len();
        let start = start + text[start..whole.end].rfind("::").map_or(0, |colons| colons + 2);
        let start = start + text[start..whole.end].rfind(":fn:").map_or(0, |colon| colon + 1);
        let is_called = text[whole.end..].starts_with('(') && !text[start..].starts_with(char::is_uppercase);
        let name =
            if is_called && start <= offset { start..whole.end } else { run_at(text, offset, is_in_word) };
        Some(name).filter(|name| !name.is_empty())
    }

    /// The class of the piece that ends at or after an offset, and starts before it.
    fn class_at(&self, offset: usize) -> Option<Class> {
        let (range, class) =
            self.classes.get(self.classes.partition_point(|(range, _)| range.end < offset))?;
        (range.start < offset).then_some(*class)
    }

    /// Whether the letter before an offset is in a string or a comment.
    pub(super) fn is_prose(&self, offset: usize) -> bool {
        matches!(self.class_at(offset), Some(Class::Text | Class::Comment))
    }

    fn item_at(&self, offset: usize) -> Option<&Item> {
        let item = self.items.get(self.items.partition_point(|item| (item.span().end as usize) < offset))?;
        (item.span().start as usize <= offset).then_some(item)
    }

    /// The symbols that can be named there: not the locals of other blocks, nor the parts of other models.
    pub(super) fn visible_at(&self, offset: usize) -> impl Iterator<Item = &Symbol> {
        let item = self.item_at(offset);
        let (own, on) = item.and_then(Item::header).map_or((None, None), |(own, on)| (Some(own), on));
        let model = if matches!(item, Some(Item::Schema(_) | Item::Model(_))) { own } else { on };
        let mut homes: Vec<&str> = model.iter().map(|name| name.as_str()).collect();
        for symbol in self.symbols.iter().filter(|symbol| symbol.kind == Kind::Model) {
            let pair = [symbol.name.as_str(), symbol.owner.as_deref().unwrap_or_default()];
            homes.extend(model.filter(|name| pair.contains(&name.as_str())).into_iter().flat_map(|_| pair));
        }
        self.symbols.iter().filter(move |symbol| match &symbol.block {
            None => true,
            Some((_, span)) if symbol.kind == Kind::Local => item.is_some_and(|item| item.span() == *span),
            Some((name, _)) => homes.is_empty() || homes.contains(&&**name),
        })
    }

    /// The attributes and their priors that a name which starts there could mean.
    pub(super) fn attributes_at(&self, offset: usize) -> impl Iterator<Item = &Symbol> {
        let owner = self.owner_before(offset);
        self.visible_at(offset).filter(move |symbol| {
            matches!(symbol.kind, Kind::Attribute | Kind::AttributePrior)
                && (owner.is_none() || symbol.owner.as_deref() == owner)
        })
    }

    /// Whether the `.` before an offset follows a node or an edge, and so is no full stop.
    pub(super) fn is_after_owner(&self, offset: usize) -> bool {
        let name = &self.texts[0][run_at(self.texts[0], offset - 1, is_in_word)];
        let is_variable = ["node", "edge"].contains(&name)
            || self.visible_at(offset).any(|symbol| symbol.kind == Kind::Local && symbol.name == name);
        let in_body = self.variables_before(offset).next().is_some();
        !in_body && (is_variable || self.owner_before(offset).is_some())
    }

    /// The label or edge type in `A.`, `Label[id].`, `TYPE(a, b).` or `node Label { …`, if it can be told.
    fn owner_before(&self, offset: usize) -> Option<&str> {
        let text = self.texts[0];
        let word_before = |end: usize| &text[run_at(text, text[..end].trim_end().len(), is_in_word)];
        let Some(before) = text[..offset].strip_suffix('.') else {
            return Some(word_before(text[..offset].rfind('{')?));
        };
        let name = match before.chars().next_back()? {
            ']' => word_before(before.rfind('[')?),
            ')' => word_before(before.rfind('(')?),
            _ => word_before(before.len()),
        };
        let known = |kind| self.visible_at(offset).find(|symbol| symbol.kind == kind && symbol.name == name);
        known(Kind::Local).map_or(known(Kind::Element).map(|_| name), |variable| variable.owner.as_deref())
    }

    /// Each use of a variable in the clause at an offset, up to there.
    pub(super) fn variables_before(&self, offset: usize) -> impl Iterator<Item = Range<usize>> {
        let earlier = &self.items[..self.items.partition_point(|item| (item.span().end as usize) < offset)];
        let item_start = earlier.last().map_or(0, |item| item.span().end as usize);
        let pieces = &self.classes[..self.classes.partition_point(|(range, _)| range.start < offset)];
        let starts_clause = |(range, class): &(Range<usize>, Class)| {
            range.start < item_start
                || *class == Class::Keyword && bgl_lang::is_observation(&self.texts[0][range.start..])
        };
        let own = &pieces[pieces.iter().rposition(starts_clause).map_or(0, |place| place + 1)..];
        own.iter().filter(|(_, class)| *class == Class::Variable).map(|(range, _)| range.clone())
    }

    /// If the word is a variable of a clause, where the clause first has it.
    pub(super) fn first_use_of_variable(&self, word: Range<usize>) -> Option<Span> {
        let text = self.texts[0];
        let is_variable = !self.is_script && self.class_at(word.end) == Some(Class::Variable);
        let first = self
            .variables_before(word.end)
            .find(|it| is_variable && text[it.clone()] == text[word.clone()])?;
        Some(Span { file: FileId(0), start: first.start as u32, end: first.end as u32 })
    }
}
