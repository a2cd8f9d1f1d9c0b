//! The owner of the values of a run.

use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;

use bgl_eval::Interner;

use crate::Value;
use crate::threads::Threads;

/// What it takes to read a result: the owner of its values, and the threads that sort it.
#[derive(Clone)]
pub(crate) struct Store {
    pub interner: Arc<Interner>,
    pub threads: Arc<Threads>,
}

impl Store {
    pub fn value(&self, value: bgl_eval::Value) -> Value {
        Value::copy_of(value, &self.interner)
    }
}

impl Debug for Store {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("Store").finish_non_exhaustive()
    }
}
