//! Adds single observations to the blocks of a session, and takes them out.

use std::sync::Arc;

use bgl_base::Span;
use bgl_lang::Class;
use bgl_lang::ast::{self, Item};

use super::part::{self, Edit};
use super::{Session, State};
use crate::Error;
use crate::source::Sources;

impl Session {
    pub(super) fn observe(&mut self, state: &mut State, text: &str) -> Result<(), Error> {
        let observations = self.parse(&mut state.sources, text, bgl_lang::parse_observations)?;
        let refuse = |message: &str, hint: &str| {
            let error = bgl_base::Diagnostic::error(observations.first().map(|first| first.span), message);
            Error::Program(vec![state.sources.locate(error.with_hint(hint))])
        };
        let graph = self.which_graph(&self.build);
        let run = self.flows_run(&self.build);
        let Some(block) = graph.block(&run, &self.build.compiled) else {
            let hint =
                "run a flow such as `graph g = from_graph \"NAME\" |> add_evidence(Today)`, and then observe";
            return Err(refuse("a graph that was loaded has no evidence to add to", hint));
        };
        let name = match (block, self.build.compiled.models.last()) {
            (Some(name), _) => name,
            (None, Some(model)) => {
                let block = format!("evidence Observed on {} {{\n}}", model.name);
                state.parts.push(self.parse(&mut state.sources, &block, part::parse_items)?);
                "Observed".to_owned()
            }
            (None, None) => {
                return Err(refuse(
                    "there is no belief model to observe",
                    "add a `schema` and a `belief_model` first",
                ));
            }
        };
        let is_block = |item: &Item| matches!(item, Item::Evidence(block) if block.name.as_str() == name);
        for part in state.parts.iter_mut().filter(|part| part.tree.items.iter().any(is_block)) {
            for item in Arc::make_mut(&mut part.tree).items.iter_mut().filter(|item| is_block(item)) {
                let Item::Evidence(block) = item else { continue };
                let closing = Span { start: block.span.end - 1, end: block.span.end - 1, ..block.span };
                part.edits.extend(observations.iter().map(|&ast::Observation { span, .. }| {
                    let text = format!("  {}\n", state.sources.slice(span));
                    Edit { replaced: closing, text, typed_at: Some(span) }
                }));
                block.observations.extend(observations.iter().cloned());
            }
        }
        Ok(())
    }
}

impl State {
    /// Removes the last observation that is written like it, and tells whether there was one.
    pub(super) fn remove_observation(&mut self, text: &str) -> bool {
        let wanted = without_layout(text);
        let sources = &self.sources;
        let last_in = |item: &Item| {
            let Item::Evidence(block) = item else { return None };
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
