//! What the fuzz targets share. A panic, a hang or a report of a bug in bgl is a finding.

mod readers;
mod tokens;

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use bgl::{Error, Options, Outcome};
use tempfile::TempDir;

pub use readers::Readers;
pub use tokens::mutate;

/// Limits under which any run ends soon.
pub fn options() -> Options {
    let options = Options::new().threads(1).now(SystemTime::UNIX_EPOCH).timeout(Duration::from_secs(1));
    options.max_facts(20_000).max_rounds(200).max_changes(50).max_steps(100_000)
}

/// The input as text, unless running it could reach a file or a server.
pub fn harmless(bytes: &[u8]) -> Option<&str> {
    let text = str::from_utf8(bytes).ok()?;
    let lower = text.to_lowercase();
    ["file", "sqlite", "cypher", "save", "load", "input", "include"]
        .iter()
        .all(|word| !lower.contains(word))
        .then_some(text)
}

/// Writes a file in a folder of this process's own.
pub fn file(name: &str, bytes: &[u8]) -> PathBuf {
    static FOLDER: LazyLock<TempDir> =
        LazyLock::new(|| TempDir::new().expect("a temporary folder can be made"));
    let path = FOLDER.path().join(name);
    fs::write(&path, bytes).expect("a temporary file can be written");
    path
}

/// Draws any error, since that can fail too.
pub fn drawn<T>(result: Result<T, Error>) -> Option<T> {
    result.inspect_err(|error| assert!(!error.to_string().starts_with("error: this is a bug in bgl"))).ok()
}

/// All its results and warnings, as text.
pub fn shown(outcome: &Outcome) -> String {
    let mut lines: Vec<String> = outcome.warnings().iter().map(ToString::to_string).collect();
    lines
        .extend(outcome.answers().iter().flat_map(|answer| answer.rows()).flatten().map(|it| it.to_string()));
    lines.extend(outcome.flagged().iter().flat_map(|flagged| flagged.rows()).map(|row| format!("{row:?}")));
    lines.extend(outcome.metrics().map(|metric| format!("{metric:?}")));
    lines.extend(outcome.results().map(|result| format!("{result:?}")));
    for graph in outcome.graphs() {
        lines.extend(graph.labels().flat_map(|label| graph.nodes(label)).map(|node| format!("{node:?}")));
        lines.extend(graph.edge_types().flat_map(|kind| graph.edges(kind)).map(|edge| format!("{edge:?}")));
    }
    lines.join("\n")
}
