//! Makes the operators of a dataflow plan.
//!
//! Equal rows that come about in the same way always do so on one worker, and so do the negative rows
//! that cancel them. So each worker can sum up its own rows before any is sent.

mod body;
mod fold;
mod head_start;
mod kernel;
mod merge;
mod operators;
mod stratum;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use bgl_ir::RelationId;
use differential_dataflow::collection::concatenate;
use hashbrown::{HashMap, HashSet};
use timely::dataflow::Scope;

use crate::Setup;
use crate::dataflow_plan::{DataflowPlan, EMPTY, FoldNode, Node, Output, StratumNode, Version};
use crate::fault::Fault;
use crate::kernel::Host;
use crate::machine::Machine;
use body::Bodies;
use kernel::Computed;
use operators::Time;
pub(crate) use operators::{Collection, Epoch, Rows};

/// The outermost scope of one worker.
pub(crate) struct Renderer<'s> {
    dataflow_plan: Arc<DataflowPlan>,
    setup: Setup,
    host: Arc<Host>,
    computed: HashMap<Version, Computed<'s>>,
    /// The versions that something other than a kernel reads.
    spelt_out: HashSet<Version>,
    inputs: HashMap<RelationId, Rows<'s, Epoch>>,
    bodies: Bodies<'s, Epoch>,
}

/// Gives each output, and the faults. `inputs` are in the order of the dataflow plan's, and `unit` has one empty row.
pub(crate) fn render<'s>(
    dataflow_plan: &Arc<DataflowPlan>,
    host: &Arc<Host>,
    inputs: Vec<Rows<'s, Epoch>>,
    unit: Rows<'s, Epoch>,
) -> (Vec<Rows<'s, Epoch>>, Collection<'s, Epoch, Fault>) {
    let setup = &host.setup;
    let scope: Scope<'s, Epoch> = unit.scope();
    let machine = Rc::new(RefCell::new(Machine::new(setup)));
    let inputs = dataflow_plan.inputs.iter().copied().zip(inputs).collect();
    let mut renderer = Renderer {
        dataflow_plan: Arc::clone(dataflow_plan),
        setup: setup.clone(),
        host: Arc::clone(host),
        computed: HashMap::new(),
        spelt_out: spelt_out(dataflow_plan, setup),
        inputs,
        bodies: Bodies::new(unit, machine),
    };
    renderer.define(EMPTY, concatenate(scope, []));
    for (stage, node) in dataflow_plan.nodes.iter().enumerate() {
        renderer.bodies.stage = stage;
        match node {
            Node::Stratum(node @ StratumNode { kernel: Some(subprogram), .. }) => {
                renderer.kernel(node, subprogram)
            }
            Node::Stratum(node) => renderer.stratum(node),
            Node::Fold(node) => renderer.fold(node),
            &Node::Union { ref parts, width, version } => {
                let all = concatenate(scope, parts.iter().map(|&part| renderer.rows(part)));
                renderer.define(version, Epoch::distinct(all.map(move |row| row.split_at(width).0)));
            }
        }
    }
    let rows_of = |output: &Output| {
        let counted = output.is_counted(setup).then(|| renderer.counted(output.version));
        counted.flatten().unwrap_or_else(|| renderer.rows(output.version))
    };
    let outputs = dataflow_plan.outputs.iter().map(rows_of).collect();
    (outputs, concatenate(scope, renderer.bodies.faults).consolidate())
}

fn spelt_out(dataflow_plan: &DataflowPlan, setup: &Setup) -> HashSet<Version> {
    let mut versions = HashSet::new();
    for node in &dataflow_plan.nodes {
        match node {
            Node::Stratum(StratumNode { kernel: Some(_), .. }) => {}
            Node::Stratum(StratumNode { reads, .. }) | Node::Fold(FoldNode { reads, .. }) => {
                versions.extend(reads.iter().map(|&(_, version)| version));
            }
            Node::Union { parts, .. } => versions.extend(parts),
        }
    }
    let is_computed = |output: &Output| {
        let writes = |node: &Node| matches!(node, Node::Stratum(it) if it.kernel.is_some() && it.writes.contains(&output.version));
        dataflow_plan.nodes.iter().any(writes)
    };
    let shown =
        dataflow_plan.outputs.iter().filter(|output| !output.is_counted(setup) || !is_computed(output));
    versions.extend(shown.map(|output| output.version));
    versions
}

impl<'s> Renderer<'s> {
    fn rows(&self, version: Version) -> Rows<'s, Epoch> {
        self.bodies.versions[&version].clone()
    }

    fn define(&mut self, version: Version, rows: Rows<'s, Epoch>) {
        self.bodies.versions.insert(version, rows);
    }
}
