//! What an editor or a prompt needs to know of a text that may be unfinished.

use std::ops::Range;

use bgl_base::FileId;

use crate::lexer::{Lexeme, Token};
use crate::scanner::{Scanner, keywords};

/// What a piece of text is, as far as colouring it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// `Decl`, `observe` and the like.
    Keyword,
    /// A variable of a clause.
    Variable,
    /// `fn:plus`
    Function,
    /// A string.
    Text,
    /// Any other constant.
    Constant,
    /// A comment.
    Comment,
}

/// The pieces of a text that have a class, in order. It must be smaller than 4 GiB.
pub fn classes(text: &str) -> Vec<(Range<usize>, Class)> {
    let mut scanner = Scanner::new(FileId(0), text);
    let mut pieces = Vec::new();
    while let Some((tokens, _)) = scanner.next_item() {
        let piece =
            |&lexeme: &Lexeme| Some((lexeme.start as usize..lexeme.end as usize, class(lexeme, text)?));
        pieces.extend(tokens.iter().filter_map(piece));
    }
    let comments = scanner.into_comments().into_iter();
    pieces.extend(comments.map(|span| (span.range(), Class::Comment)));
    pieces.sort_by_key(|(range, _)| range.start);
    pieces
}

fn class(lexeme: Lexeme, text: &str) -> Option<Class> {
    use Token::*;
    Some(match lexeme.token {
        Word | Predicate | Label | Unknown => return None,
        token if token.is_marked_name() => return None,
        Variable | Wildcard => Class::Variable,
        Function => Class::Function,
        String | Bytes | UnclosedString => Class::Text,
        Int | Float | Time | Duration | Name | True | False | Null | Now => Class::Constant,
        UnclosedComment => Class::Comment,
        _ if lexeme.text(text).starts_with(char::is_alphabetic) => Class::Keyword,
        _ => return None,
    })
}

/// The keywords that can stand within a block, or else outside any. Some come twice.
pub fn keywords(in_block: bool) -> impl Iterator<Item = &'static str> {
    use keywords::*;
    let tables: &[Keywords] = if in_block {
        &[IN_SCHEMA, IN_RULE, IN_FLOW, SOURCES, STEPS]
    } else {
        &[BLOCKS, ITEMS, IN_DECL, IN_TRANSFORM]
    };
    let reserved: &[&str] =
        if in_block { &["and", "or", "not", "exists", "true", "false", "null"] } else { &["on"] };
    tables.iter().flat_map(|table| table.iter().map(|&(word, _)| word)).chain(reserved.iter().copied())
}

/// How a text ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It has only space and comments.
    Blank,
    /// With a `.`, the `!` of a heading, or the brace that closes a block.
    Statement,
    /// With a `?`.
    Question,
    /// Inside a string, a comment or a block.
    Inside,
    /// Anywhere else.
    Open,
}

/// How a text of less than 4 GiB ends. Open brackets do not count, so that one which is lost holds nothing up.
pub fn ending(text: &str) -> Ending {
    let mut scanner = Scanner::new(FileId(0), text);
    let mut ending = Ending::Blank;
    while let Some((tokens, _)) = scanner.next_item() {
        let last = tokens[tokens.len() - 1];
        ending = match last.token {
            // A plain quote that is open at what looks like the end of a clause was more likely lost.
            Token::UnclosedString if !last.text(text).starts_with('`') && looks_finished(text) => {
                if text.trim_end().ends_with('?') { Ending::Question } else { Ending::Statement }
            }
            Token::UnclosedString if text[last.end as usize..].trim().is_empty() => Ending::Inside,
            Token::UnclosedComment => Ending::Inside,
            Token::CloseBlock => Ending::Statement,
            _ if tokens.iter().any(|lexeme| lexeme.token == Token::OpenBrace) => Ending::Inside,
            Token::FullStop | Token::Dot | Token::HeadingEnd => Ending::Statement,
            Token::Question => Ending::Question,
            Token::Semicolon if tokens.len() == 1 => ending,
            _ => Ending::Open,
        };
    }
    ending
}

fn looks_finished(text: &str) -> bool {
    [").", ")?"].iter().any(|end| text.trim_end().ends_with(end))
}

/// Whether a text starts with the keyword `observe`, `choose` or `unchoose`, and not with a predicate of that name.
pub fn is_observation(text: &str) -> bool {
    let Some((first, rest)) = text.trim_start().split_once(char::is_whitespace) else { return false };
    ["observe", "choose", "unchoose"].contains(&first) && rest.trim_start().starts_with(char::is_alphabetic)
}
