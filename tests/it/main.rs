//! The integration tests, as one binary with a module for each topic.

mod analysis;
mod bif;
mod bounds;
mod builtins;
mod clauses;
mod cli;
mod contexts;
#[cfg(all(unix, feature = "cluster"))]
mod dataflow;
mod diagnostics;
mod evidence;
mod evidence_faults;
mod evidence_laws;
mod evidence_repeats;
mod examples;
mod explanations;
mod external;
mod files;
mod flows;
mod fmt;
mod goals;
mod grafial;
mod library;
#[cfg(unix)]
mod limits;
mod lsp;
mod merges;
mod oracle;
mod output;
mod packages;
mod paths;
mod probabilities;
mod problog;
mod profile;
mod release;
mod repl;
mod scale;
#[cfg(all(unix, feature = "server"))]
mod server;
mod souffle;
mod statistics;
mod support;
mod time;
mod warnings;
#[cfg(unix)]
mod watch;
