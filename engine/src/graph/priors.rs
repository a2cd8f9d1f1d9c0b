//! What a stored graph keeps beside its cells: the correlations of attributes, and the priors that were fitted.

use bgl_eval::Interner;
use bgl_flow::GraphView;
use serde::{Deserialize, Serialize};

use super::stored::NodeKey;
use crate::Value;

/// The posterior correlation of two attributes, for each node of their label.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredCorrelation {
    pub label: String,
    /// In order of name.
    pub attributes: [String; 2],
    pub rows: Vec<(NodeKey, f64)>,
}

/// A prior that pooling has fitted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredFit {
    /// The label or the edge type, and its attribute or `exist`.
    pub owner: String,
    pub attribute: String,
    /// What the cells of its pool share, or null for all the cells.
    pub pool: Value,
    pub parameters: Vec<f64>,
    pub cells: u64,
}

pub(super) fn correlations(view: &GraphView<'_>) -> Vec<StoredCorrelation> {
    let mut all = Vec::new();
    for label in &view.model().labels {
        all.extend(label.correlations().map(|pair| {
            StoredCorrelation {
                label: label.name.clone(),
                attributes: pair.attributes.map(|place| label.attributes[place].name.clone()),
                rows: view
                    .correlations(pair)
                    .filter_map(|(node, rho)| Some((NodeKey::of(&super::name(node))?, rho + 0.0)))
                    .collect(),
            }
        }));
    }
    all
}

pub(super) fn fits(view: &GraphView<'_>, interner: &Interner) -> Vec<StoredFit> {
    let mut all = Vec::new();
    for posterior in view.model().posteriors() {
        all.extend(view.fits(posterior.cells).into_iter().map(|fit| StoredFit {
            owner: posterior.owner.to_owned(),
            attribute: posterior.name.to_owned(),
            pool: Value::copy_of(fit.pool, interner),
            parameters: fit.parameters.to_vec(),
            cells: fit.cells,
        }));
    }
    all
}
