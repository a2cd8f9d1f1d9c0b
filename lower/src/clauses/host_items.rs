//! The items of a `descr` that the planner passes on to the host.

/// The items that name a source.
pub(super) const SOURCES: &[&str] = &["cypher", "sqlite"];

/// The items that tell the host how to read a file or a source.
pub(super) const FOR_THE_HOST: &[&str] = &[
    "comment",
    "connection",
    "cypher",
    "dates",
    "decimal",
    "delimiter",
    "encoding",
    "format",
    "graph",
    "header",
    "missing",
    "node_id",
    "quotes",
    "sheet",
    "sqlite",
    "timeout",
    "undirected",
];
