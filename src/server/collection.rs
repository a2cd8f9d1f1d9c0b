//! Things by name. Writers of one name take turns, and nobody else waits for them.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use axum::http::StatusCode;
use bgl_engine::internal::memory_limit;
use tokio::sync::OwnedMutexGuard;

use super::reply::Reply;
use super::storage::{Kind, Storage};

pub(super) struct Collection<T> {
    kind: Kind,
    things: Mutex<BTreeMap<String, Arc<T>>>,
    turns: Mutex<BTreeMap<String, Weak<tokio::sync::Mutex<()>>>>,
}

/// The right to change what has a name.
pub(super) struct Turn {
    pub name: String,
    _held: OwnedMutexGuard<()>,
}

/// Every change under these locks is a single step, so a panic leaves nothing half done.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T> Collection<T> {
    pub fn new(kind: Kind, things: BTreeMap<String, Arc<T>>) -> Self {
        Collection { kind, things: Mutex::new(things), turns: Mutex::default() }
    }

    pub fn names(&self) -> Vec<String> {
        lock(&self.things).keys().cloned().collect()
    }

    pub fn get(&self, name: &str) -> Result<Arc<T>, Reply> {
        let missing = || Reply::refusal(StatusCode::NOT_FOUND, format!("no {} {name:?}", self.kind.name()));
        lock(&self.things).get(name).cloned().ok_or_else(missing)
    }

    pub async fn turn(&self, name: String) -> Turn {
        let queue = {
            let mut turns = lock(&self.turns);
            turns.retain(|_, queue| queue.strong_count() > 0);
            let queue = turns.get(&name).and_then(Weak::upgrade).unwrap_or_default();
            turns.insert(name.clone(), Arc::downgrade(&queue));
            queue
        };
        Turn { name, _held: queue.lock_owned().await }
    }

    /// Stores its `text`, and only then lets others see it. This blocks.
    pub fn put(&self, turn: &Turn, thing: Arc<T>, text: &str, storage: &Storage) -> Result<(), Reply> {
        check_room()?;
        storage.put(self.kind, &turn.name, text, &[])?;
        // What it replaces is freed after the lock.
        let _replaced = lock(&self.things).insert(turn.name.clone(), thing);
        Ok(())
    }

    /// This blocks.
    pub fn delete(&self, turn: &Turn, storage: &Storage) -> Result<Reply, Reply> {
        let _freed_after_the_lock = self.get(&turn.name)?;
        storage.delete(self.kind, &turn.name)?;
        lock(&self.things).remove(&turn.name);
        Ok(Reply::no_content())
    }
}

pub(super) fn check_room() -> Result<(), Reply> {
    if memory_limit::in_use() <= memory_limit::default_limit() {
        return Ok(());
    }
    Err(Reply::refusal(
        StatusCode::INSUFFICIENT_STORAGE,
        "the server is out of memory; delete a graph or a program",
    ))
}
