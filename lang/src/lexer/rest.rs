//! Reads the rest of the tokens whose kind or length depends on the mode or on what follows.
//!
//! Unicode classes are tested here rather than in patterns, where they would make the lexer many times larger.

use logos::Logos;
use unicode_ident::{is_xid_continue, is_xid_start};

use super::{Mode, Token};

type Lexer<'t> = logos::Lexer<'t, Token>;

/// The length in bytes of the longest prefix whose characters all pass `test`.
fn prefix_length(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

pub(super) fn beyond_ascii(lexer: &mut Lexer) -> Token {
    match lexer.slice() {
        first if first.starts_with(is_xid_start) => word(lexer),
        first if first.starts_with(|c: char| c.is_whitespace() || c == '\u{feff}') => Token::Space,
        _ => Token::Unknown,
    }
}

pub(super) fn word(lexer: &mut Lexer) -> Token {
    lexer.bump(prefix_length(lexer.remainder(), is_xid_continue));
    if lexer.extras == Mode::Clause { clause_word(lexer) } else { block_word(lexer) }
}

fn clause_word(lexer: &mut Lexer) -> Token {
    if lexer.slice() == "_" {
        return Token::Wildcard;
    }
    if lexer.slice().starts_with(|c: char| c == '_' || c.is_uppercase()) {
        return Token::Variable;
    }
    while let Some(length) = segment(lexer.remainder(), ':').or_else(|| package_member(lexer.remainder())) {
        lexer.bump(length);
    }
    if lexer.slice().starts_with("fn:") { Token::Function } else { Token::Predicate }
}

fn block_word(lexer: &mut Lexer) -> Token {
    lexer.bump(qualified_call(lexer.remainder()));
    match lexer.slice() {
        "_" => Token::Wildcard,
        "and" => Token::And,
        "or" => Token::Or,
        "not" => Token::Not,
        "exists" => Token::Exists,
        "true" => Token::True,
        "false" => Token::False,
        "null" => Token::Null,
        _ => Token::Word,
    }
}

/// The length of the `separator` and the word after it, if `text` starts with those.
fn segment(text: &str, separator: char) -> Option<usize> {
    let word = text.strip_prefix(separator).filter(|word| word.starts_with(is_xid_start))?;
    Some(1 + prefix_length(word, is_xid_continue))
}

/// The length of the `.member` in `package.member`.
fn package_member(text: &str) -> Option<usize> {
    segment(text, '.').filter(|_| text[1..].starts_with(char::is_lowercase))
}

/// The length of the `:b:c` in `a:b:c(`. Without the parenthesis it is 0, which keeps `(A:Label)` apart.
fn qualified_call(text: &str) -> usize {
    // The bound keeps the lexer linear on an endless `a:a:a…`.
    const MOST_SEGMENTS: usize = 8;
    let mut length = 0;
    for _ in 0..MOST_SEGMENTS {
        let Some(more) = segment(&text[length..], ':') else { break };
        length += more;
    }
    if length > 0 && text[length..].trim_start().starts_with('(') { length } else { 0 }
}

/// A colon, or the start of a built-in predicate such as `:list:member`.
pub(super) fn colon(lexer: &mut Lexer) -> Token {
    let from_colon = &lexer.source()[lexer.span().start..];
    match lexer.extras {
        Mode::Clause if lexer.remainder().starts_with(char::is_lowercase) => word(lexer),
        Mode::Operand if qualified_call(from_colon) > 0 => word(lexer),
        _ => Token::Colon,
    }
}

/// `<`, or the head of `<-[`. In `a<-1` it compares.
pub(super) fn less(lexer: &mut Lexer) -> Token {
    if !lexer.remainder().strip_prefix('-').is_some_and(|rest| rest.trim_start().starts_with('[')) {
        return Token::Less;
    }
    lexer.bump(1);
    Token::LeftArrow
}

/// `-`, or a negative number. As one token, the least integer is in range.
pub(super) fn minus(lexer: &mut Lexer) -> Token {
    let rest = lexer.remainder();
    if lexer.extras == Mode::Operator || !rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return Token::Minus;
    }
    let mut number = Token::lexer(rest);
    let Some(Ok(token @ (Token::Int | Token::Float))) = number.next() else { return Token::Minus };
    lexer.bump(number.span().end);
    token
}

/// `/`, or a name such as `/a/b-1.2`.
pub(super) fn slash(lexer: &mut Lexer) -> Token {
    let in_name = |c| is_xid_continue(c) || matches!(c, '-' | '~' | '%');
    if lexer.extras == Mode::Operator || !lexer.remainder().starts_with(in_name) {
        return Token::Slash;
    }
    loop {
        lexer.bump(prefix_length(lexer.remainder(), in_name));
        // A name ends in neither a dot nor a slash, so a full stop or a comment may follow it directly.
        let rest = lexer.remainder();
        let dots = prefix_length(rest, |c| c == '.');
        match rest.strip_prefix('/') {
            Some(part) if part.starts_with(in_name) => lexer.bump(1),
            None if dots > 0 && rest[dots..].starts_with(is_xid_continue) => lexer.bump(dots),
            _ => return Token::Name,
        }
    }
}

/// A string. Only one in backticks may span lines, unless the line ends in a backslash.
pub(super) fn string(lexer: &mut Lexer) -> Token {
    let quote = lexer.slice().as_bytes()[0];
    let rest = lexer.remainder().as_bytes();
    let mut length = 0;
    while let Some(&byte) = rest.get(length) {
        match byte {
            b'\\' if rest[length + 1..].starts_with(b"\r\n") => length += 3,
            b'\\' => length += 2,
            b'\r' | b'\n' if quote != b'`' => break,
            _ if byte == quote => {
                lexer.bump(length + 1);
                return Token::String;
            }
            _ => length += 1,
        }
    }
    lexer.bump(length.min(rest.len()));
    Token::UnclosedString
}

pub(super) fn percent(lexer: &mut Lexer) -> Token {
    if lexer.extras == Mode::Clause { line_comment(lexer) } else { Token::Unknown }
}

pub(super) fn line_comment(lexer: &mut Lexer) -> Token {
    lexer.bump(prefix_length(lexer.remainder(), |c| c != '\n' && c != '\r'));
    Token::Comment
}

pub(super) fn block_comment(lexer: &mut Lexer) -> Token {
    let (length, token) = match lexer.remainder().find("*/") {
        Some(inside) => (inside + 2, Token::Comment),
        None => (lexer.remainder().len(), Token::UnclosedComment),
    };
    lexer.bump(length);
    token
}
