//! Path statements in a session. Its graphs are changed in place, and so stand outside the `State`.

use std::sync::Arc;

use bgl_base::FileId;
use bgl_eval::{Database, Relation};
use bgl_flow::Graph;
use bgl_paths::Network;

use super::{Config, Earlier, Reply, Session};
use crate::Error;
use crate::networks::{self, GraphStore, ScriptContext, check_script};
use crate::options::failure;
use crate::run::Build;
use crate::source::Sources;

#[derive(Default)]
pub(super) struct Networks {
    pub graph_store: GraphStore,
    /// The rows that clauses see of the active one, until it changes.
    rows: Option<[Arc<Relation>; 3]>,
    /// The active belief graph as a network, until the state changes.
    beliefs: Option<Arc<Network>>,
}

/// The active graph, as clauses see it.
pub(crate) enum CurrentGraph {
    Beliefs(Graph),
    Network([Arc<Relation>; 3]),
    Nothing,
}

impl CurrentGraph {
    pub fn install(&self, build: &Build, database: &mut Database) {
        match (self, build.compiled.network) {
            (CurrentGraph::Beliefs(graph), _) => graph.install(&build.compiled.models, database),
            (CurrentGraph::Network(rows), Some(slots)) => {
                slots
                    .all()
                    .into_iter()
                    .zip(rows)
                    .for_each(|(slot, rows)| database.replace(slot, Some(Arc::clone(rows))));
            }
            _ => {}
        }
    }
}

impl Networks {
    /// Drops all that was worked out from the graphs.
    pub fn forget(&mut self) {
        self.rows = None;
        self.beliefs = None;
    }

    pub fn forget_beliefs(&mut self) {
        self.beliefs = None;
    }
}

impl Session {
    /// Carries out path statements and commands such as `load g g.json`, and gives what they answer. They work on the
    /// active graph; a change to a belief graph makes a copy of it.
    pub fn run_script(&mut self, text: &str) -> Result<Vec<Reply>, Error> {
        self.call(|session| {
            let mut sources = session.state.sources.clone();
            let script = session.parse(&mut sources, text, check_script)?;
            session.follow(&sources, &[], &[script], true)
        })
    }

    /// The name of the active graph, if it was made by path statements or loaded from graph JSON.
    pub fn active_network(&self) -> Option<&str> {
        self.networks.graph_store.active.as_deref()
    }

    /// Adds graphs and runs scripts, as one change.
    pub(super) fn follow(
        &mut self,
        sources: &Sources,
        graphs: &[FileId],
        scripts: &[FileId],
        answers_queries: bool,
    ) -> Result<Vec<Reply>, Error> {
        let needs_beliefs = self.active_network().is_none() && graphs.is_empty() && !scripts.is_empty();
        let beliefs = if needs_beliefs { self.beliefs_as_network()? } else { None };
        let tables = self.state.tables.iter().filter_map(|table| table.path.clone());
        let data_files = &Vec::from_iter(tables);
        let Session {
            config: Config { options, .. },
            cancellation,
            settings,
            networks: Networks { graph_store, .. },
            ..
        } = self;
        let fail = |error| failure(error, sources, &[], options, cancellation.as_ref(), &settings.interrupt);
        let script_context = ScriptContext::new(sources, options.inference_for(&settings.interrupt), &fail);
        let has_givens = !options.given.is_empty();
        let mut script_context = ScriptContext {
            beliefs,
            data_files,
            answers_queries,
            has_givens,
            undo: Some(Vec::new()),
            ..script_context
        };
        let done = graphs.iter().try_for_each(|&file| graph_store.add_graph(file, &mut script_context));
        let done = done.and_then(|()| {
            scripts.iter().try_for_each(|&script| graph_store.run(script, &mut script_context))
        });

        let ScriptContext { undo, replies, warnings, .. } = script_context;
        let steps = undo.unwrap_or_default();
        if let Err(error) = done {
            graph_store.revert(steps);
            return Err(error);
        }
        if !steps.is_empty() {
            self.networks.forget();
            self.cache.whole.clear();
            self.remember(Earlier::Networks(steps));
        }
        self.warn(sources.locate_all(warnings));
        let reply = |reply| match reply {
            networks::Reply::Answer(query, result) => Reply::Paths(query, result),
            networks::Reply::Note(text) => Reply::Note(text),
        };
        Ok(replies.into_iter().map(reply).collect())
    }

    fn beliefs_as_network(&mut self) -> Result<Option<Arc<Network>>, Error> {
        if self.networks.beliefs.is_some() || self.build.compiled.models.is_empty() {
            return Ok(self.networks.beliefs.clone());
        }
        let build = self.compile(&self.state, self.state.sources.clone(), |_| {})?;
        let graph = self.active_graph(&build)?;
        let network = graph.map(|graph| {
            Arc::new(Network::of_beliefs(&graph.view(&build.compiled.models, &self.store.interner)))
        });
        let is_volatile = build.compiled.predicates.iter().any(|predicate| predicate.has_source)
            || self.state.ran.as_ref().is_some_and(|ran| ran.is_volatile)
            || build.compiled.ir.rules.iter().any(|rule| rule.is_volatile(&*self.config.registry));
        self.networks.beliefs = network.clone().filter(|_| !is_volatile);
        Ok(network)
    }

    /// The active network, if there is one.
    pub(super) fn network_at_hand(&mut self, build: &Build) -> Result<Option<CurrentGraph>, Error> {
        let Some(slots) = build.compiled.network.filter(|_| self.active_network().is_some()) else {
            return Ok(None);
        };
        if self.networks.rows.is_none() {
            self.networks.rows = self.with_database(build, |session, database| {
                Ok(session
                    .networks
                    .graph_store
                    .active_network()
                    .map(|network| network.relations(slots, database)))
            })?;
        }
        Ok(self.networks.rows.clone().map(CurrentGraph::Network))
    }
}
