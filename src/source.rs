//! The texts of a program, by which spans become places.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bgl_lang::{FileId, Severity, Span};

use crate::Diagnostic;
use crate::diagnostic::Excerpt;

/// One text of a program.
#[derive(Debug)]
pub(crate) struct Source {
    name: String,
    /// What its `file(…)` paths are relative to.
    folder: PathBuf,
    text: String,
}

impl Source {
    /// A text that is treated as if it had been read from `path`.
    pub fn new(path: &Path, text: impl Into<String>) -> Result<Self, Box<Diagnostic>> {
        let (name, mut text) = (path.display().to_string(), text.into());
        if u32::try_from(text.len()).is_err() {
            return Err(Diagnostic::error(format!("`{name}` is over 4 GiB, too long for a program")).into());
        }
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Ok(Source { name, folder: path.parent().map(Path::to_owned).unwrap_or_default(), text })
    }

    pub fn read(path: &Path) -> Result<Self, Box<Diagnostic>> {
        let bytes = fs::read(path)
            .map_err(|error| Diagnostic::error(format!("cannot read `{}`: {error}", path.display())))?;
        let text = String::from_utf8(bytes).map_err(|error| {
            let (name, start) = (path.display().to_string(), error.utf8_error().valid_up_to());
            let range = start..start + char::REPLACEMENT_CHARACTER.len_utf8();
            let place = Excerpt::in_text(&name, &String::from_utf8_lossy(error.as_bytes()), range);
            let hint = "save the program as UTF-8".to_owned();
            Diagnostic::new(Severity::Error, "this is not UTF-8 text".to_owned(), Some(hint), Some(place))
        })?;
        Self::new(path, text)
    }
}

/// Texts, numbered by [`FileId`]. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Arc<Source>>);

impl Sources {
    /// Adds a text, and gives it back with its number.
    pub fn add(&mut self, source: Source) -> (FileId, &str) {
        let place = self.0.len();
        self.0.push(Arc::new(source));
        (FileId(place as u32), &self.0[place].text)
    }

    /// Where a path that is written at `span` leads.
    pub fn resolve_path(&self, path: &str, span: Span) -> PathBuf {
        self.0[span.file.0 as usize].folder.join(path)
    }

    pub fn excerpt(&self, span: Span) -> Option<Excerpt> {
        let source = self.0.get(span.file.0 as usize)?;
        Some(Excerpt::in_text(&source.name, &source.text, span.start as usize..span.end as usize))
    }

    /// Gives a diagnostic its source lines.
    pub fn locate(&self, found: bgl_lang::Diagnostic) -> Diagnostic {
        let place = found.span.and_then(|span| self.excerpt(span));
        let related =
            found.related.into_iter().filter_map(|(span, label)| Some((self.excerpt(span)?, label)));
        Diagnostic::new(found.severity, found.message, found.hint, place).with_related(related)
    }

    /// Gives the first few diagnostics their source lines, and counts the rest.
    pub fn locate_all(&self, found: Vec<bgl_lang::Diagnostic>) -> Vec<Diagnostic> {
        Diagnostic::first_few(found, |found| found.severity, |found| self.locate(found))
    }
}
