//! The text being written. Before each token it writes the comments that came before it.

use std::iter::Peekable;
use std::slice;

use bgl_base::Span;

use super::spacing::Gap;
use crate::lexer::Lexeme;

const INDENT: &str = "  ";

/// How a token is to be set.
#[derive(Clone, Copy)]
pub(super) struct Placing {
    pub gap: Gap,
    /// Whether a line break that the author put before it stays, and whether a blank line does.
    pub keeps_break: bool,
    pub keeps_blank: bool,
    /// How deep it stands if it starts a line, and how deep the comments above it do.
    pub indent: usize,
    pub comment_indent: usize,
}

impl Placing {
    pub fn free(gap: Gap, indent: usize) -> Self {
        Placing { gap, keeps_break: true, keeps_blank: false, indent, comment_indent: indent }
    }

    pub fn fixed(gap: Gap, indent: usize) -> Self {
        Placing { keeps_break: false, ..Placing::free(gap, indent) }
    }
}

pub(super) struct Page<'t> {
    source: &'t str,
    comments: Peekable<slice::Iter<'t, Span>>,
    /// How much of the source has been written.
    position: u32,
    text: String,
    newline: &'static str,
    /// That of the last line.
    indent: usize,
}

impl<'t> Page<'t> {
    pub fn new(source: &'t str, comments: &'t [Span]) -> Self {
        let text = String::with_capacity(source.len());
        let comments = comments.iter().peekable();
        Page { source, comments, position: 0, text, newline: newline_of(source), indent: 0 }
    }

    pub fn indent(&self) -> usize {
        self.indent
    }

    pub fn source(&self, start: u32, end: u32) -> &'t str {
        &self.source[start as usize..end as usize]
    }

    pub fn write(&mut self, lexeme: Lexeme, mut placing: Placing) {
        self.write_comments(lexeme.start, &mut placing);
        let gap = self.gap_before(lexeme.start, placing);
        self.put(gap, placing.indent, lexeme.start, lexeme.end);
    }

    pub fn finish(mut self) -> String {
        self.write_comments(u32::MAX, &mut Placing { keeps_blank: true, ..Placing::free(Gap::Line, 0) });
        if !self.text.is_empty() {
            self.text += self.newline;
        }
        self.text
    }

    /// Writes those before `end`, and leaves in `placing` what is then still due.
    fn write_comments(&mut self, end: u32, placing: &mut Placing) {
        while let Some(comment) = self.comments.next_if(|comment| comment.start < end) {
            let before = self.source(self.position, comment.start);
            if before.contains('\n') || self.text.is_empty() {
                let gap = self.gap_before(comment.start, *placing).max(Gap::Line);
                self.put(gap, placing.comment_indent, comment.start, comment.end);
                // The blank line before a block goes above its comment.
                placing.gap = placing.gap.min(Gap::Line);
                placing.keeps_blank = true;
            } else {
                // The author may have lined it up with others.
                let spaces = before.len() - before.trim_end_matches(' ').len();
                self.text.extend(std::iter::repeat_n(' ', spaces.saturating_sub(1)));
                self.put(Gap::Space, 0, comment.start, comment.end);
            }
            placing.gap = placing.gap.max(Gap::Space);
            placing.keeps_break = true;
        }
    }

    fn gap_before(&self, start: u32, placing: Placing) -> Gap {
        let written = match self.source(self.position, start).matches('\n').take(2).count() {
            2 if placing.keeps_blank => Gap::Paragraph,
            1.. if placing.keeps_break => Gap::Line,
            _ => Gap::Nothing,
        };
        written.max(placing.gap)
    }

    fn put(&mut self, gap: Gap, indent: usize, start: u32, end: u32) {
        match gap {
            _ if self.text.is_empty() => {}
            Gap::Nothing => {}
            Gap::Space => self.text += " ",
            Gap::Wide => self.text += "  ",
            Gap::Line | Gap::Paragraph => {
                self.text.extend(std::iter::repeat_n(self.newline, 1 + usize::from(gap == Gap::Paragraph)));
                self.text.extend(std::iter::repeat_n(INDENT, indent));
                self.indent = indent;
            }
        }
        self.text += self.source(start, end).trim_end();
        self.position = end;
    }
}

/// The line end that a text has last.
pub(crate) fn newline_of(text: &str) -> &'static str {
    if text.rsplit_once('\n').is_some_and(|(line, _)| line.ends_with('\r')) { "\r\n" } else { "\n" }
}
