//! Errors and warnings as data. Drawing them is left to whoever holds the source texts.

use crate::{Cause, Lint, Span};

/// Whether a diagnostic stops the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The program cannot run, or its run cannot go on.
    Error,
    /// The result stands, but deserves a look.
    Warning(Lint),
}

impl Severity {
    /// The kind of a warning. An error has none.
    pub fn lint(self) -> Option<Lint> {
        match self {
            Severity::Error => None,
            Severity::Warning(lint) => Some(lint),
        }
    }
}

/// What caused an error, for code that has to tell causes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// A function, a reducer or a comparison failed for the values that it was given.
    CallFailed,
    /// The memory limit was passed.
    MemoryLimit,
    /// The time limit was passed.
    TimeLimit,
    /// The host cancelled the run.
    Cancelled,
    /// Anything else, and every warning.
    Other,
}

/// A message for the author of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it stops the program.
    pub severity: Severity,
    /// What caused it.
    pub kind: DiagnosticKind,
    /// What is wrong.
    pub message: String,
    /// Where it is wrong, unless the fault has no place in any text.
    pub span: Option<Span>,
    /// Other places that explain it, each with a few words.
    pub related: Vec<(Span, String)>,
    /// How to put it right.
    pub hint: Option<String>,
    /// The error of the host's callback, if one failed.
    pub cause: Cause,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            kind: DiagnosticKind::Other,
            message: message.into(),
            span: span.into(),
            related: Vec::new(),
            hint: None,
            cause: Cause::default(),
        }
    }

    /// A warning at `span`.
    pub fn warning(lint: Lint, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning(lint), ..Self::error(span, message) }
    }

    /// Says what caused it.
    pub fn with_kind(self, kind: DiagnosticKind) -> Self {
        Diagnostic { kind, ..self }
    }

    /// Points at a second place.
    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// Says how to put it right.
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Suggests the candidate that `written` may be a slip for, or else lists the candidates if they are few.
    pub fn with_suggestion<'a>(self, written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        const MOST_LISTED: usize = 8;
        let mut candidates: Vec<&str> = candidates.into_iter().collect();
        candidates.sort_unstable();
        candidates.dedup();
        match closest(written, candidates.iter().copied()) {
            Some(name) => self.with_hint(format!("did you mean `{name}`?")),
            None if (1..=MOST_LISTED).contains(&candidates.len()) => {
                self.with_hint(format!("the choices are `{}`", candidates.join("`, `")))
            }
            None => self,
        }
    }
}

/// The candidate nearest to `written`, if it is near enough to be what was meant.
pub fn closest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let written = written.to_lowercase();
    let length = written.chars().count();
    // A prefix such as `fn:` is common to the candidates, and says nothing of which is meant.
    let telling = written.rsplit(':').next().map_or(length, |name| name.chars().count());
    let most_edits = (telling / 3).clamp(usize::from(length > 1), 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= most_edits)
        .map(|candidate| (strsim::osa_distance(&written, &candidate.to_lowercase()), candidate))
        .filter(|&(edits, _)| edits <= most_edits)
        .min()
        .map(|(_, candidate)| candidate)
}
