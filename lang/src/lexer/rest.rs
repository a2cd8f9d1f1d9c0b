//! Reads the rest of the tokens whose kind or length depends on the mode or on what follows.
//!
//! Unicode classes are tested here rather than in patterns, where they would make the lexer many times larger.

use logos::Logos;
use unicode_ident::{is_xid_continue, is_xid_start};

use super::{Mode, Token};

pub(super) type Lexer<'t> = logos::Lexer<'t, Token>;

/// The length in bytes of the longest prefix whose characters all pass `test`.
pub(super) fn prefix_length(text: &str, test: impl Fn(char) -> bool) -> usize {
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
    if lexer.extras.is_clause() { clause_word(lexer) } else { block_word(lexer) }
}

fn clause_word(lexer: &mut Lexer) -> Token {
    if lexer.slice() == "_" {
        return Token::Wildcard;
    }
    if lexer.slice() == "b" && lexer.remainder().starts_with(['"', '\'', '`']) {
        lexer.bump(1);
        return if string(lexer) == Token::String { Token::Bytes } else { Token::UnclosedString };
    }
    // PyMangle lets the name of a predicate start with an underscore.
    if lexer
        .slice()
        .starts_with(|c: char| c.is_uppercase() || c == '_' && !lexer.remainder().starts_with('('))
    {
        return Token::Variable;
    }
    while let Some(length) = segment(lexer.remainder(), ':').or_else(|| name_part(lexer.remainder())) {
        lexer.bump(length);
    }
    if lexer.slice().starts_with("fn:") { Token::Function } else { Token::Predicate }
}

fn block_word(lexer: &mut Lexer) -> Token {
    lexer.bump(qualified_call(lexer.remainder()));
    if lexer.slice().starts_with(char::is_lowercase) {
        lexer.bump(packaged_call(lexer.remainder()));
    }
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

/// The length of the `.part` that continues a predicate's name. One that could start the next item, as in
/// `ready.Decl p(X).`, counts only if the name is seen to go on or to end after it.
fn name_part(text: &str) -> Option<usize> {
    package_member(text).or_else(|| {
        let length = 1 + prefix_length(text.strip_prefix('.')?, is_xid_continue);
        let rest = &text[length..];
        (length > 1 && (rest.starts_with(['(', '!']) || segment(rest, '.').is_some())).then_some(length)
    })
}

/// The length of the `:b:c` in `a:b:c(`. Without the parenthesis it is 0, which keeps `(A:Label)` apart.
fn qualified_call(text: &str) -> usize {
    let length = segments(text, |rest| segment(rest, ':'));
    if length > 0 && text[length..].trim_start().starts_with('(') { length } else { 0 }
}

/// The length of the `.b.c` in `a.b.c(X)`. It is 0 for an attribute, even in `a.b(precision = 2)`.
fn packaged_call(text: &str) -> usize {
    let length = segments(text, package_member);
    let arguments = text[length..].strip_prefix('(').filter(|_| length > 0);
    if arguments.is_some_and(|arguments| !starts_with_option(arguments)) { length } else { 0 }
}

/// Whether `text` starts with `name =`, which no argument of a predicate does.
fn starts_with_option(text: &str) -> bool {
    let rest = text.trim_start().trim_start_matches(is_xid_continue).trim_start();
    rest.starts_with('=') && !rest.starts_with("==")
}

/// The length of the run of segments that `text` starts with.
fn segments(text: &str, length_of_one: impl Fn(&str) -> Option<usize>) -> usize {
    // The bound keeps the lexer linear on an endless `a:a:a…`.
    const MOST_SEGMENTS: usize = 8;
    let mut length = 0;
    for _ in 0..MOST_SEGMENTS {
        let Some(more) = length_of_one(&text[length..]) else { break };
        length += more;
    }
    length
}

/// A colon, or the start of a built-in predicate such as `:list:member`.
pub(super) fn colon(lexer: &mut Lexer) -> Token {
    let from_colon = &lexer.source()[lexer.span().start..];
    match lexer.extras {
        // As in `{/a:fn:plus(1, 2)}`.
        mode if mode.is_clause()
            && ["fn:", "b\"", "b'"].iter().any(|term| lexer.remainder().starts_with(term)) =>
        {
            Token::Colon
        }
        mode if mode.is_clause() && lexer.remainder().starts_with(char::is_lowercase) => word(lexer),
        Mode::Operand if qualified_call(from_colon) > 0 => word(lexer),
        _ => Token::Colon,
    }
}

/// The `.` of an attribute, a full stop, or the start of a type such as `.List<`.
pub(super) fn dot(lexer: &mut Lexer) -> Token {
    if !lexer.extras.is_clause() {
        return Token::Dot;
    }
    let rest = lexer.remainder();
    if rest.starts_with(char::is_uppercase)
        && let Some(inside) = rest.trim_start_matches(is_xid_continue).trim_start().strip_prefix('<')
    {
        lexer.bump(rest.len() - inside.len());
        return Token::OpenType;
    }
    Token::FullStop
}

/// `<`, or the head of `<-[` or `<+[`. In `a<-1` it compares.
pub(super) fn less(lexer: &mut Lexer) -> Token {
    let (signs, arrow): (&[char], _) = match lexer.extras {
        Mode::Clause | Mode::ClauseOperator => (&['-', '+'], Token::TemporalOperator),
        _ => (&['-'], Token::LeftArrow),
    };
    if pass_sign(lexer, signs) { arrow } else { Token::Less }
}

/// `[`, or the head of `[-[` or `[+[`. In `[-1]` it opens a list.
pub(super) fn open_bracket(lexer: &mut Lexer) -> Token {
    let is_operator = lexer.extras.is_clause() && pass_sign(lexer, &['-', '+']);
    if is_operator { Token::TemporalOperator } else { Token::OpenBracket }
}

/// Moves past one of the `signs` if a `[` follows it, and says whether it did.
fn pass_sign(lexer: &mut Lexer, signs: &[char]) -> bool {
    let found = lexer.remainder().strip_prefix(signs).is_some_and(|rest| rest.trim_start().starts_with('['));
    lexer.bump(usize::from(found));
    found
}

/// `-`, or a negative number or duration. As one token, the least integer is in range.
pub(super) fn minus(lexer: &mut Lexer) -> Token {
    let rest = lexer.remainder();
    let follows_operand = matches!(lexer.extras, Mode::Operator | Mode::ClauseOperator);
    if follows_operand || !rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return Token::Minus;
    }
    let mut number = Token::lexer_with_extras(rest, lexer.extras);
    let Some(Ok(token @ (Token::Int | Token::Float | Token::Duration))) = number.next() else {
        return Token::Minus;
    };
    lexer.bump(number.span().end);
    token
}

