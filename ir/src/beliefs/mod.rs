//! Belief models, evidence and flows, in terms of the relations that hold them.

mod flow;
mod lookup;
mod model;
mod network;
mod place;

pub use flow::{BeliefRule, Flow, GraphId, HostCall, Import, Parameter, Shared, Step};
pub use lookup::find_model;
pub use model::{
    Attribute, AttributeKind, Competition, EdgeKind, EdgeType, End, Evidence, GroupPrior, Label, Model,
};
pub use network::NetworkSlots;
pub use place::Place;
