//! Cuts a table of examples into cells. Unlike a data file's, its columns are not known beforehand, and a heading such as
//! `edge(1, 2)` needs no quotes around its comma.

use std::borrow::Cow;

use bgl_base::{Diagnostic, FileId, Span};

const DELIMITERS: [char; 3] = [',', ';', '\t'];

pub(super) struct Cell<'t> {
    /// Without its quotes, and without the spaces around it.
    pub text: Cow<'t, str>,
    pub span: Span,
}

pub(super) struct Table<'t> {
    pub header: Vec<Cell<'t>>,
    /// Each has a cell for each heading.
    pub rows: Vec<Vec<Cell<'t>>>,
}

struct Reader<'t> {
    file: FileId,
    text: &'t str,
    position: usize,
    /// The first that the header has.
    delimiter: Option<char>,
}

pub(super) fn read(file: FileId, text: &str) -> Result<Table<'_>, Box<Diagnostic>> {
    let mut reader = Reader { file, text, position: 0, delimiter: None };
    let empty = || Diagnostic::error(Span { file, start: 0, end: 0 }, "the examples have no header");
    let header = reader.row(true)?.ok_or_else(empty)?;
    let mut rows = Vec::new();
    while let Some(row) = reader.row(false)? {
        if row.len() != header.len() {
            let message = format!("the header has {} cells, but this row has {}", header.len(), row.len());
            let error = Diagnostic::error(row[0].span.to(row[row.len() - 1].span), message);
            return Err(Box::new(error.with_hint("the first row must name the columns")));
        }
        rows.push(row);
    }
    Ok(Table { header, rows })
}

impl<'t> Reader<'t> {
    /// The next that has anything in it.
    fn row(&mut self, is_header: bool) -> Result<Option<Vec<Cell<'t>>>, Box<Diagnostic>> {
        let mut cells = Vec::new();
        while self.position < self.text.len() || !cells.is_empty() {
            cells.push(self.cell(is_header)?);
            let end = self.text[self.position..].chars().next().unwrap_or('\n');
            self.position = self.text.len().min(self.position + 1);
            if end != '\n' {
                self.delimiter = Some(end);
            } else if cells.iter().all(|cell| cell.text.is_empty()) {
                cells.clear();
            } else {
                return Ok(Some(cells));
            }
        }
        Ok(None)
    }

    fn cell(&mut self, is_header: bool) -> Result<Cell<'t>, Box<Diagnostic>> {
        let rest = &self.text[self.position..];
        let has_quotes = rest.trim_start_matches(' ').starts_with('"');
        let mut is_quoted = false;
        let mut depth = 0;
        let is_end = |&(_, letter): &(usize, char)| {
            match letter {
                '"' if has_quotes || depth > 0 => is_quoted = !is_quoted,
                '(' | '[' if is_header && !is_quoted => depth += 1,
                ')' | ']' if !is_quoted && depth > 0 => depth -= 1,
                _ => {}
            }
            let is_delimiter =
                self.delimiter.map_or(is_header && DELIMITERS.contains(&letter), |it| it == letter);
            !is_quoted && (letter == '\n' || is_delimiter && depth == 0)
        };
        let length = rest.char_indices().find(is_end).map_or(rest.len(), |(offset, _)| offset);
        let written = rest[..length].trim();
        let start = self.position + length - rest[..length].trim_start().len();
        let span = Span { file: self.file, start: start as u32, end: (start + written.len()) as u32 };
        self.position += length;
        let text = match written.strip_prefix('"').map(|inner| inner.strip_suffix('"')) {
            None => Cow::Borrowed(written),
            Some(Some(inner)) if !is_quoted => Cow::Owned(inner.replace("\"\"", "\"")),
            Some(_) => {
                let quote = Span { end: span.start + 1, ..span };
                return Err(Box::new(Diagnostic::error(
                    quote,
                    "this cell does not end with the quote that it opens",
                )));
            }
        };
        Ok(Cell { text, span })
    }
}
