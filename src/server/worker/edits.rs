//! Edits that add a piece to a program or take one out, and leave its layout and its comments alone.

use std::ops::Range;

use bgl_base::Span;
use serde::Serialize;

use crate::assist::is_in_word;

/// Its places count UTF-16 units, as a browser does.
#[derive(Serialize)]
pub(super) struct Edit {
    from: usize,
    to: usize,
    insert: String,
}

pub(super) struct Text<'t> {
    pub source: &'t str,
    comments: &'t [Span],
    /// The end of each character beyond ASCII, in bytes and in UTF-16 units.
    wide: Vec<(usize, usize)>,
}

impl<'t> Text<'t> {
    pub fn new(source: &'t str, comments: &'t [Span]) -> Self {
        let mut wide = Vec::new();
        let mut units = 0;
        for (offset, letter) in source.char_indices() {
            units += letter.len_utf16();
            wide.extend((!letter.is_ascii()).then_some((offset + letter.len_utf8(), units)));
        }
        Text { source, comments, wide }
    }

    pub fn in_units(&self, offset: usize) -> usize {
        let before = self.wide[..self.wide.partition_point(|&(bytes, _)| bytes <= offset)].last();
        before.map_or(offset, |(bytes, units)| units + (offset - bytes))
    }

    pub fn in_bytes(&self, offset: usize) -> usize {
        let before = self.wide[..self.wide.partition_point(|&(_, units)| units <= offset)].last();
        self.source
            .floor_char_boundary(before.map_or(offset, |(bytes, units)| bytes.saturating_add(offset - units)))
    }

    fn edit(&self, range: Range<usize>, insert: String) -> Edit {
        Edit { from: self.in_units(range.start), to: self.in_units(range.end), insert }
    }

    pub fn insertion(&self, offset: usize, text: String) -> Edit {
        self.edit(offset..offset, text)
    }

    fn comments_from(&self, offset: usize) -> &[Span] {
        &self.comments[self.comments.partition_point(|comment| (comment.end as usize) <= offset)..]
    }

    /// Each place in a range that has these characters outside any comment.
    pub fn find(&self, wanted: &'t str, range: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
        let is_code =
            |&offset: &usize| self.comments_from(offset).first().is_none_or(|it| it.start as usize > offset);
        let found = self.source[range.clone()].match_indices(wanted).map(|(offset, _)| range.start + offset);
        found.filter(is_code).collect::<Vec<_>>().into_iter()
    }

    /// Where the next thing starts that is neither space nor a comment.
    pub fn next_token(&self, mut offset: usize) -> usize {
        loop {
            offset = self.source.len() - self.source[offset..].trim_start().len();
            match self.comments_from(offset).first() {
                Some(comment) if comment.start as usize == offset => offset = comment.end as usize,
                _ => return offset,
            }
        }
    }

    /// Adds a line at a depth, below the one on which something ends.
    pub fn line_after(&self, mut end: usize, depth: usize, text: &str) -> Edit {
        let is_beside =
            |comment: &&Span| self.source[end..comment.start as usize].trim_matches([' ', '\t']).is_empty();
        end = self.comments_from(end).first().filter(is_beside).map_or(end, |comment| comment.end as usize);
        self.insertion(end, format!("\n{}{text}", "  ".repeat(depth)))
    }

    /// Adds a last statement to the braces that start within a range and close at its end.
    pub fn last_in(&self, braces: Range<usize>, depth: usize, text: &str) -> Edit {
        let closing = braces.end - 1;
        let end = self.source[..braces.end - 1].trim_end().len();
        if depth > 1 && !self.source[braces].contains('\n') {
            let gap = if self.source[..end].ends_with('{') { " " } else { "  " };
            return self.edit(end..closing, format!("{gap}{text} "));
        }
        self.edit(end..closing, format!("\n{}{text}\n{}", "  ".repeat(depth), "  ".repeat(depth - 1)))
    }

    /// Takes out a statement, with any separator after it, and with its line if it has that to itself.
    pub fn removal(&self, own: Range<usize>) -> Edit {
        let next = self.next_token(own.end);
        let end = if self.source[next..].starts_with([',', ';']) { next + 1 } else { own.end };
        let before = self.source[..own.start].trim_end_matches([' ', '\t']);
        let after = self.source[end..].trim_start_matches([' ', '\t']);
        let end = self.source.len() - after.len();
        let range = match (before.is_empty() || before.ends_with('\n'), after.starts_with(['\n', '}'])) {
            (true, true) if after.starts_with('\n') => before.len()..end + 1,
            (false, true) => before.len()..self.source[..end].trim_end_matches([' ', '\t']).len(),
            _ => own.start..end,
        };
        self.removal_within(range, own)
    }

    /// Takes out a range, but not the comments in it that stand outside `own`.
    pub fn removal_within(&self, range: Range<usize>, own: Range<usize>) -> Edit {
        let within =
            self.comments_from(range.start).iter().take_while(|comment| (comment.start as usize) < range.end);
        let kept = within.filter(|comment| !own.contains(&(comment.start as usize)));
        self.edit(
            range.clone(),
            kept.map(|comment| format!(" {}\n", &self.source[comment.range()])).collect(),
        )
    }

    /// The stem, with a number if the text has that word already.
    pub fn fresh(&self, stem: &str) -> String {
        let is_taken = |name: &String| {
            self.source.match_indices(name.as_str()).any(|(at, _)| {
                !self.source[..at].ends_with(is_in_word)
                    && !self.source[at + name.len()..].starts_with(is_in_word)
            })
        };
        let mut names =
            (1..).map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") });
        names.find(|name| !is_taken(name)).unwrap_or_default()
    }
}
