//! Watches a stored program for one client.

use std::sync::Arc;

use super::state::WorkerState;
use crate::output::ChangeLines;
use crate::server::job::{Change, Event};
use crate::server::reply::{Replied, Reply};
use crate::{Batch, Changes, Options};

pub(super) struct Questions {
    pub queries: Vec<String>,
    pub asks: Vec<String>,
}

impl Questions {
    pub fn add_to(&self, options: Options) -> Options {
        self.asks.iter().fold(self.queries.iter().fold(options, Options::query), Options::ask)
    }
}

impl WorkerState<'_> {
    pub fn begin_following(&mut self, questions: &Questions, number: u64) -> Replied {
        Ok(Reply::ok(&[self.all_results(questions, number)?]))
    }

    pub fn follow(&mut self, questions: &Questions, changes: Vec<Arc<Change>>, first: u64) -> Replied {
        let mut events = Vec::new();
        for (change, number) in changes.into_iter().zip(first..) {
            let applied = self.watch.as_mut().map(|watch| watch.apply(&change.join(Batch::new())));
            self.changes.push(change);
            let event = match applied {
                Some(Ok(changes)) => event("changes", &changes, number),
                // It may only be that the watch has to start again, as for a new predicate.
                _ => self.all_results(questions, number),
            };
            events.push(match event {
                Ok(event) => event,
                Err(failure) if failure.status.is_server_error() => return Err(failure),
                Err(failure) => Event {
                    kind: "failure".to_owned(),
                    lines: String::from_utf8_lossy(&failure.body).into_owned(),
                },
            });
        }
        Ok(Reply::ok(&events))
    }

    fn all_results(&mut self, questions: &Questions, number: u64) -> Result<Event, Reply> {
        self.watch = None;
        self.fold_changes()?;
        let (watch, first) = self.parse()??.watch(&questions.add_to(self.options()?))?;
        self.watch = Some(watch);
        event("results", &first, number)
    }
}

fn event(kind: &str, changes: &Changes, batch: u64) -> Result<Event, Reply> {
    let mut lines = ChangeLines { out: Vec::new(), batch, counts: None };
    lines.applied(changes).map_err(Reply::broken)?;
    Ok(Event { kind: kind.to_owned(), lines: String::from_utf8(lines.out).map_err(Reply::broken)? })
}
