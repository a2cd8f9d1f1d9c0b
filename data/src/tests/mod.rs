//! Tests of the reader, from the bytes of a file to its values and messages.

mod cells;
mod chunks;
mod comments;
mod dialects;
mod edges;
mod files;
mod graphs;
mod headers;
mod json;
mod matrices;
mod quotes;
mod spaces;
mod times;
mod workbooks;

use std::path::Path;

use bgl_base::{FileId, Lint, Span};
use bgl_eval::{Interner, Value};
use bgl_ir::{Constant, Descriptor, Duration, Time, Type};

use super::dialect::Dialect;
use super::source::Source;
use super::{Column, ColumnType, Declared, Problem, Request, Table, delimited};

/// A request for `p`, from columns such as `Name Count/number`.
fn request(columns: &str) -> Request {
    let column = |written: &str| {
        let (name, bound) = written.split_at(written.find('/').unwrap_or(written.len()));
        Column::new(name, bound.split_terminator('|').map(Type::named).collect())
    };
    Request {
        numbers_lines: false,
        predicate: "p".to_owned(),
        columns: columns.split_whitespace().map(column).collect(),
        declared: Declared::default(),
    }
}

/// What came of reading a file: its rows as source text, and its errors or warnings.
#[derive(Debug, PartialEq)]
struct Outcome {
    rows: Vec<String>,
    problems: Vec<Problem>,
}

impl Outcome {
    fn of(result: Result<Table, Vec<Problem>>, request: &Request, interner: &Interner) -> Self {
        let show = |&id| match interner.value(id) {
            Value::Null => "/null".to_owned(),
            Value::Bool(truth) => format!("/{truth}"),
            Value::Int(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::String(text) => format!("'{}'", interner.text(text)),
            Value::Time(nanos) => Time(nanos).to_string(),
            Value::Duration(nanos) => Duration(nanos).to_string(),
            Value::List(_) | Value::Compound(..) => interner.show(interner.value(id)).to_string(),
            _ => interner.text(id).to_owned(),
        };
        match result {
            Ok(Table { rows, warnings, .. }) => {
                let rows = rows.chunks(request.columns.len());
                let rows = rows.map(|row| row.iter().map(show).collect::<Vec<_>>().join(" ")).collect();
                Outcome { rows, problems: warnings }
            }
            Err(problems) => Outcome { rows: Vec::new(), problems },
        }
    }

    /// Its problems, each as `Severity line:column message`.
    fn messages(&self) -> Vec<String> {
        let show = |problem: &Problem| {
            let place = problem.place.as_ref().map(|place| format!(" {}:{}", place.line, place.column));
            let severity = if problem.severity.lint().is_some() { "Warning" } else { "Error" };
            format!("{severity}{} {}", place.unwrap_or_default(), problem.message)
        };
        self.problems.iter().map(show).collect()
    }

    /// The kind of each problem, all of which must be warnings.
    #[track_caller]
    fn lints(&self) -> Vec<Lint> {
        self.problems.iter().map(|problem| problem.severity.lint().expect(&problem.message)).collect()
    }

    /// Its only problem, which must be an error.
    #[track_caller]
    fn error(&self) -> String {
        let [message] = &self.messages()[..] else { panic!("{self:?}") };
        message.strip_prefix("Error ").expect(message).to_owned()
    }

    fn hint(&self) -> &str {
        self.problems[0].hint.as_deref().unwrap()
    }

    /// Its rows, which must have come without a message.
    #[track_caller]
    fn clean(self) -> Vec<String> {
        assert_eq!(self.problems, []);
        self.rows
    }
}

fn read_in_chunks(dialect: Dialect, request: &Request, bytes: &[u8], chunk_size: usize) -> Outcome {
    let interner = Interner::default();
    let result = Source::decode(Path::new("p.csv"), bytes.to_vec(), request.declared.encoding)
        .map_err(|problem| vec![*problem])
        .and_then(|source| delimited::read_in_chunks(source, dialect, request, chunk_size, &interner));
    Outcome::of(result, request, &interner)
}

fn read_as(dialect: Dialect, request: &Request, bytes: impl AsRef<[u8]>) -> Outcome {
    read_in_chunks(dialect, request, bytes.as_ref(), 1 << 20)
}

/// Reads a file of this name, with these items of a `descr`, each a name and its arguments.
fn file_with(name: &str, columns: &str, descr: &[(&str, &[&str])], bytes: impl AsRef<[u8]>) -> Outcome {
    let constant = |&text: &&str| match text {
        "/true" => Constant::Bool(true),
        _ => text.parse().map_or_else(|_| Constant::String(text.into()), Constant::Int),
    };
    let descriptor = |&(name, arguments): &(&str, &[&str])| Descriptor {
        name: name.to_owned(),
        arguments: arguments.iter().map(constant).collect(),
        span: Span { file: FileId(0), start: 0, end: 0 },
    };
    let declared = Declared::of(&Vec::from_iter(descr.iter().map(descriptor))).unwrap();
    let request = Request { declared, ..request(columns) };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let interner = Interner::default();
    Outcome::of(super::read(&path, &request, &interner), &request, &interner)
}

fn file(name: &str, columns: &str, bytes: impl AsRef<[u8]>) -> Outcome {
    file_with(name, columns, &[], bytes)
}

fn csv(columns: &str, bytes: impl AsRef<[u8]>) -> Outcome {
    read_as(Dialect::CSV, &request(columns), bytes)
}

fn facts(columns: &str, bytes: impl AsRef<[u8]>) -> Outcome {
    read_as(Dialect::FACTS, &request(columns), bytes)
}
