//! From syntax trees to a checked program.

use std::borrow::Borrow;
use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_ir::{Catalog, Compiled};
use bgl_lang::ast;
use bgl_planner::passes;

use crate::clauses::{self, Context};
use crate::{DataLints, Options, WrittenBody, beliefs, lints};

/// A compiled program, and what the host keeps of its syntax.
#[derive(Debug)]
pub struct Lowered {
    /// The program.
    pub compiled: Compiled,
    /// What is left to check when the data is known.
    pub data_lints: DataLints,
    /// The bodies that [`Rule::written`](bgl_ir::Rule::written) points to.
    pub written_bodies: Vec<WrittenBody>,
}

/// Checks the files as one program and lowers it. On failure, gives every error and warning in order of place.
pub fn compile(
    files: &[impl Borrow<ast::File>],
    options: &Options,
    catalog: &dyn Catalog,
) -> Result<Lowered, Vec<Diagnostic>> {
    // Only this line is generic, so the rest is compiled once.
    compile_files(&files.iter().map(Borrow::borrow).collect::<Vec<_>>(), options, catalog)
}

fn compile_files(
    files: &[&ast::File],
    options: &Options,
    catalog: &dyn Catalog,
) -> Result<Lowered, Vec<Diagnostic>> {
    let mut context = Context::new(catalog);
    context.explains = options.explains;
    let unusual = files.iter().filter(|file| file.conventions != ast::Conventions::Native);
    context.conventions =
        unusual.flat_map(|file| file.items.iter().map(|item| (item.span().file, file.conventions))).collect();
    let typed = files.iter().filter(|file| file.syntax == ast::Syntax::Souffle);
    context.typed_files = typed.flat_map(|file| &file.items).map(|item| item.span().file).collect();
    let mut files = clauses::qualify(&mut context, files);
    clauses::expand_memberships(&mut context, &mut files);
    clauses::expand_reflections(&mut files);
    let files = &*files;
    let clauses::Goals { queries, parameters, checks, questions, uncertainty, replaced, counted } =
        clauses::lower(&mut context, files, options);
    let clause_rules = context.ir.rules.len();

    // Blocks come after clauses, so that they find every predicate.
    let items = || files.iter().flat_map(|file| &file.items);
    let models = beliefs::lower_models(&mut context, items());
    let evidence = beliefs::lower_evidence(&mut context, items(), &models, options);
    let (belief_rules, flows) =
        beliefs::lower_flows(&mut context, items(), &models, &evidence, options.has_context);

    // The rules of the `bg:` relations come last, once `Context::graph_relation` knows which are read.
    let network = beliefs::lower_graph_relations(&mut context, &models, options.has_network);
    let misuses = passes::probabilistic::misuses(&context.ir, &checks, clause_rules);
    misuses.into_iter().for_each(|error| context.report(error));
    let reads_graph = context.reads_graph();
    let data_lints = match context.has_errors() {
        true => DataLints::default(),
        false => lints::check(&mut context, files, options, &models, counted),
    };

    let request = passes::Request {
        whole: options.whole.clone(),
        // The author of a Soufflé program has shaped it for that.
        prefers_whole: !context.typed_files.is_empty() && options.queries.is_empty(),
        explains: options.explains,
        is_interactive: options.is_interactive,
        once_queried: replaced,
        clause_rules,
        questions: passes::probabilistic::Questions { targets: context.targets, ..questions },
        unless_given: context.unless_given,
    };
    let mut compiled = Compiled {
        ir: Arc::new(context.ir),
        predicates: context.predicates.into_sorted(),
        queries,
        parameters,
        checks,
        uncertainty,
        network,
        models,
        evidence,
        belief_rules,
        flows,
        warnings: Vec::new(),
        reads_graph,
    };
    compiled.warnings = passes::run(&mut compiled, request, catalog, context.diagnostics)?;
    // These would be about clauses that the dialect wrote.
    let translated = files.iter().filter(|file| file.syntax == ast::Syntax::ProbLog);
    let translated = Vec::from_iter(translated.filter_map(|file| Some(file.items.first()?.span().file)));
    compiled.warnings.retain(|warning| !warning.span.is_some_and(|span| translated.contains(&span.file)));
    Ok(Lowered { compiled, data_lints, written_bodies: context.written_bodies })
}
