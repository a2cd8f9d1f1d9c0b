//! Errors and warnings that carry their source lines with them.

mod excerpt;

use std::fmt::{self, Display, Formatter};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer};
use bgl_base::{Cause, DiagnosticKind, Lint, Severity};

pub use excerpt::Excerpt;
pub(crate) use excerpt::tame;

/// Past this many, diagnostics are only counted.
const MOST_REPORTED: usize = 30;
/// A message may quote a user's value, which can be of any length.
const LONGEST_MESSAGE: usize = 1_000;

/// An error or a warning. It displays as `file:line:column`, the source line and a hint.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    kind: DiagnosticKind,
    message: String,
    hint: Option<String>,
    place: Option<Excerpt>,
    related: Vec<(Excerpt, String)>,
    cause: Cause,
}

impl Diagnostic {
    /// Whether the result stands in spite of it.
    pub fn is_warning(&self) -> bool {
        self.severity != Severity::Error
    }

    /// The stable name of a warning's kind, such as `singleton_variable`.
    pub fn code(&self) -> Option<&'static str> {
        self.severity.lint().map(Lint::code)
    }

    /// What caused it.
    pub fn kind(&self) -> DiagnosticKind {
        self.kind
    }

    /// The error that an [extension](crate::Extensions) or an [`External`](crate::External) gave, if that is what failed.
    pub fn cause(&self) -> Option<&(dyn std::error::Error + Send + Sync + 'static)> {
        self.cause.get()
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// How to put it right.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The name of the program text or data file at fault, if there is one.
    pub fn file(&self) -> Option<&str> {
        self.place.as_ref().map(|place| place.file.as_str())
    }

    /// The line and the character within it, both counted from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.place.as_ref().map(|place| (place.line, place.column))
    }

    /// Displays it with the colours of an ANSI terminal.
    pub fn colored(&self) -> impl Display {
        self.draw(Renderer::styled(), self.level())
    }

    /// The same for a warning that counts as an error.
    #[doc(hidden)]
    pub fn colored_as_error(&self) -> impl Display {
        self.draw(Renderer::styled(), Level::ERROR)
    }

    /// The place at fault, and the others that explain it.
    #[doc(hidden)]
    pub fn places(&self) -> (Option<&Excerpt>, &[(Excerpt, String)]) {
        (self.place.as_ref(), &self.related)
    }

    pub(crate) fn new(
        severity: Severity,
        message: String,
        hint: Option<String>,
        place: Option<Excerpt>,
    ) -> Self {
        Diagnostic {
            severity,
            kind: DiagnosticKind::Other,
            message,
            hint,
            place,
            related: Vec::new(),
            cause: Cause::default(),
        }
    }

    /// An error that has no place in any text.
    #[doc(hidden)]
    pub fn error(message: String) -> Self {
        Self::new(Severity::Error, message, None, None)
    }

    /// A warning that has no place in any text.
    #[doc(hidden)]
    pub fn warning(lint: Lint, message: String) -> Self {
        Self::new(Severity::Warning(lint), message, None, None)
    }

    pub(crate) fn at(self, place: Option<Excerpt>) -> Self {
        Diagnostic { place, ..self }
    }

    pub(crate) fn with_cause(self, cause: Cause) -> Self {
        Diagnostic { cause, ..self }
    }

    pub(crate) fn with_kind(self, kind: DiagnosticKind) -> Self {
        Diagnostic { kind, ..self }
    }

    pub(crate) fn with_related(self, related: impl Iterator<Item = (Excerpt, String)>) -> Self {
        Diagnostic { related: related.take(MOST_REPORTED).collect(), ..self }
    }

    /// Converts the first few of `found`, errors before warnings, and counts the rest.
    pub(crate) fn first_few<T>(
        mut found: Vec<T>,
        severity: impl Fn(&T) -> Severity,
        convert: impl Fn(T) -> Self,
    ) -> Vec<Self> {
        found.sort_by_key(|it| severity(it) != Severity::Error);
        let rest = found.get(MOST_REPORTED).map(|next| {
            let message = format!("{} more not shown", found.len() - MOST_REPORTED);
            Self::new(severity(next), message, None, None)
        });
        found.into_iter().take(MOST_REPORTED).map(convert).chain(rest).collect()
    }

    fn level(&self) -> Level<'static> {
        if self.is_warning() { Level::WARNING } else { Level::ERROR }
    }

    fn draw(&self, renderer: Renderer, level: Level<'static>) -> String {
        let mut main = Group::with_title(level.primary_title(shorten(&self.message)));
        if let Some(place) = &self.place {
            main = main.elements(place.elements(AnnotationKind::Primary));
        }
        if let Some(hint) = &self.hint {
            main = main.element(Level::HELP.message(shorten(hint)));
        }
        if let Some(code) = self.code() {
            main = main.element(Level::NOTE.with_name("code").message(code));
        }
        let notes = self.related.iter().map(|(place, label)| {
            Level::NOTE.secondary_title(shorten(label)).elements(place.elements(AnnotationKind::Context))
        });
        renderer.render(&[main].into_iter().chain(notes).collect::<Vec<_>>())
    }
}

impl Display for Diagnostic {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(&self.draw(Renderer::plain(), self.level()))
    }
}

/// Tames a message, and drops its middle if it is very long.
fn shorten(message: &str) -> String {
    if message.len() <= LONGEST_MESSAGE {
        return tame(message);
    }
    let head = &message[..message.floor_char_boundary(LONGEST_MESSAGE / 2)];
    let tail = &message[message.floor_char_boundary(message.len() - LONGEST_MESSAGE / 2)..];
    tame(&format!("{head}…{tail}"))
}
