//! The languages that a program's files can be written in.

use std::path::Path;
use std::sync::Arc;

use bgl_base::{Diagnostic, FileId, Severity};
use bgl_dialects::bif::Bif;
use bgl_dialects::grafial::{self, Grafial};
use bgl_dialects::problog::{self, ProbLog};
use bgl_dialects::souffle::{self, Souffle};
use bgl_ir::Catalog;
use bgl_lang::Native;
use bgl_lang::ast::{self, Conventions, Item};
use bgl_lower::Lowered;

/// A language that blocks and clauses can be read in, whatever their files are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// bgl's own, which a `.bg` file has.
    Bgl,
    /// That of Grafial 0.2.1, which a `.grafial` file has unless release 0.1.0 accepted it.
    Grafial,
    /// The interchange format for Bayesian networks, which a `.bif` file has.
    Bif,
    /// That of ProbLog, which a `.pl` file has unless it is all in bgl's own syntax and needs nothing of Prolog.
    ProbLog,
    /// That of Soufflé, which a `.dl` file has unless it is all in bgl's own syntax.
    Souffle,
}

/// Unless a dialect is chosen, the first of these that claims a file parses it.
const DIALECTS: &[&dyn bgl_lang::Dialect] =
    &[&Grafial { is_chosen: false }, &Bif { is_learnt: false }, &ProbLog, &Souffle, &Native];

/// Parses the file of a program, in the dialect that is chosen or else in whichever it is.
pub fn parse_file(
    path: &Path,
    file: FileId,
    text: &str,
    chosen: Option<Dialect>,
) -> (ast::File, Vec<Diagnostic>) {
    let path = bgl_data::input::unpacked(path);
    let dialect: &dyn bgl_lang::Dialect = match chosen {
        Some(Dialect::Bgl) => &Native,
        Some(Dialect::Grafial) => &Grafial { is_chosen: true },
        Some(Dialect::Bif) => &Bif { is_learnt: false },
        Some(Dialect::ProbLog) => &ProbLog,
        Some(Dialect::Souffle) => &Souffle,
        None => DIALECTS.iter().copied().find(|dialect| dialect.claims(&path, text)).unwrap_or(&Native),
    };
    dialect.parse(file, text)
}

/// Whether a file is in the one dialect that can include other files.
pub fn is_souffle(path: &Path, text: &str, chosen: Option<Dialect>) -> bool {
    let is_claimed = || bgl_lang::Dialect::claims(&Souffle, &bgl_data::input::unpacked(path), text);
    chosen.map_or_else(is_claimed, |it| it == Dialect::Souffle)
}

/// What reads a query or a given about these trees. With a ProbLog or a Soufflé program among them, it may be in that syntax.
pub(crate) fn query_parser<'t>(mut trees: impl Iterator<Item = &'t Arc<ast::File>>) -> QueryParser {
    let foreign = trees.find_map(|tree| -> Option<QueryParser> {
        match tree.syntax {
            ast::Syntax::ProbLog => Some(|file, text| {
                bgl_lang::parse_query(file, text).or_else(|_| problog::parse_query(file, text))
            }),
            ast::Syntax::Souffle => Some(|file, text| {
                bgl_lang::parse_query(file, text)
                    .or_else(|errors| souffle::parse_query(file, text).or(Err(errors)))
            }),
            ast::Syntax::Native | ast::Syntax::Bif => None,
        }
    });
    foreign.unwrap_or(bgl_lang::parse_query)
}

pub(crate) type QueryParser = fn(FileId, &str) -> Result<ast::Body, Vec<Diagnostic>>;

/// Compiles the trees of a program. Its `.grafial` files keep bgl's meaning if release 0.1.0 would have accepted them.
pub(crate) fn compile(
    trees: &[Arc<ast::File>],
    options: &bgl_lower::Options,
    catalog: &dyn Catalog,
) -> Result<Lowered, Vec<Diagnostic>> {
    let undecided =
        Vec::from_iter(trees.iter().filter(|tree| tree.conventions == Conventions::NativeInGrafialFile));
    if undecided.is_empty() {
        return bgl_lower::compile(trees, options, catalog);
    }
    let is_defined = |name: &str| {
        let mut supplied = options.supplied.iter().chain(&options.external);
        catalog.graph_function(name).is_some()
            || supplied.any(|it| it == name)
            || trees.iter().any(|it| defines(it, name))
    };
    let is_released = trees.iter().all(|tree| tree.conventions != Conventions::Grafial)
        && undecided.iter().all(|tree| grafial::is_released(tree, &is_defined));
    if is_released {
        match bgl_lower::compile(trees, options, catalog) {
            Ok(mut lowered) => {
                let warnings = &mut lowered.compiled.warnings;
                warnings.extend(undecided.iter().flat_map(|tree| grafial::differences(tree)));
                warnings.sort_by_key(|warning| warning.span);
                return Ok(lowered);
            }
            Err(faults) if !undecided.iter().any(|tree| has_error(tree, &faults)) => return Err(faults),
            Err(_) => {}
        }
    }
    let mut trees = trees.to_vec();
    let undecided = trees.iter_mut().filter(|tree| tree.conventions == Conventions::NativeInGrafialFile);
    let errors = Vec::from_iter(undecided.flat_map(|tree| grafial::translate(Arc::make_mut(tree))));
    if errors.is_empty() { bgl_lower::compile(&trees, options, catalog) } else { Err(errors) }
}

fn defines(tree: &ast::File, predicate: &str) -> bool {
    tree.items.iter().any(|item| match item {
        Item::Decl(decl) => decl.atom.predicate.as_str() == predicate,
        _ => item.heads().any(|head| head.predicate.as_str() == predicate),
    })
}

fn has_error(tree: &ast::File, faults: &[Diagnostic]) -> bool {
    let mut places =
        faults.iter().filter(|fault| fault.severity == Severity::Error).filter_map(|fault| fault.span);
    places.any(|place| tree.items.first().is_some_and(|item| item.span().file == place.file))
}
