//! From syntax trees to a checked program.

mod barren;
mod calls;
pub(crate) mod chances;
mod context;
mod demand;
mod inputs;
mod predicate;
mod query;
mod strata;
mod superseded;
mod types;
mod width;

use std::borrow::Borrow;
use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_lang::ast;

use crate::beliefs::{self, BeliefRule, Evidence, Flow, Model};
use crate::{Catalog, DataLints, clauses, ir, lints, plan};

pub use chances::ESTIMATES;
pub(crate) use context::Context;
pub use predicate::{DataFile, Descriptor, Predicate};
pub use query::{Query, QueryArgument};
pub use types::{Field, Type};

/// What the host adds to the text of a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Queries that, if there are any, replace the program's own.
    pub queries: Vec<ast::Body>,
    /// What is known to hold, and so conditions every probability.
    pub given: Vec<ast::Body>,
    /// Whether the host may put a network of its own in the place of a belief graph.
    pub has_network: bool,
    /// Whether it has such a network now, whose labels and edge types need be in no schema.
    pub has_foreign_graph: bool,
    /// The variables of the queries that each run gives values to.
    pub parameters: Vec<String>,
    /// The names that the host has rows for. A program may use these without defining them.
    pub supplied: Vec<String>,
    /// The names that the host has a source for. These need no definition either.
    pub external: Vec<String>,
    /// Observations from outside the program's blocks.
    pub evidence: Vec<MoreEvidence>,
    /// Whether the host may provide an import that no flow does.
    pub has_context: bool,
    /// Whether this is one compilation of many. Only the host's queries are then answered, and a predicate with
    /// inputs need not be used yet.
    pub is_interactive: bool,
    /// The predicates to compute whole if at all, because the host has them already.
    pub whole: Vec<String>,
    /// Whether rules and facts keep what an explanation shows of them.
    pub explains: bool,
    /// The name of a slot whose observations are to be kept apart, in [`Evidence::sightings`].
    pub traced_slot: Option<String>,
}

/// Observations that join a block.
#[derive(Clone, Debug)]
pub struct MoreEvidence {
    /// The name of the block, or of a model to join every block on it.
    pub target: String,
    /// The statements.
    pub observations: Vec<ast::Observation>,
}

/// A program that passed every check.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// Its relations, rules and strata.
    pub ir: Arc<ir::Program>,
    /// The predicates of its clauses, in order of name. The `bg:` relations are not among them.
    pub predicates: Vec<Predicate>,
    /// Its queries, in the order given.
    pub queries: Vec<Query>,
    /// The set that takes one row with the value of each of the options' parameters, if there are any.
    pub parameters: Option<ir::RelationId>,
    /// Relations to compute in every run, which fail if an inclusion constraint is broken.
    pub checks: Vec<ir::RelationId>,
    /// The sets that take the host's network, if it may have one and the program reads a `bg:` relation.
    pub network: Option<beliefs::NetworkSlots>,
    /// Its belief models.
    pub models: Vec<Model>,
    /// Its evidence.
    pub evidence: Vec<Evidence>,
    /// Its belief rules, in the order written.
    pub belief_rules: Vec<Arc<BeliefRule>>,
    /// Its flows, in the order written.
    pub flows: Vec<Flow>,
    /// What deserves a look, in order of place.
    pub warnings: Vec<Diagnostic>,
    /// What is left to check when the data is known.
    pub data_lints: DataLints,
    /// Whether anything in it reads a `bg:` relation.
    pub reads_graph: bool,
}

impl Compiled {
    /// The folds of its belief rules and of its metrics.
    pub fn folds(&self) -> impl Iterator<Item = &ir::Fold> {
        folds(&self.belief_rules, &self.flows)
    }
}

fn folds<'a>(rules: &'a [Arc<BeliefRule>], flows: &'a [Flow]) -> impl Iterator<Item = &'a ir::Fold> {
    rules.iter().map(|rule| &rule.fold).chain(flows.iter().flat_map(Flow::own_folds))
}

/// Checks the files as one program and lowers it. On failure, gives every error and warning in order of place.
pub fn compile(
    files: &[impl Borrow<ast::File>],
    options: &Options,
    catalog: &dyn Catalog,
) -> Result<Compiled, Vec<Diagnostic>> {
    let mut context = Context::new(catalog);
    context.explains = options.explains;
    let mut files = clauses::qualify(&mut context, &files.iter().map(Borrow::borrow).collect::<Vec<_>>());
    clauses::expand_memberships(&mut context, &mut files);
    clauses::expand_reflections(&mut files);
    let files = &*files;
    let clauses::Goals { queries, parameters, checks, given, replaced, counted } =
        clauses::lower(&mut context, files, options);
    let clause_rules = context.ir.rules.len();

    // Blocks come after clauses, so that they find every predicate.
    let items = || files.iter().flat_map(|file| &file.items);
    let mut diagnostics = Vec::new();
    let models = beliefs::lower_models(items(), &mut context.ir, &mut diagnostics);
    diagnostics.into_iter().for_each(|diagnostic| context.report(diagnostic));
    let evidence = beliefs::lower_evidence(&mut context, items(), &models, options);
    let (belief_rules, flows) =
        beliefs::lower_flows(&mut context, items(), &models, &evidence, options.has_context);

    // The rules of the `bg:` relations come last, once `Context::graph_relation` knows which are read.
    let network = beliefs::lower_graph_relations(&mut context, &models, options.has_network);
    chances::misuses(&context.ir, &checks, clause_rules).into_iter().for_each(|error| context.report(error));
    let reads_graph = context.reads_graph();
    let data_lints = match context.has_errors() {
        true => DataLints::default(),
        false => lints::check(&mut context, files, options, &models, counted),
    };

    let read_by_actions = folds(&belief_rules, &flows)
        .flat_map(|fold| plan::action_accesses(&context.ir, fold))
        .map(|access| access.relation);
    let wanted = demand::Wanted {
        relations: queries
            .iter()
            .map(|query| query.relation)
            .chain(checks.clone())
            .chain(given.iter().map(|&(relation, _)| relation))
            .chain(read_by_actions)
            .collect(),
        is_everything: queries.is_empty() && flows.is_empty() && !options.is_interactive,
        whole: options.whole.clone(),
        parameters,
        more_queries_follow: options.is_interactive,
        once_queried: replaced,
        clause_rules,
    };
    let questions = chances::Questions {
        targets: std::mem::take(&mut context.targets),
        given,
        is_everything: wanted.is_everything,
        is_interactive: options.is_interactive,
        first_copy: context.ir.relations.len(),
    };
    let (ir, predicates, warnings) = context.finish(&wanted)?;
    let mut compiled = Compiled {
        ir: Arc::new(ir),
        predicates,
        queries,
        parameters,
        checks,
        network,
        models,
        evidence,
        belief_rules,
        flows,
        warnings,
        data_lints,
        reads_graph,
    };
    chances::weigh(&mut compiled, questions).map_err(|error| vec![error])?;
    calls::rewrite(&mut compiled);
    superseded::pass_over(Arc::make_mut(&mut compiled.ir));
    Ok(compiled)
}
