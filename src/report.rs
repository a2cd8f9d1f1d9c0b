//! Everything that goes to standard error.

use std::fmt::Display;
use std::io::Write;

use anstream::stderr;
use bgl_base::Lint;
use clap::builder::styling::{AnsiColor, Style};

use crate::{Cost, Diagnostic};

const DENIED: &str = "`--deny-warnings` makes every warning an error";

/// What a command does with warnings.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Warnings {
    /// Fail on any warning that no `# bgl: allow(code)` comment silences
    #[arg(long = "deny-warnings")]
    pub are_denied: bool,

    /// Print no warnings
    #[arg(short = 'w', long = "no-warn", conflicts_with = "are_denied")]
    pub are_hidden: bool,
}

impl Warnings {
    /// Prints them, or fails with them.
    pub fn report(self, warnings: &[Diagnostic]) -> Result<(), Failure> {
        if self.are_denied && !warnings.is_empty() {
            return Err(Failure::Denied(warnings.to_vec()));
        }
        if !self.are_hidden {
            diagnostics(warnings);
        }
        Ok(())
    }

    /// The same for one that is about the command line, and so has no place.
    pub fn warn(self, lint: Lint, message: &str) -> Result<(), Failure> {
        self.report(&[Diagnostic::warning(lint, message.to_owned())])
    }
}

/// Why the command ends with status 1.
pub enum Failure {
    Engine(crate::Error),
    /// Warnings that `--deny-warnings` makes errors.
    Denied(Vec<Diagnostic>),
    Other(String),
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Failure::Engine(error)
    }
}

impl Display for Failure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Failure::Engine(error) => error.fmt(out),
            Failure::Denied(_) => out.write_str(DENIED),
            Failure::Other(message) => out.write_str(message),
        }
    }
}

impl Failure {
    pub fn report(self) -> u8 {
        match self {
            Failure::Engine(error) => diagnostics(error.diagnostics()),
            Failure::Denied(warnings) => {
                warnings.iter().for_each(|warning| paragraph(warning.colored_as_error()));
                plain("error", AnsiColor::BrightRed, DENIED);
            }
            Failure::Other(message) => plain("error", AnsiColor::BrightRed, &message),
        }
        1
    }
}

pub fn diagnostics(diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|diagnostic| paragraph(diagnostic.colored()));
}

/// The Parquet library panics on some damaged files. The reader makes that an error, and one message is enough.
#[cfg(feature = "parquet")]
pub fn hush_parquet() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let mut folders = panic.location().into_iter().flat_map(|place| place.file().split(['/', '\\']));
        if !folders.any(|folder| folder.starts_with("parquet-") || folder.starts_with("bytes-")) {
            usual(panic);
        }
    }));
}

/// Says that an input did nothing. It has no code, since there is nothing to silence or deny.
pub fn warning(message: &str) {
    plain("warning", AnsiColor::Yellow, message);
}

pub fn profile(costs: &[Cost]) {
    let row = |cost: &Cost| {
        let place = cost.place().map_or(String::new(), |(file, line)| format!(" ({file}:{line})"));
        let seconds = cost.time().as_secs_f64();
        let label = harmless(&format!("{}{place}", cost.label()));
        format!("\n{seconds:>9.3}  {:>9}  {:>12}  {label}", cost.rounds(), cost.facts())
    };
    let rows: String = costs.iter().map(row).collect();
    paragraph(format_args!("{:>9}  {:>9}  {:>12}  what{rows}", "seconds", "rounds", "facts"));
}

/// Text that cannot move a terminal's cursor.
pub fn harmless(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

fn plain(level: &str, color: AnsiColor, message: &str) {
    let style = Style::new().bold().fg_color(Some(color.into()));
    paragraph(format_args!("{style}{level}{style:#}: {message}"));
}

/// Colours are dropped unless a terminal wants them.
fn paragraph(text: impl Display) {
    // If standard error is closed, there is nowhere left to complain.
    let _ = write!(stderr(), "{text}\n\n");
}
