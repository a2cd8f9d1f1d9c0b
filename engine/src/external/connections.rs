//! Which sources answer for which predicates.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_eval::Database;
use bgl_ir::{Compiled, Predicate};

use super::Given;
use super::adapter::Adapter;
use super::origin::Origin;
use crate::source::Sources;

/// The sources of one run, by predicate. Each opens when it is first asked, and closes when this is dropped.
pub(crate) struct Connections(BTreeMap<String, Origin>);

impl Connections {
    /// Checks every source that the host gives or the program names, and opens none.
    pub fn survey(
        compiled: &Compiled,
        given: &Given,
        texts: &Sources,
        has_file: impl Fn(&Predicate) -> bool,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut faults = Vec::new();
        let mut origins = BTreeMap::new();
        for predicate in &compiled.predicates {
            let name = &predicate.name;
            let conflict = |other: &str| {
                Diagnostic::error(predicate.span, format!("`{name}` has a source, but {other}"))
                    .with_hint("give the source a predicate of its own, and add a rule that copies that")
            };
            match Origin::of(predicate, given, texts) {
                Ok(None) => {}
                Ok(Some(_)) if predicate.has_rules => faults.push(conflict("rules derive it")),
                Ok(Some(_)) if has_file(predicate) => faults.push(conflict("a data file fills it")),
                Ok(Some(origin)) => {
                    origins.insert(name.clone(), origin);
                }
                Err(fault) => faults.push(*fault),
            }
        }
        if faults.is_empty() { Ok(Connections(origins)) } else { Err(faults) }
    }

    /// Lets the database ask the sources of these predicates, and gives the files among them.
    pub fn connect<'a>(
        &self,
        predicates: impl IntoIterator<Item = &'a Predicate>,
        database: &mut Database,
    ) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for predicate in predicates {
            let Some(origin) = self.0.get(&predicate.name) else { continue };
            database.connect(&predicate.name, Arc::new(Adapter::new(origin, predicate)));
            files.extend(origin.file.clone().filter(|file| !files.contains(file)));
        }
        files
    }
}

impl Given {
    /// An error for each source that is given for a predicate which the program lacks.
    pub fn misnamed(&self, compiled: &Compiled) -> impl Iterator<Item = Diagnostic> {
        self.0.keys().filter_map(|name| misnamed(name, compiled))
    }
}

fn misnamed(name: &str, compiled: &Compiled) -> Option<Diagnostic> {
    compiled.predicates.iter().all(|predicate| predicate.name != name).then(|| {
        let without_rules = compiled.predicates.iter().filter(|predicate| !predicate.has_rules);
        let message = format!("a source is given for `{name}`, but the program has no such predicate");
        Diagnostic::error(None, message)
            .with_suggestion(name, without_rules.map(|predicate| predicate.name.as_str()))
    })
}
