//! The snapshot file: one line of JSON that says what follows, and then the context as JSON.

use std::path::Path;

use bgl_data::whole_file;
use serde::{Deserialize, Serialize};

use super::{Context, ENGINE};
use crate::value::well_formed;
use crate::{Diagnostic, Error, Value};

/// How every snapshot starts, whatever its version.
const OPENING: &str = r#"{"format":"bgl snapshot","#;

/// Format 2 adds the Gamma and Normal-Gamma distributions, correlations and fitted priors. A context that has none of
/// those is written in format 1, so that release 0.1.0 can read it.
const VERSION: u64 = 2;

/// What a header of any version has.
#[derive(Deserialize)]
struct Provenance {
    version: u64,
    engine: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Header {
    format: String,
    version: u64,
    engine: String,
    registry: String,
    /// How many bytes follow this line, and their CRC-32.
    bytes: usize,
    crc32: u32,
}

pub(super) fn write(context: &Context, path: &Path) -> Result<(), Error> {
    let written =
        encode(context).and_then(|bytes| whole_file::write(path, &bytes).map_err(|error| error.to_string()));
    written.map_err(|cause| refusal("write", path, &cause))
}

pub(super) fn read(path: &Path) -> Result<Context, Error> {
    let bytes = bgl_data::input::read(path).map_err(|fault| fault.reason);
    bytes.and_then(|bytes| decode(&bytes)).map_err(|cause| refusal("read", path, &cause))
}

fn refusal(verb: &str, path: &Path, cause: &str) -> Error {
    Error::Snapshot(vec![Diagnostic::error(format!(
        "cannot {verb} the snapshot `{}`: {cause}",
        path.display()
    ))])
}

fn encode(context: &Context) -> Result<Vec<u8>, String> {
    for (name, value) in &context.metrics {
        // The reader stops at some depth of nesting, and what is saved must load.
        let read_back = || serde_json::from_slice::<Vec<Vec<Value>>>(&serde_json::to_vec(&[[value]])?);
        let checked =
            well_formed::constant(value).and_then(|_| read_back().map_err(|error| error.to_string()));
        checked.map_err(|why| format!("the metric `{name}` cannot be stored ({why})"))?;
    }
    let mut context = context.clone();
    if context.engine.is_empty() {
        context.engine = ENGINE.to_owned();
    }
    let mut body = serde_json::to_vec(&context).map_err(|error| error.to_string())?;
    body.push(b'\n');
    let format = "bgl snapshot".to_owned();
    let is_in_first_format = context.graphs.values().all(|graph| graph.is_in_first_format())
        && !context.metrics.values().any(has_newer_value);
    let Context { engine, registry, .. } = context;
    let header = Header {
        format,
        version: if is_in_first_format { 1 } else { VERSION },
        engine,
        registry,
        bytes: body.len(),
        crc32: crc32fast::hash(&body),
    };
    Ok([serde_json::to_vec(&header).map_err(|error| error.to_string())?, vec![b'\n'], body].concat())
}

fn has_newer_value(value: &Value) -> bool {
    match value {
        Value::Gamma { .. } | Value::NormalGamma { .. } => true,
        Value::List(items) => items.iter().any(has_newer_value),
        Value::Some(item) => has_newer_value(item),
        Value::Pair(pair) => has_newer_value(&pair.0) || has_newer_value(&pair.1),
        Value::Map(entries) => {
            entries.iter().any(|(key, item)| has_newer_value(key) || has_newer_value(item))
        }
        Value::Struct(fields) => fields.iter().any(|(_, item)| has_newer_value(item)),
        Value::Dirichlet(weights) => weights.iter().any(|(outcome, _)| has_newer_value(outcome)),
        _ => false,
    }
}

fn decode(bytes: &[u8]) -> Result<Context, String> {
    let altered = |what: &str| format!("it has been altered: {what}");
    if !bytes.starts_with(OPENING.as_bytes()) && !OPENING.as_bytes().starts_with(bytes) {
        return Err("it is not a snapshot of bgl's".to_owned());
    }
    // A checkout on Windows may change line ends, and the data has none of its own.
    let bytes = match bytes.strip_suffix(b"\r\n") {
        Some(rest) => &[rest, b"\n"].concat(),
        None => bytes,
    };
    let end = memchr::memchr(b'\n', bytes).ok_or("it is truncated within its first line")?;
    let line = &bytes[..end];
    let body = &bytes[end + 1..];
    let bad_header = |_| altered("its first line is not a header");
    let Provenance { version, engine } = serde_json::from_slice(line).map_err(bad_header)?;
    if version > VERSION {
        return Err(format!(
            "bgl {engine} wrote it in format {version}, which is newer than bgl {ENGINE} can read"
        ));
    }
    let header: Header = serde_json::from_slice(line).map_err(bad_header)?;
    if body.len() < header.bytes {
        return Err(format!(
            "it is truncated: {} of its {} bytes of data are there",
            body.len(),
            header.bytes
        ));
    }
    if body.len() > header.bytes || crc32fast::hash(body) != header.crc32 {
        return Err(altered("its checksum does not match"));
    }
    let context: Context = serde_json::from_slice(body).map_err(|error| altered(&error.to_string()))?;
    if version == 0 || (&context.engine, &context.registry) != (&header.engine, &header.registry) {
        return Err(altered("its first line does not match its data"));
    }
    Ok(context)
}
