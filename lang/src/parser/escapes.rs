//! The escape sequences of strings.

use crate::{Diagnostic, Span};

/// The value of a string whose text between the quotes is `written`, which stands at `span`.
pub(super) fn unescape(written: &str, span: Span) -> Result<String, Box<Diagnostic>> {
    let mut value = String::with_capacity(written.len());
    let mut rest = written;
    while let Some(at) = rest.find(['\\', '\r']) {
        value.push_str(&rest[..at]);
        let (character, length) = special(&rest[at..]).ok_or_else(|| {
            let start = span.end - (rest.len() - at) as u32;
            Box::new(bad_escape(&rest[at..], Span { start, ..span }))
        })?;
        value.push(character);
        rest = &rest[at + length..];
    }
    Ok(value + rest)
}

/// The character that the escape or line end at the start of `text` stands for, and the bytes that it takes.
fn special(text: &str) -> Option<(char, usize)> {
    Some(match text.as_bytes() {
        // A string has the same value whichever line ends its file was saved with.
        [b'\r', b'\n', ..] => ('\n', 2),
        [b'\r', ..] => ('\n', 1),
        [_, b'\r', b'\n', ..] => ('\n', 3),
        [_, b'n' | b'\n', ..] => ('\n', 2),
        [_, b'r', ..] => ('\r', 2),
        [_, b't', ..] => ('\t', 2),
        [_, itself @ (b'\\' | b'"' | b'\'' | b'`'), ..] => (char::from(*itself), 2),
        [_, b'x', ..] => (code_point(text.get(2..4)?).filter(char::is_ascii)?, 4),
        [_, b'u', b'{', ..] => {
            let (digits, _) = text[3..].split_once('}')?;
            (code_point(digits)?, digits.len() + 4)
        }
        _ => return None,
    })
}

fn code_point(digits: &str) -> Option<char> {
    let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    char::from_u32(code)
}

/// The error for the escape at the start of `text`, which runs to the end of `span`.
fn bad_escape(text: &str, span: Span) -> Diagnostic {
    let escape: String = text.chars().take(2).collect();
    let hint = match escape.as_str() {
        r"\x" => r"`\x` takes two hexadecimal digits, up to `\x7f`; beyond that, write `\u{e9}`",
        r"\u" => r"write the hexadecimal number of a Unicode character in braces, as in `\u{e9}`",
        _ => r#"write `\\` for a backslash; other escapes are `\n`, `\r`, `\t`, `\"`, `\x41` and `\u{e9}`"#,
    };
    let span = Span { end: span.start + escape.len() as u32, ..span };
    Diagnostic::error(span, "this is not a valid escape").with_hint(hint)
}
