//! The formats of data files, and which one a file has.

use std::path::{Path, PathBuf};

use bgl_eval::Interner;
use bgl_ir::Descriptor;

use super::dialect::Dialect;
use super::graph::{gml, graphml, node_link};
use super::source::{File, Source};
use super::{Declared, Problem, Request, Table, comments, delimited, json, matrix_market, parquet, workbook};
use crate::input;

type Outcome = Result<Table, Vec<Problem>>;
type TextReader = fn(Source, &Request, &Interner) -> Outcome;

#[derive(Clone, Copy, Debug)]
enum Reader {
    Bytes(fn(File<'_>, &Request, &Interner) -> Outcome),
    /// It gets a decoded text that is not blank.
    Text(TextReader),
}

#[derive(Debug)]
pub(super) struct Format {
    /// What `format(…)` calls it. That takes an extension too.
    name: &'static str,
    extensions: &'static [&'static str],
    reader: Reader,
}

/// In the order in which [`find`] looks for them.
const FORMATS: &[Format] = &[
    Format { name: "facts", extensions: &["facts"], reader: Reader::Bytes(read_facts) },
    Format { name: "tsv", extensions: &["tsv"], reader: Reader::Text(read_tsv) },
    Format { name: "csv", extensions: &["csv"], reader: Reader::Text(read_csv) },
    Format { name: "jsonl", extensions: &["jsonl", "ndjson"], reader: Reader::Text(json::read_lines) },
    Format { name: "json", extensions: &["json"], reader: Reader::Text(read_json) },
    Format { name: "parquet", extensions: &["parquet"], reader: Reader::Bytes(read_parquet) },
    Format { name: "tab", extensions: &["tab"], reader: Reader::Text(read_tsv) },
    Format { name: "edgelist", extensions: &["edges", "edgelist"], reader: Reader::Text(read_delimited) },
    Format { name: "mtx", extensions: &["mtx"], reader: Reader::Text(matrix_market::read) },
    Format { name: "graphml", extensions: &["graphml"], reader: Reader::Bytes(read_graphml) },
    Format { name: "gml", extensions: &["gml"], reader: Reader::Text(gml::read) },
    Format { name: "xlsx", extensions: &["xlsx", "xlsm"], reader: Reader::Bytes(workbook::read) },
    Format { name: "ods", extensions: &["ods"], reader: Reader::Bytes(workbook::read) },
];

/// A file in one of the first formats outranks any other even if it is packed, as it is likely an export of that.
const PREFERRED_FORMATS: usize = 6;

/// The file in `folder` that is named after `predicate`, if there is one.
pub fn find(folder: &Path, predicate: &str) -> Option<PathBuf> {
    let (preferred, others) = FORMATS.split_at(PREFERRED_FORMATS);
    let searches = [(preferred, ""), (preferred, ".gz"), (others, ""), (others, ".gz")];
    let mut paths = searches.into_iter().flat_map(|(formats, packing)| {
        let extensions = formats.iter().flat_map(|format| format.extensions);
        extensions.map(move |extension| folder.join(format!("{predicate}.{extension}{packing}")))
    });
    paths.find(|path| path.exists())
}

impl Declared {
    /// What the items of a `descr` say, or else what is wrong with one of them.
    pub fn of(descriptors: &[Descriptor]) -> Result<Self, String> {
        let declared = Declared::parse(descriptors)?;
        if declared.format.as_deref().is_some_and(|name| Format::named(name).is_none()) {
            return Err("`format` takes a format's extension, such as `\"csv\"` or `\"jsonl\"`".to_owned());
        }
        Ok(declared)
    }
}

impl Format {
    /// By an extension, or by the argument of `format(…)`.
    pub fn named(name: &str) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.name == name || format.extensions.contains(&name))
    }

    /// None, if only the contents can tell: those of a pipe, say.
    pub fn of_path(path: &Path) -> Result<Option<&'static Self>, Box<Problem>> {
        let extension =
            input::unpacked(path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if let Some(format) = Format::named(&extension) {
            return Ok(Some(format));
        }
        let refuse = |reason, hint: &str| Err(Problem::unreadable(path, reason).with_hint(hint).into());
        match extension.as_str() {
            "" | "txt" => Ok(None),
            "xls" | "xlsb" => refuse("this kind of workbook is not supported", "save it as `.xlsx`"),
            "zip" | "zst" | "xz" | "bz2" => {
                refuse("the only compression that is read is gzip", "unpack it first")
            }
            _ => {
                let names: Vec<&str> = FORMATS.iter().map(|format| format.name).collect();
                let hint = format!(
                    "declare one, as in `format(\"csv\")`, or end the name in one of `.{}`",
                    names.join("`, `.")
                );
                refuse("its name does not give its format", &hint)
            }
        }
    }
}

