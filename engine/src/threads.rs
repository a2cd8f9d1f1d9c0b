//! The threads that a run works on. They start only when something needs them.

use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;

use bgl_base::panic_message;
use bgl_eval::trace::Surroundings;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Diagnostic, Error, memory_limit};

/// Expressions and nested lists are walked by recursion. Only the part of a stack that is used takes memory.
const STACK_BYTES: usize = 256 << 20;
const SMALLEST_STACK: usize = 16 << 20;

#[doc(hidden)]
#[derive(Debug)]
pub struct Threads {
    /// 0 means one for each core.
    count: usize,
    pool: OnceLock<Result<ThreadPool, String>>,
}

impl Threads {
    pub fn new(count: usize) -> Self {
        Threads { count, pool: OnceLock::new() }
    }

    /// How many there are, or will be.
    pub fn count(&self) -> usize {
        match self.count {
            0 => std::thread::available_parallelism().map_or(1, Into::into),
            count => count,
        }
    }

    /// Does `work` on them. A bug that makes it panic is an error.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        let failure = |message| Error::Run(vec![Diagnostic::error(message)]);
        let pool = self.pool().map_err(|error| failure(format!("cannot start the threads: {error}")))?;
        let surroundings = Surroundings::current();
        let work = || surroundings.run(work);
        let _busy = memory_limit::Busy::begin();
        panic::catch_unwind(AssertUnwindSafe(|| pool.install(work))).unwrap_or_else(|payload| {
            Err(failure(format!("this is a bug in bgl, please report it: {}", panic_message(&*payload))))
        })
    }

    /// Does `work` on them or, if they cannot start, where it is.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match self.pool() {
            Ok(pool) => pool.install(work),
            Err(_) => work(),
        }
    }

    /// A cap on the address space counts the unused part too, so together they take an eighth of it.
    fn stack_bytes(&self) -> usize {
        let Some(cap) = memory_limit::address_space() else { return STACK_BYTES };
        let count = self.count();
        usize::try_from(cap / 8).map_or(STACK_BYTES, |all| (all / count).clamp(SMALLEST_STACK, STACK_BYTES))
    }

    fn pool(&self) -> Result<&ThreadPool, &String> {
        let builder = || ThreadPoolBuilder::new().num_threads(self.count).stack_size(self.stack_bytes());
        self.pool.get_or_init(|| builder().build().map_err(|error| error.to_string())).as_ref()
    }
}
