//! Queries, expressions and flows in a session.

use std::sync::Arc;

use bgl_base::{Diagnostic, Span};
use bgl_dialects::grafial;
use bgl_flow as flow;
use bgl_ir::Catalog;
use bgl_ir::uncertainty::Uncertainty;
use bgl_lang::ast::{self, Ident, StatementKind};
use bgl_lang::block_functions::{NEWER, is_block_function};

use super::{Ran, Session};
use crate::results::Searches;
use crate::run::{Build, Dependencies, unknown_flows};
use crate::source::Sources;
use crate::{Answer, Error, Outcome, PathResult, Value};

/// What the active graph is called where it needs a name.
const ACTIVE: &str = "(active)";

/// What [`Session::ask`] and [`Session::run_script`] give.
#[derive(Debug)]
#[non_exhaustive]
pub enum Reply {
    /// The answer to a query.
    Rows(Answer),
    /// The value of an expression.
    Value(Value),
    /// A path query, and its answer.
    Paths(String, PathResult),
    /// What a command for graphs has done, for people.
    Note(String),
}

impl Session {
    /// Answers an atom such as `path(1, Y)`, or any other body.
    pub fn query(&mut self, text: &str) -> Result<Answer, Error> {
        self.call(|session| {
            let mut sources = session.state.sources.clone();
            let body = session.parse(&mut sources, text, session.state.query_parser())?;
            session.answer_and_warn(body, sources)
        })
    }

    /// Answers a query, or else works out the expression of a metric on the active graph. That can use the metrics of
    /// the flows that have run.
    pub fn ask(&mut self, text: &str) -> Result<Reply, Error> {
        self.call(|session| {
            let mut sources = session.state.sources.clone();
            let mut own = session.state.sources.clone();
            let query = session.parse(&mut sources, text, session.state.query_parser());
            let is_word = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
            let first = text.trim_start().split(|letter| !is_word(letter)).next().unwrap_or_default();
            let is_for_beliefs = session.build.predicate(first).is_none()
                && (is_block_function(first)
                    || NEWER.contains(&first)
                    || first == "nodes"
                    || session.config.registry.graph_function(first).is_some()
                    || session.has_metric(first));
            let starts_as_query =
                first.starts_with(|letter: char| letter.is_lowercase() || letter == ':') && !is_for_beliefs;
            match (query, session.parse(&mut own, text, bgl_lang::parse_expression)) {
                (Ok(body), expression) if !is_for_beliefs || expression.is_err() => {
                    session.answer_and_warn(body, sources).map(Reply::Rows)
                }
                (Err(error), _)
                    if starts_as_query
                        && first != "not"
                        && first != "exists"
                        && !first.starts_with("fn:") =>
                {
                    Err(error)
                }
                (Err(error), Err(_)) if session.build.compiled.models.is_empty() => Err(error),
                (_, expression) => session.work_out(expression?, own).map(Reply::Value),
            }
        })
    }

    /// Runs a flow after those that have run, and gives its own results. Its last graph becomes the active one.
    ///
    /// When something that those flows read changes, they all run again before their results are next used.
    pub fn run_flow(&mut self, name: &str) -> Result<Outcome, Error> {
        self.call(|session| {
            let build = session.compile(&session.state, session.state.sources.clone(), |_| {})?;
            let Some(flow) = build.compiled.flows.iter().position(|flow| flow.name == name) else {
                return Err(build.refuse(unknown_flows(&build.compiled, &[name.to_owned()]).collect()));
            };
            let Ran { context: mut all, is_volatile, .. } =
                if session.state.flows.is_empty() { Ran::default() } else { Ran::clone(&*session.ran()?) };
            let start = Ran { context: all.as_given(), last_graph: None, is_volatile };
            let own = session.run_flows(&build, &[flow], start)?;
            all.absorb(own.context.clone());

            let mut state = session.state.clone();
            state.flows.push(name.to_owned());
            state.chosen_graph = None;
            state.ran = Some(Arc::new(Ran { context: all, ..own }));
            session.advance_to(state);
            session.networks.graph_store.active = None;
            Ok(session.outcome(own.context))
        })
    }

    /// Makes a graph of the flows, of the context or of path statements the active one, which queries see.
    pub fn use_graph(&mut self, name: &str) -> Result<(), Error> {
        self.call(|session| {
            let mut state = session.state.clone();
            let is_network = session.networks.graph_store.names().any(|it| it == name);
            if !is_network {
                session.named_graph(&Arc::clone(&session.build), name)?;
                state.chosen_graph = Some(name.to_owned());
            }
            session.advance_to(state);
            session.networks.graph_store.active = is_network.then(|| name.to_owned());
            session.networks.forget();
            Ok(())
        })
    }

    /// The results of all the flows that have run.
    pub fn results(&mut self) -> Result<Outcome, Error> {
        self.call(|session| session.ran().map(|ran| session.outcome(ran.context.clone())))
    }

    /// The names of the graphs that those flows have exported, of the others in the context, and of those that
    /// path statements have made.
    pub fn graphs(&mut self) -> Result<Vec<String>, Error> {
        let ran = self.call(Session::ran)?;
        let given = self.config.context.iter().flat_map(|context| context.graphs()).map(|graph| graph.name());
        let given = given.filter(|&name| !ran.context.graphs.contains_key(name));
        Ok(ran
            .context
            .graphs
            .keys()
            .map(String::as_str)
            .chain(given)
            .chain(self.networks.graph_store.names())
            .map(str::to_owned)
            .collect())
    }

    /// An outcome whose only graph is the active one, if there is one.
    pub fn active(&mut self) -> Result<Outcome, Error> {
        self.call(|session| {
            let mut context = flow::Context::default();
            let graph = session.active_graph(&session.compile(
                &session.state,
                session.state.sources.clone(),
                |_| {},
            )?)?;
            context.graphs.extend(graph.map(|graph| (ACTIVE.to_owned(), graph)));
            Ok(session.outcome(context))
        })
    }

