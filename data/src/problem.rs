//! Errors and warnings about a data file.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use bgl_base::{Lint, Severity};

/// An error or a warning about a data file. It holds all that is needed to draw it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Whether it stops the run.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// How to put it right.
    pub hint: Option<String>,
    /// Where it is wrong. A problem with the file as a whole has no place, names the file in its message,
    /// and is best shown at the declaration.
    pub place: Option<Place>,
}

/// A stretch of one line of a data file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The file.
    pub path: PathBuf,
    /// The line, counted from 1.
    pub line: usize,
    /// The character in the line at which the stretch starts, counted from 1.
    pub column: usize,
    /// The line without its ending.
    pub text: String,
    /// The bytes of `text` that are at fault.
    pub range: Range<usize>,
}

/// What is wrong, and with which part of a text. Finding its line is left until it is reported.
pub(super) type Fault = (Range<usize>, String);

impl From<Box<Problem>> for Vec<Problem> {
    fn from(problem: Box<Problem>) -> Self {
        vec![*problem]
    }
}

impl Problem {
    /// An error about the file as a whole.
    pub fn unreadable(path: &Path, reason: impl Display) -> Self {
        Problem::error(None, format!("cannot read `{}`: {reason}", path.display()))
    }

    pub(super) fn error(place: impl Into<Option<Place>>, message: impl Into<String>) -> Self {
        Problem { severity: Severity::Error, message: message.into(), hint: None, place: place.into() }
    }

    pub(super) fn warning(lint: Lint, place: impl Into<Option<Place>>, message: impl Into<String>) -> Self {
        Problem { severity: Severity::Warning(lint), ..Self::error(place, message) }
    }

    pub(super) fn with_hint(self, hint: impl Into<String>) -> Self {
        Problem { hint: Some(hint.into()), ..self }
    }

    /// Names the items of a `descr` that take the place of a guess.
    pub(super) fn settled_by(self, items: &str) -> Self {
        self.with_hint(format!("add {items} to the declaration's `descr [...]`"))
    }
}

/// `1 cell`, `2 cells`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The text of a cell as a message shows it: in backticks, short, and on one line.
pub(super) fn shown(text: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let start: String = characters.by_ref().take(MOST_CHARACTERS).collect();
    format!("`{start}{}`", if characters.next().is_some() { "..." } else { "" })
}
