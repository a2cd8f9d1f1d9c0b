//! Tells how a text is encoded, and decodes it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::memchr;

use super::Unreadable;

/// What is said at [`Decoded::guessed_at`].
pub const GUESSED: &str = "the file is not UTF-8, so it is read as Windows-1252";
const SAVE_AS_UTF_8: &str = "save the file as UTF-8 (in a spreadsheet, \"CSV UTF-8\")";
/// How many bytes at the start tell whether a file is text.
const INSPECTED: usize = 4096;

/// The text of a file.
pub struct Decoded {
    /// It has no byte-order mark.
    pub text: String,
    /// If the encoding is a guess, the offset of the first character that rests on that.
    pub guessed_at: Option<usize>,
}

/// A byte-order mark outranks the `declared` encoding, and with neither it is most likely UTF-8.
pub fn decode(mut bytes: Vec<u8>, declared: Option<&'static Encoding>) -> Result<Decoded, Unreadable> {
    let unmarked = || declared.or_else(|| utf_16(&bytes)).map(|encoding| (encoding, 0));
    let known = Encoding::for_bom(&bytes).or_else(unmarked);
    match known {
        Some((encoding, mark)) if encoding != UTF_8 => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            let invalid = || Unreadable::new(format!("it is not valid {}", encoding.name()), SAVE_AS_UTF_8);
            bytes = text.ok_or_else(invalid)?.into_owned().into_bytes();
        }
        _ => drop(bytes.drain(..known.map_or(0, |(_, mark)| mark))),
    }
    refuse_binary(&bytes)?;
    String::from_utf8(bytes).map(|text| Decoded { text, guessed_at: None }).or_else(|error| {
        let bytes = error.as_bytes();
        let offset = error.utf8_error().valid_up_to();
        // Text that is partly UTF-8 is damaged or mixed, and no code page would read all of it.
        if known.is_some() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
            return Err(not_utf_8(bytes, offset));
        }
        let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
        Ok(Decoded { text, guessed_at: Some(offset) })
    })
}

/// In UTF-16 that is mostly Latin letters, every other byte is 0.
fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(INSPECTED)].as_chunks::<2>();
    let is_high = |side: usize| {
        3 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > 2 * pairs.len()
    };
    [UTF_16BE, UTF_16LE]
        .into_iter()
        .enumerate()
        .find(|&(side, _)| is_high(side))
        .map(|(_, encoding)| encoding)
}

fn refuse_binary(bytes: &[u8]) -> Result<(), Unreadable> {
    let (reason, hint) = match bytes {
        [b'P', b'K', 3, 4, ..] => (
            "it is a workbook or a zip archive",
            "end a workbook's name in `.xlsx` or `.ods`, and unpack an archive",
        ),
        _ if memchr(0, &bytes[..bytes.len().min(INSPECTED)]).is_some() => {
            ("it is binary, UTF-32, or UTF-16 that needs a byte-order mark", SAVE_AS_UTF_8)
        }
        _ => return Ok(()),
    };
    Err(Unreadable::new(reason, hint))
}

fn not_utf_8(bytes: &[u8], offset: usize) -> Unreadable {
    let text = String::from_utf8_lossy(bytes);
    let end = offset + char::REPLACEMENT_CHARACTER.len_utf8();
    let reason = format!("the byte 0x{:02X} is not valid UTF-8", bytes[offset]);
    Unreadable { place: Some((text.into_owned(), offset..end)), ..Unreadable::new(reason, SAVE_AS_UTF_8) }
}
