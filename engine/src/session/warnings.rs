//! The warnings of a session. Each is given once, however often the program is compiled.

use std::collections::HashMap;
use std::sync::Arc;

use bgl_eval::Interner;
use bgl_ir::Predicate;
use bgl_lower::TableSummary;

use super::{Session, Table};
use crate::Diagnostic;
use crate::run::Build;
use crate::run::review::{Batch, Summaries};

/// The summaries of the tables, so that a question need not go through their rows again.
#[derive(Default)]
pub(super) struct SummaryCache(HashMap<String, Summarised>);

struct Summarised {
    batches: Vec<Batch>,
    knows_repeats: bool,
    summary: TableSummary,
}

impl Session {
    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = Diagnostic>) {
        self.warnings
            .untaken
            .extend(warnings.into_iter().filter(|warning| self.warnings.given.insert(warning.to_string())));
    }

    /// Gives the warnings of a compilation of the state, and those that it earns with the state's tables.
    pub(crate) fn warn_about(&mut self, build: &Build) {
        let summaries = self.cache.summaries.refresh(&self.state.tables, build, &self.store.interner);
        self.warn(build.warnings.iter().cloned().chain(build.review(&summaries)));
    }
}

impl SummaryCache {
    fn refresh(&mut self, tables: &[Table], build: &Build, interner: &Interner) -> Summaries {
        let mut batches: HashMap<&str, Vec<Batch>> = HashMap::new();
        for table in tables {
            batches.entry(&table.predicate).or_default().push(Arc::clone(&table.rows));
        }
        self.0.retain(|name, _| batches.contains_key(name.as_str()));
        let summary = |predicate: &Predicate| {
            let own = batches.remove(predicate.name.as_str());
            (
                predicate.name.clone(),
                own.map(|own| self.summary(predicate, own, build, interner)).unwrap_or_default(),
            )
        };
        build.compiled.predicates.iter().map(summary).collect()
    }

    fn summary(
        &mut self,
        predicate: &Predicate,
        batches: Vec<Batch>,
        build: &Build,
        interner: &Interner,
    ) -> TableSummary {
        let needs_repeats = build.data_lints.counts_rows(&predicate.name);
        let is_current = |kept: &&Summarised| {
            (kept.knows_repeats || !needs_repeats)
                && kept.batches.iter().map(Arc::as_ptr).eq(batches.iter().map(Arc::as_ptr))
        };
        if let Some(kept) = self.0.get(&predicate.name).filter(is_current) {
            return kept.summary.clone();
        }
        let summary = build.summarise(predicate, &batches, interner);
        let kept = Summarised { batches, knows_repeats: needs_repeats, summary: summary.clone() };
        self.0.insert(predicate.name.clone(), kept);
        summary
    }
}
