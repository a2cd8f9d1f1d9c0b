//! Errors and warnings about a data file.

use std::ops::Range;
use std::path::PathBuf;

use bgl_lang::Severity;

/// An error or a warning about a data file. It holds all that is needed to draw it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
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
pub(crate) struct Place {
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
