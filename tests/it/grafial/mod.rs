//! Grafial's syntax and meanings.

mod correlations;
mod inference;
mod lints;
mod meanings;
mod selection;
mod syntax;

use bgl::{Diagnostic, Dialect, Error, Options, Outcome, Program};

const MODEL: &str = "
schema S { node N { x: Real  y: Real } edge T { } edge Picks { } }
belief_model M on S {
  node N { x ~ GaussianPosterior(prior_precision = 1)  y ~ GaussianPosterior(prior_precision = 1, observation_precision = 4) }
  edge Picks { exist ~ CategoricalPosterior(group_by = \"source\", prior = uniform, pseudo_count = 2) }
}";

/// `text` comes first, so that its line numbers are its own.
fn program(observations: &str, text: &str) -> String {
    format!("{text}\n{MODEL}\nevidence Seen on M {{ {observations} }}")
}

fn try_run_in(dialect: Dialect, text: &str) -> Result<Outcome, Error> {
    Program::in_dialect(dialect).with_text("test.bg", text)?.run(&Options::new())
}

fn codes(warnings: &[Diagnostic]) -> Vec<&'static str> {
    warnings.iter().filter_map(Diagnostic::code).collect()
}
