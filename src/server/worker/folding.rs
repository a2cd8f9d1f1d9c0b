//! Makes the changes to a stored program: in a session, in a watch, and in the program's text.

use std::sync::Arc;

use bgl_engine::internal::input::sandbox;

use super::state::WorkerState;
use crate::server::job::Change;
use crate::server::project::{File, Project};
use crate::server::reply::Reply;
use crate::{Batch, Error, Session};

/// What messages call the text of a change.
pub(super) const EVIDENCE: &str = "<evidence>";
/// The file of a stored program that takes the facts which are added to it.
const EVIDENCE_FILE: &str = "evidence.bg";
/// After more changes than this, starting afresh is the quicker way.
const MOST_REPLAYED: usize = 256;

impl Change {
    /// If it fails, the session is as it was.
    pub(super) fn make_in(&self, session: &mut Session) -> Result<(), Error> {
        session.set_place(EVIDENCE, 1);
        self.remove.iter().try_for_each(|text| session.retract(text))?;
        let added = self.text.iter().try_for_each(|text| session.add(text));
        if added.is_err() && self.remove.is_some() {
            session.undo()?;
        }
        added
    }

    pub(super) fn take_back_in(&self, session: &mut Session) -> Result<(), Error> {
        self.remove.iter().chain(&self.text).try_for_each(|_| session.undo().map(drop))
    }

    pub(super) fn join(&self, batch: Batch) -> Batch {
        let batch = self.remove.iter().fold(batch, |batch, text| batch.text(EVIDENCE, text, false));
        self.text.iter().fold(batch, |batch, text| batch.text(EVIDENCE, text, true))
    }
}

impl WorkerState<'_> {
    /// Takes on changes that other workers have made. Whatever cannot follow them is dropped, to be started afresh.
    pub fn catch_up(&mut self, changes: Vec<Arc<Change>>) {
        if changes.is_empty() {
            return;
        }
        self.open.take_if(|open| {
            open.is_changed = true;
            changes.len() > MOST_REPLAYED || changes.iter().any(|it| it.make_in(&mut open.session).is_err())
        });
        self.watch.take_if(|watch| {
            watch.apply(&changes.iter().fold(Batch::new(), |all, it| it.join(all))).is_err()
        });
        self.most_bytes = None;
        self.changes.extend(changes);
    }

    /// Writes the changes into the project.
    pub fn fold_changes(&mut self) -> Result<(), Reply> {
        if !self.changes.is_empty() {
            self.project = Arc::new(self.folded(None)?);
            self.changes.clear();
        }
        Ok(())
    }

    /// The project with its changes and any further one. It reads no data, so what is stored can always be had.
    pub fn folded(&self, further: Option<&Change>) -> Result<Project, Reply> {
        let changes = || self.changes.iter().map(|change| &**change).chain(further);
        let mut session = Session::for_editing(&self.parse()??, &self.options()?)?;
        changes().try_for_each(|change| change.make_in(&mut session))?;
        let mut files = self.project.files.clone();
        let mut added = String::new();
        for (name, text) in session.texts() {
            match files.iter_mut().find(|file| file.name == name) {
                Some(file) => *file = File::new(name, text),
                // A declaration that stands in for the last fact of a package's predicate needs a file of its own.
                None if text.starts_with("Package ") => files.push(File::new(unused_name(&files), text)),
                None if name == EVIDENCE && !text.trim().is_empty() => added.extend([text.trim(), "\n"]),
                None => {}
            }
        }
        append(&added, &mut files)?;
        let mut project = self.project.with_files(files);
        project.withdrawn.extend(changes().flat_map(|change| change.withdrawn.iter().cloned()));
        Ok(project)
    }
}

fn unused_name(files: &[File]) -> String {
    let mut names = (1..).map(|number| format!("declared-{number}.bg"));
    names.find(|name| files.iter().all(|file| file.name != *name)).unwrap_or_default()
}

fn append(facts: &str, files: &mut Vec<File>) -> Result<(), Reply> {
    let is_for_facts =
        |file: &&mut File| sandbox::within(file.name.as_ref()).is_some_and(|it| it == *EVIDENCE_FILE);
    match files.iter_mut().find(is_for_facts) {
        _ if facts.is_empty() => {}
        Some(file) => *file = File::new(file.name.clone(), format!("{}\n{facts}", file.source()?.trim_end())),
        None => files.push(File::new(EVIDENCE_FILE.to_owned(), facts.to_owned())),
    }
    Ok(())
}
