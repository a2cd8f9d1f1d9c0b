//! The methods that compile a [`Program`] and run it.

use std::sync::Arc;

use crate::run::{Build, Forms, RunPlan, follow, run};
use crate::threads::Threads;
use crate::{Diagnostic, Error, Inputs, Learning, Options, Outcome, Prepared, Program};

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

    /// Learns the program's parameters, from its labels and from any [examples](Options::examples), and answers no query.
    /// Also gives the warnings. It fails if there is nothing to learn, or nothing to learn from.
    ///
    /// ```
    /// use bgl::{Inputs, Options, Program};
    ///
    /// let options = Options::new().examples(["rain()"], [(true,), (false,), (false,), (false,)]);
    /// let (learning, _) = Program::from_text("rain.mg", "t(0.5)::rain().")?.learn(&options, &Inputs::new())?;
    /// assert_eq!(learning.files[0].1, "0.25::rain().");
    /// # Ok::<(), bgl::Error>(())
    /// ```
    pub fn learn(&self, options: &Options, inputs: &Inputs) -> Result<(Learning, Vec<Diagnostic>), Error> {
        let threads = Arc::new(Threads::new(options.threads));
        threads.run(|| {
            let build = Build::of(self, options, &Forms::of(inputs), inputs.context.is_some())?;
            let uncertainty = &build.compiled.uncertainty;
            let refuse = |place, message: &str, hint: &str| {
                build.refuse(vec![bgl_base::Diagnostic::error(place, message).with_hint(hint)])
            };
            let Some(&first) = uncertainty.parameters.first() else {
                let hint =
                    "write `t(0.5)` in place of a probability, or give a Bayesian network `--examples`";
                return Err(refuse(None, "the program has no parameter to learn", hint));
            };
            let no_data = || {
                let hint = "pass `--examples FILE`, or declare labels with `descr [learn_from(\"known\")]`";
                refuse(Some(first), "there is nothing to learn this parameter from", hint)
            };
            uncertainty.has_data.then_some(()).ok_or_else(no_data)?;
            let plan = RunPlan { queries: Vec::new(), ..build.plan(options)? };
            let outcome = follow(plan, &build, options, inputs, &threads)?;
            Ok((outcome.searches.learning.ok_or_else(no_data)?, outcome.warnings))
        })
    }
}
