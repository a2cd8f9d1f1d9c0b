//! The methods that compile a [`Program`] and run it.

use std::sync::Arc;

use crate::run::{Build, Forms, run};
use crate::threads::Threads;
use crate::{Diagnostic, Error, Inputs, Options, Outcome, Prepared, Program};

impl Program {
    /// Checks the program and the options without reading any data or opening any source, and gives the warnings.
    pub fn check(&self, options: &Options) -> Result<Vec<Diagnostic>, Error> {
        Threads::new(1).run(|| Ok(Build::of(self, options, &Forms::default(), false)?.warnings))
    }

    /// Describes the strata and the relational IR that the program lowers to. The text is for people, and may
    /// change between versions.
    pub fn explain(&self, options: &Options) -> Result<String, Error> {
        Threads::new(1).run(|| Ok(Build::of(self, options, &Forms::default(), true)?.compiled.to_string()))
    }

    /// Checks and compiles the program, for any number of runs with their own [`Inputs`].
    pub fn prepare(&self, options: &Options) -> Result<Prepared, Error> {
        Prepared::new(self, options)
    }

    /// Checks the program, reads the data files that it needs, runs its flows and answers its queries.
    pub fn run(&self, options: &Options) -> Result<Outcome, Error> {
        self.run_with(options, &Inputs::new())
    }

    /// The same, with facts, evidence or a context from the host. For many runs, [`prepare`](Self::prepare) it.
    pub fn run_with(&self, options: &Options, inputs: &Inputs) -> Result<Outcome, Error> {
        let threads = Arc::new(Threads::new(options.threads));
        threads.run(|| {
            let build = Build::of(self, options, &Forms::of(inputs), inputs.context.is_some())?;
            run(&build, options, inputs, &threads)
        })
    }
}
