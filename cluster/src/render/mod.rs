//! Makes the operators of a dataflow plan.
//!
//! Equal rows that come about in the same way always do so on one worker, in every epoch, and so do the negative rows
//! that cancel them. So each worker can sum up its own rows before any is sent.

mod body;
mod fold;
mod head_start;
mod merge;
mod operators;
mod stratum;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use bgl_ir::RelationId;
use differential_dataflow::collection::concatenate;
use hashbrown::HashMap;
use timely::dataflow::Scope;

use crate::Setup;
use crate::dataflow_plan::{DataflowPlan, EMPTY, Node, Version};
use crate::fault::Fault;
use crate::machine::Machine;
use body::Bodies;
use operators::Time;
pub(crate) use operators::{Collection, Epoch, Rows};

/// The outermost scope of one worker.
pub(crate) struct Renderer<'s> {
    dataflow_plan: Arc<DataflowPlan>,
    setup: Setup,
    inputs: HashMap<RelationId, Rows<'s, Epoch>>,
    bodies: Bodies<'s, Epoch>,
}

/// Gives each output, and the faults. `inputs` are in the order of the dataflow plan's, and `unit` has one empty row.
pub(crate) fn render<'s>(
    dataflow_plan: &Arc<DataflowPlan>,
    setup: &Setup,
    inputs: Vec<Rows<'s, Epoch>>,
    unit: Rows<'s, Epoch>,
) -> (Vec<Rows<'s, Epoch>>, Collection<'s, Epoch, Fault>) {
    let scope: Scope<'s, Epoch> = unit.scope();
    let machine = Rc::new(RefCell::new(Machine::new(setup)));
    let inputs = dataflow_plan.inputs.iter().copied().zip(inputs).collect();
    let mut renderer = Renderer {
        dataflow_plan: Arc::clone(dataflow_plan),
        setup: setup.clone(),
        inputs,
        bodies: Bodies::new(unit, machine),
    };
    renderer.define(EMPTY, concatenate(scope, []));
    for (stage, node) in dataflow_plan.nodes.iter().enumerate() {
        renderer.bodies.stage = stage;
        match node {
            Node::Stratum(node) => renderer.stratum(node),
            Node::Fold(node) => renderer.fold(node),
            &Node::Union { ref parts, width, version } => {
                let all = concatenate(scope, parts.iter().map(|&part| renderer.rows(part)));
                renderer.define(version, Epoch::distinct(all.map(move |row| row.split_at(width).0)));
            }
        }
    }
    let outputs = dataflow_plan.outputs.iter().map(|output| renderer.rows(output.version)).collect();
    (outputs, concatenate(scope, renderer.bodies.faults).consolidate())
}

impl<'s> Renderer<'s> {
    fn rows(&self, version: Version) -> Rows<'s, Epoch> {
        self.bodies.versions[&version].clone()
    }

    fn define(&mut self, version: Version, rows: Rows<'s, Epoch>) {
        self.bodies.versions.insert(version, rows);
    }
}
