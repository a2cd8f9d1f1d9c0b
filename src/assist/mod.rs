//! What an editor asks of a text that may be unfinished. The language server and the workbench share it.

mod completion;
mod manual;
mod resolve;
mod symbols;

use std::ops::Range;
use std::path::Path;

use bgl_base::{FileId, Span};
use bgl_engine::internal::{FileKind, Sources, is_souffle, parse_file};
use bgl_lang::{Class, ast};

use crate::{Diagnostic, Error};
pub(crate) use completion::Category;
#[cfg(feature = "server")]
pub(crate) use resolve::is_in_word;
use symbols::Symbol;

/// A text in its standard layout. Its `name` tells its language, and is what errors call it.
pub(crate) fn format(name: &str, text: &str) -> Result<String, Error> {
    let format = match FileKind::of(name.as_ref()) {
        FileKind::Program if is_foreign(name, text) => {
            let message =
                format!("`{name}` is in another tool's language, and only bgl's own syntax is formatted");
            return Err(Error::Program(vec![Diagnostic::error(message)]));
        }
        FileKind::Program => bgl_lang::format,
        FileKind::Script => bgl_lang::paths::format,
        FileKind::Graph => {
            let message = format!("`{name}` is graph JSON, and only programs and path scripts are formatted");
            return Err(Error::Program(vec![Diagnostic::error(message)]));
        }
    };
    let byte_order_mark = if text.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    Sources::default().parse(name, 1, text, format).map(|formatted| [byte_order_mark, &formatted].concat())
}

fn is_foreign(name: &str, text: &str) -> bool {
    let path = Path::new(name);
    !FileKind::is_for_programs(path)
        && parse_file(path, FileId(0), text, None).0.syntax != ast::Syntax::Native
}

/// Some source text, and what there is to say of it.
pub(crate) struct Note {
    pub code: String,
    pub text: String,
}

/// The texts of a program. Questions are about the first, at offsets in bytes.
pub(crate) struct Analysis<'t> {
    texts: Vec<&'t str>,
    is_script: bool,
    /// If so, only the names that are declared are known.
    is_souffle: bool,
    /// Those of the first text.
    items: Vec<ast::Item>,
    classes: Vec<(Range<usize>, Class)>,
    symbols: Vec<Symbol>,
}

impl<'t> Analysis<'t> {
    /// `name` is that of the first text.
    pub fn new(name: &Path, texts: Vec<&'t str>) -> Self {
        if is_souffle(name, texts[0], None) {
            let symbols =
                (0..).zip(&texts).flat_map(|(file, text)| symbols::of_souffle(FileId(file), text)).collect();
            return Analysis {
                texts,
                is_script: false,
                is_souffle: true,
                items: Vec::new(),
                classes: Vec::new(),
                symbols,
            };
        }
        let is_script = FileKind::of(name) != FileKind::Program;
        let parse = |(file, text): (u32, &&str)| bgl_lang::parse(FileId(file), text).0;
        let trees: Vec<_> = (0..).zip(&texts).filter(|_| !is_script).map(parse).collect();
        let symbols = trees.iter().flat_map(symbols::of_file).collect();
        let items = trees.into_iter().next().unwrap_or_default().items;
        Analysis { classes: bgl_lang::classes(texts[0]), texts, is_script, is_souffle: false, items, symbols }
    }

    /// Where the name at `offset` is defined.
    pub fn definition(&self, offset: usize) -> Option<Span> {
        let (word, symbols) = self.resolve(offset)?;
        symbols.first().map(|symbol| symbol.name_span).or_else(|| self.first_use_of_variable(word))
    }

    /// The name at `offset`, with its definition and prior, or else with its entry in the manual.
    pub fn hover(&self, offset: usize) -> Option<(Range<usize>, Vec<Note>)> {
        let (word, symbols) = self.resolve(offset)?;
        let mut notes: Vec<Note> = symbols.iter().map(|symbol| self.note(symbol)).collect();
        if notes.is_empty() && self.first_use_of_variable(word.clone()).is_none() {
            let name = &self.texts[0][word.clone()];
            let entries = manual::entries(self.is_script)
                .filter(|it| it.name == *name || self.is_script && it.name.eq_ignore_ascii_case(name));
            notes.extend(entries.map(|entry| Note { code: entry.code.clone(), text: entry.text.clone() }));
        }
        let is_uncertain = |note: &&mut Note| note.code.ends_with("Real") || note.code.ends_with("Bool");
        if let [Symbol { kind: symbols::Kind::Attribute, .. }] = symbols[..]
            && let Some(note) = notes.iter_mut().find(is_uncertain)
        {
            note.text =
                format!("{} It has the default prior of its type.", note.text).trim_start().to_owned();
        }
        (!notes.is_empty()).then_some((word, notes))
    }

    /// The start of a definition, with the comment above it.
    fn note(&self, symbol: &Symbol) -> Note {
        const MOST_LINES: usize = 12;
        const MOST_BYTES: usize = 1_000;
        let text = self.texts[symbol.shown.file.0 as usize];
        let whole = &text[symbol.shown.range()];
        let mut lines: Vec<&str> =
            whole[..whole.floor_char_boundary(MOST_BYTES)].lines().take(MOST_LINES).collect();
        lines.extend((whole.len() > MOST_BYTES || whole.lines().nth(MOST_LINES).is_some()).then_some("…"));

        let mut above = text[..symbol.shown.start as usize].rsplit('\n');
        let starts_line = above.next().is_some_and(|before| before.trim().is_empty());
        let above = above.take(if starts_line { MOST_LINES } else { 0 });
        let comment =
            |line: &'t str| ["//", "#", "%"].iter().find_map(|it| line.trim_start().strip_prefix(it));
        let mut remarks: Vec<&str> = above.map_while(comment).map(str::trim).collect();
        remarks.reverse();
        Note { code: lines.join("\n"), text: remarks.join(" ") }
    }
}
