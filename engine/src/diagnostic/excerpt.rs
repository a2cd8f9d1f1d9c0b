//! The part of a line that a diagnostic shows.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Origin, Snippet};

/// The most bytes that are shown before, of and after the fault.
const MOST_SHOWN: usize = 120;

/// A place in a text, with enough of its line to show it.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Excerpt {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The column after the fault, or after as much of it as is shown.
    pub end_column: usize,
    shown: String,
    marked: Range<usize>,
}

impl Excerpt {
    /// The bytes `range` of a whole text. Only the first line of the range is shown.
    pub fn in_text(file: &str, text: &str, range: Range<usize>) -> Self {
        // The end of the text is shown after its last word, and not on an empty line below.
        let start = if range.start < text.len() {
            text.floor_char_boundary(range.start)
        } else {
            text.trim_end().len()
        };
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line = memchr::memchr_iter(b'\n', &text.as_bytes()[..start]).count() + 1;
        let column = text[line_start..start].chars().count() + 1;
        let line_text = text[line_start..].lines().next().unwrap_or_default();
        Self::in_line(file, line, column, line_text, start - line_start..range.end.saturating_sub(line_start))
    }

    /// The bytes `range` of one line.
    pub fn in_line(file: &str, line: usize, column: usize, text: &str, range: Range<usize>) -> Self {
        let start = text.floor_char_boundary(range.start);
        let end = text.floor_char_boundary(range.end.clamp(start, start + MOST_SHOWN));
        let first = text.floor_char_boundary(start.saturating_sub(MOST_SHOWN));
        let last = text.floor_char_boundary(end + MOST_SHOWN);
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };

        let before = format!("{}{}", ellipsis(first > 0), tame(&text[first..start]));
        let fault = tame(&text[start..end]);
        let shown = format!("{before}{fault}{}{}", tame(&text[end..last]), ellipsis(last < text.len()));
        Excerpt {
            file: file.to_owned(),
            line,
            column,
            end_column: column + text[start..end].chars().count(),
            shown,
            marked: before.len()..before.len() + fault.len(),
        }
    }

    pub(super) fn elements(&self, kind: AnnotationKind) -> Vec<Element<'_>> {
        let file = tame(&self.file);
        let line =
            Snippet::source(&self.shown).line_start(self.line).annotation(kind.span(self.marked.clone()));
        if self.shown[..self.marked.start].chars().count() + 1 == self.column {
            vec![line.path(file).into()]
        } else {
            // The line has lost its start, so the renderer cannot count the column.
            vec![Origin::path(file).line(self.line).char_column(self.column).into(), line.into()]
        }
    }
}

/// Replaces the characters that would drive a terminal or reorder its text.
pub(crate) fn tame(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let visible = |character: char| match character {
        '\t' => Some('\t'),
        ..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)),
        '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => None,
        _ => Some(character),
    };
    text.chars().map(|character| visible(character).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
