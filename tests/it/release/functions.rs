//! The signature of every function that 0.1.0 made public. A break fails to compile.

// Each line spells a signature out, which is its point.
#![allow(clippy::type_complexity)]

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use bgl::*;

/// Stands for whatever a host implements.
struct Host;

impl External for Host {
    fn fetch(&self, request: &Request) -> Fallible<Vec<Vec<Value>>> {
        Ok(request.inputs().to_vec())
    }
}

impl MetricFn for Host {
    fn eval(&self, _: Graph<'_>, _: &[Value]) -> Fallible<Value> {
        Ok(Value::Null)
    }
}

impl Transform for Host {
    fn apply(&self, _: Graph<'_>, _: &[Value], _: &mut Edits<'_>) -> Fallible<()> {
        Ok(())
    }
}

fn sized<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    items.collect()
}

const _: fn() -> Inputs = Inputs::new;
const _: fn(Inputs, String, Vec<Vec<Value>>) -> Inputs = Inputs::facts;
const _: fn(Inputs, String, Value) -> Inputs = Inputs::parameter;
const _: fn(Inputs, Evidence) -> Inputs = Inputs::evidence;
const _: fn(Inputs, &Context) -> Inputs = Inputs::context;
const _: fn(Inputs, &Cancellation) -> Inputs = Inputs::cancellation;
const _: fn(Inputs, &Progress) -> Inputs = Inputs::progress;

const _: fn(&Program) -> Vec<&str> = |it| it.flows().collect();
const _: fn(&Program) -> Vec<(&str, &str)> = |it| it.evidence().collect();
const _: fn(&Program, &Options) -> Result<Vec<Predicate>, Error> = Program::predicates;
const _: fn(Vec<PathBuf>) -> Result<Program, Error> = Program::from_files;
const _: fn(PathBuf, &str) -> Result<Program, Error> = Program::from_text;
const _: fn(Program, PathBuf, &str) -> Result<Program, Error> = Program::with_text;
const _: fn(&Program, &Options) -> Result<Vec<Diagnostic>, Error> = Program::check;
const _: fn(&Program, &Options) -> Result<String, Error> = Program::explain;
const _: fn(&Program, &Options) -> Result<Prepared, Error> = Program::prepare;
const _: fn(&Program, &Options) -> Result<Outcome, Error> = Program::run;
const _: fn(&Program, &Options, &Inputs) -> Result<Outcome, Error> = Program::run_with;

const _: fn(&Prepared, &Inputs) -> Result<Outcome, Error> = Prepared::run;
const _: fn(&Prepared) -> &[Diagnostic] = Prepared::warnings;
const _: fn(&Prepared) -> String = |it| serde_json::to_string(&it.ir()).unwrap();

const _: fn() -> Options = Options::new;
const _: fn(Options, String) -> Options = Options::flow;
const _: fn(Options, String) -> Options = Options::query;
const _: fn(Options, String) -> Options = Options::ask;
const _: fn(Options, String) -> Options = Options::given;
const _: fn(Options, u64) -> Options = Options::samples;
const _: fn(Options, f64) -> Options = Options::precision;
const _: fn(Options, u64) -> Options = Options::seed;
const _: fn(Options, f64) -> Options = Options::interval;
const _: fn(Options, bool) -> Options = Options::advise;
const _: fn(Options, bool) -> Options = Options::independent;
const _: fn(Options, u64) -> Options = Options::max_steps;
const _: fn(Options, String) -> Options = Options::parameter;
const _: fn(Options, PathBuf) -> Options = Options::facts_folder;
const _: fn(Options, String, PathBuf) -> Options = Options::facts_file;
const _: fn(Options, String) -> Options = Options::supplies;
const _: fn(Options, String, Host) -> Options = Options::external;
const _: fn(Options, usize) -> Options = Options::threads;
const _: fn(Options, SystemTime) -> Options = Options::now;
const _: fn(Options, f64) -> Options = Options::tolerance;
const _: fn(Options, u32) -> Options = Options::max_changes;
const _: fn(Options, u64) -> Options = Options::max_facts;
const _: fn(Options, u64) -> Options = Options::max_rounds;
const _: fn(Options, bool) -> Options = Options::profile;
const _: fn(Options, Duration) -> Options = Options::timeout;
const _: fn(Options, u64) -> Options = Options::max_memory;
const _: fn(Options, Extensions) -> Options = Options::extensions;

