//! Tries a program that is to be stored, and the changes to one that is.

use std::sync::Arc;

use axum::http::StatusCode;
use bgl_base::FileId;
use bgl_engine::internal::{Purpose, text};
use bgl_lang::ast::Item;
use serde_json::{Value as Json, json};

use super::state::WorkerState;
use crate::server::job::{Change, Verdict};
use crate::server::reply::{Replied, Reply};
use crate::{Batch, Watch};

/// More than a change adds to a project beside its own text, such as a file's name or a block's heading.
const BYTES_AROUND_CHANGE: usize = 1 << 10;

impl WorkerState<'_> {
    /// Checks the program, builds its active graph, and gives the warnings.
    pub fn try_out(&mut self) -> Result<Json, Reply> {
        self.parse()??.check(&self.options()?)?;
        let open = self.open()?;
        open.session.active()?;
        Ok(open.warnings())
    }

    pub fn try_changes(&mut self, changes: &[Change]) -> Replied {
        let are_additions = changes.len() > 1 && changes.iter().all(|change| change.remove.is_none());
        if let Some(verdicts) = are_additions.then(|| self.try_together(changes)).flatten() {
            return Ok(Reply::ok(&verdicts));
        }
        let mut verdicts = Vec::new();
        for change in changes {
            let tried = self.start_watch().and_then(|()| self.try_change(change));
            verdicts.push(self.conclude(tried)?);
        }
        Ok(Reply::ok(&verdicts))
    }

    /// One batch of many additions costs far less than a batch for each. None, if they have to be told apart.
    fn try_together(&mut self, changes: &[Change]) -> Option<Vec<Verdict>> {
        self.start_watch().ok()?;
        self.watch.as_ref()?;
        let known = self.changes.len();
        let mut admit = |change| {
            let admitted = self.admit(change);
            self.conclude(admitted).ok()
        };
        let verdicts = changes.iter().map(&mut admit).collect::<Option<Vec<_>>>();
        let batch = self.changes[known..].iter().fold(Batch::new(), |batch, change| change.join(batch));
        let applied = self.watch.as_mut()?.apply(&batch);
        if verdicts.is_some() && applied.as_ref().is_ok_and(|changes| changes.warnings().is_empty()) {
            return verdicts;
        }
        self.changes.truncate(known);
        self.open = None;
        self.watch.take_if(|_| applied.is_ok());
        None
    }

    /// Keeps a change that was made. It fails if this worker is not to be trusted with the rest.
    fn conclude(&mut self, tried: Result<Change, Reply>) -> Result<Verdict, Reply> {
        let (reply, made) = match tried {
            Ok(change) => (Reply::ok(&json!({"warnings": self.open()?.warnings()})), Some(change)),
            Err(reply) if reply.status.is_server_error() => return Err(reply),
            Err(reply) => (reply, None),
        };
        self.changes.extend(made.clone().map(Arc::new));
        Ok(Verdict {
            status: reply.status.as_u16(),
            body: String::from_utf8_lossy(&reply.body).into_owned(),
            made,
        })
    }

    /// Makes it in the session and the watch. If it fails, they are as they were.
    fn try_change(&mut self, change: &Change) -> Result<Change, Reply> {
        let change = self.admit(change)?;
        self.run_with(&change).map_err(|refusal| self.take_back(&change, refusal))?;
        Ok(change)
    }

    /// Makes it in the session, and gives it with what it withdraws. If it fails, the session is as it was.
    fn admit(&mut self, change: &Change) -> Result<Change, Reply> {
        change.remove.iter().chain(&change.text).try_for_each(|text| check_form(text))?;
        let open = self.open()?;
        open.forget_last_question();
        let known = open.session.withdrawn_facts().len();
        change.make_in(&mut open.session)?;
        open.is_changed = true;
        let withdrawn = open.session.withdrawn_facts().skip(known).map(str::to_owned).collect();
        let change = Change { withdrawn, ..change.clone() };
        self.check_size(&change).map_err(|refusal| self.take_back(&change, refusal))?;
        Ok(change)
    }

    fn take_back(&mut self, change: &Change, refusal: Reply) -> Reply {
        let undone = self.open.iter_mut().try_for_each(|open| change.take_back_in(&mut open.session));
        undone.map_or_else(Reply::broken, |()| refusal)
    }

    /// Opens the session too. There is no watch afterwards if the program fails as it is, which a change may mend.
    fn start_watch(&mut self) -> Result<(), Reply> {
        self.open()?;
        if self.watch.is_none() {
            self.fold_changes()?;
            if let Ok((watch, first)) =
                Watch::start(&self.parse()??, &self.options()?, None, Purpose::Validity)
            {
                self.watch = Some(watch);
                self.open()?.warn(first.warnings());
            }
        }
        Ok(())
    }

    /// Sees that the flows succeed with a change that the session has.
    fn run_with(&mut self, change: &Change) -> Result<(), Reply> {
        match self.watch.as_mut().map(|watch| watch.apply(&change.join(Batch::new()))) {
            Some(Ok(changes)) => self.open()?.warn(changes.warnings()),
            // A watch takes no new predicate, for one, so the session has the last word.
            _ => {
                self.open()?.session.active()?;
                self.watch = None;
            }
        }
        Ok(())
    }

    fn check_size(&mut self, change: &Change) -> Result<(), Reply> {
        let more = 2 * Reply::ok(change).body.len() + BYTES_AROUND_CHANGE;
        let bytes = match self.most_bytes.map(|bytes| bytes + more) {
            Some(bytes) if bytes <= self.allowance.body => bytes,
            _ => Reply::ok(&self.folded(Some(change))?).body.len(),
        };
        if bytes > self.allowance.body && change.text.is_some() {
            let message = "the program would grow past `--max-body`, and could not be sent again";
            return Err(Reply::refusal(StatusCode::PAYLOAD_TOO_LARGE, message));
        }
        // If the change fails later, this is still a bound, unless it removes something.
        self.most_bytes = self.most_bytes.filter(|_| change.remove.is_some()).max(Some(bytes));
        Ok(())
    }
}

fn check_form(evidence: &str) -> Result<(), Reply> {
    if bgl_lang::is_observation(evidence) {
        return Ok(());
    }
    let (tree, errors) = bgl_lang::parse(FileId(0), evidence);
    // Where the text does not parse, the session has the better message. It would take `rule Spread` as a block to retract.
    let is_fit = match errors.is_empty() {
        true => !tree.items.is_empty() && tree.items.iter().all(is_fact_of_constants),
        false => evidence.split_whitespace().count() != 2 || evidence.contains('('),
    };
    let message =
        "evidence is facts of constants, or else `observe` statements; for more, replace the program";
    if is_fit { Ok(()) } else { Err(Reply::unfit(message)) }
}

/// A variable or a call could make later queries fail.
fn is_fact_of_constants(item: &Item) -> bool {
    let has_constants = item.heads().flat_map(|head| &head.args).all(|term| text::constant(term).is_some());
    match item {
        Item::Clause(clause) => clause.body.is_none() && has_constants,
        Item::Choice(choice) => choice.body.is_none() && has_constants,
        _ => false,
    }
}