    /// Answers a query that is not the user's own, and so keeps its warnings from them.
    pub(crate) fn answer(&mut self, body: ast::Body, sources: Sources) -> Result<Answer, Error> {
        let build = self.compile(&self.state, sources, |options| options.queries.push(body))?;
        self.answer_compiled(build)
    }

    fn answer_and_warn(&mut self, body: ast::Body, sources: Sources) -> Result<Answer, Error> {
        let build = self.compile(&self.state, sources, |options| options.queries.push(body))?;
        self.warn_about(&build);
        self.answer_compiled(build)
    }

    fn answer_compiled(&mut self, mut build: Build) -> Result<Answer, Error> {
        let query = build.compiled.queries.remove(0);
        let own = Vec::from_iter(query.relations());
        // A search is reported only if the query has had to run it.
        let needs = Dependencies::of_relations(own.iter().copied(), &build.compiled);
        let Uncertainty { fit, strategy, world, .. } = &mut build.compiled.uncertainty;
        [fit, strategy, world].into_iter().for_each(|result| _ = result.take_if(|it| !needs.reads(*it)));
        let uncertainty = &mut build.compiled.uncertainty;
        uncertainty
            .decision
            .take_if(|_| uncertainty.strategy.is_none() && self.config.options.maximize.is_some());
        let wanted = Vec::from_iter(own.into_iter().chain(build.compiled.uncertainty.results()));
        let mut relations = self.evaluate(&build, &wanted)?.into_iter();
        let answer = Answer::new(Arc::new(query), &mut relations, self.store.clone());
        self.warn(
            Searches::read(
                &build.compiled.uncertainty,
                &build.sources,
                &self.config.options,
                relations,
                &self.store.interner,
            )
            .warnings,
        );
        Ok(answer)
    }

    fn outcome(&self, flows: flow::Context) -> Outcome {
        let mut outcome = self.build.outcome(Vec::new(), self.store.clone());
        outcome.add_flows(flows, &self.build.compiled, self.config.context.clone());
        outcome.warnings.clear();
        outcome.files_read.extend(self.state.tables.iter().filter_map(|table| table.path.clone()));
        outcome
    }

    fn has_metric(&self, name: &str) -> bool {
        use bgl_ir::beliefs::Step::{ExportMetric, Report};
        let mut steps = self.build.compiled.flows.iter().flat_map(|flow| &flow.steps);
        steps.any(|step| matches!(step, Report { name: other, .. } | ExportMetric { name: other, .. } if other == name))
            || self.config.context.as_ref().is_some_and(|context| context.metric(name).is_some())
    }

    /// Runs a flow that imports the active graph and every metric, and has the expression as its own metric.
    fn work_out(&mut self, value: ast::Expr, sources: Sources) -> Result<Value, Error> {
        let span = value.span;
        let build = self.compile(&self.state, self.state.sources.clone(), |_| {})?;
        let Some(graph) = self.active_graph(&build)? else {
            let error =
                Diagnostic::error(span, "an expression needs a graph, and the program has no belief model");
            return Err(Error::Program(vec![
                sources.locate(error.with_hint("a query can compute too: `X = fn:plus(1, 2)?`")),
            ]));
        };
        let ran = self.ran()?;
        let mut context = flow::Context::default();
        for (name, value) in self.config.context.iter().flat_map(|given| given.metrics()) {
            context.given_metrics.extend(
                crate::value::well_formed::intern(value, &self.store.interner)
                    .map(|it| (name.to_owned(), it)),
            );
        }
        context.given_metrics.extend(
            ran.context
                .exported_metrics
                .iter()
                .chain(&ran.context.metrics)
                .map(|(name, &it)| (name.clone(), it)),
        );
        let label = format!("{}?", sources.slice(span));
        let model = &build.compiled.models[graph.model()].name;
        let flow = flow_for(value, &label, model, context.given_metrics.keys(), span);
        context.given_graphs.insert(ACTIVE.to_owned(), graph);

        let mut trees = self.state.trees();
        let mut typed = ast::File { items: vec![ast::Item::Flow(Box::new(flow))], ..Default::default() };
        if self.state.dialect_of_input() == crate::Dialect::Grafial {
            // A flow that only imports and measures cannot have a cycle.
            grafial::translate(&mut typed);
        }
        trees.push(Arc::new(typed));
        let build = self.compile_trees(&trees, sources, |_| {})?;
        self.with_database(&build, |session, database| {
            context.run(&label, &build.compiled, database, &mut session.host(&build))
        })?;
        Ok(context.metrics.get(&label).map_or(Value::Null, |&value| self.store.value(value)))
    }
}

/// The flow and its one metric are both called `label`.
fn flow_for<'a>(
    value: ast::Expr,
    label: &str,
    model: &str,
    metrics: impl Iterator<Item = &'a String>,
    span: Span,
) -> ast::Flow {
    let ident = |text: &str| Ident { text: text.into(), span };
    let imports =
        metrics.map(|name| StatementKind::ImportMetric(ast::Transfer { name: ident(name), alias: None }));
    let pipeline = ast::Pipeline {
        name: ident(ACTIVE),
        source: ast::GraphSource::Context(ident(ACTIVE)),
        steps: Vec::new(),
    };
    let own = [
        StatementKind::Graph(pipeline),
        StatementKind::Metric(ast::Metric { name: ident(label), graph: None, value }),
    ];
    let statements = imports.chain(own).map(|kind| ast::Statement { kind, span }).collect();
    ast::Flow { name: ident(label), model: ident(model), statements, span }
}
