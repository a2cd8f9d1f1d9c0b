//! The items of a `descr` that the planner passes on to the host.

/// The items that name a source.
pub(super) const SOURCES: &[&str] = &["cypher", "sqlite"];

/// The items that tell the host how to read a file or a source.
pub(super) const FOR_THE_HOST: &[&str] = &[
    "connection",
    "cypher",
    "dates",
    "decimal",
    "delimiter",
    "encoding",
    "format",
    "header",
    "missing",
    "sqlite",
    "timeout",
];
