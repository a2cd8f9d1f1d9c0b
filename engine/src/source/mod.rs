//! The texts of a program, by which spans become places.

mod dialects;
mod includes;
mod kind;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use bgl_base::{FileId, Lint, Severity, Span};
use bgl_data::input::{self, Decoded, Unreadable};
use bgl_lang::{Allowances, ast};

use crate::diagnostic::Excerpt;
use crate::{Diagnostic, Error};
pub use dialects::{Dialect, is_souffle, parse_file};
pub(crate) use dialects::{QueryParser, compile, query_parser};
pub use includes::Preprocessing;
pub use kind::FileKind;

/// One text of a program.
#[derive(Debug)]
#[doc(hidden)]
pub struct Source {
    name: String,
    /// What its `file(…)` paths are relative to.
    folder: PathBuf,
    text: String,
    /// The file that it was read from, if it was.
    path: Option<PathBuf>,
    /// If its encoding is a guess, the offset of the first character that rests on that.
    guessed_at: Option<usize>,
    /// The number of its first line, and where each later one starts.
    first_line: usize,
    line_starts: OnceLock<Vec<u32>>,
    comments: OnceLock<Comments>,
    /// It is set if the text is a part of a Soufflé program.
    souffle: OnceLock<()>,
}

/// What the comments of a text have to do with warnings.
#[derive(Debug, Default)]
struct Comments {
    allowances: Allowances,
    /// Those that may be meant as arithmetic.
    remainders: Vec<bgl_base::Diagnostic>,
}

impl Source {
    /// A text that is treated as if it had been read from `path`.
    pub fn new(path: &Path, text: impl Into<String>) -> Result<Self, Box<Diagnostic>> {
        let name = input::name(path).display().to_string();
        let mut text = text.into();
        if u32::try_from(text.len()).is_err() {
            return Err(Diagnostic::error(format!("`{name}` is over 4 GiB, too long for a program")).into());
        }
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        text = without_lone_returns(text);
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        Ok(Source {
            name,
            folder,
            text,
            path: None,
            guessed_at: None,
            first_line: 1,
            line_starts: OnceLock::new(),
            comments: OnceLock::new(),
            souffle: OnceLock::new(),
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn read(path: &Path) -> Result<Self, Box<Diagnostic>> {
        let refuse = |fault: Unreadable| {
            let name = input::name(path).display().to_string();
            let place = fault
                .place
                .clone()
                .map(|(text, range)| Excerpt::in_text(&name, &without_lone_returns(text), range));
            Diagnostic::new(Severity::Error, fault.message(path), fault.hint.map(str::to_owned), place)
        };
        let Decoded { text, guessed_at } =
            input::read(path).and_then(|bytes| input::decode(bytes, None)).map_err(refuse)?;
        Ok(Source { path: Some(path.to_owned()), guessed_at, ..Self::new(path, text)? })
    }

    fn mark_as_souffle(&self) {
        self.comments.get_or_init(Comments::default);
        self.souffle.get_or_init(|| ());
    }

    fn comments(&self, file: FileId) -> &Comments {
        self.comments.get_or_init(|| {
            let text = if FileKind::of(self.name.as_ref()) == FileKind::Graph { "" } else { &self.text };
            Comments {
                allowances: Allowances::of(file, text),
                remainders: bgl_lang::remainder_warnings(file, text),
            }
        })
    }

    /// If its encoding is a guess, a warning, or an error for a caller that has no way to warn.
    pub fn doubt(&self, severity: Severity) -> Option<Diagnostic> {
        let start = self.guessed_at?;
        let place = Excerpt::in_text(&self.name, &self.text, start..self.text.ceil_char_boundary(start + 1));
        let message =
            if severity == Severity::Error { "this is not UTF-8 or UTF-16 text" } else { input::GUESSED };
        Some(Diagnostic::new(
            severity,
            message.to_owned(),
            Some("save the file as UTF-8".to_owned()),
            Some(place),
        ))
    }
}

/// What two paths to one file have in common.
#[doc(hidden)]
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Makes each CR that ends a line by itself an LF, so that no lexer or message has to know of them.
#[doc(hidden)]
pub fn without_lone_returns(text: String) -> String {
    if memchr::memchr_iter(b'\r', text.as_bytes()).all(|place| text[place..].starts_with("\r\n")) {
        return text;
    }
    text.split("\r\n").map(|piece| piece.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}

/// Texts, numbered by [`FileId`]. Cheap to clone.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    /// Adds a text, and gives it back with its number.
    pub fn add(&mut self, source: Source) -> (FileId, &str) {
        let place = self.0.len();
        self.0.push(Arc::new(source));
        (FileId(place as u32), &self.0[place].text)
    }

    /// Adds a text that is no program, and so has no comments.
    pub(crate) fn add_data(&mut self, source: Arc<Source>) -> FileId {
        source.comments.get_or_init(Comments::default);
        self.0.push(source);
        FileId(self.0.len() as u32 - 1)
    }

    /// Adds a text that comes from no file and starts on that line of `name`, and parses it.
    pub fn parse<T>(
        &mut self,
        name: &str,
        first_line: usize,
        text: &str,
        parse: impl FnOnce(FileId, &str) -> Result<T, Vec<bgl_base::Diagnostic>>,
    ) -> Result<T, Error> {
        let source = Source::new(name.as_ref(), text).map_err(|error| Error::Program(vec![*error]))?;
        let (file, text) = self.add(Source { first_line, folder: PathBuf::new(), ..source });
        parse(file, text).map_err(|faults| Error::Program(self.locate_syntax_errors(faults)))
    }

    /// Parses the text of a program's file, in the dialect that is chosen or else in whichever it is.
    pub(crate) fn parse_file(
        &mut self,
        file: FileId,
        chosen: Option<Dialect>,
        preprocessing: &Preprocessing,
    ) -> (ast::File, Vec<bgl_base::Diagnostic>) {
        let source = &self.0[file.0 as usize];
        if dialects::is_souffle(source.name.as_ref(), &source.text, chosen) {
            return self.parse_souffle(file, preprocessing);
        }
        let (tree, errors) = parse_file(source.name.as_ref(), file, &source.text, chosen);
        if tree.syntax != ast::Syntax::Native {
            // What looks like one of bgl's comments is none there.
            source.comments.get_or_init(Comments::default);
        }
        (tree, errors)
    }

    /// Like [`locate_all`](Self::locate_all), with any warnings about comments that may explain the errors.
    pub fn locate_syntax_errors(&self, mut errors: Vec<bgl_base::Diagnostic>) -> Vec<Diagnostic> {
        let files: BTreeSet<FileId> = errors.iter().filter_map(|error| Some(error.span?.file)).collect();
        for file in files {
            errors.extend_from_slice(&self.0[file.0 as usize].comments(file).remainders);
        }
        self.locate_all(errors)
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.0[file.0 as usize].text
    }

    #[cfg(feature = "cluster")]
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|source| source.text())
    }

    /// The text of a span.
    pub fn slice(&self, span: Span) -> &str {
        &self.text(span.file)[span.range()]
    }

    /// The file that a text was read from.
    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.0[file.0 as usize].path.as_deref()
    }

