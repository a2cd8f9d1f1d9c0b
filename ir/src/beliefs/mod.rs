//! Belief models, evidence and flows, in terms of the relations that hold them.

mod flow;
mod lookup;
mod model;
mod network;
mod place;
mod selection;

pub use crate::family::End;
pub use flow::{
    BeliefRule, Candidate, Flow, GraphId, HostCall, Import, Inference, Parameter, Selection, Shared, Step,
};
pub use lookup::find_model;
pub use model::{
    Attribute, AttributeKind, Competition, Correlation, EdgeKind, EdgeType, Evidence, GroupPrior,
    JointNormal, Label, Model, Peers, PosteriorSlot, Warnings,
};
pub use network::NetworkSlots;
pub use place::Place;
pub use selection::{Criterion, SelectionRow};
