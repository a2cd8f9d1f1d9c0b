//! Reads a line that adds or removes facts or observations.

use bgl_base::{Diagnostic, FileId, Span};
use bgl_lang::ast::{self, Item};
use bgl_lower::text;

use super::batch::{Edit, Subject, changeable};
use super::live::Live;
use super::observations;
use crate::Error;
use crate::diagnostic::Excerpt;
use crate::source::Sources;
use bgl_lang::is_observation;

#[derive(Clone, Debug)]
pub(super) struct Line {
    source: &'static str,
    number: usize,
    text: String,
    /// The offset of the first byte that was not UTF-8.
    garbled_at: Option<usize>,
    may_be_cut: bool,
    /// Whether it has the meaning that a session gives it.
    pub is_of_session: bool,
}

/// What a line says, after its sign.
pub(super) enum Statements {
    Items(Vec<Item>),
    Observations(Vec<ast::Observation>),
}

impl Line {
    pub fn new(source: &'static str, number: usize, bytes: &[u8], may_be_cut: bool) -> Self {
        let garbled_at = str::from_utf8(bytes).err().map(|error| error.valid_up_to());
        Line {
            source,
            number,
            text: String::from_utf8_lossy(bytes).into_owned(),
            garbled_at,
            may_be_cut,
            is_of_session: false,
        }
    }

    pub fn excerpt(&self, span: Span) -> Excerpt {
        let mut excerpt = Excerpt::in_text(self.source, &self.text, span.range());
        excerpt.line = self.number;
        excerpt
    }

    /// Whether it adds, and what. Its text joins the sources.
    pub fn parse(&self, sources: &mut Sources) -> Result<(bool, Statements), Error> {
        sources.parse(self.source, self.number, &self.text, |file, text| {
            if let Some(start) = self.garbled_at.map(|it| it as u32) {
                return Err(vec![Diagnostic::error(
                    Span { file, start, end: start + 3 },
                    "this is not UTF-8 text",
                )]);
            }
            let trimmed = text.trim_start();
            let retracted = trimmed.strip_prefix("retract").filter(|rest| {
                rest.starts_with(char::is_whitespace) && rest.trim_start().starts_with(char::is_alphabetic)
            });
            let removed = trimmed.strip_prefix('-').or(retracted);
            let rest = removed.or(trimmed.strip_prefix('+')).unwrap_or(trimmed);
            let statements = statements(file, &(" ".repeat(text.len() - rest.len()) + rest))?;
            if rest.len() < trimmed.len()
                && matches!(&statements, Statements::Items(items) if items.is_empty())
            {
                let span = Span { file, start: 0, end: text.len() as u32 };
                return Err(vec![Diagnostic::error(span, "a fact or an observation must follow the sign")]);
            }
            // Unlike a fact, an observation has no mark at its end, and `= 12` may be what is left of `= 125`.
            if self.may_be_cut
                && let Statements::Observations(all) = &statements
            {
                let error = Diagnostic::error(
                    all.last().map(|last| last.span),
                    "the input stops without a line end, so this may be cut short",
                );
                return Err(vec![error]);
            }
            Ok((removed.is_none(), statements))
        })
    }

    pub fn edits(&self, live: &Live) -> Result<Vec<Edit<'_>>, Error> {
        let mut sources = Sources::default();
        let (is_added, statements) = self.parse(&mut sources)?;
        let whole = Span { file: FileId(0), start: 0, end: self.text.len() as u32 };
        let edit = |subject, row, span| Edit { is_added, subject, row, place: Some((self, span)) };
        let of_item = |item: &Item| match item {
            Item::Clause(clause) if clause.body.is_none() => {
                let name = &clause.head.predicate;
                let predicate = changeable(name.as_str(), Some(name.span), &live.build)?;
                let row = text::row_for(predicate, &clause.head, &*live.build.registry)?;
                Ok(edit(Subject::Fact(predicate.name.clone()), row, clause.span))
            }
            Item::Choice(choice) if choice.body.is_none() => {
                Ok(edit(Subject::Choice, Vec::new(), choice.span))
            }
            _ => Err(Diagnostic::error(whole, "only facts and observations can be added or removed")
                .with_hint("rules and queries belong in the program")),
        };
        let of_observation = |written: &ast::Observation| {
            let error = |message| Diagnostic::error(written.span, message);
            let target = live.target.clone().ok_or_else(|| error("there is no belief model to observe"))?;
            let (form, row) = observations::stated(written)?;
            Ok(edit(Subject::Observation { target, form, is_of_any_block: true }, row, written.span))
        };
        let edits: Result<_, Diagnostic> = match &statements {
            Statements::Items(items) => items.iter().map(of_item).collect(),
            Statements::Observations(all) => all.iter().map(of_observation).collect(),
        };
        // Any related place is in the program's texts, which these sources lack.
        edits.map_err(|fault| Error::Data(vec![sources.locate(Diagnostic { related: Vec::new(), ..fault })]))
    }
}

fn statements(file: FileId, text: &str) -> Result<Statements, Vec<Diagnostic>> {
    if is_observation(text) {
        return bgl_lang::parse_observations(file, text).map(Statements::Observations);
    }
    let (tree, faults) = bgl_lang::parse(file, text);
    if faults.is_empty() { Ok(Statements::Items(tree.items)) } else { Err(faults) }
}
