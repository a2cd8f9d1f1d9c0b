//! Leaves out of data files the rows that were removed from a program which cannot change those files.

use std::collections::BTreeMap;

use bgl_eval::{Id, Interner};
use bgl_ir::Constant;
use bgl_lang::ast::Item;
use bgl_lower::text;
use hashbrown::HashSet;

use crate::Error;
use crate::source::Sources;

/// By predicate.
pub(crate) type Rows = BTreeMap<String, Vec<Vec<Constant>>>;

pub(super) fn parse(texts: &[String]) -> Result<Rows, Error> {
    let mut rows = Rows::new();
    for text in texts {
        Sources::default().parse("<withdrawn>", 1, text, |file, text| {
            let (tree, mut faults) = bgl_lang::parse(file, text);
            for item in &tree.items {
                match item {
                    Item::Clause(fact) if let Some(row) = text::stated_row(fact) => {
                        rows.entry(fact.head.predicate.to_string()).or_default().push(row);
                    }
                    _ => {
                        faults.push(bgl_base::Diagnostic::error(item.span(), "this is no fact of constants"))
                    }
                }
            }
            if faults.is_empty() { Ok(()) } else { Err(faults) }
        })?;
    }
    Ok(rows)
}

pub(crate) fn ids_of<'r>(
    rows: impl IntoIterator<Item = &'r [Constant]>,
    interner: &Interner,
) -> HashSet<Vec<Id>> {
    let id = |constant| interner.id(interner.constant(constant));
    rows.into_iter().map(|row| row.iter().map(id).collect()).collect()
}

/// Removes each copy of the unwanted rows, and its line if the lines are known.
pub(crate) fn drop_rows(
    rows: &mut Vec<Id>,
    lines: &mut Vec<usize>,
    width: usize,
    unwanted: &HashSet<Vec<Id>>,
) {
    let each = || rows.chunks_exact(width.max(1));
    let mut verdicts = each().map(|row| !unwanted.contains(row));
    lines.retain(|_| verdicts.next().unwrap_or(true));
    *rows = each().filter(|&row| !unwanted.contains(row)).flatten().copied().collect();
}
