//! Lowers the belief language: models to relations, evidence and metrics to rules, actions to folds.

mod model;

pub use model::{Attribute, AttributeKind, Competition, EdgeKind, EdgeType, End, Evidence, Label, Model};
