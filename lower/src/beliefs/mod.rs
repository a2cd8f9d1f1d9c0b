//! Lowers the belief language: models to relations, evidence and metrics to rules, actions to folds.

mod declare;
mod draft;
mod edge_mode;
mod evidence;
mod expr;
mod flow;
mod folding;
mod formula;
mod options;
mod priors;
mod relations;
mod rule;

pub(crate) use declare::lower_models;
pub(crate) use evidence::lower_evidence;
pub use flow::TRANSFORMS;
pub(crate) use flow::lower_flows;
pub(crate) use folding::number;
pub use folding::{constant, node_id};
pub(crate) use relations::lower_graph_relations;
pub(crate) use rule::added_absences;
