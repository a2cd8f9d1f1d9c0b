//! The named graphs of a run or a session, and the scripts that work on them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use bgl_base::{Diagnostic, FileId, Lint, Span};
use bgl_data::whole_file;
use bgl_lang::paths::{Statement, statements};
use bgl_paths::{Journal, Network};

use super::{Reply, ScriptContext, json};
use crate::Error;

/// The name of the graph that statements work on when none was made by name.
pub(super) const MAIN: &str = "main";

#[derive(Default)]
pub(crate) struct GraphStore {
    pub(super) graphs: BTreeMap<String, StoredNetwork>,
    pub active: Option<String>,
}

pub(crate) struct StoredNetwork {
    pub network: Network,
    /// Where it was loaded from.
    pub file: Option<PathBuf>,
}

/// How to take back one step.
pub(crate) enum Undo {
    Changes(String, Journal),
    Graph(String, Option<Box<StoredNetwork>>),
    Active(Option<String>),
}

impl GraphStore {
    pub fn active_network(&self) -> Option<&Network> {
        Some(&self.graphs.get(self.active.as_ref()?)?.network)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.graphs.keys().map(String::as_str)
    }

    /// Adds a text of graph JSON, under the name of its file. One that is loaded already is replaced.
    pub fn add_graph(&mut self, file: FileId, script_context: &mut ScriptContext<'_>) -> Result<(), Error> {
        let sources = script_context.sources;
        let path = script_context.sources.path(file);
        let network = json::parse(file, sources.text(file))
            .map_err(|fault| Error::Data(vec![sources.locate(*fault)]))?;
        let name = path.and_then(|path| path.file_stem()).map_or(MAIN.into(), |stem| stem.to_string_lossy());
        let is_same = |it: &StoredNetwork| {
            it.file.as_deref().zip(path).is_some_and(|(one, other)| whole_file::is_same(one, other))
        };
        let known = self.graphs.iter().find(|(_, stored)| is_same(stored)).map(|(name, _)| name.clone());
        let name = known.unwrap_or_else(|| self.unused_name(&name));
        self.shelve(&name, StoredNetwork { network, file: path.map(PathBuf::from) }, script_context);
        if let Some(active) = self.active.as_ref().filter(|&active| *active != name) {
            let warning = Diagnostic::warning(
                Lint::ActiveGraph,
                None,
                format!("the graph `{name}` is loaded, but `{active}` is the active one"),
            );
            script_context.warnings.push(warning.with_hint(format!("`use {name}` changes that")));
        }
        Ok(())
    }

    /// Stops at the first statement that fails.
    pub fn run(&mut self, script: FileId, script_context: &mut ScriptContext<'_>) -> Result<(), Error> {
        let mut journal = Journal::default();
        for statement in statements(script, script_context.sources.text(script)) {
            match statement.map_err(|fault| script_context.refuse(fault))? {
                Statement::Change(change) => {
                    let (name, network) = self.writable(script, script_context)?;
                    let applied = network.apply(change, &mut journal);
                    match &mut script_context.undo {
                        Some(steps) => {
                            steps.push(Undo::Changes(name.to_owned(), std::mem::take(&mut journal)))
                        }
                        None => journal.clear(),
                    }
                    applied.map_err(|fault| script_context.refuse(fault))?;
                }
                Statement::Query(query) if script_context.answers_queries => {
                    let network = self.active_network().or(script_context.beliefs.as_deref());
                    let network = network.ok_or_else(|| script_context.refuse(self.no_graph(query.span)))?;
                    let result =
                        network.answer(&query, &script_context.settings).map_err(script_context.fail)?;
                    if std::mem::take(&mut script_context.has_givens) {
                        let warning = Diagnostic::warning(
                            Lint::NoEffect,
                            query.span,
                            "what is given bears on clauses, and not on path queries",
                        );
                        script_context
                            .warnings
                            .push(warning.with_hint("write `CONDITIONAL GIVEN … ( … )` around the query"));
                    }
                    let words: Vec<&str> =
                        script_context.sources.slice(query.span).lines().map(str::trim).collect();
                    script_context.replies.push(Reply::Answer(words.join(" "), result));
                }
                Statement::Query(_) => {}
                Statement::Command(command) => self.obey(command, script_context)?,
            }
        }
        Ok(())
    }

    pub fn revert(&mut self, steps: Vec<Undo>) {
        for step in steps.into_iter().rev() {
            match step {
                Undo::Changes(name, journal) => {
                    if let Some(stored) = self.graphs.get_mut(&name) {
                        stored.network.revert(journal);
                    }
                }
                Undo::Graph(name, Some(stored)) => drop(self.graphs.insert(name, *stored)),
                Undo::Graph(name, None) => drop(self.graphs.remove(&name)),
                Undo::Active(name) => self.active = name,
            }
        }
    }

    /// With no graph active, that is a new one, or a copy of the belief graph.
    fn writable(
        &mut self,
        script: FileId,
        script_context: &mut ScriptContext<'_>,
    ) -> Result<(&str, &mut Network), Error> {
        if self.active.is_none() {
            if !self.graphs.is_empty() && script_context.beliefs.is_none() {
                return Err(script_context.refuse(self.no_graph(Span { file: script, start: 0, end: 0 })));
            }
            let name = self.unused_name(MAIN);
            let copy = script_context.beliefs.take().map(Arc::unwrap_or_clone);
            let warning =
                format!("the change is made to a copy of the belief graph, which is now active as `{name}`");
            script_context
                .warnings
                .extend(copy.is_some().then(|| Diagnostic::warning(Lint::ActiveGraph, None, warning)));
            self.shelve(
                &name,
                StoredNetwork { network: copy.unwrap_or_default(), file: None },
                script_context,
            );
        }
        let name = self.active.as_deref().unwrap_or(MAIN);
        Ok((name, &mut self.graphs.get_mut(name).expect("the active graph is on the shelf").network))
    }

    /// It becomes active if none is.
    pub(super) fn shelve(
        &mut self,
        name: &str,
        stored: StoredNetwork,
        script_context: &mut ScriptContext<'_>,
    ) {
        let replaced = self.graphs.insert(name.to_owned(), stored);
        script_context.remember(Undo::Graph(name.to_owned(), replaced.map(Box::new)));
        if self.active.is_none() {
            self.activate(name, script_context);
        }
    }

    pub(super) fn activate(&mut self, name: &str, script_context: &mut ScriptContext<'_>) {
        script_context.remember(Undo::Active(self.active.replace(name.to_owned())));
    }

    /// The name, or else that with a number after it.
    fn unused_name(&self, stem: &str) -> String {
        let mut names =
            (1..).map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") });
        names.find(|name| !self.graphs.contains_key(name)).unwrap_or_default()
    }

    fn no_graph(&self, span: Span) -> Diagnostic {
        Diagnostic::error(span, "there is no active graph").with_hint(match self.names().next() {
            Some(name) => format!("choose one, as in `use {name}`"),
            None => "make one with `CREATE NODE`, load graph JSON, or give a program with a belief model"
                .to_owned(),
        })
    }
}
