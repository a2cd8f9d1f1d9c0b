//! `bg:infer_beliefs`, a reducer that gives rows.
//!
//! It takes `(Type, Source, Destination, Alpha, Beta, PriorMean)` for each independent edge, and one row of nulls so
//! that it runs even if there is none. It gives `(Type, Source, Destination, Alpha, Beta)` for each, and then
//! `(null, Report, Warning, Place, null)`.

use bgl_base::Interrupt;
use bgl_eval::{CallError, Interner, Reducer, Value};
use bgl_infer::Beta;
use bgl_infer::siblings::{Convergence, MOST_ROUNDS, Sibling, infer_siblings};
use rayon::slice::ParallelSliceMut;

use super::{ranks, size};

pub(super) struct InferBeliefs {
    pub place: Value,
    pub interrupt: Interrupt,
}

pub(super) struct Edge {
    edge_type: i64,
    ends: [Value; 2],
    /// Those of its source and its destination.
    bits: [u32; 2],
    posterior: Beta,
    prior_mean: f64,
}

impl Reducer for InferBeliefs {
    type State = Vec<Edge>;

    fn add(&self, edges: &mut Vec<Edge>, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        if let [Value::Int(edge_type), source, destination, alpha, beta, prior_mean] = *inputs {
            let posterior = Beta { alpha: size(alpha), beta: size(beta) };
            let ends = [source, destination];
            edges.push(Edge { edge_type, ends, bits: [0; 2], posterior, prior_mean: size(prior_mean) });
        }
        Ok(())
    }

    fn merge(&self, edges: &mut Vec<Edge>, other: Vec<Edge>, _: &Interner) {
        edges.extend(other);
    }

    fn finish(
        &self,
        mut edges: Vec<Edge>,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let ranks = ranks(edges.iter().flat_map(|edge| edge.ends), interner);
        for edge in &mut edges {
            edge.bits = [2 * ranks[&edge.ends[0]], 2 * ranks[&edge.ends[1]] + 1];
        }
        edges.par_sort_unstable_by_key(|edge| (edge.edge_type, edge.bits));

        let mut convergence = Convergence::default();
        for edges in edges.chunk_by(|one, other| one.edge_type == other.edge_type) {
            let siblings =
                Vec::from_iter(edges.iter().map(|it| Sibling { bits: it.bits, mean: it.posterior.mean() }));
            let chances = infer_siblings(&siblings, edges[0].prior_mean, &mut convergence, &self.interrupt);
            let chances = chances.ok_or_else(|| CallError::new("the inference was interrupted"))?;
            for (edge, chance) in edges.iter().zip(chances) {
                let Beta { alpha, beta } =
                    chance.map_or(edge.posterior, |chance| informed(edge.posterior, chance));
                let [source, destination] = edge.ends;
                outputs.extend([
                    Value::Int(edge.edge_type),
                    source,
                    destination,
                    Value::Float(alpha),
                    Value::Float(beta),
                ]);
            }
        }
        let report = report(convergence, edges.len(), interner);
        outputs.extend([Value::Null, report, warning(convergence, interner), self.place, Value::Null]);
        Ok(())
    }
}

/// The posterior with the mean that one more observation would give it, which is 1 with that chance. Its weight stays.
fn informed(Beta { alpha, beta }: Beta, chance: f64) -> Beta {
    let scale = (alpha + beta) / (alpha + beta + 1.0);
    Beta { alpha: (alpha + chance) * scale, beta: (beta + (1.0 - chance).max(0.0)) * scale }
}

/// See [`Inference::report`](bgl_ir::beliefs::Inference::report).
fn report(convergence: Convergence, edges: usize, interner: &Interner) -> Value {
    let count = |count: usize| Value::Int(count as i64);
    interner.list([
        count(convergence.rounds),
        count(MOST_ROUNDS),
        Value::Bool(convergence.has_converged()),
        Value::Float(convergence.last_change),
        count(edges),
        count(convergence.connected),
    ])
}

fn warning(convergence: Convergence, interner: &Interner) -> Value {
    if convergence.has_converged() {
        return Value::Null;
    }
    let change = convergence.last_change;
    interner.string(&format!(
        "`infer_beliefs` did not converge: a message still moved by {change:.1e} in round {MOST_ROUNDS}"
    ))
}
