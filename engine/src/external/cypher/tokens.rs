//! Cuts Cypher into just enough tokens to tell its parameters from strings, comments and names.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A keyword, a name or a number.
    Word(&'a str),
    /// A name in backticks, without them.
    Quoted(&'a str),
    /// Without its dollar sign.
    Parameter(&'a str),
    Symbol(char),
    String,
    /// White space or a comment.
    Blank,
}

/// Each token with its text, or else what is left open.
pub(super) fn tokens(mut rest: &str) -> Result<Vec<(Token<'_>, &str)>, &'static str> {
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let (token, length) = match first {
            '\'' | '"' => (Token::String, string_length(rest, first).ok_or("a string")?),
            '/' if rest.starts_with("//") => (Token::Blank, rest.find('\n').unwrap_or(rest.len())),
            '/' if rest.starts_with("/*") => (Token::Blank, rest[2..].find("*/").ok_or("a comment")? + 4),
            '$' => name(&rest[1..]).map(|(name, length)| (Token::Parameter(name), 1 + length))?,
            '`' => name(rest).map(|(name, length)| (Token::Quoted(name), length))?,
            _ if in_word(first) => name(rest).map(|(name, length)| (Token::Word(name), length))?,
            _ if first.is_whitespace() => (Token::Blank, first.len_utf8()),
            _ => (Token::Symbol(first), first.len_utf8()),
        };
        // `$(…)` is a computed label.
        let token = if token == Token::Parameter("") { Token::Symbol('$') } else { token };
        tokens.push((token, &rest[..length]));
        rest = &rest[length..];
    }
    Ok(tokens)
}

fn in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The name that the text starts with, and how many bytes it is written in.
fn name(text: &str) -> Result<(&str, usize), &'static str> {
    if let Some(quoted) = text.strip_prefix('`') {
        let (name, _) = quoted.split_once('`').ok_or("a name in backticks")?;
        return Ok((name, name.len() + 2));
    }
    let length = text.find(|letter| !in_word(letter)).unwrap_or(text.len());
    Ok((&text[..length], length))
}

fn string_length(text: &str, quote: char) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    loop {
        match letters.next()? {
            (_, '\\') => {
                letters.next();
            }
            (place, letter) if letter == quote => return Some(place + 1),
            _ => {}
        }
    }
}
