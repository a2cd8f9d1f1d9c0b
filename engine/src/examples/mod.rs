//! The examples that parameters are learnt from: a `table` of cells, or ProbLog's file of evidence.

mod columns;
mod table;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use bgl_dialects::bif::Bif;
use bgl_dialects::problog;
use bgl_lang::Dialect;
use bgl_lang::ast::{self, Syntax};

use crate::source::{Source, Sources};
use crate::{Diagnostic, Error, IntoRow, Value};

/// Where the examples are. A pipe can be read only once, so the text is kept.
#[derive(Debug)]
pub(crate) struct ExampleSource {
    path: PathBuf,
    read: OnceLock<Result<Arc<Source>, Box<Diagnostic>>>,
}

impl ExampleSource {
    pub fn file(path: PathBuf) -> Self {
        ExampleSource { path, read: OnceLock::new() }
    }

    /// They become a CSV text, so that a message can show a row.
    pub fn rows(columns: &[String], rows: impl IntoIterator<Item = impl IntoRow>) -> Self {
        let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
        let cell = |value: Value| match value {
            Value::Null => String::new(),
            Value::Bool(holds) => holds.to_string(),
            Value::String(text) => quoted(&text),
            other => quoted(&other.to_string()),
        };
        let mut lines = vec![Vec::from_iter(columns.iter().map(|it| quoted(it))).join(",")];
        lines.extend(rows.into_iter().map(|row| Vec::from_iter(row.into_values().map(cell)).join(",")));
        let path = PathBuf::from("<examples>");
        ExampleSource { read: OnceLock::from(Source::new(&path, lines.join("\n")).map(Arc::new)), path }
    }

    /// Adds its text to `sources`. Each Bayesian network among the `trees` is replaced by one whose tables are learnt.
    pub fn parse(&self, trees: &mut [Arc<ast::File>], sources: &mut Sources) -> Result<ast::Examples, Error> {
        for tree in trees.iter_mut().filter(|tree| tree.syntax == Syntax::Bif) {
            let Some(file) = tree.items.first().map(|item| item.span().file) else { continue };
            *tree = Arc::new(Bif { is_learnt: true }.parse(file, sources.text(file)).0);
        }
        let read = self.read.get_or_init(|| Source::read(&self.path).map(Arc::new));
        let source = read.clone().map_err(|error| Error::Data(vec![*error]))?;
        let file = sources.add_data(Arc::clone(&source));
        let examples = match problog::has_examples(source.text()) {
            true => problog::parse_examples(file, source.text()),
            false => table::read(file, source.text())
                .map_err(|error| vec![*error])
                .and_then(|it| columns::examples(&it, trees, sources)),
        };
        examples.map_err(|errors| Error::Data(sources.locate_all(errors)))
    }
}