/// Without a `format`, the contents decide.
pub fn read(file: File, format: Option<&Format>, request: &Request, interner: &Interner) -> Outcome {
    if file.bytes.starts_with(b"PAR1") && file.bytes.ends_with(b"\0PAR1") {
        return read_parquet(file, request, interner);
    }
    let reader = match format {
        Some(format) => format.reader,
        None if workbook::is_zip(&file.bytes) => Reader::Bytes(workbook::read),
        None => Reader::Text(read_any_text),
    };
    match reader {
        Reader::Bytes(read) => read(file, request, interner),
        Reader::Text(read) => {
            let source = Source::decode(file.path, file.bytes, request.declared.encoding)?;
            unless_blank(read, source, request, interner)
        }
    }
}

/// An empty table would have a header or brackets, unless its export failed.
fn unless_blank(read: TextReader, source: Source, request: &Request, interner: &Interner) -> Outcome {
    if source.text().trim().is_empty() {
        return Ok(Table::empty(&source, "the file is empty", request));
    }
    read(source, request, interner)
}

fn read_any_text(source: Source, request: &Request, interner: &Interner) -> Outcome {
    let text = source.text().trim_start_matches([' ', '\r', '\n']);
    let read = match text {
        _ if text.starts_with(['{', '[']) => read_json,
        _ if matrix_market::has_banner(text) => matrix_market::read,
        _ if graphml::has_root(text) => graphml::read,
        _ if gml::has_opening(text) => gml::read,
        _ => read_delimited,
    };
    read(source, request, interner)
}

fn read_delimited(source: Source, request: &Request, interner: &Interner) -> Outcome {
    let mut lines = source.text().split(['\r', '\n']);
    let first = lines.find(|line| !line.trim_matches(' ').is_empty() && !comments::is_prose(line));
    let read = if first.is_some_and(|line| line.contains('\t')) { read_tsv } else { read_csv };
    read(source, request, interner)
}

/// Soufflé writes an empty relation as an empty file, so that deserves no warning.
fn read_facts(file: File, request: &Request, interner: &Interner) -> Outcome {
    let source = Source::decode(file.path, file.bytes, request.declared.encoding)?;
    delimited::read(source, Dialect::FACTS, request, interner)
}

fn read_tsv(source: Source, request: &Request, interner: &Interner) -> Outcome {
    delimited::read(source, Dialect::TSV, request, interner)
}

fn read_csv(source: Source, request: &Request, interner: &Interner) -> Outcome {
    delimited::read(source, Dialect::CSV, request, interner)
}

fn read_json(source: Source, request: &Request, interner: &Interner) -> Outcome {
    node_link::read(&source, request, interner).unwrap_or_else(|| json::read(&source, request, interner))
}

fn read_parquet(file: File, request: &Request, interner: &Interner) -> Outcome {
    Ok(parquet::read(input::name(file.path), file.bytes, request, interner)?)
}

fn read_graphml(file: File, request: &Request, interner: &Interner) -> Outcome {
    let encoding = request.declared.encoding.or_else(|| graphml::stated_encoding(&file.bytes));
    unless_blank(graphml::read, Source::decode(file.path, file.bytes, encoding)?, request, interner)
}
