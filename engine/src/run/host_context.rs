//! Gives flows the graphs and metrics of the host's context.

use bgl_eval::Database;
use bgl_flow as flow;
use bgl_ir::beliefs::Shared;

use super::{Build, with_providers};
use crate::value::well_formed;
use crate::{Context, Error};

impl Context {
    /// Gives these flows, and those that may run for them, what they import of it.
    pub(crate) fn import(
        &self,
        flows: &[usize],
        build: &Build,
        database: &Database,
        into: &mut flow::Context,
    ) -> Result<(), Error> {
        for flow in with_providers(flows, &build.compiled).map(|flow| &build.compiled.flows[flow]) {
            for import in &flow.imports {
                let name = import.name.clone();
                let misfit = |why: String| {
                    let message =
                        format!("the {} `{}` of the context cannot be used: {why}", import.kind, import.name);
                    Error::Snapshot(vec![
                        build.sources.locate(bgl_base::Diagnostic::error(import.span, message)),
                    ])
                };
                match (import.kind, self.stored_graph(&name), self.metric(&name)) {
                    (Shared::Graph, Some(graph), _) if !into.given_graphs.contains_key(&name) => {
                        let graph =
                            graph.import(&build.compiled.models, flow.model, database).map_err(misfit)?;
                        into.given_graphs.insert(name, graph);
                    }
                    (Shared::Metric, _, Some(value)) if !into.given_metrics.contains_key(&name) => {
                        into.given_metrics
                            .insert(name, well_formed::intern(value, database.interner()).map_err(misfit)?);
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
