//! The escape sequences of strings.

use bgl_base::{Diagnostic, Span};

/// The value of a string whose text between the quotes is `written`, which stands at `span`.
pub(crate) fn unescape(written: &str, span: Span) -> Result<String, Box<Diagnostic>> {
    let bytes = resolve(written, span, false)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The same for a byte string, in which `\x` stands for any byte.
pub(super) fn unescape_bytes(written: &str, span: Span) -> Result<Vec<u8>, Box<Diagnostic>> {
    resolve(written, span, true)
}

fn resolve(written: &str, span: Span, allows_any_byte: bool) -> Result<Vec<u8>, Box<Diagnostic>> {
    let mut value = Vec::with_capacity(written.len());
    let mut rest = written;
    while let Some(at) = rest.find(['\\', '\r']) {
        value.extend(rest[..at].bytes());
        rest = &rest[at..];
        let is_byte = rest.starts_with(r"\x");
        let fits = |(character, _): &(char, usize)| !is_byte || allows_any_byte || character.is_ascii();
        let (character, length) = special(rest).filter(fits).ok_or_else(|| {
            Box::new(bad_escape(rest, Span { start: span.end - rest.len() as u32, ..span }, allows_any_byte))
        })?;
        if is_byte {
            value.push(character as u8);
        } else {
            value.extend(character.encode_utf8(&mut [0; 4]).bytes());
        }
        rest = &rest[length..];
    }
    value.extend(rest.bytes());
    Ok(value)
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
        [_, b'x', ..] => (code_point(text.get(2..4)?)?, 4),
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
fn bad_escape(text: &str, span: Span, allows_any_byte: bool) -> Diagnostic {
    let escape: String = text.chars().take(2).collect();
    let hint = match escape.as_str() {
        r"\x" if allows_any_byte => r"`\x` takes two hexadecimal digits",
        r"\x" => r"`\x` takes two hexadecimal digits, up to `\x7f`; beyond that, write `\u{e9}`",
        r"\u" => r"write the hexadecimal number of a Unicode character in braces, as in `\u{e9}`",
        _ => r#"write `\\` for a backslash; other escapes are `\n`, `\r`, `\t`, `\"`, `\x41` and `\u{e9}`"#,
    };
    let span = Span { end: span.start + escape.len() as u32, ..span };
    Diagnostic::error(span, "this is not a valid escape").with_hint(hint)
}
