//! How a delimited text is divided into cells.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    pub style: Style,
    pub delimiter: u8,
    pub quotes: Quotes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// Soufflé's: no header, and every character but the delimiter stands for itself.
    Facts,
    /// As a spreadsheet saves it: a header and stray spaces may occur.
    Sheet,
    /// Any run of spaces and tabs is one delimiter.
    Whitespace,
    /// As `workbook` writes a sheet: text is in quotes, with `\n` for a line end, and no other value is.
    Workbook,
}

/// What a `"` at the start of a cell means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quotes {
    /// It opens a cell in which `""` is a quote.
    Doubled,
    /// It opens a cell in which `\"` is a quote.
    Backslash,
    /// It is an ordinary character.
    None,
}

impl Dialect {
    pub const FACTS: Self = Dialect { style: Style::Facts, delimiter: b'\t', quotes: Quotes::None };
    pub const CSV: Self = Dialect::sheet(b',');
    pub const TSV: Self = Dialect::sheet(b'\t');
    pub const WHITESPACE: Self = Dialect { style: Style::Whitespace, ..Dialect::sheet(b' ') };
    pub const WORKBOOK: Self = Dialect { style: Style::Workbook, delimiter: b',', quotes: Quotes::Backslash };

    pub const fn sheet(delimiter: u8) -> Self {
        Dialect { style: Style::Sheet, delimiter, quotes: Quotes::Doubled }
    }

    /// What to say about a row of the wrong width, if it seems to use another delimiter.
    pub fn delimiter_hint(self, row: &str) -> Option<String> {
        const NAMES: [(u8, &str); 5] =
            [(b'\t', "tabs"), (b';', "semicolons"), (b'|', "bars"), (b',', "commas"), (b' ', "spaces")];
        let (_, expected) = NAMES.iter().find(|(byte, _)| *byte == self.delimiter)?;
        let (byte, found) = NAMES.iter().find(|(byte, _)| row.trim().as_bytes().contains(byte))?;
        let is_foreign = *byte != self.delimiter && !(*byte == b' ' && self.delimiter == b',');
        is_foreign.then(|| {
            format!("this row has {found}, but the file is read with {expected} between its cells; `delimiter(…)` can change that")
        })
    }
}
