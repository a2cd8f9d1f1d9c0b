//! Compiles a program for one set of options.

use std::borrow::Cow;
use std::mem;
use std::sync::Arc;
use std::time::SystemTime;

use bgl_base::{FileId, Lint};
use bgl_dialects::grafial::style;
use bgl_eval::{Database, Interner, Registry, Settings};
use bgl_ir::beliefs::Step;
use bgl_ir::{Compiled, Predicate};
use bgl_lang::ast;
use bgl_lower::{DataLints, Lowered, WrittenBody};
use bgl_stdlib::{Legend, set_inference};

use super::{ActiveGraph, DataFiles, Forms, RunPlan, plan};
use crate::external::Connections;
use crate::networks::check_script;
use crate::souffle::functors;
use crate::source::{self, QueryParser, Sources};
use crate::store::Store;
use crate::{Answer, Diagnostic, Error, Options, Outcome, Program};

pub(crate) struct Build {
    pub compiled: Compiled,
    pub data_lints: DataLints,
    pub written_bodies: Vec<WrittenBody>,
    pub warnings: Vec<Diagnostic>,
    /// The program's texts, and after them those that the host added.
    pub sources: Sources,
    pub files: DataFiles,
    pub registry: Arc<Registry>,
    /// An error for each functor that has no function.
    missing_functors: Vec<bgl_base::Diagnostic>,
    pub reads_clock: bool,
    /// Whether one of its files is a ProbLog program.
    pub is_problog: bool,
    /// The texts of graph JSON and of path statements that a run goes through.
    pub graphs: Vec<FileId>,
    pub scripts: Vec<FileId>,
}

impl Build {
    /// With `has_context`, an import that no flow provides is left for the run to find.
    pub fn of(program: &Program, options: &Options, forms: &Forms, has_context: bool) -> Result<Self, Error> {
        let mut sources = program.sources.clone();
        let parser = source::query_parser(program.trees.iter().map(|(_, tree)| tree));
        let queries = parse_bodies(&options.queries, "<query>", parser, &mut sources)?;
        let given = parse_bodies(&options.given, "<given>", parser, &mut sources)?;
        let asks =
            all_or_errors(options.asks.iter().map(|ask| sources.parse("<ask>", 1, ask, check_script)))?;
        let graphs = program.graphs.clone();
        let scripts = [&program.scripts[..], &asks].concat();
        let has_network = !graphs.is_empty() || !scripts.is_empty();
        let parameters = options.parameters.clone();
        let mut additions = bgl_lower::Options {
            queries,
            given,
            parameters,
            has_context,
            has_network,
            has_foreign_graph: has_network,
            ..Default::default()
        };
        forms.add_to(&mut additions, &mut sources)?;
        let files = DataFiles::survey(options)?;
        let registry = options.registry()?;
        let trees: Vec<_> = program.trees.iter().map(|(_, tree)| Arc::clone(tree)).collect();
        let mut build =
            Build { graphs, scripts, ..Self::new(&trees, additions, options, sources, files, registry)? };
        let sees_beliefs = (build.compiled.reads_graph || has_network) && build.graphs.is_empty();
        if sees_beliefs && build.compiled.flows.is_empty() {
            build
                .warnings
                .extend(build.sources.locate_all(Vec::from_iter(ActiveGraph::ambiguity(&build.compiled))));
        }
        let misnamed: Vec<_> = plan::unknown_flows(&build.compiled, &options.flows)
            .chain(plan::unused_parameters(&build.compiled, &options.parameters))
            .chain(build.files.misnamed(&build.compiled))
            .chain(options.externals.misnamed(&build.compiled))
            .collect();
        if misnamed.is_empty() { Ok(build) } else { Err(build.refuse(misnamed)) }
    }

