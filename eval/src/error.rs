//! What can go wrong in a run.

use bgl_base::{Cause, Diagnostic, DiagnosticKind, Span};

/// Why a function or a reducer failed. The evaluator adds the rule, its place and the row.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[error("{}", .0.message)]
pub struct CallError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Details {
    message: String,
    span: Option<Span>,
    hint: Option<String>,
    is_whole: bool,
    cause: Cause,
}

impl CallError {
    /// A failure such as "division by zero".
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        CallError(Box::new(Details {
            message: message.into(),
            span: None,
            hint: None,
            is_whole: false,
            cause: Cause::default(),
        }))
    }

    /// Reports it at `span`, unless it has a place already.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// Says how to put it right.
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Keeps the error of the host's callback that failed.
    pub fn caused_by(mut self, error: Box<dyn std::error::Error + Send + Sync>) -> Self {
        self.0.cause = Cause::new(error);
        self
    }

    /// Says that the message names what failed already.
    pub fn whole(mut self) -> Self {
        self.0.is_whole = true;
        self
    }

    /// Ends the run, with `context` after the message.
    pub fn into_run_error(self, context: &str) -> RunError {
        RunError::fault(self.into_diagnostic(context).with_kind(DiagnosticKind::CallFailed))
    }

    /// Ends the run at a step of a flow. The message must name what failed.
    pub fn into_fault(self, span: Span) -> RunError {
        RunError::fault(self.at(span).whole().into_diagnostic(""))
    }

    pub(crate) fn into_diagnostic(self, context: &str) -> Diagnostic {
        let Details { message, span, hint, is_whole, cause } = *self.0;
        let message = if is_whole { message } else { format!("{message} {context}") };
        Diagnostic { hint, cause, ..Diagnostic::error(span, message) }
    }
}

/// Why a run ended early.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    /// The program or its data is at fault, or a limit was passed.
    #[error("{}", .0.message)]
    Fault(Box<Diagnostic>),
    /// The host raised [`Settings::interrupt`](crate::Settings::interrupt).
    #[error("interrupted in {label}")]
    Interrupted {
        /// The rule that was running.
        label: String,
        /// Where it was written.
        span: Span,
    },
}

impl From<Box<Diagnostic>> for RunError {
    fn from(diagnostic: Box<Diagnostic>) -> Self {
        RunError::Fault(diagnostic)
    }
}

impl RunError {
    /// A fault with this message.
    pub fn fault(diagnostic: Diagnostic) -> Self {
        RunError::Fault(Box::new(diagnostic))
    }
}
