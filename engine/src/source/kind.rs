//! Tells programs, path scripts and graphs apart.

use std::path::Path;

/// What a file given to a program holds, by its extension.
#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum FileKind {
    Program,
    Script,
    Graph,
}

impl FileKind {
    /// Whether its extension is one that only blocks and clauses have.
    pub fn is_for_programs(path: &Path) -> bool {
        path.extension()
            .is_some_and(|it| ["bg", "grafial", "mg"].iter().any(|ours| it.eq_ignore_ascii_case(ours)))
    }

    pub fn of(path: &Path) -> Self {
        match bgl_data::input::unpacked(path).extension().map(std::ffi::OsStr::to_ascii_lowercase) {
            Some(extension) if extension == "pgraph" => FileKind::Script,
            Some(extension) if extension == "json" => FileKind::Graph,
            _ => FileKind::Program,
        }
    }
}
