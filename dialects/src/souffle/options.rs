//! The options of `.input` and `.output`.

use bgl_base::{Diagnostic, Ident, Lint};
use bgl_lang::ast::interface::{Delimited, Format};

use super::fault;
use super::syntax::{Direction, File};
use crate::Fallible;

const NAMES: [&str; 10] =
    ["IO", "columns", "compress", "dbname", "delimiter", "filename", "format", "headers", "name", "rfc4180"];

/// What the options of a directive come to.
pub(super) struct Settings {
    pub format: Format,
    /// None, for standard input or output.
    pub path: Option<String>,
    pub is_compressed: bool,
}

/// Of two options that have one name, the later counts.
fn find<'f>(file: &'f File, name: &str) -> Option<(&'f Ident, &'f str)> {
    file.options.iter().rfind(|(option, _)| option.as_str() == name).map(|(option, value)| (option, &**value))
}

fn flag(file: &File, name: &str) -> Fallible<bool> {
    match find(file, name) {
        None | Some((_, "false")) => Ok(false),
        Some((_, "true")) => Ok(true),
        Some((option, _)) => fault(option.span, format!("`{option}` is `true` or `false`")),
    }
}

impl Settings {
    /// For a relation of so many attributes.
    pub fn of(file: &File, width: usize) -> Fallible<Self> {
        let value = |name| find(file, name).map(|(_, value)| value);
        let is_input = file.direction == Direction::Input;
        let stream = if is_input { "stdin" } else { "stdout" };
        let name = value("name").unwrap_or(file.relation.as_str());
        let json = Format::Json { has_objects: value("format") == Some("object") };
        let is_compressed = flag(file, "compress")?;
        let (format, extension) = match find(file, "IO") {
            None | Some((_, "file")) if is_input => (delimited(file, width)?, Some("facts")),
            None | Some((_, "file")) => (delimited(file, width)?, Some("csv")),
            Some((_, kind)) if kind == stream => (delimited(file, width)?, None),
            Some((_, "json")) => (json, None),
            Some((_, "jsonfile")) => (json, Some("json")),
            Some((_, "sqlite")) => (Format::Sqlite(name.into()), Some("sqlite")),
            Some((option, _)) => {
                return fault(
                    option.span,
                    format!("`IO` is `file`, `{stream}`, `json`, `jsonfile` or `sqlite`"),
                );
            }
        };
        let given = match format {
            Format::Sqlite(_) => {
                value("filename").or(value("dbname")).map(|it| it.strip_prefix("file:").unwrap_or(it))
            }
            _ => value("filename"),
        };
        let path =
            extension.map(|extension| given.map_or_else(|| format!("{name}.{extension}"), str::to_owned));
        Ok(Settings { format, path, is_compressed })
    }
}

fn delimited(file: &File, width: usize) -> Fallible<Format> {
    let has_quotes = flag(file, "rfc4180")?;
    let delimiter = match find(file, "delimiter") {
        Some((option, mark))
            if mark.is_empty() || mark.contains('\n') || has_quotes && mark.contains('"') =>
        {
            return fault(option.span, "this cannot be a delimiter");
        }
        Some((_, mark)) => mark,
        None if has_quotes => ",",
        None => "\t",
    };
    let places = |(option, list): (&Ident, &str)| {
        let places = Option::<Vec<usize>>::from_iter(list.split(':').map(|place| place.parse().ok()));
        let message = format!("`columns` needs the place of each of the {width} attributes, as in \"0:2\"");
        places.filter(|places| places.len() == width).map_or_else(|| fault(option.span, message), Ok)
    };
    let columns = find(file, "columns").map(places).transpose()?;
    let has_header = flag(file, "headers")?;
    Ok(Format::Delimited(Delimited { delimiter: delimiter.to_owned(), has_header, has_quotes, columns }))
}

/// Soufflé passes over an option that it does not know.
pub(super) fn warnings(file: &File) -> impl Iterator<Item = Diagnostic> {
    file.options.iter().filter(|(name, _)| !NAMES.contains(&name.as_str())).map(|(name, _)| {
        Diagnostic::warning(Lint::NoEffect, name.span, format!("the unknown option `{name}` has no effect"))
            .with_suggestion(name.as_str(), NAMES)
    })
}