/// `/`, or a name such as `/a/b-1.2`.
pub(super) fn slash(lexer: &mut Lexer) -> Token {
    let is_name = lexer.remainder().starts_with(in_name)
        || name_separator(&lexer.source()[lexer.span().start..]).is_some();
    if lexer.extras == Mode::Operator || !is_name {
        return Token::Slash;
    }
    loop {
        lexer.bump(prefix_length(lexer.remainder(), in_name));
        let Some(length) = name_separator(lexer.remainder()) else { return Token::Name };
        lexer.bump(length);
    }
}

fn in_name(c: char) -> bool {
    is_xid_continue(c) || matches!(c, '-' | '~' | '%')
}

/// The length of the dots and slashes that `text` starts with, if a name goes on after them.
/// A name ends in neither, so a full stop or a comment may follow it directly.
fn name_separator(text: &str) -> Option<usize> {
    if !matches!(text.as_bytes(), [b'.' | b'/', ..]) {
        return None;
    }
    let (separator, rest) = text.split_at(prefix_length(text, |c| c == '.' || c == '/'));
    let starts_comment = separator.contains("//") || separator.ends_with('.') && rest.starts_with('%');
    (rest.starts_with(in_name) && !starts_comment).then_some(separator.len())
}

/// A string, whose opening quote has just been read.
pub(super) fn string(lexer: &mut Lexer) -> Token {
    let quote = lexer.source().as_bytes()[lexer.span().end - 1];
    let rest = lexer.remainder().as_bytes();
    let mut length = string_length(rest, quote, quote == b'`');
    if rest.get(length) != Some(&quote) && lexer.extras.is_clause() {
        length = length_across_lines(rest, quote).unwrap_or(length);
    }
    let is_closed = rest.get(length) == Some(&quote);
    lexer.bump(length + usize::from(is_closed));
    if is_closed { Token::String } else { Token::UnclosedString }
}

/// How many bytes come before the closing quote, or before whatever else ends the string.
fn string_length(text: &[u8], quote: u8, spans_lines: bool) -> usize {
    let mut length = 0;
    while let Some(&byte) = text.get(length) {
        match byte {
            b'\\' if text[length + 1..].starts_with(b"\r\n") => length += 3,
            b'\\' => length += 2,
            b'\r' | b'\n' if !spans_lines => break,
            _ if byte == quote => break,
            _ => length += 1,
        }
    }
    length.min(text.len())
}

/// The length of a string in plain quotes that holds a line end, which Mangle allows. A lost quote is more likely,
/// so the next quote closes the string only if it is near and what follows it could follow a term.
fn length_across_lines(text: &[u8], quote: u8) -> Option<usize> {
    const MOST_BYTES: usize = 4_096;
    let text = &text[..text.len().min(MOST_BYTES)];
    let length = string_length(text, quote, true);
    let following = text.get(length + 1..)?.trim_ascii_start().first()?;
    b",)]}.;|".contains(following).then_some(length)
}

pub(super) fn percent(lexer: &mut Lexer) -> Token {
    if lexer.extras.is_clause() { line_comment(lexer) } else { Token::Unknown }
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
