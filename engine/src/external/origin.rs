//! Finds a predicate's source, among the host's or in its `descr`, without opening it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Constant, Descriptor, Predicate};

use super::{External, Given};
use crate::source::Sources;

/// How long a database has for one batch.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// Where the facts of one predicate come from.
pub(super) struct Origin {
    pub source: Arc<dyn External>,
    /// What messages call it.
    pub label: String,
    pub file: Option<PathBuf>,
    pub timeout: Option<Duration>,
}

type Checked<T> = Result<T, Box<Diagnostic>>;

impl Origin {
    pub fn of(predicate: &Predicate, given: &Given, texts: &Sources) -> Checked<Option<Self>> {
        let find = |name: &str| predicate.descriptors.iter().find(|item| item.name == name);
        let sqlite = find("sqlite");
        let cypher = find("cypher");
        let connection = find("connection");
        if let (Some(_), Some(second)) = (sqlite, cypher) {
            return Err(
                Diagnostic::error(second.span, format!("`{}` has two sources", predicate.name)).into()
            );
        }
        if let (Some(connection), None) = (connection, cypher) {
            let message = "`connection` chooses the server for a `cypher(…)`, and there is none";
            return Err(Diagnostic::error(connection.span, message).into());
        }
        let timeout = find("timeout").map(timeout).transpose()?;
        if let Some(source) = given.0.get(&predicate.name) {
            let label = "the host's source".to_owned();
            return Ok(Some(Origin { source: Arc::clone(source), label, file: None, timeout }));
        }

        let timeout = Some(timeout.unwrap_or(DEFAULT_TIMEOUT));
        if let Some(item) = sqlite {
            let Some(&[path, rows]) = strings(item).as_deref() else {
                let hint = "write it as `sqlite(\"shop.db\", \"orders\")`";
                return Err(misuse(item, "a path, and the name of a table or a SELECT statement", hint));
            };
            let path = texts.resolve_path(path, item.span);
            let label = format!("the SQLite file `{}`", path.display());
            let source = sqlite_source(predicate, path.clone(), rows, item.span)?;
            return Ok(Some(Origin { source, label, file: Some(path), timeout }));
        }
        let Some(item) = cypher else { return Ok(None) };
        let Some(templates) = strings(item) else {
            let hint = "write it as `cypher(\"MATCH (p:Person) RETURN p.name AS Name\")`";
            return Err(misuse(item, "one or more queries, in quotes", hint));
        };
        if !bgl_data::input::sandbox::allows_cypher() {
            let error = Diagnostic::error(item.span, "this server lets no program reach a Cypher database");
            return Err(error.with_hint("start it with `--neo4j` and the NEO4J_… variables").into());
        }
        let prefix = variable_prefix(connection)?;
        let label = format!("the Cypher server in {prefix}URI");
        let source = cypher_source(predicate, &templates, prefix, item.span)?;
        Ok(Some(Origin { source, label, file: None, timeout }))
    }
}

/// The arguments, if there are some and each is a string with something in it.
fn strings(item: &Descriptor) -> Option<Vec<&str>> {
    let texts = item.arguments.iter().map(|argument| match argument {
        Constant::String(text) if !text.trim().is_empty() => Some(&**text),
        _ => None,
    });
    texts.collect::<Option<Vec<_>>>().filter(|texts| !texts.is_empty())
}

fn timeout(item: &Descriptor) -> Checked<Duration> {
    let seconds = match item.arguments[..] {
        [Constant::Int(seconds)] => Some(seconds as f64),
        [Constant::Float(seconds)] => Some(seconds.0),
        _ => None,
    };
    let timeout = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    timeout
        .filter(|timeout| !timeout.is_zero())
        .ok_or_else(|| misuse(item, "a positive number of seconds", "write it as `timeout(2.5)`"))
}

/// Every prefix starts with `NEO4J_`, so a program can choose among servers but cannot name any other secret.
fn variable_prefix(connection: Option<&Descriptor>) -> Checked<String> {
    let Some(item) = connection else { return Ok("NEO4J_".to_owned()) };
    let is_plain = |byte: u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_');
    match strings(item).as_deref() {
        Some([name]) if name.bytes().all(is_plain) => Ok(format!("NEO4J_{name}_")),
        _ => {
            let hint = "`connection(\"SALES\")` reads NEO4J_SALES_URI, NEO4J_SALES_PASSWORD and so on";
            Err(misuse(item, "one name, made of capitals, digits and underscores", hint))
        }
    }
}

fn misuse(item: &Descriptor, arguments: &str, hint: &str) -> Box<Diagnostic> {
    Diagnostic::error(item.span, format!("`{}` takes {arguments}", item.name)).with_hint(hint).into()
}

#[cfg(feature = "sqlite")]
fn sqlite_source(predicate: &Predicate, path: PathBuf, rows: &str, _: Span) -> Checked<Arc<dyn External>> {
    Ok(Arc::new(super::sqlite::Sqlite::new(predicate, path, rows)))
}

#[cfg(not(feature = "sqlite"))]
fn sqlite_source(_: &Predicate, _: PathBuf, _: &str, span: Span) -> Checked<Arc<dyn External>> {
    Err(left_out("SQLite", "sqlite", span))
}

#[cfg(feature = "neo4j")]
fn cypher_source(
    predicate: &Predicate,
    templates: &[&str],
    prefix: String,
    span: Span,
) -> Checked<Arc<dyn External>> {
    Ok(Arc::new(super::cypher::Cypher::new(predicate, templates, prefix, span)?))
}

#[cfg(not(feature = "neo4j"))]
fn cypher_source(_: &Predicate, _: &[&str], _: String, span: Span) -> Checked<Arc<dyn External>> {
    Err(left_out("Neo4j", "neo4j", span))
}

#[cfg(not(all(feature = "neo4j", feature = "sqlite")))]
fn left_out(database: &str, feature: &str, span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error(span, format!("this build of bgl cannot read from {database}"));
    error.with_hint(format!("build it with the Cargo feature `{feature}`, which is on by default")).into()
}
