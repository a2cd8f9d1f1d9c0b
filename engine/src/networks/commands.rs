//! `new`, `load`, `save` and the other commands for named graphs.

use bgl_base::{Diagnostic, Lint};
use bgl_data::whole_file;
use bgl_lang::paths::{Command, Name};
use bgl_paths::Network;

use super::shelf::{MAIN, Shelved};
use super::{Errand, Shelf, Undo, json};
use crate::Error;
use crate::source::FileKind;

impl Shelf {
    pub(super) fn obey(&mut self, command: Command<'_>, errand: &mut Errand<'_>) -> Result<(), Error> {
        match command {
            Command::New(name) if self.graphs.contains_key(&*name.text) => {
                let error = Diagnostic::error(name.span, format!("there is already a graph `{}`", name.text));
                return Err(errand
                    .refuse(error.with_hint(format!("to start it afresh, `unload {}` first", name.text))));
            }
            Command::New(Name { text: name, .. }) => {
                self.shelve(&name, Shelved { network: Network::default(), file: None }, errand);
                errand.note(format!("created empty graph {name:?}"));
            }
            Command::Load(Name { text: name, .. }, file) => {
                let path = errand.sources.resolve_path(&file.text, file.span);
                let network = json::load(&path).map_err(|error| match error.diagnostics() {
                    [unread] if unread.file().is_none() => {
                        errand.refuse(Diagnostic::error(file.span, unread.message()))
                    }
                    _ => error,
                })?;
                errand.note(format!("loaded {name:?} ({})", size(&network)));
                errand.files_read.push(path.clone());
                self.shelve(&name, Shelved { network, file: Some(path) }, errand);
            }
            Command::Save(name, file) => self.save(&name, file, errand)?,
            Command::Unload(name) => {
                let shelved =
                    self.graphs.remove(&*name.text).ok_or_else(|| errand.refuse(self.unknown(&name)))?;
                errand.remember(Undo::Graph(name.text.to_string(), Some(shelved.into())));
                errand.remember(Undo::Active(self.active.clone()));
                self.active.take_if(|active| *active == name.text);
                errand.note(format!("unloaded {:?}", name.text));
            }
            Command::Use(name) if !self.graphs.contains_key(&*name.text) => {
                return Err(errand.refuse(self.unknown(&name)));
            }
            Command::Use(Name { text: name, .. }) => {
                self.activate(&name, errand);
                errand.note(format!("the active graph is {name:?}"));
            }
            Command::List if self.graphs.is_empty() => errand.note("(no graphs)".to_owned()),
            Command::List => {
                for (name, Shelved { network, .. }) in &self.graphs {
                    let mark = if self.active.as_ref() == Some(name) { '*' } else { ' ' };
                    errand.note(format!("{mark} {name} ({})", size(network)));
                }
            }
            Command::Help | Command::Exit => {}
        }
        Ok(())
    }

    /// With no `file`, it goes where it came from, or else to a file of its own name.
    fn save(&self, name: &Name<'_>, file: Option<Name<'_>>, errand: &mut Errand<'_>) -> Result<(), Error> {
        let (shelved, beliefs) =
            (self.graphs.get(&*name.text), errand.beliefs.clone().filter(|_| name.text == MAIN));
        let network = shelved
            .map(|it| &it.network)
            .or(beliefs.as_deref())
            .ok_or_else(|| errand.refuse(self.unknown(name)))?;
        let path = match (file, shelved.and_then(|it| it.file.clone())) {
            (Some(file), _) => errand.sources.resolve_path(&file.text, file.span),
            (None, origin) => origin
                .unwrap_or_else(|| errand.sources.resolve_path(&format!("{}.json", name.text), name.span)),
        };
        let texts = errand.sources.paths().filter(|it| FileKind::of(it) != FileKind::Graph);
        if texts.chain(errand.data_files.iter().cloned()).any(|it| whole_file::is_same(&it, &path)) {
            let message =
                format!("the graph would overwrite `{}`, which is part of the program", path.display());
            return Err(errand.refuse(Diagnostic::error(name.span, message)));
        }
        json::save(network, &path).map_err(|why| errand.refuse(Diagnostic::error(name.span, why)))?;
        let warning =
            "graph JSON cannot say that edges compete, so they will be independent when it is loaded";
        errand.warnings.extend(
            network.has_groups().then(|| Diagnostic::warning(Lint::IncompleteOutput, name.span, warning)),
        );
        errand.note(format!("saved {:?} to {}", name.text, path.display()));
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
