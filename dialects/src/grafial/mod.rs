//! The language of Grafial 0.2.1.
//!
//! bgl's grammar takes all its syntax, so only some meanings differ. [`translate`] settles those that are a matter of
//! the tree's shape, and marks the tree so that lowering settles the rest.
//!
//! Release 0.1.0 read a `.grafial` file as a `.bg` file, and one that it accepted must keep that meaning. Such a file
//! is left as it is, and it is for the caller to translate it if it turns out not to compile.

mod names;
mod order;
mod released;
pub mod style;

use std::path::Path;

use bgl_base::{Diagnostic, FileId};
use bgl_lang::ast::{self, Conventions, ExprKind, Item, StatementKind};
use bgl_lang::block_functions::unnamed_graph_read;
use bgl_lang::{Dialect, grafial_difference, widen_subgoals};

pub use released::is_released;

/// The dialect.
pub struct Grafial {
    /// Whether it was asked for by name. It then gives every file Grafial's meaning.
    pub is_chosen: bool,
}

impl Dialect for Grafial {
    fn claims(&self, path: &Path, _: &str) -> bool {
        crate::has_extension(path, "grafial")
    }

    fn parse(&self, file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
        let (mut tree, mut errors) = bgl_lang::parse(file, text);
        tree.conventions = Conventions::NativeInGrafialFile;
        // Any name may yet turn out to be a predicate of another file.
        if errors.is_empty() && (self.is_chosen || !is_released(&tree, &|_| true)) {
            errors = translate(&mut tree);
        }
        (tree, errors)
    }
}

/// Gives a tree Grafial's meaning, and tells what is wrong with it then.
pub fn translate(file: &mut ast::File) -> Vec<Diagnostic> {
    file.conventions = Conventions::Grafial;
    file.items.iter_mut().for_each(widen_subgoals);
    let parameters = names::parameters_of_rules(file);
    let sort = |item: &mut Item| {
        if let Item::Flow(flow) = item { order::sort(flow, &parameters).err() } else { None }
    };
    file.items.iter_mut().filter_map(sort).collect()
}

/// A warning for each part of a tree that [`translate`] would change.
pub fn differences(file: &ast::File) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for item in file.items.iter().filter(|item| matches!(item, Item::Rule(_) | Item::Flow(_))) {
        let mut widened = item.clone();
        widen_subgoals(&mut widened);
        let changed = subgoals(item).into_iter().zip(subgoals(&widened)).filter(|(own, other)| own != other);
        found.extend(
            changed
                .map(|(own, _)| grafial_difference(own, "this `where` goes on to the end of the condition")),
        );
        if let Item::Flow(flow) = item {
            found.extend(metrics_above_last_graph(flow));
        }
    }
    found
}

/// Where each `exists` is.
fn subgoals(item: &Item) -> Vec<bgl_base::Span> {
    let mut spans = Vec::new();
    for expr in expressions(item) {
        expr.walk(&mut |part| spans.extend(matches!(part.kind, ExprKind::Exists(_)).then_some(part.span)));
    }
    spans
}

/// The outermost expressions of a rule or a flow.
fn expressions(item: &Item) -> Vec<&ast::Expr> {
    match item {
        Item::Rule(rule) => rule.expressions().collect(),
        Item::Flow(flow) => flow.statements.iter().flat_map(ast::Statement::expressions).collect(),
        _ => Vec::new(),
    }
}

fn metrics_above_last_graph(flow: &ast::Flow) -> impl Iterator<Item = Diagnostic> {
    flow.statements.iter().filter_map(|statement| {
        let StatementKind::Metric(metric) = &statement.kind else { return None };
        let last = flow.last_graph().filter(|last| last.span.start > statement.span.start)?;
        let in_grafial = format!("metric `{}` reads the flow's last graph, `{last}`", metric.name);
        Some(grafial_difference(unnamed_graph_read(&metric.value)?.span, &in_grafial))
    })
}
