//! The part of a run between its flows and its queries: graph files, path scripts and what is asked.

use std::path::PathBuf;
use std::sync::Arc;

use bgl_flow::Graph;
use bgl_ir::beliefs::Model;
use bgl_paths::Network;

use super::Execution;
use crate::networks::{GraphStore, Reply, ScriptContext};
use crate::{Error, PathResult};

#[derive(Default)]
pub(crate) struct Scripted {
    pub results: Vec<(String, PathResult)>,
    pub graph_store: GraphStore,
}

impl Execution<'_> {
    /// If a graph is active at the end, it takes the place of the belief graph for the queries.
    pub(crate) fn run_scripts(&mut self, beliefs: Option<Graph>) -> Result<Scripted, Error> {
        let build = self.build;
        let mut graph_store = GraphStore::default();
        if !build.has_path_work() {
            return Ok(Scripted::default());
        }
        let models = &build.compiled.models;
        let fail = |error| self.failure(error);
        let files_of = |predicate| build.files.files_for(predicate, &build.sources);
        let data_files: Vec<PathBuf> = build.compiled.predicates.iter().flat_map(files_of).collect();
        let mut script_context =
            ScriptContext::new(&build.sources, self.options.inference_for(self.database.interrupt()), &fail);
        script_context.data_files = &data_files;
        script_context.has_givens = !self.options.given.is_empty();
        script_context.beliefs =
            beliefs.map(|graph| Arc::new(Network::of_beliefs(&graph.view(models, self.database.interner()))));
        build.graphs.iter().try_for_each(|&file| graph_store.add_graph(file, &mut script_context))?;
        build.scripts.iter().try_for_each(|&script| graph_store.run(script, &mut script_context))?;

        let ScriptContext { replies, warnings, files_read, .. } = script_context;
        self.warnings.extend(build.sources.locate_all(warnings));
        self.files_read.extend(files_read);
        let database = &mut self.database;
        if let Some((network, slots)) = graph_store.active_network().zip(build.compiled.network) {
            models.iter().flat_map(Model::slots).for_each(|slot| database.replace(slot, None));
            slots
                .all()
                .into_iter()
                .zip(network.relations(slots, database))
                .for_each(|(slot, rows)| database.replace(slot, Some(rows)));
        }
        let result =
            |reply| if let Reply::Answer(query, result) = reply { Some((query, result)) } else { None };
        Ok(Scripted { results: replies.into_iter().filter_map(result).collect(), graph_store })
    }
}
