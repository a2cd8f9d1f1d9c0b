//! Reads the editor's messages. The library's own reader stops for good at the first one that it cannot parse.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde::Deserialize;
use serde_json::{Value as Json, json};

const LENGTH_HEADER: &str = "content-length:";
/// That of an escape such as `\u00e9`.
const ESCAPE_BYTES: usize = 6;

/// Something that was sent and is no message.
pub(super) struct Malformed {
    /// Null, unless it shows which request it was meant to be.
    id: Json,
    code: ErrorCode,
    reason: String,
}

impl Malformed {
    /// Answers it. The library's responses cannot have a null id.
    pub fn refuse(&self, out: &mut impl Write) -> io::Result<()> {
        let error = json!({"code": self.code as i32, "message": self.reason});
        let body = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        out.flush()
    }
}

/// The body of the next message, or nothing at the end of the input.
pub(super) fn next_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let Some(length) = next_length(input)? else { return Ok(None) };
    // The buffer grows with what arrives, as the length may be absurd.
    let mut body = Vec::new();
    if input.take(length).read_to_end(&mut body)? as u64 != length {
        return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the input ends within a message"));
    }
    Ok(Some(body))
}

/// Reads to the end of the next header that gives a length, passing over anything before it.
fn next_length(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    for line in input.split(b'\n') {
        let line = String::from_utf8_lossy(&line?).to_ascii_lowercase();
        if length.is_some() && line.trim().is_empty() {
            return Ok(length);
        }
        // After a wrong length, the rest of that body stands before the next header on its line.
        if let Some((_, digits)) = line.rsplit_once(LENGTH_HEADER) {
            length = digits.trim().parse().ok();
        }
    }
    Ok(None)
}

pub(super) fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let text = without_lone_surrogates(String::from_utf8_lossy(body).into_owned());
    let json: Json = serde_json::from_str(&text).map_err(|error| Malformed {
        id: Json::Null,
        code: ErrorCode::ParseError,
        reason: format!("the message is not JSON: {error}"),
    })?;
    let id = &json["id"];
    let has_method = json.get("method").is_some();
    // The library ignores the fields that do not fit, so it would take a faulty request for another kind of message.
    match Message::deserialize(&json) {
        Ok(request @ Message::Request(_)) => Ok(request),
        Ok(notification @ Message::Notification(_)) if id.is_null() => Ok(notification),
        Ok(response @ Message::Response(_)) if !has_method => Ok(response),
        _ => Err(Malformed {
            id: if id.is_number() || id.is_string() { id.clone() } else { Json::Null },
            code: ErrorCode::InvalidRequest,
            reason: "a request is an object whose `method` is a string, and whose `id` is a string or a 32-bit integer"
                .to_owned(),
        }),
    }
}

/// An editor's text is UTF-16, and can hold half of a pair. U+FFFD is as wide, so every position stays true.
fn without_lone_surrogates(mut json: String) -> String {
    let mut searched = 0;
    while let Some(distance) = json.as_bytes().iter().skip(searched).position(|&byte| byte == b'\\') {
        let start = searched + distance;
        let end = start + ESCAPE_BYTES;
        searched = match (escaped_unit(&json, start), escaped_unit(&json, end)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => end + ESCAPE_BYTES,
            (Some(0xd800..=0xdfff), _) => {
                json.replace_range(start..end, "\\ufffd");
                end
            }
            // What is escaped may be another backslash.
            _ => start + 2,
        };
    }
    json
}

fn escaped_unit(json: &str, start: usize) -> Option<u16> {
    let digits = json.get(start..start + ESCAPE_BYTES)?.strip_prefix("\\u")?;
    u16::from_str_radix(digits, 16).ok()
}
