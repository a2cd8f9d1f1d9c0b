//! Lowers the belief language: models to relations, evidence and metrics to rules, actions to folds.

mod declare;
mod draft;
mod edge_mode;
mod evidence;
mod expr;
mod flow;
mod folding;
mod lookup;
mod model;
mod place;
mod relations;
mod rule;

pub use declare::lower_models;
pub(crate) use evidence::lower_evidence;
pub use expr::is_block_function;
pub use flow::TRANSFORMS;
pub(crate) use flow::lower_flows;
pub use flow::{BeliefRule, Flow, GraphId, HostCall, Import, Parameter, Shared, Step};
pub use folding::{constant, node_id, whole_number};
pub use lookup::find_model;
pub use model::{
    Attribute, AttributeKind, Competition, EdgeKind, EdgeType, End, Evidence, GroupPrior, Label, Model,
};
pub use place::Place;
pub use relations::NetworkSlots;
pub(crate) use relations::lower_graph_relations;