const _: fn() -> Progress = Progress::new;
const _: fn(&Progress) -> Option<String> = Progress::activity;
const _: fn(&Progress) -> u64 = Progress::facts;

const _: fn() -> Cancellation = Cancellation::new;
const _: fn(&Cancellation, String) = Cancellation::cancel;

const _: fn(&Error) -> &[Diagnostic] = Error::diagnostics;

const _: fn(String, Value) -> Seen = Seen::value;
const _: fn(String, Value) -> Seen = Seen::forced;

const _: fn(String) -> Evidence = Evidence::new;
const _: fn(&Evidence, String) -> Evidence = Evidence::joining;
const _: for<'a> fn(&'a mut Evidence, &NodeName, Seen) -> &'a mut Evidence = Evidence::observe;
const _: for<'a> fn(&'a mut Evidence, &str, &NodeName, &NodeName, Seen) -> &'a mut Evidence =
    Evidence::observe_edge;

const _: fn() -> Extensions = Extensions::new;
const _: fn(Extensions, String, usize, fn(&[Value]) -> Fallible<Value>) -> Extensions = Extensions::function;
const _: fn(Extensions, String, fn(&[Value]) -> Fallible<Value>) -> Extensions = Extensions::reducer;
const _: fn(Extensions, String, fn(&Value, &Value) -> Fallible<Value>) -> Extensions = Extensions::lattice;
const _: fn(Extensions, String, &[&str], Host) -> Extensions = Extensions::metric;
const _: fn(Extensions, String, &[&str], Host) -> Extensions = Extensions::transform;

const _: fn() -> Network = Network::new;
const _: fn(PathBuf) -> Result<Network, Error> = Network::load;
const _: fn(&str) -> Result<Network, Error> = Network::from_json;
const _: fn(&Network, PathBuf) -> Result<(), Error> = Network::save;
const _: fn(&Network) -> String = Network::to_json;
const _: fn(&Network) -> usize = Network::node_count;
const _: fn(&Network) -> usize = Network::edge_count;
const _: fn(&mut Network, &Cancellation) = Network::set_cancellation;
const _: fn(&mut Network, &str) -> Result<Option<PathResult>, Error> = Network::query;
const _: fn(&mut Network, &str, &Options) -> Result<Option<PathResult>, Error> = Network::query_with;

const _: fn(String, Value) -> NodeName = NodeName::new;

const _: fn(&str) -> Value = Value::name;
const _: fn(&Value) -> Option<&str> = Value::as_str;
const _: fn(&Value) -> Option<f64> = Value::as_f64;
const _: fn(&Value) -> Result<(), Error> = Value::check;
const _: fn(&Value) -> bool = Value::is_open_end;

const _: fn(&Explanation) -> bool = Explanation::holds;
const _: fn(&Explanation) -> &[Step] = Explanation::steps;

const _: fn(&mut Session, &str) -> Result<Explanation, Error> = Session::why;
const _: fn(&mut Session, &str) -> Result<Explanation, Error> = Session::why_not;
const _: fn(&mut Session, &str) -> Result<Answer, Error> = Session::query;
const _: fn(&mut Session, &str) -> Result<Reply, Error> = Session::ask;
const _: fn(&mut Session, &str) -> Result<Outcome, Error> = Session::run_flow;
const _: fn(&mut Session, &str) -> Result<(), Error> = Session::use_graph;
const _: fn(&mut Session) -> Result<Outcome, Error> = Session::results;
const _: fn(&mut Session) -> Result<Vec<String>, Error> = Session::graphs;
const _: fn(&mut Session) -> Result<Outcome, Error> = Session::active;
const _: fn(&mut Session, PathBuf) -> Result<(), Error> = Session::save;
const _: fn(&mut Session, &str) -> Result<Vec<Reply>, Error> = Session::run_script;
const _: fn(&Session) -> Option<&str> = Session::active_network;
const _: fn(&mut Session, &str) -> Result<(), Error> = Session::add;
const _: fn(&mut Session, Vec<PathBuf>) -> Result<(), Error> = Session::load;
const _: fn(&mut Session) -> Result<(), Error> = Session::reload;
const _: fn(&Program, &Options, &Inputs) -> Result<Session, Error> = Session::new;
const _: fn(&mut Session, &Cancellation) = Session::set_cancellation;
const _: fn(&mut Session, String, usize) = Session::set_place;
const _: fn(&mut Session) -> Vec<Diagnostic> = Session::take_warnings;
const _: fn(&mut Session) -> Result<bool, Error> = Session::undo;
const _: fn(&mut Session, &str) -> Result<(), Error> = Session::retract;
const _: fn(&Session) -> Vec<(&str, &[String])> = |it| it.predicates().collect();
const _: fn(&Session) -> Vec<&str> = |it| it.flows().collect();
const _: fn(&Session) -> Vec<&str> = Session::names;
const _: fn(&Session, &str) -> Vec<String> = |it, a| it.definitions(a).collect();
const _: fn(&Session) -> Vec<(Vec<&str>, bool)> = Session::strata;
const _: fn(&mut Session, &str) -> Result<String, Error> = Session::plan;

