//! Spans for the `tracing` crate. Without that feature they are nothing at all.

/// Ends a span when it is dropped.
#[must_use]
pub struct Entered {
    #[cfg(feature = "tracing")]
    _span: tracing::span::EnteredSpan,
}

macro_rules! span {
    ($(#[$doc:meta])* $function:ident, $level:ident) => {
        $(#[$doc])*
        #[inline]
        pub fn $function(_name: &str) -> Entered {
            Entered {
                #[cfg(feature = "tracing")]
                _span: tracing::span!(target: "bgl", tracing::Level::$level, stringify!($function), name = _name).entered(),
            }
        }
    };
}

span!(
    /// Enters the span of a flow.
    flow, INFO
);
span!(
    /// Enters the span of a stratum, or of the actions of a belief rule.
    stratum, DEBUG
);
span!(
    /// Enters the span of one round of a rule.
    rule, TRACE
);

/// A subscriber and the span at hand belong to a thread, so they have to be carried over to any other.
pub struct Surroundings {
    #[cfg(feature = "tracing")]
    own: (tracing::Dispatch, tracing::Span),
}

impl Surroundings {
    /// Those of this thread.
    pub fn current() -> Self {
        Surroundings {
            #[cfg(feature = "tracing")]
            own: (tracing::dispatcher::get_default(Clone::clone), tracing::Span::current()),
        }
    }

    /// Does `work` in them.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        #[cfg(feature = "tracing")]
        let work = || tracing::dispatcher::with_default(&self.own.0, || self.own.1.in_scope(work));
        work()
    }
}
