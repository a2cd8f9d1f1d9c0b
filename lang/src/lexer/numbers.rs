//! Reads on from a number that turns out to start a timestamp or a duration.
//!
//! It takes whatever looks like one, so that the parser can say what is wrong with the whole.

use super::Token;
use super::rest::{Lexer, prefix_length};

pub(super) fn int(lexer: &mut Lexer) -> Token {
    match lexer.remainder().as_bytes() {
        // In a block, `2024-01-15` is two subtractions.
        [b'-', ..] if lexer.extras.is_clause() && timestamp(lexer) => Token::Time,
        _ => with_unit(lexer, Token::Int),
    }
}

pub(super) fn float(lexer: &mut Lexer) -> Token {
    with_unit(lexer, Token::Float)
}

fn with_unit(lexer: &mut Lexer, number: Token) -> Token {
    if !lexer.extras.is_clause() || !lexer.remainder().starts_with(char::is_alphabetic) {
        return number;
    }
    loop {
        lexer.bump(prefix_length(lexer.remainder(), char::is_alphanumeric));
        if !pass_field(lexer, &['.']) {
            return Token::Duration;
        }
    }
}

/// Moves past what follows the year of a timestamp, and says whether there is such a thing.
fn timestamp(lexer: &mut Lexer) -> bool {
    let month = field(lexer.remainder(), &['-']);
    if month == 0 || field(&lexer.remainder()[month..], &['-']) == 0 {
        return false;
    }
    lexer.bump(month);
    pass_field(lexer, &['-']);
    if pass_field(lexer, &['T', 't']) {
        for separator in [':', ':', '.'] {
            pass_field(lexer, &[separator]);
        }
        if lexer.remainder().starts_with(['Z', 'z']) {
            lexer.bump(1);
        } else if pass_field(lexer, &['+', '-']) {
            pass_field(lexer, &[':']);
        }
    }
    true
}

/// The length of one of the `separators` and the digits after it, or 0 if `text` does not start with those.
fn field(text: &str, separators: &[char]) -> usize {
    let digits = text.strip_prefix(separators).map_or(0, |rest| prefix_length(rest, |c| c.is_ascii_digit()));
    if digits == 0 { 0 } else { digits + 1 }
}

fn pass_field(lexer: &mut Lexer, separators: &[char]) -> bool {
    let length = field(lexer.remainder(), separators);
    lexer.bump(length);
    length > 0
}
