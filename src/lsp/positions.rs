//! Between offsets in bytes and the protocol's positions, which count lines from 0 and characters in UTF-16 units.

use std::ops::Range;

use bgl_engine::internal::Excerpt;
use serde_json::{Value as Json, json};

/// Where a line starts, and its text. One past the last is empty.
fn line(text: &str, number: usize) -> (usize, &str) {
    let start = text.split_inclusive('\n').take(number).map(str::len).sum();
    (start, text[start..].lines().next().unwrap_or_default())
}

/// A position past the end of its line stands for that end.
pub(super) fn offset(text: &str, position: &Json) -> Option<usize> {
    let (start, line) = line(text, usize::try_from(position["line"].as_u64()?).ok()?);
    let mut units = position["character"].as_u64()?;
    let is_passed =
        |letter: &char| units.checked_sub(letter.len_utf16() as u64).inspect(|&it| units = it).is_some();
    Some(start + line.chars().take_while(is_passed).map(char::len_utf8).sum::<usize>())
}

pub(super) fn range(text: &str, range: Range<usize>) -> Json {
    let position = |offset: usize| {
        let before = &text[..offset];
        let on_line = before.rsplit('\n').next().unwrap_or_default();
        json!({"line": before.matches('\n').count(), "character": on_line.encode_utf16().count()})
    };
    json!({"start": position(range.start), "end": position(range.end)})
}

pub(super) fn range_of(text: &str, place: &Excerpt) -> Json {
    let (start, line) = line(text, place.line - 1);
    let offset = |column: usize| start + line.char_indices().nth(column - 1).map_or(line.len(), |(at, _)| at);
    range(text, offset(place.column)..offset(place.end_column))
}
