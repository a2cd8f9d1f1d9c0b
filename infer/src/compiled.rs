//! Circuits that are kept, to be read again with other weights.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::circuit::Circuit;
use crate::{InferenceError, KeptCircuit, Marginal, Problem, Settings, Sharing, Wanted, infer};

/// A circuit, with the evidence that bears on its queries.
pub(super) struct Compiled {
    pub circuit: Arc<Circuit>,
    /// For each of its queries, the place among those of the problem.
    pub places: Vec<usize>,
}

/// Each query is in one of them.
pub(super) fn compile(
    problem: &Problem,
    sharing: Sharing,
    settings: &Settings,
) -> Result<Vec<Compiled>, InferenceError> {
    let mut all = IndexMap::<*const Circuit, Compiled>::new();
    let mut keep = |place: usize, found: Marginal| {
        let Some(KeptCircuit(circuit, own)) = found.circuit else { return };
        let key = Arc::as_ptr(&circuit);
        all.entry(key).or_insert_with(|| Compiled { places: vec![0; circuit.query_count], circuit }).places
            [own] = place;
    };
    infer(problem, Wanted { circuit: Some(sharing), ..Wanted::default() }, settings, &mut keep)?;
    Ok(all.into_values().collect())
}
