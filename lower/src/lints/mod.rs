//! Warnings about programs that are valid, but unlikely to say what their authors mean.
//!
//! They read the syntax tree, because the IR keeps no place for a variable or a constant. Those that depend on
//! data leave a [`DataLints`] for the host, which asks it once the data is read.

mod bodies;
mod choices;
mod data;
mod nodes;
mod schema;
mod singletons;
mod statistics;
mod types;

use std::borrow::Cow;
use std::collections::BTreeMap;

use bgl_ir::beliefs::Model;
use bgl_lang::ast;

use crate::Options;
use crate::clauses::{Context, Counting};

pub use data::{DataLints, TableSummary};
pub use nodes::WrittenNode;

/// Reports what the text alone shows. The program must have been lowered without an error.
pub(crate) fn check(
    context: &mut Context<'_>,
    files: &[Cow<'_, ast::File>],
    options: &Options,
    models: &[Model],
    counted: BTreeMap<String, Counting>,
) -> DataLints {
    let items: Vec<&ast::Item> = files.iter().flat_map(|file| &file.items).collect();
    let bodies = bodies::all(&items, options);
    let types = types::Constraints::gather(context, &items, &bodies);
    let mut warnings = types.mismatches(&BTreeMap::new());
    warnings.extend(bodies.iter().flat_map(singletons::in_body));
    warnings.extend(items.iter().filter_map(|item| singletons::in_belief_rule(item)).flatten());
    warnings.extend(items.iter().filter_map(|item| choices::wildcard_warning(context, item)));
    if options.lints_statistics {
        warnings.extend(statistics::warnings(context, &items, models));
    }

    let mut written_nodes = Vec::new();
    if context.reads_graph() {
        written_nodes = nodes::written(&items, &bodies);
        if !models.is_empty() && !options.has_foreign_graph {
            warnings.extend(schema::unknown_names(&items, &bodies, models));
            if options.evidence.is_empty() {
                warnings.extend(nodes::not_in_evidence(&written_nodes, &items));
            }
        }
    }
    let lints = DataLints::new(types, counted, written_nodes, &warnings);
    warnings.into_iter().for_each(|warning| context.report(warning));
    lints
}