    pub fn new(
        trees: &[Arc<ast::File>],
        mut additions: bgl_lower::Options,
        options: &Options,
        mut sources: Sources,
        mut files: DataFiles,
        mut registry: Arc<Registry>,
    ) -> Result<Self, Error> {
        let mut trees = Cow::Borrowed(trees);
        add_searches(&mut additions, options, &mut trees, &mut sources)?;
        let trees = &*trees;
        let interfaces = || trees.iter().map(|tree| &tree.interface);
        files.set_layouts(interfaces().flat_map(|it| &it.inputs));
        let missing_functors = match &Vec::from_iter(interfaces().flat_map(|it| &it.functors))[..] {
            [] if options.libraries.names.is_empty() => Vec::new(),
            called => functors::link(called, &options.libraries, Arc::make_mut(&mut registry))
                .map_err(|fault| Error::Program(vec![sources.locate(*fault)]))?,
        };
        additions.supplied.extend(files.names().into_iter().chain(options.supplied.iter().cloned()));
        additions.external.extend(options.externals.0.keys().cloned());
        additions.lints_statistics = options.lints_statistics;
        let lowered = source::compile(trees, &additions, &*registry);
        let Lowered { mut compiled, data_lints, written_bodies } =
            lowered.map_err(|faults| Error::Program(sources.locate_all(faults)))?;
        if (options.inference.advises || options.inference.interval.is_some()) && compiled.models.is_empty() {
            let message =
                "intervals and advice rest on the posteriors of a belief model, and the program has none";
            compiled.warnings.push(bgl_base::Diagnostic::warning(Lint::NoEffect, None, message));
        }
        for tree in trees
            .iter()
            .filter(|tree| options.lints_statistics && tree.conventions != ast::Conventions::Native)
        {
            compiled.warnings.extend(style::warnings(tree, |file| sources.text(file)));
            compiled.warnings.sort_by_key(|warning| warning.span);
        }
        let mut warnings = sources.warnings();
        let of_dialects = interfaces().flat_map(|it| &it.warnings).cloned().collect();
        warnings.extend(Diagnostic::first_few(of_dialects, |it| it.severity, |it| sources.locate(it)));
        warnings.extend(sources.locate_all(mem::take(&mut compiled.warnings)));
        let reads_clock = compiled.folds().next().is_some()
            || compiled.ir.rules.iter().any(|rule| rule.is_volatile(&*registry));
        let build = Build {
            compiled,
            data_lints,
            written_bodies,
            warnings,
            sources,
            files,
            registry,
            missing_functors,
            reads_clock,
            is_problog: trees.iter().any(|tree| tree.syntax == ast::Syntax::ProbLog),
            graphs: Vec::new(),
            scripts: Vec::new(),
        };
        build.connections(options)?;
        Ok(build)
    }

    /// What the options ask of it.
    pub fn plan(&self, options: &Options) -> Result<RunPlan, Error> {
        if !self.missing_functors.is_empty() {
            return Err(self.refuse(self.missing_functors.clone()));
        }
        let plan = RunPlan::choose(&self.compiled, options, !self.scripts.is_empty());
        plan.map_err(|fault| self.refuse(vec![*fault]))
    }

    pub fn predicate(&self, name: &str) -> Option<&Predicate> {
        let all = &self.compiled.predicates;
        all.binary_search_by(|predicate| predicate.name.as_str().cmp(name)).ok().map(|place| &all[place])
    }

    pub fn has_path_work(&self) -> bool {
        !self.graphs.is_empty() || !self.scripts.is_empty()
    }

    pub fn is_uncertain(&self) -> bool {
        self.compiled.ir.relations.iter().any(|relation| relation.is_uncertain)
    }

    /// What its uncertain facts and its choices are called.
    pub fn legend(&self) -> Legend {
        let Compiled { ir, uncertainty, .. } = &self.compiled;
        let names = uncertainty
            .names
            .iter()
            .zip(&ir.relations)
            .filter(|(name, it)| it.is_uncertain && **name != it.name);
        Legend {
            names: names.map(|(name, relation)| (name.clone(), relation.name.clone())).collect(),
            clauses: uncertainty
                .clauses
                .iter()
                .filter_map(|&(first, span)| Some((first, self.sources.line(span)?)))
                .collect(),
        }
    }

