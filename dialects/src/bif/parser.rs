//! Reads the blocks of a BIF text. Commas may be left out everywhere, as the older form of the format does.

use bgl_base::{Diagnostic, FileId, Span};

use super::tokens::{Kind, Token, Tokens};
use crate::Fallible;

#[derive(Default)]
pub(super) struct Blocks<'t> {
    pub variables: Vec<Variable<'t>>,
    pub tables: Vec<Probability<'t>>,
    /// Where the text starts.
    pub start: Span,
}

/// `variable Rain { type discrete [2] { yes, no }; }`
pub(super) struct Variable<'t> {
    pub name: Token<'t>,
    pub states: Vec<Token<'t>>,
}

/// `probability (Wet | Rain) { … }`
pub(super) struct Probability<'t> {
    pub child: Token<'t>,
    pub parents: Vec<Token<'t>>,
    pub entries: Vec<Entry<'t>>,
    /// Up to the closing parenthesis.
    pub span: Span,
}

pub(super) struct Entry<'t> {
    pub kind: EntryKind<'t>,
    pub numbers: Vec<f64>,
    /// Where each is, if that is wanted.
    pub places: Vec<Span>,
    pub span: Span,
}

pub(super) enum EntryKind<'t> {
    /// `(yes) 0.9, 0.1;`
    Row(Vec<Token<'t>>),
    /// `default 0.5, 0.5;`, for the rows that are not written.
    Default,
    /// `table 0.9, 0.2, 0.1, 0.8;`, in which the child varies slowest and the last parent fastest.
    Table,
}

/// Whether it starts as no text in bgl's syntax does, which spares parsing it as that.
pub(super) fn starts_with_a_block(text: &str) -> bool {
    let mut tokens = Tokens::new(FileId(0), text);
    let has_keyword = tokens.next().is_ok_and(|first| first.is("network") || first.is("variable"));
    has_keyword && tokens.next().is_ok_and(|name| name.is_name()) && tokens.next().is_ok_and(|it| it.is("{"))
}

pub(super) fn blocks(file: FileId, text: &str, keeps_places: bool) -> Fallible<Blocks<'_>> {
    let mut parser = Parser { tokens: Tokens::new(file, text), keeps_places };
    let mut blocks = Blocks { start: Span { file, start: 0, end: 0 }, ..Blocks::default() };
    loop {
        match parser.tokens.next()? {
            token if token.is("network") => parser.network()?,
            token if token.is("variable") => blocks.variables.push(parser.variable()?),
            token if token.is("probability") => blocks.tables.push(parser.probability(token.span)?),
            token if token.kind == Kind::End => return Ok(blocks),
            token => return Err(unexpected(token, "`network`, `variable` or `probability`")),
        }
    }
}

fn unexpected(found: Token<'_>, expected: &str) -> Box<Diagnostic> {
    const LONGEST_SHOWN: usize = 40;
    let shown = match found.kind {
        Kind::End => "the end of the file".to_owned(),
        _ => format!("`{}`", String::from_iter(found.text.chars().take(LONGEST_SHOWN))),
    };
    Box::new(Diagnostic::error(found.span, format!("expected {expected}, but found {shown}")))
}

struct Parser<'t> {
    tokens: Tokens<'t>,
    keeps_places: bool,
}

impl<'t> Parser<'t> {
    fn expect(&mut self, text: &str) -> Fallible<Token<'t>> {
        let token = self.tokens.next()?;
        if token.is(text) { Ok(token) } else { Err(unexpected(token, &format!("`{text}`"))) }
    }

    fn name(&mut self) -> Fallible<Token<'t>> {
        let token = self.tokens.next()?;
        if token.is_name() { Ok(token) } else { Err(unexpected(token, "a name")) }
    }

    /// The names up to `closing`, and where that is.
    fn names(&mut self, closing: &str) -> Fallible<(Vec<Token<'t>>, Span)> {
        let mut names = Vec::new();
        loop {
            match self.tokens.next()? {
                token if token.is(closing) => return Ok((names, token.span)),
                token if token.is_name() => names.push(token),
                token if token.is(",") || token.is("|") => {}
                token => return Err(unexpected(token, &format!("a name or `{closing}`"))),
            }
        }
    }

    /// The first token of the block's next statement that is no property, or none at its end.
    fn statement(&mut self) -> Fallible<Option<Token<'t>>> {
        loop {
            match self.tokens.next()? {
                token if token.is("property") => self.tokens.skip_property(token.span)?,
                token if token.is(";") => {}
                token => return Ok(Some(token).filter(|it| !it.is("}"))),
            }
        }
    }

    fn network(&mut self) -> Fallible<()> {
        self.names("{")?;
        self.statement()?.map_or(Ok(()), |token| Err(unexpected(token, "`property` or `}`")))
    }

    fn variable(&mut self) -> Fallible<Variable<'t>> {
        let name = self.name()?;
        self.expect("{")?;
        let mut states = None;
        while let Some(token) = self.statement()? {
            if !token.is("type") || states.is_some() {
                return Err(unexpected(token, if states.is_some() { "`property` or `}`" } else { "`type`" }));
            }
            states = Some(self.states()?);
        }
        let stateless = || {
            Diagnostic::error(name.span, format!("`{}` has no states", name.text))
                .with_hint("list them, as in `type discrete [2] { yes, no };`")
        };
        Ok(Variable { name, states: states.filter(|it| !it.is_empty()).ok_or_else(stateless)? })
    }

    fn states(&mut self) -> Fallible<Vec<Token<'t>>> {
        self.expect("discrete")?;
        self.expect("[")?;
        let count = self.name()?;
        self.expect("]")?;
        self.expect("{")?;
        let (states, _) = self.names("}")?;
        if count.text.parse() != Ok(states.len()) {
            let message = format!("this says {} states, but the list has {}", count.text, states.len());
            let hint = "a state that has a space or a comma needs double quotes";
            return Err(Box::new(Diagnostic::error(count.span, message).with_hint(hint)));
        }
        Ok(states)
    }

    fn probability(&mut self, keyword: Span) -> Fallible<Probability<'t>> {
        self.expect("(")?;
        let child = self.name()?;
        let (parents, end) = self.names(")")?;
        self.expect("{")?;
        let mut entries = Vec::<Entry>::new();
        while let Some(first) = self.statement()? {
            let kind = match first {
                _ if first.is("(") => EntryKind::Row(self.names(")")?.0),
                _ if first.is("default") => EntryKind::Default,
                _ if first.is("table") => EntryKind::Table,
                _ => return Err(unexpected(first, "`table`, `default`, `(` or `}`")),
            };
            let mut numbers = Vec::with_capacity(entries.last().map_or(0, |it| it.numbers.len()));
            let mut places = Vec::new();
            let end = self.numbers(&mut numbers, &mut places)?;
            entries.push(Entry { kind, numbers, places, span: first.span.to(end) });
        }
        Ok(Probability { child, parents, entries, span: keyword.to(end) })
    }

    /// Adds the numbers up to a `;`, and tells where that is.
    fn numbers(&mut self, numbers: &mut Vec<f64>, places: &mut Vec<Span>) -> Fallible<Span> {
        loop {
            match self.tokens.next()? {
                token if token.is(",") => {}
                token if token.is(";") => return Ok(token.span),
                token => {
                    let number = token.text.parse().ok().filter(|it| (0.0..f64::INFINITY).contains(it));
                    numbers.push(number.ok_or_else(|| unexpected(token, "a probability or `;`"))?);
                    places.extend(self.keeps_places.then_some(token.span));
                }
            }
        }
    }
}
