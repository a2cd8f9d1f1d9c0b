//! Why a program did not run to its end.

use std::fmt::{self, Debug, Display, Formatter};

use crate::Diagnostic;

/// Why a program did not run to its end. It displays all of its diagnostics, each with its source line.
#[derive(Clone)]
#[non_exhaustive]
pub enum Error {
    /// The program cannot be read or breaks a rule of the language, or the options name something that it lacks.
    Program(Vec<Diagnostic>),
    /// A data file cannot be read, or facts or values do not fit where they go.
    Data(Vec<Diagnostic>),
    /// A rule, a metric or the source of an external predicate failed, or a limit was passed.
    Run(Vec<Diagnostic>),
    /// A [`Cancellation`](crate::Cancellation), the [time limit](crate::Options::timeout) or the
    /// [memory limit](crate::Options::max_memory) ended the run.
    Cancelled(Vec<Diagnostic>),
    /// Something cannot be saved or loaded, or a context does not fit the program.
    Snapshot(Vec<Diagnostic>),
}

/// What an extension gives. An error or a panic ends the run, with a message that names the place of the call.
pub type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

impl Error {
    /// At least one error, and any warnings that came with it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        let (Error::Program(all)
        | Error::Data(all)
        | Error::Run(all)
        | Error::Cancelled(all)
        | Error::Snapshot(all)) = self;
        all
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let drawn: Vec<String> = self.diagnostics().iter().map(Diagnostic::to_string).collect();
        out.write_str(&drawn.join("\n\n"))
    }
}

/// The same as `Display`, because this is what `unwrap` and a failing `main` print.
impl Debug for Error {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
