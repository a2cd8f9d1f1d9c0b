//! Lets a relation change in place, and its readers learn what has changed since they last read it.
//!
//! A state of a relation is known by the address of its `Arc`. A weak pointer keeps that address from being used again,
//! and does not keep the rows from changing: `Arc::make_mut` moves them to a new address.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use super::{Delta, Relation};
use crate::Interner;

/// A reader that has missed more changes than this must start afresh.
const MOST_STEPS: usize = 64;
/// The older changes are kept while they have fewer rows than this, or than an eighth of the relation.
const FEW_ROWS: usize = 1 << 10;

/// The earlier states of a relation, each with the change that led to the next. The latest is at the back.
type Steps = VecDeque<(Weak<Relation>, Delta)>;

/// Only a relation that is kept up to date has steps.
#[derive(Debug, Default)]
pub(super) struct Log(Option<Steps>);

/// A copy is made to be changed in some other way, so the steps do not lead to it.
impl Clone for Log {
    fn clone(&self) -> Self {
        Log(None)
    }
}

/// One state of a relation.
#[derive(Clone, Debug)]
pub struct Version(State);

#[derive(Clone, Debug)]
enum State {
    Empty,
    Logged(Weak<Relation>),
    /// A relation that has no log can only be compared.
    Held(Arc<Relation>),
}

/// A change to a relation that is under way.
pub(crate) struct Revision(Steps, Weak<Relation>);

impl Version {
    /// The state that it is in now.
    pub fn of(relation: &Arc<Relation>) -> Self {
        Version(match relation.log.0 {
            _ if relation.is_empty() => State::Empty,
            Some(_) => State::Logged(Arc::downgrade(relation)),
            None => State::Held(Arc::clone(relation)),
        })
    }

    /// Whether the relation is plainly in this state.
    pub(crate) fn is(&self, now: &Arc<Relation>) -> bool {
        match &self.0 {
            State::Empty => now.is_empty(),
            State::Logged(then) => then.as_ptr() == Arc::as_ptr(now),
            State::Held(then) => Arc::ptr_eq(then, now),
        }
    }

    /// Whether [`changes_until`](Self::changes_until) has an answer.
    pub(crate) fn leads_to(&self, now: &Arc<Relation>) -> bool {
        !matches!(self.0, State::Logged(_)) || self.is(now) || self.place_in(now).is_some()
    }

    /// What has changed from this state to that one, if that is known.
    pub fn changes_until(&self, now: &Arc<Relation>, interner: &Interner) -> Option<Delta> {
        match &self.0 {
            _ if self.is(now) => Some(Delta::none(now)),
            State::Empty => Some(Delta::adding(Arc::clone(now))),
            State::Held(then) => Some(Delta::between(then, now)),
            State::Logged(_) => {
                let mut steps = now.log.0.as_ref()?.range(self.place_in(now)?..).map(|(_, delta)| delta);
                let first = steps.next()?.clone();
                Some(steps.filter(|next| !next.is_empty()).fold(first, |all, next| all.then(next, interner)))
            }
        }
    }

    fn place_in(&self, now: &Relation) -> Option<usize> {
        let State::Logged(then) = &self.0 else { return None };
        now.log.0.as_ref()?.iter().rposition(|(state, _)| state.ptr_eq(then))
    }
}

impl Revision {
    /// Gives a relation a log. It must from then on be changed only within a revision.
    pub(crate) fn start_log(relation: &mut Arc<Relation>) {
        Arc::make_mut(relation).log = Log(Some(Steps::new()));
    }

    /// Makes the relation the caller's alone. That copies it if anything else holds it.
    pub(crate) fn begin(relation: &mut Arc<Relation>) -> Self {
        let before = Arc::downgrade(relation);
        let of_shared = (Arc::strong_count(relation) > 1).then(|| relation.log.0.clone()).flatten();
        let steps = Arc::make_mut(relation).log.0.take().or(of_shared);
        Revision(steps.unwrap_or_default(), before)
    }

    /// Notes that `delta` has made `relation` of the one that the revision began with.
    pub(crate) fn end(self, relation: &mut Arc<Relation>, delta: Delta) {
        let Revision(mut steps, before) = self;
        let mut room = FEW_ROWS.max(relation.size() / 8).checked_sub(delta.size());
        let fits = |(_, delta): &&(Weak<Relation>, Delta)| {
            room = room.and_then(|room| room.checked_sub(delta.size()));
            room.is_some()
        };
        let kept = steps.iter().rev().take(MOST_STEPS - 1).take_while(fits).count();
        steps.drain(..steps.len() - kept);
        steps.push_back((before, delta));
        Arc::make_mut(relation).log = Log(Some(steps));
    }
}
