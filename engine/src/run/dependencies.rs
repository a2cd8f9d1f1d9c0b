//! Finds the relations that a run can read, so that no other's data file is opened.

use bgl_ir::beliefs::{Evidence, Model, NetworkSlots, Step};
use bgl_ir::{Call, Callee, Compiled, Fold, Predicate, Program, RelationId};
use bgl_planner::plan::action_accesses;

pub(crate) struct Dependencies {
    is_read: Vec<bool>,
}

impl Dependencies {
    /// What it takes to compute these relations.
    pub fn of_relations(relations: impl IntoIterator<Item = RelationId>, compiled: &Compiled) -> Self {
        let mut search = Search::new(&compiled.ir);
        search.add_all(relations);
        search.finish()
    }

    pub fn reads_graph(&self, compiled: &Compiled) -> bool {
        let of_network = compiled.network.into_iter().flat_map(NetworkSlots::all);
        compiled.models.iter().flat_map(Model::slots).chain(of_network).any(|slot| self.reads(slot))
    }

    pub fn reads(&self, relation: RelationId) -> bool {
        self.is_read[relation.index()]
    }

    pub fn includes(&self, predicate: &Predicate) -> bool {
        predicate.supplied_relations().any(|relation| self.is_read[relation.index()])
    }
}

/// The flows, and those that would run first to provide their imports.
pub(crate) fn with_providers(flows: &[usize], compiled: &Compiled) -> impl Iterator<Item = usize> + use<> {
    let mut may_run = vec![false; compiled.flows.len()];
    let mut waiting = flows.to_vec();
    while let Some(flow) = waiting.pop() {
        if !std::mem::replace(&mut may_run[flow], true) {
            let imports = compiled.flows[flow].imports.iter().filter(|import| import.providers.len() == 1);
            waiting.extend(imports.map(|import| import.providers[0]));
        }
    }
    (0..may_run.len()).filter(move |&flow| may_run[flow])
}

/// Gathers the relations that some others are computed from.
pub(super) struct Search {
    /// For each relation, those that it is computed from.
    reads: Vec<Vec<RelationId>>,
    is_read: Vec<bool>,
}

impl Search {
    pub fn new(program: &Program) -> Self {
        let mut reads = vec![Vec::new(); program.relations.len()];
        program.for_each_dependency(&mut |head, read, _, _| reads[head.index()].push(read));
        for (reads, relation) in reads.iter_mut().zip(&program.relations) {
            if let Some(Call { callee: Callee::Source { predicate, .. }, .. }) = relation.call {
                reads.push(predicate);
            }
        }
        Search { is_read: vec![false; reads.len()], reads }
    }

    pub fn add_all(&mut self, relations: impl IntoIterator<Item = RelationId>) {
        let mut waiting = Vec::from_iter(relations);
        while let Some(relation) = waiting.pop() {
            self.is_read[relation.index()] = true;
            waiting.append(&mut self.reads[relation.index()]);
        }
    }

    pub fn add_evidence(&mut self, evidence: &Evidence) {
        self.add_all(
            evidence.relations.iter().copied().chain(evidence.warnings.iter().map(|it| it.relation)),
        );
    }

    /// Adds what these flows read, and those that would run first to provide their imports.
    pub fn add_flows(&mut self, flows: &[usize], compiled: &Compiled) {
        for flow in with_providers(flows, compiled) {
            compiled.flows[flow].steps.iter().for_each(|step| self.add_step(step, compiled));
        }
    }

    pub fn reads(&self, relation: RelationId) -> bool {
        self.is_read[relation.index()]
    }

    pub fn finish(self) -> Dependencies {
        Dependencies { is_read: self.is_read }
    }

    fn add_step(&mut self, step: &Step, compiled: &Compiled) {
        match step {
            Step::Build { evidence, .. } => self.add_evidence(&compiled.evidence[*evidence]),
            Step::Apply { rule, .. } => self.add_fold(&rule.fold, &compiled.ir),
            Step::Accumulate { fold, .. } => self.add_fold(fold, &compiled.ir),
            Step::Prune { pruned: source, .. } | Step::Assign { source, .. } => self.add_all([*source]),
            Step::Select { selection, .. } => self.add_all([selection.winner]),
            Step::ImportGraph { .. }
            | Step::Infer { .. }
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