const _: fn(&Cost) -> &str = Cost::label;
const _: fn(&Cost) -> Option<(&str, usize)> = Cost::place;
const _: fn(&Cost) -> Duration = Cost::time;
const _: fn(&Cost) -> u64 = Cost::rounds;
const _: fn(&Cost) -> u64 = Cost::facts;

const _: fn(&Outcome) -> Context = Outcome::context;
const _: fn(&Outcome) -> Vec<(&str, &Value)> = |it| sized(it.metrics());
const _: for<'a> fn(&'a Outcome, &str) -> Option<&'a Value> = Outcome::metric;
const _: fn(&Outcome) -> Vec<(&str, &Value)> = |it| sized(it.exported_metrics());
const _: fn(&Outcome) -> Vec<Graph<'_>> = |it| sized(it.graphs());
const _: for<'a> fn(&'a Outcome, &str) -> Option<Graph<'a>> = Outcome::graph;
const _: fn(&Outcome) -> &[Flagged] = Outcome::flagged;
const _: fn(&Outcome) -> &[Answer] = Outcome::answers;
const _: fn(&Outcome) -> Vec<(&str, &PathResult)> = |it| sized(it.results());
const _: fn(&Outcome) -> &[Diagnostic] = Outcome::warnings;
const _: fn(&Outcome) -> &[Cost] = Outcome::profile;
const _: fn(&Outcome) -> &[PathBuf] = Outcome::files_read;

