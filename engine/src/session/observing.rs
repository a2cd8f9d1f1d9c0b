//! Adds single observations to the blocks of a session, and takes them out.

use std::sync::Arc;

use bgl_base::Span;
use bgl_lang::Class;
use bgl_lang::ast::{self, Item};

use super::changing::Touched;
use super::part::{self, Edit, Part};
use super::{Earlier, Session, State};
use crate::Error;
use crate::evidence::Form;
use crate::source::Sources;
use crate::watch::stated;

/// What a block is called that is made for the first observation.
const FIRST_BLOCK: &str = "Observed";

impl Session {
    pub(super) fn observe(&mut self, text: &str) -> Result<(), Error> {
        let (name, line) = &self.place;
        let observations = self.state.sources.parse(name, *line, text, bgl_lang::parse_observations)?;
        let block = self.block_for(&observations)?;
        let forms = block.as_ref().and_then(|block| forms_of(&observations, block));
        let are_known =
            forms.as_ref().is_some_and(|forms| forms.iter().all(|it| self.cache.forms.contains(it)));
        if let Some(block) = block.as_ref().filter(|block| are_known && self.compile_in(&observations, block))
        {
            self.state.add_observations(&observations, block);
            self.state.ran = self.forget(&Touched::Blocks);
            self.remember(Earlier::WithoutLastObservations(observations.len(), block.clone()));
            self.fall_behind();
            return Ok(());
        }
        self.catch_up()?;
        let mut state = self.state.clone();
        if let (None, Some(model)) = (&block, self.build.compiled.models.last()) {
            let block = format!("evidence {FIRST_BLOCK} on {} {{\n}}", model.name);
            state.parts.push(self.parse(&mut state.sources, &block, part::parse_items)?);
        }
        state.add_observations(&observations, block.as_deref().unwrap_or(FIRST_BLOCK));
        let known = std::mem::take(&mut self.cache.forms);
        self.commit(state, Touched::Blocks)?;
        self.cache.forms = known;
        self.cache.forms.extend(forms.into_iter().flatten());
        Ok(())
    }

    /// The block that observations join, unless the program has none yet.
    pub(super) fn block_for(&self, observations: &[ast::Observation]) -> Result<Option<String>, Error> {
        let refuse = |message: &str, hint: &str| {
            let error = bgl_base::Diagnostic::error(observations.first().map(|first| first.span), message);
            Error::Program(vec![self.state.sources.locate(error.with_hint(hint))])
        };
        let graph = self.which_graph(&self.build);
        let run = self.flows_run(&self.build);
        let Some(block) = graph.block(&run, &self.build.compiled) else {
            let hint =
                "run a flow such as `graph g = from_graph \"NAME\" |> add_evidence(Today)`, and then observe";
            return Err(refuse("a graph that was loaded has no evidence to add to", hint));
        };
        if self.build.compiled.models.is_empty() {
            return Err(refuse(
                "there is no belief model to observe",
                "add a `schema` and a `belief_model` first",
            ));
        }
        Ok(block)
    }

    /// Whether observations compile as the only ones of that block, in a program of only the schemas and the models.
    fn compile_in(&mut self, observations: &[ast::Observation], name: &str) -> bool {
        let mut trees = self.unchecked.blocks.take().unwrap_or_else(|| self.state.bare_blocks());
        let items = trees.iter_mut().flat_map(|tree| &mut Arc::make_mut(tree).items);
        for item in items {
            if let Item::Evidence(block) = item {
                block.observations =
                    if block.name.as_str() == name { observations.to_vec() } else { Vec::new() };
            }
        }
        let input = observations.first().map(|first| first.span.file);
        let compiled = input.and_then(|input| self.compile_alone(&trees, Default::default(), input));
        self.unchecked.blocks = Some(trees);
        compiled.is_some() && (self.build.compiled.checks.is_empty() || self.config.only_edits)
    }
}

/// That of each, with the block, if all have only constants.
fn forms_of(observations: &[ast::Observation], block: &str) -> Option<Vec<(String, Form)>> {
    observations.iter().map(|it| Some((block.to_owned(), stated(it).ok()?.0))).collect()
}

impl State {
    /// The schemas, the models, and the blocks of evidence without their statements.
    fn bare_blocks(&self) -> Vec<Arc<ast::File>> {
        let bare_item = |item: &Item| match item {
            Item::Schema(_) | Item::Model(_) => Some(item.clone()),
            Item::Evidence(block) => {
                let name = block.name.clone();
                let model = block.model.clone();
                let block = ast::Evidence {
                    name,
                    model,
                    observations: Vec::new(),
                    repeats: Vec::new(),
                    span: block.span,
                };
                Some(Item::Evidence(Box::new(block)))
            }
            _ => None,
        };
        let bare = |Part { tree, .. }: &Part| ast::File {
            items: tree.items.iter().filter_map(bare_item).collect(),
            conventions: tree.conventions,
            has_newer_syntax: tree.has_newer_syntax,
            ..ast::File::default()
        };
        self.parts.iter().map(bare).filter(|tree| !tree.items.is_empty()).map(Arc::new).collect()
    }

