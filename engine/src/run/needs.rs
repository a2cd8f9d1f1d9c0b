//! Finds the relations that a run can read, so that no other's data file is opened.

use bgl_ir::beliefs::{Evidence, Model, NetworkSlots, Step};
use bgl_ir::{Call, Callee, Compiled, Fold, Predicate, Program, Query, RelationId};
use bgl_planner::plan::action_accesses;

use super::ActiveGraph;
use super::goals::Goals;

pub(crate) struct Needs {
    is_read: Vec<bool>,
    /// The evidence whose graph the queries see, if they read a graph and no flow leaves one.
    pub evidence_for_queries: Option<usize>,
}

impl Needs {
    pub fn of(goals: &Goals, compiled: &Compiled) -> Self {
        let mut walk = Walk::new(&compiled.ir);
        walk.add_all(goals.queries.iter().flat_map(Query::relations).chain(compiled.checks.iter().copied()));
        let reads_graph = goals.has_scripts
            || compiled.models.iter().flat_map(Model::slots).any(|slot| walk.is_read[slot.index()]);
        let evidence_for_queries = match ActiveGraph::after(&goals.flows, compiled) {
            ActiveGraph::Evidence(all) if reads_graph => Some(all),
            _ => None,
        };
        if let Some(evidence) = evidence_for_queries {
            walk.add_evidence(&compiled.evidence[evidence]);
        }
        for flow in with_providers(&goals.flows, compiled) {
            compiled.flows[flow].steps.iter().for_each(|step| walk.add_step(step, compiled));
        }
        Needs { is_read: walk.is_read, evidence_for_queries }
    }

    /// What it takes to compute these relations.
    pub fn of_relations(relations: impl IntoIterator<Item = RelationId>, compiled: &Compiled) -> Self {
        let mut walk = Walk::new(&compiled.ir);
        walk.add_all(relations);
        Needs { is_read: walk.is_read, evidence_for_queries: None }
    }

    pub fn reads_graph(&self, compiled: &Compiled) -> bool {
        let of_network = compiled.network.into_iter().flat_map(NetworkSlots::all);
        compiled.models.iter().flat_map(Model::slots).chain(of_network).any(|slot| self.reads(slot))
    }

    pub fn reads(&self, relation: RelationId) -> bool {
        self.is_read[relation.index()]
    }

    pub fn includes(&self, predicate: &Predicate) -> bool {
        [predicate.input].into_iter().chain(predicate.bag).any(|relation| self.is_read[relation.index()])
    }
}

/// The flows, and those that would run first to provide their imports.
pub(crate) fn with_providers(flows: &[usize], compiled: &Compiled) -> impl Iterator<Item = usize> + use<> {
    let (mut may_run, mut waiting) = (vec![false; compiled.flows.len()], flows.to_vec());
    while let Some(flow) = waiting.pop() {
        if !std::mem::replace(&mut may_run[flow], true) {
            let imports = compiled.flows[flow].imports.iter().filter(|import| import.providers.len() == 1);
            waiting.extend(imports.map(|import| import.providers[0]));
        }
    }
    (0..may_run.len()).filter(move |&flow| may_run[flow])
}

struct Walk {
    /// For each relation, those that it is computed from.
    reads: Vec<Vec<RelationId>>,
    is_read: Vec<bool>,
}

impl Walk {
    fn new(program: &Program) -> Self {
        let mut reads = vec![Vec::new(); program.relations.len()];
        program.for_each_dependency(&mut |head, read, _, _| reads[head.index()].push(read));
        for (reads, relation) in reads.iter_mut().zip(&program.relations) {
            if let Some(Call { callee: Callee::Source { predicate, .. }, .. }) = relation.call {
                reads.push(predicate);
            }
        }
        Walk { is_read: vec![false; reads.len()], reads }
    }

    fn add_all(&mut self, relations: impl IntoIterator<Item = RelationId>) {
        let mut waiting = Vec::from_iter(relations);
        while let Some(relation) = waiting.pop() {
            self.is_read[relation.index()] = true;
            waiting.append(&mut self.reads[relation.index()]);
        }
    }

    fn add_evidence(&mut self, evidence: &Evidence) {
        self.add_all(evidence.relations.iter().chain(&evidence.warnings).copied());
    }

    fn add_step(&mut self, step: &Step, compiled: &Compiled) {
        match step {
            Step::Build { evidence, .. } => self.add_evidence(&compiled.evidence[*evidence]),
            Step::Apply { rule, .. } => self.add_fold(&rule.fold, &compiled.ir),
            Step::Accumulate { fold, .. } => self.add_fold(fold, &compiled.ir),
            Step::Prune { pruned: source, .. } | Step::Assign { source, .. } => self.add_all([*source]),
            Step::ImportGraph { .. }
            | Step::Copy { .. }
            | Step::Transform { .. }
            | Step::Measure { .. }
            | Step::ExportGraph { .. }
            | Step::Report { .. }
            | Step::ExportMetric { .. }
            | Step::ImportMetric { .. } => {}
        }
    }

    fn add_fold(&mut self, fold: &Fold, program: &Program) {
        let accessed = action_accesses(program, fold).into_iter().map(|access| access.relation);
        self.add_all(accessed.chain([fold.matches]));
    }
}
