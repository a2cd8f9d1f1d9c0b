//! `new`, `load`, `save` and the other commands for named graphs.

use bgl_base::{Diagnostic, Lint};
use bgl_data::whole_file;
use bgl_lang::paths::{Command, Name};
use bgl_paths::Network;

use super::graph_store::{MAIN, StoredNetwork};
use super::{GraphStore, ScriptContext, Undo, json};
use crate::Error;
use crate::source::FileKind;

impl GraphStore {
    pub(super) fn obey(
        &mut self,
        command: Command<'_>,
        script_context: &mut ScriptContext<'_>,
    ) -> Result<(), Error> {
        match command {
            Command::New(name) if self.graphs.contains_key(&*name.text) => {
                let error = Diagnostic::error(name.span, format!("there is already a graph `{}`", name.text));
                return Err(script_context
                    .refuse(error.with_hint(format!("to start it afresh, `unload {}` first", name.text))));
            }
            Command::New(Name { text: name, .. }) => {
                self.shelve(&name, StoredNetwork { network: Network::default(), file: None }, script_context);
                script_context.note(format!("created empty graph {name:?}"));
            }
            Command::Load(Name { text: name, .. }, file) => {
                let path = script_context.sources.resolve_path(&file.text, file.span);
                let network = json::load(&path).map_err(|error| match error.diagnostics() {
                    [unread] if unread.file().is_none() => {
                        script_context.refuse(Diagnostic::error(file.span, unread.message()))
                    }
                    _ => error,
                })?;
                script_context.note(format!("loaded {name:?} ({})", size(&network)));
                script_context.files_read.push(path.clone());
                self.shelve(&name, StoredNetwork { network, file: Some(path) }, script_context);
            }
            Command::Save(name, file) => self.save(&name, file, script_context)?,
            Command::Unload(name) => {
                let stored = self
                    .graphs
                    .remove(&*name.text)
                    .ok_or_else(|| script_context.refuse(self.unknown(&name)))?;
                script_context.remember(Undo::Graph(name.text.to_string(), Some(stored.into())));
                script_context.remember(Undo::Active(self.active.clone()));
                self.active.take_if(|active| *active == name.text);
                script_context.note(format!("unloaded {:?}", name.text));
            }
            Command::Use(name) if !self.graphs.contains_key(&*name.text) => {
                return Err(script_context.refuse(self.unknown(&name)));
            }
            Command::Use(Name { text: name, .. }) => {
                self.activate(&name, script_context);
                script_context.note(format!("the active graph is {name:?}"));
            }
            Command::List if self.graphs.is_empty() => script_context.note("(no graphs)".to_owned()),
            Command::List => {
                for (name, StoredNetwork { network, .. }) in &self.graphs {
                    let mark = if self.active.as_ref() == Some(name) { '*' } else { ' ' };
                    script_context.note(format!("{mark} {name} ({})", size(network)));
                }
            }
            Command::Help | Command::Exit => {}
        }
        Ok(())
    }

    /// With no `file`, it goes where it came from, or else to a file of its own name.
    fn save(
        &self,
        name: &Name<'_>,
        file: Option<Name<'_>>,
        script_context: &mut ScriptContext<'_>,
    ) -> Result<(), Error> {
        let stored = self.graphs.get(&*name.text);
        let beliefs = script_context.beliefs.clone().filter(|_| name.text == MAIN);
        let network = stored
            .map(|it| &it.network)
            .or(beliefs.as_deref())
            .ok_or_else(|| script_context.refuse(self.unknown(name)))?;
        let path = match (file, stored.and_then(|it| it.file.clone())) {
            (Some(file), _) => script_context.sources.resolve_path(&file.text, file.span),
            (None, origin) => origin.unwrap_or_else(|| {
                script_context.sources.resolve_path(&format!("{}.json", name.text), name.span)
            }),
        };
        let texts = script_context.sources.paths().filter(|it| FileKind::of(it) != FileKind::Graph);
        if texts.chain(script_context.data_files.iter().cloned()).any(|it| whole_file::is_same(&it, &path)) {
            let message =
                format!("the graph would overwrite `{}`, which is part of the program", path.display());
            return Err(script_context.refuse(Diagnostic::error(name.span, message)));
        }
        json::save(network, &path).map_err(|why| script_context.refuse(Diagnostic::error(name.span, why)))?;
        let warning =
            "graph JSON cannot say that edges compete, so they will be independent when it is loaded";
        script_context.warnings.extend(
            network.has_groups().then(|| Diagnostic::warning(Lint::IncompleteOutput, name.span, warning)),
        );
        script_context.note(format!("saved {:?} to {}", name.text, path.display()));
        Ok(())
    }

    fn unknown(&self, name: &Name<'_>) -> Diagnostic {
        Diagnostic::error(name.span, format!("there is no graph `{}`", name.text))
            .with_suggestion(&name.text, self.names())
    }
}

fn size(network: &Network) -> String {
    let [nodes, edges] = network.size();
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    format!("{nodes} node{}, {edges} edge{}", plural(nodes), plural(edges))
}