    fn add_observations(&mut self, observations: &[ast::Observation], name: &str) {
        let Some((block, edits)) = block_in(&mut self.parts, name) else { return };
        let closing = Span { start: block.span.end - 1, end: block.span.end - 1, ..block.span };
        edits.extend(observations.iter().map(|&ast::Observation { span, .. }| {
            let text = format!("  {}\n", self.sources.slice(span));
            Edit { replaced: closing, text, typed_at: Some(span) }
        }));
        block.observations.extend_from_slice(observations);
    }

    pub(super) fn drop_last_observations(&mut self, count: usize, name: &str) {
        let Some((block, edits)) = block_in(&mut self.parts, name) else { return };
        block.observations.truncate(block.observations.len() - count);
        edits.truncate(edits.len() - count);
    }

    /// Removes the last observation that is written like it, from that block or else from any. Tells whether there was one.
    pub(super) fn remove_observation(&mut self, text: &str, block: Option<&str>) -> bool {
        block.is_some() && self.remove_observation_from(text, block)
            || self.remove_observation_from(text, None)
    }

    fn remove_observation_from(&mut self, text: &str, name: Option<&str>) -> bool {
        let wanted = without_layout(text);
        let sources = &self.sources;
        let last_in = |item: &Item| {
            let Item::Evidence(block) = item else { return None };
            name.is_none_or(|name| block.name.as_str() == name).then_some(())?;
            let repeated = block.repeats.iter().flat_map(|repeats| repeats.spans.iter().copied());
            let spans = block.observations.iter().map(|observation| observation.span).chain(repeated);
            spans.filter(|&span| without_layout(sources.slice(span)) == wanted).max()
        };
        for part in self.parts.iter_mut().rev() {
            let found = part
                .tree
                .items
                .iter()
                .enumerate()
                .rev()
                .find_map(|(place, item)| Some((place, last_in(item)?)));
            if let Some((place, span)) = found
                && let Item::Evidence(block) = &mut Arc::make_mut(&mut part.tree).items[place]
            {
                remove_statement(block, span, sources);
                part.erase(span);
                return true;
            }
        }
        false
    }
}

/// The block of evidence with that name, and the edits of its part.
fn block_in<'p>(parts: &'p mut [Part], name: &str) -> Option<(&'p mut ast::Evidence, &'p mut Vec<Edit>)> {
    let is_block = |item: &Item| matches!(item, Item::Evidence(block) if block.name.as_str() == name);
    let (place, part) =
        parts.iter_mut().find_map(|part| Some((part.tree.items.iter().position(is_block)?, part)))?;
    let Item::Evidence(block) = &mut Arc::make_mut(&mut part.tree).items[place] else { return None };
    Some((block, &mut part.edits))
}

/// In a long block, most statements are kept only as the literals in which they differ from an earlier one.
fn remove_statement(block: &mut ast::Evidence, span: Span, sources: &Sources) {
    let take = |repeats: &mut ast::Repeats, place: usize| {
        let width = repeats.literals.len() / repeats.spans.len();
        repeats.literals.drain(place * width..(place + 1) * width);
        repeats.spans.remove(place)
    };
    if let Some(place) = block.observations.iter().position(|observation| observation.span == span) {
        // The next of its kind takes its place.
        let heir =
            block.repeats.iter_mut().find(|repeats| repeats.of == place).map(|repeats| take(repeats, 0));
        match heir.and_then(|heir| parse_in_place(heir, sources)) {
            Some(heir) => block.observations[place] = heir,
            None => {
                block.observations.remove(place);
                block.repeats.iter_mut().for_each(|repeats| repeats.of -= usize::from(repeats.of > place));
            }
        }
    }
    for repeats in &mut block.repeats {
        repeats.spans.iter().position(|&other| other == span).map(|place| take(repeats, place));
    }
    block.repeats.retain(|repeats| !repeats.spans.is_empty());
}

fn parse_in_place(span: Span, sources: &Sources) -> Option<ast::Observation> {
    let padded = " ".repeat(span.start as usize) + sources.slice(span);
    bgl_lang::parse_observations(span.file, &padded).ok()?.pop()
}

/// The text with no space outside its strings.
fn without_layout(text: &str) -> String {
    let strings: Vec<_> =
        bgl_lang::classes(text).into_iter().filter(|(_, class)| *class == Class::Text).collect();
    let is_kept = |&(offset, letter): &(usize, char)| {
        !letter.is_whitespace() || strings.iter().any(|(range, _)| range.contains(&offset))
    };
    text.char_indices().filter(is_kept).map(|(_, letter)| letter).collect()
}
