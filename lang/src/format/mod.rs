//! Lays a program out. Only the space between its tokens changes, so comments and spellings stay as written.
//!
//! `layout` decides where lines break and how far they are indented, `spacing` what stands between two tokens of a
//! line, and `page` writes that, with the comments in their places.

mod layout;
mod page;
mod spacing;

use bgl_base::{Diagnostic, FileId, Span};

use crate::lexer::{Lexeme, Token};
use crate::parse;
use crate::scanner::Scanner;
use page::Page;
pub(crate) use page::newline_of;
use spacing::Gap;

/// The program in its standard layout, unless it has syntax errors.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let errors = parse(file, text).1;
    if !errors.is_empty() {
        return Err(errors);
    }
    let written = Tokens::of(text);
    let mut page = Page::new(text, &written.comments);
    let mut previous = None;
    for item in written.items() {
        layout::write(item, between_items(previous.replace(item), item), &mut page);
    }
    let formatted = page.finish();
    // The lexer looks ahead in many places. Should new spacing ever mislead it, the user's file must not suffer.
    if Tokens::of(&formatted).spelt(&formatted).eq(written.spelt(text)) {
        return Ok(formatted);
    }
    let message = "formatting would change this program's meaning; this is a bug in bgl, please report it";
    Err(vec![Diagnostic::error(None, message)])
}

fn between_items(previous: Option<&[Lexeme]>, item: &[Lexeme]) -> Gap {
    let is_fact = |item: &[Lexeme]| {
        item[0].token != Token::Decl
            && item[item.len() - 1].token == Token::FullStop
            && item.iter().all(|lexeme| lexeme.token != Token::If)
    };
    match previous {
        Some(previous) if previous[0].token.opens_block() || item[0].token.opens_block() => Gap::Paragraph,
        Some(previous) if is_fact(previous) && is_fact(item) => Gap::Wide,
        _ => Gap::Line,
    }
}

/// All of a text but its space.
struct Tokens {
    lexemes: Vec<Lexeme>,
    /// Where each item starts among them, and where the last ends.
    bounds: Vec<usize>,
    comments: Vec<Span>,
}

impl Tokens {
    fn of(text: &str) -> Self {
        let mut scanner = Scanner::exhaustive(text);
        let mut lexemes = Vec::new();
        let mut bounds = vec![0];
        while let Some((item, _)) = scanner.next_item() {
            lexemes.extend_from_slice(item);
            bounds.push(lexemes.len());
        }
        Tokens { lexemes, bounds, comments: scanner.into_comments() }
    }

    fn items(&self) -> impl Iterator<Item = &[Lexeme]> {
        self.bounds.windows(2).map(|ends| &self.lexemes[ends[0]..ends[1]])
    }

    fn spelt<'t>(&self, text: &'t str) -> impl Iterator<Item = (Token, &'t str)> {
        let comments = self.comments.iter().map(|span| (Token::Comment, text[span.range()].trim_end()));
        self.lexemes.iter().map(|lexeme| (lexeme.token, lexeme.text(text))).chain(comments)
    }
}
