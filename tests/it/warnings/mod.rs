//! Likely mistakes get a warning, on every route, and sound programs get none.

mod manual;
mod mistakes;
mod repeated_rows;
mod silencing;

use bgl::{Diagnostic, Options};

use crate::support::try_run;

const OPEN_JOIN: &str = "member(1, 2). grants(2, 3).\nallowed(U, D) :- member(U, Role), grants(Rol, D).\n";

const SUPPLY: &str = r#"schema S { node Site { risk: Real } node Firm { } edge SUPPLIES { } } belief_model M on S { }
    evidence E on M { observe edge SUPPLIES(Site["mine"], Site["mill"]) present }"#;

#[track_caller]
fn warnings(text: &str) -> Vec<Diagnostic> {
    try_run(text, &Options::new()).unwrap().warnings().to_vec()
}

#[track_caller]
fn codes(text: &str) -> Vec<&'static str> {
    warnings(text).iter().filter_map(Diagnostic::code).collect()
}

/// The codes in what the command has printed.
fn printed_codes(stderr: &str) -> Vec<&str> {
    stderr.lines().filter_map(|line| line.trim_start().strip_prefix("= code: ")).collect()
}
