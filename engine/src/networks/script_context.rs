//! What scripts are given as they run, and what they leave.

use std::path::PathBuf;
use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_eval::RunError;
use bgl_infer::Settings;
use bgl_paths::Network;

use super::Undo;
use crate::source::Sources;
use crate::{Error, PathResult};

/// What a statement gives.
pub(crate) enum Reply {
    /// With the text of the query, on one line.
    Answer(String, PathResult),
    Note(String),
}

/// The running of some scripts.
pub(crate) struct ScriptContext<'e> {
    pub sources: &'e Sources,
    pub settings: Settings,
    /// Puts the error of a statement in its final form.
    pub fail: &'e dyn Fn(RunError) -> Error,
    /// The belief graph at hand, which statements work on while no graph is active.
    pub beliefs: Option<Arc<Network>>,
    pub answers_queries: bool,
    /// Whether there is still to be a warning that path queries take no notice of what is given for clauses.
    pub has_givens: bool,
    /// The steps so far, if they may have to be taken back.
    pub undo: Option<Vec<Undo>>,
    pub replies: Vec<Reply>,
    pub warnings: Vec<Diagnostic>,
    pub files_read: Vec<PathBuf>,
    /// The program's data files, which must not be saved over.
    pub data_files: &'e [PathBuf],
}

impl<'e> ScriptContext<'e> {
    pub fn new(sources: &'e Sources, settings: Settings, fail: &'e dyn Fn(RunError) -> Error) -> Self {
        ScriptContext {
            sources,
            settings,
            fail,
            beliefs: Default::default(),
            answers_queries: true,
            has_givens: false,
            undo: Default::default(),
            replies: Default::default(),
            warnings: Default::default(),
            files_read: Default::default(),
            data_files: &[],
        }
    }

    pub(super) fn refuse(&self, fault: impl Into<Box<Diagnostic>>) -> Error {
        (self.fail)(fault.into().into())
    }

    pub(super) fn remember(&mut self, step: Undo) {
        if let Some(steps) = &mut self.undo {
            steps.push(step);
        }
    }

    pub(super) fn note(&mut self, text: String) {
        self.replies.push(Reply::Note(text));
    }
}