    /// All the files that texts were read from.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.0.iter().filter_map(|source| source.path.clone())
    }

    /// The warnings about the texts as such: about their encodings and their comments.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let guessed =
            self.0.iter().filter_map(|source| source.doubt(Severity::Warning(Lint::GuessedEncoding)));
        let comments = (0..).zip(&self.0).map(|(file, source)| source.comments(FileId(file)));
        let of_comments = comments.flat_map(|it| it.allowances.warnings.iter().chain(&it.remainders));
        guessed.chain(self.locate_all(of_comments.cloned().collect())).collect()
    }

    pub(crate) fn has_warnings_about(&self, file: FileId) -> bool {
        let Comments { allowances, remainders } = self.0[file.0 as usize].comments(file);
        !allowances.warnings.is_empty() || !remainders.is_empty()
    }

    pub(crate) fn is_souffle(&self, place: Span) -> bool {
        self.0.get(place.file.0 as usize).is_some_and(|source| source.souffle.get().is_some())
    }

    /// Whether it is a warning that a comment silences at this place.
    pub(crate) fn allows(&self, severity: Severity, place: Span) -> bool {
        let source = self.0.get(place.file.0 as usize);
        severity
            .lint()
            .zip(source)
            .is_some_and(|(lint, it)| it.comments(place.file).allowances.covers(lint, place))
    }

    /// The same, or it is a warning about clauses that a dialect wrote, which would mean nothing to the program's author.
    pub fn silences(&self, severity: Severity, place: Span) -> bool {
        self.allows(severity, place) || severity.lint().is_some() && self.is_souffle(place)
    }

    /// The name of the text and the number of the line in which a span starts.
    pub fn line(&self, span: Span) -> Option<(String, usize)> {
        let source = self.0.get(span.file.0 as usize)?;
        let starts =
            || memchr::memchr_iter(b'\n', source.text.as_bytes()).map(|end| end as u32 + 1).collect();
        let passed = source.line_starts.get_or_init(starts).partition_point(|&start| start <= span.start);
        Some((source.name.clone(), source.first_line + passed))
    }

    /// Where a path that is written at `span` leads.
    pub fn resolve_path(&self, path: &str, span: Span) -> PathBuf {
        if path == "-" { path.into() } else { self.0[span.file.0 as usize].folder.join(path) }
    }

    pub fn excerpt(&self, span: Span) -> Option<Excerpt> {
        let source = self.0.get(span.file.0 as usize)?;
        let mut excerpt = Excerpt::in_text(&source.name, &source.text, span.range());
        excerpt.line = excerpt.line + source.first_line - 1;
        Some(excerpt)
    }

    /// Gives a diagnostic its source lines.
    pub fn locate(&self, found: bgl_base::Diagnostic) -> Diagnostic {
        let place = found.span.and_then(|span| self.excerpt(span));
        let related =
            found.related.into_iter().filter_map(|(span, label)| Some((self.excerpt(span)?, label)));
        let located = Diagnostic::new(found.severity, found.message, found.hint, place);
        located.with_kind(found.kind).with_cause(found.cause).with_related(related)
    }

    /// Drops the warnings that are silenced, gives the first few diagnostics their source lines, and counts the rest.
    pub fn locate_all(&self, mut found: Vec<bgl_base::Diagnostic>) -> Vec<Diagnostic> {
        found.retain(|it| !it.span.is_some_and(|place| self.silences(it.severity, place)));
        Diagnostic::first_few(found, |found| found.severity, |found| self.locate(found))
    }
}
