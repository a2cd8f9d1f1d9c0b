//! What ends a run early, and the error that says so.

use bgl_base::{DiagnosticKind, Interrupt};
use bgl_eval::RunError;

use crate::source::Sources;
use crate::{Cancellation, Diagnostic, Error, Options, memory_limit};

/// The error comes with the warnings so far, which may explain it.
pub(crate) fn failure(
    error: RunError,
    sources: &Sources,
    warnings: &[Diagnostic],
    options: &Options,
    cancellation: Option<&Cancellation>,
    interrupt: &Interrupt,
) -> Error {
    let with_warnings = |fault| warnings.iter().cloned().chain([sources.locate(fault)]).collect();
    match error {
        RunError::Fault(fault) => Error::Run(with_warnings(*fault)),
        RunError::Interrupted { label, span } => {
            let (kind, reason) = why_interrupted(options, cancellation, interrupt);
            let error = bgl_base::Diagnostic::error(span, format!("{reason} in {label}"));
            Error::Cancelled(with_warnings(error.with_kind(kind)))
        }
    }
}

pub(crate) fn why_interrupted(
    options: &Options,
    cancellation: Option<&Cancellation>,
    interrupt: &Interrupt,
) -> (DiagnosticKind, String) {
    match (cancellation.and_then(Cancellation::reason), options.timeout) {
        (None, _) if interrupt.is_short_of_memory() => {
            (DiagnosticKind::MemoryLimit, options.memory_limit().1)
        }
        (None, Some(timeout)) => {
            (DiagnosticKind::TimeLimit, format!("the time limit of {timeout:?} was passed"))
        }
        (reason, _) => (DiagnosticKind::Cancelled, reason.unwrap_or("the run was cancelled").to_owned()),
    }
}

/// What ends a run that starts now.
pub(crate) fn interrupt(options: &Options, cancellation: Option<&Cancellation>) -> Interrupt {
    Interrupt {
        shortage: Some(memory_limit::alarm(options.max_memory)),
        ..fast_path_interrupt(options, cancellation)
    }
}

/// The same for one that is too small to need much memory.
pub(crate) fn fast_path_interrupt(options: &Options, cancellation: Option<&Cancellation>) -> Interrupt {
    let deadline = options.timeout.and_then(|timeout| std::time::Instant::now().checked_add(timeout));
    Interrupt { flag: cancellation.map(Cancellation::flag), shortage: None, deadline }
}
