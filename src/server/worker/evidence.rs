//! Tries a program that is to be stored, and writes evidence into one.

use std::sync::Arc;

use bgl_base::FileId;
use bgl_engine::internal::input::sandbox;
use bgl_engine::internal::text;
use bgl_lang::ast::Item;
use serde_json::{Value as Json, json};

use super::state::WorkerState;
use crate::server::job::File;
use crate::server::reply::{Replied, Reply};

/// The file of a stored program that takes the facts which are added to it.
const EVIDENCE_FILE: &str = "evidence.bg";

impl WorkerState<'_> {
    /// Checks the program, builds its active graph, and gives the warnings.
    pub fn try_out(&mut self) -> Result<Json, Reply> {
        self.parse()??.check(&self.options()?)?;
        let open = self.open()?;
        open.session.active()?;
        Ok(open.warnings())
    }

    /// If it fails, the project stays as it was.
    pub fn add_evidence(&mut self, evidence: &str) -> Replied {
        // What does not parse as items is either observations or a mistake, and the session tells which.
        let (tree, errors) = bgl_lang::parse(FileId(0), evidence);
        if errors.is_empty() && (tree.items.is_empty() || !tree.items.iter().all(is_fact_of_constants)) {
            let message =
                "evidence is facts of constants, or else `observe` statements; for more, replace the program";
            return Err(Reply::unfit(message));
        }
        let session = &mut self.open()?.session;
        session.set_place("<evidence>", 1);
        session.add(evidence)?;
        let texts = Vec::from_iter(session.texts());
        self.open = None;

        let mut files = self.project.files.clone();
        for (name, text) in texts {
            match files.iter_mut().find(|file| file.name == name) {
                Some(file) => *file = File::new(name, text),
                None => append(&text, &mut files)?,
            }
        }
        let project = self.project.with_files(files);
        if Reply::ok(&project).body.len() > self.allowance.body {
            let message = "the program would grow past `--max-body`, and could not be sent again";
            return Err(Reply::refusal(axum::http::StatusCode::PAYLOAD_TOO_LARGE, message));
        }
        // What is stored is the text, so that is what has to work.
        let mut grown = WorkerState::new(Arc::new(project), self.allowance);
        let warnings = grown.try_out()?;
        *self = grown;
        Ok(Reply::ok(&json!({"files": self.project.files, "warnings": warnings})))
    }
}

/// A variable or a call could make later queries fail, and no route takes evidence back.
fn is_fact_of_constants(item: &Item) -> bool {
    let has_constants = item.heads().flat_map(|head| &head.args).all(|term| text::constant(term).is_some());
    match item {
        Item::Clause(clause) => clause.body.is_none() && has_constants,
        Item::Choice(choice) => choice.body.is_none() && has_constants,
        _ => false,
    }
}

fn append(facts: &str, files: &mut Vec<File>) -> Result<(), Reply> {
    let is_for_facts =
        |file: &&mut File| sandbox::within(file.name.as_ref()).is_some_and(|it| it == *EVIDENCE_FILE);
    match files.iter_mut().find(is_for_facts) {
        Some(file) => {
            *file = File::new(file.name.clone(), format!("{}\n{}\n", file.source()?.trim_end(), facts.trim()))
        }
        None => files.push(File::new(EVIDENCE_FILE.to_owned(), format!("{}\n", facts.trim()))),
    }
    Ok(())
}