const _: fn(Graph<'static>) -> &'static str = Graph::name;
const _: fn(Graph<'static>) -> Vec<&'static str> = |it| it.labels().collect();
const _: fn(Graph<'static>) -> Vec<&'static str> = |it| it.edge_types().collect();
const _: fn(Graph<'static>, &str) -> Vec<Attribute<'static>> = |it, a| it.node_attributes(a).collect();
const _: fn(Graph<'static>, &str) -> Vec<Attribute<'static>> = |it, a| it.edge_attributes(a).collect();
const _: fn(Graph<'static>, &str) -> Option<Competition> = Graph::competition;
const _: fn(Graph<'static>, &str) -> Vec<Node<'static>> = |it, a| it.nodes(a).collect();
const _: fn(Graph<'static>, &str) -> Vec<Edge<'static>> = |it, a| it.edges(a).collect();

const _: fn(&Edge<'static>) -> f64 = Edge::probability;

const _: fn(&Belief) -> Option<(f64, f64)> = Belief::mean_and_variance;

const _: fn(&Answer) -> &str = Answer::query;
const _: fn(&Answer) -> &str = Answer::predicate;
const _: fn(&Answer) -> bool = Answer::is_temporal;
const _: fn(&Answer) -> &[String] = Answer::columns;
const _: fn(&Answer) -> &[String] = Answer::variables;
const _: fn(&Answer) -> Vec<Chance> = |it| it.chances().collect();
const _: fn(&Answer) -> Vec<(Vec<Value>, Advice)> = |it| it.advice().collect();
const _: fn(&Answer) -> usize = Answer::count;
const _: fn(&Answer) -> Vec<Vec<Value>> = |it| it.rows().collect();
const _: fn(&Answer) -> Result<Vec<(i64, String)>, Error> = Answer::rows_as;
const _: fn(&Answer, usize) -> (Vec<Vec<Value>>, usize) = Answer::first_rows;
const _: fn(&Answer) -> Vec<Vec<Value>> = |it| it.facts().collect();

const _: fn(&Flagged) -> &str = Flagged::rule;
const _: fn(&Flagged) -> &[String] = Flagged::columns;
const _: fn(&Flagged) -> Vec<Vec<Value>> = |it| it.rows().collect();

const _: fn(&Diagnostic) -> bool = Diagnostic::is_warning;
const _: fn(&Diagnostic) -> &str = Diagnostic::message;
const _: fn(&Diagnostic) -> Option<&str> = Diagnostic::hint;
const _: fn(&Diagnostic) -> Option<&str> = Diagnostic::file;
const _: fn(&Diagnostic) -> Option<(usize, usize)> = Diagnostic::line_and_column;
const _: fn(&Diagnostic) -> String = |it| it.colored().to_string();

const _: fn(&Request) -> &[usize] = Request::columns;
const _: fn(&Request) -> &[Vec<Value>] = Request::inputs;
const _: fn(&Request) -> &[Filter] = Request::filters;
const _: fn(&Request) -> bool = Request::is_cancelled;

const _: fn(&mut Edits<'static>, &NodeName) -> Fallible<()> = Edits::add_node;
const _: fn(&mut Edits<'static>, &NodeName, &str, &Belief) -> Fallible<()> = Edits::set_attribute;
const _: fn(&mut Edits<'static>, &NodeName) -> Fallible<()> = Edits::remove_node;
const _: fn(&mut Edits<'static>, &str, &NodeName, &NodeName, &Belief) -> Fallible<()> = Edits::set_edge;
const _: fn(&mut Edits<'static>, &str, &NodeName, &NodeName, &str, &Belief) -> Fallible<()> =
    Edits::set_edge_attribute;
const _: fn(&mut Edits<'static>, &str, &NodeName, &NodeName) -> Fallible<()> = Edits::remove_edge;

const _: fn() -> Context = Context::new;
const _: fn(PathBuf) -> Result<Context, Error> = Context::load;
const _: fn(&Context, PathBuf) -> Result<(), Error> = Context::save;
const _: fn(&Context) -> Vec<(&str, &Value)> = |it| sized(it.metrics());
const _: for<'a> fn(&'a Context, &str) -> Option<&'a Value> = Context::metric;
const _: fn(&mut Context, String, Value) = Context::set_metric;
const _: fn(&Context) -> Vec<Graph<'_>> = |it| sized(it.graphs());
const _: for<'a> fn(&'a Context, &str) -> Option<Graph<'a>> = Context::graph;
const _: fn(&mut Context, String, Graph<'_>) = Context::set_graph;
const _: fn(&mut Context, String, &Prepared, &str, fn(&mut Edits<'_>) -> Fallible<()>) -> Result<(), Error> =
    Context::build_graph;

const _: fn(&PathResult) -> Option<f64> = PathResult::probability;
const _: fn(&PathResult) -> &'static str = PathResult::kind;

const _: fn(&Sample) -> f64 = Sample::variance;
const _: fn(&Sample) -> f64 = Sample::standard_error;

mod watching {
    use super::*;

    const _: fn(&Program, &Options) -> Result<(Watch, Changes), Error> = Program::watch;
    const _: fn(&mut Watch, &Batch) -> Result<Changes, Error> = Watch::apply;

    const _: fn() -> Batch = Batch::new;
    const _: fn(Batch, String, Vec<Vec<Value>>) -> Batch = Batch::add_facts;
    const _: fn(Batch, String, Vec<Vec<Value>>) -> Batch = Batch::remove_facts;
    const _: fn(Batch, Evidence) -> Batch = Batch::add_evidence;
    const _: fn(Batch, Evidence) -> Batch = Batch::remove_evidence;
    const _: fn(Batch, &str) -> Batch = Batch::lines;

    const _: fn(&Changes) -> &[RowChanges] = Changes::answers;
    const _: fn(&Changes) -> &[RowChanges] = Changes::flagged;
    const _: fn(&Changes) -> Vec<(&str, &Value)> = |it| sized(it.metrics());
    const _: fn(&Changes) -> Vec<(&str, &Value)> = |it| sized(it.exported_metrics());
    const _: fn(&Changes) -> &[Diagnostic] = Changes::warnings;

    const _: fn(&RowChanges) -> &str = RowChanges::name;
    const _: fn(&RowChanges) -> &[String] = RowChanges::columns;
    const _: fn(&RowChanges) -> Vec<Vec<Value>> = |it| it.added().collect();
    const _: fn(&RowChanges) -> Vec<Vec<Value>> = |it| it.removed().collect();
    const _: fn(&RowChanges) -> i64 = RowChanges::growth;
}
