//! The suites. Each asks one question about speed, and answers it with a table.

mod bayes;
mod beliefs;
mod datalog;
mod goals;
mod growth;
mod intervals;
mod large;
mod learning;
mod length;
mod loading;
mod order;
mod outages;
mod pooling;
mod processes;
mod ratings;
mod reliability;
mod repl;
mod routes;
mod sampling;
mod scaling;
mod scripts;
mod server;
mod startup;
mod tables;
mod updates;

use clap::ValueEnum;

use crate::engine::Engine::{Ascent, Bgl, Datatoad, Souffle};
use crate::harness::Harness;
use crate::table::Table;
use crate::workload::{SHAPES, WORKLOADS};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Suite {
    /// Nine Datalog workloads, against the peers and on one thread against all
    Datalog,
    /// Programs of other shapes, against Soufflé
    Shapes,
    /// The nine workloads with their premises reversed and shuffled
    Order,
    /// Closures of hundreds of millions of facts
    Large,
    /// The nine workloads with a constant in the query
    Goals,
    /// A million probes of a million intervals
    Intervals,
    /// One more edge in a finished closure, and one proof from it
    Repl,
    /// Long scripts of observations, facts and rules in the REPL, at two lengths
    Scripts,
    /// A two-hop belief rule, against Grafial
    Beliefs,
    /// Evidence from a CSV file, against DuckDB
    Loading,
    /// Pooled posteriors for that file, and how well they predict the next month
    Pooling,
    /// Everyday queries on a CSV file, against DuckDB
    Tables,
    /// Queries that a nested loop would make quadratic, on inputs that grow tenfold
    Growth,
    /// Belief flows on inputs that grow tenfold
    Scaling,
    /// Programs whose text grows tenfold
    Length,
    /// The exact chance that two sites stay connected, against Graphillion
    Reliability,
    /// Every marginal of real Bayesian networks, against pyAgrum; it takes `--data`
    Bayes,
    /// The best links to harden, and how many sites are cut off; it takes `--data`
    Outages,
    /// Parameters from examples with gaps, against pyAgrum and ProbLog
    Learning,
    /// Ten million worlds, against the exact answer and a plain search
    Sampling,
    /// The likeliest paths among a million edges, against loading them
    Routes,
    /// 64 clients of `bgl serve` on loopback
    Server,
    /// One batch for `bgl watch`, against a fresh run
    Updates,
    /// One, two and four processes on loopback; it takes `--features cluster`
    Processes,
    /// A small program, against `bgl --version`
    Startup,
}

impl Suite {
    /// Gives no table if nothing was measured.
    pub fn run(self, harness: &Harness) -> Option<Table> {
        let (title, rows) = match self {
            Suite::Datalog => {
                ("Datalog", datalog::run(harness, WORKLOADS, &[Bgl, Ascent, Souffle, Datatoad]))
            }
            Suite::Shapes => ("Other shapes", datalog::run(harness, SHAPES, &[Bgl, Souffle])),
            _ if !harness.has(Bgl) => return None,
            Suite::Order => ("The order of premises", order::run(harness)),
            Suite::Large => ("Large results", large::run(harness)),
            Suite::Goals => ("Goals", goals::run(harness)),
            Suite::Intervals => ("Intervals", intervals::run(harness)),
            Suite::Repl => ("REPL and proofs", repl::run(harness)),
            Suite::Beliefs => ("Beliefs", Vec::from_iter(beliefs::run(harness))),
            Suite::Loading => ("Loading", Vec::from_iter(loading::run(harness))),
            Suite::Pooling => ("Pooling", pooling::run(harness)),
            Suite::Tables => ("Tables", tables::run(harness)),
            Suite::Growth => ("Growth", growth::run(harness)),
            Suite::Scaling => ("Scaling", scaling::run(harness)),
            Suite::Length => ("Long programs", length::run(harness)),
            Suite::Reliability => ("Reliability", reliability::run(harness)),
            Suite::Bayes => ("Bayesian networks", bayes::run(harness)),
            Suite::Outages => ("Outages", outages::run(harness)),
            Suite::Learning => ("Learning", learning::run(harness)),
            Suite::Sampling => ("Sampling", sampling::run(harness)),
            Suite::Routes => ("Routes", routes::run(harness)),
            Suite::Scripts => ("REPL scripts", scripts::run(harness)),
            Suite::Server => ("Server", server::run(harness)),
            Suite::Processes if !cfg!(feature = "cluster") && !harness.options.suites.contains(&self) => {
                return None;
            }
            Suite::Updates => ("Live updates", updates::run(harness)),
            Suite::Processes => ("Several processes", processes::run(harness)),
            Suite::Startup => ("Start-up", Vec::from_iter(startup::run(harness))),
        };
        (!rows.is_empty()).then_some(Table { title, rows })
    }
}
