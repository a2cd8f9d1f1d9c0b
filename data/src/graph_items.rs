//! The items of a `descr` that are meant for graphs and workbooks, when the file is of another kind.

use std::path::Path;

use std::borrow::Cow;

use bgl_base::Lint;
use bgl_ir::ColumnUse;

use super::table::Origin;
use super::{Problem, Request, Table};

/// The ends of an undirected edge are compared and swapped, so they must be interned whatever rules do with them.
pub(super) fn with_ends_joined(request: &Request) -> Cow<'_, Request> {
    let mut request = Cow::Borrowed(request);
    if request.declared.has_both_directions == Some(true) {
        request.to_mut().columns.iter_mut().take(2).for_each(|end| end.usage = ColumnUse::Joined);
    }
    request
}

/// Carries out `undirected("both")` on plain rows, and warns of each item that nothing has used.
pub(super) fn apply(table: &mut Table, path: &Path, request: &Request) {
    if table.rows.is_empty() {
        return;
    }
    let declared = &request.declared;
    let wants_both =
        declared.has_both_directions == Some(true) && matches!(table.origin, Origin::Rows | Origin::Workbook);
    let has_two_ends = matches!(&request.columns[..], [source, target, ..] if source.bound == target.bound);
    if wants_both && has_two_ends {
        add_reversed_rows(table, request.columns.len());
    }
    let is_graph = table.origin == Origin::Graph;
    let items = [
        ("undirected", wants_both && !has_two_ends, "the first two arguments are not of one type"),
        ("graph", declared.part.is_some() && !is_graph, "it is not a graph file"),
        ("node_id", declared.node_id.is_some() && !is_graph, "it is not a graph file"),
        ("sheet", declared.sheet.is_some() && table.origin != Origin::Workbook, "it is not a workbook"),
    ];
    for (item, _, reason) in items.into_iter().filter(|&(_, is_unused, _)| is_unused) {
        let message = format!("`{item}(…)` has no effect on `{}`, because {reason}", path.display());
        table.warnings.push(Problem::warning(Lint::NoEffect, None, message).with_hint("leave it out"));
    }
}

/// The first two columns are the ends of an edge. A loop is the same edge in both directions.
fn add_reversed_rows(table: &mut Table, width: usize) {
    let mut rows = Vec::with_capacity(2 * table.rows.len());
    let mut lines = Vec::with_capacity(2 * table.lines.len());
    for (number, row) in table.rows.chunks_exact(width).enumerate() {
        rows.extend(row);
        lines.extend(table.lines.get(number));
        if row[0] != row[1] {
            rows.extend([row[1], row[0]]);
            rows.extend(&row[2..]);
            lines.extend(table.lines.get(number));
        }
    }
    table.rows = rows;
    table.lines = lines;
}