    /// The sources of its external predicates, none of which is open yet.
    pub fn connections(&self, options: &Options) -> Result<Connections, Error> {
        let has_file = |predicate: &_| !self.files.files_for(predicate, &self.sources).is_empty();
        Connections::survey(&self.compiled, &options.externals, &self.sources, has_file)
            .map_err(|faults| self.refuse(faults))
    }

    /// A database for a run that starts now.
    pub fn database(&self, options: &Options, interner: Arc<Interner>, settings: Settings) -> Database {
        Database::new(
            Arc::clone(&self.compiled.ir),
            self.registry_for(options, &settings),
            interner,
            settings,
        )
    }

    /// The functions of a run that starts now.
    pub fn registry_for(&self, options: &Options, settings: &Settings) -> Arc<Registry> {
        let mut registry = Arc::clone(&self.registry);
        if self.reads_clock && options.now.is_none() {
            bgl_stdlib::set_clock(Arc::make_mut(&mut registry), SystemTime::now());
        }
        if self.is_uncertain() {
            set_inference(Arc::make_mut(&mut registry), options.inference_in(settings), self.legend());
        }
        if self
            .compiled
            .flows
            .iter()
            .flat_map(|flow| &flow.steps)
            .any(|step| matches!(step, Step::Infer { .. }))
        {
            bgl_stdlib::set_interrupt(Arc::make_mut(&mut registry), settings.interrupt.clone());
        }
        registry
    }

    /// An outcome with these answers, and with the warnings and the files of the program's texts.
    pub fn outcome(&self, answers: Vec<Answer>, store: Store) -> Outcome {
        let mut outcome = Outcome::new(answers, Arc::clone(&self.registry), store);
        outcome.warnings = self.warnings.clone();
        outcome.is_problog = self.is_problog;
        outcome.files_read = self.sources.paths().collect();
        outcome
    }

    pub fn refuse(&self, faults: Vec<bgl_base::Diagnostic>) -> Error {
        Error::Program(self.sources.locate_all(faults))
    }
}

/// Tells the compiler what the options ask to be learnt, decided or found.
fn add_searches(
    additions: &mut bgl_lower::Options,
    options: &Options,
    trees: &mut Cow<'_, [Arc<ast::File>]>,
    sources: &mut Sources,
) -> Result<(), Error> {
    additions.is_most_likely = options.is_most_likely;
    additions.names_choices = options.inference.gives_sensitivity;
    if options.maximize.is_some() || !options.such_that.is_empty() {
        let parser = source::query_parser(trees.iter());
        additions.maximize = parse_bodies(options.maximize.as_slice(), "<maximize>", parser, sources)?.pop();
        additions.such_that = parse_bodies(&options.such_that, "<such-that>", parser, sources)?;
    }
    additions.examples = options.examples.as_ref().map(|it| it.parse(trees.to_mut(), sources)).transpose()?;
    Ok(())
}

/// Adds each text to `sources`, under that name.
pub(crate) fn parse_bodies(
    texts: &[String],
    name: &str,
    parser: QueryParser,
    sources: &mut Sources,
) -> Result<Vec<ast::Body>, Error> {
    all_or_errors(texts.iter().map(|text| sources.parse(name, 1, text, parser)))
}

fn all_or_errors<T>(results: impl Iterator<Item = Result<T, Error>>) -> Result<Vec<T>, Error> {
    let mut all = Vec::new();
    let mut faults = Vec::new();
    results.for_each(|result| {
        result.map_or_else(|error| faults.extend_from_slice(error.diagnostics()), |it| all.push(it))
    });
    if faults.is_empty() { Ok(all) } else { Err(Error::Program(faults)) }
}
